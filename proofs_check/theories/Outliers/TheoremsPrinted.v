(* Each statement of StatementsPrinted.v, proved. *)

From ExactRound.Outliers Require StatementsPrinted Refutations.

Theorem not_lemma_3_4 : StatementsPrinted.not_lemma_3_4.
Proof. exact @Refutations.not_lemma_3_4_proof. Qed.
Theorem not_lemma_3_5 : StatementsPrinted.not_lemma_3_5.
Proof. exact @Refutations.not_lemma_3_5_proof. Qed.
Theorem not_theorem_3_3 : StatementsPrinted.not_theorem_3_3.
Proof. exact @Refutations.not_theorem_3_3_proof. Qed.
