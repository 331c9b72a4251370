(* What a solution of the configuration LP says of the weights on its edges. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum ring.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements StatementsTails Expectations.
From ExactRound.Bipartite Require Import Statements.
From ExactRound.MaxMin Require Import Statements.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma sum_where I (s : seq I) (P : pred I) f : sum (filter P s) f = sum s (fun i => if P i then f i else 0).
Proof. by rewrite !sumE big_filter big_mkcond. Qed.
Lemma sum_le_all I (s : seq I) (P : pred I) f g : all P s -> (forall i, P i -> f i <= g i) -> sum s f <= sum s g.
Proof. by move=> + fg; elim: s => //= i s IH /andP[/fg ? /IH ?]; apply: ler_add. Qed.
Lemma sum_eq_all I (s : seq I) (P : pred I) f g : all P s -> (forall i, P i -> f i = g i) -> sum s f = sum s g.
Proof. by move=> + fg; elim: s => //= i s IH /andP[/fg -> /IH ->]. Qed.
Lemma term_le_sum (s : seq nat) f e : e \in s -> (forall i, i \in s -> 0 <= f i) -> f e <= sum s f.
Proof. by move=> se f0; rewrite sumE (big_rem e se) /= ler_addl -sumE sum_nonneg // => i /mem_rem /f0. Qed.
Lemma halves (a : Q) : a / 2%:R + a / 2%:R = a. Proof. by field. Qed.

Section Shares.
Variables (K : constants) (L : solution).
Hypotheses (range : admissible K) (lp : solves_lp K L).
Notation n := (wishes L).
Notation k := (persons K).
Notation T := (target K).
Notation u := (utility L).
Notation w := (lp_weight L).
Notation f := (free_share K L).
Notation big := (is_big K L).

Lemma persons_positive : 0 < k%:R :> Q. Proof. by rewrite ltr0n; case/and5P: range. Qed.
Lemma target_positive : 0 < T. Proof. by case/and5P: range. Qed.
Lemma lambda_positive : 0 < lambda K. Proof. by case/and5P: range. Qed.
Lemma epsilon_range : 0 < epsilon K < 1. Proof. by case/and5P: range. Qed.
Lemma limit_positive : 0 < 1 + psi K. Proof. by case/and5P: range => _ _ _ _; clear; qlra. Qed.
Lemma threshold_positive : 0 < T / lambda K. Proof. exact: divr_gt0 target_positive lambda_positive. Qed.

Lemma edge_range e : (e < n)%N -> (person L e < k)%N /\ 0 <= u e.
Proof. by move=> en; case/and5P: lp => /allP /(_ e); rewrite mem_iota => /(_ en) /andP. Qed.
Lemma at_person v e : e \in of_person L v -> person L e = v /\ (e < n)%N.
Proof. by rewrite mem_star => /andP[/eqP]. Qed.
Lemma at_good j e : e \in of_good L j -> good L e = j /\ (e < n)%N.
Proof. by rewrite mem_star => /andP[/eqP]. Qed.

(* The edges at a node lead to different nodes. *)
Lemma simple side v : {in star n (end_of L (~~ side)) v &, injective (end_of L side)}.
Proof.
move=> e g; rewrite !mem_star => /andP[/eqP <- en] /andP[/eqP same gn] other.
case/and5P: lp => _ /(uniqP (0, 0)%N) /(_ e g) + _ _ _; rewrite !inE size_map size_iota; apply=> //.
by rewrite !(nth_map 0%N) ?size_iota // !nth_iota //; case: side same other => /= -> ->.
Qed.

Let fine c := valid K L c && (0 <= portion c).
Let all_fine : all fine (configurations L). Proof. by case/and5P: lp. Qed.

Lemma weight_nonneg e : 0 <= w e.
Proof.
rewrite -(mulr0 (size (configurations L))%:R) -sum_constant.
by apply: sum_le_all all_fine _ => c /andP[_]; case: ifP.
Qed.

Lemma by_bundles v g : sum (of_person L v) (fun e => g e * w e) =
  sum (configurations L) (fun c => if owner c == v then portion c * sum (bundle c) g else 0).
Proof.
under eq_sum do rewrite -sum_times.
rewrite sum_swap; apply: sum_eq_all all_fine _ => c /andP[/and3P[distinct /allP own _] _].
case: eqP => [<-|other]; last first.
  apply: sum_eq0 => e /at_person[ev _]; case: ifP; rewrite ?mulr0 // => /own /andP[_ /eqP].
  by rewrite ev => /esym.
rewrite -(@sum_filter _ _ (mem (bundle c))) => [|e _ /negPf /= ->]; last exact: mulr0.
rewrite -sum_times !sumE (perm_big (bundle c)); first by apply: eq_big_seq => e ->; rewrite mulrC.
apply: uniq_perm; rewrite ?filter_uniq ?iota_uniq // => e; rewrite mem_filter mem_star /=.
by apply/andb_idr => /own; rewrite andbC.
Qed.

(* f is the share of the bundles of small goods. *)
Lemma free_shareE v : (v < k)%N ->
  f v = sum (configurations L) (fun c => if (owner c == v) && ~~ has big (bundle c) then portion c else 0).
Proof.
move=> vk; case/and5P: lp => _ _ _ /allP /(_ v) + _; rewrite mem_iota sum_where => /(_ vk) /eqP one.
apply/eqP; rewrite subr_eq -[X in X == _]one.
rewrite (@eq_sum _ _ (big_weight K L) (fun e => (big e)%:R * w e)) => [|e _]; last first.
  by rewrite /big_weight; case: (big e); rewrite ?mul1r ?mul0r.
rewrite by_bundles -sum_plus; apply/eqP/(sum_eq_all all_fine) => c /andP[/and3P[_ _ +] _].
case: (owner c == v); rewrite /= ?addr0 //; case: ifPn => [|/hasPn none _] /=.
  by case: (bundle c) => [|e []] //=; rewrite orbF => -> _; rewrite add0r addr0 mulr1.
by rewrite sum_eq0 ?mulr0 ?addr0 // => e /none /negPf ->.
Qed.

Definition small_weight e := if big e then 0 else w e.

Lemma big_nonneg e : 0 <= big_weight K L e. Proof. by rewrite /big_weight; case: ifP; rewrite ?weight_nonneg. Qed.
Lemma small_nonneg e : 0 <= small_weight e. Proof. by rewrite /small_weight; case: ifP; rewrite ?weight_nonneg. Qed.

Lemma free_nonneg v : (v < k)%N -> 0 <= f v.
Proof.
move/free_shareE ->; rewrite -[X in X <= _](mulr0 (size (configurations L))%:R) -sum_constant.
by apply: sum_le_all all_fine _ => c /andP[_]; case: ifP.
Qed.

Lemma small_below_free e : (e < n)%N -> small_weight e <= f (person L e).
Proof.
case/edge_range => vk _; rewrite /small_weight; case: ifP => [_|small]; first exact: free_nonneg.
rewrite free_shareE //; apply: sum_le_all all_fine _ => c /andP[/and3P[_ /allP own kind] c0].
case: ifP => [ce|_]; last by case: ifP.
case/andP: (own e ce) => _ /eqP ->; rewrite eqxx; case: ifP kind => //.
by case: (bundle c) ce => [|g []] //=; rewrite inE => /eqP <-; rewrite small.
Qed.

Lemma small_worth v : (v < k)%N -> T * f v <= worth L v small_weight.
Proof.
move=> vk; rewrite /worth /dot (@eq_sum _ _ _ (fun e => (if big e then 0 else u e) * w e)) => [|e _]; last first.
  by rewrite /small_weight; case: ifP; rewrite ?mulr0 ?mul0r.
rewrite by_bundles free_shareE // -sum_times; apply: sum_le_all all_fine _ => c /andP[/and3P[_ _ +] c0].
case: (owner c == v); rewrite /= ?mulr0 //; case: ifPn => [|/hasPn none enough] /=.
  by case: (bundle c) => [|e []] //=; rewrite orbF => -> _; rewrite addr0 !mulr0.
by rewrite mulrC (@eq_sum _ _ _ u) ?ler_wpmul2l // => e /none /negPf ->.
Qed.

Lemma good_shared j : sum (of_good L j) (big_weight K L) + sum (of_good L j) small_weight <= 1.
Proof.
rewrite -sum_plus (@eq_sum _ _ _ w) => [|e _]; last first.
  by rewrite /big_weight /small_weight; case: ifP; rewrite ?addr0 ?add0r.
case E: (of_good L j) => [|e s] //; have := mem_head e s; rewrite -E => /at_good[<- en].
by case/and5P: lp => _ _ _ _ /allP; apply; rewrite mem_iota.
Qed.

Lemma matched_share side v : 0 <= degree n (end_of L) side v (big_weight K L) <= 1.
Proof.
rewrite sum_nonneg /= => [|e _]; last exact: big_nonneg.
case: side; first by apply: le_trans (good_shared v); rewrite ler_addl sum_nonneg // => e _; apply: small_nonneg.
rewrite /degree -/(of_person L v); case E: (of_person L v) => [|e s] //; have := mem_head e s.
by rewrite -E => /at_person[<- /edge_range[/free_nonneg + _]]; rewrite subr_ge0.
Qed.

Lemma scaledE e : scaled K L e = small_weight e / f (person L e).
Proof. by rewrite /scaled /small_weight; case: ifP; rewrite ?mul0r. Qed.
Lemma scaled_back e : (e < n)%N -> scaled K L e * f (person L e) = small_weight e.
Proof.
move=> /small_below_free; rewrite scaledE; have [->|/divfK //] := eqVneq (f (person L e)) 0.
by rewrite mulr0; move: (small_nonneg e); clear; qlra.
Qed.
Lemma scaled_unit e : (e < n)%N -> 0 <= scaled K L e <= 1.
Proof.
move=> en; have := free_nonneg (edge_range en).1; rewrite scaledE => f0; rewrite divr_ge0 ?small_nonneg //=.
move: f0; rewrite le0r => /predU1P[->|f0]; first by rewrite invr0 mulr0.
by rewrite ler_pdivr_mulr // mul1r small_below_free.
Qed.
Lemma step_a_unit e : (e < n)%N -> 0 <= step_a K L e <= 1.
Proof. by move/scaled_unit; rewrite /step_a; case: ifP. Qed.
Lemma step_a_big e : big e -> step_a K L e = 0.
Proof. by rewrite /step_a /scaled => ->; case: ifP. Qed.

Lemma by_persons g : sum (iota 0 k) (fun v => sum (of_person L v) g) = sum (iota 0 n) g.
Proof.
under eq_sum do rewrite sum_where.
rewrite sum_swap; apply: eq_sum => e; rewrite mem_iota => /edge_range[vk _].
rewrite -sum_where (@eq_filter _ _ (pred1 (person L e))) => [|v]; last exact: eq_sym.
by rewrite filter_pred1_uniq ?iota_uniq ?mem_iota //= addr0.
Qed.

(** * The exposed persons hold little *)

Let lost e := if discarded K L (good L e) then small_weight e else 0.
Let lost_nonneg e : 0 <= lost e. Proof. by rewrite /lost; case: ifP; rewrite ?small_nonneg. Qed.

Let exposed_loses v : (v < k)%N -> exposed K L v -> lambda K * f v <= 2%:R * sum (of_person L v) lost.
Proof.
move=> vk /ltW /(ler_wpmul2l (free_nonneg vk)) little; rewrite -(ler_pmul2l threshold_positive) mulrA.
rewrite divfK ?lt0r_neq0 ?lambda_positive //.
have : worth L v small_weight <= f v * worth L v (step_a K L) + T / lambda K * sum (of_person L v) lost.
  rewrite /worth /dot -!sum_times -sum_plus; apply: sum_le => e /at_person[<- en]; rewrite /step_a /lost.
  case: ifP => _; last by rewrite -(scaled_back en); clear; qlra.
  rewrite !mulr0 add0r /small_weight; case: ifPn; rewrite ?mulr0 // -ltNge => /ltW.
  exact/ler_wpmul2r/weight_nonneg.
have : f v * (T / 2%:R) + f v * (T / 2%:R) = T * f v by rewrite -mulrDr halves mulrC.
by move: little (small_worth vk); move: (T / 2%:R) (T / lambda K); clear; qlra.
Qed.

Let little_is_lost : (1 - epsilon K) * sum (iota 0 n) lost <= epsilon K * k%:R.
Proof.
have [/ltW e0 /ltW e1] := andP epsilon_range.
apply: (@le_trans _ _ (epsilon K * sum (iota 0 n) (big_weight K L))); last first.
  rewrite ler_wpmul2l // -by_persons -[k in k%:R](size_iota 0) -[X in _ <= X]mulr1 -sum_constant.
  by apply: sum_le => v _; case/andP: (matched_share false v).
rewrite !(sum_fibres (iota 0 n) (good L)) !mulr_sumr; apply: ler_sum => j _; rewrite -[fibre _ _ _]/(of_good L j).
case: (boolP (discarded K L j)) => [gone|/negPf stays].
  rewrite (@eq_sum _ _ lost small_weight) => [|e /at_good[ej _]]; last by rewrite /lost ej gone.
  move: gone (good_shared j) e0 e1; rewrite /discarded.
  by move: (sum _ (big_weight K L)) (sum _ small_weight); clear; qnra.
rewrite (@sum_eq0 _ _ lost) => [|e /at_good[ej _]]; last by rewrite /lost ej stays.
by rewrite mulr0 mulr_ge0 //; case/andP: (matched_share true j).
Qed.

Lemma exposure_small : exposure K L <= most_exposure K.
Proof.
have [_] := andP epsilon_range; rewrite -subr_gt0 => e1.
rewrite /most_exposure ler_pdivl_mulr ?mulr_gt0 ?lambda_positive //.
suff : lambda K * exposure K L <= 2%:R * sum (iota 0 n) lost.
  by move/(ler_wpmul2l (ltW e1)); move: little_is_lost; move: (k%:R); clear; qlra.
rewrite /exposure sum_where -by_persons -!sum_times; apply: sum_le => v; rewrite mem_iota => /= vk.
by case: ifP => [/(exposed_loses vk) //|_]; rewrite mulr0 mulr_ge0 ?sum_nonneg.
Qed.
End Shares.
