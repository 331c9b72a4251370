(* Theorem 1.2, the Chernoff-Hoeffding bounds under negative correlation, with weights in [0, 1].
   Each [Statement] below is proved, under the same name, in TheoremsTails.v. *)

From Coq Require BinInt Qround Qcanon.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Rationals.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(** * Any finite distribution *)

Section Distribution.
(* D lists each outcome after its probability. Z j is the indicator j. *)
Variables (T : Type) (D : seq (Q * T)) (Z : nat -> T -> Q).

Definition expectation (f : T -> Q) := sum D (fun o => o.1 * f o.2).
Definition probability (event : T -> bool) := expectation (fun X => (event X)%:R).

(* D is a distribution, and the Z j with j in S meet Definition 1.1. *)
Definition negative_family (S : seq nat) :=
  [/\ all (fun o => 0 <= o.1) D, sum D fst = 1, uniq S,
      forall j, j \in S -> all (fun o => (Z j o.2 == 0) || (Z j o.2 == 1)) D
    & forall (R : seq nat) (b : bool), uniq R -> {subset R <= S} ->
      probability (fun X => all (fun j => Z j X == b%:R) R) <=
      product R (fun j => probability (fun X => Z j X == b%:R))].

(* The paper's X, with the weight a j on the indicator j. *)
Definition weighted (S : seq nat) (a : vector) (X : T) := sum S (fun j => a j * Z j X).
End Distribution.

Definition unit_weights (S : seq nat) (a : vector) := forall j, j \in S -> 0 <= a j <= 1.

(* So Theorem 1.2 applies to the indicators of P3, Theorem 4.4 and Corollary 4.5, in every rounding. *)
Definition trees_are_families : Statement := forall W b x t I Z S,
  legal W b x t -> negatively_correlated x t I Z -> uniq S -> all I S -> negative_family (outcomes x t) Z S.

(** * Rational stand-ins for powers and exponentials *)

Definition whole_part (a : Q) : nat := BinInt.Z.to_nat (Qround.Qfloor (Qcanon.this a)).
Definition factorial_of (n : nat) : Q := product (iota 1 n) (fun i => i%:R).

(* r^h at a whole h, and the chord between those. By convexity it is never below the real r^h. *)
Definition power (r h : Q) := r ^+ whole_part h * (1 + (r - 1) * (h - floor h)).

(* For N > x this is above e^x, and it tends to e^x as N grows. *)
Definition exponential (N : nat) (x : Q) := (1 - x / N%:R) ^- N.

(** * Theorem 1.2 *)

(* The moment that stands for the mean of r^X is at most what independent indicators would give. *)
Definition theorem_1_2_moment : Statement := forall T (D : seq (Q * T)) Z S a r,
  negative_family D Z S -> unit_weights S a -> 0 <= r ->
  expectation D (fun X => product S (fun j => 1 + (r - 1) * (a j * Z j X))) <=
  product S (fun j => 1 + (r - 1) * (a j * expectation D (Z j))).

(* As N grows, both parts bound a tail by e^((r - 1) mu) / r^h.
   Part (i) as printed has r = 1 - delta and h = r mu, and then uses r ln r >= - delta + delta^2 / 2. *)
Definition theorem_1_2_lower : Statement := forall T (D : seq (Q * T)) Z S a mu r h N,
  negative_family D Z S -> unit_weights S a -> 0 <= mu <= expectation D (weighted Z S a) ->
  0 < r <= 1 -> 0 <= h -> (0 < N)%N ->
  probability D (fun X => weighted Z S a X <= h) <= exponential N ((r - 1) * mu) / power r h.

(* Part (ii) as printed has r = 1 + delta and h = r mu. *)
Definition theorem_1_2_upper : Statement := forall T (D : seq (Q * T)) Z S a mu r h N,
  negative_family D Z S -> unit_weights S a -> expectation D (weighted Z S a) <= mu ->
  1 <= r -> 0 <= h -> (r - 1) * mu < N%:R ->
  probability D (fun X => h <= weighted Z S a X) <= exponential N ((r - 1) * mu) / power r h.

(* A simpler upper tail, for Lemma 4.7. At mu = 1 it is at most the bound of part (ii), since n! >= n^n / e^(n - 1). *)
Definition theorem_1_2_factorial : Statement := forall T (D : seq (Q * T)) Z S a mu n,
  negative_family D Z S -> unit_weights S a -> expectation D (weighted Z S a) <= mu ->
  probability D (fun X => n%:R <= weighted Z S a X) <= mu ^+ n / factorial_of n.
