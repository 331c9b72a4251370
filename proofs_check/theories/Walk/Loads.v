(* How far a weighted sum can move once its row is dropped at the point z: the cases of Lemmas 2.5 and 2.7. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements Rounding.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma largest_bound (s : seq Q) : 0 <= foldr Num.max 0 s /\ forall a, a \in s -> a <= foldr Num.max 0 s.
Proof.
elim: s => //= a s [nonneg above]; rewrite le_maxr nonneg orbT; split=> // b.
by rewrite le_maxr => /predU1P[->|/above ->]; rewrite ?lexx ?orbT.
Qed.

Lemma no_change s p x : below_largest s p x 0.
Proof.
by rewrite /below_largest lt_def; case: (largest_bound (map p (floating s x))) => ->; case: ifP => // ->.
Qed.

Section Loads.
Variables (s : seq nat) (p x z X : vector).
Hypothesis range : forall e, e \in s -> 0 <= x e <= 1 /\ 0 <= p e.
Hypotheses (xz : follows s x z) (zX : follows s z X) (wX : all_whole s X) (same : dot s p z = dot s p x).
Let F := floating s z.

Lemma was_floating e : e \in F -> e \in floating s x.
Proof. by rewrite /F (floating_follows xz) mem_floating => /andP[]. Qed.

Lemma open_edge e : e \in F -> 0 < z e < 1 /\ (X e == 0) || (X e == 1).
Proof.
move=> Fe; move: (Fe) (was_floating Fe); rewrite !mem_floating => /andP[fz se] /andP[fx _].
have [_ lo hi] := unit_floating (range se).1 fx; have unit : 0 <= z e <= 1 by rewrite -lo -hi; apply: xz.
by have [inside lo' hi'] := unit_floating unit fz; split; rewrite // -lo' -hi'; apply: close_rounds; auto.
Qed.

(* Each term changes by at most its p times g, and the g add up to less than 1. *)
Lemma below_by (change g : vector) : (forall e, e \in F -> change e <= g e /\ 0 <= g e) -> sum F g < 1 ->
  below_largest s p x (sum F (fun e => p e * change e)).
Proof.
move=> bound small; rewrite /below_largest; have [] := largest_bound (map p (floating s x)).
move: (foldr _ _ _) => M M0 above.
have pM e : e \in F -> 0 <= p e <= M.
  by move=> /was_floating fe; rewrite above ?map_f //; move: fe; rewrite mem_floating => /andP[_ /range[_ ->]].
case: (eqVneq M 0) => [zero|positive].
  by apply/eqP/sum_eq0 => e /pM; rewrite zero -eq_le => /eqP <-; rewrite mul0r.
apply: (@le_lt_trans _ _ (M * sum F g)); last by move: small M0 positive; clear; qnra.
by rewrite !sumE mulr_sumr !big_seq; apply: ler_sum => e Fe; move: (pM e Fe) (bound e Fe); clear; qnra.
Qed.

Lemma rise_open : rise s p x X = sum F (fun e => p e * (X e - z e)).
Proof. by rewrite -rise_floating // /rise same. Qed.

(* One open edge; two, whose sum is held on one side; or three, whose sum is kept. *)
Definition few_open (pair_kept : Prop) :=
  [\/ (size F <= 1)%N, size F = 2%N /\ pair_kept | size F = 3%N /\ sum s X = sum s z].

Lemma changes_small :
  (few_open (sum s X <= ceil (sum s z)) -> sum F (fun e => X e * (1 - z e)) < 1) /\
  (few_open (floor (sum s z) <= sum s X) -> sum F (fun e => (1 - X e) * z e) < 1).
Proof.
have [k wk split] := fixed_part s z; have wk1 := wholeD wk whole1.
have := conj (@ceil_le _ (sum s z) wk1) (@le_floor _ (sum s z) wk1).
rewrite /few_open (split X zX); move: (ceil _) (floor _) => top low; rewrite (split z (@follows_refl _ _)) -/F.
move: (F) open_edge; clear => open each limit.
split; move: limit => + [|[]|[]]; case: open each => [|e [|f [|g []]]] //= each + _.
all: have [+ /orP[]/eqP ->] := each e (mem_head _ _).
all: try (have := each f; rewrite !inE eqxx orbT => /(_ isT)[+ /orP[]/eqP ->]).
all: try (have := each g; rewrite !inE eqxx !orbT => /(_ isT)[+ /orP[]/eqP ->]).
all: qlra.
Qed.

Lemma rise_small : few_open (sum s X <= ceil (sum s z)) -> below_largest s p x (rise s p x X).
Proof.
move/changes_small.1; rewrite rise_open; apply: below_by => e /open_edge[+ /orP[]/eqP ->]; clear; qlra.
Qed.

Lemma fall_small : few_open (floor (sum s z) <= sum s X) -> below_largest s p x (- rise s p x X).
Proof.
move/changes_small.2; rewrite rise_open [X in - X]sumE -sumrN; under eq_bigr do rewrite -mulrN.
by rewrite -sumE; apply: below_by => e /open_edge[+ /orP[]/eqP ->]; clear; qlra.
Qed.
End Loads.

Lemma in_rangeP n p x (s : seq nat) : in_range n p x -> {subset s <= iota 0 n} ->
  forall e, e \in s -> 0 <= x e <= 1 /\ 0 <= p e.
Proof. by move=> /allP range sub e /sub /range /andP. Qed.

(* A sum of at most the whole number m, with k floating terms, ends at most at m + k - 1. *)
Lemma overshoot s (x y : vector) m k : whole m -> follows s x y -> sum s x <= m ->
  (0 < size (floating s x) <= k.+1)%N -> (forall e, e \in s -> 0 <= x e <= 1) -> sum s y <= m + k%:R.
Proof.
move=> wm xy + /andP[some few] unit; have [c wc split] := fixed_part s x.
rewrite (split y xy) (split x (@follows_refl _ _)).
have open e : e \in floating s x -> 0 < x e /\ y e <= 1.
  rewrite mem_floating => /andP[fx se]; have [/andP[? _] _ <-] := unit_floating (unit e se) fx.
  by case/andP: (xy e se).
have positive : 0 < sum (floating s x) x.
  case: (floating s x) some open => // e r _ open; rewrite /= ltr_paddr ?(open e (mem_head _ _)).1 //.
  by rewrite sumE big_seq sumr_ge0 // => f rf; apply/ltW/(open f _).1; rewrite inE rf orbT.
have : sum (floating s x) y <= k%:R + 1.
  rewrite -mulrSr; apply: (@le_trans _ _ (size (floating s x))%:R); last by rewrite ler_nat.
  by rewrite sumE -sum1_size natr_sum !big_seq; apply: ler_sum => e /open[].
by move: positive (whole_gap wc wm); move: (k%:R) => extra; clear; qlra.
Qed.
