(* The invariants of Sections 2 and 5, and the end of RandMove's walk.
   Each [Statement] is proved, under the same name, in TheoremsInvariants.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(* From the state (b, x), some number of legal steps lead to this state. *)
Inductive later (W : walk) (b : name W -> bounds) (x : vector) : (name W -> bounds) -> vector -> Prop :=
| Now : later W b x b x
| Next c y d alpha beta t : later W b x c y -> legal_move W (rules W y c) y d alpha beta ->
    t = alpha \/ t = - beta -> later W b x (rules W y c) (shift y t d).

(* Once a variable is whole, it is never changed. *)
Definition whole_stays W := forall b x c y e, reachable W b x -> later W b x c y ->
  e \in variables W -> whole (x e) -> y e = x e.

(* Once the rules drop a row, they never bring it back. *)
Definition dropped_stays W := forall b x c y r, reachable W b x -> later W b x c y ->
  b r != dropped -> rules W x b r = dropped -> rules W y c r = dropped.

(** * Sched-Cap, with D2 or Modified D2 *)

Definition I1 : Statement := forall modified A, whole_stays (sched_cap modified A).

(* (Assign) always holds. By reading R3 it keeps a job between the floor and the ceiling of its first degree. *)
Definition I2 : Statement := forall modified A b x j, reachable (sched_cap modified A) b x ->
  within (near (sum (of_job A j) (share A))) (sum (of_job A j) x).

(* A tight capacity stays tight, at the same value, even when D2 rewrites it. *)
Definition I3 : Statement := forall modified A b x c y i, let W := sched_cap modified A in
  reachable W b x -> later W b x c y -> let held := sum (on_machine A i) in
  tight (b (Capacity i)) (held x) -> tight (c (Capacity i)) (held y) /\ held y = held x.

Definition I4 : Statement := forall modified A, dropped_stays (sched_cap modified A).

(** * The overlay's second stage, with the rules of E10 or of E9 *)

Definition I1_double_prime : Statement := forall sharp N, whole_stays (overlay sharp N).
Definition I2_double_prime : Statement := forall sharp N, dropped_stays (overlay sharp N).

(** * RandMove reaches a vertex *)

Section Vertex.
Variable W : walk.
Let b := first_bounds W.

Definition keeps_tight x d := all (fun '(limits, v, rate) => tight limits v ==> (rate == 0)) (gauges W b x d).
Definition nonzero (d : vector) := has (fun e => d e != 0) (variables W).
Definition vertex x := forall d, keeps_tight x d -> ~~ nonzero d.
Definition is_bounded := exists B, forall x e, feasible W b x -> e \in variables W -> - B <= x e <= B.
End Vertex.

Fixpoint depth t := if t is Move _ _ _ up down then (maxn (depth up) (depth down)).+1 else 0%N.

Definition boxes_are_bounded : Statement := forall n m A b l u x, is_bounded (polytope n m A b (Some l, Some u) x).

(* In a bounded polytope with n variables and m rows: *)
Definition rand_move_reaches_a_vertex : Statement := forall n m A b limits x,
  let W := polytope n m A b limits x in is_bounded W -> feasible W b x ->
  [/\ (* any direction that keeps the tight rows gives a legal step, *)
      forall y d, feasible W b y -> keeps_tight W y d -> nonzero W d -> exists alpha beta, legal_move W b y d alpha beta,
      (* no step leaves a vertex, *)
      forall y d alpha beta, vertex W y -> ~~ legal_move W b y d alpha beta,
      (* no walk has more than n + m steps, *)
      forall t, strategy W t -> (depth t <= n + m)%N
    & (* and some strategy ends at vertices only. *)
      exists2 t, strategy W t & forall o, List.In o (outcomes x t) -> feasible W b o.2 /\ vertex W o.2].
