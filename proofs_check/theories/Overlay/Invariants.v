(* The invariants I1'' and I2''. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import RandMove Rounding Later.
From ExactRound.Overlay Require Import Statements Overlay.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma I1_double_prime_proof : I1_double_prime.
Proof. by move=> sharp N; apply/whole_stays_on_graph/overlay_graph. Qed.

Lemma I2_double_prime_proof : I2_double_prime.
Proof.
move=> sharp N b x c y r rx path _ gone.
apply: (@from_now_on _ (overlay_graph sharp N) (fun c y => overlay_rules sharp N y c r = dropped) _ _ _ _ rx path) => //.
by move=> c' u z _ _ _ was; case: (only_drops sharp N z (overlay_rules sharp N u c') r) => ->.
Qed.
