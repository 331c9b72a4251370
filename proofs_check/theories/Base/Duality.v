(* Weak duality: the cost is the sum of dual * row and of reduced cost * column, and each term has its least. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements StatementsDuality Arithmetic Floors Sums.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma least_term_le w b v : least_term w b -> within b v -> odflt 0 (least_term w b) <= w * v.
Proof.
rewrite /least_term; case: eqP => [->|_]; first by rewrite mul0r.
case: (ltrP 0 w) => sign + /andP[].
  by case: b.1 => //= l _ lv _; rewrite ler_pmul2l.
by case: b.2 => //= u _ _ vu; apply: ler_wnmul2l.
Qed.

Lemma least_terms_le T (s : seq T) w b v :
  all isSome [seq least_term (w r) (b r) | r <- s] -> all (fun r => within (b r) (v r)) s ->
  sum [seq least_term (w r) (b r) | r <- s] (odflt 0) <= sum s (fun r => w r * v r).
Proof.
elim: s => //= r s IH /andP[some /IH rest] /andP[inside /rest].
exact/ler_add/least_term_le.
Qed.

Lemma cost_by_duals P c y x : dot (columns P) c x =
  sum (constraints P) (fun r => y r * dot (columns P) (entry P r) x) + dot (columns P) (reduced_cost P c y) x.
Proof.
rewrite /dot !sumE; under [X in X + _]eq_bigr do rewrite sumE mulr_sumr.
rewrite exchange_big -big_split; apply: eq_bigr => e _ /=.
under eq_bigr do rewrite mulrA.
by rewrite -mulr_suml -mulrDl /reduced_cost sumE addrC subrK.
Qed.

Lemma dual_bound_le P c y v x : dual_bound P c y = Some v -> solves P x -> v <= dot (columns P) c x.
Proof.
rewrite /dual_bound all_cat; case: andP => // -[rs cs] /Some_inj <- /andP[inside boxed].
rewrite (cost_by_duals c y) sumE big_cat -!sumE.
by apply: ler_add; apply: least_terms_le.
Qed.

Lemma weak_duality_proof : weak_duality.
Proof.
move=> P c y v x; rewrite /proves_at_least; case found : dual_bound => [w|] //= vw /(dual_bound_le found).
exact: le_trans.
Qed.

Lemma infeasibility_proof : infeasibility.
Proof.
move=> P y x; rewrite /proves_empty; case found : dual_bound => [w|] //=.
apply: contraL => /(dual_bound_le found); rewrite /dot sum_eq0 -?leNgt // => e _.
exact: mul0r.
Qed.
