(* Rounding under nested sets of edges: groups, and the referee's proof of Theorem 2.2 (the method `prefix`).
   Each [Statement] is proved, under the same name, in TheoremsGroups.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
From ExactRound.SchedCap Require Import Statements StatementsSchedules.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(* Among the edges F, any two of the sets are disjoint, or one holds the other. *)
Definition nested (F : seq nat) (sets : seq (seq nat)) :=
  allrel (fun s t : seq nat => [|| all (fun e => (e \in s) ==> (e \notin t)) F, all (fun e => (e \in s) ==> (e \in t)) F
                                 | all (fun e => (e \in t) ==> (e \in s)) F]) sets sets.

Definition among n (s : seq nat) := [seq e <- iota 0 n | e \in s].
Definition sums_round n sets (x X : vector) := all (fun s => rounds (sum (among n s) x) (sum (among n s) X)) sets.

(** * Two nested families *)

(* Each edge, and the sum of each set, stays between its floor and its ceiling. No row is dropped. *)
Definition in_sets n (sets : seq (seq nat)) (x : vector) :=
  let set k := among n (nth [::] sets k) in
  Walk (iota 0 (size sets)) set (fun _ _ => 1) (iota 0 n) x (fun e => near (x e))
       (fun k => near (sum (set k) x)) (fun _ b => b) (fun _ _ => true).

Definition two_nested_families : Statement := forall n first second x,
  let F := floating (iota 0 n) x in nested F first -> nested F second ->
  let W := in_sets n (first ++ second) x in
  never_sticks W /\ every_rounding W (fun t =>
    always x t (fun X => all (fun e => rounds (x e) (X e)) (iota 0 n) && sums_round n (first ++ second) x X)).

(* If the fractional edges of each length or more have their sum rounded, the load moves by less than one job. *)
Definition level_sets_bound_a_load : Statement := forall (s : seq nat) (p x X : vector),
  all (fun e => (0 <= p e) && rounds (x e) (X e)) s ->
  (forall e, e \in floating s x -> let level := [seq f <- floating s x | p e <= p f] in
     rounds (sum level x) (sum level X)) ->
  below_largest s p x (rise s p x X) && below_largest s p x (- rise s p x X).

(** * The referee's polytope *)

Section Prefix.
Variable A : assignment.
Let edges := iota 0 (pairs A).

Definition job_sets := [seq of_job A (job A e) | e <- edges].

(* A machine's fractional edges go from the longest, with ties in the order of the edges. *)
Definition no_later f e := (time A e < time A f) || (time A e == time A f) && (f <= e)%N.
Definition prefix_sets :=
  [seq [seq f <- floating (on_machine A (machine A e)) (share A) | no_later f e] | e <- floating edges (share A)].
Definition by_prefixes := in_sets (pairs A) (job_sets ++ prefix_sets) (share A).
End Prefix.

Definition theorem_2_2_by_prefixes : Statement := forall R l, mslc R l ->
  never_sticks (by_prefixes R) /\ every_rounding (by_prefixes R) (rounds_mslc R l).

(** * Sched-Cap with groups that nest with the jobs *)

(* The walk of Theorem 2.2 has one more row for each group. No rule touches it. *)
Definition with_groups (A : assignment) (groups : seq (seq nat)) :=
  let V := sched_cap true A in let G := in_sets (pairs A) groups (share A) in
  let either T (f : schedule_row -> T) (g : nat -> T) r := match r with inl r => f r | inr k => g k end in
  Walk (map inl (rows V) ++ map inr (rows G)) (either _ (members V) (members G))
       (either _ (coefficient V) (coefficient G)) (variables V) (share A) (box V)
       (either _ (first_bounds V) (first_bounds G))
       (fun y b => either _ (rules V y (fun r => b (inl r))) (fun k => b (inr k))) (fun _ _ => true).

Definition theorem_2_2_with_groups : Statement := forall (R : relaxation) l groups, mslc R l ->
  nested (floating (iota 0 (pairs R)) (share R)) (job_sets R ++ groups) ->
  never_sticks (with_groups R groups) /\ every_rounding (with_groups R groups) (fun t =>
    rounds_mslc R l t /\ always (share R) t (sums_round (pairs R) groups (share R))).
