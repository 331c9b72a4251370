(* Independent draws all fail with the product of their risks. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove StatementsTails Expectations.
From ExactRound.MaxMin Require Import Statements StatementsRepetition Shares SmallItems FairShares Growth.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma expect_and_then A B C (D : seq (Q * A)) (next : A -> seq (Q * B)) (both : A -> B -> C) f :
  expectation (and_then D next both) f = expectation D (fun a => expectation (next a) (fun b => f (both a b))).
Proof.
rewrite /expectation !sumE big_allpairs_dep; apply: eq_bigr => o _.
by rewrite sumE mulr_sumr; apply: eq_bigr => p _; rewrite mulrA.
Qed.

Lemma total_expect A (D : seq (Q * A)) : sum D fst = expectation D (fun=> 1).
Proof. by rewrite /expectation !sumE; apply: eq_bigr => o _; rewrite mulr1. Qed.

Lemma every_draw A (D : seq (Q * A)) (P : pred A) r : probability (repeated D r) (all P) = probability D P ^+ r.
Proof.
elim: r => [|r IH]; first by rewrite /probability /expectation /= mulr1 addr0.
rewrite exprSr -IH {1}/probability expect_and_then -expect_times; apply: expect_ext => a.
by rewrite mulrC -expect_times; apply: expect_ext => s; rewrite -natrM mulnb.
Qed.

Lemma repetition_proof : repetition.
Proof.
move=> A D success r total; have all_total : sum (repeated D r) fst = 1.
  rewrite -(expr1n _ r) -total !total_expect -(every_draw D predT).
  by apply: expect_ext => s; rewrite all_predT.
rewrite -probability_not // -every_draw -probability_not //.
by apply: expect_ext => s; rewrite all_predC negbK.
Qed.

Section OneDraw.
Variables (K : constants) (L : solution) (t : tree) (s : vector -> tree).
Hypotheses (run : runs K L t) (second : forall X, rounding (step_3d K L X) (s X)).
Notation D := (one_draw K L t s).

Let later X : all (fun o => 0 <= o.1) (outcomes (step_d K L X) (s X)) /\ sum (outcomes (step_d K L X) (s X)) fst = 1.
Proof.
case/andP: (second X) => /andP[_ /total_probability_proof[positive total]] _.
by split; [apply: sub_all positive => o /ltW|exact: total].
Qed.

Lemma draw_total : sum D fst = 1.
Proof.
rewrite total_expect expect_and_then -[RHS](expect_constant (chances_total run)); apply: expect_ext => X.
exact: expect_constant (later X).2 _.
Qed.

Lemma draw_at_most P : probability D P <= 1.
Proof.
rewrite /probability expect_and_then -[X in _ <= X](expect_constant (chances_total run)).
apply: (expect_le (chances_nonneg run)) => -[p X] _.
exact: (probability_le1 (later X).1 (later X).2 (fun Y => P (together X Y))).
Qed.

Lemma draw_succeeds : 1 - risk_c K (exposure K L) <=
  probability D (fun Y => is_allocation L Y && all_have K L (floor_all K) Y).
Proof.
have [lucky often sure] := algorithm_succeeds run; apply: le_trans often _.
rewrite /probability expect_and_then; apply: (expect_le (chances_nonneg run)) => -[p X] _; cbn [snd].
case: (boolP (lucky X)) => [/sure /(_ (second X)) /all_In good|_]; last first.
  by apply: (expect_nonneg (later X).1) => o _; apply: ler0n.
by rewrite (@expect_eq _ _ _ (fun=> 1)) ?(expect_constant (later X).2) // => o /good ->.
Qed.
End OneDraw.

Lemma theorem_4_1_repeated_proof : theorem_4_1_repeated.
Proof.
move=> k large; have [b [eps [b6 log unit root]]] := theorem_4_1_order_applies_proof large.
exists b, eps; split; [exact: log|by case/andP: unit|exact: root|move=> T L t s K T0 lp first second].
have [range floor risk] := theorem_4_1_order_proof b6 (andP log).2 T0 unit (andP root).1.
have run : runs K L t by apply/and3P; split; [exact: range|exact: lp|exact: first].
have k0 : 0 < k%:R :> Q by rewrite ltr0n; apply: leq_trans large.
rewrite (repetition_proof _ _ (draw_total run second)) ler_add2l ler_opp2 -floor.
apply: (@le_trans _ _ (2%:R^-1 ^+ b)); last first.
  by rewrite exprVn div1r -natrX lef_pinv ?posrE ?ler_nat ?(andP log).2 // ltr0n expn_gt0.
apply: ler_expn2r; [by rewrite nnegrE subr_ge0; apply: draw_at_most|by vm_compute|].
rewrite ler_subl_addl -ler_subl_addr; apply: le_trans (draw_succeeds run second); rewrite ler_add2l ler_opp2.
apply: (@le_trans _ _ (risk_c K (most_exposure K))); first by rewrite !ler_add2r; apply: exposure_small range lp.
apply: le_trans risk _; apply: (@le_trans _ _ (1 / 9%:R + 2%:R / 8%:R)); last by vm_compute.
rewrite ler_add2l (ler_pmul2l (ltr0Sn _ 1)) (lef_pinv k0 (ltr0Sn _ 7)) ler_nat.
exact: leq_trans large.
Qed.
