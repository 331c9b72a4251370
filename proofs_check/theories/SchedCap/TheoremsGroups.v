(* Each statement of StatementsGroups.v, proved. *)

From ExactRound.SchedCap Require StatementsGroups Nested Levels Groups.

Theorem two_nested_families : StatementsGroups.two_nested_families.
Proof. exact @Nested.two_nested_families_proof. Qed.
Theorem level_sets_bound_a_load : StatementsGroups.level_sets_bound_a_load.
Proof. exact @Levels.level_sets_bound_a_load_proof. Qed.
Theorem theorem_2_2_by_prefixes : StatementsGroups.theorem_2_2_by_prefixes.
Proof. exact @Groups.theorem_2_2_by_prefixes_proof. Qed.
Theorem theorem_2_2_with_groups : StatementsGroups.theorem_2_2_with_groups.
Proof. exact @Groups.theorem_2_2_with_groups_proof. Qed.
