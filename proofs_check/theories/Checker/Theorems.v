(* Each statement of StatementsChecker.v, proved. *)

From ExactRound Require StatementsChecker Checker CheckerExamples.

Theorem checker_sound : StatementsChecker.checker_sound.
Proof. exact @Checker.check_sound. Qed.
Theorem checker_accepts : StatementsChecker.checker_accepts.
Proof. exact @CheckerExamples.checker_accepts_proof. Qed.
