(* Each statement of StatementsOutliers.v, proved. *)

From ExactRound Require StatementsOutliers OutlierWalk OutlierVertex OutlierFinish OutlierCost OutlierFair.

Theorem vertex_test : StatementsOutliers.vertex_test.
Proof. exact @OutlierWalk.vertex_test_proof. Qed.
Theorem outlier_walk_ends : StatementsOutliers.outlier_walk_ends.
Proof. exact @OutlierWalk.outlier_walk_ends_proof. Qed.
Theorem I1_prime : StatementsOutliers.I1_prime.
Proof. exact @OutlierWalk.I1_proof. Qed.
Theorem I2_prime : StatementsOutliers.I2_prime.
Proof. exact @OutlierWalk.I2_proof. Qed.
Theorem I3_prime : StatementsOutliers.I3_prime.
Proof. exact @OutlierWalk.profit_kept. Qed.
Theorem I4_prime : StatementsOutliers.I4_prime.
Proof. exact @OutlierWalk.I4_proof. Qed.
Theorem lemma_3_4 : StatementsOutliers.lemma_3_4.
Proof. exact @OutlierVertex.lemma_3_4_proof. Qed.
Theorem lemma_3_5 : StatementsOutliers.lemma_3_5.
Proof. exact @OutlierFinish.lemma_3_5_proof. Qed.
Theorem lemma_3_6 : StatementsOutliers.lemma_3_6.
Proof. exact @OutlierFinish.lemma_3_6_proof. Qed.
Theorem last_iteration_cost : StatementsOutliers.last_iteration_cost.
Proof. exact @OutlierCost.last_iteration_cost_proof. Qed.
Theorem lemma_3_7 : StatementsOutliers.lemma_3_7.
Proof. exact @OutlierCost.lemma_3_7_proof. Qed.
Theorem guessing_ends : StatementsOutliers.guessing_ends.
Proof. exact @OutlierCost.guessing_ends_proof. Qed.
Theorem theorem_3_1 : StatementsOutliers.theorem_3_1.
Proof. exact @OutlierCost.theorem_3_1_proof. Qed.
Theorem theorem_3_3_by_paper : StatementsOutliers.theorem_3_3_by_paper.
Proof. exact @OutlierFair.theorem_3_3_proof. Qed.
