(* The test that an audit makes at each state of its diagram gives negative correlation. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma likelihood_ge0 I D event : opposed I D -> 0 <= likelihood D event.
Proof. by elim: D => [Z _|p u IHu w IHw [? /IHu ? /IHw ? _]] /=; [apply: ler0n|qnra]. Qed.

Lemma likelihood_literal D j b : likelihood D (fun Z => Z j == b) = literal b (likelihood D (fun Z => Z j)).
Proof. by elim: D => [Z|p u IHu w IHw] /=; [|rewrite {}IHu {}IHw]; case: b; try case: (Z j); rewrite /=; qlra. Qed.

Lemma product_le (S : seq nat) (u w : vector) : (forall j, j \in S -> 0 <= u j <= w j) -> product S u <= product S w.
Proof. by move=> below; rewrite !productE !big_seq; apply: ler_prod. Qed.

(* If the first factor is greater on one branch, the product of the rest is not. *)
Lemma mixed_product (S : seq nat) (p : Q) (u w : vector) : 0 <= p <= 1 -> (forall j, 0 <= u j /\ 0 <= w j) ->
  uniq S -> {in S &, forall i j, i != j -> (u i - w i) * (u j - w j) <= 0} ->
  p * product S u + (1 - p) * product S w <= product S (fun j => p * u j + (1 - p) * w j).
Proof.
move=> coin nonneg; elim: S => [_ _|i S IH /andP[new uS] apart] /=; first qlra.
have others j : j \in S -> (u i - w i) * (u j - w j) <= 0.
  by move=> Sj; apply: apart; rewrite ?inE ?eqxx ?Sj ?orbT //; apply: contraNneq new => ->.
have against : (u i - w i) * (product S u - product S w) <= 0.
  case: (ltrgt0P (u i - w i)) others => [sign|sign|->] others; last by rewrite mul0r.
    rewrite pmulr_rle0 // subr_le0; apply: product_le => j /others.
    by rewrite pmulr_rle0 // subr_le0 (nonneg j).1.
  rewrite nmulr_rle0 // subr_ge0; apply: product_le => j /others.
  by rewrite nmulr_rle0 // subr_ge0 (nonneg j).2.
have mixed : 0 <= p * u i + (1 - p) * w i by move: coin (nonneg i); clear; qnra.
apply: le_trans (ler_wpmul2l mixed (IH uS _)); last by move=> j k Sj Sk; apply: apart; rewrite inE ?Sj ?Sk orbT.
have spread : 0 <= p * (1 - p) by move: coin; clear; qnra.
by move: (mulr_ge0_le0 spread against); clear; qlra.
Qed.

Lemma diagram_test_suffices_proof : diagram_test_suffices.
Proof.
move=> I D + S b uS /allP IS; elim: D => [Z _|p u IHu w IHw [coin ou ow apart]] /=.
  by elim: S {uS IS} => //= j S IH; case: (Z j == b); rewrite ?mul1r ?mul0r.
apply: le_trans (mixed_product coin _ uS _) => [|j|i j /IS Ii /IS Ij /(apart i j Ii Ij)].
- by case/andP: coin => p0 p1; apply: ler_add; apply: ler_wpmul2l; rewrite ?subr_ge0 ?IHu ?IHw.
- by split; [apply: likelihood_ge0 ou|apply: likelihood_ge0 ow].
by rewrite !likelihood_literal; case: (b) => /=; clear; qlra.
Qed.
