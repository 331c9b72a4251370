(* Each statement of Statements.v, proved. *)

From ExactRound.Bipartite Require Statements Bipartite.

Theorem bipartite_never_sticks : Statements.bipartite_never_sticks.
Proof. exact @Bipartite.bipartite_never_sticks_proof. Qed.
Theorem bipartite_rounding_exists : Statements.bipartite_rounding_exists.
Proof. exact @Bipartite.bipartite_rounding_exists_proof. Qed.
Theorem P1 : Statements.P1.
Proof. exact @Bipartite.P1_proof. Qed.
Theorem P2 : Statements.P2.
Proof. exact @Bipartite.P2_proof. Qed.
Theorem P3 : Statements.P3.
Proof. exact @Bipartite.P3_proof. Qed.
Theorem theorem_4_4 : Statements.theorem_4_4.
Proof. exact (@Bipartite.side_correlated_proof true). Qed.
Theorem corollary_4_5 : Statements.corollary_4_5.
Proof. exact (@Bipartite.side_correlated_proof false). Qed.
