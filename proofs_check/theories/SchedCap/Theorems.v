(* Each statement of Statements.v, proved. *)

From ExactRound.SchedCap Require Statements SchedCap Invariants.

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
Theorem I1 : Statements.I1.
Proof. exact @Invariants.I1_proof. Qed.
Theorem I2 : Statements.I2.
Proof. exact @Invariants.I2_proof. Qed.
Theorem I3 : Statements.I3.
Proof. exact @Invariants.I3_proof. Qed.
Theorem I4 : Statements.I4.
Proof. exact @Invariants.I4_proof. Qed.
