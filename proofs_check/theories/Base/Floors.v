(* Whole numbers, floors and ceilings. *)

From Coq Require Import QArith Qround Qcanon Lia Lqa.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma denotes_floor a : denotes (floor a) (inject_Z (Qfloor a)). Proof. exact: Qred_correct. Qed.

Lemma wholeP a : reflect (exists z, denotes a (inject_Z z)) (whole a).
Proof.
apply: (iffP eqP) => [<-|[z az]]; first by exists (Qfloor a); apply: denotes_floor.
by apply/(means_eq (denotes_floor a) az); rewrite /denotes in az; rewrite az Qfloor_Z.
Qed.

Lemma whole_floor a : whole (floor a). Proof. by apply/wholeP; exists (Qfloor a); apply: denotes_floor. Qed.
Lemma floor_le a : (floor a <= a)%R.
Proof. exact/(means_le (denotes_floor a) (denotes_atom a))/Qfloor_le. Qed.
Lemma floor_gt a : (a < floor a + 1)%R.
Proof.
apply/(means_lt (denotes_atom a) (denotes_add (denotes_floor a) denotes_1)).
by have := Qlt_floor a; rewrite inject_Z_plus.
Qed.
Lemma wholeD a b : whole a -> whole b -> whole (a + b)%R.
Proof.
by move=> /wholeP[y ay] /wholeP[z bz]; apply/wholeP; exists (y + z)%Z; rewrite inject_Z_plus; apply: denotes_add.
Qed.
Lemma wholeN a : whole a -> whole (- a)%R.
Proof. by move=> /wholeP[z az]; apply/wholeP; exists (- z)%Z; rewrite inject_Z_opp; apply: denotes_opp. Qed.
Lemma whole_gap a b : whole a -> whole b -> (a < b -> a + 1 <= b)%R.
Proof.
move=> /wholeP[y ay] /wholeP[z bz] /(means_lt ay bz) yz; apply/(means_le (denotes_add ay denotes_1) bz).
by move: yz; rewrite /Qlt /Qle /=; lia.
Qed.

Local Open Scope ring_scope.

Lemma arithmetic_proof : arithmetic. Proof. by move=> a b; split=> //; split=> /Qc_leP. Qed.

Lemma whole0 : whole 0. Proof. by []. Qed.
Lemma whole1 : whole 1. Proof. by []. Qed.
Lemma whole_nat k : whole k%:R. Proof. by elim: k => // k IH; rewrite mulrSr wholeD. Qed.
Lemma wholeB a b : whole a -> whole b -> whole (a - b). Proof. by move=> ? /wholeN; apply: wholeD. Qed.
Lemma whole_ceil a : whole (ceil a). Proof. exact/wholeN/whole_floor. Qed.
Lemma ceil_ge a : a <= ceil a. Proof. by rewrite ler_oppr floor_le. Qed.
Lemma ceil_lt a : ceil a < a + 1. Proof. by have := floor_gt (- a); rewrite /ceil; move: (floor _); qlra. Qed.
Lemma floor_id a : whole a -> floor a = a. Proof. exact: eqP. Qed.
Lemma ceil_id a : whole a -> ceil a = a. Proof. by move/wholeN/floor_id; rewrite /ceil => ->; rewrite opprK. Qed.

Global Opaque floor ceil whole Qcplus Qcmult Qcopp Qcinv.

Lemma whole_le a b : whole a -> whole b -> a < b + 1 -> a <= b.
Proof. by move=> wa wb; have := whole_gap wb wa; qlra. Qed.
Lemma le_floor k a : whole k -> k <= a -> k <= floor a.
Proof. by move=> wk; have := whole_le wk (whole_floor a); have := floor_gt a; qlra. Qed.
Lemma ceil_le k a : whole k -> a <= k -> ceil a <= k.
Proof. by move=> wk; have := whole_le (whole_ceil a) wk; have := ceil_lt a; qlra. Qed.

Lemma fractional a : ~~ whole a -> [/\ floor a < a, a < ceil a & ceil a = floor a + 1].
Proof.
move=> na; have below : floor a < a.
  by rewrite lt_neqAle floor_le andbT; apply: contra na => /eqP <-; apply: whole_floor.
have above : a < ceil a by rewrite lt_neqAle ceil_ge andbT; apply: contra na => /eqP ->; apply: whole_ceil.
split=> //; have := whole_gap (whole_floor a) (whole_ceil a).
by have := @ceil_le _ a (wholeD (whole_floor a) whole1); have := floor_gt a; qlra.
Qed.

(* b lies between the floor and the ceiling of a. *)
Definition close a b := floor a <= b <= ceil a.

Lemma close_refl a : close a a. Proof. by rewrite /close floor_le ceil_ge. Qed.
Lemma close_trans a b c : close a b -> close b c -> close a c.
Proof.
by rewrite /close; have := @le_floor _ b (whole_floor a); have := @ceil_le _ b (whole_ceil a); qlra.
Qed.
Lemma close_whole a b : whole a -> close a b -> b = a.
Proof. by move=> wa; rewrite /close floor_id // ceil_id //; qlra. Qed.
Lemma close_floating a b : close a b -> ~~ whole b -> ~~ whole a.
Proof. by move=> ab; apply: contra => wa; rewrite (close_whole wa ab). Qed.

Lemma close_inside a b : close a b -> ~~ whole b -> floor b = floor a /\ ceil b = ceil a.
Proof.
move=> ab nb; have [] := fractional nb; have [] := fractional (close_floating ab nb).
by move: ab (@le_floor _ b (whole_floor a)) (@ceil_le _ b (whole_ceil a)); rewrite /close; qlra.
Qed.

Lemma close_tight a b : close a b -> tight (near a) b = whole b.
Proof.
move=> ab; apply/idP/idP => [/orP[]/eqP[<-]|wb]; rewrite ?whole_floor ?whole_ceil //.
have : (floor a == b) || (ceil a == b) => //.
case: (boolP (whole a)) => [wa|/fractional[]]; first by rewrite (close_whole wa ab) floor_id ?eqxx.
by move: ab (whole_gap (whole_floor a) wb); rewrite /close; qlra.
Qed.

Lemma close_rounds a b : close a b -> whole b -> rounds a b.
Proof. by move/close_tight <-; rewrite /rounds !(eq_sym b). Qed.

Lemma rounds_indicator a b : rounds a b -> (b - floor a == 0) || (b - floor a == 1).
Proof.
by rewrite /rounds; case: (boolP (whole a)) => [wa|/fractional[]]; first rewrite floor_id // ceil_id //; qlra.
Qed.

Lemma closeD k a b : whole k -> close a b -> close (k + a) (k + b).
Proof.
move=> wk; rewrite /close; have := @le_floor _ a (wholeB (whole_floor (k + a)) wk).
have := @ceil_le _ a (wholeB (whole_ceil (k + a)) wk).
by have := floor_le (k + a); have := ceil_ge (k + a); qlra.
Qed.

Lemma unit_floating a : 0 <= a <= 1 -> ~~ whole a -> [/\ 0 < a < 1, floor a = 0 & ceil a = 1].
Proof.
move=> unit /fractional[]; have := @le_floor _ a whole0; have := @ceil_le _ a whole1.
by move=> *; split; qlra.
Qed.
