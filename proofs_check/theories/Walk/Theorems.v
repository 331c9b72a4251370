(* Each statement of Statements.v, proved. *)

From ExactRound.Walk Require Statements RandMove Correlation Diagrams Vertices.

Theorem total_probability : Statements.total_probability.
Proof. exact @RandMove.total_probability_proof. Qed.
Theorem marginals : Statements.marginals.
Proof. exact @RandMove.marginals_proof. Qed.
Theorem fixed_variables : Statements.fixed_variables.
Proof. exact @RandMove.fixed_variables_proof. Qed.
Theorem tight_rows : Statements.tight_rows.
Proof. exact @RandMove.tight_rows_proof. Qed.
Theorem lemma_2_6 : Statements.lemma_2_6.
Proof. exact @RandMove.lemma_2_6_proof. Qed.
Theorem one_step_suffices : Statements.one_step_suffices.
Proof. exact @Correlation.one_step_suffices_proof. Qed.
Theorem diagram_test_suffices : Statements.diagram_test_suffices.
Proof. exact @Diagrams.diagram_test_suffices_proof. Qed.
Theorem boxes_are_bounded : Statements.boxes_are_bounded.
Proof. exact @Vertices.boxes_are_bounded_proof. Qed.
Theorem rand_move_reaches_a_vertex : Statements.rand_move_reaches_a_vertex.
Proof. exact @Vertices.rand_move_reaches_a_vertex_proof. Qed.
