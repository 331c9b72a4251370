(* Each statement of StatementsRepetition.v, proved. *)

From ExactRound.MaxMin Require StatementsRepetition Repetition.

Theorem repetition : StatementsRepetition.repetition.
Proof. exact @Repetition.repetition_proof. Qed.
Theorem theorem_4_1_repeated : StatementsRepetition.theorem_4_1_repeated.
Proof. exact @Repetition.theorem_4_1_repeated_proof. Qed.
