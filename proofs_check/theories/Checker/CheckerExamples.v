(* Small certificates that the checker accepts. Each has two edges at 1/2, and moves one up and the other down. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements.
From ExactRound.SchedCap Require Import Statements.
From ExactRound.Checker Require Import Certificates Checker Statements.
Local Open Scope ring_scope.

Definition half : Q := 1 / 2%:R.
Definition halves : vector := fun=> half.
Definition first_only : vector := fun e => (e == 0%N)%:R.

Definition no_groups := Build_grouping 0 (fun=> [::]) (fun=> None) (fun=> None).

Definition example problem given lp drops lp_value bound cost :=
  {| instance := problem;  edge_count := 2;  costs := fun=> cost;  groups := no_groups;
     given := given;  cost_rule := true;  lp := lp;  search_leaves := None;
     steps := [:: {| rates := [:: (0%N, 1); (1%N, -1)];  alpha := half;  beta := half;  goes_up := true;
                     drops := drops;  stage := 0 |}];
     outcome := Some {| fractional := halves;  rounded := first_only;  stated_cost := cost;  lp_value := lp_value;
                        bound := bound;  claims := None;  improved := None;  stated_end := None |} |}.

Definition proof refutes duals :=
  Some {| refutes := refutes;  dual_value := 1;  duals := duals;  reduced_costs := [::] |}.

(* One job, which takes no time on either of two machines. *)
Definition two_machines capacity :=
  {| machines := 2;  jobs := 1;  machine_of := id;  job_of := fun=> 0%N;  time_of := fun=> 0;  min_x := fun=> 0;
     max_x := fun=> 1;  minimum_of := fun=> None;  capacity_of := fun=> capacity;  limit_of := fun=> None;
     requirement_of := fun=> 1%N;  budget := None |}.

Definition cheapest problem :=
  example problem None (proof false [:: (0%N, 0%N, 1)]) [:: (1, 0); (2, 0); (1, 1); (2, 1)]%N (Some 1) None 1.

Definition no_room :=
  {| instance := Matching (two_machines (Some 0%N)) false;  edge_count := 2;  costs := fun=> 1;  groups := no_groups;
     given := None;  cost_rule := false;  search_leaves := None;
     lp := proof true [:: (0%N, 0%N, 1); (2%N, 0%N, -1); (2%N, 1%N, -1)];  steps := [::];  outcome := None |}.

Definition two_reflectors :=
  {| reflectors := 2;  demands := 1;  feeds := 2;  reflector_of := id;  demand_of := fun=> 0%N;  feed_of := id;
     weight_of := fun=> 1;  fanout_of := fun=> Some 1%N;  color_of := fun=> None;  need_of := fun=> 1;
     opening := fun=> 0;  feeding := fun=> 0 |}.

(* The one good is worth nothing, so the duals that say so put all the weight on one person. *)
Definition worthless :=
  let duals := [:: (1%N, 0%N, 1)] in
  example (MaxMin (two_machines None)) None
    (Some {| refutes := false;  dual_value := 0;  duals := duals;  reduced_costs := [::] |})
    [:: (1, 0); (2, 0); (1, 1); (2, 1)]%N None (Some 0) 0.

Definition one_job fairness := Build_promises (fun=> fairness) (fun=> 1) 1.

Definition from_halves problem drops := example problem (Some halves) None drops None None 1.

Lemma accepted (P : certificate -> bool) c : (if check c is Accepted _ then P c else false) -> accepts_some P.
Proof. by case found: (check c) => [names|] // ?; exists c, names. Qed.

Lemma checker_accepts_proof : checker_accepts.
Proof.
split; [| |split|do 4?split|].
- by apply: (accepted _ (from_halves (Bipartite (fun side e => if side then e else 0%N) 1) [::])); vm_compute.
- by apply: (accepted _ (cheapest (Matching (two_machines None) false))); vm_compute.
- by apply: (accepted _ (cheapest (Schedule (two_machines None) (Some LeastCost)))); vm_compute.
- by apply: (accepted _ no_room); vm_compute.
- pose always_run := Fair (two_machines None) (one_job 1).
  by apply: (accepted _ (from_halves always_run [:: (1, 0); (2, 0); (1, 1); (2, 1)]%N)); vm_compute.
- by apply: (accepted _ (from_halves (FairByPaper (two_machines None) (one_job 1)) [:: (1, 0); (1, 1)]%N)); vm_compute.
- by apply: (accepted _ (from_halves (Outliers (two_machines None) (one_job 0) 1) [:: (1, 0); (1, 1)]%N)); vm_compute.
- by apply: (accepted _ worthless); vm_compute.
- by apply: (accepted _ (from_halves (Overlay two_reflectors true) [:: (0, 0); (0, 1)]%N)); vm_compute.
by apply: (accepted _ (from_halves (Polytope 1 (fun _ _ => 1) (fun=> pinned 1) (Some 0, Some 1) true) [::]));
  vm_compute.
Qed.
