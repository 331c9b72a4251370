(* Lemmas 3.4 and 3.5 and Theorem 3.3 as the paper prints them, and that they are false (errata E1, E2 and E6).
   Each [Statement] below is proved, under the same name, in TheoremsPrinted.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements StatementsTails.
From ExactRound.Outliers Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

Section FirstIteration.
Variables (M : market) (x : vector).
Notation edges := (iota 0 (edge_count M)).
Notation F := (open_edges M x).

(* The algorithm can start from x. It solves LP-Out at the least T that any point allows, some schedule reaches that T
   too, and no edge costs anything, so that x is cheapest and nothing is guessed. *)
Definition can_start :=
  [/\ well_formed M && all (fun e => price M e == 0) edges, lp_out M [::] x,
      forall y, lp_out M [::] y -> horizon M x <= horizon M y
    & exists X, [&& is_schedule M X, lp_out M [::] X & makespan M X == horizon M x]].

(* The rows after steps 2 and 3 of the first iteration. *)
Definition after_step_2 := step_2 M x (first_bounds (outlier_walk M x)).
Definition after_step_3 := outlier_rules M x (first_bounds (outlier_walk M x)).

(* Each load that is still a row is at T, and step 3 drops nothing. So the rows are the printed ones,
   without reading R1 or erratum E3. *)
Definition rows_are_as_printed :=
  all (fun i => after_step_2 (LoadOf i) \in [:: dropped; pinned (horizon M x)]) (ends (machine_of M) F) &&
  all (fun r => after_step_3 r == after_step_2 r) (row_names M).

(* Besides the degrees: Config-4's singleton job is on the machine of degree 3, and Config-5's on that of degree 1. *)
Definition in_printed_configuration :=
  let beside := [seq size (edges_at (machine_of M) F (machine_of M e)) | e <- singletons M F] in
  match configuration M F with 4 => beside == [:: 3] | 5 => beside == [:: 1] | kind => kind < 4 end%N.
End FirstIteration.

(* The lemmas are about every iteration. They fail in the first, and in their parts (i) and (a). *)
Definition printed_lemma_3_4 := forall M x, can_start M x -> rows_are_as_printed M x ->
  at_vertex M (after_step_2 M x) x -> in_printed_configuration M x.

Definition printed_lemma_3_5 := forall M x, can_start M x -> rows_are_as_printed M x ->
  1 / epsilon M <= (size (ends (machine_of M) (open_edges M x)))%:R -> ~~ at_vertex M (after_step_3 M x) x.

Definition not_lemma_3_4 : Statement := ~ printed_lemma_3_4.
Definition not_lemma_3_5 : Statement := ~ printed_lemma_3_5.

(* D lists schedules, each after its probability. It runs job j with probability r j or more, and its expected
   profit and cost are within the target and C. *)
Definition fair_lottery M (r : vector) (C : Q) (D : seq (Q * vector)) :=
  [&& all (fun o => (0 < o.1) && is_schedule M o.2) D, sum D fst == 1,
      all (fun e => r (job_of M e) <= expectation D (runs M (job_of M e))) (iota 0 (edge_count M)),
      target M <= expectation D (total_profit M) & expectation D (total_cost M) <= C].

(* T is the least expected makespan of a fair lottery. No bound is put on the time that the algorithm takes. *)
Definition printed_theorem_3_3 := forall M r best, well_formed M -> fair_lottery M r (budget M) best ->
  let T := expectation best (makespan M) in
  (forall D, fair_lottery M r (budget M) D -> T <= expectation D (makespan M)) ->
  exists2 D, fair_lottery M r (2%:R * budget M) D & all (fun o => makespan M o.2 <= 3%:R * T) D.

Definition not_theorem_3_3 : Statement := ~ printed_theorem_3_3.
