(* Each statement of StatementsOptimum.v, proved. *)

From ExactRound.MaxMin Require StatementsOptimum Optimum.

Theorem configuration_lp_bounds_the_optimum : StatementsOptimum.configuration_lp_bounds_the_optimum.
Proof. exact @Optimum.configuration_lp_bounds_the_optimum_proof. Qed.
