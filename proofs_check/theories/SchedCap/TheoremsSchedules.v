(* Each statement of StatementsSchedules.v, proved. *)

From ExactRound.SchedCap Require StatementsSchedules Relaxations Schedules.

Theorem least_time : StatementsSchedules.least_time.
Proof. exact @Relaxations.least_time_proof. Qed.
Theorem greatest_utility : StatementsSchedules.greatest_utility.
Proof. exact @Relaxations.greatest_utility_proof. Qed.
Theorem theorem_2_2 : StatementsSchedules.theorem_2_2.
Proof. exact @Schedules.theorem_2_2_proof. Qed.
Theorem theorem_2_3 : StatementsSchedules.theorem_2_3.
Proof. exact @Schedules.theorem_2_3_proof. Qed.
Theorem theorem_3_3 : StatementsSchedules.theorem_3_3.
Proof. exact @Schedules.theorem_3_3_proof. Qed.
Theorem theorem_4_2 : StatementsSchedules.theorem_4_2.
Proof. exact @Schedules.theorem_4_2_proof. Qed.
Theorem corollary_4_3 : StatementsSchedules.corollary_4_3.
Proof. exact @Schedules.corollary_4_3_proof. Qed.
