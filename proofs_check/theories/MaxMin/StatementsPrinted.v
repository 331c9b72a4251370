(* Lemmas 4.6, 4.8 and 4.9 as the paper prints them, and that they are false at every large size (erratum E12).
   Each [Statement] below is proved, under the same name, in TheoremsPrinted.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
From ExactRound.MaxMin Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(* Step 1 can give L. The values are whole, and T is both the optimum and the greatest T at which the LP is feasible. *)
Definition after_step_1 K L :=
  [/\ solves_lp K L, all (whole \o utility L) (iota 0 (wishes L)),
      exists Y, is_allocation L Y && all_have K L (target K) Y
    & forall V bundles, target K < V ->
      ~~ solves_lp (Constants (persons K) V (lambda K) (epsilon K) (psi K))
                   (Solution (wishes L) (person L) (good L) (utility L) bundles)].

(* Every good that step 2 leaves unmatched, in full. No reading of Lemma 4.6 gives a person more. *)
Definition unmatched_goods L (X : vector) : vector := fun e => (~~ taken L X (good L e))%:R.

(* The witness, at T = n. One instance serves every lambda and epsilon in these ranges, and so the paper's irrational
   ones too. However step 2 chooses its cycles and paths, person v is unmatched with probability 1/n, the unmatched
   goods are worth at most 1 to her, and step 3(a) leaves her nothing. *)
Definition crowded_bundle : Statement := forall k n, (n + 3 <= k)%N -> exists L v, (v < k)%N /\
  forall lambda eps psi, let K := Constants k n%:R lambda eps psi in
  admissible K -> 1 <= lambda < n%:R -> 1 <= eps * n%:R ->
  [/\ after_step_1 K L, all (fun e => step_a K L e == 0) (of_person L v) & forall t, rounding (step_2 K L) t ->
      chance (big_weight K L) t (fun X => ~~ served L X v) = 1 / n%:R /\
      always (big_weight K L) t (fun X => worth L v (unmatched_goods L X) <= 1)].

(* The paper has epsilon^2 k = ln k. Here a rational stands for it, between half of log_2 k and four times that. *)
Definition paper_constants K := let k := persons K in
  [/\ admissible K, lambda K = 26%:R * epsilon K * k%:R
    & exists2 b, (2 ^ b.-1 < k <= 2 ^ b)%N & b%:R / 2%:R <= epsilon K * epsilon K * k%:R <= 4%:R * b%:R].

(* The proofs assume that k is large, so the lemmas may too. *)
Definition for_large_k (claim : constants -> solution -> tree -> Prop) := exists least, forall K L t,
  (least <= persons K)%N -> paper_constants K -> after_step_1 K L -> rounding (step_2 K L) t -> claim K L t.

Definition printed_lemma_4_6 := for_large_k (fun K L t => 1 - 1 / (persons K)%:R <=
  chance (big_weight K L) t (fun X => unmatched_have K L (epsilon K * target K / 5%:R) X (unmatched_goods L X))).

(* These two promise a utility of some order of growth. Here any positive utility will do. *)
Definition printed_lemma_4_8 := for_large_k (fun K L t => exists2 least, 0 < least &
  1 - 2%:R / (persons K)%:R <= chance (big_weight K L) t (fun X => unmatched_have K L least X (step_c K L X))).

(* Step 3(d) may give out, in any way, the goods on the edges that still have weight. *)
Definition printed_lemma_4_9 := for_large_k (fun K L t => exists least (given : vector -> vector),
  [/\ 0 < least, forall X e, step_d K L X e = 0 -> given X e = 0 &
      1 - 2%:R / (persons K)%:R <= chance (big_weight K L) t (fun X => unmatched_have K L least X (given X))]).

Definition not_lemma_4_6 : Statement := ~ printed_lemma_4_6.
Definition not_lemma_4_8 : Statement := ~ printed_lemma_4_8.
Definition not_lemma_4_9 : Statement := ~ printed_lemma_4_9.
