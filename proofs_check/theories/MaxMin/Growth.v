(* Constants at which the explicit bound of Theorem 4.1 has the paper's order of growth. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum ring zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors.
From ExactRound.Walk Require Import StatementsTails Tails.
From ExactRound.MaxMin Require Import Statements SmallItems.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma factorial_grows b : (3 <= b -> (2 ^ b) ^ 3 <= (2 * b)`!)%N.
Proof.
elim: b => // b IH; rewrite ltnS leq_eqVlt => /predU1P[<- //|b3].
rewrite (expnS 2) expnMn mulnS add2n !factS mulnA leq_mul ?IH //.
by rewrite -[(2 ^ 3)%N]/(4 * 2)%N leq_mul //; move: b3; clear; lia.
Qed.

Lemma factorial_cubes k b : (6 <= b -> k <= 2 ^ b -> k * k * k <= (2 * b)`!)%N.
Proof.
move=> b6 kb; apply: leq_trans (factorial_grows (leq_trans _ b6)) => //.
by rewrite !expnS expn0 muln1 mulnA !leq_mul.
Qed.

Section Order.
Variables (k b : nat) (T eps : Q).
Hypotheses (b6 : (6 <= b)%N) (kb : (k <= 2 ^ b)%N) (T0 : 0 < T) (e0 : 0 < eps) (e4 : eps * 4%:R <= 1).
Hypothesis large : b%:R <= eps * eps * k%:R.
Let K := Constants k T (26%:R * eps * k%:R) eps (2%:R * b%:R - 1).

(* Numerals are slow to unfold, so their signs are given by name. *)
Let numeral m : 0 < m.+1%:R :> Q. Proof. exact: ltr0Sn. Qed.
Let six : 6%:R <= b%:R :> Q. Proof. by rewrite ler_nat. Qed.
Let b0 : 0 < b%:R :> Q. Proof. exact: lt_le_trans (numeral 5) six. Qed.
Let k0 : 0 < k%:R :> Q. Proof. by rewrite -(pmulr_rgt0 _ (mulr_gt0 e0 e0)); apply: lt_le_trans large. Qed.
Let e1 : 0 < 1 - eps. Proof. by move: e4; clear; qlra. Qed.
Let l0 : 0 < lambda K. Proof. exact: mulr_gt0 (mulr_gt0 (numeral 25) e0) k0. Qed.
Let limit : 1 + psi K = (2 * b)%:R. Proof. by rewrite natrM addrC; apply: subrK. Qed.

Lemma order_admissible : admissible K.
Proof.
apply/and5P; split; [by rewrite -(ltr0n [numDomainType of Q])|exact: T0|exact: l0|by rewrite e0 -subr_gt0|].
by rewrite /K; cbn [psi]; move: (b%:R) six; clear; qlra.
Qed.

Lemma order_floor : floor_all K = T / lambda K.
Proof.
apply/min_idPl; rewrite -subr_ge0.
have -> : floor_d K - T / lambda K =
    T / (lambda K * b%:R * 10%:R) * (26%:R * (eps * eps * k%:R) - 26%:R * 5%:R * eps - 20%:R * b%:R).
  rewrite /floor_d limit natrM /floor_c /floor_b /K; cbn [persons target lambda epsilon].
  by field; rewrite (lt0r_neq0 k0) (lt0r_neq0 e0) (lt0r_neq0 b0).
apply: mulr_ge0 (ltW (divr_gt0 T0 (mulr_gt0 (mulr_gt0 l0 b0) (numeral 9)))) _.
by move: (b%:R) (eps * eps * k%:R) large six e4; clear; qlra.
Qed.

Let order_exposure : most_exposure K <= 1 / 9%:R.
Proof.
have -> : most_exposure K = 1 / (13%:R * (1 - eps)).
  rewrite /most_exposure /K; cbn [persons lambda epsilon].
  by field; rewrite (lt0r_neq0 k0) (lt0r_neq0 e0) (lt0r_neq0 e1).
rewrite (ler_pdivl_mulr _ _ (numeral 8)) mulrAC (ler_pdivr_mulr _ _ (mulr_gt0 (numeral 12) e1)).
by move: e4; clear; qlra.
Qed.

Let order_persons : k%:R * person_risk K <= 1 / k%:R.
Proof.
have exponent : (3 * b <= whole_part (epsilon K * lambda K / 5%:R))%N.
  apply: le_whole_part; rewrite (ler_pdivl_mulr _ _ (numeral 4)) natrM /K; cbn [lambda epsilon].
  by move: (b%:R) (k%:R) large b0; clear; qlra.
rewrite (ler_pdivl_mulr _ _ k0) mulrAC -natrM.
apply: (@le_trans _ _ ((4 ^ b)%:R * (3%:R / 5%:R) ^+ (3 * b))).
  have /andP[r0 r1] : 0 <= (3%:R / 5%:R : Q) <= 1 by vm_compute.
  refine (ler_pmul (ler0n _ _) (person_risk_nonneg K) _ (ler_wiexpn2l r0 r1 exponent)).
  by rewrite ler_nat -[4%N]/(2 * 2)%N expnMn; apply: leq_mul.
by rewrite natrX exprM -exprMn; apply: exprn_ile1; vm_compute.
Qed.

Let order_goods : k%:R * k%:R * good_risk K <= 1 / k%:R.
Proof.
rewrite (ler_pdivl_mulr _ _ k0) mulrAC /good_risk limit whole_part_nat factorialE div1r.
have f0 : 0 < (2 * b)`!%:R :> Q by rewrite ltr0n; apply: fact_gt0.
rewrite (ler_pdivr_mulr _ _ f0) mul1r -(natrM _ k k) -(natrM _ (k * k) k) ler_nat.
exact (factorial_cubes b6 kb).
Qed.

Lemma order_risk : risk_c K (most_exposure K) <= 1 / 9%:R + 2%:R / k%:R.
Proof.
have -> : 2%:R / k%:R = 1 / k%:R + 1 / k%:R :> Q by rewrite -mulrDl.
by rewrite addrA; apply: ler_add (ler_add order_exposure order_persons) order_goods.
Qed.
End Order.

Lemma theorem_4_1_order_proof : theorem_4_1_order.
Proof.
move=> k b T eps b6 kb T0 /andP[e0]; rewrite (ler_pdivl_mulr _ _ (ltr0Sn _ 3)) => e4 large.
by split; [apply: order_admissible|apply: order_floor|apply: order_risk].
Qed.

Lemma logarithm_small k b : (8 <= b -> 2 ^ b.-1 < k -> 16 * b <= k)%N.
Proof.
move=> b8 /ltnW; apply: leq_trans; elim: b b8 => // b IH; rewrite ltnS leq_eqVlt => /predU1P[<- //|b8].
by move/(_ b8): IH; case: b b8 => //= b; rewrite expnS; move: (2 ^ b)%N => ?; lia.
Qed.

(* Epsilon is 1/d, for the greatest d with b d^2 <= k. *)
Lemma whole_constants k : (256 <= k -> exists b d,
  [/\ 6 <= b, 2 ^ b.-1 < k <= 2 ^ b, 4 <= d & b * (d * d) <= k <= 4 * b * (d * d)])%N.
Proof.
move=> large; have [b /andP[below above]] : exists b, (2 ^ b.-1 < k <= 2 ^ b)%N.
  have /andP[low high] := @trunc_log_bounds 2 k.-1 isT ltac:(lia).
  by exists (trunc_log 2 k.-1).+1; move: low high; rewrite succnK; move: (2 ^ _)%N (2 ^ _)%N => ? ?; lia.
have b8 : (8 <= b)%N by rewrite -(@leq_exp2l 2) //; apply: leq_trans above.
have some : exists d, (b * (d * d) <= k)%N by exists 0%N; rewrite !muln0.
have bounded d : (b * (d * d) <= k -> d <= k)%N by move: b8; clear; nia.
have [d fits greatest] := ex_maxnP some bounded.
have d4 : (4 <= d)%N by apply: greatest; rewrite mulnC; apply: logarithm_small.
exists b, d; split; rewrite ?below ?fits //; first exact: leq_trans b8.
have : (k < b * (d.+1 * d.+1))%N by rewrite ltnNge; apply/negP => /greatest; rewrite ltnn.
move=> /ltnW /leq_trans; apply; rewrite (mulnC 4%N) -mulnA leq_mul //; move: d4; clear; nia.
Qed.

Lemma theorem_4_1_order_applies_proof : theorem_4_1_order_applies.
Proof.
move=> k /whole_constants[b [d [b6 log d4 root]]]; exists b, d%:R^-1.
have d0 : 0 < d%:R :> Q by rewrite ltr0n; apply: leq_trans d4.
split; [exact: b6|exact: log| |].
  by rewrite invr_gt0 d0 div1r (lef_pinv d0 (ltr0Sn _ 3)) ler_nat.
rewrite -invfM [_^-1 * _]mulrC (ler_pdivl_mulr _ _ (mulr_gt0 d0 d0)) (ler_pdivr_mulr _ _ (mulr_gt0 d0 d0)).
by rewrite -(natrM _ d d) -(natrM _ 4 b) -(natrM _ b) -(natrM _ (4 * b)) !ler_nat.
Qed.
