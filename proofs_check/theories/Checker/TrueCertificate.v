(* What it means for a certificate of any problem to be true. A reader must trust this file. *)

From ExactRound.Base Require Import Statements.
From ExactRound.Checker Require Import Certificates CertificatesOutliers.

Definition true_certificate c names :=
  match instance c, outcome c with
  | Bipartite node multiple, Some r => true_bipartite c node multiple r names
  | Matching J prefix, Some r => true_matching c J prefix r names
  | Matching J _, None => true_infeasibility c J LeastCost
  | Schedule J goal, Some r => true_schedule c J (goal_of J goal) r names
  | Schedule J goal, None => true_infeasibility c J (goal_of J goal)
  | Fair J P, Some r => true_fair c J P r names
  | FairByPaper J P, Some r => true_fair_by_paper c J P r names
  | Fair J P, None | FairByPaper J P, None => forall T y, ~ fair_within c J P T y
  | Outliers J P eps, Some r => true_outliers c J P eps r names
  | Outliers J P _, None => forall T y, ~ schedule_within c J P T y
  | MaxMin J, Some r => true_max_min c J r names
  | Overlay R sharp, Some r => true_overlay c R sharp r names
  | Polytope m A sides limits has_cost, Some r => true_polytope c m A sides limits has_cost r names
  | _, None => False
  end.
