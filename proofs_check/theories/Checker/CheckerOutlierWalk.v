(* Replays Sched-Outlier's walk to its last vertex, with step 3 or without it. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements.
From ExactRound.Checker Require Import Certificates.
From ExactRound.Walk Require Import RandMove Counting Rounding.
From ExactRound.Outliers Require Import Statements OutlierWalk.
From ExactRound.Checker Require Import CheckerTables CheckerWalk CheckerRank CertificatesOutliers.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition outlier_label r : label :=
  match r with AssignOf j => (0, j) | LoadOf i => (1, i) | Profit => (3, 1) | OnceOf j => (6, j) end%N.
Lemma outlier_label_inj : injective outlier_label. Proof. by move=> [i|i|i|] [j|j|j|] //= [->]. Qed.
Canonical outlier_row_eqType := EqType outlier_row (InjEqMixin outlier_label_inj).
Definition by_outlier_row := Index outlier_label_inj.

(* A legal move shows that its point is no vertex. *)
Lemma move_off_vertex M x b y d alpha beta : follows (iota 0 (edge_count M)) x y ->
  legal_move (outlier_walk M x) b y d alpha beta -> at_vertex M b y = false.
Proof.
move=> xy mv; have [fixed kept] := move_keeps mv; set edges := iota 0 _ in xy; apply/negP => /vertex_test_proof stuck.
pose inner e := if e \in edges then d e else 0.
have innerE r : row_value M r inner = row_value M r d by apply: eq_dot => e /row_sub; rewrite /inner => ->.
have zero : forall e, inner e = 0.
  apply: stuck => [e|r rr /(kept r rr)]; last by rewrite innerE.
  by rewrite mem_floating /inner; case: ifP => // ve; rewrite andbT negbK -(close_tight (xy e ve)); apply: fixed.
case/and5P: mv => _ _ _ /andP[_ +] _; apply/negP; rewrite -all_predC; apply/all_gauges; split=> [e ve|r _] /=.
  by have := zero e; rewrite /inner ve => ->.
by rewrite -[value _ r d]innerE [row_value _ _ _]sum_eq0 // => e _; rewrite zero mulr0.
Qed.

Section Replay.
Variables (c : certificate) (S : shop) (P : promises) (eps : Q) (x0 : vector).
Notation M := (market_with c S P eps).
Notation n := (Certificates.edge_count c).
Notation edges := (iota 0 n).
Notation state := (state by_outlier_row).

Definition outlier_rows_at e : seq by_outlier_row :=
  let j := Certificates.job_of S e in [:: LoadOf (Certificates.machine_of S e); AssignOf j; OnceOf j; Profit].
Definition every_row := @once by_outlier_row
  (map (LoadOf \o machine_of M) edges ++ map (AssignOf \o job_of M) edges ++ map (OnceOf \o job_of M) edges ++
   [:: Profit]).

Definition rule_2 (st : state) r :=
  match r with LoadOf _ | AssignOf _ => if get (open st) r == 1 then Some dropped else None | _ => None end.

Definition rule_3 (of_machine : table by_number (seq nat)) (st : state) r := let y := get (point st) in
  let due := match r with
             | LoadOf i => get (open st) r - 1 - eps <= sum (floating (get of_machine i) y) y
             | AssignOf _ => get (level st) r != 1
             | _ => false end in
  if (get (open st) r != 0) && due then Some dropped else None.

Definition sparse_outliers rule wake :=
  @SparseWalk by_outlier_row every_row outlier_rows_at (row_weight M) x0 (fun e => near (x0 e))
    (fun r v => if r is OnceOf _ then (None, Some 1) else pinned v) rule wake (fun _ _ => true).
Definition by_step_2 := sparse_outliers rule_2 (@once by_outlier_row).
Definition by_step_3 := let all_rows := every_row in sparse_outliers (rule_3 (stars n (machine_of M))) (fun=> all_rows).

(* The two sparse walks are arguments, so that each is built once. *)
Section Steps.
Variables (third : bool) (F2 F3 : sparse_walk by_outlier_row).

Definition wake_all (st : state) := State (point st) (level st) (open st) (limits st) (gone st) (row_list F2).

Definition is_vertex (st : state) :=
  let F := floating edges (get (point st)) in let members := spread outlier_rows_at F in
  full_rank F [seq [seq (e, row_weight M r e) | e <- get members r]
                 | r <- row_list F2 & tight (get (limits st) r) (get (level st) r)].

(* A step's own move shows that step 3 was not due, so the rank is needed only if it lists more drops than step 2's. *)
Definition outlier_step st s :=
  let (ruled, due) := apply_rules F2 st in let early := map outlier_label due in
  let late := [seq r <- drops s | r \notin early] in
  if [&& third, late != [::] & is_vertex ruled] then
    require same_labels (drops s) (early ++ late) else "drop";
    and_then (one_more c F3 (wake_all ruled) (Build_step (rates s) (alpha s) (beta s) (goes_up s) late (stage s)))
      (fun later => Accepted (wake_all later))
  else one_more c F2 st s.

Fixpoint outlier_steps number st path :=
  if path is s :: rest then
    match outlier_step st s with
    | Accepted next => outlier_steps number.+1 next rest
    | Rejected _ why => Rejected (Some number) why
    end
  else Accepted st.

Definition may_stop st := let ruled := (apply_rules F2 st).1 in
  is_vertex ruled && (~~ third || is_vertex (apply_rules F3 (wake_all ruled)).1).
End Steps.

(* The point at which the steps end. *)
Definition replay_outliers third :=
  let F2 := by_step_2 in let F3 := by_step_3 in let st := first_state c F2 in
  require starts_inside c F2 st else "feasible";
  and_then (outlier_steps third F2 F3 1 st (steps c)) (fun st =>
    if may_stop third F2 F3 st then Accepted (point st) else Rejected (Some (size (steps c)).+1) "complete").

(** * Soundness *)

Notation W := (outlier_walk M x0).
Notation models_by F next := (models c F (row_names M) (row_edges M) (first_bounds W) next (fun _ _ => true)).
Notation ready_by F next := (ready c F (row_names M) (row_edges M) (first_bounds W) next (fun _ _ => true)).
Notation F2 := by_step_2.
Notation F3 := by_step_3.

Lemma every_rowE : every_row =i row_names M.
Proof.
have same (kind : nat -> outlier_row) side : map (kind \o side) edges =i map kind (ends side edges).
  by rewrite (map_comp kind side); apply: eq_mem_map => v; rewrite mem_undup.
by move=> r; rewrite mem_once /row_names 6!mem_cat 3!same.
Qed.

Lemma rows_at_edges r : [seq e <- edges | r \in outlier_rows_at e] = row_edges M r.
Proof.
case: r => [v|v|v|]; last exact: filter_predT.
all: by apply: eq_filter => e; rewrite /= !inE -!(inj_eq outlier_label_inj) /= !xpair_eqE /= ?orbF eq_sym.
Qed.
Lemma outlier_members rule wake r : edges_of c (sparse_outliers rule wake) r = row_edges M r.
Proof. exact: rows_at_edges. Qed.

Lemma row_listed r e : e \in row_edges M r -> r \in row_names M.
Proof. by move=> re; apply/In_mem/(listed (outlier_graph M x0) (e := e)). Qed.
Lemma unlisted r : r \notin row_names M -> row_edges M r = [::].
Proof. by case E : (row_edges M r) => [//|e s]; rewrite (@row_listed r e) // E mem_head. Qed.
Lemma idle_2 y b r : r \notin row_names M -> step_2 M y b r = b r.
Proof. by move/unlisted; rewrite /step_2 => ->; case: r. Qed.
Lemma idle_3 y b r : r \notin row_names M -> step_3 M y b r = b r.
Proof. by move/unlisted; rewrite /step_3 => ->. Qed.

Lemma floating_same s (y z : vector) : y =1 z -> floating s y = floating s z.
Proof. by move=> yz; apply: eq_filter => e; rewrite yz. Qed.

Lemma models_2 : models_by F2 (step_2 M).
Proof.
split=> //.
- exact: every_rowE.
- by move=> e r en re; apply: (@row_listed r e); rewrite -rows_at_edges mem_filter re mem_below.
- by move=> r _; rewrite outlier_members.
- by move=> r; rewrite outlier_members.
- move=> st b x r /openE /(_ r); rewrite outlier_members [rule _ _ _]/= /rule_2 /step_2 => ->.
  by rewrite pnatr_eq1; case: r => // v; case: ifP.
- by move=> b x r; case: (step_2_weaker M x b r) => ->.
- by move=> T r TE; rewrite mem_once TE; apply: idle_2.
move=> T b x y r; rewrite mem_once => out /(_ r out); rewrite outlier_members /step_2 => yx.
have -> : floating (row_edges M r) y = floating (row_edges M r) x by apply: eq_in_filter => e /yx ->.
by case: (size (floating _ x) == 1%N); case: (r).
Qed.

Lemma models_3 : models_by F3 (step_3 M).
Proof.
case: models_2 => ? ? ? ? _ _ _ _ _; split=> //.
- move=> st b x r [pointE /(_ r) + /(_ r) + _]; rewrite !outlier_members [rule _ _ _]/= /rule_3 /step_3 => -> ->.
  rewrite pnatr_eq0 size_eq0; case: (_ != [::]) => //; case: r => // v; last by rewrite dot_ones; case: ifP.
  by rewrite get_stars (eq_sum (in1W pointE)) (floating_same _ pointE); case: ifP.
- by move=> b x r; case: (step_3_weaker M x b r) => ->.
- by move=> T r _; rewrite every_rowE; apply: idle_3.
by move=> T b x y r; rewrite every_rowE => out _; apply: idle_3.
Qed.

Lemma woken rule wake rule' wake' st b x : shows c (sparse_outliers rule wake) st b x ->
  shows c (sparse_outliers rule' wake') (wake_all F2 st) b x.
Proof. by case. Qed.

Lemma vertex_sound rule wake st b x : shows c (sparse_outliers rule wake) st b x -> is_vertex F2 st -> at_vertex M b x.
Proof.
case=> pointE levelE _ limitsE; rewrite /is_vertex (floating_same _ pointE); set F := floating _ _ => rank.
apply/negPn/negP => /off_vertex[d [off [e Fe /eqP de]] keep]; apply/de/(full_rank_sound rank) => //.
move=> _ /mapP[r + ->]; rewrite mem_filter limitsE levelE outlier_members every_rowE.
case/andP => held /In_mem /keep /(_ held) <-; rewrite /row_value -(dot_masked _ _ (row_uniq M r) off) ?open_uniq //.
apply: eq_sum => f Ff; rewrite get_spread sparse_map ?filter_uniq ?iota_uniq // -rows_at_edges.
by rewrite mem_filter Ff [in RHS]mem_filter; move: Ff; rewrite mem_floating => /andP[_ ->].
Qed.

Lemma after_2 st b x : ready_by F2 (step_2 M) st b x -> shows c F2 (apply_rules F2 st).1 (step_2 M x b) x.
Proof. by case=> shown _; apply: (ruled_shows models_2). Qed.

Lemma ready_for_3 st b x : ready_by F2 (step_2 M) st b x ->
  ready_by F3 (step_3 M) (wake_all F2 (apply_rules F2 st).1) (step_2 M x b) x.
Proof.
move=> R; split; [exact: woken (after_2 R)| |by move=> r; rewrite every_rowE; apply: idle_3].
case: R => _ /feasibleP[boxed rows] _; apply/feasibleP; split=> // r /rows.
by case: (step_2_weaker M x b r) => ->.
Qed.

Variable third : bool.
Definition rules_of := if third then outlier_rules M else step_2 M.
Definition walk_of := Walk (rows W) (members W) (coefficient W) edges x0 (box W) (first_bounds W) rules_of (shape W).

Lemma walk_graph : on_graph walk_of.
Proof.
case: (outlier_graph M x0) => *; split=> // b y r; rewrite [rules _ _ _ _]/= /rules_of.
by case: third; [case: (rules_weaker M y b r) => ->|case: (step_2_weaker M y b r) => ->].
Qed.

Lemma outlier_step_sound st b x s later : reachable walk_of b x -> ready_by F2 (step_2 M) st b x ->
  outlier_step third F2 F3 st s = Accepted later ->
  [/\ legal_move W (rules_of x b) x (heading s) (alpha s) (beta s), cost_rule c -> by_cost c s
    & ready_by F2 (step_2 M) later (rules_of x b) (advance x s)].
Proof.
move=> /(reachable_follows walk_graph) near R; have := after_2 R; have := ready_for_3 R; rewrite /outlier_step.
case: (apply_rules F2 st) => ruled due; rewrite [_.1]/= => R3 shown; cbv zeta; case: ifP => [|_].
  rewrite /rules_of /outlier_rules => /and3P[-> _ /(vertex_sound shown) ->] /required[_] /both_accepted[moved].
  move=> /(one_more_sound models_3 R3)[mv cheap [next inside _]] [<-]; split=> //.
  by split=> //; [apply: woken next|move=> r; rewrite every_rowE; apply: idle_2].
move=> /(one_more_sound models_2 R) sound; suff -> : rules_of x b = step_2 M x b by [].
case: sound => mv _ _; rewrite /rules_of /outlier_rules.
by case: third; rewrite // (@move_off_vertex M x0 _ _ _ _ _ near mv).
Qed.

Lemma outlier_steps_sound path number st b x last : reachable walk_of b x -> ready_by F2 (step_2 M) st b x ->
  outlier_steps third F2 F3 number st path = Accepted last -> let y := foldl advance x path in
  [/\ legal_steps walk_of b x path, cost_rule c -> all (by_cost c) path
    & exists2 b', reachable walk_of b' y & ready_by F2 (step_2 M) last b' y].
Proof.
elim: path number st b x => [|s path IH] number st b x rx R; first by case=> <-; split=> //; exists b.
rewrite [outlier_steps _ _ _ _ _ _]/=; case found: outlier_step => [later|] //.
have [mv cheap next] := outlier_step_sound rx R found.
have ry : reachable walk_of (rules_of x b) (advance x s).
  by apply: (@Step walk_of _ _ _ _ _ _ rx mv); rewrite /distance; case: goes_up; auto.
case/(IH _ _ _ _ ry next) => legal all_cheap ?; split=> // [|costly]; first exact/andP.
by rewrite /= cheap ?all_cheap.
Qed.

Theorem replay_outliers_sound z : fractional_schedule M x0 -> replay_outliers third = Accepted z ->
  exists b y, [/\ walks c walk_of y, reachable walk_of b y, at_vertex M (rules_of y b) y & get z =1 y].
Proof.
move=> /start_feasible inside /required[_] /both_accepted[last run] /required[/andP[second final] [<-]].
have [|legal cheap [b ry R]] := outlier_steps_sound (Start walk_of) _ run.
  split=> //; first exact: (first_shows models_2).
  by move=> r; apply: (idle_at_first models_2) => q; rewrite mem_once every_rowE.
exists b, (foldl advance x0 (steps c)); split=> //; last by case: R => /pointE.
have vertex := vertex_sound (after_2 R) second; move: final; rewrite /rules_of /outlier_rules.
case: third => // final; rewrite vertex; have [shown _ idle] := ready_for_3 R.
exact: vertex_sound (ruled_shows models_3 shown idle) final.
Qed.
End Replay.
