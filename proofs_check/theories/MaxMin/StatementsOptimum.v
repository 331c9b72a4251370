(* The configuration LP is a relaxation, so Theorem 4.1's share of T is a share of the optimum.
   The [Statement] is proved, under the same name, in TheoremsOptimum.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.MaxMin Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(* L solves the LP at some T, with the constants K. If an allocation gives everyone V, then the LP on the same
   persons, goods and values has a solution at T = V. So the greatest feasible T is at least the optimum. *)
Definition configuration_lp_bounds_the_optimum : Statement := forall K L Y V,
  solves_lp K L -> is_allocation L Y -> all_have K L V Y -> exists bundles,
  solves_lp (Constants (persons K) V (lambda K) (epsilon K) (psi K))
            (Solution (wishes L) (person L) (good L) (utility L) bundles).
