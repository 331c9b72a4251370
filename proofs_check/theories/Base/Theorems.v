(* Each statement of Statements.v, proved. *)

From ExactRound.Base Require Statements Floors.

Theorem arithmetic : Statements.arithmetic.
Proof. exact @Floors.arithmetic_proof. Qed.
