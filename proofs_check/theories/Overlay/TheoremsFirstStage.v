(* Each statement of StatementsFirstStage.v, proved. *)

From ExactRound Require StatementsFirstStage FirstStage.

Theorem overlay_accepted : StatementsFirstStage.overlay_accepted.
Proof. exact @FirstStage.overlay_accepted_proof. Qed.
