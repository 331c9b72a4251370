(* The paper's constants are in the range of the witness, at sizes as large as one likes. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements StatementsTails Expectations Tails.
From ExactRound.MaxMin Require Import Statements StatementsPrinted SmallItems FairShares Growth CrowdedBundle.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma powers_outgrow c b : (4 * c + 1 <= b -> c * b <= 2 ^ b.-1)%N.
Proof.
move=> large; have -> : b.-1 = (2 * c + (b.-1 - 2 * c))%N by lia.
rewrite expnD; apply: leq_trans (leq_mul (ltn_expl _ (ltnSn 1)) (ltn_expl _ (ltnSn 1))); nia.
Qed.

Lemma small_epsilon least d : exists k b (eps : Q),
  [/\ [/\ least <= k, 256 <= k, 6 <= b & 2 ^ b.-1 < k <= 2 ^ b]%N, 0 < eps <= 1 / 4%:R,
      b%:R <= eps * eps * k%:R <= 4%:R * b%:R & d%:R * eps <= 1].
Proof.
pose c := (4 * d * d)%N; have [k [many large huge]] : exists k, [/\ least <= k, 256 <= k & 2 ^ (4 * c + 1) <= k]%N.
  by exists (least + 256 + 2 ^ (4 * c + 1))%N; move: (2 ^ _)%N => ?; split; lia.
have [b [eps [b6 log unit root]]] := theorem_4_1_order_applies_proof large.
exists k, b, eps; split; [by split|exact: unit|exact: root|].
have : (c * b <= k)%N.
  apply: leq_trans (ltnW (andP log).1); apply: powers_outgrow.
  by rewrite -(@leq_exp2l 2) //; apply: leq_trans huge (andP log).2.
rewrite -(ler_nat [numDomainType of Q]) !natrM => few.
have k0 : 0 < k%:R :> Q by rewrite ltr0n; apply: leq_trans large.
have d0 : 0 <= d%:R * d%:R :> Q by rewrite -natrM ler0n.
have : (d%:R * eps) * (d%:R * eps) <= 1.
  rewrite -(ler_pmul2r k0); move: (ler_wpmul2l d0 (andP root).2) few.
  by move: (d%:R : Q) (b%:R : Q) (k%:R : Q); clear; qlra.
by move: (d%:R * eps); clear; qnra.
Qed.

(* A run in which person v, who has next to nothing unless she is matched, is too often unmatched. *)
Record bad_run K L t v : Prop := {
  bad_runs : runs K L t;
  bad_person : (v < persons K)%N;
  bad_chance : 2%:R / (persons K)%:R < chance (big_weight K L) t (fun X => ~~ served L X v);
  bad_goods : always (big_weight K L) t (fun X => worth L v (unmatched_goods L X) < epsilon K * target K / 5%:R);
  bad_weights : all (fun e => step_a K L e == 0) (of_person L v) }.

Lemma some_bad_run claim : for_large_k claim -> exists K L t v, bad_run K L t v /\ claim K L t.
Proof.
case=> least holds; have [k [b [eps [[many large b6 log] unit root small]]]] := small_epsilon least 64.
pose lambda := 26%:R * eps * k%:R; have e0 := (andP unit).1.
have l0 : 0 <= lambda by apply: mulr_ge0 (mulr_ge0 (ler0n _ _) (ltW e0)) (ler0n _ _).
have [n above below] : exists2 n, lambda < n%:R & n%:R <= lambda + 1.
  clearbody lambda; exists (whole_part lambda).+1; rewrite mulrSr (whole_partE l0); first exact: floor_gt.
  by rewrite ler_add2r; apply: floor_le.
have six : 6%:R <= eps * eps * k%:R by apply: le_trans (andP root).1; rewrite ler_nat.
have k16 : 16%:R <= k%:R :> Q by rewrite ler_nat; apply: leq_trans large.
have [l1 enough half] : [/\ 1 <= lambda, 5%:R < eps * n%:R & 2%:R * n%:R < k%:R :> Q].
  move: above below six k16 e0 small; rewrite /lambda; move: (n%:R : Q) (k%:R : Q); clear => n k *.
  by split; qnra.
have n0 : 0 < n%:R :> Q by apply: le_lt_trans l0 above.
have k0 : 0 < k%:R :> Q by rewrite ltr0n; apply: leq_trans large.
have [|L [v [inside witness]]] := @crowded_bundle_proof k n.
  by move: half large; rewrite -natrM ltr_nat; clear; lia.
pose K := Constants k n%:R lambda eps 0.
have range : admissible K.
  apply/and5P; split; [exact: leq_trans large|exact: n0|exact: lt_le_trans ltr01 l1| |exact: lexx].
  by cbn [epsilon K]; move: e0 small; clear; qlra.
have [||start discarded second] := witness lambda eps 0 range; first by rewrite l1 above.
  by move: (eps * n%:R) enough; clear; qlra.
have [[t rt] _] := both_steps_run_proof K L; have [often little] := second t rt.
exists K, L, t, v; split.
  split; [by apply/and3P; split; [exact: range|case: start|exact: rt]|exact: inside| | |exact: discarded].
    by rewrite often (ltr_pdivl_mulr _ _ n0) mulrAC (ltr_pdivr_mulr _ _ k0) mul1r; exact: half.
  apply: sub_all little => o /le_lt_trans; apply.
  by rewrite (ltr_pdivl_mulr _ _ (ltr0Sn _ 4)) mul1r; exact: enough.
apply: holds; [exact: many| |exact: start|exact: rt].
split; [exact: range|reflexivity|exists b; first exact: log].
apply/andP; split; last exact: (andP root).2.
apply: le_trans (andP root).1.
by rewrite (ler_pdivr_mulr _ _ (ltr0Sn _ 1)) -natrM ler_nat leq_pmulr.
Qed.

Section BadRun.
Variables (K : constants) (L : solution) (t : tree) (v : nat).
Hypothesis bad : bad_run K L t v.
Notation Pr := (chance (big_weight K L) t).

Lemma too_often least Y : always (big_weight K L) t (fun X => worth L v (Y X) < least) ->
  Pr (fun X => unmatched_have K L least X (Y X)) < 1 - 2%:R / (persons K)%:R.
Proof.
move=> /all_In poor; have run := bad_runs bad.
apply: (@le_lt_trans _ _ (Pr (fun X => ~~ ~~ served L X v))).
  apply: (probability_le (chances_nonneg run)) => o /poor little /allP /(_ v).
  by rewrite mem_iota leNgt little orbF negbK; apply; apply: bad_person bad.
have -> : Pr (fun X => ~~ ~~ served L X v) = 1 - Pr (fun X => ~~ served L X v).
  exact: (probability_not (chances_total run) (fun X => ~~ served L X v)).
by rewrite ltr_add2l ltr_opp2; apply: bad_chance bad.
Qed.

Lemma nothing_left least Y : 0 < least -> (forall X e, step_c K L X e = 0 -> Y X e = 0) ->
  Pr (fun X => unmatched_have K L least X (Y X)) < 1 - 2%:R / (persons K)%:R.
Proof.
move=> positive within; apply: too_often; apply/all_In => o _.
rewrite /worth /dot sum_eq0 => [|e /(allP (bad_weights bad)) /eqP gone]; first exact: positive.
by rewrite within ?mulr0 // /step_c {2}/step_b gone !if_same.
Qed.
End BadRun.

Lemma not_lemma_4_6_proof : not_lemma_4_6.
Proof.
case/some_bad_run => K [L [t [v [bad /le_lt_trans /(_ (too_often bad (bad_goods bad)))]]]].
have : 0 <= (persons K)%:R^-1 :> Q by rewrite invr_ge0 ler0n.
by move: (_^-1); clear; qlra.
Qed.

Lemma not_lemma_4_8_proof : not_lemma_4_8.
Proof.
case/some_bad_run => K [L [t [v [bad [least positive]]]]].
by rewrite leNgt (@nothing_left _ _ _ _ bad _ (step_c K L) positive).
Qed.

Lemma not_lemma_4_9_proof : not_lemma_4_9.
Proof.
case/some_bad_run => K [L [t [v [bad [least [given [positive within]]]]]]].
rewrite leNgt (@nothing_left _ _ _ _ bad _ given positive) // => X e gone.
by apply: within; rewrite /step_d gone mul0r.
Qed.
