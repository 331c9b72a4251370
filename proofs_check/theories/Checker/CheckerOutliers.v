(* Certificates of [outliers], and of [fair-outliers] by the method paper. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Bipartite Require Theorems.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements.
From ExactRound.Bipartite Require Import Statements.
From ExactRound.SchedCap Require Import Statements.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerWalk CheckerResults CheckerShop.
From ExactRound.Checker Require Import CheckerBipartite CheckerFair CheckerSearch.
From ExactRound.Walk Require Import RandMove Rounding.
From ExactRound.Outliers Require Import Statements OutlierWalk OutlierVertex OutlierFinish OutlierCost OutlierFair.
From ExactRound.Checker Require Import CertificatesOutliers CheckerOutlierWalk.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition first_those (wanted : pred nat) s := filter wanted s ++ filter (predC wanted) s.
Lemma perm_first_those wanted s : perm_eq (first_those wanted s) s. Proof. by rewrite perm_filterC. Qed.

(* The first steps that are of stage k, and the others. *)
Fixpoint split_stage (k : nat) path :=
  if path is s :: rest then
    if stage s == k then let (now, later) := split_stage k rest in (s :: now, later) else ([::], path)
  else ([::], [::]).
Lemma split_stageE k path : path = (split_stage k path).1 ++ (split_stage k path).2.
Proof. by elim: path => //= s path; case: ifP => // _; case: split_stage => now later /= <-. Qed.

(* A rejected step is counted from the start of the certificate. *)
Definition after_steps A k (verdict : checked A) :=
  if verdict is Rejected (Some number) why then Rejected (Some (k + number)%N) why else verdict.
Lemma after_steps_accepted A k verdict (a : A) : after_steps k verdict = Accepted a -> verdict = Accepted a.
Proof. by case: verdict => // -[]. Qed.

Section Outliers.
Variables (c : certificate) (S : shop) (P : promises).
Notation n := (Certificates.edge_count c).
Notation edges := (iota 0 n).
Notation market := (market_with c S P).

(* The order in which the last iteration makes the choices of X, if any does: first a singleton that is left out,
   and then the edges that are placed. *)
Definition order_for eps (z X : vector) := let F := floating edges z in let alone := singletons (market eps) F in
  first_those (fun e => (X e != 1) && (e \in alone)) (first_those (fun e => X e == 1) F).

Definition check_outliers eps r := let M := market eps in let X := rounded r in
  require ~~ given c || is_given c r else "fractional";
  require is_searched_start c S P r else "lp";
  and_then (replay_outliers c S P eps (Certificates.fractional r) true) (fun z =>
  let Y := finish_in M (order_for eps (get z) X) (get z) in
  require below n (fun e => X e == Y e) else "rounded";
  require oapp (fun y => below n (fun e => y e == get z e)) true (stated_end r) else "end";
  require stated_cost r == weigh edges (costs c) X else "cost";
  require ~~ improved r else "improved";
  require promises_budget c S P eps r ==> (stated_cost r <= (1 + eps) * budget M) else "guarantee";
  conclude r ([:: "edges"; "once"; "profit"; "load"; "makespan"]%string ++ cost_name c ++
    when (promises_budget c S P eps r) [:: "budget"%string])).

Definition check_fair_by_paper r :=
  let (first, rest) := split_stage 0 (steps c) in let (second, stray) := split_stage 1 rest in
  require ~~ given c || is_given c r else "fractional";
  require is_fair_start c S P r else "lp";
  and_then (replay_outliers (with_steps c first) S P 1 (Certificates.fractional r) false) (fun z =>
  let late := with_steps c second in
  and_then (after_steps (size first) (replay late (sparse_bipartite late (sides c S P) (get z)) true (rounded r)))
    (fun _ =>
  if stray is _ :: _ then Rejected (Some (size first + size second).+1) "complete" else
  require stated_cost r == weigh edges (costs c) (rounded r) else "cost";
  require ~~ improved r else "improved";
  conclude r ([:: "edges"; "once"; "load"; "makespan"]%string ++ cost_name c))).

(** * Soundness *)

Hypotheses (shop_ok : is_shop c S) (market_ok : is_market c S P).

Lemma market_formed eps : 0 < eps -> well_formed (market eps).
Proof.
case/and3P: shop_ok => /belowP ok _ /distinct_uniq pairs; case/and4P: market_ok => _ /belowP prices /belowP js _.
move=> positive; apply/and3P; split=> //; apply/allP => e /[!mem_below] en.
by case/and5P: (ok e en) => _ /js /andP[_ ?] ? _ _; apply/and3P; split=> //; apply: prices.
Qed.

Lemma fair_fits eps limit x : is_fair c S P limit x -> fractional_schedule (market eps) x.
Proof.
case/andP: shop_ok => /belowP ok _ [boxed js _ _ _]; apply/allP => e /[!mem_below] en.
by rewrite (boxed e en).1; case/and3P: (ok e en) => _ /js /andP[].
Qed.

Lemma same_load eps X Y i : same c X Y -> load (market eps) i X = load (market eps) i Y.
Proof. by move=> XY; apply: same_dot XY (@star_edges _ _ _). Qed.

Theorem outliers_sound eps r names :
  0 < eps -> check_outliers eps r = Accepted names -> true_outliers c S P eps r names.
Proof.
move=> positive /required[own] /required[/(searched_start_sound own)[begun [limit fair]]].
have formed := market_formed positive; have fits := fair_fits eps fair; set M := market eps in formed fits.
move=> /both_accepted[z /(replay_outliers_sound fits)[b [y [run ry vertex zy]]]]; set F := order_for _ _ _.
move=> /required[/belowP ends] /required[ended] /required[/eqP]; rewrite weighE => cost /required[plain].
move=> /required[/implyP affordable] /conclude_sound listed.
have stop : stops_at M (Certificates.fractional r) y by exists b.
have order : perm_eq F (floating edges y).
  by rewrite -(floating_same _ zy); apply: perm_trans (perm_first_those _ _) (perm_first_those _ _).
have XY : same c (rounded r) (finish_in M F y) by move=> e /ends /eqP ->; rewrite /finish_in zy.
have last := last_reordered order (@stops_last M _ _ positive fits stop).
have /andP[scheduled done] := finish_schedule formed last.
split=> //; [|by case: improved plain|].
  by exists y, F; split=> // u uE e; move: ended; rewrite uE => /belowP equal /equal /eqP ->.
apply: listed; first by rewrite /= !map_cat !map_when.
each_guarantee.
- move=> e en; have ve : e \in edges by rewrite mem_below.
  have xy := reachable_follows (outlier_graph M _) ry ve; rewrite XY // /finish_in.
  case: ifPn => [|part]; first exact: close_rounds.
  have [_ low high] := unit_floating (in_unit fits ve) (close_floating xy part).
  by rewrite /rounds low high; case: (_ \in _).
- by move=> j; rewrite /runs (same_sum XY (@star_edges _ _ _)); apply: runs_at_most scheduled.
- rewrite /total_profit (same_dot _ XY) //; apply: le_trans (finish_profit formed last).
  by rewrite (profit_kept ry); case: fair.
- by move=> i; rewrite (same_load _ _ XY); apply: final_load.
- rewrite {1}/makespan /greatest (eq_map (fun e => same_load eps (machine_of M e) XY)).
  exact: final_makespan.
- rewrite [cost_of c _](same_dot _ XY) //; apply: le_trans (finish_cost formed last) (ler_add _ _).
    exact: cost_falls run _.
  exact: le_trans (placed_cost formed fits stop order) (most_added_bound formed _).
by rewrite /cost_of -cost; apply: affordable.
Qed.

(* A walk that has no step 3 is one of the model's, since it meets no vertex before its end. *)
Lemma before_vertex x b y : reachable (walk_to_vertex c S P x) b y ->
  reachable (outlier_walk (market 1) x) b y /\ loads_known (market 1) x b y.
Proof.
elim=> [|{}b {}y d alpha beta t _ [ry known] mv side]; first by split=> //; apply: Start.
have off := @move_off_vertex (market 1) x _ _ _ _ _ (reachable_follows (outlier_graph _ x) ry) mv.
have st : @step (outlier_walk (market 1) x) (outlier_rules (market 1) y b) y (shift y t d).
  by rewrite no_step_3 //; exists d, alpha, beta, t.
by rewrite [rules _ _ _]/= -no_step_3 //; split; [apply: reachable_step ry st|apply: still_known].
Qed.

Theorem fair_by_paper_sound r names : check_fair_by_paper r = Accepted names -> true_fair_by_paper c S P r names.
Proof.
rewrite /check_fair_by_paper; case: split_stage (split_stageE 0 (steps c)) => first rest.
case: split_stage (split_stageE 1 rest) => second stray; rewrite ![_.1]/= ![_.2]/= => -> stepsE.
move=> /required[own] /required[/(fair_start_sound own)[begun [limit /(fair_fits 1) fits]]].
have formed := market_formed ltr01; set M := market 1 in formed fits.
move=> /both_accepted[z /(@replay_outliers_sound (with_steps c first) S P 1 _ _ _ fits)[b [y [run reached vertex zy]]]].
move=> /both_accepted[u replayed].
have [later whole_end] := replay_sound (bipartite_models _ _ _) (after_steps_accepted replayed).
case: stray stepsE => //; rewrite cats0 => stepsE /required[/eqP cost] /required[plain] /conclude_sound listed.
have {}later : walks (with_steps c second) (bipartite n (sides c S P) (get z)) (rounded r) := later.
have ends := walk_rounds (Bipartite.Theorems.bipartite_rounding_exists _ _ _).2 erefl later (whole_end isT).
have [ry known] := before_vertex reached; have [_ [t [Y [rt leaf XY]]]] := ends.
have near_y e : e \in edges -> rounds (y e) (rounded r e).
  by rewrite mem_below -zy => en; rewrite XY //; apply: always_leaf (Bipartite.Theorems.P1 _ _ _ _ rt e en).1 leaf.
have near_degree side v : let s := star n (sides c S P side) v in rounds (sum s y) (sum s (rounded r)).
  rewrite /= (same_sum XY (@star_edges _ _ _)) -(eq_sum (in1W zy)).
  exact: always_leaf (Bipartite.Theorems.P2 _ _ _ _ rt side v) leaf.
have loads i := second_load formed fits ry known vertex near_y (near_degree false i).
split=> //; [|by rewrite cost weighE|by case: improved plain|].
  exists first, second, (get z); split=> //; last by exists b, y; split=> // e _.
  by case: run => ? ? ? ended; split=> // e /ended <-.
apply: listed; first by rewrite /= map_when.
each_guarantee => //.
- move=> e; rewrite -mem_below => ve; have /rounds_close[yX wX] := near_y e ve.
  exact: close_rounds (close_trans (reachable_follows (outlier_graph M _) ry ve) yX) wX.
- move=> j; have /rounds_close[/andP[_ /le_trans top] _] := near_degree true j.
  exact/top/ceil_le/(runs_at_most j (stays_schedule fits ry)).
- exact: makespan_by_loads.
apply: le_trans (cost_falls later _) (le_trans _ (cost_falls run _)) => //.
by rewrite /cost_of (eq_dot _ (in1W zy)).
Qed.
End Outliers.
