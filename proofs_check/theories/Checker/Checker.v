(* The checker that is extracted, and its soundness. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerSets CheckerBipartite CheckerShop.
From ExactRound.Checker Require Import CheckerMatching CheckerFair CheckerMaxMin CheckerOverlay CheckerPolytope.
From ExactRound.Checker Require Import CheckerSearch CheckerOutliers TrueCertificate.

Definition has_stray_end c :=
  match instance c, outcome c with
  | Bipartite _ _, _ | MaxMin _, _ | Outliers _ _ _, _ | _, None => false
  | _, Some r => isSome (stated_end r)
  end.

(* An accepted certificate comes with the names of its guarantees. *)
Definition check (c : certificate) : checked (seq text) :=
  require is_grouping c else "instance";
  require ~~ has_stray_end c else "end";
  match instance c, outcome c with
  | Bipartite node multiple, Some r => check_bipartite c node multiple r
  | Matching J prefix, found =>
      require is_shop c J else "instance";
      if found is Some r then check_matching c J prefix r else check_infeasible c J LeastCost
  | Schedule J goal, found =>
      require is_shop c J && ~~ (given c && goal) else "instance";
      if found is Some r then check_schedule c J (goal_of J goal) r else check_infeasible c J (goal_of J goal)
  | Fair J P, found =>
      require is_shop c J && is_market c J P else "instance";
      if found is Some r then check_fair c J P r else check_unfair c J P
  | FairByPaper J P, found =>
      require is_shop c J && is_market c J P else "instance";
      if found is Some r then check_fair_by_paper c J P r else check_unfair c J P
  | Outliers J P eps, found =>
      require [&& is_shop c J, is_market c J P & (0 < eps)%R] else "instance";
      if found is Some r then check_outliers c J P eps r else check_no_schedule c J P
  | MaxMin J, Some r => require is_shop c J else "instance"; check_max_min c J r
  | Overlay R sharp, Some r => check_overlay c R sharp r
  | Polytope m A sides limits has_cost, Some r => check_polytope c m A sides limits has_cost r
  | _, None => Rejected None "status"
  end.

Theorem check_sound c names : check c = Accepted names -> true_certificate c names.
Proof.
move=> /required[_] /required[_]; rewrite /true_certificate.
case: (instance c) => [node multiple|J prefix|J goal|J P|J P|J P eps|J|R sharp|m A sides limits has_cost].
all: case: (outcome c) => [r|] //.
- exact: bipartite_sound.
- by move=> /required[]; apply: matching_sound.
- by move=> /required[_ /infeasibility_sound].
- by move=> /required[/andP[ok _]]; apply: schedule_sound.
- by move=> /required[_ /infeasibility_sound].
- by move=> /required[/andP[]]; apply: fair_sound.
- by move=> /required[_ /unfair_sound].
- by move=> /required[/andP[shop_ok market_ok]]; apply: fair_by_paper_sound.
- by move=> /required[_ /unfair_sound].
- by move=> /required[/and3P[shop_ok market_ok]]; apply: outliers_sound.
- by move=> /required[_ /no_schedule_sound].
- by move=> /required[_ /max_min_sound].
- exact: overlay_sound.
exact: polytope_sound.
Qed.
