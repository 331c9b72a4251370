(* Each statement of StatementsDuality.v, proved. *)

From ExactRound.Base Require StatementsDuality Duality.

Theorem weak_duality : StatementsDuality.weak_duality.
Proof. exact @Duality.weak_duality_proof. Qed.
Theorem infeasibility : StatementsDuality.infeasibility.
Proof. exact @Duality.infeasibility_proof. Qed.
