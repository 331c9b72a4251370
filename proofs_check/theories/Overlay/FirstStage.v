(* An accepted draw is a feasible point of the second stage, which uses no link that the draw left at 0. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Rounding Loads.
From ExactRound.SchedCap Require Import Schedules Nested.
From ExactRound.Overlay Require Import Statements StatementsFirstStage Overlay.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma sum_subset (s t : seq nat) (f : vector) : uniq s -> {subset s <= t} -> all (fun i => 0 <= f i) t ->
  sum s f <= sum t f.
Proof.
elim: s t => [|a s IH] t; first by move=> _ _ /allP ?; rewrite [sum t _]sumE big_seq sumr_ge0.
case/andP => new us sub /allP nonneg; rewrite [sum t _]sumE (big_rem a) ?sub ?mem_head //= ler_add2l -sumE.
apply: IH => // [i si|]; last by apply/allP => i /mem_rem /nonneg.
have := sub i; rewrite inE si orbT (perm_mem (perm_to_rem (sub a (mem_head _ _)))) => /(_ isT) /predU1P[same|//].
by rewrite -same si in new.
Qed.

Section Draw.
Variables (sharp : bool) (D : design) (b : Q) (opened sent : seq nat) (lp_cost : Q).
Hypotheses (draw : is_draw D b opened sent) (passed : accepted D b opened sent lp_cost).
Notation edges := (iota 0 (links D)).
Notation x := (drawn D b sent).
Notation N := (second_stage D b sent).
Notation W := (overlay sharp N).

Lemma link_facts e : e \in edges -> [/\ 0 <= boosted D b sent e <= 1, 0 <= weight D e
  & feed D e \in sent -> reflector D e \in opened].
Proof.
case/andP: draw => /andP[/andP[b1 /allP each] _] _ /each /and4P[range y1 w0 /implyP open]; split=> //.
rewrite /boosted; case: ifP => // _; set m := Num.min _ _.
have below : flow D e <= m by rewrite le_minr; move: range y1 b1; clear => *; apply/andP; split; qnra.
case/andP: range => x0 _; have := le_trans x0 below; rewrite le_eqVlt => /predU1P[<-|m0]; first by rewrite invr0 mulr0.
by rewrite ler_pdivr_mulr // mul1r below divr_ge0 // ltW.
Qed.

Lemma drawn_in_range : in_range (links D) (weight D) x.
Proof.
apply/allP => e /link_facts[/andP[lo hi] -> _]; rewrite andbT /drawn; set scale := oapp _ _ _.
have s1 : 1 <= scale by rewrite /scale; case: (color _ _) => //= c; rewrite le_maxr lexx.
have s0 : 0 < scale by apply: lt_le_trans s1.
by rewrite ler_pdivr_mulr // mul1r (le_trans hi s1) divr_ge0 // ltW.
Qed.

Lemma drawn_color j c : sum (links_of D (Color j c)) x <= 1.
Proof.
set s := links_of D _; rewrite (@eq_sum _ _ _ (fun e => boosted D b sent e / Num.max 1 (sum s (boosted D b sent)))).
  by rewrite sumE -mulr_suml -sumE ler_pdivr_mulr ?mul1r ?le_maxr ?lexx ?orbT // lt_maxr.
by move=> e; rewrite /drawn mem_filter mem_star => /and3P[/eqP -> /eqP -> _].
Qed.

Lemma raised_bounds e F : e \in edges -> let i := reflector D e in fanout D i = Some F ->
  (raised D b sent i F <= F.*2)%N /\ sum (links_of D (Fanout i)) x <= (raised D b sent i F)%:R.
Proof.
move=> ve i limit; case/and3P: passed => _ /allP /(_ e ve) + _; rewrite -/i /within limit [oapp _ _ _]/= => twice.
rewrite /raised; set P := fun k => _ <= _; have := find_size P (iota 0 F); rewrite size_iota => few.
split; first by rewrite -addnn leq_add2l.
have [found|/hasNfind ->] := boolP (has P (iota 0 F)); last by rewrite size_iota addnn.
by have := nth_find 0%N found; rewrite nth_iota // -{2}(size_iota 0 F) -has_find.
Qed.

Lemma second_feasible : feasible W (first_bounds W) x.
Proof.
apply/feasibleP; split=> [e _|[i|j|j c] listed]; first exact: close_refl.
- rewrite /value /= dot_ones; case limit: (fanout D i) => [F|] //; rewrite /within /=.
  case E: (star _ _ i) => [|e s]; first exact: ler0n.
  have := mem_head e s; rewrite -E mem_filter => /andP[/eqP ei ve]; rewrite -ei in limit *.
  by case: (raised_bounds ve limit).
- by rewrite /within /= lexx.
by rewrite /value /= dot_ones; apply: drawn_color.
Qed.

Variable t : tree.
Hypothesis rt : rounding W t.

Definition fixed_costs := sum opened (opening_cost D) + sum sent (feed_cost D).

Lemma leaf_cost X : List.In X (map snd (outcomes x t)) -> total_cost D X <= dot edges (link_cost D) X + fixed_costs.
Proof.
move=> leaf; have /allP rounded := (always_leaves _ _ _).1 (edges_round (overlay_graph _ _) rt) X leaf.
have was_sent e : e \in [seq e <- edges | X e != 0] -> feed D e \in sent /\ e \in edges.
  rewrite mem_filter => /andP[used ve]; split=> //; apply: contraR used => /negPf unsent; have := rounded e ve.
  by rewrite [origin _ _]/= /drawn {1}/boosted unsent mul0r /rounds floor_id // ceil_id // orbb.
case/andP: draw => /andP[_ opening] feeding; rewrite /total_cost -addrA ler_add2l.
apply: ler_add; apply: sum_subset (undup_uniq _) _ _ => // _ /nodesP[e /was_sent[fed ve] ->] //.
by case: (link_facts ve) => _ _; apply.
Qed.
End Draw.

Lemma overlay_accepted_proof : overlay_accepted.
Proof.
move=> sharp D b opened sent lp_cost draw passed; set N := second_stage _ _ _.
split=> [|t rt x]; first exact: (overlay_ends (second_feasible sharp passed)).1.
have [fanouts colors weights] := @overlay_guarantees_proof sharp N t (drawn_in_range draw) rt.
have /and3P[/allP enough _] := passed; rewrite -addrA -/(fixed_costs _ _ _) => cheap.
have lt := rounding_legal rt; have [mean_cost leaf no_dearer] := lemma_2_6_proof (link_cost D) lt.
split=> //.
- apply: always_all => e ve; cbv zeta; case limit: (fanout D (reflector D e)) => [F|]; last by apply/all_In.
  have [twice _] := raised_bounds passed ve limit.
  apply: always_sub (fanouts (reflector D e) (raised D b sent (reflector D e) F) _) => [X|]; last by rewrite /= limit.
  by move/le_trans; apply; rewrite -mulrSr ler_nat.
- move=> j jd; have := enough j; rewrite mem_iota => /(_ jd) start; apply: always_sub (weights j) => X.
  have [M0 above] := largest_bound (map (weight D) (links_of D (Weight j))).
  have bound e : e \in floating (links_of D (Weight j)) x -> weight D e <= heaviest D j.
    by rewrite mem_floating => /andP[_ ?]; apply/above/map_f.
  case/(below_bound M0 bound) => + _; rewrite opprB ler_subl_addl => fall.
  by apply: le_trans start _; rewrite ler_pmuln2r.
- apply: le_trans cheap; have [/all_In pos total] := total_probability_proof lt.
  rewrite -[dot _ _ (drawn _ _ _)]mean_cost -[fixed_costs _ _ _](expected_constant total) /mean !sumE -big_split /=.
  under [X in _ <= X]eq_bigr do rewrite -mulrDr.
  rewrite -!sumE; apply: (@expected_le _ pos _ (fun X => dot _ _ X + _)) => o /(List.in_map snd).
  exact: (leaf_cost draw rt).
by apply: le_trans (leaf_cost draw rt leaf) (le_trans _ cheap); rewrite ler_add2r.
Qed.
