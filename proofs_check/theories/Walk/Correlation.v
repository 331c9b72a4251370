(* The one-step inequality at every node gives negative correlation, as in the paper's appendix. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma odds_sum (a b : Q) : 0 < a -> 0 < b -> b / (a + b) + a / (a + b) = 1.
Proof. by move=> a0 b0; rewrite -mulrDl addrC divff // lt0r_neq0 // addr_gt0. Qed.

Lemma literal_event (b : bool) (z : Q) : (z == 0) || (z == 1) -> (z == b%:R)%:R = literal b z.
Proof. by case/orP => /eqP ->; case: b; apply/eqP. Qed.

Section OneStep.
Variables (I : pred nat) (Z : nat -> vector -> Q).

Lemma indicators_move x d a b u w : indicators x (Move d a b u w) I Z ->
  indicators (shift x a d) u I Z /\ indicators (shift x (- b) d) w I Z.
Proof. by move=> ind; split=> j /ind; rewrite always_move => /andP[]. Qed.

(* The inequality for one indicator and for its complement makes the move unbiased. *)
Lemma indicator_mean j b t x : I j -> indicators x t I Z -> one_step I Z x t ->
  mean x t (fun X => literal b (Z j X)) = literal b (Z j x) /\ 0 <= literal b (Z j x).
Proof.
move=> Ij; elim: t x => [|d alpha beta u IHu w IHw] x.
  by move=> /(_ j Ij); rewrite always_stop mean_stop => /(literal_event b) <-; rewrite ler0n.
move=> /indicators_move[iu iw] [a0 b0 /(IHu _ iu)[up u0] /(IHw _ iw)[down w0] ineq].
rewrite mean_move up down; have [p0 q0 _] := odds a0 b0; have total := odds_sum a0 b0.
set m := (_ + _ in X in X = _ /\ _); suff <- : m = literal b (Z j x).
  by split; rewrite // addr_ge0 // mulr_ge0 // ltW.
rewrite {}/m; have := ineq [:: j]; rewrite /= Ij /= andbT.
case: eqVneq => [->|_]; first case: eqVneq => [->|_]; first by rewrite -mulrDl total mul1r.
all: move=> both; move: (both true isT isT) (both false isT isT) total; clear.
all: by case: b; rewrite /=; move: (beta / _) (alpha / _); qlra.
Qed.

Lemma product_mean S b t x : uniq S -> all I S -> indicators x t I Z -> one_step I Z x t ->
  let f X := product S (fun j => literal b (Z j X)) in is_true (mean x t f <= f x).
Proof.
move=> uS /allP IS ind steps f; elim: t x ind steps => [|d alpha beta u IHu w IHw] x; first by rewrite mean_stop.
move=> ind all_steps; have nonneg j Ij := (@indicator_mean j b _ _ Ij ind all_steps).2.
case: all_steps (indicators_move ind) => a0 b0 su sw + [/IHu/(_ su) up /IHw/(_ sw) down].
set y := shift x alpha d in up *; set z := shift x (- beta) d in down *; have [p0 q0 _] := odds a0 b0.
pose moved j := (Z j y != Z j x) || (Z j z != Z j x).
move=> /(_ (filter moved S) b (filter_uniq _ uS)) ineq; rewrite mean_move.
apply: le_trans (ler_add (ler_wpmul2l (ltW p0) up) (ler_wpmul2l (ltW q0) down)) _.
pose rest X := \prod_(j <- S | ~~ moved j) literal b (Z j X).
have factor X : f X = product (filter moved S) (fun j => literal b (Z j X)) * rest X.
  by rewrite /f !productE big_filter; apply: bigID.
have [ry rz] : rest y = rest x /\ rest z = rest x.
  by split; apply: eq_bigr => j /norP[/negPn/eqP e1 /negPn/eqP e2]; rewrite ?e1 ?e2.
rewrite !factor ry rz !(mulrA _ _ (rest x)) -mulrDl; apply: ler_wpmul2r.
  by rewrite /rest big_seq_cond; apply: prodr_ge0 => j /andP[/IS /nonneg].
by apply: ineq; apply/allP => j; rewrite mem_filter => /andP[? /IS ->].
Qed.
End OneStep.

Lemma one_step_suffices_proof : one_step_suffices.
Proof.
move=> I Z x t ind steps; split=> // S b uS IS.
have binary : always x t (fun X => all (fun j => (Z j X == 0) || (Z j X == 1)) S).
  by apply/all_In => o leaf; apply: sub_all IS => j /ind /all_In; apply.
rewrite {1}/chance (@eq_mean _ _ _ _ (fun X => product S (fun j => literal b (Z j X))) binary); last first.
  move=> X; elim: S {uS IS binary} => //= j S IH /andP[/(literal_event b) <- /IH <-].
  by rewrite -natrM mulnb.
apply: le_trans (product_mean b uS IS ind steps) _; rewrite le_eqVlt !productE; apply/predU1P; left.
apply: eq_big_seq => j /(allP IS) Ij; rewrite -(indicator_mean b Ij ind steps).1.
by apply: eq_mean (ind j Ij) _ => X /(literal_event b).
Qed.

(* The inequality holds of a move that takes no two indicators the same way. *)
Lemma opposed_move (S : seq nat) (b : bool) (z r : nat -> Q) (alpha beta : Q) :
  0 < alpha -> 0 < beta -> uniq S -> {in S &, forall i j, i != j -> r i * r j < 0} ->
  let f t := product S (fun j => literal b (z j + t * r j)) in
  beta / (alpha + beta) * f alpha + alpha / (alpha + beta) * f (- beta) <= product S (fun j => literal b (z j)).
Proof.
move=> a0 b0; have [p0 q0 /(_ 0 1)] := odds a0 b0; rewrite !add0r !mulr1; have := odds_sum a0 b0.
move: (beta / _) (alpha / _) p0 q0 => p q p0 q0 total fair.
have line j t : literal b (z j + t * r j) = literal b (z j) + t * (if b then r j else - r j) by case: b => /=; qlra.
case: S => [|i [|j [|k S]]] /=; rewrite ?line ?mulr1 ?total //.
- by rewrite !mulrDr !mulrA addrACA -!mulrDl total fair mul1r mul0r addr0.
- rewrite inE andbT => ij /(_ i j); rewrite !inE !eqxx orbT => /(_ isT isT ij) opposed.
  have : (if b then r i else - r i) * (if b then r j else - r j) < 0 by case: (b); rewrite ?mulrNN.
  move: (literal b (z i)) (literal b (z j)) (if b then r i else _) (if b then r j else _) => u v g h gh.
  have -> : p * ((u + alpha * g) * (v + alpha * h)) + q * ((u + - beta * g) * (v + - beta * h)) =
      (p + q) * (u * v) + (p * alpha + q * - beta) * (u * h + v * g) +
      (p * alpha * alpha + q * beta * beta) * (g * h) by clear; qlra.
  by rewrite total fair mul1r mul0r addr0 ger_addl pmulr_rle0 ?ltW // addr_gt0 // !mulr_gt0.
rewrite !inE !negb_or => /and3P[/and3P[ij ik _] /andP[jk _] _] opposed; exfalso.
move: (opposed i j) (opposed i k) (opposed j k); rewrite !inE !eqxx !orbT.
move=> /(_ isT isT ij) + /(_ isT isT ik) + /(_ isT isT jk); clear.
by case: (ltrgt0P (r i)) => [ri|ri|->]; rewrite ?mul0r ?ltxx // ?(pmulr_rlt0 _ ri) ?(nmulr_rlt0 _ ri); qnra.
Qed.
