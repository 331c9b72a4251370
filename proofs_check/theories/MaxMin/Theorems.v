(* Each statement of StatementsConfiguration.v, proved. *)

From ExactRound Require StatementsConfiguration SmallItems FairShares Growth.

Theorem both_steps_run : StatementsConfiguration.both_steps_run.
Proof. exact @FairShares.both_steps_run_proof. Qed.
Theorem lemma_4_6 : StatementsConfiguration.lemma_4_6.
Proof. exact @SmallItems.lemma_4_6_proof. Qed.
Theorem lemma_4_7 : StatementsConfiguration.lemma_4_7.
Proof. exact @SmallItems.lemma_4_7_proof. Qed.
Theorem lemma_4_8 : StatementsConfiguration.lemma_4_8.
Proof. exact @SmallItems.lemma_4_8_proof. Qed.
Theorem lemma_4_9 : StatementsConfiguration.lemma_4_9.
Proof. exact @FairShares.lemma_4_9_proof. Qed.
Theorem exposure_is_small : StatementsConfiguration.exposure_is_small.
Proof. exact @SmallItems.exposure_is_small_proof. Qed.
Theorem theorem_4_1 : StatementsConfiguration.theorem_4_1.
Proof. exact @FairShares.theorem_4_1_proof. Qed.
Theorem theorem_4_1_gap : StatementsConfiguration.theorem_4_1_gap.
Proof. exact @FairShares.theorem_4_1_gap_proof. Qed.
Theorem theorem_4_1_order : StatementsConfiguration.theorem_4_1_order.
Proof. exact @Growth.theorem_4_1_order_proof. Qed.
Theorem theorem_4_1_order_applies : StatementsConfiguration.theorem_4_1_order_applies.
Proof. exact @Growth.theorem_4_1_order_applies_proof. Qed.
