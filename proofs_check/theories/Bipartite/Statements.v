(* Dependent rounding on a bipartite graph.
   Each [Statement] below is proved, under the same name, in Theorems.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

Section Bipartite.
(* Edge e joins the left node [node false e] to the right node [node true e]. *)
Variables (n : nat) (node : bool -> nat -> nat) (x : vector).
Definition degree side v (X : vector) := sum (star n (node side) v) X.

Definition adjacent e f := (node false e == node false f) || (node true e == node true f).
Definition connected (s : seq nat) :=
  all (mem (iter (size s) (fun seen => [seq e <- s | has (adjacent e) seen]) (take 1 s))) s.

(* d is 1 or -1 on one connected piece. At each node it passes through, or ends on the only floating edge. *)
Definition cycle_or_maximal_path (y d : vector) :=
  let moved s := [seq e <- s | d e != 0] in
  let fits s := (size (floating s y) == 1%N) || (if moved s is [:: e; f] then d e != d f else false) in
  all (fun e => [&& (d e == 1) || (d e == -1), fits (star n (node false) (node false e))
                  & fits (star n (node true) (node true e))]) (moved (iota 0 n))
  && connected (moved (iota 0 n)).

Definition bipartite :=
  Walk [seq (side, node side e) | side <- [:: false; true], e <- iota 0 n]
       (fun r => star n (node r.1) r.2) (fun _ _ => 1) (iota 0 n) x (fun e => near (x e))
       (fun r => near (degree r.1 r.2 x)) (fun _ b => b) cycle_or_maximal_path.
End Bipartite.

Definition bipartite_never_sticks : Statement := forall n node x, never_sticks (bipartite n node x).
Definition bipartite_rounding_exists : Statement := forall n node x,
  feasible (bipartite n node x) (first_bounds _) x /\ has_rounding (bipartite n node x).

Definition P1 : Statement := forall n node x t, rounding (bipartite n node x) t ->
  forall e, (e < n)%N -> always x t (fun X => rounds (x e) (X e)) /\ mean x t (fun X => X e) = x e.

Definition P2 : Statement := forall n node x t, rounding (bipartite n node x) t ->
  forall side v, always x t (fun X => rounds (degree n node side v x) (degree n node side v X)).

Definition P3 : Statement := forall n node x t, rounding (bipartite n node x) t ->
  forall side v, negatively_correlated x t (mem (star n (node side) v)) (fun e X => X e - floor (x e)).

(* Whether each node of one side has its degree rounded up. Below degree 1, that is whether it is matched. *)
Definition side_correlated side := forall n node x t, rounding (bipartite n node x) t ->
  negatively_correlated x t predT (fun v X => degree n node side v X - floor (degree n node side v x)).
Definition theorem_4_4 : Statement := side_correlated true.
Definition corollary_4_5 : Statement := side_correlated false.
