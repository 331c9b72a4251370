(* Each statement of StatementsInvariants.v, proved. *)

From ExactRound Require StatementsInvariants Invariants Vertices.

Theorem I1 : StatementsInvariants.I1.
Proof. exact @Invariants.I1_proof. Qed.
Theorem I2 : StatementsInvariants.I2.
Proof. exact @Invariants.I2_proof. Qed.
Theorem I3 : StatementsInvariants.I3.
Proof. exact @Invariants.I3_proof. Qed.
Theorem I4 : StatementsInvariants.I4.
Proof. exact @Invariants.I4_proof. Qed.
Theorem I1_double_prime : StatementsInvariants.I1_double_prime.
Proof. exact @Invariants.I1_double_prime_proof. Qed.
Theorem I2_double_prime : StatementsInvariants.I2_double_prime.
Proof. exact @Invariants.I2_double_prime_proof. Qed.
Theorem boxes_are_bounded : StatementsInvariants.boxes_are_bounded.
Proof. exact @Vertices.boxes_are_bounded_proof. Qed.
Theorem rand_move_reaches_a_vertex : StatementsInvariants.rand_move_reaches_a_vertex.
Proof. exact @Vertices.rand_move_reaches_a_vertex_proof. Qed.
