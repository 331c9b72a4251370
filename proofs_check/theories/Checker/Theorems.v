(* Each statement of Statements.v, proved. *)

From ExactRound.Checker Require Statements Checker CheckerExamples.

Theorem checker_sound : Statements.checker_sound.
Proof. exact @Checker.check_sound. Qed.
Theorem checker_accepts : Statements.checker_accepts.
Proof. exact @CheckerExamples.checker_accepts_proof. Qed.
