(* A load is a sum over its level sets, so it moves by less than one job if each of them moves by less than 1. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements Counting Loads.
From ExactRound.SchedCap Require Import StatementsGroups Nested.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma rounds_close a A : rounds a A -> close a A.
Proof. by have := le_trans (floor_le a) (ceil_ge a); rewrite /close => + /orP[]/eqP -> => ->; rewrite lexx. Qed.
Lemma rounds_whole a A : rounds a A -> whole A.
Proof. by case/orP => /eqP ->; rewrite ?whole_floor ?whole_ceil. Qed.

Lemma shortest_exists (F : seq nat) (p : vector) : F != [::] -> exists2 e, e \in F & all (fun f => p e <= p f) F.
Proof. by apply: (@least_exists _ (fun e f => p e <= p f)) => [? ? ?|? ? _ _]; [apply: le_trans|apply: le_total]. Qed.

Lemma by_levels (F : seq nat) (p D : vector) (c M g : Q) : 0 <= g -> c <= M ->
  (forall e, e \in F -> c <= p e <= M /\ sum [seq f <- F | p e <= p f] D <= g) ->
  sum F (fun e => (p e - c) * D e) <= (M - c) * g.
Proof.
move=> g0; have [k] := ubnP (size F); elim: k F c => // k IH F c few cM each.
have [->|/(shortest_exists p)[e Fe least]] := eqVneq F [::]; first by rewrite mulr_ge0 ?subr_ge0.
have [/andP[ce eM]] := each e Fe; rewrite (all_filterP least) => total; pose rest := [seq f <- F | p e < p f].
have -> : sum F (fun f => (p f - c) * D f) = (p e - c) * sum F D + sum rest (fun f => (p f - p e) * D f).
  rewrite [sum rest _]sum_filter => [|f /(allP least)]; last first.
    by rewrite le_eqVlt => /predU1P[-> _|-> //]; rewrite subrr mul0r.
  by rewrite !sumE mulr_sumr -big_split; apply: eq_bigr => f _ /=; clear; qlra.
suff : sum rest (fun f => (p f - p e) * D f) <= (M - p e) * g by move: ce total; clear; qnra.
apply: IH => // [|f].
  rewrite -ltnS (leq_trans _ few) // ltnS size_filter -count_predT; apply: count_drops => //.
  by apply/hasP; exists e; rewrite //= ltxx.
rewrite mem_filter => /andP[ef /each[/andP[_ ->] level]]; split; first by rewrite ltW.
rewrite -filter_predI (@eq_filter _ _ (fun h => p f <= p h)) // => h /=.
by apply/andb_idr/lt_le_trans.
Qed.

Lemma levels_below s p x (D : vector) : (forall e, e \in floating s x -> 0 <= p e) ->
  (forall e, e \in floating s x -> sum [seq f <- floating s x | p e <= p f] D < 1) ->
  below_largest s p x (sum (floating s x) (fun e => p e * D e)).
Proof.
rewrite /below_largest; move: (floating s x) => F p0 small; have [] := largest_bound (map p F).
move: (foldr _ _ _) => M M0 above; have pM e : e \in F -> 0 <= p e <= M by move=> Fe; rewrite p0 ?above ?map_f.
case: (eqVneq M 0) => [zero|positive].
  by apply/eqP/sum_eq0 => e /pM; rewrite zero -eq_le => /eqP <-; rewrite mul0r.
pose levels := [seq sum [seq f <- F | p e <= p f] D | e <- F]; have [g0 top] := largest_bound levels.
have : foldr Num.max 0 levels < 1.
  have : all (< 1) levels by rewrite all_map; apply/allP.
  by elim: (levels) => //= a r IH /andP[a1 /IH]; rewrite lt_maxl a1.
have := @by_levels F p D 0 M _ g0 M0 (fun e Fe => conj (pM e Fe) (top _ (map_f _ Fe))).
rewrite (@eq_sum _ _ _ (fun e => p e * D e)) => [|e _]; last by rewrite subr0.
by move: (foldr _ _ _) (sum _ _) M0 positive; clear; qnra.
Qed.

Lemma level_sets_bound_a_load_proof : level_sets_bound_a_load.
Proof.
move=> s p x X /allP each levels; have xX : follows s x X by move=> e /each /andP[_ /rounds_close].
have p0 e : e \in floating s x -> 0 <= p e by rewrite mem_floating => /andP[_ /each /andP[]].
have near a A : rounds a A -> A - a < 1 /\ a - A < 1.
  by move/rounds_close; rewrite /close; move: (floor_gt a) (ceil_lt a); clear => *; split; qlra.
have difference (l : seq nat) (u v : vector) : sum l (fun e => u e - v e) = sum l u - sum l v by rewrite !sumE sumrB.
have -> : - rise s p x X = sum (floating s x) (fun e => p e * (x e - X e)).
  by rewrite rise_floating // !sumE -sumrN; apply: eq_bigr => e _; rewrite -mulrN opprB.
by rewrite rise_floating //; apply/andP; split; apply: levels_below => // e /levels /near[]; rewrite difference.
Qed.
