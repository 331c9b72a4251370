(* Certificates of [matching]: by Sched-Cap or by prefixes, and with groups. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.SchedCap Require SchedCap Schedules Groups Nested Theorems.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements Rounding.
From ExactRound.Bipartite Require Import Statements.
From ExactRound.SchedCap Require Import Statements StatementsGroups Levels.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerWalk CheckerResults CheckerSets CheckerLP.
From ExactRound.Checker Require Import CheckerShop.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma shop_kinds (r : by_shop_row) : (key r).1 != 4%N. Proof. by case: r. Qed.

(* From the largest set down, all the edges of a set must have the same smallest holder so far.
   This only chooses which walk to replay, and either choice is sound. *)
Fixpoint held_alike number (holder : table by_number nat) (sets : seq (seq nat)) :=
  if sets is s :: rest then constant (map (get holder) s) && held_alike number.+1 (put_all holder (fun=> number) s) rest
  else true.
Definition are_nested (sets : seq (seq nat)) :=
  held_alike 1 (blank (fun=> 0%N)) (map snd (sort (fun a b => b.1 <= a.1)%N [seq (size s, s) | s <- sets])).

Section Matching.
Variables (c : certificate) (S : shop).
Notation n := (edge_count c).
Notation edges := (iota 0 n).

(* Each machine's fractional edges. *)
Definition open_stars x := [seq floating s x | s <- star_sets c (machine_of S)].
Definition prefixes x := flatten [seq [seq [seq f <- s | no_later (shop_at c S x) f e] | e <- s] | s <- open_stars x].
Definition levels x := flatten [seq [seq [seq f <- s | p <= time_of S f] | p <- undup (map (time_of S) s)] |
  s <- open_stars x].

Definition replay_matching (prefix : bool) x X :=
  let job_stars := star_sets c (job_of S) in
  if has_groups c then
    if [&& ~~ prefix, has (fun s => ~~ constant (map (time_of S) s)) (open_stars x) &
           are_nested [seq floating s x | s <- job_stars ++ group_sets c]]
    then replay c (beside (sparse_shop c S true x) (group_sets c) shop_kinds) true X
    else replay_sets c (job_stars ++ levels x ++ group_sets c) x X
  else if prefix then replay_sets c (job_stars ++ prefixes x) x X else replay_shop c S true x X.

Definition check_matching prefix r :=
  and_then (check_run c S false LeastCost r (replay_matching prefix)) (fun _ =>
  require ~~ improved r else "improved";
  conclude r ([:: "edges"; "requirement"; "job-degree"; "capacity"; "load"]%string ++
    when (has (fun i => isSome (minimum_of S i)) (iota 0 (machines S))) [:: "minimum"%string] ++
    when (has (fun e => min_x S e == 1) edges) [:: "forced"%string] ++ group_names c ++ cost_name c)).

(** * Soundness *)

Section Walks.
Variables (x X : vector).
Hypothesis range : in_range n (time_of S) x.
Notation A := (shop_at c S x).
Notation counts i := (between (minimum_of S i) (capacity_of S i)).

(* What each of the four walks gives. *)
Definition well_rounded :=
  [/\ forall e, (e < n)%N -> rounds (x e) (X e), forall j, rounds (sum (at_job c S j) x) (sum (at_job c S j) X),
      forall i, within (counts i) (sum (at_machine c S i) x) -> SchedCap.machine_bounds true A i X,
      sums_round n (group_sets c) x X & cost_rule c -> cost_of c X <= cost_of c x].

Lemma by_machine (ours : seq nat -> seq (seq nat)) set : (forall s, ours s =i map (set s) s) ->
  flatten (map ours (open_stars x)) =i
    [seq set (floating (at_machine c S (machine_of S e)) x) e | e <- floating edges x].
Proof.
move=> oursE s; apply/flatten_mapP/mapP => [[_ /mapP[t + ->]]|[e /[!mem_floating] /andP[part ee] ->]].
  rewrite star_setsE oursE => /mapP[f _ ->] /mapP[e /[!mem_floating] /andP[part /[!mem_star] /andP[/eqP <- en]] ->].
  by exists e; rewrite // mem_floating part mem_below.
exists (floating (at_machine c S (machine_of S e)) x).
  by apply: (map_f (floating^~ x)); rewrite star_setsE; apply/mapP; exists e.
by rewrite oursE map_f // mem_floating part mem_star eqxx -mem_below.
Qed.

Lemma prefixesE : prefixes x =i prefix_sets A.
Proof. exact: (@by_machine _ (fun s e => [seq f <- s | no_later A f e])). Qed.
Lemma levelsE : levels x =i level_sets c S x.
Proof.
apply: (@by_machine _ (fun s e => [seq f <- s | time_of S e <= time_of S f])) => s t.
by rewrite (eq_mem_map _ (mem_undup _)) -map_comp.
Qed.

Lemma by_level_sets i : (forall e, (e < n)%N -> rounds (x e) (X e)) -> sums_round n (level_sets c S x) x X ->
  within (counts i) (sum (at_machine c S i) x) -> SchedCap.machine_bounds true A i X.
Proof.
move=> near_x /allP near_level inside; set s := at_machine c S i in inside *; pose F := floating s x.
have rounded e : e \in s -> rounds (x e) (X e) by rewrite mem_star => /andP[_ /near_x].
have each e : e \in F -> let level := [seq f <- F | time_of S e <= time_of S f] in rounds (sum level x) (sum level X).
  move=> /[!mem_floating] /andP[part /[!mem_star] /andP[/eqP ei en]]; cbv zeta.
  rewrite -[filter _ F](@Groups.among_id n).
    by apply/near_level/mapP; exists e; rewrite ?ei // mem_floating part mem_below.
  by do 2!apply: subseq_trans (filter_subseq _ _) _; apply: filter_subseq.
apply/andP; split; last first.
  apply: level_sets_bound_a_load_proof each; apply/allP => e se; rewrite rounded // andbT.
  by case/andP: (allP range e (star_edges se)).
apply: Schedules.rounds_within (@between_integral _ _) inside _.
apply: close_rounds; last by apply: whole_sum => e /rounded /rounds_whole.
have [k wk split] := fixed_part s x; rewrite (split X) => [|e /rounded /rounds_close //].
rewrite (split _ (@follows_refl _ _)) -/F; apply: closeD wk _.
have [->|/(shortest_exists (time_of S))[e /each + /all_filterP same]] := eqVneq F [::]; first exact: close_refl.
by rewrite /= same => /rounds_close.
Qed.

Lemma bounds_of_same i Y : same c X Y -> SchedCap.machine_bounds true A i Y -> SchedCap.machine_bounds true A i X.
Proof.
by move=> XY; rewrite /SchedCap.machine_bounds /rise (same_sum XY (@star_edges _ _ _))
  (same_dot _ XY (@star_edges _ _ _)).
Qed.

Lemma with_groups_rounded :
  walks c (with_groups A (group_sets c)) X -> (forall e, (e < n)%N -> whole (X e)) -> well_rounded.
Proof.
move=> run done; have graph := Groups.groups_graph A (group_sets c); split; last exact: cost_falls run.
- exact: (edges_end_near graph erefl run done).
- move=> j; apply: (row_ends_near graph run done (r := inl (Assign j))) => // [y|]; [exact: dot_ones|exact: star_edges].
- move=> i inside; have [b [Y [/Groups.groups_visited seen XY]]] := walk_reaches run; apply: (bounds_of_same XY).
  by apply: (@SchedCap.visited_ends true A i range _ Y inside seen) => e /[!mem_below] en; rewrite -XY ?done.
apply/(all_nthP [::]) => k _; apply: (row_ends_near graph run done (r := inr k)) => // [y|]; first exact: dot_ones.
exact: Nested.among_edges.
Qed.

Lemma matching_run_sound prefix :
  replay_matching prefix x X = Accepted tt -> matching_run c S prefix x X /\ well_rounded.
Proof.
rewrite /replay_matching /matching_run; case: ifPn => [_|/no_groups none]; case: ifP => _.
- move=> /(replay_sound (beside_models _ _ (shop_models _ _ _ _)))[run /(_ isT) done].
  by split; [left|apply: with_groups_rounded].
- case/(sets_sound (sets := node_sets c (job_of S) ++ level_sets c S x ++ group_sets c)).
    by move=> s; rewrite !mem_cat star_setsE levelsE.
  move=> run near_x; rewrite /sums_round !all_cat => /and3P[/stars_round ? ? ?]; split; first by right.
  by split=> // [i|]; [apply: by_level_sets|apply: cost_falls run].
- case/(sets_sound (sets := node_sets c (job_of S) ++ prefix_sets A)) => [s|];
  first by rewrite !mem_cat star_setsE prefixesE.
  move=> run near_x; rewrite /sums_round all_cat => /andP[/stars_round ? /allP near_prefix]; split=> //.
  split; rewrite ?none //; last exact: cost_falls run.
  move=> i; apply: by_level_sets => //; apply/allP => _ /mapP[e /[!mem_floating] /andP[part ee] ->].
  by apply/near_prefix/(@Groups.level_listed A); rewrite mem_floating part mem_star eqxx -mem_below.
move/replay_shop_sound => ends; split=> //; have [? ?] := shop_rounds ends; have [run [t [Y [rt leaf XY]]]] := ends.
split; rewrite ?none //; last exact: cost_falls run.
move=> i /andP[low _].
by apply: (bounds_of_same XY); apply: always_leaf (SchedCap.Theorems.lemma_2_7 A t i range rt _) leaf; apply/andP.
Qed.
End Walks.

Theorem matching_sound prefix r names :
  is_shop c S -> check_matching prefix r = Accepted names -> true_matching c S prefix r names.
Proof.
move=> ok /both_accepted[u /run_sound[begun replayed cost]] /required[plain] /conclude_sound listed.
have [limit /[dup] /(shop_in_range ok) range [boxed js ms [_ grouped]] _] := start_keeps begun.
have [? [near_x near_degree bounded near_groups ?]] := matching_run_sound range replayed.
split=> //; first by case: improved plain.
apply: listed; first by rewrite /= !map_cat !map_when.
have machine i im := bounded i (ms i im).1; each_guarantee; auto.
- move=> j /js /andP[/(le_floor (whole_nat _)) low _]; have /rounds_close /andP[high _] := near_degree j.
  exact: le_trans high.
- by move=> j _; apply: near_degree.
- by move=> i /machine /andP[/andP[]].
- by move=> i /machine /and3P[].
- by move=> i /machine /andP[/andP[? _] _]; apply/andP.
- move=> e en forced; have one : fractional r e = 1 by have [+ _] := boxed e en; have := belowP range en; qlra.
  by have /rounds_close := near_x e en; rewrite one; apply: close_whole.
by move=> g known; apply: Schedules.rounds_within (@between_integral _ _) (grouped g known) (group_rounds _ _).
Qed.
End Matching.
