(* The theorems that round a linear program on machines and jobs: 2.2, 2.3, 3.3 and 4.2; and Corollary 4.3.
   Each [Statement] is proved, under the same name, in TheoremsSchedules.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements StatementsDuality.
From ExactRound.Walk Require Import Statements.
From ExactRound.Bipartite Require Import Statements.
From ExactRound.SchedCap Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(** * The linear programs *)

(* [share graph] is the fractional point to round. In Section 4 a person is a machine, a good a job, a value a time. *)
Record relaxation := Relaxation {
  graph :> assignment;  machines : nat;  jobs : nat;  required : nat -> bounds;
  price : vector;  budget : option Q;  earning : vector;  least_profit : option Q }.

Inductive lp_row := Degree of nat | Count of nat | Busy of nat | Cost | Profit.

Section Relaxation.
Variable R : relaxation.
Let edges := iota 0 (pairs R).
Let each_machine P := all P (iota 0 (machines R)).

Definition well_formed := all (fun e => [&& machine R e < machines R, job R e < jobs R & (0 <= time R e)%R]%N) edges.
Definition load i := dot (on_machine R i) (time R).
Definition makespan X := foldr Num.max 0 [seq load i X | i <- iota 0 (machines R)].
Definition longest_job i := foldr Num.max 0 (map (time R) (on_machine R i)).
Definition binary (X : vector) := all (fun e => (X e == 0) || (X e == 1)) edges.

(* (Assign) and (Capacity); then (Cost) and (Profit); then (Load) and (Filtering). *)
Definition degrees_hold (x : vector) :=
  [&& all (fun e => 0 <= x e <= 1) edges, all (fun j => within (required R j) (sum (of_job R j) x)) (iota 0 (jobs R))
    & each_machine (fun i => within (between (minimum R i) (capacity R i)) (sum (on_machine R i) x))].
Definition satisfies x := [&& degrees_hold x, within (None, budget R) (dot edges (price R) x)
                            & within (least_profit R, None) (dot edges (earning R) x)].
Definition fits x T := [&& satisfies x, makespan x <= T & all (fun e => (x e != 0) ==> (time R e <= T)) edges].
Definition gives x T := satisfies x && each_machine (fun i => T <= load i x).

(* The program of a certificate: the [allowed] edges, and one more column, T >= 0. Each load less T is within [gap]. *)
Definition timed (allowed : pred nat) (gap : bounds) :=
  let T := pairs R in
  Program (map Degree (iota 0 (jobs R)) ++ map Count (iota 0 (machines R)) ++ map Busy (iota 0 (machines R))
           ++ [:: Cost; Profit])
    (fun r e => if e == T then if r is Busy _ then -1 else 0 else
       match r with
       | Degree j => (job R e == j)%:R | Count i => (machine R e == i)%:R | Busy i => (machine R e == i)%:R * time R e
       | Cost => price R e | Profit => earning R e end)
    (fun r => match r with
       | Degree j => required R j | Count i => between (minimum R i) (capacity R i) | Busy _ => gap
       | Cost => (None, budget R) | Profit => (least_profit R, None) end)
    (T :: filter allowed edges) (fun e => (Some 0, if e == T then None else Some 1)).

(* Reading R4: a smaller T could use only the shorter edges, and the duals y show that these do not allow one. *)
Definition proves_least (y : lp_row -> Q) T := let P := timed (fun e => time R e < T) (None, Some 0) in
  [|| T == 0, proves_empty P y | proves_at_least P (fun e => (e == pairs R)%:R) y T].
Definition proves_greatest (y : lp_row -> Q) T :=
  proves_at_least (timed predT (Some 0, None)) (fun e => - (e == pairs R)%:R) y (- T).
End Relaxation.

Definition least_time : Statement := forall R y T x' T', proves_least R y T -> fits R x' T' -> T <= T'.
Definition greatest_utility : Statement := forall R y T x' T',
  proves_greatest R y T -> 0 <= T' -> gives R x' T' -> T' <= T.

(* The walk has a rounding, and every rounding has the property P. *)
Definition every_rounding W (P : tree -> Prop) := (exists t, rounding W t) /\ forall t, rounding W t -> P t.

(** * Section 2 *)

(* Definition 2.1: jobs need a whole number of machines, and l i is positive and bounds the times of machine i. *)
Definition mslc R (l : vector) := [/\ well_formed R, degrees_hold R (share R),
  forall j, exists least most, required R j = between least most
  & all (fun i => (0 < l i) && (longest_job R i <= l i)) (iota 0 (machines R))].

Definition rounds_mslc (R : relaxation) (l : vector) t := let x := share R in
  always x t (fun X => [&& binary R X, degrees_hold R X &
                           all (fun i => `|load R i X - load R i x| < l i) (iota 0 (machines R))]) /\
  forall e, mean x t (fun X => X e) = x e.

Definition theorem_2_2 : Statement := forall R l, mslc R l -> every_rounding (sched_cap true R) (rounds_mslc R l).

(* LP-Cap: every job runs once, and there is no least number of jobs and no profit to reach. *)
Definition lp_cap R := [/\ well_formed R, forall j, required R j = pinned 1, forall i, minimum R i = None
                         & least_profit R = None].
Definition schedule R X := binary R X && satisfies R X.

(* The derandomised schedule keeps every capacity and the budget. Its makespan is within twice that of any that does. *)
Definition theorem_2_3 : Statement := forall R T, lp_cap R -> fits R (share R) T ->
  every_rounding (sched_cap false R) (fun t =>
    let X := derandomised (dot (iota 0 (pairs R)) (price R)) (share R) t in
    [/\ schedule R X, makespan R X <= T *+ 2 &
        forall y S, proves_least R y T -> schedule R S -> makespan R X <= makespan R S *+ 2]).

(** * Theorem 3.3, by the default method (errata E5 and E6) *)

(* Job j must run with probability r j or more, and machines have no limits on their numbers of jobs. *)
Definition lp_fair R (r : vector) := [/\ well_formed R, forall j, required R j = (Some (r j), Some 1)
                                       & forall i, minimum R i = None /\ capacity R i = None].

(* A list of schedules with their probabilities. It is fair (Definition 3.2), it keeps the budget and reaches the
   profit in expectation, and no schedule has a makespan above M. *)
Definition fair_lottery (R : relaxation) (r : vector) (L : seq (Q * vector)) (M : Q) :=
  let expected (f : vector -> Q) := sum L (fun o => o.1 * f o.2) in
  let each_job P := all P (iota 0 (jobs R)) in let edges := iota 0 (pairs R) in
  [&& sum L fst == 1,
      all (fun '(p, X) => [&& 0 < p, binary R X, each_job (fun j => sum (of_job R j) X <= 1) & makespan R X <= M]) L,
      each_job (fun j => r j <= expected (sum (of_job R j))),
      within (None, budget R) (expected (dot edges (price R)))
    & within (least_profit R, None) (expected (dot edges (earning R)))].

Definition theorem_3_3 : Statement := forall R r T, lp_fair R r -> fits R (share R) T ->
  every_rounding (sched_cap true R) (fun t => let ours := outcomes (share R) t in
    fair_lottery R r ours (T *+ 2) /\
    forall y L M, proves_least R y T -> fair_lottery R r L M -> fair_lottery R r ours (M *+ 2)).

(** * Section 4 *)

(* Each good has at most one owner, and nothing has a price. *)
Definition lp_max_min R := [/\ well_formed R, forall j, required R j = between None (Some 1%N), budget R = None
                             & least_profit R = None].

(* Every outcome keeps the capacities. Each person falls short of T, and so of what any allocation S gives to
   everyone, by at most her most valued good. *)
Definition theorem_4_2 : Statement := forall R T, lp_max_min R -> gives R (share R) T ->
  every_rounding (sched_cap true R) (fun t =>
    let within_one_good V := always (share R) t (fun X =>
      schedule R X && all (fun i => V - longest_job R i <= load R i X) (iota 0 (machines R))) in
    within_one_good T /\ forall y S V, proves_greatest R y T -> 0 <= V -> gives R S V -> within_one_good V).

(* A node whose fractional degree m is at most 1 is matched once with probability m, and otherwise not at all. *)
Definition corollary_4_3 : Statement := forall n node x t side v, rounding (bipartite n node x) t ->
  let m := degree n node side v in 0 <= m x <= 1 ->
  always x t (fun X => (m X == 0) || (m X == 1)) /\ chance x t (fun X => m X == 1) = m x.
