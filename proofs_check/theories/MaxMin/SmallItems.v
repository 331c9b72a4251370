(* Lemmas 4.6 to 4.8: what step 2 leaves for the persons that it does not match. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum ring.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove StatementsTails Expectations Tails.
From ExactRound.Bipartite Require Import Statements Bipartite.
From ExactRound.MaxMin Require Import Statements Shares.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma whole_part_nat m : whole_part m%:R = m.
Proof. by apply/eqP; rewrite -(eqr_nat [numDomainType of Q]) whole_partE ?ler0n // floor_id ?whole_nat. Qed.
Lemma whole_part_le a : 0 <= a -> (whole_part a)%:R <= a.
Proof. by move/whole_partE ->; apply: floor_le. Qed.

Lemma le_whole_part m a : m%:R <= a -> (m <= whole_part a)%N.
Proof.
move=> ma; rewrite -(ler_nat [numDomainType of Q]) whole_partE; first exact: le_floor (whole_nat _) ma.
exact: le_trans (ler0n _ _) ma.
Qed.

Lemma rounds_unit a b : 0 <= a <= 1 -> rounds a b -> (b == 0) || (b == 1).
Proof.
move=> unit; rewrite /rounds; case: (boolP (whole a)) => [wa|/(unit_floating unit)[_ -> ->] //].
by rewrite floor_id // ceil_id //; move: unit (whole_gap whole0 wa); clear; qlra.
Qed.
Lemma rounds_zero b : rounds 0 b -> b = 0.
Proof. by rewrite /rounds floor_id // ceil_id // orbb => /eqP. Qed.

(* Theorem 1.2(i) at delta = 3/5, for weights of at most h / m. *)
Lemma two_fifths T (D : seq (Q * T)) Z S (b : vector) h m : negative_family D Z S -> 0 < h ->
  (forall j, j \in S -> 0 <= b j /\ m%:R * b j <= h) -> 5%:R / 2%:R * h <= expectation D (weighted Z S b) ->
  probability D (fun X => weighted Z S b X < h) <= (3%:R / 5%:R) ^+ m.
Proof.
move=> family h0 small mean; have [positive total _ _ _] := family.
have [->|m0] := posnP m; first exact: probability_le1.
have c0 : 0 <= m%:R / h by rewrite divr_ge0 ?ler0n ?ltW.
pose a j := m%:R / h * b j; have ch : m%:R / h * h = m%:R by rewrite divfK ?lt0r_neq0.
have scale X : weighted Z S a X = m%:R / h * weighted Z S b X.
  by rewrite -sum_times; apply: eq_sum => j _; rewrite mulrA.
have unit : unit_weights S a.
  by move=> j /small[b0 bh]; rewrite mulr_ge0 //= /a mulrAC ler_pdivr_mulr // mul1r.
apply: (@le_trans _ _ (probability D (fun X => weighted Z S a X <= m%:R))).
  by apply: probability_le => // o _ /ltW /(ler_wpmul2l c0); rewrite ch scale.
have {}mean : 0 <= (5%:R / 2%:R * m%:R : Q) <= expectation D (weighted Z S a).
  rewrite mulr_ge0 ?ler0n //= (expect_ext _ scale) expect_times.
  by apply: le_trans (ler_wpmul2l c0 mean); rewrite [X in _ <= X]mulrCA ch.
have N0 : (0 < 15 * m)%N by rewrite muln_gt0.
apply: le_trans (theorem_1_2_lower_proof (r := 2%:R / 5%:R) family unit mean isT (ler0n _ m) N0) _.
rewrite /power /exponential whole_part_nat floor_id ?whole_nat // subrr mulr0 addr0 mulr1.
have -> : 1 - (2%:R / 5%:R - 1) * (5%:R / 2%:R * m%:R) / (15 * m)%:R = 11%:R / 10%:R :> Q.
  by rewrite natrM; field; rewrite pnatr_eq0 -lt0n m0.
by rewrite exprM -!exprVn -exprMn; apply: ler_expn2r; vm_compute.
Qed.

Lemma person_risk_nonneg K : 0 <= person_risk K. Proof. exact: exprn_ge0. Qed.
Lemma good_risk_nonneg K : 0 <= good_risk K. Proof. by rewrite /good_risk factorialE divr_ge0 ?ler0n. Qed.

Section Matching.
Variables (K : constants) (L : solution) (t : tree).
Hypothesis run : runs K L t.
Let range : admissible K. Proof. by case/and3P: run. Qed.
Let lp : solves_lp K L. Proof. by case/and3P: run. Qed.
Let rt : rounding (step_2 K L) t. Proof. by case/and3P: run. Qed.
Notation n := (wishes L).
Notation k := (persons K).
Notation T := (target K).
Notation u := (utility L).
Notation x := (big_weight K L).
Notation D := (outcomes x t).
Notation E := (expectation D).
Notation Pr := (probability D).
Notation degree := (degree n (end_of L)).

Let lawful : legal (step_2 K L) (first_bounds _) x t. Proof. by case/andP: rt => /andP[]. Qed.
Lemma chances_nonneg : all (fun o => 0 <= o.1) D.
Proof. by apply: sub_all (total_probability_proof lawful).1 => o /ltW. Qed.
Lemma chances_total : sum D fst = 1. Proof. exact: (total_probability_proof lawful).2. Qed.
Let positive := chances_nonneg.
Let total := chances_total.

Lemma degree_binary side v : surely D (fun X => (degree side v X == 0) || (degree side v X == 1)).
Proof. by move=> o Do; have /all_In /(_ o Do) := P2_proof rt side v; apply/rounds_unit/matched_share. Qed.

(* Whether the end of the edge e is left unmatched. *)
Let unmatched side e X := 1 - degree side (end_of L side e) X.

Let unmatchedE side e : surely D (fun X => unmatched side e X = (degree side (end_of L side e) X != 1)%:R).
Proof. by move=> o /(degree_binary side (end_of L side e)) /orP[]/eqP; rewrite /unmatched => ->; apply/eqP. Qed.

Let unmatched_mean side e : E (unmatched side e) = unmatched side e x.
Proof.
rewrite expect_complement // expect_sum; congr (1 - _); apply: eq_sum => g _; exact: marginals_proof lawful g.
Qed.

Let unmatched_family side v : negative_family D (unmatched side) (star n (end_of L (~~ side)) v).
Proof.
apply: (trees_are_families_proof (I := mem (star n (end_of L (~~ side)) v)) lawful); last exact/allP.
  apply: (@opposed_correlated n (end_of L) x t _ _ (fun e d => - degree side (end_of L side e) d)) => //.
  - by move=> e _; apply/all_In => o /(unmatchedE side e) ->; case: (_ != _).
  - by move=> e y s d; rewrite /unmatched /Bipartite.Statements.degree sum_shift mulrN opprD addrA.
  move=> b y d alpha beta oy mv e g se sg eg; rewrite mulrNN; apply: (degrees_opposed oy mv).
  by apply: contra_neq eg; apply: (simple lp se sg).
exact/filter_uniq/iota_uniq.
Qed.

(** * Lemma 4.7 *)

Lemma unmatched_chance side v : Pr (fun X => degree side v X != 1) = 1 - degree side v x.
Proof.
transitivity (E (fun X => 1 - degree side v X)).
  by apply: expect_eq => o /(degree_binary side v) /orP[]/eqP ->; apply/eqP.
by rewrite expect_complement // expect_sum; congr (1 - _); apply: eq_sum => e _; apply: (marginals_proof lawful).
Qed.

(* The mean of the claims on j is at most the chance that j is unmatched. *)
Lemma rarely_overclaimed j :
  Pr (fun X => 1 + psi K <= claims K L X j) <= good_risk K * Pr (fun X => ~~ taken L X j).
Proof.
have unit : unit_weights (of_good L j) (scaled K L) by move=> e /at_good[_ /(scaled_unit lp)].
set mu := Pr (fun X => ~~ taken L X j); set m := whole_part (1 + psi K).
have mean : E (weighted (unmatched false) (of_good L j) (scaled K L)) <= mu.
  rewrite expect_weighted (@eq_sum _ _ _ (small_weight K L)) => [|e /at_good[_ en]].
    by rewrite [mu](unmatched_chance true j) ler_subr_addl; apply: good_shared.
  by rewrite unmatched_mean; apply: scaled_back.
apply: le_trans (le_trans (factorial_tail (unmatched_family false j) unit m mean) _).
  apply: probability_le => // o Do /(le_trans (whole_part_le (ltW (limit_positive range)))); congr (_ <= _).
  by apply: eq_sum => e _; rewrite (unmatchedE _ _ Do) -[_ == 1]/(served _ _ _); case: ifP; rewrite ?mulr0 ?mulr1.
rewrite /good_risk factorialE div1r mulrC ler_wpmul2l ?invr_ge0 ?ler0n //.
apply: ler_iexpr; [|exact: probability_nonneg|exact: probability_le1].
by apply: le_whole_part; rewrite ler_addl; case/and5P: range.
Qed.

Lemma overclaimed j : Pr (fun X => 1 + psi K <= claims K L X j) <= good_risk K.
Proof. exact: le_trans (rarely_overclaimed j) (ler_pimulr (good_risk_nonneg K) (probability_le1 positive total _)). Qed.

Lemma step_b_range X e : (e < n)%N -> 0 <= step_b K L X e <= step_a K L e.
Proof. by case/(step_a_unit lp)/andP => a0 _; rewrite /step_b; case: ifP; rewrite a0 ?lexx. Qed.
Lemma step_c_range X e : (e < n)%N -> 0 <= step_c K L X e <= step_b K L X e.
Proof. by case/(step_b_range X)/andP => b0 _; rewrite /step_c; case: ifP; rewrite b0 ?lexx. Qed.

Let below_claims X j : sum (of_good L j) (step_b K L X) <= claims K L X j.
Proof.
apply: sum_le => e /at_good[_ /(scaled_unit lp) /andP[s0 _]]; rewrite /step_b /step_a.
by case: (served _ _ _) => //; case: ifP => //; case: ifP.
Qed.

(** * One person who is not exposed *)

Section Person.
Variable v : nat.
Hypothesis covered : ~~ exposed K L v.
Let S := of_person L v.
Let half0 : 0 < T / 2%:R. Proof. by rewrite divr_gt0 ?target_positive. Qed.
Let enough : T / 2%:R <= worth L v (step_a K L). Proof. by rewrite leNgt. Qed.

(* Her bundles may be worth far more than T, so count only T/2 of what step 3(a) leaves her. *)
Let counted e := T / 2%:R / worth L v (step_a K L) * (u e * step_a K L e).

Let counted_total : sum S counted = T / 2%:R.
Proof. by rewrite sum_times divfK // lt0r_neq0 // (lt_le_trans half0). Qed.
Let counted_range e : e \in S -> 0 <= counted e <= u e * step_a K L e.
Proof.
case/at_person => _ en; have w0 := lt_le_trans half0 enough.
have p0 : 0 <= u e * step_a K L e by rewrite mulr_ge0 ?(edge_range lp en).2 //; case/andP: (step_a_unit lp en).
by rewrite (mulr_ge0 (ltW (divr_gt0 half0 w0)) p0) (ler_pimull p0) // ler_pdivr_mulr // mul1r.
Qed.
Let counted_zero e : step_a K L e = 0 -> counted e = 0. Proof. by rewrite /counted => ->; rewrite !mulr0. Qed.
Let counted_small e : e \in S -> counted e <= T / lambda K.
Proof.
move=> Se; case: (boolP (is_big K L e)) => [/step_a_big /counted_zero ->|]; first exact/ltW/threshold_positive.
have [_ en] := at_person Se; rewrite -ltNge; move: (counted_range Se) (edge_range lp en).2 (step_a_unit lp en).
by move: (counted e) (T / lambda K); clear; qnra.
Qed.

Let left := weighted (unmatched true) S counted.
Let overfull X e := 1 + psi K <= claims K L X (good L e).
Let loss X := sum S (fun e => counted e * (overfull X e)%:R).

Let little_left : Pr (fun X => left X < floor_b K) <= person_risk K.
Proof.
have [e0 _] := andP (epsilon_range range); have l0 := lambda_positive range.
apply: (two_fifths (unmatched_family true v)) => [|e Se|]; first by rewrite divr_gt0 ?mulr_gt0 ?target_positive.
  have [c0 _] := andP (counted_range Se); split=> //.
  have -> : floor_b K = epsilon K * lambda K / 5%:R * (T / lambda K) by rewrite /floor_b; field; rewrite lt0r_neq0.
  by rewrite ler_pmul ?ler0n ?counted_small // whole_part_le // ltW // divr_gt0 ?mulr_gt0.
have -> : 5%:R / 2%:R * floor_b K = epsilon K * (T / 2%:R) by rewrite /floor_b; field.
rewrite expect_weighted -counted_total -sum_times; apply: sum_le => e /counted_range /andP[c0 _].
case gone: (discarded K L (good L e)); first by rewrite counted_zero ?mulr0 ?mul0r // /step_a gone.
by rewrite unmatched_mean mulrC ler_wpmul2l // ler_subr_addl -ler_subr_addr ltW // ltNge; apply/negbT.
Qed.

Let large_loss : Pr (fun X => T / k%:R < loss X) <= k%:R * good_risk K.
Proof.
have k0 := persons_positive range; have T0 := target_positive range.
rewrite -(ler_pmul2l (divr_gt0 T0 k0)) [X in _ <= X]mulrA divfK ?lt0r_neq0 //.
apply: le_trans (markov positive (f := loss) _) _.
  by move=> o _; split=> [|/ltW //]; apply: sum_nonneg => e /counted_range /andP[c0 _]; rewrite mulr_ge0 ?ler0n.
apply: (@le_trans _ _ (good_risk K * sum S counted)).
  rewrite expect_sum -sum_times; apply: sum_le => e /counted_range /andP[c0 _].
  by rewrite expect_times mulrC ler_wpmul2r //; apply: overclaimed.
by rewrite counted_total mulrC ler_wpmul2r ?good_risk_nonneg // -[X in _ <= X]halves ler_addl ltW.
Qed.

Let term_left e : e \in S ->
  surely D (fun X => ~~ served L X v -> counted e * unmatched true e X <= u e * step_b K L X e).
Proof.
move=> Se o Do /negPf free; have [ev _] := at_person Se.
rewrite (unmatchedE _ _ Do) -[_ == 1]/(taken _ _ _) /step_b ev free /=.
by case: ifP => _; rewrite ?mulr0 // mulr1; case/andP: (counted_range Se).
Qed.

Lemma person_b : Pr (fun X => ~~ (served L X v || (floor_b K <= worth L v (step_b K L X)))) <= person_risk K.
Proof.
apply: le_trans little_left; apply: probability_le => // o Do /norP[free]; rewrite -ltNge; apply: le_lt_trans.
by apply: sum_le => e /term_left; apply.
Qed.

Lemma person_c :
  Pr (fun X => ~~ (served L X v || (floor_c K <= worth L v (step_c K L X)))) <= person_risk K + k%:R * good_risk K.
Proof.
apply: le_trans (ler_add little_left large_loss); apply: le_trans (probability_or positive _ _).
apply: probability_le => // o Do /norP[free].
suff : left o.2 <= worth L v (step_c K L o.2) + loss o.2 by rewrite /floor_c; move: (T / k%:R); clear; qlra.
rewrite -sum_plus; apply: sum_le => e Se; have [c0 _] := andP (counted_range Se).
rewrite /step_c; case: ltrP => [_|/le_trans /(_ (below_claims _ _))].
  by apply: le_trans (term_left Se Do free) _; rewrite ler_addl mulr_ge0 ?ler0n.
by rewrite /overfull => ->; rewrite mulr0 add0r ler_wpmul2l // (unmatchedE _ _ Do) ler_nat leq_b1.
Qed.
End Person.

(** * All persons *)

(* An exposed person can fail only if she is unmatched. *)
Lemma all_persons (fine : nat -> vector -> bool) risk : 0 <= risk ->
  (forall v, ~~ exposed K L v -> Pr (fun X => ~~ (served L X v || fine v X)) <= risk) ->
  1 - (exposure K L + k%:R * risk) <= Pr (fun X => all (fun v => served L X v || fine v X) (iota 0 k)).
Proof.
move=> r0 each; rewrite ler_subl_addr -ler_subl_addl -probability_not //.
apply: le_trans (le_trans (union_bound positive (iota 0 k) (fun v X => ~~ (served L X v || fine v X))) _).
  by apply: probability_le => // o _; rewrite -has_predC.
rewrite /exposure sum_where -[k in k%:R](size_iota 0) -sum_constant -sum_plus; apply: sum_le => v _.
case: ifPn => [_|/each]; last by rewrite add0r.
apply: ler_paddr r0 _; rewrite -[free_share K L v](unmatched_chance false v).
by apply: probability_le => // o _ /norP[].
Qed.
End Matching.

Lemma lemma_4_6_proof : lemma_4_6.
Proof. by move=> K L t run; apply: (all_persons run (person_risk_nonneg K) (person_b run)). Qed.

Lemma lemma_4_7_proof : lemma_4_7.
Proof.
move=> K L t j run; split; first exact: overclaimed.
by apply: le_trans (rarely_overclaimed run j); apply: (probability_le (chances_nonneg run)) => o _ /andP[].
Qed.

Lemma lemma_4_8_proof : lemma_4_8.
Proof.
move=> K L t run; rewrite /risk_c /risk_b -addrA -mulrA -mulrDr; apply: (all_persons run _ (person_c run)).
by rewrite addr_ge0 ?person_risk_nonneg // mulr_ge0 ?ler0n ?good_risk_nonneg.
Qed.

Lemma exposure_is_small_proof : exposure_is_small. Proof. exact: exposure_small. Qed.
