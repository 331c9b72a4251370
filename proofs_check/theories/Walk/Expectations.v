(* Expectations and probabilities under any finite distribution. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import StatementsTails.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma sum_le (I : eqType) (s : seq I) f g : (forall i, i \in s -> f i <= g i) -> sum s f <= sum s g.
Proof. by move=> fg; rewrite !sumE !big_seq; apply: ler_sum. Qed.
Lemma sum_nonneg (I : eqType) (s : seq I) f : (forall i, i \in s -> 0 <= f i) -> 0 <= sum s f.
Proof. by move=> f0; rewrite sumE big_seq; apply: sumr_ge0. Qed.
Lemma sum_times I (s : seq I) c f : sum s (fun i => c * f i) = c * sum s f.
Proof. by rewrite !sumE mulr_sumr. Qed.
Lemma sum_plus I (s : seq I) f g : sum s (fun i => f i + g i) = sum s f + sum s g.
Proof. by rewrite !sumE big_split. Qed.
Lemma sum_constant I (s : seq I) c : sum s (fun=> c) = (size s)%:R * c.
Proof. by elim: s => [|i s /= ->]; rewrite ?mul0r // mulrS mulrDl mul1r. Qed.
Lemma sum_swap I J (s : seq I) (t : seq J) f : sum s (fun i => sum t (f i)) = sum t (fun j => sum s (f^~ j)).
Proof.
rewrite !sumE; under eq_bigr do rewrite sumE.
by rewrite exchange_big; under [RHS]eq_bigr do rewrite sumE.
Qed.
Lemma product_nonneg (s : seq nat) f : (forall i, i \in s -> 0 <= f i) -> 0 <= product s f.
Proof. by move=> f0; rewrite productE big_seq; apply: prodr_ge0. Qed.

Lemma each_cons (P : nat -> Prop) j (s : seq nat) : (forall i, i \in j :: s -> P i) -> P j /\ forall i, i \in s -> P i.
Proof. by move=> each; split=> [|i si]; apply: each; rewrite inE ?eqxx ?si ?orbT. Qed.

Section Expectations.
Variables (T : Type) (D : seq (Q * T)).
Notation E := (expectation D).
Notation Pr := (probability D).

Definition surely (P : T -> Prop) := forall o, List.In o D -> P o.2.

Lemma expect_eq f g : surely (fun X => f X = g X) -> E f = E g.
Proof.
by rewrite /surely /expectation; elim: D => //= o s IH fg; rewrite (fg o) ?IH; auto.
Qed.
Lemma expect_ext f g : f =1 g -> E f = E g. Proof. by move=> fg; apply: expect_eq => o _. Qed.
Lemma expect_plus f g : E (fun X => f X + g X) = E f + E g.
Proof. by rewrite /expectation !sumE -big_split; apply: eq_bigr => o _; rewrite mulrDr. Qed.
Lemma expect_times c f : E (fun X => c * f X) = c * E f.
Proof. by rewrite /expectation !sumE mulr_sumr; apply: eq_bigr => o _; rewrite mulrCA. Qed.
Lemma expect_zero : E (fun=> 0) = 0.
Proof. by rewrite /expectation sumE big1 // => o _; rewrite mulr0. Qed.
Lemma expect_sum I (s : seq I) f : E (fun X => sum s (f^~ X)) = sum s (fun i => E (f i)).
Proof. by elim: s => [|i s IH] /=; rewrite ?expect_zero // expect_plus IH. Qed.
Lemma expect_weighted Z S a : E (weighted Z S a) = sum S (fun j => a j * E (Z j)).
Proof. by rewrite expect_sum; apply: eq_sum => j _; rewrite expect_times. Qed.

Hypotheses (positive : all (fun o => 0 <= o.1) D) (total : sum D fst = 1).

Lemma expect_le f g : surely (fun X => f X <= g X) -> E f <= E g.
Proof.
rewrite /surely /expectation; elim: (D) positive => //= o s IH /andP[o0 /IH rest] fg.
by apply: ler_add; [apply: ler_wpmul2l|apply: rest]; auto.
Qed.
Lemma expect_nonneg f : surely (fun X => 0 <= f X) -> 0 <= E f.
Proof. by move/(@expect_le (fun=> 0)); rewrite expect_zero. Qed.
Lemma expect_constant c : E (fun=> c) = c.
Proof. by rewrite /expectation sumE -mulr_suml -sumE total mul1r. Qed.
Lemma expect_complement f : E (fun X => 1 - f X) = 1 - E f.
Proof.
by rewrite expect_plus expect_constant -[- E f]mulN1r -expect_times; congr (_ + _).
Qed.

Lemma probability_nonneg A : 0 <= Pr A. Proof. by apply: expect_nonneg => o _; rewrite ler0n. Qed.
Lemma probability_not A : Pr (fun X => ~~ A X) = 1 - Pr A.
Proof. by rewrite -expect_complement; apply: expect_ext => X; case: (A X); rewrite ?subrr ?subr0. Qed.
Lemma probability_le (A B : T -> bool) : surely (fun X => A X -> B X) -> Pr A <= Pr B.
Proof. by move=> AB; apply: expect_le => o /AB; rewrite ler_nat; case: (A _) => // ->. Qed.
Lemma probability_le1 A : Pr A <= 1.
Proof. by rewrite -subr_ge0 -probability_not probability_nonneg. Qed.
Lemma probability_or A B : Pr (fun X => A X || B X) <= Pr A + Pr B.
Proof. by rewrite -expect_plus; apply: expect_le => o _; rewrite -natrD ler_nat; case: (A _); case: (B _). Qed.
Lemma union_bound I (s : seq I) A : Pr (fun X => has (A^~ X) s) <= sum s (fun i => Pr (A i)).
Proof.
elim: s => [|i s IH] /=; first by rewrite /probability expect_zero.
by apply: le_trans (probability_or _ _) _; rewrite ler_add2l.
Qed.

Lemma markov (A : T -> bool) f c : surely (fun X => 0 <= f X /\ (A X -> c <= f X)) -> c * Pr A <= E f.
Proof.
move=> large; rewrite -expect_times; apply: expect_le => o /large[f0].
by case: (A _); rewrite ?mulr0 // mulr1; apply.
Qed.
End Expectations.
