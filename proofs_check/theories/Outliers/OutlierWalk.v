(* Sched-Outlier's walk: the test for a vertex, the invariants, and that the walk ends. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Lengths Rounding.
From ExactRound.Outliers Require Import Statements.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(** Elimination finds a solution other than 0 exactly when there is one. *)

Definition solves F (L : seq vector) d := all (fun c => dot F c d == 0) L.

Lemma dot_cons e F c d : dot (e :: F) c d = c e * d e + dot F c d. Proof. by []. Qed.

Lemma eliminate e F (c : vector) L d : c e != 0 -> dot (e :: F) c d = 0 ->
  solves F [seq if a e == 0 then a else shift a (- (a e / c e)) c | a <- L] d = solves (e :: F) L d.
Proof.
move=> ce /eqP; rewrite dot_cons addr_eq0 -eqr_oppLR => /eqP pivot; rewrite /solves all_map; apply: eq_all => a /=.
rewrite -/(dot F a d); case: (eqVneq (a e) 0) => [->|_]; first by rewrite mul0r add0r.
have swap u v : dot F u v = dot F v u by apply: eq_sum => f _; rewrite mulrC.
by rewrite swap dot_shift !(swap d) -pivot mulrNN mulrA divfK // addrC.
Qed.

Lemma pivotP (P : pred vector) L : if filter P L is c :: _ return Prop then List.In c L /\ P c else all (predC P) L.
Proof. by elim: L => //= a L; case: ifP => [|_] /=; [auto|case: (filter P L) => // c _ []; auto]. Qed.

Lemma determined_zero F L d : determined F L -> solves F L d -> {in F, forall e, d e = 0}.
Proof.
elim: F L => //= e F IH L; have := pivotP (fun c => c e != 0) L.
case: (filter _ L) => // c _ [Lc ce] /IH {}IH sol; have /all_In/(_ c Lc)/eqP pivot := sol.
rewrite (eliminate _ ce pivot) in IH; move=> f /predU1P[->|]; last exact: IH.
move/eqP: pivot; rewrite /dot /= sum_eq0 => [|g /(IH sol) ->]; last exact: mulr0.
by rewrite addr0 mulf_eq0 (negPf ce) => /eqP.
Qed.

Lemma undetermined F L : uniq F -> ~~ determined F L -> exists2 d, direction F d & solves F L d.
Proof.
elim: F L => //= e F IH L /andP[Fe uF]; have := pivotP (fun c => c e != 0) L.
have other f : f \in F -> (f == e) = false by apply: contraTF => /eqP ->.
case: (filter _ L) => [free _|c _ [_ ce] /(IH _ uF)[d [off [f Ff df]] sol]].
  exists (fun f => (f == e)%:R); first by split=> [f /norP[/negPf ->]|] //; exists e; rewrite ?mem_head ?eqxx.
  apply: sub_all free => c /negPn/eqP ce; apply/eqP/sum_eq0 => f /predU1P[->|/other ->].
    by rewrite ce mul0r.
  exact: mulr0.
pose d' g := if g == e then - dot F c d / c e else d g.
have same a : dot F a d' = dot F a d by apply: eq_sum => g /other; rewrite /d' => ->.
exists d'; first split.
- by move=> g /norP[/negPf ge /off]; rewrite /d' ge.
- by exists f; rewrite ?inE ?Ff ?orbT // /d' other.
rewrite -(@eliminate _ _ c) //; first by apply: sub_all sol => a; rewrite same.
by rewrite dot_cons same /d' eqxx mulrC divfK // addNr.
Qed.

Lemma dot_masked F s c d : uniq F -> uniq s -> supported F d ->
  dot F (fun e => if e \in s then c e else 0) d = dot s c d.
Proof.
move=> uF us off; rewrite /dot -(@sum_filter _ s (mem F)) => [|e _ /off ->]; last exact: mulr0.
rewrite -(@sum_filter _ F (mem s)) => [|e _ /= /negPf ->]; last exact: mul0r.
rewrite (@eq_sum _ _ _ (fun e => c e * d e)) => [|e]; last by rewrite mem_filter /= => /andP[->].
by rewrite !sumE; apply/perm_big/uniq_perm; rewrite ?filter_uniq // => e; rewrite !mem_filter andbC.
Qed.

Section Walk.
Variable M : market.
Notation edges := (iota 0 (edge_count M)).
Notation next := (outlier_rules M).
Implicit Types (b : outlier_row -> bounds) (x y z d : vector).

Lemma open_uniq y : uniq (floating edges y). Proof. exact/filter_uniq/iota_uniq. Qed.
Lemma row_uniq r : uniq (row_edges M r). Proof. by case: r => *; rewrite /= ?filter_uniq ?iota_uniq. Qed.
Lemma row_sub r : {subset row_edges M r <= edges}.
Proof. by case: r => [v|v|v|] e //; rewrite mem_filter => /andP[]. Qed.
Lemma value_once j y : row_value M (OnceOf j) y = runs M j y. Proof. exact: dot_ones. Qed.
Lemma value_assign j y : row_value M (AssignOf j) y = runs M j y. Proof. exact: dot_ones. Qed.

Definition keeps_tight b y d :=
  forall r, List.In r (row_names M) -> tight (b r) (row_value M r y) -> row_value M r d = 0.

Lemma solves_tight b y d : supported (floating edges y) d -> keeps_tight b y d <-> solves (floating edges y)
  [seq (fun e => if e \in row_edges M r then row_weight M r e else 0)
     | r <- row_names M & tight (b r) (row_value M r y)] d.
Proof.
move=> off; rewrite /solves all_map all_filter all_In; split=> keep r /keep /=.
  by rewrite dot_masked ?open_uniq ?row_uniq // => zero; apply/implyP => /zero /eqP.
by rewrite dot_masked ?open_uniq ?row_uniq // => /implyP zero /zero /eqP.
Qed.

Lemma vertex_stuck b y d : at_vertex M b y -> direction (floating edges y) d -> ~ keeps_tight b y d.
Proof. by move=> vertex [off [e Fe /eqP de]] /(solves_tight _ off) /(determined_zero vertex) /(_ e Fe). Qed.

Lemma off_vertex b y : ~~ at_vertex M b y -> exists2 d, direction (floating edges y) d & keeps_tight b y d.
Proof. by case/(undetermined (open_uniq y)) => d dir /(solves_tight _ dir.1); exists d. Qed.

Definition weaker b' b := forall r, b' r = b r \/ b' r = dropped.

Lemma weaker_trans b1 b2 b3 : weaker b1 b2 -> weaker b2 b3 -> weaker b1 b3.
Proof. by move=> one two r; case: (one r) => ->; auto. Qed.
Lemma step_2_weaker y b : weaker (step_2 M y b) b. Proof. by case=> [v|v|v|] /=; try case: ifP; auto. Qed.
Lemma step_3_weaker y b : weaker (step_3 M y b) b. Proof. by move=> r; rewrite /step_3; case: ifP; auto. Qed.
Lemma after_step_2 y b : weaker (next y b) (step_2 M y b).
Proof. by rewrite /outlier_rules; case: ifP => _; [apply: step_3_weaker|left]. Qed.
Lemma rules_weaker y b : weaker (next y b) b. Proof. exact: weaker_trans (after_step_2 y b) (step_2_weaker y b). Qed.

Lemma rules_once y b j : next y b (OnceOf j) = b (OnceOf j).
Proof. by rewrite /outlier_rules; case: ifP; rewrite // /step_3 andbF. Qed.
Lemma rules_profit y b : next y b Profit = b Profit.
Proof. by rewrite /outlier_rules; case: ifP; rewrite // /step_3 andbF. Qed.

(* If z is a vertex after the rules, step 3 has been applied. *)
Lemma step_3_applied b z : at_vertex M (next z b) z -> next z b = step_3 M z (step_2 M z b).
Proof. by rewrite /outlier_rules; case: ifP => // ->. Qed.

Variable x : vector.
Notation W := (outlier_walk M x).

Lemma outlier_graph : on_graph W.
Proof.
split=> // [r e member|b y r]; last by rewrite [rules _ _ _ _]/=; case: (rules_weaker y b r) => ->.
have node side v : e \in edges_at side edges v -> List.In v (ends side edges).
  by rewrite mem_filter => /andP[/eqP <- ?]; apply/In_mem/nodesP; exists e.
rewrite /= /row_names !List.in_app_iff.
by case: r member => [v /node|v /node|v /node|] /=; auto using List.in_map.
Qed.

Lemma once_kept b y j : reachable W b y -> b (OnceOf j) = (None, Some 1).
Proof. by elim=> // {}b {}y *; rewrite [LHS]rules_once. Qed.

(* A pinned row that is still live has not moved. *)
Lemma live_pinned b y r : reachable W b y -> first_bounds W r = pinned (row_value M r x) -> b r != dropped ->
  b r = pinned (row_value M r x) /\ row_value M r y = row_value M r x.
Proof.
move=> ry start; move: b y ry; apply: (invariant outlier_graph) => // b y z _ _ _ st IH.
have := @row_stays _ outlier_graph _ _ _ r st; rewrite ![rules _ _ _ _]/= -![value W r]/(row_value M r).
by case: (rules_weaker y b r) => -> // stays /IH[pin same]; rewrite stays // pin same pinned_tight.
Qed.

Lemma profit_kept b y : reachable W b y -> total_profit M y = total_profit M x.
Proof.
move=> ry; apply: (@live_pinned b y Profit ry erefl _).2.
by elim: ry => // {}b {}y *; rewrite [rules _ _ _ _]rules_profit.
Qed.

Lemma runs_at_most y j : fractional_schedule M y -> runs M j y <= 1.
Proof.
move/allP => fits; case E : (edges_at (job_of M) edges j) => [|e s]; first by rewrite /runs E.
by have := mem_head e s; rewrite -E mem_filter => /andP[/eqP <- /fits /andP[]].
Qed.

Lemma in_unit y e : fractional_schedule M y -> e \in edges -> 0 <= y e <= 1.
Proof. by move=> /allP fits /fits /andP[]. Qed.

Hypothesis fits : fractional_schedule M x.

Lemma start_feasible : feasible W (first_bounds W) x.
Proof.
apply/feasibleP; split=> [e _|r _]; first exact: close_refl.
by case: r => [v|v|v|]; rewrite /within /= ?lexx // [value _ _ _]value_once runs_at_most.
Qed.

Lemma stays_schedule b y : reachable W b y -> fractional_schedule M y.
Proof.
move=> ry; apply/allP => e ve; apply/andP; split.
  move: (reachable_follows outlier_graph ry ve) (in_unit fits ve); rewrite /close /=.
  by have := @le_floor _ (x e) whole0; have := @ceil_le _ (x e) whole1; clear; qlra.
have /feasibleP[_ /(_ (OnceOf (job_of M e)))] := reachable_feasible outlier_graph start_feasible ry.
rewrite [rules _ _ _ _]rules_once (once_kept _ ry) [value _ _ _]value_once; apply.
by apply: (listed outlier_graph (e := e)); rewrite mem_filter eqxx.
Qed.

Lemma move_exists b y : reachable W b y -> ~~ at_vertex M (next y b) y ->
  exists d alpha beta, legal_move W (next y b) y d alpha beta.
Proof.
move=> ry /off_vertex[d [off [e Fe de]] keep]; exists d; set g := gauges W (next y b) y d.
have /feasibleP inside := reachable_feasible outlier_graph start_feasible ry.
have {}inside : all (fun '(lim, v, _) => within lim v) g by apply/all_gauges.
have kept : all (fun '(lim, v, r) => tight lim v ==> (r == 0)) g.
  apply/all_gauges; split=> [f vf|r rr]; apply/implyP; last by move/(keep r rr)/eqP.
  by rewrite close_tight ?(reachable_follows outlier_graph ry) // => wy; rewrite off // mem_floating wy.
have stops : has (fun '(lim, _, r) => (r != 0) && bounded lim) g.
  rewrite has_cat has_map; apply/orP; left; apply/hasP; exists e; last by rewrite /= de.
  by move: Fe; rewrite mem_floating => /andP[].
have [alpha a0] := @longest_exists g 1 isT inside kept stops; rewrite mulr1 => up.
have [beta b0] := @longest_exists g (-1) isT inside kept stops; rewrite mulrN1 => down.
by exists alpha, beta; rewrite /legal_move -/g kept a0 b0 up down.
Qed.

(* Induction from the end of the walk, since each move leaves less work. *)
Lemma backwards (P : (outlier_row -> bounds) -> vector -> Prop) :
  (forall b y, reachable W b y -> (forall d alpha beta, legal_move W (next y b) y d alpha beta ->
     P (next y b) (shift y alpha d) /\ P (next y b) (shift y (- beta) d)) -> P b y) ->
  forall b y, reachable W b y -> P b y.
Proof.
move=> node b y; have falls := work_falls outlier_graph _; have [k] := ubnP (@work_left W b y).
elim: k b y => // k IH b y work ry; apply: node (ry) _ => d alpha beta mv.
suff below t : t = alpha \/ t = - beta -> P (next y b) (shift y t d) by auto.
move=> side; have st : @step W (next y b) y (shift y t d) by exists d, alpha, beta, t.
apply: IH (reachable_step ry st); apply: leq_trans (falls _ _ _ _ ry st) work => c u v r _.
by rewrite ![rules _ _]/=; case: (rules_weaker v (next u c) r) => ->.
Qed.

Lemma walk_completes b y : reachable W b y -> exists t, legal W b y t && leaves_stop M b y t.
Proof.
move: b y; apply: backwards => b y ry below.
have [vertex|/(move_exists ry)[d [alpha [beta mv]]]] := boolP (at_vertex M (next y b) y); first by exists Stop.
have [[u /andP[lu su]] [w /andP[lw sw]]] := below _ _ _ mv.
by exists (Move d alpha beta u w); rewrite /= mv lu lw su sw.
Qed.

Lemma leaf_stops t z : whole_walk M x t -> List.In z (map snd (outcomes x t)) -> stops_at M x z.
Proof.
case/andP => /andP[_]; have := Start W; move: (first_bounds W) => b; rewrite [origin W]/=.
elim: t b {2 4 5 6}x => [|d alpha beta u IHu w IHw] b y ry /=; first by move=> _ vertex [<-|] //; exists b.
case/and3P => mv lu lw /andP[su sw]; rewrite map_cat -!map_comp List.in_app_iff => -[].
  by apply: IHu lu su; apply: (@Step W _ _ _ _ _ _ ry mv); left.
by apply: IHw lw sw; apply: (@Step W _ _ _ _ _ _ ry mv); right.
Qed.

Lemma always_stops t (P : vector -> bool) : whole_walk M x t -> (forall z, stops_at M x z -> P z) -> always x t P.
Proof. by move=> wt sure; apply/all_In => o /(List.in_map snd) /(leaf_stops wt) /sure. Qed.
End Walk.

Lemma vertex_test_proof : vertex_test.
Proof.
move=> M b y; split=> [vertex d off keep e|zero].
  have [Fe|/off //] := boolP (e \in open_edges M y); apply/eqP/negPn/negP => de.
  by apply: vertex_stuck vertex _ keep; split=> //; exists e.
by apply/negPn/negP => /off_vertex[d [off [e _ /eqP de]] /(zero d off) /(_ e)].
Qed.

Lemma outlier_walk_ends_proof : outlier_walk_ends.
Proof.
move=> M x fits; split; [|exact: walk_completes|exact: leaf_stops].
by have [t ends] := walk_completes fits (Start _); exists t; rewrite /whole_walk /strategy start_feasible.
Qed.

Lemma I1_proof : I1_prime.
Proof.
move=> M x b y e ry small wy; split=> [|d alpha beta t /move_keeps[keep _]]; first by rewrite /finish /finish_in wy.
have ve : e \in iota 0 (edge_count M) by rewrite mem_iota.
by rewrite /shift keep ?mulr0 ?addr0 // close_tight // (reachable_follows (outlier_graph M x) ry).
Qed.

Lemma I2_proof : I2_prime.
Proof.
move=> M x b y j fits ry; split; last exact/runs_at_most/(stays_schedule fits ry).
by case/(live_pinned ry) => // _; rewrite !value_assign.
Qed.

Lemma I4_proof : I4_prime.
Proof. by move=> M b y r; rewrite !inE; case: (rules_weaker M y b r) => ->; rewrite eqxx ?orbT. Qed.
