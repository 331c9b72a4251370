(* Certificates of [max-min], by the method additive. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements.
From ExactRound.SchedCap Require Import Statements.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerWalk CheckerResults CheckerLP CheckerShop.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(** * Leftovers. Their outcome is tested, so nothing need be proved of how they are handed out. *)

(* A person in the queue, with the edges that she may still take, from the most valued. *)
Record claimant := Claimant { place : nat;  utility : Q;  owned : Q;  wishes : seq nat }.
Definition poorer a b := (utility a < utility b) || (utility a == utility b) && (place a <= place b)%N.

Section MaxMin.
Variables (c : certificate) (S : shop).
Notation n := (edge_count c).
Notation edges := (iota 0 n).
Notation persons := (iota 0 (machines S)).

(* The poorest person with room takes her most valued free good. *)
Fixpoint hand_out fuel queue (taken : table by_number bool) (y : table by_number Q) :=
  if (fuel, queue) is (fuel.+1, Claimant i worth held rest :: queue) then
    if (if omap of_nat (capacity_of S i) == Some held then [::] else rest) is e :: rest then
      if get taken (job_of S e) then hand_out fuel (Claimant i worth held rest :: queue) taken y
      else hand_out fuel (merge poorer [:: Claimant i (worth + time_of S e) (held + 1) rest] queue)
             (put taken (job_of S e) true) (put y e 1)
    else hand_out fuel queue taken y
  else y.

Definition leftovers (valued : bool) (y : table by_number Q) :=
  let of_person := stars n (machine_of S) in
  let claimant i := let s := get of_person i in
    Claimant i (weigh s (time_of S) (get y)) (total s (get y))
      (sort (fun e f => time_of S f <= time_of S e) [seq e <- s | (time_of S e != 0) == valued]) in
  hand_out (n + machines S) (sort poorer (map claimant persons))
    (@marks by_number [seq job_of S e | e <- edges & get y e != 0]) y.

(** * The checks *)

Definition is_shared (y : vector) :=
  let of_person := stars n (machine_of S) in let of_good := stars n (job_of S) in
  [&& below n (fun e => 0 <= y e <= 1), below (jobs S) (fun j => total (get of_good j) y <= 1)
    & below (machines S) (fun i => within (from_to None (capacity_of S i)) (total (get of_person i) y))].
Definition is_allocation y := is_shared y && below n (fun e => whole (y e)).
Definition utility_in (y : vector) :=
  let of_person := stars n (machine_of S) in fun i => weigh (get of_person i) (time_of S) y.

(* The LP minimises -T. Its rows are (0, good) for assign, (1, person) for load, and (2, person) for capacity. *)
Definition goods_sides (r : label) : bounds :=
  match r with
  | (0%N, j) => if (j < jobs S)%N then (None, Some 1) else dropped
  | (1%N, i) => if (i < machines S)%N then (Some 0, None) else dropped
  | (2%N, i) => if (i < machines S)%N then from_to None (capacity_of S i) else dropped
  | _ => dropped
  end.
Definition goods_entries k : seq (label * Q) :=
  if k is Some e then [:: (0%N, job_of S e, 1); (1%N, machine_of S e, time_of S e); (2%N, machine_of S e, 1)]
  else [seq (1%N, i, -1) | i <- persons].
Definition valid_for_goods :=
  valid_proof goods_sides (shop_columns c true xpredT) goods_entries
    (fun k => (Some 0, if k is Some _ then Some 1 else None)) (fun k => if k is Some _ then 0 else -1).

Definition is_greatest T x p := let got := utility_in x in
  [&& 0 <= T, is_shared x, below (machines S) (fun i => T <= got i), valid_for_goods p & dual_value p == - T].

Definition is_answer (answer : vector * Q) := let (y, value) := answer in let got := utility_in y in
  [&& is_allocation y, below (machines S) (fun i => value <= got i) & has (fun i => got i <= value) persons].

Definition keeps_guarantees T Y := let got := utility_in Y in let of_person := stars n (machine_of S) in
  [&& is_allocation Y, has (fun i => got i <= T) persons
    & below (machines S) (fun i => T - foldr Num.max 0 (map (time_of S) (get of_person i)) <= got i)].

Definition end_of_steps x :=
  foldl (fun y s => @add_scaled by_number y (distance s) (rates s)) (@blank by_number _ x) (steps c).

Definition check_max_min r :=
  let x := fractional r in let Y := rounded r in let T := odflt 0 (bound r) in
  require [&& bound r == Some T, ~~ lp_value r & oapp (is_greatest T x) false (lp c)] else "lp";
  let ended := end_of_steps x in let X := get ended in
  and_then (replay_shop c S true x X) (fun _ =>
  let finished := leftovers false (leftovers true ended) in
  require below n (fun e => (Y e == get finished e) && (X e <= Y e)) else "rounded";
  require oapp (fun y => below n (fun e => y e == X e)) true (stated_end r) else "end";
  require stated_cost r == 0 else "cost";
  require oapp is_answer true (improved r) else "improved";
  require keeps_guarantees T Y else "guarantee";
  conclude r [:: "goods"; "capacity"; "bound"; "utility"]%string).

(** * Soundness *)

Lemma utility_inE y i : utility_in y i = load c S i y. Proof. by rewrite /utility_in weighE get_stars. Qed.

Lemma shared_sound y : is_shared y -> shares_out c S y.
Proof.
case/and3P => /belowP ? /belowP js /belowP ms; split=> // [j /js|i /ms].
  by rewrite totalE get_stars.
by rewrite from_toE totalE get_stars.
Qed.

Lemma allocation_sound y : is_allocation y -> allocates c S y.
Proof. by case/andP => /shared_sound ? /belowP. Qed.

Lemma all_get_sound T y : below (machines S) (fun i => T <= utility_in y i) -> all_get c S T y.
Proof. by move=> /belowP each i /each; rewrite utility_inE. Qed.

Lemma someone_sound T y : has (fun i => utility_in y i <= T) persons -> someone_gets_at_most c S T y.
Proof. by case/hasP => i; rewrite mem_below utility_inE; exists i. Qed.

Lemma goods_bound p T y : valid_for_goods p -> 0 <= T -> shares_out c S y -> all_get c S T y -> dual_value p <= - T.
Proof.
move=> valid T0 [boxed js ms] enough; have parts f := @sum_columns c true xpredT y T f (fun _ _ _ => isT).
have at_node node k w f := @dot_at_node c node k w f y.
have no_T kind k : kind != 1%N -> sparse (goods_entries None) (kind, k) = 0.
  by move=> other; apply: sum_eq0 => _ /mapP[i _ ->]; rewrite /= xpair_eqE eq_sym (negPf other).
have [||_] := valid_proof_sound (v := oapp y T) valid; last first.
- by rewrite parts mulN1r /dot sum_eq0 ?add0r // => e _; exact: mul0r.
- move=> k; rewrite mem_cat => /orP[/mapP[e /[!mem_filter] /andP[_ /[!mem_below] /boxed ?] ->] //|].
  by move=> /[!inE] /eqP ->; rewrite /within /= T0.
move=> [kind k]; rewrite parts; case: kind => [|[|[|kind]]] //; rewrite /goods_sides; case: ifP => // known.
- rewrite no_T // mul0r addr0 (at_node (job_of S) k (fun=> 1)) ?dot_ones; first exact: js.
  by move=> e; rewrite /sparse /= !addr0.
- rewrite (at_node (machine_of S) k (time_of S)); last by move=> e; rewrite /sparse /= !addr0 add0r.
  have -> : sparse (goods_entries None) (1%N, k) = -1.
    rewrite (@sparse_entry _ _ (1%N, k, -1)) //; last by apply: map_f; rewrite mem_below.
    by rewrite -map_comp map_inj_uniq ?iota_uniq // => ? ? [].
  by rewrite /within /= mulN1r subr_ge0 andbT; apply: enough.
rewrite no_T // mul0r addr0 from_toE (at_node (machine_of S) k (fun=> 1)) ?dot_ones; first exact: ms.
by move=> e; rewrite /sparse /= addr0 !add0r.
Qed.

Theorem max_min_sound r names : check_max_min r = Accepted names -> true_max_min c S r names.
Proof.
rewrite /check_max_min; move: (odflt _ _) (end_of_steps _) => T ended.
move=> /required[/and3P[/eqP stated plain]].
case: lp => // p /and5P[T0 /shared_sound ? /all_get_sound ? valid /eqP most].
move=> /both_accepted[[] /replay_shop_sound ?] /required[/belowP above] /required[ends] /required[/eqP ?].
move=> /required[better] /required[/and3P[/allocation_sound whole_goods /someone_sound ? /belowP useful]].
move=> /conclude_sound listed; exists T, (get ended); split.
- split=> // T' y shared enough; have [/(goods_bound valid)/(_ shared enough)|/ltW/le_trans] := lerP 0 T'; last exact.
  by rewrite most ler_opp2.
- by split=> // y yE; move: ends; rewrite yE => /belowP equal e /equal /eqP.
- by split=> //; [move=> e /above /andP[]|case: lp_value plain].
- by move=> y value yE; move: better; rewrite yE => /and3P[/allocation_sound ? /all_get_sound ? /someone_sound].
apply: listed => //; case: whole_goods => -[_ ? ?] _; each_guarantee => // i /useful.
by rewrite utility_inE get_stars.
Qed.
End MaxMin.
