(* The witness of erratum E12, with m + 1 persons. Person i < m has the big good i. Persons 0 to n - 1 share one more,
   the good m, so that exactly one of their own is left. Those n goods are the bundle of person n, whose own good
   goes to person n + 1 if not to her. Person m has n small goods to herself, which keeps T from being greater. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove StatementsTails Expectations.
From ExactRound.Bipartite Require Import Statements Bipartite.
From ExactRound.MaxMin Require Import Statements StatementsPrinted Shares SmallItems.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma sum_cat I (s t : seq I) g : sum (s ++ t) g = sum s g + sum t g. Proof. by rewrite !sumE big_cat. Qed.
Lemma sum_map I J (h : I -> J) s g : sum (map h s) g = sum s (fun i => g (h i)). Proof. by rewrite !sumE big_map. Qed.

Lemma sum_one a count v (g : vector) :
  sum (iota a count) (fun i => if i == v then g i else 0) = if (a <= v < a + count)%N then g v else 0.
Proof.
rewrite -mem_iota; case: ifPn => [inside|outside].
  by rewrite -sum_where filter_pred1_uniq ?iota_uniq //= addr0.
by apply: sum_eq0 => i; case: eqP outside => // -> /negPf ->.
Qed.

Lemma sum_same a count (b : bool) (c : Q) :
  sum (iota a count) (fun=> if b then c else 0) = if b then count%:R * c else 0.
Proof. by rewrite sum_constant size_iota; case: b; rewrite ?mulr0. Qed.

Lemma sum_stars edges node count X : sum (iota 0 count) (fun v => sum (star edges node v) X) =
  sum (iota 0 edges) (fun e => if (node e < count)%N then X e else 0).
Proof.
under eq_sum do rewrite sum_where.
by rewrite sum_swap; apply: eq_sum => e _; under eq_sum do rewrite eq_sym; rewrite (sum_one _ _ _ (fun=> X e)).
Qed.

(* An edge: its ends, whether it is big, its weight in the LP, and whether the best allocation has it. *)
Record wish := Wish { who : nat;  what : nat;  large : bool;  weight : Q;  best : bool }.

Section Witness.
Variables (n m : nat).
Hypothesis room : (n + 2 <= m)%N.

Definition rare : Q := n%:R^-1.
Definition table :=
  [seq Wish i i true (if (i < n + 2)%N then 1 - rare else 1) true | i <- iota 0 m] ++
  [seq Wish i m true rare false | i <- iota 0 n] ++
  [seq Wish i n true rare false | i <- iota n.+1 1] ++
  [seq Wish n j false rare false | j <- iota 0 n] ++
  [seq Wish m j false 1 true | j <- iota m.+1 n].
Definition edge := nth (Wish 0 0 false 0 false) table.
Notation edges := (iota 0 (size table)).

Definition value_of w : Q := if large w then n%:R else 1.
Definition small_edges v := [seq e <- star (size table) (who \o edge) v | ~~ large (edge e)].
Definition witness := Solution (size table) (who \o edge) (what \o edge) (value_of \o edge)
  ([seq Configuration (who (edge e)) [:: e] (weight (edge e)) | e <- edges & large (edge e)] ++
   [:: Configuration n (small_edges n) rare; Configuration m (small_edges m) 1]).
Notation L := witness.

Lemma each_edge (P : pred wish) : all P table -> forall e, (e < size table)%N -> P (edge e).
Proof. exact/all_nthP. Qed.

Lemma sum_star (node : wish -> nat) v g :
  sum (star (size table) (node \o edge) v) (fun e => g (edge e)) = sum table (fun w => if node w == v then g w else 0).
Proof. by rewrite sum_where -[in RHS](mkseq_nth (Wish 0 0 false 0 false) table) sum_map. Qed.

Ltac fields := cbn [who what large weight best].
(* Prove a property of every edge, block by block. *)
Ltac by_blocks := rewrite !all_cat !all_map; apply/and5P; split; apply/allP => i; rewrite mem_iota /preim /=.
(* Work out a sum over the edges at a node, and go through the cases of the node. *)
Ltac add_up := rewrite sum_star !sum_cat !sum_map /value_of; fields; rewrite !sum_one !sum_same.

Variables (lambda eps psi : Q).
Notation K := (Constants m.+1 n%:R lambda eps psi).
Hypotheses (range : admissible K) (ratio : 1 <= lambda < n%:R) (discarding : 1 <= eps * n%:R).

Ltac cases := repeat (case: ifPn => ?; try (exfalso; clear range ratio discarding; lia)).

Fact n1 : 1 <= n%:R :> Q. Proof. by move: (n%:R) ratio; clear; qlra. Qed.
Fact n0 : 0 < n%:R :> Q. Proof. exact: lt_le_trans ltr01 n1. Qed.
Fact l0 : 0 < lambda. Proof. exact: (lambda_positive range). Qed.
Fact rare0 : 0 <= rare. Proof. by rewrite invr_ge0 ler0n. Qed.
Fact rare1 : rare <= 1. Proof. by rewrite (invf_le1 n0) n1. Qed.
Fact once : n%:R * rare = 1. Proof. exact: divff (lt0r_neq0 n0). Qed.
Ltac arithmetic := rewrite ?once; move: (n%:R : Q) rare0 rare1; clear; qlra.

Fact one_is_small V : n%:R <= V -> (V / lambda <= 1) = false.
Proof. by rewrite (ler_pdivr_mulr _ _ l0) => nV; apply/negbTE; move: (n%:R) nV ratio; clear; qlra. Qed.

Lemma bigE e : is_big K L e = large (edge e).
Proof.
rewrite /is_big /= /value_of; case: (large _); last exact: one_is_small.
by rewrite (ler_pdivr_mulr _ _ l0) (ler_pmulr _ n0); case/andP: ratio.
Qed.

Lemma small_edges_worth v : v = n \/ v = m -> sum (small_edges v) (utility L) = n%:R.
Proof.
rewrite sum_where (sum_star who v (fun w => if ~~ large w then value_of w else 0)) => vs.
by rewrite !sum_cat !sum_map /value_of; fields; rewrite !sum_one !sum_same; cbn [negb]; cases; arithmetic.
Qed.

Lemma weightE e : (e < size table)%N -> lp_weight L e = weight (edge e).
Proof.
move=> inside; rewrite /lp_weight sum_cat sum_map sum_where; cbn [bundle portion sum foldr].
rewrite (@eq_sum _ _ _ (fun i => if i == e then if large (edge i) then weight (edge i) else 0 else 0)); last first.
  by move=> i _; rewrite inE (eq_sym e); case: (large _); case: (i == e).
rewrite sum_one inside !(mem_filter (fun e => ~~ large (edge e))) !mem_star inside !andbT; cbn [comp leq andb].
apply/eqP; move: e inside; apply: (@each_edge (fun w => (if large w then weight w else 0) +
  ((if ~~ large w && (who w == n) then rare else 0) + ((if ~~ large w && (who w == m) then 1 else 0) + 0)) ==
  weight w)).
by by_blocks => ?; cases; arithmetic.
Qed.

Definition big_part w := if large w then weight w else 0.

Lemma big_sum node v :
  sum (star (size table) node v) (big_weight K L) = sum (star (size table) node v) (fun e => big_part (edge e)).
Proof. by apply: eq_sum => e; rewrite mem_star /big_weight bigE => /andP[_ /weightE ->]. Qed.

Lemma matched_person v :
  sum (of_person L v) (fun e => big_part (edge e)) = if v == n then 1 - rare else if (v < m)%N then 1 else 0.
Proof. by add_up; rewrite /big_part; fields; cases; arithmetic. Qed.

Lemma matched_good j : (j <= n)%N -> sum (of_good L j) (big_weight K L) = if j == n then 1 else 1 - rare.
Proof. by move=> jn; rewrite big_sum; add_up; rewrite /big_part; fields; cases; arithmetic. Qed.

Lemma pairs_differ : uniq [seq (who w, what w) | w <- table].
Proof.
rewrite !map_cat -!map_comp !cat_uniq !has_cat.
repeat match goal with
  | |- is_true (_ && _) => apply/andP; split
  | |- is_true (~~ (_ || _)) => apply/norP; split
  | |- is_true (uniq _) => by rewrite map_inj_uniq ?iota_uniq // => i j []
  end.
all: by apply/hasPn => _ /mapP[i + ->]; rewrite mem_iota => ?; apply/mapP => -[j]; rewrite mem_iota => ? []; lia.
Qed.

Lemma bundle_valid v share : v = n \/ v = m -> valid K L (Configuration v (small_edges v) share).
Proof.
move=> vs; apply/and3P; cbn [bundle owner]; split; first exact/filter_uniq/filter_uniq/iota_uniq.
  by apply/allP => e; rewrite mem_filter mem_star => /and3P[_ -> ->].
have /negPf -> : ~~ has (is_big K L) (small_edges v) by apply/hasPn => e; rewrite mem_filter bigE => /andP[].
by rewrite (small_edges_worth vs).
Qed.

Lemma witness_solves : solves_lp K L.
Proof.
apply/and5P; split.
- apply/allP => e; rewrite mem_iota => /andP[_ inside]; apply/andP; split.
    by move: e inside; apply: (@each_edge (fun w => who w < m.+1)%N); by_blocks; lia.
  by rewrite /= /value_of; case: ifP => _; [apply: ler0n|apply: ler01].
- by move: pairs_differ; rewrite -{1}(mkseq_nth (Wish 0 0 false 0 false) table) -map_comp.
- rewrite all_cat all_map; apply/andP; split; last first.
    by cbn [all portion]; rewrite !bundle_valid ?rare0 ?ler01; auto.
  apply/allP => e; rewrite mem_filter mem_iota => /and3P[big _ inside]; apply/andP; split.
    by rewrite /valid; cbn [bundle owner all has]; rewrite bigE big inside eqxx.
  by move: e {big} inside; apply: (@each_edge (fun w => 0 <= weight w)); by_blocks => ?; cases; arithmetic.
- apply/allP => v; rewrite mem_iota; cbn [persons] => inside.
  rewrite sum_where sum_cat sum_map; cbn [owner portion sum foldr]; rewrite -sum_where filter_swap sum_where.
  by rewrite matched_person; cases; arithmetic.
apply/allP => e _; move: (good L e) => j.
rewrite (@eq_sum _ _ _ (fun e => weight (edge e))); last by move=> g; rewrite mem_star => /andP[_ /weightE].
by add_up; cases; arithmetic.
Qed.

Lemma witness_reaches : exists Y, is_allocation L Y && all_have K L n%:R Y.
Proof.
pose chosen w : Q := if best w then 1 else 0; exists (fun e => chosen (edge e)); apply/andP; split; apply/allP.
  move=> e _; apply/andP; split; first by rewrite /chosen; case: ifP; rewrite eqxx ?orbT.
  by move: (good L e) => j; add_up; rewrite /chosen; fields; cases; arithmetic.
move=> v; rewrite mem_iota; cbn [persons] => inside.
rewrite /worth /dot (sum_star who v (fun w => value_of w * chosen w)) !sum_cat !sum_map /value_of /chosen; fields.
by rewrite !sum_one !sum_same; cases; arithmetic.
Qed.

Lemma no_greater_target V bundles : n%:R < V ->
  ~~ solves_lp (Constants m.+1 V lambda eps psi) (Solution (wishes L) (person L) (good L) (utility L) bundles).
Proof.
set K' := Constants _ _ _ _ _; set L' := Solution _ _ _ _ _ => greater; apply/negP => lp.
have small e : e \in of_person L' m -> ~~ large (edge e).
  rewrite mem_star andbC => /andP[inside]; apply/implyP; move: e inside.
  by apply: (@each_edge (fun w => (who w == m) ==> ~~ large w)); by_blocks; lia.
have free : free_share K' L' m = 1.
  rewrite /free_share sum_eq0 ?subr0 // => e /small /negPf little.
  by rewrite /big_weight /is_big /= /value_of little (one_is_small (ltW greater)).
suff : V <= n%:R by rewrite leNgt greater.
have := small_worth lp (ltnSn m); rewrite free mulr1 => /le_trans; apply.
rewrite -(small_edges_worth (or_intror erefl)) sum_where; apply: sum_le => e mine.
have /negPf little := small e mine; rewrite little /= /value_of little mul1r -free.
by case/at_person: mine => <-; apply: small_below_free.
Qed.

Lemma witness_after_step_1 : after_step_1 K L.
Proof.
split; [exact: witness_solves| |exact: witness_reaches|exact: no_greater_target].
by apply/allP => e _; rewrite /= /value_of; case: ifP => _; [apply: whole_nat|apply: whole1].
Qed.

Lemma bundle_discarded : all (fun e => step_a K L e == 0) (of_person L n).
Proof.
apply/allP => e; rewrite mem_star => /andP[mine inside].
have [big|small] := boolP (large (edge e)); first by rewrite step_a_big ?bigE.
have bundled : (what (edge e) < n)%N.
  move: small; apply/implyP; move: mine; apply/implyP; move: e inside.
  by apply: (@each_edge (fun w => (who w == n) ==> ~~ large w ==> (what w < n)%N)); by_blocks; lia.
rewrite /step_a /discarded (matched_good (ltnW bundled)) (ltn_eqF bundled) ler_add2l ler_opp2.
by rewrite -[rare]mul1r (ler_pdivr_mulr _ _ n0) discarding.
Qed.

Variable t : tree.
Hypothesis rt : rounding (step_2 K L) t.
Let run : runs K L t. Proof. by apply/and3P; split; [exact: range|exact: witness_solves|exact: rt]. Qed.
Notation degree := (degree (size table) (end_of L)).

Lemma often_unmatched : chance (big_weight K L) t (fun X => ~~ served L X n) = 1 / n%:R.
Proof.
rewrite [LHS](unmatched_chance run false n) /Bipartite.Statements.degree big_sum matched_person eqxx.
by rewrite opprB addrC subrK div1r.
Qed.

Lemma one_good_left : always (big_weight K L) t (fun X => worth L n (unmatched_goods L X) <= 1).
Proof.
apply/all_In => -[p X] leaf; cbn [snd].
have binary side v : (degree side v X == 0) || (degree side v X == 1) := degree_binary run side v leaf.
have full side v : degree side v (big_weight K L) = 1 -> degree side v X = 1.
  have /all_In /(_ _ leaf) /[swap] -> := P2_proof rt side v.
  by rewrite /rounds (floor_id whole1) (ceil_id whole1) orbb => /eqP.
have positive e : (e < size table)%N -> 0 <= X e.
  move=> inside; have /all_In /(_ _ leaf) := (P1_proof rt inside).1; cbn [snd].
  have := le_floor whole0 (big_nonneg witness_solves e); have := ceil_ge (big_weight K L e).
  by have := big_nonneg witness_solves e; rewrite /rounds; clear; qlra.
have unmatched j : (~~ taken L X j)%:R = 1 - degree true j X.
  by rewrite /taken -/(degree true j X); case/orP: (binary true j) => /eqP ->; apply/eqP.
have enough : n%:R <= sum (iota 0 n) (degree true ^~ X) + degree true m X.
  have -> : n%:R = sum (iota 0 n) (degree false ^~ X).
    rewrite (@eq_sum _ _ _ (fun=> 1)) ?sum_constant ?size_iota ?mulr1 // => v; rewrite mem_iota => inside.
    by apply: full; rewrite /Bipartite.Statements.degree big_sum matched_person; cases.
  rewrite !sum_stars [degree _ _ _]sum_where -sum_plus; apply: sum_le => e; rewrite mem_iota => /andP[_ inside].
  have : (who (edge e) < n)%N ==> (what (edge e) < n)%N || (what (edge e) == m).
    move: e inside; apply: (@each_edge (fun w => (who w < n)%N ==> (what w < n)%N || (what w == m))).
    by by_blocks; lia.
  by move: (positive e inside); cbn [end_of person good witness comp] => X0 ?; cases; move: X0; clear; qlra.
have own : degree true n X = 1 by apply: full; rewrite [LHS](matched_good (leqnn n)) eqxx.
rewrite /worth /dot /unmatched_goods; under eq_sum do rewrite unmatched.
rewrite (sum_star who n (fun w => value_of w * (1 - degree true (what w) X))) !sum_cat !sum_map /value_of; fields.
rewrite !sum_one eqxx own; have /negPf -> : m != n by lia.
rewrite (@eq_sum _ (iota 0 n) _ (fun j => 1 + - 1 * degree true j X)); last by move=> j _; rewrite mul1r mulN1r.
rewrite sum_plus sum_times !sum_constant !size_iota.
by cases; move: (n%:R) (sum _ _) (degree true m X) enough (binary true m); clear; qlra.
Qed.
End Witness.

Lemma crowded_bundle_proof : crowded_bundle.
Proof.
case=> [|m] n; rewrite addnS // ltnS => room; exists (witness n m), n; split; first by lia.
move=> lambda eps psi K range ratio discarding.
split; [exact: witness_after_step_1|exact: bundle_discarded|move=> t rt].
by split; [apply: often_unmatched|apply: one_good_left].
Qed.
