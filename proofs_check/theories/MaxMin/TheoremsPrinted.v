(* Each statement of StatementsPrinted.v, proved. *)

From ExactRound.MaxMin Require StatementsPrinted CrowdedBundle Refutations.

Theorem crowded_bundle : StatementsPrinted.crowded_bundle.
Proof. exact @CrowdedBundle.crowded_bundle_proof. Qed.
Theorem not_lemma_4_6 : StatementsPrinted.not_lemma_4_6.
Proof. exact @Refutations.not_lemma_4_6_proof. Qed.
Theorem not_lemma_4_8 : StatementsPrinted.not_lemma_4_8.
Proof. exact @Refutations.not_lemma_4_8_proof. Qed.
Theorem not_lemma_4_9 : StatementsPrinted.not_lemma_4_9.
Proof. exact @Refutations.not_lemma_4_9_proof. Qed.
