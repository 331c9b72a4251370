(* Each statement of Statements.v, proved. *)

From ExactRound.MaxMin Require Statements SmallItems FairShares Growth.

Theorem both_steps_run : Statements.both_steps_run.
Proof. exact @FairShares.both_steps_run_proof. Qed.
Theorem lemma_4_6 : Statements.lemma_4_6.
Proof. exact @SmallItems.lemma_4_6_proof. Qed.
Theorem lemma_4_7 : Statements.lemma_4_7.
Proof. exact @SmallItems.lemma_4_7_proof. Qed.
Theorem lemma_4_8 : Statements.lemma_4_8.
Proof. exact @SmallItems.lemma_4_8_proof. Qed.
Theorem lemma_4_9 : Statements.lemma_4_9.
Proof. exact @FairShares.lemma_4_9_proof. Qed.
Theorem exposure_is_small : Statements.exposure_is_small.
Proof. exact @SmallItems.exposure_is_small_proof. Qed.
Theorem theorem_4_1 : Statements.theorem_4_1.
Proof. exact @FairShares.theorem_4_1_proof. Qed.
Theorem theorem_4_1_gap : Statements.theorem_4_1_gap.
Proof. exact @FairShares.theorem_4_1_gap_proof. Qed.
Theorem theorem_4_1_order : Statements.theorem_4_1_order.
Proof. exact @Growth.theorem_4_1_order_proof. Qed.
Theorem theorem_4_1_order_applies : Statements.theorem_4_1_order_applies.
Proof. exact @Growth.theorem_4_1_order_applies_proof. Qed.
