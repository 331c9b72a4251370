(* Each statement of Statements.v, proved. *)

From ExactRound.Outliers Require Statements OutlierWalk OutlierVertex OutlierFinish OutlierCost OutlierFair.

Theorem vertex_test : Statements.vertex_test.
Proof. exact @OutlierWalk.vertex_test_proof. Qed.
Theorem outlier_walk_ends : Statements.outlier_walk_ends.
Proof. exact @OutlierWalk.outlier_walk_ends_proof. Qed.
Theorem I1_prime : Statements.I1_prime.
Proof. exact @OutlierWalk.I1_proof. Qed.
Theorem I2_prime : Statements.I2_prime.
Proof. exact @OutlierWalk.I2_proof. Qed.
Theorem I3_prime : Statements.I3_prime.
Proof. exact @OutlierWalk.profit_kept. Qed.
Theorem I4_prime : Statements.I4_prime.
Proof. exact @OutlierWalk.I4_proof. Qed.
Theorem lemma_3_4 : Statements.lemma_3_4.
Proof. exact @OutlierVertex.lemma_3_4_proof. Qed.
Theorem lemma_3_5 : Statements.lemma_3_5.
Proof. exact @OutlierFinish.lemma_3_5_proof. Qed.
Theorem lemma_3_6 : Statements.lemma_3_6.
Proof. exact @OutlierFinish.lemma_3_6_proof. Qed.
Theorem last_iteration_cost : Statements.last_iteration_cost.
Proof. exact @OutlierCost.last_iteration_cost_proof. Qed.
Theorem lemma_3_7 : Statements.lemma_3_7.
Proof. exact @OutlierCost.lemma_3_7_proof. Qed.
Theorem guessing_ends : Statements.guessing_ends.
Proof. exact @OutlierCost.guessing_ends_proof. Qed.
Theorem theorem_3_1 : Statements.theorem_3_1.
Proof. exact @OutlierCost.theorem_3_1_proof. Qed.
Theorem theorem_3_3_by_paper : Statements.theorem_3_3_by_paper.
Proof. exact @OutlierFair.theorem_3_3_proof. Qed.
