(* The overlay's second stage, with the rules of errata E9 and E10. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Rounding Loads.
From ExactRound.Overlay Require Import Statements.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Overlay.
Variables (sharp : bool) (N : network).
Notation W := (overlay sharp N).
Notation edges := (iota 0 (links N)).
Notation next := (overlay_rules sharp N).
Notation open r x := (size (floating (links_of N r) x)).
Notation used r := (sum (links_of N r)).
Notation load j := (dot (links_of N (Weight j)) (weight N)).
Implicit Types (b : overlay_row -> bounds) (x y z : vector).

Lemma only_drops x b r : next x b r = dropped \/ next x b r = b r.
Proof. by rewrite /overlay_rules; case: ifP; auto. Qed.
Lemma still_tight x b r v : tight (next x b r) v -> next x b r = b r.
Proof. by case: (only_drops x b r) => ->. Qed.

Lemma links_uniq r : uniq (links_of N r). Proof. by case: r => *; rewrite /= !filter_uniq ?iota_uniq. Qed.
Lemma on_edges r : {subset links_of N r <= edges}.
Proof. by case: r => [i|j|j c] e; rewrite /= !mem_filter; do ?case/andP => _. Qed.
Lemma follows_row r x y : follows edges x y -> follows (links_of N r) x y.
Proof. by move=> xy e /on_edges /xy. Qed.

Lemma overlay_graph : on_graph W.
Proof.
split=> // [r e member|b x r]; last by rewrite [rules _ _ _ _]/=; case: (only_drops x b r) => ->.
have /In_mem inside := on_edges member; apply/List.in_app_iff; rewrite List.in_app_iff.
case: r member => [i|j|j c]; rewrite /= ?[e \in filter _ (star _ _ _)]mem_filter mem_star.
- by case/andP => /eqP <- _; left; apply/List.in_map_iff; exists e.
- by case/andP => /eqP <- _; right; left; apply/List.in_map_iff; exists e.
case/and3P => /eqP colored /eqP <- _; right; right.
by elim: (iota _ _) inside => //= f s IH [->|/IH]; [rewrite colored; left|case: (color _ _) => //=; auto].
Qed.

Lemma first_or_dropped b x r : reachable W b x -> b r = dropped \/ b r = first_bounds W r.
Proof. by elim=> [|{}b {}x *]; [right|rewrite [rules _ _ _ _]/=; case: (only_drops x b r) => ->; auto]. Qed.

Lemma color_integral b x j c : reachable W b x -> integral (b (Color j c)).
Proof. by case/(first_or_dropped (Color j c)) => -> //; apply: (@between_integral None (Some 1%N)). Qed.

(* The colour rows of a demand share no variable. *)
Lemma colors_apart j x (cs : seq nat) : uniq cs -> (\sum_(c <- cs) open (Color j c) x <= open (Weight j) x)%N.
Proof.
move=> ucs; under eq_bigr do rewrite /= /floating filter_swap size_filter.
rewrite /= /floating; elim: (filter _ _) => [|e s IH] /=; first by rewrite big1.
rewrite big_split /= -add1n leq_add //; case: (color _ _) => [c|]; last by rewrite big1.
rewrite (eq_bigr (fun k => if k == c then 1 else 0)%N) => [|k _]; last by rewrite eq_sym.
by rewrite -big_mkcond sum1_count count_uniq_mem ?leq_b1.
Qed.

Section Count.
Variables (b : overlay_row -> bounds) (x : vector).
Hypothesis rx : reachable W b x.

Definition binds r := tight (next x b r) (value W r x).
Definition tight_colors j :=
  [seq c <- undup (colors N (links_of N (Weight j))) | (0 < open (Color j c) x)%N && binds (Color j c)].

Lemma tight_color j c : c \in tight_colors j ->
  [/\ tight (b (Color j c)) (used (Color j c) x), (2 <= open (Color j c) x)%N
    & binds (Weight j) -> (3 <= open (Color j c) x)%N].
Proof.
rewrite mem_filter => /andP[/andP[some] + _]; rewrite /binds /value /= dot_ones => tc.
have old : tight (b (Color j c)) (used (Color j c) x) by rewrite -(still_tight tc).
split=> //; first by move: some (whole_sum_floating (color_integral rx old)); case: (size _) => [|[]].
move: tc; rewrite /overlay_rules some /=; case: sharp.
  by case: (_ || _) => //=; case: eqP => [->|_] //=; rewrite andbT ltnNge; case: (_ <= 2)%N.
by case: (leqP _ 4) => // large _ _; apply: leq_trans large.
Qed.

Lemma demand_share j : (0 < open (Weight j) x)%N ->
  (2 * (binds (Weight j) + size (tight_colors j)) <= open (Weight j) x)%N.
Proof.
move=> some; have := @colors_apart j x (tight_colors j) (filter_uniq _ (undup_uniq _)).
have at_least k : (forall c, c \in tight_colors j -> k <= open (Color j c) x)%N ->
    (size (tight_colors j) * k <= \sum_(c <- tight_colors j) open (Color j c) x)%N.
  by move=> each; rewrite -sum1_size big_distrl !big_seq; apply: leq_sum => c /each; rewrite /= mul1n.
case: (boolP (binds (Weight j))) => [live|_]; last first.
  by apply: leq_trans; rewrite mulnC at_least // => c /tight_color[].
have three c : c \in tight_colors j -> (3 <= open (Color j c) x)%N by case/tight_color => _ _; apply.
have := live; rewrite /binds {1}/overlay_rules; case: ifP => // /norP[many stays] _.
case E: (tight_colors j) (at_least _ three) => [|c [|c' cs]].
- by move: some many; case: (size _) => [|[]].
- rewrite big_seq1 => large below; have member : c \in tight_colors j by rewrite E inE.
  have [full _ _] := tight_color member; move: member.
  rewrite mem_filter mem_undup => /andP[/andP[open_c tc] listed].
  rewrite [(2 * _)%N]/= ltn_neqAle (leq_trans large below) andbT; apply/eqP => just.
  have exact : open (Color j c) x = 3%N by apply/eqP; rewrite eqn_leq large andbT just.
  move: stays tc; rewrite /binds /overlay_rules -just exact; case: sharp => // /hasPn /(_ c listed).
  by rewrite exact full.
by move=> large /(leq_trans large); move: (size (floating _ _)); clear; rewrite /=; lia.
Qed.
End Count.

Lemma overlay_goes : never_sticks W.
Proof.
apply: (never_sticks_by overlay_graph) => b x rx some; set F := floating _ x in some *.
have uF : uniq F by apply/filter_uniq/iota_uniq.
have fanouts i := takes_sum uF (binds b x (Fanout i)) (links_uniq (Fanout i)).
have demands j := takes_and (takes_row uF (binds b x (Weight j)) (weight N) (links_uniq (Weight j)))
  (takes_all (tight_colors b x j) (fun c => takes_sum uF true (links_uniq (Color j c)))).
have spare e : e \in F -> (2 * binds b x (Fanout (reflector N e)) < size (fibre F (reflector N) (reflector N e)))%N.
  move/(fibre_nonempty (reflector N)); rewrite -floating_star /binds /value /overlay_rules /= dot_ones.
  by case: (size _) => [|[|[|k]]] //= _; [case: ifP => // ->|case: (tight _ _)].
have first : nth 0%N F 0 \in F by rewrite mem_nth // lt0n size_eq0.
have [|d dir kept] := surplus uF (b := demand N) fanouts demands
  (fun e Fe => ltnW (spare e Fe)) _ first (spare _ first).
  by move=> e /(fibre_nonempty (demand N)); rewrite -floating_star sum1_size; apply: demand_share.
exists d; split=> // r e Fe; have [fans [weights colored]] := kept e Fe.
case: r => [i|j|j c] member; move: (member); rewrite /= ?[e \in filter _ (star _ _ _)]mem_filter mem_star.
- by case/andP => /eqP <- _ /fans <-; apply: dot_ones.
- by case/andP => /eqP <- _ /weights.
case/and3P => /eqP ce /eqP ej en tc; rewrite /value /= dot_ones -ej; apply: colored => //.
rewrite ej mem_filter mem_undup mem_pmap -ce (map_f (color N \o reflector N)) ?mem_star ?ej ?eqxx // andbT.
apply/andP; split=> //; rewrite size_filter -has_count; apply/hasP; exists e => //.
by move: Fe; rewrite mem_floating => /andP[].
Qed.

Lemma overlay_ends : has_rounding W.
Proof.
apply: (has_rounding_by overlay_graph _ overlay_goes) => b x y r _.
by rewrite ![rules _ _ _ _]/=; case: (only_drops y (next x b) r) => ->.
Qed.

Section Guarantees.
Variable t : tree.
Hypotheses (range : in_range (links N) (weight N) (flow N)) (rt : rounding W t).

(* A row of at most m that is dropped with at most k + 1 floating variables ends at most at m + k. *)
Lemma overshoots r (m k : nat) : first_bounds W r = between None (Some m) -> (forall x, value W r x = used r x) ->
  (forall x b, next x b r = b r \/ (0 < open r x <= k.+1)%N) ->
  always (flow N) t (fun X => used r X <= m%:R + k%:R).
Proof.
move=> start val late; apply: (always_reached rt) => b X rX _.
suff [[_]|] : b r = between None (Some m) /\ used r X <= m%:R \/
    forall y, follows edges X y -> used r y <= m%:R + k%:R.
- by apply: ler_paddr; apply: ler0n.
- by apply; apply: follows_refl.
move: b X rX; apply: (invariant overlay_graph) => [|b x y _ ox xy st].
  left; split=> //; rewrite -val; case: (listed_or_empty overlay_graph r) => [rr|->]; last exact: ler0n.
  by case/andP: rt => /andP[/feasibleP[_ /(_ _ rr)]]; rewrite start.
case=> [[live below]|bound]; last by right=> z /(follows_trans xy) /bound.
case: (late x b) => [same|few]; [left|right=> z /(follows_trans xy) /(@follows_row r) xz].
  by have := @row_within _ overlay_graph _ _ _ r st; rewrite !val [rules _ _ _ _]same live => /(_ below).
apply: overshoot (whole_nat m) xz below few _ => e /on_edges ve; have /andP[/andP[lo hi] _] := allP range e ve.
by move: (ox e ve) (le_floor whole0 lo) (ceil_le whole1 hi); rewrite /close /=; clear; qlra.
Qed.

(* The weight was dropped at z with one variable, or with three in a colour row that has since stayed tight. *)
Definition dropped_at j z b x := let s := links_of N (Weight j) in
  [/\ follows s (flow N) z, follows s z x, load j z = load j (flow N) & open (Weight j) z = 1%N \/ exists c,
     [/\ sharp, open (Weight j) z = 3%N, open (Color j c) z = 3%N, tight (b (Color j c)) (used (Color j c) z)
       & used (Color j c) x = used (Color j c) z]].

Lemma dropped_move j z b x y : follows edges x y -> @step W (next x b) x y -> next x b (Weight j) = dropped ->
  dropped_at j z b x -> dropped_at j z (next x b) y.
Proof.
move=> xy st gone [oz zx same cases]; split=> //; first exact: follows_trans zx (@follows_row (Weight j) _ _ xy).
case: cases => [|[c [is_sharp three all_in full kept]]]; [by left|right; exists c].
have stays : next x b (Color j c) = b (Color j c).
  move: gone; rewrite /overlay_rules is_sharp; case: (_ || _) => [_|->]; by rewrite /= ?eqxx !andbF.
have := @row_stays _ overlay_graph _ _ _ (Color j c) st; rewrite /value !dot_ones stays [sum _ x]kept.
by move/(_ full).
Qed.

Lemma weight_history j : forall b x, reachable W b x ->
  b (Weight j) = pinned (load j (flow N)) /\ load j x = load j (flow N) \/
  b (Weight j) = dropped /\ exists z, dropped_at j z b x.
Proof.
apply: (invariant overlay_graph) => [|b x y rx /(@follows_row (Weight j)) ox xy st]; first by left.
case=> [[live same]|[gone [z at_z]]]; last first.
  have still : next x b (Weight j) = dropped by case: (only_drops x b (Weight j)) => ->.
  by right; split=> //; exists z; apply: dropped_move at_z.
have := @row_stays _ overlay_graph _ _ _ (Weight j) st; have := @dropped_move j x b x y xy st.
rewrite [rules W]/= [next x b (Weight j)]/overlay_rules; case: ifP => [goes onward _|_ _].
  right; split=> //; exists x; apply: onward => //; split=> //; first exact: follows_refl.
  by case/orP: goes => [/eqP|/and3P[? /eqP ? /hasP[c _ /andP[/eqP ? ?]]]]; [left|right; exists c].
by rewrite live [value _ _ x]same => /(_ (pinned_tight _)); left.
Qed.

Lemma weight_holds j : let s := links_of N (Weight j) in
  is_true (always (flow N) t (fun X => below_largest s (weight N) (flow N) (- rise s (weight N) (flow N) X))).
Proof.
move=> s; apply: (always_reached rt) => b X rX done.
case: (weight_history j rX) => [[_ same]|[_ [z [oz zX same cases]]]]; first by rewrite /rise same subrr oppr0 no_change.
apply: (fall_small (in_rangeP range (@on_edges (Weight j))) oz zX _ same) => [e /on_edges /done //|].
case: cases => [one|[c [_ three all_in _ kept]]]; [by constructor 1; rewrite one|constructor 3; split=> //].
have same_open : floating (links_of N (Color j c)) z = floating s z.
  have [_] := size_subseq_leqif (filter_subseq (fun e => color N (reflector N e) == Some c) (floating s z)).
  by rewrite filter_swap all_in three => /esym/eqP.
have [k _ split] := fixed_part s z; have [l _ split'] := fixed_part (links_of N (Color j c)) z.
move: kept; rewrite (split X zX) (split z (@follows_refl _ _)) (split' z (@follows_refl _ _)).
by rewrite (split' X (follows_filter zX)) same_open => /addrI ->.
Qed.
End Guarantees.
End Overlay.

Lemma overlay_guarantees_proof : overlay_guarantees.
Proof.
move=> sharp N t range rt; split=> [i F limit|j c|]; last exact: weight_holds range rt.
  apply: (@overshoots sharp N t range rt (Fanout i) F 1) => [|x|x b]; [by rewrite /= limit|exact: dot_ones|].
  by rewrite /overlay_rules; case: ifP => [/orP[/eqP ->|/andP[/eqP -> _]]|]; auto.
have -> : (if sharp then 2 else 4)%N = (1 + if sharp then 1 else 3)%N by case: (sharp).
rewrite natrD; apply: (@overshoots sharp N t range rt (Color j c)) => // [x|x b]; first exact: dot_ones.
by rewrite /overlay_rules; case: (sharp); case: ifP; auto; case/andP; auto.
Qed.
