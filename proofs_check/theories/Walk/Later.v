(* What holds from one state of a walk on. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Rounding.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Later.
Variable W : walk.
Hypothesis G : on_graph W.

Lemma from_now_on (I : (name W -> bounds) -> vector -> Prop) b x c y : reachable W b x -> later W b x c y -> I b x ->
  (forall c y z, reachable W c y -> follows (variables W) y z -> step (rules W y c) y z ->
     I c y -> I (rules W y c) z) -> I c y.
Proof.
move=> rx path start next; suff [] : reachable W c y /\ I c y by [].
elim: path => // {}c {}y d alpha beta t _ [ry Iy] mv side.
have st : step (rules W y c) y (shift y t d) by exists d, alpha, beta, t.
split; first exact: reachable_step.
by apply: (next _ y) => //; apply: step_follows (reachable_follows G ry) st.
Qed.

Lemma whole_stays_on_graph : whole_stays W.
Proof.
move=> b x c y e rx path ve wx; apply: (@from_now_on (fun _ y => y e = x e) _ _ _ _ rx path) => // ? u z _ uz _ same.
by rewrite -same; apply: close_whole (uz e ve); rewrite same.
Qed.
End Later.
