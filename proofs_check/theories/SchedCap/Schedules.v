(* Theorems 2.2, 2.3, 3.3 and 4.2 from Lemmas 2.4 to 2.7 and weak duality; and Corollary 4.3. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Rounding Loads.
From ExactRound.Bipartite Require Import Statements Bipartite.
From ExactRound.SchedCap Require Import Statements StatementsSchedules SchedCap Relaxations.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma rounds_within lim a A : integral lim -> within lim a -> rounds a A -> within lim A.
Proof.
move=> ends /andP[lo hi] rounded; have /andP[above below] : close a A.
  by have := le_trans (floor_le a) (ceil_ge a); rewrite /close; case/orP: rounded => /eqP -> ->; rewrite lexx.
apply/andP; split.
  case E: lim.1 lo => [l|] //= /le_floor lo; apply: le_trans above; apply/lo/ends.
  by rewrite /tight E eqxx.
case E: lim.2 hi => [u|] //= /ceil_le hi; apply: le_trans below _; apply/hi/ends.
by rewrite /tight E eqxx orbT.
Qed.

Lemma rounds_unit a A : 0 <= a <= 1 -> rounds a A -> (A == 0) || (A == 1).
Proof.
move=> unit rounded; have wA : whole A by case/orP: rounded => /eqP ->; rewrite ?whole_floor ?whole_ceil.
have := @rounds_within _ a A (@between_integral (Some 0%N) (Some 1%N)) unit rounded.
by rewrite /within /=; move: (whole_gap whole0 wA); clear; qlra.
Qed.

Lemma always_leaves x t (P : vector -> bool) : always x t P <-> forall X, List.In X (map snd (outcomes x t)) -> P X.
Proof. by rewrite -all_In all_map. Qed.

Lemma rounding_legal W t : rounding W t -> legal W (first_bounds W) (origin W) t.
Proof. by case/andP => /andP[]. Qed.

Lemma dot_mean (L : seq (Q * vector)) s c :
  dot s c (fun e => sum L (fun o => o.1 * o.2 e)) = sum L (fun o => o.1 * dot s c o.2).
Proof.
rewrite /dot !sumE; under eq_bigr do rewrite sumE mulr_sumr.
by rewrite exchange_big; apply: eq_bigr => o _; rewrite sumE mulr_sumr; apply: eq_bigr => e _; rewrite mulrCA.
Qed.

(* The change in a load is at most M, and less if M is positive, when M bounds the times of the fractional edges. *)
Lemma below_bound s p x change M : 0 <= M -> (forall e, e \in floating s x -> p e <= M) ->
  below_largest s p x change -> change <= M /\ (0 < M -> change < M).
Proof.
move=> M0 above; have : foldr Num.max 0 (map p (floating s x)) <= M by rewrite largest_le M0 all_map; apply/allP.
by rewrite /below_largest; move: (foldr _ _ _) M0 => L; clear; case: ifP => _; qlra.
Qed.

Section Relaxation.
Variable R : relaxation.
Hypothesis wf : well_formed R.
Notation edges := (iota 0 (pairs R)).
Notation x := (share R).

Lemma edge_facts e : e \in edges -> [/\ (machine R e < machines R)%N, (job R e < jobs R)%N & 0 <= time R e].
Proof. by move/(allP wf)/and3P. Qed.

Lemma binary_unit X e : binary R X -> e \in edges -> 0 <= X e <= 1.
Proof. by move=> /allP two /two /orP[]/eqP ->. Qed.

Lemma longest_bound i : 0 <= longest_job R i /\ forall e, e \in floating (on_machine R i) x -> time R e <= longest_job R i.
Proof.
have [? above] := largest_bound (map (time R) (on_machine R i)); split=> // e.
by rewrite mem_floating => /andP[_ ?]; apply/above/map_f.
Qed.

(* A schedule uses no edge that is longer than its makespan. *)
Lemma used_edge X M e : binary R X -> makespan R X <= M -> e \in edges -> X e != 0 -> time R e <= M.
Proof.
move=> two /makespanP[_ loads] ve; have [/loads + _ _] := edge_facts ve.
case/orP: (allP two e ve) => [-> //|/eqP one + _]; apply: le_trans.
rewrite /load /dot sumE (big_rem e) /= ?one ?mulr1 ?ler_addl; last by rewrite mem_filter eqxx.
rewrite big_seq sumr_ge0 // => f /mem_rem /SchedCap.on_edges vf.
by case: (edge_facts vf) => _ _ ?; case/andP: (binary_unit two vf) => ? _; apply: mulr_ge0.
Qed.

Hypothesis start : degrees_hold R x.

Lemma shares_in_range : in_range (pairs R) (time R) x.
Proof. by case/and3P: start => /allP unit _ _; apply/allP => e ve; rewrite unit //; case: (edge_facts ve). Qed.

Lemma count_at i : (i < machines R)%N -> within (between (minimum R i) (capacity R i)) (sum (on_machine R i) x).
Proof. by case/and3P: start => _ _ /allP counts im; rewrite counts ?mem_iota. Qed.

Lemma start_feasible modified : feasible (sched_cap modified R) (first_bounds _) x.
Proof.
apply/feasibleP; split=> [e _|r]; first exact: close_refl.
case/List.in_app_iff => [|/List.in_app_iff[]] /List.in_map_iff[e [<- /In_mem ve]].
- by rewrite [_ e]/= value_assign; apply: close_refl.
- by rewrite /within /= lexx.
by rewrite [_ e]/= value_capacity; apply: count_at; case: (edge_facts ve).
Qed.

Lemma some_rounding modified : exists t, rounding (sched_cap modified R) t.
Proof. exact: (sched_ends (start_feasible modified)).1. Qed.

Section Leaf.
Variables (modified : bool) (t : tree) (X : vector).
Hypotheses (rt : rounding (sched_cap modified R) t) (leaf : List.In X (map snd (outcomes x t))).
Let at_leaf P (sure : always x t P) := (always_leaves x t P).1 sure X leaf.

Lemma leaf_binary : binary R X.
Proof.
have /allP rounded := at_leaf (job_degrees_proof rt).1; case/and3P: start => /allP unit _ _.
by apply/allP => e ve; apply: rounds_unit (unit e ve) (rounded e ve).
Qed.

Lemma leaf_job j : rounds (sum (of_job R j) x) (sum (of_job R j) X).
Proof. exact: at_leaf ((job_degrees_proof rt).2 j). Qed.

Lemma leaf_machine i : (i < machines R)%N ->
  [/\ within (promised modified R i) (sum (on_machine R i) X),
      below_largest (on_machine R i) (time R) x (load R i X - load R i x)
    & modified -> below_largest (on_machine R i) (time R) x (- (load R i X - load R i x))].
Proof.
move/count_at/andP => [least _]; have := @machine_ends modified R i shares_in_range t rt.
have -> : within (between (if modified then minimum R i else None) None) (sum (on_machine R i) x).
  by case: (modified); rewrite // /within least.
by move=> /(_ isT) sure; case/and3P: (at_leaf sure) => ? ? /implyP.
Qed.

Lemma leaf_degrees : (forall j, integral (required R j)) -> (~~ modified -> forall i, minimum R i = None) ->
  degrees_hold R X.
Proof.
move=> ends no_least; apply/and3P; split; apply/allP.
- by move=> e; apply: binary_unit leaf_binary.
- by move=> j vj; apply: rounds_within (ends j) _ (leaf_job j); case/and3P: start => _ /allP ->.
move=> i; rewrite mem_iota => /leaf_machine[+ _ _]; rewrite /promised.
by case: (modified) no_least => // ->.
Qed.

Lemma leaf_makespan T : fits R x T -> makespan R X <= T *+ 2.
Proof.
case/and3P => _ /makespanP[T0 loads] /allP short; apply/makespanP; split=> [|i im]; first exact: mulrn_wge0.
have brief e : e \in floating (on_machine R i) x -> time R e <= T.
  rewrite mem_floating => /andP[fe /SchedCap.on_edges /short /implyP]; apply.
  by apply: contra fe => /eqP ->; apply: whole0.
have [_ /(below_bound T0 brief)[rise _] _] := leaf_machine im.
by rewrite mulr2n; move: rise (loads i im); clear; qlra.
Qed.
End Leaf.
End Relaxation.

(* Theorem 2.2(a), from what each of its walks keeps. *)
Lemma mslc_outcome R l X : mslc R l -> all (fun e => rounds (share R e) (X e)) (iota 0 (pairs R)) ->
  (forall j, rounds (sum (of_job R j) (share R)) (sum (of_job R j) X)) ->
  (forall i, (i < machines R)%N -> machine_bounds true R i X) ->
  [&& binary R X, degrees_hold R X & all (fun i => `|load R i X - load R i (share R)| < l i) (iota 0 (machines R))].
Proof.
case=> wf /and3P[/allP unit /allP degree _] needs long /allP edges js ms.
have two : binary R X by apply/allP => e ve; apply: rounds_unit (unit e ve) (edges e ve).
apply/and3P; split=> //; first (apply/and3P; split); apply/allP.
- by move=> e; apply: binary_unit.
- by move=> j /degree; have [? [? ->]] := needs j => /rounds_within; apply=> //; apply: between_integral.
- by move=> i; rewrite mem_iota => /ms /andP[].
move=> i vi; have /andP[l0 above] := allP long i vi; move: vi; rewrite mem_iota => /ms /and3P[_ rise fall].
have bound e (fe : e \in floating (on_machine R i) (share R)) := le_trans ((longest_bound R i).2 e fe) above.
have strictly change small := (@below_bound _ _ _ change _ (ltW l0) bound small).2 l0.
by rewrite ltr_norml ltr_oppl; apply/andP; split; [apply: strictly fall|apply: strictly rise].
Qed.

Lemma theorem_2_2_proof : theorem_2_2.
Proof.
move=> R l instance; have [wf start _ _] := instance; split=> [|t rt]; first exact: some_rounding.
split; last exact: marginals_proof (rounding_legal rt).
apply/always_leaves => X leaf; apply: mslc_outcome (leaf_job rt leaf) _ => //.
  by move/always_leaves: (job_degrees_proof rt).1; apply.
by move=> i /(leaf_machine wf start rt leaf)[count rise /(_ isT) fall]; apply/and3P.
Qed.

Lemma theorem_2_3_proof : theorem_2_3.
Proof.
move=> R T [wf once no_least no_profit] fit; have /and3P[/and3P[start cheap _] _ _] := fit.
split=> [|t rt X]; first exact: some_rounding.
have [_ leaf no_dearer] := lemma_2_6_proof (price R) (rounding_legal rt).
have short : makespan R X <= T *+ 2 := leaf_makespan wf start rt leaf fit; split=> //.
  rewrite /schedule /satisfies (leaf_binary start rt leaf) (leaf_degrees wf start rt leaf) ?no_profit ?andbT //=.
    by case: (budget R) cheap => // C; apply: le_trans no_dearer.
  by move=> j; rewrite once; apply: (@between_integral (Some 1%N) (Some 1%N)).
move=> y S proof /andP[two sat]; apply: le_trans short _; rewrite ler_pmuln2r //.
apply: (least_time_proof (x' := S) proof); rewrite /fits sat lexx; apply/allP => e ve.
by apply/implyP; apply: used_edge.
Qed.

Section Lottery.
Variable L : seq (Q * vector).
Hypotheses (total : sum L fst = 1) (positive : forall o, List.In o L -> 0 < o.1).
Notation expected f := (sum L (fun o => o.1 * f o.2)).

Lemma expected_le (f g : vector -> Q) : (forall o, List.In o L -> f o.2 <= g o.2) -> expected f <= expected g.
Proof.
elim: (L) positive => //= o s IH pos fg; apply: ler_add; last by apply: IH; auto.
by rewrite ler_pmul2l; auto.
Qed.
Lemma expected_constant (c : Q) : sum L (fun o => o.1 * c) = c.
Proof. by rewrite sumE -mulr_suml -sumE total mul1r. Qed.
Lemma expected_below (f : vector -> Q) c : (forall o, List.In o L -> f o.2 <= c) -> expected f <= c.
Proof. by move/(@expected_le f (fun=> c)); rewrite expected_constant. Qed.
Lemma expected_above (f : vector -> Q) c : (forall o, List.In o L -> c <= f o.2) -> c <= expected f.
Proof. by move/(@expected_le (fun=> c) f); rewrite expected_constant. Qed.
End Lottery.

(* The marginals of a fair lottery fit its worst makespan (erratum E6). *)
Lemma lottery_fits R r L M : lp_fair R r -> fair_lottery R r L M -> fits R (fun e => sum L (fun o => o.1 * o.2 e)) M.
Proof.
case=> wf needs free /and5P[/eqP total /all_In each /allP fair cheap rich].
have {}each o : List.In o L -> [/\ 0 < o.1, binary R o.2, all (fun j => sum (of_job R j) o.2 <= 1) (iota 0 (jobs R))
    & makespan R o.2 <= M] by case: o => p X /each /and4P.
have pos o : List.In o L -> 0 < o.1 by case/each.
have below := expected_below total pos; have above := expected_above total pos.
apply/and3P; split.
- rewrite /satisfies !dot_mean cheap rich !andbT; apply/and3P; split; apply/allP.
  + move=> e ve; rewrite (above (fun X => X e)) ?(below (fun X => X e)) //.
      by move=> o /each[_ /binary_unit /(_ ve) /andP[]].
    by move=> o /each[_ /binary_unit /(_ ve) /andP[]].
  + move=> j vj; rewrite needs -dot_ones dot_mean sumE; under eq_bigr do rewrite dot_ones.
    by rewrite -sumE /within /= fair // below // => o /each[_ _ /allP ->].
  + by move=> i _; case: (free i) => -> ->.
- apply/makespanP; split=> [|i im]; last by rewrite /load dot_mean below // => o /each[_ _ _ /makespanP[_]]; apply.
  by rewrite -(expected_constant total M) (above (fun=> M)) // => o /each[_ _ _ /makespanP[]].
apply/allP => e ve; apply/implyP; apply: contraR => long.
have unused o : List.In o L -> o.2 e = 0.
  by case/each => _ two _ span; apply/eqP; apply: contraNT long; apply: used_edge.
by rewrite eq_le (above (fun X => X e)) ?(below (fun X => X e)) // => o /unused ->.
Qed.

Lemma theorem_3_3_proof : theorem_3_3.
Proof.
move=> R r T fair fit; have [wf needs _] := fair; have /and3P[/and3P[start cheap rich] _ _] := fit.
split=> [|t rt ours]; first exact: some_rounding.
suff ok M : T <= M -> fair_lottery R r ours (M *+ 2).
  by split=> [|y L M proof /(lottery_fits fair) /(least_time_proof proof)]; apply: ok.
move=> TM; have lt := rounding_legal rt; have [/all_In pos total] := total_probability_proof lt.
have linear s c : mean (share R) t (dot s c) = dot s c (share R).
  by apply: (mean_affine _ lt) => d; exists (dot s c d) => *; apply: dot_shift.
have /and3P[_ /allP degree _] := start.
apply/and5P; split; rewrite -?/(mean _ _ _) ?linear //; first exact/eqP.
  apply/all_In => -[p X] inside; have leaf := List.in_map snd _ _ inside.
  rewrite (pos _ inside) (leaf_binary start rt leaf) (le_trans (leaf_makespan wf start rt leaf fit)) ?ler_pmuln2r //.
  rewrite andbT; apply/allP => j /degree; rewrite needs => /andP[_ once].
  exact: (@rounds_within _ _ _ (@between_integral None (Some 1%N)) once (leaf_job rt leaf j)).
apply/allP => j /degree; rewrite needs -/(mean _ _ _) (mean_affine _ lt) => [/andP[] //|d].
by exists (sum (of_job R j) d) => *; apply: sum_shift.
Qed.

Lemma theorem_4_2_proof : theorem_4_2.
Proof.
move=> R T [wf once no_budget no_profit] /andP[/and3P[start _ _] /allP loads].
split=> [|t rt within_one_good]; first exact: some_rounding.
suff ok V : V <= T -> within_one_good V.
  by split=> [|y S V proof V0 /(greatest_utility_proof proof V0)]; apply: ok.
move=> VT; apply/always_leaves => X leaf.
rewrite /schedule /satisfies no_budget no_profit (leaf_binary start rt leaf) (leaf_degrees wf start rt leaf) //=; last first.
  by move=> j; rewrite once; apply: between_integral.
apply/allP => i vi; move: (vi); rewrite mem_iota => /(leaf_machine wf start rt leaf)[_ _ /(_ isT)].
have [l0 bound] := longest_bound R i; case/(below_bound l0 bound) => + _.
by move: VT (loads i vi); clear; qlra.
Qed.

Lemma corollary_4_3_proof : corollary_4_3.
Proof.
move=> n node x t side v rt m unit.
have two : always x t (fun X => (m X == 0) || (m X == 1)).
  by apply: always_sub (P2_proof rt side v) => X; apply: rounds_unit.
split=> //; rewrite /chance (@eq_mean _ _ _ _ m two) => [|X /orP[]/eqP -> //].
by apply: (mean_affine _ (rounding_legal rt)) => d; exists (m d) => *; apply: sum_shift.
Qed.
