(* Each statement of Statements.v, proved. *)

From ExactRound Require Statements Floors RandMove Correlation Diagrams Bipartite SchedCap Overlay.

Theorem arithmetic : Statements.arithmetic.
Proof. exact @Floors.arithmetic_proof. Qed.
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
Theorem bipartite_never_sticks : Statements.bipartite_never_sticks.
Proof. exact @Bipartite.bipartite_never_sticks_proof. Qed.
Theorem bipartite_rounding_exists : Statements.bipartite_rounding_exists.
Proof. exact @Bipartite.bipartite_rounding_exists_proof. Qed.
Theorem P1 : Statements.P1.
Proof. exact @Bipartite.P1_proof. Qed.
Theorem P2 : Statements.P2.
Proof. exact @Bipartite.P2_proof. Qed.
Theorem P3 : Statements.P3.
Proof. exact @Bipartite.P3_proof. Qed.
Theorem theorem_4_4 : Statements.theorem_4_4.
Proof. exact (@Bipartite.side_correlated_proof true). Qed.
Theorem corollary_4_5 : Statements.corollary_4_5.
Proof. exact (@Bipartite.side_correlated_proof false). Qed.
Theorem lemma_2_4 : Statements.lemma_2_4.
Proof. exact @SchedCap.sched_goes. Qed.
Theorem sched_cap_rounding_exists : Statements.sched_cap_rounding_exists.
Proof. exact @SchedCap.sched_ends. Qed.
Theorem job_degrees : Statements.job_degrees.
Proof. exact @SchedCap.job_degrees_proof. Qed.
Theorem lemma_2_5 : Statements.lemma_2_5.
Proof. exact @SchedCap.lemma_2_5_proof. Qed.
Theorem lemma_2_7 : Statements.lemma_2_7.
Proof. exact @SchedCap.lemma_2_7_proof. Qed.
Theorem overlay_never_sticks : Statements.overlay_never_sticks.
Proof. exact @Overlay.overlay_goes. Qed.
Theorem overlay_rounding_exists : Statements.overlay_rounding_exists.
Proof. exact @Overlay.overlay_ends. Qed.
Theorem overlay_guarantees : Statements.overlay_guarantees.
Proof. exact @Overlay.overlay_guarantees_proof. Qed.
