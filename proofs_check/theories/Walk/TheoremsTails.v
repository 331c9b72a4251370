(* Each statement of StatementsTails.v, proved. *)

From ExactRound.Walk Require StatementsTails Tails.

Theorem trees_are_families : StatementsTails.trees_are_families.
Proof. exact @Tails.trees_are_families_proof. Qed.
Theorem theorem_1_2_moment : StatementsTails.theorem_1_2_moment.
Proof. exact @Tails.theorem_1_2_moment_proof. Qed.
Theorem theorem_1_2_lower : StatementsTails.theorem_1_2_lower.
Proof. exact @Tails.theorem_1_2_lower_proof. Qed.
Theorem theorem_1_2_upper : StatementsTails.theorem_1_2_upper.
Proof. exact @Tails.theorem_1_2_upper_proof. Qed.
Theorem theorem_1_2_factorial : StatementsTails.theorem_1_2_factorial.
Proof. exact @Tails.theorem_1_2_factorial_proof. Qed.
