(* What is proved of the certificate checker. TrueCertificate.v says what it means for a certificate to be true.
   The checker and its examples need not be read: they are not imported, so they give no name here another meaning.
   Each [Statement] is proved in Theorems.v. *)

From mathcomp Require Import all_ssreflect.
From ExactRound.Checker Require Checker.
From ExactRound.Base Require Import Statements.
From ExactRound.Checker Require Import Certificates TrueCertificate.

Definition checker_sound : Statement :=
  forall c names, Checker.check c = Accepted names -> true_certificate c names.

(* The checker accepts something of each kind, so that no case of [checker_sound] is empty. *)
Definition accepts_some (P : certificate -> bool) := exists c names, Checker.check c = Accepted names /\ P c.
Definition moves c := ~~ nilp (steps c).

Definition checker_accepts : Statement :=
  [/\ accepts_some (fun c => moves c && if instance c is Bipartite _ _ then true else false),
      accepts_some (fun c => [&& moves c, lp c & if instance c is Matching _ _ then true else false]),
      accepts_some (fun c => [&& moves c, lp c & if instance c is Schedule _ _ then true else false]) /\
      accepts_some (fun c => ~~ outcome c),
      accepts_some (fun c => moves c && if instance c is Fair _ _ then true else false) /\
      accepts_some (fun c => moves c && if instance c is FairByPaper _ _ then true else false) /\
      accepts_some (fun c => moves c && if instance c is Outliers _ _ _ then true else false) /\
      accepts_some (fun c => moves c && if instance c is MaxMin _ then true else false) /\
      accepts_some (fun c => moves c && if instance c is Overlay _ _ then true else false)
    & accepts_some (fun c => moves c && if instance c is Polytope _ _ _ _ _ then true else false)].
