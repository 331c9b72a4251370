(* Each statement of Statements.v, proved. *)

From ExactRound.Overlay Require Statements Overlay Invariants.

Theorem overlay_never_sticks : Statements.overlay_never_sticks.
Proof. exact @Overlay.overlay_goes. Qed.
Theorem overlay_rounding_exists : Statements.overlay_rounding_exists.
Proof. exact @Overlay.overlay_ends. Qed.
Theorem overlay_guarantees : Statements.overlay_guarantees.
Proof. exact @Overlay.overlay_guarantees_proof. Qed.
Theorem I1_double_prime : Statements.I1_double_prime.
Proof. exact @Invariants.I1_double_prime_proof. Qed.
Theorem I2_double_prime : Statements.I2_double_prime.
Proof. exact @Invariants.I2_double_prime_proof. Qed.
