(* Section 4.1: rounding a solution of the configuration LP, with errata E7, E8 and E12.
   Each [Statement] below is proved, under the same name, in Theorems.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Rationals.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements StatementsTails.
From ExactRound.Bipartite Require Import Statements.
From ExactRound.SchedCap Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(** * The constants, and the bounds that they give *)

(* k, T, lambda, epsilon_1 and psi. They may be any rationals in range, and need not be the paper's. *)
Record constants := Constants { persons : nat;  target : Q;  lambda : Q;  epsilon : Q;  psi : Q }.

Section Bounds.
Variable K : constants.
Let k : Q := (persons K)%:R.
Let T := target K.

Definition admissible := [&& (0 < persons K)%N, 0 < T, 0 < lambda K, 0 < epsilon K < 1 & 0 <= psi K].

(* The utility of an unmatched person after steps 3(b), 3(c) and 3(d), and of everyone at the end. *)
Definition floor_b := epsilon K * T / 5%:R.
Definition floor_c := floor_b - T / k.
Definition floor_d := floor_c / (1 + psi K) - T / lambda K.
Definition floor_all := Num.min (T / lambda K) floor_d.

(* The risk for one person who is not exposed, and for one good. The paper has 1/k^2 and 1/k^3 here. *)
Definition person_risk : Q := (3%:R / 5%:R) ^+ whole_part (epsilon K * lambda K / 5%:R).
Definition good_risk : Q := 1 / factorial_of (whole_part (1 + psi K)).

(* The risks for all persons together, before and after step 3(c). The paper has 1/k and 2/k here. *)
Definition risk_b (exposure : Q) := exposure + k * person_risk.
Definition risk_c (exposure : Q) := risk_b exposure + k * k * good_risk.
Definition most_exposure := 2%:R * epsilon K * k / (lambda K * (1 - epsilon K)).
End Bounds.

(** * A solution of the LP *)

(* The variable x_(i, C). A bundle lists the edges from its owner to its goods. *)
Record configuration := Configuration { owner : nat;  bundle : seq nat;  portion : Q }.

(* Persons are 0, ..., k - 1. Edges are 0, ..., wishes - 1, and each joins a person to a good. *)
Record solution := Solution {
  wishes : nat;  person : nat -> nat;  good : nat -> nat;  utility : vector;  configurations : seq configuration }.

Section Algorithm.
Variables (K : constants) (L : solution).
Let edges := iota 0 (wishes L).
Let everyone := iota 0 (persons K).

Definition end_of (side : bool) := if side then good L else person L.
Definition of_person := star (wishes L) (person L).
Definition of_good := star (wishes L) (good L).
Definition worth v (Y : vector) := dot (of_person v) (utility L) Y.

Definition is_big e := target K / lambda K <= utility L e.
Definition valid (c : configuration) :=
  [&& uniq (bundle c), all (fun e => (e < wishes L)%N && (person L e == owner c)) (bundle c) &
      if has is_big (bundle c) then size (bundle c) == 1%N else target K <= sum (bundle c) (utility L)].

(* The paper's w. *)
Definition lp_weight e := sum (configurations L) (fun c => if e \in bundle c then portion c else 0).

Definition solves_lp :=
  [&& all (fun e => (person L e < persons K)%N && (0 <= utility L e)) edges,
      uniq [seq (person L e, good L e) | e <- edges],
      all (fun c => valid c && (0 <= portion c)) (configurations L),
      all (fun v => sum [seq c <- configurations L | owner c == v] portion == 1) everyone
    & all (fun e => sum (of_good (good L e)) lp_weight <= 1) edges].

(** * The algorithm. X is where step 2 ends, and Y is where step 3(d) ends. *)

Definition big_weight e := if is_big e then lp_weight e else 0.
Definition step_2 := bipartite (wishes L) end_of big_weight.

(* The paper's f of a person, and its w'. *)
Definition free_share v := 1 - sum (of_person v) big_weight.
Definition scaled e := if is_big e then 0 else lp_weight e / free_share (person L e).

Definition served (X : vector) v := sum (of_person v) X == 1.
Definition taken (X : vector) j := sum (of_good j) X == 1.
Definition discarded j := 1 - epsilon K <= sum (of_good j) big_weight.

Definition step_a e := if discarded (good L e) then 0 else scaled e.
Definition step_b X e := if served X (person L e) || taken X (good L e) then 0 else step_a e.
Definition step_c X e := if sum (of_good (good L e)) (step_b X) < 1 + psi K then step_b X e else 0.
Definition step_d X e := step_c X e / (1 + psi K).

(* Theorem 2.2, without capacities. *)
Definition step_3d X :=
  sched_cap true (Assignment (wishes L) (person L) (good L) (utility L) (step_d X) (fun=> None) (fun=> None)).

(* Erratum E12: the discarded goods leave an exposed person less than T/2. *)
Definition exposed v := worth v step_a < target K / 2%:R.
Definition exposure := sum [seq v <- everyone | exposed v] free_share.

(** * Events *)

Definition claims X j := sum (of_good j) (fun e => if served X (person L e) then 0 else scaled e).
Definition unmatched_have (least : Q) X Y := all (fun v => served X v || (least <= worth v Y)) everyone.
Definition all_have (least : Q) Y := all (fun v => least <= worth v Y) everyone.
Definition is_allocation (Y : vector) :=
  all (fun e => ((Y e == 0) || (Y e == 1)) && (sum (of_good (good L e)) Y <= 1)) edges.

(* But for the risk, step 2 ends where every way of running step 3(d) is sure to reach the goal. *)
Definition succeeds t (risk : Q) (goal : vector -> vector -> bool) :=
  exists2 lucky, 1 - risk <= chance big_weight t lucky &
  forall X s, lucky X -> rounding (step_3d X) s -> always (step_d X) s (goal X).
End Algorithm.

Definition together (X Y : vector) : vector := fun e => X e + Y e.
Definition runs K L t := [&& admissible K, solves_lp K L & rounding (step_2 K L) t].

(** * The claims *)

Definition both_steps_run : Statement := forall K L,
  (exists t, rounding (step_2 K L) t) /\ forall X, exists s, rounding (step_3d K L X) s.

Definition lemma_4_6 : Statement := forall K L t, runs K L t ->
  1 - risk_b K (exposure K L) <= chance (big_weight K L) t (fun X => unmatched_have K L (floor_b K) X (step_b K L X)).

(* The bound holds outright, and also given that j is unmatched. *)
Definition lemma_4_7 : Statement := forall K L t j, runs K L t ->
  let Pr := chance (big_weight K L) t in
  Pr (fun X => 1 + psi K <= claims K L X j) <= good_risk K /\
  Pr (fun X => ~~ taken L X j && (1 + psi K <= claims K L X j)) <= good_risk K * Pr (fun X => ~~ taken L X j).

Definition lemma_4_8 : Statement := forall K L t, runs K L t ->
  1 - risk_c K (exposure K L) <= chance (big_weight K L) t (fun X => unmatched_have K L (floor_c K) X (step_c K L X)).

Definition lemma_4_9 : Statement := forall K L t, runs K L t ->
  succeeds K L t (risk_c K (exposure K L)) (unmatched_have K L (floor_d K)).

(* With the paper's constants this is 1 / (13 (1 - epsilon_1)). *)
Definition exposure_is_small : Statement := forall K L, admissible K -> solves_lp K L ->
  exposure K L <= most_exposure K.

Definition theorem_4_1 : Statement := forall K L t, runs K L t ->
  succeeds K L t 0 (fun X Y => is_allocation L (together X Y)) /\
  succeeds K L t (risk_c K (exposure K L)) (fun X Y => all_have K L (floor_all K) (together X Y)).

(* The integrality gap. *)
Definition theorem_4_1_gap : Statement := forall K L, admissible K -> solves_lp K L ->
  risk_c K (most_exposure K) < 1 -> exists Y, is_allocation L Y && all_have K L (floor_all K) Y.

(* The order of growth. Take b near log_2 k and epsilon near sqrt(b / k), so that lambda is near 26 sqrt(k log_2 k).
   Then everyone gets T / lambda, but for a risk of 1/9 + 2/k. *)
Definition theorem_4_1_order : Statement := forall (k b : nat) (T eps : Q),
  (6 <= b)%N -> (k <= 2 ^ b)%N -> 0 < T -> 0 < eps <= 1 / 4%:R -> b%:R <= eps * eps * k%:R ->
  let K := Constants k T (26%:R * eps * k%:R) eps (2%:R * b%:R - 1) in
  [/\ admissible K, floor_all K = T / lambda K & risk_c K (most_exposure K) <= 1 / 9%:R + 2%:R / k%:R].

(* Such b and epsilon exist for every k from 256, with epsilon^2 k between b and 4 b. *)
Definition theorem_4_1_order_applies : Statement := forall k, (256 <= k)%N -> exists (b : nat) (eps : Q),
  [/\ (6 <= b)%N, (2 ^ b.-1 < k <= 2 ^ b)%N, 0 < eps <= 1 / 4%:R & b%:R <= eps * eps * k%:R <= 4%:R * b%:R].
