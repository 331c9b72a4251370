(* Theorem 2.2 by the referee's prefixes, and by Sched-Cap with groups. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Rounding Loads.
From ExactRound.SchedCap Require Import Statements StatementsSchedules StatementsGroups SchedCap Schedules Nested.
From ExactRound.SchedCap Require Import Levels.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma among_id n s : subseq s (iota 0 n) -> among n s = s.
Proof. by move/(subseq_uniqP (iota_uniq 0 n)). Qed.

Lemma job_listed (A : assignment) j e : e \in of_job A j -> of_job A j \in job_sets A.
Proof. by rewrite mem_star => /andP[/eqP <- en]; apply/mapP; exists e; rewrite ?mem_iota. Qed.

Lemma jobs_nested (A : assignment) F : nested F (job_sets A).
Proof.
apply/allrelP => _ _ /mapP[e _ ->] /mapP[f _ ->]; apply/or3P; case: (eqVneq (job A e) (job A f)) => [->|/negPf other].
  by apply: Or32; apply/allP => g _; apply/implyP.
by apply: Or31; apply/allP => g _; rewrite !mem_star; apply/implyP => /andP[/eqP ->]; rewrite other.
Qed.

Section Prefix.
Variable A : assignment.
Notation x := (share A).
Notation open i := (floating (on_machine A i) x).

Lemma no_later_trans : transitive (no_later A).
Proof.
move=> f e g; rewrite /no_later; move: (time A e) (time A f) (time A g) => p q r.
case/orP => [qp|/andP[/eqP -> ef]] /orP[rq|/andP[/eqP -> fg]]; rewrite ?qp ?rq ?(lt_trans rq qp) //.
by rewrite eqxx (leq_trans ef fg) orbT.
Qed.
Lemma no_later_total : total (no_later A).
Proof. by move=> e f; rewrite /no_later; case: ltgtP => //= _; apply: leq_total. Qed.

Lemma prefixes_nested F : nested F (prefix_sets A).
Proof.
apply/allrelP => _ _ /mapP[e _ ->] /mapP[f _ ->]; apply/or3P.
case: (eqVneq (machine A e) (machine A f)) => [->|/negPf other].
  by case/orP: (no_later_total e f) => order; [apply: Or32|apply: Or33]; apply/allP => g _; apply/implyP;
    rewrite ![g \in filter (no_later A ^~ _) _]mem_filter => /andP[/no_later_trans /(_ order) ->].
apply: Or31; apply/allP => g _; rewrite !mem_filter; apply/implyP => /and4P[_ _ /eqP -> _].
by rewrite other !andbF.
Qed.

(* A level set is the prefix that ends at its last edge. *)
Lemma level_listed i e : e \in open i -> [seq f <- open i | time A e <= time A f] \in prefix_sets A.
Proof.
set level := filter _ (open i) => inside.
have [f g h gf fh|f g _ _||last] := @least_exists _ (fun f g => no_later A g f) level.
- exact: no_later_trans fh gf.
- exact: no_later_total.
- by rewrite -has_filter; apply/hasP; exists e.
rewrite !mem_filter => /and4P[long fl /eqP il vl] /allP latest; apply/mapP; exists last; first by rewrite mem_filter fl.
rewrite il; apply: eq_in_filter => f of_i; apply/idP/idP => [ef|]; first by rewrite latest // mem_filter ef.
by rewrite /no_later; case: (f <= last)%N; move: long; clear; qlra.
Qed.
End Prefix.

Lemma theorem_2_2_by_prefixes_proof : theorem_2_2_by_prefixes.
Proof.
move=> R l instance; have [wf start _ _] := instance.
have [goes [some every]] := two_nested_families_proof (@jobs_nested R _) (@prefixes_nested R _) :
  never_sticks (by_prefixes R) /\ _.
split=> //; split=> // t rt; split; last exact: marginals_proof (rounding_legal rt).
apply: always_sub (every t rt) => X /andP[edges /allP sets].
have listed s : subseq s (iota 0 (pairs R)) -> s \in job_sets R ++ prefix_sets R -> rounds (sum s (share R)) (sum s X).
  by move=> sub /sets; rewrite among_id.
apply: mslc_outcome => // [j|i im].
  case E: (of_job R j) => [//|e s]; rewrite -E listed ?filter_subseq // mem_cat (@job_listed _ _ e) //.
  by rewrite E mem_head.
set s := on_machine R i; set F := floating s (share R).
have levels e : e \in F -> let level := [seq f <- F | time R e <= time R f] in rounds (sum level (share R)) (sum level X).
  move=> Fe; apply: listed; last by rewrite mem_cat level_listed ?orbT.
  by do 2!apply: subseq_trans (filter_subseq _ _) _; apply: filter_subseq.
have rounded e : e \in s -> rounds (share R e) (X e) by move/SchedCap.on_edges; apply/(allP edges).
apply/andP; split; last first.
  apply: level_sets_bound_a_load_proof levels; apply/allP => e se; rewrite rounded // andbT.
  by case: (edge_facts wf (SchedCap.on_edges se)).
apply: rounds_within (@between_integral _ _) (count_at start im) _.
apply: close_rounds; last by apply: whole_sum => e /rounded /rounds_whole.
have [k wk split] := fixed_part s (share R); rewrite (split X) => [|e /rounded /rounds_close //].
rewrite (split _ (@follows_refl _ _)) -/F; apply: closeD wk _.
have [->|/(shortest_exists (time R))[e /levels + /all_filterP same]] := eqVneq F [::]; first exact: close_refl.
by rewrite /= same => /rounds_close.
Qed.

Section WithGroups.
Variables (A : assignment) (groups : seq (seq nat)).
Notation W := (with_groups A groups).
Notation V := (sched_cap true A).
Notation S := (in_sets (pairs A) groups (share A)).

Lemma groups_graph : on_graph W.
Proof.
split=> // [[r|k] e member|b x [r|k] //]; last exact: (@rules_keep V (sched_graph _ _) (fun r => b (inl r))).
  by apply/List.in_app_iff; left; apply/List.in_map/(@listed V (sched_graph _ _) r e).
by apply/List.in_app_iff; right; apply/List.in_map/(@listed S (sets_graph _ _ _) k e).
Qed.

Lemma groups_feasible : feasible V (first_bounds V) (share A) -> feasible W (first_bounds W) (share A).
Proof.
case/feasibleP => vs rs; apply/feasibleP; split=> // _ /List.in_app_iff[] /List.in_map_iff[r [<-]]; first exact: rs.
by case/feasibleP: (sets_feasible (pairs A) groups (share A)) => _; apply.
Qed.

Lemma groups_visited : forall b x, reachable W b x -> visited true A (fun r => b (inl r)) x.
Proof.
apply: (invariant groups_graph) => [|b x y _ _ xy st vx]; first exact: First.
apply: Further vx xy _ => r; split.
- exact: (@row_stays _ groups_graph _ _ _ (inl r) st).
- exact: (@row_within _ groups_graph _ _ _ (inl r) st).
by move=> e /(@listed _ groups_graph (inl r)); case/step_feasible/feasibleP: st => _; apply.
Qed.

Hypothesis nest : nested (floating (iota 0 (pairs A)) (share A)) (job_sets A ++ groups).

Lemma groups_go : never_sticks W.
Proof.
apply: (never_sticks_by groups_graph) => b x rx some.
have [a [u [large keep]]] := family_as_nodes (reachable_follows groups_graph rx) nest.
have [d [dir sets machines]] := @sched_direction true A (fun r => b (inl r)) x a u some large.
have {}keep := keep d dir.1 sets; exists d; split=> // -[[j|i|i]|k] e Fe member; try exact: machines Fe member _.
- have -> : rules W x b (inl (Assign j)) = near (sum (of_job A j) (share A)) by elim: rx.
  rewrite /value /= !dot_ones -(@among_id (pairs A) (of_job A j)) ?filter_subseq // => /near_integral.
  by apply: keep; rewrite mem_cat (job_listed member).
have -> : rules W x b (inr k) = first_bounds S k by elim: rx.
by rewrite /value /= !dot_ones => /near_integral; apply: keep; rewrite mem_cat (member_listed x member) orbT.
Qed.

Lemma groups_end : has_rounding W.
Proof.
apply: (has_rounding_by groups_graph _ groups_go) => b x y [r|//].
exact: (@sched_no_new_slack true A (fun r => b (inl r))).
Qed.
End WithGroups.

Lemma theorem_2_2_with_groups_proof : theorem_2_2_with_groups.
Proof.
move=> R l groups instance nest; have [wf start _ _] := instance; have G := groups_graph R groups.
split; first exact: groups_go.
split=> [|t rt]; first exact: (groups_end nest (groups_feasible _ (start_feasible wf start true))).1.
split; last first.
  apply: always_all => _ /(nthP [::])[k _ <-].
  by apply: (@row_rounds _ G t (inr k)) => // [y|]; [apply: dot_ones|apply: among_edges].
split; last exact: marginals_proof (rounding_legal rt).
have job j : always (share R) t (fun X => rounds (sum (of_job R j) (share R)) (sum (of_job R j) X)).
  by apply: (@row_rounds _ G t (inl (Assign j))) => // [y|]; [apply: dot_ones|apply/mem_subseq/filter_subseq].
apply/always_leaves => X leaf; have at_leaf P (sure : always (share R) t P) := (always_leaves _ _ P).1 sure X leaf.
apply: mslc_outcome => // [|j|i im]; [exact: at_leaf (edges_round G rt)|exact: at_leaf (job j)|].
apply: (at_leaf (machine_bounds true R i)); apply: (always_reached rt) => b Y /groups_visited.
exact: (@visited_ends true R i (shares_in_range wf start) _ Y (count_at start im)).
Qed.
