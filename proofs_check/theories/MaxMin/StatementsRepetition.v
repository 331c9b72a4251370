(* Theorem 4.1 with its printed chance of success. One draw can miss that chance (erratum E12), but the best of
   about log k independent draws has it. Each [Statement] below is proved in TheoremsRepetition.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements StatementsTails.
From ExactRound.MaxMin Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(* Draw a from D, then b from [next a], and give [both a b]. *)
Definition and_then A B C (D : seq (Q * A)) (next : A -> seq (Q * B)) (both : A -> B -> C) :=
  [seq (o.1 * p.1, both o.2 p.2) | o <- D, p <- next o.2].

(* The list of r independent draws from D. *)
Fixpoint repeated A (D : seq (Q * A)) (r : nat) : seq (Q * seq A) :=
  if r is r.+1 then and_then D (fun=> repeated D r) cons else [:: (1, [::])].

Definition repetition : Statement := forall A (D : seq (Q * A)) success r, sum D fst = 1 ->
  probability (repeated D r) (has success) = 1 - (1 - probability D success) ^+ r.

(* One draw of the whole algorithm: step 2 by the tree t, and then step 3(d) by the tree [s X]. *)
Definition one_draw K L t (s : vector -> tree) :=
  and_then (outcomes (big_weight K L) t) (fun X => outcomes (step_d K L X) (s X)) together.

(* For every k from 256 there are b near log_2 k and epsilon near sqrt(b / k), so that lambda is near
   26 sqrt(k log_2 k). But for a risk of 1/k, one of b draws is an allocation that gives everyone T / lambda. *)
Definition theorem_4_1_repeated : Statement := forall k, (256 <= k)%N -> exists (b : nat) (eps : Q),
  [/\ (2 ^ b.-1 < k <= 2 ^ b)%N, 0 < eps, b%:R <= eps * eps * k%:R <= 4%:R * b%:R &
  forall T L t s, let K := Constants k T (26%:R * eps * k%:R) eps (2%:R * b%:R - 1) in
  0 < T -> solves_lp K L -> rounding (step_2 K L) t -> (forall X, rounding (step_3d K L X) (s X)) ->
  1 - 1 / k%:R <=
  probability (repeated (one_draw K L t s) b) (has (fun Y => is_allocation L Y && all_have K L (T / lambda K) Y))].
