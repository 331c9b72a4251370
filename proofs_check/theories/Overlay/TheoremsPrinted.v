(* Each statement of StatementsPrinted.v, proved. *)

From ExactRound.Overlay Require StatementsPrinted Refutations.

Theorem not_lemma_5_3 : StatementsPrinted.not_lemma_5_3.
Proof. exact @Refutations.not_lemma_5_3_proof. Qed.
Theorem not_weights_and_cost : StatementsPrinted.not_weights_and_cost.
Proof. exact @Refutations.not_weights_and_cost_proof. Qed.
Theorem not_weights_and_fanouts : StatementsPrinted.not_weights_and_fanouts.
Proof. exact @Refutations.not_weights_and_fanouts_proof. Qed.
