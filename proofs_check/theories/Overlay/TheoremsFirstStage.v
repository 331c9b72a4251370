(* Each statement of StatementsFirstStage.v, proved. *)

From ExactRound.Overlay Require StatementsFirstStage FirstStage.

Theorem overlay_accepted : StatementsFirstStage.overlay_accepted.
Proof. exact @FirstStage.overlay_accepted_proof. Qed.
