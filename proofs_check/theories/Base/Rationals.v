(* The standard library's rationals Qc as an ordered field of MathComp. MathComp's own rationals are unary,
   which is too slow to evaluate a tree. The statement [arithmetic] pins the operations that are chosen here. *)

From Coq Require Import QArith Qcanon Lia Lqa.
From mathcomp Require Import all_ssreflect ssralg ssrnum.

Definition Qc_eqb (a b : Qc) := Qeq_bool a b.
Definition Qc_leb (a b : Qc) := Qle_bool a b.
Definition Qc_ltb (a b : Qc) := ~~ Qc_eqb b a && Qc_leb a b.
Definition Qc_abs (a : Qc) := if Qc_leb 0 a then a else Qcopp a.

Lemma Qc_eqP : Equality.axiom Qc_eqb.
Proof. by move=> a b; apply: (iffP idP) => [/Qeq_bool_iff/Qc_is_canon|->] //; apply/Qeq_bool_iff. Qed.
Canonical Qc_eqType := EqType Qc (EqMixin Qc_eqP).

Definition Qc_code (a : Qc) := (Z.to_nat (Qnum a), Z.to_nat (- Qnum a), Pos.to_nat (Qden a)).
Definition Qc_decode c := Q2Qc (Qmake (Z.of_nat c.1.1 - Z.of_nat c.1.2) (Pos.of_nat c.2)).
Lemma Qc_codeK : cancel Qc_code Qc_decode.
Proof.
move=> [[n d] reduced]; apply: Qc_is_canon; rewrite /Qc_decode /Qc_code; cbn [this Q2Qc fst snd Qnum Qden].
by rewrite Qred_correct Pos2Nat.id; have -> : (Z.of_nat (Z.to_nat n) - Z.of_nat (Z.to_nat (- n)) = n)%Z by lia.
Qed.
Canonical Qc_choiceType := ChoiceType Qc (CanChoiceMixin Qc_codeK).

Lemma Qc_addNr a : Qcplus (Qcopp a) a = 0%Qc. Proof. by rewrite Qcplus_comm Qcplus_opp_r. Qed.
Canonical Qc_zmodType := ZmodType Qc (ZmodMixin Qcplus_assoc Qcplus_comm Qcplus_0_l Qc_addNr).
Canonical Qc_ringType := RingType Qc (ComRingMixin Qcmult_assoc Qcmult_comm Qcmult_1_l Qcmult_plus_distr_l isT).
Canonical Qc_comRingType := ComRingType Qc Qcmult_comm.

Lemma Qc_mulVr (a : Qc) : a != 0%R -> (Qcinv a * a = 1)%R. Proof. by move/eqP; apply: Qcmult_inv_l. Qed.
Lemma Qc_inv0 : Qcinv 0%R = 0%R. Proof. exact/eqP. Qed.
Canonical Qc_unitRingType := UnitRingType Qc (FieldUnitMixin Qc_mulVr Qc_inv0).
Canonical Qc_comUnitRingType := [comUnitRingType of Qc].
Lemma Qc_field : GRing.Field.mixin_of Qc_unitRingType. Proof. by []. Qed.
Canonical Qc_idomainType := IdomainType Qc (FieldIdomainMixin Qc_field).
Canonical Qc_fieldType := FieldType Qc Qc_field.

Lemma this_add (a b : Qc) : Qeq (this (a + b)%R) (Qplus a b). Proof. exact: Qred_correct. Qed.
Lemma this_mul (a b : Qc) : Qeq (this (a * b)%R) (Qmult a b). Proof. exact: Qred_correct. Qed.
Lemma this_opp (a : Qc) : Qeq (this (- a)%R) (Qopp a). Proof. exact: Qred_correct. Qed.
Lemma Qc_leP (a b : Qc) : reflect (Qle a b) (Qc_leb a b).
Proof. by apply: (iffP idP) => /Qle_bool_iff. Qed.
Lemma Qc_ge0P (a : Qc) : reflect (Qle (0 # 1) a) (Qc_leb 0%R a). Proof. exact: (Qc_leP 0%R). Qed.

Lemma Qc_le0_add a b : Qc_leb 0%R a -> Qc_leb 0%R b -> Qc_leb 0%R (a + b)%R.
Proof. by move=> /Qc_ge0P ? /Qc_ge0P ?; apply/Qc_ge0P; rewrite this_add; lra. Qed.
Lemma Qc_le0_mul a b : Qc_leb 0%R a -> Qc_leb 0%R b -> Qc_leb 0%R (a * b)%R.
Proof. by move=> /Qc_ge0P ? /Qc_ge0P ?; apply/Qc_ge0P; rewrite this_mul; nra. Qed.
Lemma Qc_le0_anti a : Qc_leb 0%R a -> Qc_leb a 0%R -> a = 0%R.
Proof. by move=> /Qc_leP ? /Qc_leP ?; apply: Qcle_antisym. Qed.
Lemma Qc_sub_ge0 a b : Qc_leb 0%R (b - a)%R = Qc_leb a b.
Proof. by apply/Qc_ge0P/Qc_leP; rewrite this_add this_opp; lra. Qed.
Lemma Qc_le0_total a : Qc_leb 0%R a || Qc_leb a 0%R.
Proof. by case: (Qc_leP 0%R a) => // /Qnot_le_lt/Qlt_le_weak/Qc_leP. Qed.
Lemma Qc_ge0_abs a : Qc_leb 0%R a -> Qc_abs a = a. Proof. by rewrite /Qc_abs => ->. Qed.
Lemma Qc_absN a : Qc_abs (- a)%R = Qc_abs a.
Proof.
rewrite /Qc_abs; apply: Qc_is_canon; have := this_opp a; have := this_opp (- a)%R.
by do 2!case: Qc_ge0P; change Qcopp with (@GRing.opp Qc_zmodType); lra.
Qed.
Lemma Qc_lt_def a b : Qc_ltb a b = (b != a) && Qc_leb a b. Proof. by []. Qed.

Definition Qc_order : realLeMixin Qc_idomainType :=
  RealLeMixin Qc_le0_add Qc_le0_mul Qc_le0_anti Qc_sub_ge0 Qc_le0_total Qc_absN Qc_ge0_abs Qc_lt_def.
Canonical Qc_porderType := POrderType ring_display Qc Qc_order.
Canonical Qc_latticeType := LatticeType Qc Qc_order.
Canonical Qc_distrLatticeType := DistrLatticeType Qc Qc_order.
Canonical Qc_orderType := OrderType Qc Qc_order.
Canonical Qc_numDomainType := NumDomainType Qc Qc_order.
Canonical Qc_normedZmodType := NormedZmodType Qc Qc Qc_order.
Canonical Qc_numFieldType := [numFieldType of Qc].
Canonical Qc_realDomainType := [realDomainType of Qc].
Canonical Qc_realFieldType := [realFieldType of Qc].

Bind Scope ring_scope with Qc.
