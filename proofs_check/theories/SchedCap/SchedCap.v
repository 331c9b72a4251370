(* Sched-Cap, and the walk of Theorem 2.2. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Rounding Loads.
From ExactRound.SchedCap Require Import Statements.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section SchedCap.
Variables (modified : bool) (A : assignment).
Notation W := (sched_cap modified A).
Notation edges := (iota 0 (pairs A)).
Notation next := (sched_rules modified A).
Notation open i x := (size (floating (on_machine A i) x)).
Notation held i := (sum (on_machine A i)).
Notation load i := (dot (on_machine A i) (time A)).
Implicit Types (b : schedule_row -> bounds) (x y z : vector).

Lemma value_capacity i x : value W (Capacity i) x = held i x. Proof. exact: dot_ones. Qed.
Lemma value_assign j x : value W (Assign j) x = sum (of_job A j) x. Proof. exact: dot_ones. Qed.

Lemma sched_graph : on_graph W.
Proof.
split=> // [r e member|b x [j|i|i] //].
- apply/List.in_app_iff; rewrite List.in_app_iff.
  by case: r member => v; rewrite /= mem_star => /andP[/eqP <- en]; [left|right; left|right; right];
    apply/List.in_map_iff; exists e; split=> //; apply/In_mem; rewrite mem_iota.
- by rewrite /=; case: ifP.
rewrite value_capacity /=; do 3?case: ifP => // _.
all: by rewrite /within /= ?floor_le ?ceil_ge.
Qed.

Lemma assign_near b x j : reachable W b x -> b (Assign j) = near (sum (of_job A j) (share A)).
Proof. by elim. Qed.

(* The machines leave room for a direction, whatever nodes with two floating edges or more stand on the jobs' side. *)
Lemma sched_direction b x (a : nat -> nat) (u : pred nat) : let F := floating edges x in F != [::] ->
  (forall e, e \in F -> 2 * 0 + u (a e) < size (fibre F a (a e)))%N -> exists d,
  [/\ direction F d, forall e, e \in F -> u (a e) -> sum (fibre F a (a e)) d = 0 &
      forall r e, e \in F -> e \in members W r -> (if r is Assign _ then false else true) ->
        tight (next x b r) (value W r x) -> value W r d = 0].
Proof.
move=> F some large; have uF : uniq F by apply/filter_uniq/iota_uniq.
pose is_tight r := tight (next x b r) (value W r x).
have loads i : takes F (is_tight (Load i)) (fun d => is_tight (Load i) -> load i d = 0).
  exact/takes_row/filter_uniq/iota_uniq.
have [|d dir kept] := @balance F uF a (machine A) u (is_tight \o Capacity) _ _ _ _
  some (fun=> takes_none F) loads large.
  move=> e /(fibre_nonempty (machine A)); rewrite /= /is_tight value_capacity -floating_star /= -/(on_machine A _).
  case: (size _) => [|[|[|[|k]]]] //= _; first by case: (tight _ _).
    by case: (tight (b (Capacity _)) _) => //; case: (tight _ _).
  by do 2!case: (tight _ _).
exists d; split=> // [e /kept[[]] //|r e /kept[_ [loaded machines]]].
case: r => v; rewrite [e \in _]mem_star => /andP[/eqP <- _] // _.
by move/machines; rewrite value_capacity (sum_star _ _ dir.1).
Qed.

Lemma sched_goes : never_sticks W.
Proof.
apply: (never_sticks_by sched_graph) => b x rx some.
have [|d [dir jobs machines]] := @sched_direction b x (job A) (fun j => whole (sum (of_job A j) x)) some.
  move=> e /(fibre_nonempty (job A)); rewrite -floating_star.
  by case: (boolP (whole _)) => // /whole_sum_floating; case: (size _) => [|[]].
exists d; split=> // -[j|i|i] e Fe member; try exact: machines Fe member _.
move: member; rewrite [e \in _]mem_star !value_assign /= (assign_near _ rx) => /andP[/eqP <- _] /near_integral.
by rewrite (sum_star _ _ dir.1); apply: jobs.
Qed.

Lemma sched_no_new_slack b x y r : {in edges, forall e, whole (y e) = whole (x e)} ->
  slack (next y (next x b) r) (value W r y) -> slack (next x b r) (value W r y).
Proof.
case: r => [j|i|i] same //; first by rewrite /=; case: ifP.
have still : floating (on_machine A i) y = floating (on_machine A i) x.
  by apply: eq_in_filter => e; rewrite mem_filter => /andP[_ /same ->].
rewrite value_capacity /= still; case: (open i x == 1%N) => //; case: (open i x != 2%N) => //.
have rewritten (c : bool) a : integral (if c then (Some (floor a), None) else (None, Some (ceil a))).
  by case: c => v /orP[]/eqP // [<-]; rewrite ?whole_floor ?whole_ceil.
case/andP => _ loose; apply/andP; split; first by case: ifP.
by apply: contra loose => /rewritten wy; rewrite floor_id // ceil_id //; case: ifP; rewrite /tight eqxx ?orbT.
Qed.

Lemma sched_ends : has_rounding W.
Proof. exact: (has_rounding_by sched_graph sched_no_new_slack sched_goes). Qed.

(* What the bounds on a machine need of a step. It may stop short, as it does when further rows are kept. *)
Definition obeys b x y := forall r,
  [/\ tight (b r) (value W r x) -> value W r y = value W r x,
      within (b r) (value W r x) -> within (b r) (value W r y)
    & forall e, e \in members W r -> within (b r) (value W r y)].

Inductive visited : (schedule_row -> bounds) -> vector -> Prop :=
| First : visited (first_bounds W) (share A)
| Further b x y : visited b x -> follows edges x y -> obeys (next x b) x y -> visited (next x b) y.

Lemma visited_follows b x : visited b x -> follows edges (share A) x.
Proof. by elim=> [|{}b {}x y _ ox xy _]; [apply: follows_refl|apply: follows_trans xy]. Qed.

Lemma reachable_visited : forall b x, reachable W b x -> visited b x.
Proof.
apply: (invariant sched_graph) => [|b x y _ _ xy st vx]; first exact: First.
apply: Further vx xy _ => r; split; [exact: (row_stays sched_graph st)|exact: (row_within sched_graph st)|].
by move=> e /(listed sched_graph); case/step_feasible/feasibleP: st => _; apply.
Qed.

Section Machine.
Variable i : nat.
Hypothesis range : in_range (pairs A) (time A) (share A).
Notation s := (on_machine A i).
Notation limits := (between (minimum A i) (capacity A i)).

Lemma capacity_kept b x : visited b x -> (2 < open i x)%N ->
  b (Capacity i) = limits /\ next x b (Capacity i) = limits.
Proof.
have alone b' y : (2 < open i y)%N -> next y b' (Capacity i) = b' (Capacity i).
  by rewrite /=; case: (size _) => [|[|[]]].
move=> rx many; rewrite alone //; suff: b (Capacity i) = limits by [].
elim: rx many => // {}b {}x y _ IH xy _ many.
have more : (2 < open i x)%N by apply: leq_trans many (floating_shrinks (follows_filter xy)).
by rewrite [LHS]alone ?IH.
Qed.

Lemma on_edges : {subset s <= edges}. Proof. exact/mem_subseq/filter_subseq. Qed.
Lemma follows_machine x y : follows edges x y -> follows s x y. Proof. exact: follows_filter. Qed.

(* With two floating jobs or fewer, one move keeps the machine's degree next to its value. *)
Lemma late_move b x y : follows edges (share A) x -> follows edges x y ->
  obeys (next x b) x y -> (open i x <= 2)%N ->
  [/\ held i y <= ceil (held i x), modified -> floor (held i x) <= held i y & whole (held i x) -> held i y = held i x].
Proof.
move=> /follows_machine ox /follows_machine xy st; rewrite leq_eqVlt => /predU1P[two|]; last first.
  by move/(close_sum xy) => near; split; [case/andP: near|case/andP: near|move/close_whole; apply].
have [+ + _] := st (Capacity i); rewrite !value_capacity /= two /= => stays inside.
have unchanged : whole (held i x) -> held i y = held i x.
  by move=> wx; apply: stays; rewrite floor_id // ceil_id //; case: ifP; rewrite /tight eqxx ?orbT.
have pair : 0 <= sum (floating s x) y <= 1 + 1.
  have unit e : e \in floating s x -> 0 <= y e <= 1.
    move/(was_floating ox); rewrite mem_floating => /andP[fe se].
    by have [_ <- <-] := unit_floating (in_rangeP range on_edges se).1 fe; apply: (follows_trans ox xy).
  case: (floating s x) two unit => [|e [|f []]] // _ unit; move: (unit e) (unit f); rewrite !inE !eqxx orbT /=.
  by move=> /(_ isT) + /(_ isT); clear; qlra.
have [k wk split] := fixed_part s x; have hy := split y xy; have hx := split x (@follows_refl _ _).
move: inside {stays}; rewrite /within; case: ifP => [/andP[_ above]|below] /=.
  rewrite !andbT floor_le => /(_ isT) lower; split=> //.
  by move: hx hy pair above (whole_gap (wholeD wk whole1) (whole_ceil (held i x))) (ceil_ge (held i x)); clear; qlra.
rewrite ceil_ge => /(_ isT) upper; split=> // m; move: below; rewrite m /= => /negbT below.
case: (boolP (whole (held i x))) => [/unchanged ->|/fractional[strict _ _]]; first exact: floor_le.
by move: hx hy pair below strict (whole_gap wk (whole_floor (held i x))); clear; qlra.
Qed.

Definition promised := between (if modified then minimum A i else None) (capacity A i).

Lemma capacity_holds : within promised (held i (share A)) -> forall b x, visited b x -> within promised (held i x).
Proof.
move=> start b x; elim=> // {}b {}x y rx + xy st; have ox := visited_follows rx.
case: (leqP (open i x) 2) => [few|many].
  have [upper lower _] := late_move ox xy st few; rewrite /promised /within /= => /andP[lo hi]; apply/andP; split.
    case: (modified) lo lower => //; case: (minimum A i) => //= k /(le_floor (whole_nat k)) lo /(_ isT).
    exact: le_trans.
  by case: (capacity A i) hi => //= k /(ceil_le (whole_nat k)); apply: le_trans.
have member : nth 0%N (floating s x) 0 \in s by apply/(mem_subseq (filter_subseq _ _))/mem_nth/(leq_trans _ many).
have [_ _ /(_ _ member)] := st (Capacity i).
rewrite value_capacity (capacity_kept rx many).2 /promised.
by case: (modified) => // /andP[].
Qed.

(* The load was dropped at z, and the machine's degree has since been held. *)
Definition dropped_at z x := [/\ follows s (share A) z, follows s z x, load i z = load i (share A) &
  [/\ (open i z <= 2)%N, held i x <= ceil (held i z) & modified -> floor (held i z) <= held i x] \/
  [/\ open i z = 3%N, tight limits (held i z) & held i x = held i z]].

Lemma dropped_move b z x y : visited b x -> follows edges x y -> obeys (next x b) x y ->
  dropped_at z x -> dropped_at z y.
Proof.
move=> rx xy st [oz zx same cases]; have ox := visited_follows rx.
split=> //; first exact: follows_trans zx (follows_machine xy).
case: cases => [[few upper lower]|[three full kept]]; [left|right]; last first.
  split=> //; rewrite -kept in full *; case: (leqP (open i x) 2) => [few|many].
    by have [_ _] := late_move ox xy st few; apply; apply: between_integral full.
  by have [+ _ _] := st (Capacity i); rewrite !value_capacity (capacity_kept rx many).2; apply.
have [up down _] := late_move ox xy st (leq_trans (floating_shrinks zx) few); split=> // [|m].
  exact: le_trans up (ceil_le (whole_ceil _) upper).
exact: le_trans (le_floor (whole_floor _) (lower m)) (down m).
Qed.

Lemma load_history b x : visited b x ->
  b (Load i) = pinned (load i (share A)) /\ load i x = load i (share A) \/ exists z, dropped_at z x.
Proof.
elim=> [|{}b {}x y rx + xy st]; [by left|have /follows_machine ox := visited_follows rx].
case=> [[live same]|[z /(dropped_move rx xy st)]]; last by right; exists z.
have [+ _ _] := st (Load i); rewrite /value /=; case: ifP => [goes _|_].
  right; exists x; apply: (dropped_move rx xy st); split=> //; first exact: follows_refl.
  case/or3P: goes => [/eqP ->|/eqP ->|/andP[/eqP three full]]; try by left; rewrite floor_le ceil_ge.
  by right; split=> //; rewrite -(capacity_kept rx _).1 ?three.
by rewrite live same => /(_ (pinned_tight _)); left.
Qed.

Definition machine_bounds X := [&& within promised (held i X),
  below_largest s (time A) (share A) (rise s (time A) (share A) X) &
  modified ==> below_largest s (time A) (share A) (- rise s (time A) (share A) X)].

Lemma visited_ends b X : within promised (held i (share A)) -> visited b X -> all_whole edges X -> machine_bounds X.
Proof.
move=> start rX done; rewrite /machine_bounds (capacity_holds start rX) /=.
have wX : all_whole s X by move=> e /on_edges /done.
have unit := in_rangeP range on_edges.
case: (load_history rX) => [[_ same]|[z [oz zX same cases]]].
  by rewrite /rise same subrr oppr0 no_change implybT.
have few (P : Prop) : ((open i z <= 2)%N -> P) -> few_open s z X P.
  case: cases => [[two _ _] /(_ two) ?|[? _ ?] _]; last exact: Or33.
  by move: two; rewrite leq_eqVlt => /predU1P[]; [constructor 2|constructor 1].
rewrite (rise_small unit oz zX wX same) /=; last by apply: few; case: cases => [[]|[->]].
by apply/implyP => m; apply/(fall_small unit oz zX wX same)/few; case: cases => [[_ _ /(_ m)]|[->]].
Qed.

Lemma machine_ends t : rounding W t ->
  within (between (if modified then minimum A i else None) None) (held i (share A)) -> always (share A) t machine_bounds.
Proof.
move=> rt /andP[least _]; apply: (always_reached rt) => b X /reachable_visited; apply: visited_ends.
apply/andP; split=> //; case: (listed_or_empty sched_graph (Capacity i)) => [rr|/(_ (share A))].
  by case/andP: rt => /andP[/feasibleP[_ /(_ _ rr)]]; rewrite value_capacity => /andP[].
by rewrite value_capacity /= => ->; case: (capacity A i) => //= k; apply: ler0n.
Qed.
End Machine.
End SchedCap.

Lemma job_degrees_proof : job_degrees.
Proof.
move=> modified A t rt; split=> [|j]; first exact: (edges_round (sched_graph _ _) rt).
apply: (@row_rounds _ (sched_graph modified A) t (Assign j)) => //; first exact: value_assign.
exact/mem_subseq/filter_subseq.
Qed.

Lemma lemma_2_5_proof : lemma_2_5.
Proof. by move=> A t i range rt; apply: always_sub (@machine_ends _ _ i range _ rt isT) => X /and3P[-> ->]. Qed.

Lemma lemma_2_7_proof : lemma_2_7.
Proof. by move=> A t i range rt; apply: (@machine_ends _ _ i range _ rt). Qed.
