(* The cost of Sched-Outlier, its search for a guess, and Theorem 3.1. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Rounding.
From ExactRound.Outliers Require Import Statements OutlierWalk OutlierVertex OutlierFinish.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Notation descending := (fun a b : Q => b <= a).

Lemma sum_first_ge0 r s : all (>= 0) s -> 0 <= sum_first r s.
Proof. by elim: s r => //= a s IH r /andP[a0 /IH rest]; case: ifP => // _; apply: addr_ge0. Qed.

(* No ceil(r) members add up to more than the greatest ceil(r). *)
Lemma le_sum_first r s t : sorted descending s -> all (>= 0) s -> subseq t s -> (size t)%:R < r + 1 ->
  sum t id <= sum_first r s.
Proof.
elim: s r t => [|a s IH] r [|c t] // order signs sub few; first exact: sum_first_ge0.
have [ca rest] : c <= a /\ subseq t s.
  move: sub => /=; case: eqP => [-> //|_ sub]; split; last exact: subseq_trans (subseq_cons t c) sub.
  by apply: (allP (order_path_min ge_trans order)); apply: (mem_subseq sub); apply: mem_head.
move: few; rewrite /= mulrSr ltr_add2r => few; rewrite (le_lt_trans (ler0n _ _) few) ler_add //.
by apply: IH; rewrite ?subrK ?(path_sorted order) //; case/andP: signs.
Qed.

Lemma sum_first_le r s k m : 0 <= m -> all (<= m) s -> whole k -> 0 <= k -> r <= k -> sum_first r s <= k * m.
Proof.
move=> m0; elim: s r k => [|a s IH] r k /=; first by move=> _ _ k0 _; apply: mulr_ge0.
case/andP => am /IH {}IH wk k0 rk; case: ifP => [r0|_]; last exact: mulr_ge0.
have := IH (r - 1) (k - 1) (wholeB wk whole1); move: am r0 rk (whole_gap whole0 wk); rewrite /= -/(a <= m).
by move: (sum_first _ _); clear; qlra.
Qed.

Lemma mean_below W b x t f g extra : legal W b x t -> always x t (fun X => f X <= g X + extra) ->
  mean x t f <= mean x t g + extra.
Proof.
case/total_probability_proof => + total; rewrite -[extra in _ -> _ -> _ <= _ + extra]mul1r -total /always /mean.
elim: (outcomes x t) {total} => [|o s IH] /=; first by rewrite mul0r addr0.
case/andP => /ltW p0 /IH {}IH /andP[/(ler_wpmul2l p0) first /IH rest].
by rewrite mulrDl addrACA -mulrDr ler_add.
Qed.

Section Cost.
Variable M : market.
Hypothesis formed : well_formed M.
Notation edges := (iota 0 (edge_count M)).
Notation job := (job_of M).
Notation eps := (epsilon M).
Let threshold := eps * eps / (1 + eps) * budget M.

Lemma eps_gt0 : 0 < eps. Proof. by case: (well_formedP formed). Qed.

Lemma placed_cost x z F : fractional_schedule M x -> stops_at M x z -> perm_eq F (floating edges z) ->
  sum (placed M F) (price M) <= most_added M x.
Proof.
move=> fits stop order; have last := last_reordered order (stops_last eps_gt0 fits stop); set P := placed M _.
pose dearest j := greatest (edges_at job (floating edges x) j) (price M).
have was e : e \in P -> e \in floating edges x.
  case: stop => b /(reachable_follows (outlier_graph M x)) /floating_follows xz _ /(placed_sub formed last).
  by rewrite (perm_mem order) xz mem_floating => /andP[].
pose jobs := [seq j <- nodes edges job | j \in map job P].
have same : perm_eq jobs (map job P).
  apply: uniq_perm; rewrite ?filter_uniq ?undup_uniq ?(placed_once formed last) // => j; rewrite mem_filter andb_idr //.
  by case/mapP => e /was /open_sub ve ->; apply/nodesP; exists e.
apply: le_trans (@le_sum_first _ _ (sort descending (map dearest jobs)) _ _ _ _).
- rewrite [leRHS]sumE (perm_big _ (permEl (perm_sort _ _))) big_map (perm_big _ same) big_map -sumE.
  by apply: sum_le => e /was open; apply: le_greatest; rewrite mem_filter eqxx.
- by apply: sort_sorted => a c; apply: le_total.
- by rewrite all_sort all_map; apply/allP => j _; apply: greatest_ge0.
- by apply: subseq_sort; [move=> a c; apply: le_total|apply: ge_trans|apply/map_subseq/filter_subseq].
by rewrite size_sort size_map (perm_size same) size_map (placed_few formed last).
Qed.

Lemma paid_bound x t seeded : fractional_schedule M x -> whole_walk M x t ->
  paid M seeded x t <= total_cost M x + most_added M x.
Proof.
move=> fits wt; have /andP[/andP[_ lt] _] := wt; have [average leaf cheaper] := lemma_2_6_proof (price M) lt.
have adds z : stops_at M x z -> total_cost M (finish M z) <= total_cost M z + most_added M x.
  move=> stop; apply: le_trans (finish_cost formed (stops_last eps_gt0 fits stop)) _.
  by rewrite ler_add2l (placed_cost fits stop).
case: seeded => /=; last by apply: le_trans (adds _ (leaf_stops wt leaf)) _; rewrite ler_add2r.
by rewrite -[total_cost M x]average; apply: mean_below lt (always_stops wt adds).
Qed.

Lemma most_added_bound x : most_added M x <= ceil (1 / eps) * greatest (floating edges x) (price M).
Proof.
apply: sum_first_le; rewrite ?greatest_ge0 ?whole_ceil ?ceil_ge //.
  rewrite all_sort all_map; apply/allP => j _; apply: greatest_le (greatest_ge0 _ _) _ => e.
  by rewrite mem_filter => /andP[_]; apply: le_greatest.
by apply: le_trans (ceil_ge _); rewrite divr_ge0 // ltW // eps_gt0.
Qed.

Lemma accepted_paid x t seeded : fractional_schedule M x -> whole_walk M x t ->
  accepted M seeded x t -> paid M seeded x t <= (1 + eps) * budget M.
Proof. by move=> fits wt; case: seeded => //; apply/le_trans/paid_bound. Qed.

Lemma terms_ge0 x e : fractional_schedule M x -> e \in edges -> 0 <= price M e * x e.
Proof.
have [_ _ _ prices _] := well_formedP formed => fits ve.
by case/andP: (in_unit fits ve) => + _; apply/mulr_ge0/prices.
Qed.

Lemma threshold_ge0 x : fractional_schedule M x -> total_cost M x <= budget M -> 0 <= threshold.
Proof.
move=> fits /(le_trans (sum_ge0 (fun e => terms_ge0 fits))) C0; have e0 := ltW eps_gt0.
by rewrite mulr_ge0 // divr_ge0 ?mulr_ge0 ?addr_ge0.
Qed.

Lemma cheap_accepted x t seeded : fractional_schedule M x -> whole_walk M x t -> total_cost M x <= budget M ->
  ~~ has (expensive M) (floating edges x) -> accepted M seeded x t.
Proof.
move=> fits wt within /hasPn cheap; have e0 := eps_gt0.
suff sure : accepted M true x t by case: seeded => //; apply: le_trans (paid_bound _ fits wt) sure.
rewrite /accepted mulrDl mul1r ler_add //; apply: le_trans (most_added_bound x) _.
have -> : eps * budget M = (1 / eps + 1) * threshold.
  rewrite /threshold !mulrA [(_ + 1) * eps]mulrDl divfK ?lt0r_neq0 // mul1r [_ * eps]mulrC mulfK //.
  by rewrite lt0r_neq0 // addr_gt0.
apply: ler_pmul; rewrite ?greatest_ge0 ?(ltW (ceil_lt _)) //.
  by apply: le_trans (ceil_ge _); rewrite divr_ge0 // ltW.
by apply: greatest_le (threshold_ge0 fits within) _ => e /cheap; rewrite leNgt.
Qed.

(** The search *)

Lemma lp_out_cons e (v : bool) g x : lp_out M ((e, v) :: g) x = (x e == v%:R) && lp_out M g x.
Proof. by rewrite /lp_out /=; case: (x e == _); rewrite ?andbF. Qed.

Lemma branch_answered g : exists2 s, branchings s = 0%N & searched M g s.
Proof.
suff [none|[x]] : ~~ has (lp_out M g) (zeros_and_ones M) \/ exists x, searched M g (Solved x).
- by exists Infeasible.
- by exists (Solved x).
rewrite /=; elim: (zeros_and_ones M) => [|y s IH] /=; first by left.
case: ifP => //= ok; right; case: IH => [|[x /andP[okx best]]].
  by rewrite has_count -size_filter; case: (filter _ s) => // _; exists y; rewrite ok lexx.
case/orP: (le_total (horizon M x) (horizon M y)) => order; first by exists x; rewrite okx order.
by exists y; rewrite ok lexx; apply: sub_all best => z; apply: le_trans.
Qed.

(* Only the edges [free] can still float, and the edges [ones] leave room for fewer than k more expensive ones. *)
Lemma few_branchings s g free ones k : searched M g s -> uniq ones -> {subset ones <= edges} ->
  (forall x, lp_out M g x -> {subset floating edges x <= free} /\ {in ones, forall e, x e = 1}) ->
  (0 <= threshold -> budget M <= sum ones (price M) + k%:R * threshold) -> (branchings s < (size free).+1 ^ k)%N.
Proof.
elim: s g free ones k => [| |x e l IHl r IHr] /=; try by move=> *; rewrite expn_gt0.
move=> g free ones k /and5P[ok open dear sl sr] uo sub fixed room; have [/(_ e open) fe ones1] := fixed x ok.
have /and4P[fits within _ _] := ok; have {}room := room (threshold_ge0 fits within).
move: (open); rewrite mem_floating => /andP[fx ve]; have [/andP[x0 _] _ _] := unit_floating (in_unit fits ve) fx.
have new : e \notin ones by apply: contra fx => /ones1 ->.
have spent : price M e * x e + sum ones (price M) <= total_cost M x.
  rewrite (@eq_sum _ _ _ (fun f => price M f * x f)) => [|f /ones1 ->]; last by rewrite mulr1.
  rewrite -[leLHS]/(dot (e :: ones) _ _) /dot (@sum_perm _ (filter (mem (e :: ones)) edges)).
    rewrite [leRHS]sumE (bigID (mem (e :: ones))) sumE big_filter ler_addl big_seq_cond.
    by apply: sumr_ge0 => f /andP[/(terms_ge0 fits)].
  apply: uniq_perm; rewrite ?filter_uniq ?iota_uniq //= ?new // => f; rewrite mem_filter andb_idr //.
  by case/predU1P => [->|/sub].
have {}dear : threshold < price M e by [].
case: k room => [|k] room.
  by move: room spent within dear x0 (threshold_ge0 fits within); move: (threshold) (sum _ _); clear; qnra.
have still (v : bool) y : lp_out M ((e, v) :: g) y ->
    {subset floating edges y <= rem e free} /\ {in ones, forall f, y f = 1}.
  rewrite lp_out_cons => /andP[/eqP ye /fixed[fy oy]]; split=> // f Ff.
  have := fy f Ff; rewrite (perm_mem (perm_to_rem fe)) => /predU1P[same|//].
  by move: Ff; rewrite same mem_floating ye whole_nat.
have zero := IHl _ _ _ k.+1 sl uo sub (still false) (fun=> room).
have one : (branchings r < (size (rem e free)).+1 ^ k)%N.
  apply: (IHr _ _ (e :: ones) _ sr) => [|f /predU1P[->|/sub]|y oky|_] //=; first by rewrite new.
    have [? oy] := still true y oky; split=> // f /predU1P[->|/oy] //.
    by move: oky; rewrite lp_out_cons => /andP[/eqP].
  by move: room dear; rewrite mulrSr; move: (threshold) (sum _ _) k%:R; clear; qlra.
rewrite (perm_size (perm_to_rem fe)) /=; move: (size _) zero one => n; rewrite !expnS.
have : (n.+1 ^ k <= n.+2 ^ k)%N by case: (k) => // j; rewrite leq_exp2r.
by move: (n.+1 ^ k)%N (n.+2 ^ k)%N; clear; nia.
Qed.

Lemma waiting_feasible g s x : searched M g s -> List.In x (waiting s) -> lp_out M [::] x.
Proof.
elim: s g => [|y|y e l IHl r IHr] g //=; last by case/and5P => _ _ _ /IHl ? /IHr ? /List.in_app_iff[].
by case/andP => /and4P[fits cost profit _] _ [<-|] //; apply/and4P.
Qed.

(* Each point of zeros and ones lies in the branch of some leaf. *)
Lemma waiting_covers g s Y : searched M g s -> List.In Y (zeros_and_ones M) -> lp_out M g Y ->
  {in edges, forall e, (Y e == 0) || (Y e == 1)} -> has (fun x => horizon M x <= horizon M Y) (waiting s).
Proof.
move=> + listed + bits; elim: s g => [|x|x e l IHl r IHr] g /=.
- by rewrite -all_predC => /all_In /(_ Y listed) /negPf ->.
- by rewrite all_filter orbF => /andP[_ /all_In /(_ Y listed) /implyP].
case/and5P => _ /open_sub /bits /orP value _ /IHl zero /IHr one ok; rewrite has_cat.
by case: value => Ye; [rewrite zero|rewrite one ?orbT]; rewrite // lp_out_cons Ye.
Qed.

Lemma schedule_bits X e : is_schedule M X -> e \in edges -> (X e == 0) || (X e == 1).
Proof.
case/andP => fits /nilP none ve; have := mem_floating edges X e; rewrite none ve andbT => /esym/negbFE wX.
by move: (in_unit fits ve) (whole_gap whole0 wX); clear; qlra.
Qed.

Lemma schedule_listed X : is_schedule M X -> exists2 Y, List.In Y (zeros_and_ones M) & {in edges, Y =1 X}.
Proof.
move=> sX; exists (nth 0 (mkseq X (edge_count M))) => [|e]; last by rewrite mem_iota => /= en; rewrite nth_mkseq.
apply/List.in_map/In_mem; have : all (mem [:: 0; 1]) (mkseq X (edge_count M)).
  by rewrite all_map; apply/allP => e /(schedule_bits sX); rewrite /= !inE.
rewrite -{3}(size_mkseq X (edge_count M)); elim: (mkseq _ _) => // v s IH /andP[bit /IH rest].
by rewrite [size _]/= iterS; apply: allpairs_f.
Qed.

Lemma bound_below_best s best : searched M [::] s -> is_schedule M best -> lp_out M [::] best ->
  has (fun x => horizon M x <= makespan M best) (waiting s).
Proof.
move=> done sb ok; have [Y listed same] := schedule_listed sb; have [_ _ times _ _] := well_formedP formed.
have dots S c : dot (filter S edges) c Y = dot (filter S edges) c best.
  by apply: eq_sum => e; rewrite mem_filter => /andP[_ /same ->].
have totals c : dot edges c Y = dot edges c best by rewrite -(filter_predT edges) dots.
have /(waiting_covers done listed) found : lp_out M [::] Y.
  rewrite /lp_out /total_cost /total_profit !totals (_ : fractional_schedule M Y = fractional_schedule M best) //.
  by apply: eq_in_all => e /same ->; rewrite /runs -!dot_ones dots.
apply: sub_has (found _) => [x /le_trans|e ve]; last by rewrite same // schedule_bits.
apply; rewrite le_maxl; apply/andP; split; apply: greatest_le (greatest_ge0 _ _) _ => e.
  by rewrite /load dots; apply: load_le_makespan.
rewrite mem_filter => /andP[+ ve]; rewrite same //; case/orP: (schedule_bits sb ve) => [-> //|/eqP one _].
apply: le_trans (load_le_makespan best ve); rewrite -[leLHS]mulr1 -one.
apply: (@member_le_sum _ (fun f => duration M f * best f)) => [f|]; rewrite mem_filter ?eqxx // => /andP[_ vf].
by case/andP: (in_unit (andP sb).1 vf) => + _; apply/mulr_ge0/times.
Qed.
End Cost.

Lemma last_iteration_cost_proof : last_iteration_cost.
Proof. by move=> M x t seeded formed fits wt; split; [apply: paid_bound|apply: most_added_bound]. Qed.

Lemma lemma_3_7_proof : lemma_3_7.
Proof.
move=> M x t seeded formed fits wt within /(cheap_accepted formed seeded fits wt within) ok.
by split=> //; apply: accepted_paid.
Qed.

Lemma guessing_ends_proof : guessing_ends.
Proof.
move=> M formed; split=> [|s k done many]; first exact: branch_answered.
rewrite -[edge_count M](size_iota 0); apply: (few_branchings formed (ones := [::]) done) => // [x _|t0].
  by split=> //; apply: open_sub.
have e0 := eps_gt0 formed; rewrite add0r; apply: le_trans (ler_wpmul2r t0 many).
by rewrite -invf_div mulKf // lt0r_neq0 // divr_gt0 ?mulr_gt0 ?addr_gt0.
Qed.

Lemma theorem_3_1_proof : theorem_3_1.
Proof.
move=> M s best formed done sb cheap rich.
have /(bound_below_best formed done sb) found : lp_out M [::] best by rewrite /lp_out cheap rich (andP sb).1.
split=> [|x t seeded /(waiting_feasible done) /and4P[fits within earns _] least wt]; first by case: (waiting s) found.
case: ifPn => [ok|]; last by apply: contraNT; apply: cheap_accepted.
split; [|exact: accepted_paid|].
  by case/List.existsb_exists: found => y [sy]; apply: le_trans; move/all_In: least; apply.
apply: always_stops wt _ => z stop /=; have [-> more _ ->] := lemma_3_6_proof formed fits stop.
by rewrite (le_trans earns more).
Qed.
