(* Theorem 3.3 by the paper's method: the walk to its first vertex, and then dependent rounding (erratum E5). *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Rounding Loads.
From ExactRound.Bipartite Require Import Statements Bipartite.
From ExactRound.Outliers Require Import Statements OutlierWalk OutlierVertex OutlierFinish.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Fair.
Variables (M : market) (x : vector).
Hypotheses (formed : well_formed M) (fits : fractional_schedule M x).
Notation edges := (iota 0 (edge_count M)).
Notation W := (outlier_walk M x).
Notation second := (bipartite (edge_count M) (fun side => if side then job_of M else machine_of M)).
Notation star i := (row_edges M (LoadOf i)).
Implicit Types (b : outlier_row -> bounds) (y z X : vector).

Lemma no_step_3 b y : at_vertex M (step_2 M y b) y = false -> outlier_rules M y b = step_2 M y b.
Proof. by rewrite /outlier_rules => ->. Qed.

Lemma fair_exists b y : reachable W b y -> exists t, fair_steps M x b y t.
Proof.
move: b y; apply: backwards => b y ry; case vertex : (at_vertex M (step_2 M y b) y).
  have [start /(_ start)[[t rounds] _]] := bipartite_rounding_exists_proof (edge_count M)
    (fun side => if side then job_of M else machine_of M) y.
  by move=> _; exists t; case: t rounds => *; rewrite /= vertex.
have := move_exists fits ry; rewrite no_step_3 // vertex => /(_ isT)[d [alpha [beta mv]]].
move=> /(_ _ _ _ mv)[[u up] [w down]].
by exists (Move d alpha beta u w); rewrite /= vertex mv up down.
Qed.

Lemma fair_unbiased t b y : fair_steps M x b y t ->
  all (fun o => 0 < o.1) (outcomes y t) /\ forall f, affine f -> mean y t f = f y.
Proof.
have late s z : rounding (second z) s -> all (fun o => 0 < o.1) (outcomes z s) /\ forall f, affine f -> mean z s f =
  f z.
  by case/andP => /andP[_ lt] _; split=> [|f af]; [apply: (total_probability_proof lt).1|apply: mean_affine lt].
elim: t b y => [|d alpha beta u IHu w IHw] b y; rewrite [fair_steps _ _ _ _ _]/=; case: ifP => _ //; try exact: late.
case/and3P => /move_positive[a0 b0] /IHu[pu up] /IHw[pw down]; have [p0 q0 mix] := odds a0 b0; split=> [|f af].
  by rewrite all_cat !all_map; apply/andP; split; [apply: sub_all pu|apply: sub_all pw] => o; apply: mulr_gt0.
by have [r fr] := af d; rewrite mean_move up // down // !fr.
Qed.

(* Only D1' drops a load: at some earlier point z, with its load still that of x and one floating edge. *)
Definition dropped_late i y := exists z,
  [/\ follows (star i) x z, follows (star i) z y, load M i z = load M i x & (size (floating (star i) z) <= 1)%N].
Definition loads_known b y := forall i, b (LoadOf i) = dropped -> dropped_late i y.

Lemma still_known b y z : reachable W b y -> loads_known b y -> at_vertex M (step_2 M y b) y = false ->
  @step W (outlier_rules M y b) y z -> loads_known (outlier_rules M y b) z.
Proof.
move=> ry known vertex st i; have xy := reachable_follows (outlier_graph M x) ry.
have yz : follows (star i) y z by apply/follows_filter/(step_follows (outlier_graph M x) xy st).
case: (eqVneq (b (LoadOf i)) dropped) => [/known[u [xu uy same few]] _|live].
  by exists u; split=> //; apply: follows_trans yz.
rewrite no_step_3 //=; case: eqP => [one _|_ /eqP]; last by rewrite (negPf live).
by exists y; split; rewrite ?one //; [apply: follows_filter|apply: (live_pinned (r := LoadOf i) ry erefl live).2].
Qed.

Lemma fair_always (P : vector -> bool) t : fair_walk M x t ->
  (forall b z s, reachable W b z -> loads_known b z -> at_vertex M (step_2 M z b) z -> rounding (second z) s ->
     always z s P) -> always x t P.
Proof.
move=> + late; have : loads_known (first_bounds W) x by [].
have := Start W; rewrite /fair_walk; move: (first_bounds W) => b; rewrite [origin W]/=.
elim: t b {2 3 5 6}x => [|d alpha beta u IHu w IHw] b y ry known; rewrite [fair_steps _ _ _ _ _]/=.
  by case: ifP => // vertex; apply: late vertex.
case: ifP => vertex; first exact: late vertex.
rewrite -no_step_3 // => /and3P[mv up down].
have child s : s = alpha \/ s = - beta ->
    reachable W (outlier_rules M y b) (shift y s d) /\ loads_known (outlier_rules M y b) (shift y s d).
  move=> side; have st : @step W (outlier_rules M y b) y (shift y s d) by exists d, alpha, beta, s.
  by split; [apply: reachable_step ry st|apply: still_known].
have [ru ku] := child _ (or_introl erefl); have [rw kw] := child _ (or_intror erefl).
by rewrite always_move (IHu _ _ ru ku up) (IHw _ _ rw kw down).
Qed.

Lemma rounds_close a c : rounds a c -> close a c /\ whole c.
Proof.
have order : floor a <= ceil a := le_trans (floor_le a) (ceil_ge a).
by case/orP => /eqP ->; rewrite /close lexx order ?whole_floor ?whole_ceil.
Qed.

Lemma second_edges z s : rounding (second z) s -> always z s (fun X => all (fun e => rounds (z e) (X e)) edges).
Proof.
move=> rs; apply/all_In => o leaf; apply/allP => e; rewrite mem_iota => /= /(P1_proof rs)[/all_In + _].
exact.
Qed.

Lemma fair_schedule t : fair_walk M x t -> always x t (is_schedule M).
Proof.
move/fair_always; apply=> b z s /(stays_schedule fits) valid _ _ rs; apply/all_In => o leaf.
have /all_In/(_ o leaf)/allP each := second_edges rs; apply/andP; split; last by case/andP: rs => _ /all_In; apply.
apply/allP => e ve; have /all_In/(_ o leaf)/rounds_close[/andP[_ once] _] := P2_proof rs true (job_of M e).
rewrite (le_trans once) ?ceil_le ?(runs_at_most _ valid) // andbT.
move: (rounds_close (each e ve)).1 (in_unit valid ve) (@le_floor _ (z e) whole0) (@ceil_le _ (z e) whole1).
by rewrite /close; clear; qlra.
Qed.

(* At most two edges of the machine go up, or all three do, from more than 2. *)
Lemma rise_below_two i z X : follows (star i) x z -> follows (star i) z X -> all_whole (star i) X ->
  load M i z = load M i x -> let open := size (floating (star i) z) in
  (open <= 2)%N \/ open = 3%N /\ sum (star i) X <= ceil (sum (star i) z) ->
  below_largest (star i) (duration M) x (rise (star i) (duration M) x X / 2%:R).
Proof.
move=> xz zX wX same /= few; have [_ _ times _ _] := well_formedP formed.
have range e : e \in star i -> 0 <= x e <= 1 /\ 0 <= duration M e by move/row_sub => ve; rewrite (in_unit fits) ?times.
have each := open_edge range xz zX wX; rewrite (rise_open zX same) sumE mulr_suml.
under eq_bigr do rewrite -mulrA; rewrite -sumE.
apply: (below_by range xz (g := fun e => X e * (1 - z e) / 2%:R)) => [e /each[+ /orP[]/eqP ->]|].
- by rewrite ler_pmul2r // pmulr_lge0 //; clear; qlra.
- by rewrite ler_pmul2r // pmulr_lge0 //; clear; qlra.
rewrite sumE -mulr_suml -sumE ltr_pdivr_mulr //; have [k wk split] := fixed_part (star i) z.
move: few (@ceil_le _ (sum (star i) z) (wholeD wk (whole_nat 2))); rewrite -/(star i) (split X zX).
move: (ceil _) => top; rewrite (split z (@follows_refl _ _)); move: (floating _ z) each; clear => open each.
case=> [|[]]; case: open each => [|e [|f [|g []]]] //= each _.
all: have [+ /orP[]/eqP ->] := each e (mem_head _ _).
all: try (have := each f; rewrite !inE eqxx orbT => /(_ isT)[+ /orP[]/eqP ->]).
all: try (have := each g; rewrite !inE eqxx !orbT => /(_ isT)[+ /orP[]/eqP ->]).
all: qlra.
Qed.

Lemma second_load b z X i : reachable W b z -> loads_known b z -> at_vertex M (step_2 M z b) z ->
  {in edges, forall e, rounds (z e) (X e)} -> rounds (sum (star i) z) (sum (star i) X) ->
  below_largest (star i) (duration M) x (rise (star i) (duration M) x X / 2%:R).
Proof.
move=> rz known vertex each /rounds_close[/andP[_ degree] _].
have zX : follows (star i) z X by move=> e /row_sub /each /rounds_close[].
have wX : all_whole (star i) X by move=> e /row_sub /each /rounds_close[].
case: (eqVneq (b (LoadOf i)) dropped) => [/known[y [xy yz same few]]|live].
  by apply: rise_below_two xy (follows_trans yz zX) wX same _; left; apply: leqW.
apply: rise_below_two zX wX (live_pinned (r := LoadOf i) rz erefl live).2 _.
  exact/follows_filter/(reachable_follows (outlier_graph M x) rz).
have := machine_degree rz (fun=> or_introl erefl) vertex i; rewrite -floating_star leq_eqVlt.
by case/predU1P; [right|left].
Qed.

Lemma fair_load t i : fair_walk M x t ->
  always x t (fun X => below_largest (star i) (duration M) x (rise (star i) (duration M) x X / 2%:R)).
Proof.
move/fair_always; apply=> b z s rz known vertex rs; apply/all_In => o leaf.
have /all_In/(_ o leaf)/allP each := second_edges rs; have /all_In/(_ o leaf) := P2_proof rs false i.
exact: second_load rz known vertex each.
Qed.

Lemma makespan_by_loads X :
  (forall i, below_largest (star i) (duration M) x (rise (star i) (duration M) x X / 2%:R)) ->
  makespan M X <= 3%:R * horizon M x.
Proof.
move=> each; have : horizon M x <= horizon M x by [].
rewrite {1}/horizon le_maxl => /andP[loads lengths]; have T0 := le_trans (greatest_ge0 _ _) loads.
apply: greatest_le => [|e ve]; first exact: mulr_ge0.
have before := le_trans (le_greatest (fun e => load M (machine_of M e) x) ve) loads.
move: (machine_of M e) before => i before; have small := each i.
have : rise (star i) (duration M) x X / 2%:R <= horizon M x.
  move: small; rewrite /below_largest; case: ifP => _ => [/eqP -> //|/ltW/le_trans]; apply.
  apply: greatest_le => // f; rewrite mem_floating => /andP[fx /row_sub vf]; apply: le_trans lengths.
  by apply: le_greatest; rewrite mem_filter vf andbT; apply: contraNneq fx => ->.
by rewrite ler_pdivr_mulr // /rise -!/(load M i _); move: before; clear; qlra.
Qed.

Lemma fair_makespan t : fair_walk M x t -> always x t (fun X => makespan M X <= 3%:R * horizon M x).
Proof.
by move=> ft; apply/all_In => o leaf; apply: makespan_by_loads => i; have /all_In/(_ o leaf) := fair_load i ft.
Qed.
End Fair.

Lemma theorem_3_3_proof : theorem_3_3_by_paper.
Proof.
move=> M x formed fits; split=> [|t ft]; first exact: fair_exists (Start _).
have [positive means] := fair_unbiased ft; have sure := fair_schedule fits ft.
have linear s c : mean x t (dot s c) = dot s c x by apply: means => d; exists (dot s c d) => *; apply: dot_shift.
split=> [|j|||i]; rewrite ?linear //; last exact: fair_load.
- split=> //; rewrite -[RHS](means (fun=> 1)); last by exists 0 => *; rewrite mulr0 addr0.
  by rewrite /mean !sumE; apply: eq_bigr => o _; rewrite mulr1.
- rewrite -value_once -[RHS]linear; apply: eq_mean sure _ => X /andP[valid /nilP none]; rewrite dot_ones -/(runs M j X).
  have wX : whole (runs M j X).
    apply: whole_sum => e /(@row_sub M (OnceOf j)) ve.
    by have := mem_floating (iota 0 (edge_count M)) X e; rewrite none ve andbT => /esym/negbFE.
  have r0 : 0 <= runs M j X by apply: sum_ge0 => e /(@row_sub M (OnceOf j)) /(in_unit valid) /andP[].
  case: eqVneq => [-> //|]; move: r0 (runs_at_most j valid) (whole_gap whole0 wX).
  by rewrite /=; clear; qlra.
by rewrite /always all_predI; apply/andP; split; [apply: sure|apply: fair_makespan].
Qed.
