(* A certificate as data, and what it means for one to be true. A reader must trust this file, with
   CertificatesOutliers.v, TrueCertificate.v, and the files named Statements that these import.
   The fields are those of docs/reference/certificates.md, and names have become numbers. *)

From Coq Require String.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Rationals.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
From ExactRound.Bipartite Require Import Statements.
From ExactRound.SchedCap Require Import Statements StatementsGroups.
From ExactRound.Overlay Require Import Statements.
Import (canonicals) Rationals.
Export String.StringSyntax.
Set Implicit Arguments.
Local Open Scope ring_scope.

Notation text := String.string.
Delimit Scope string_scope with string.
Bind Scope string_scope with String.string.

(** * The data *)

(* A row, by its kind and its node. Only [drops] and [duals] name rows, and no claim below rests on their meaning. *)
Definition label := (nat * nat)%type.

Record step := { rates : seq (nat * Q);  alpha : Q;  beta : Q;  goes_up : bool;  drops : seq label;  stage : nat }.

(* The column None is T. *)
Record lp_proof := {
  refutes : bool;  dual_value : Q;  duals : seq (label * Q);  reduced_costs : seq (option nat * Q) }.

(* A leaf of the search of [outliers]: the edges that were guessed, each with its value, and the proof under them. *)
Record search_leaf := { guesses : seq (nat * bool);  leaf_proof : lp_proof }.

Record result := {
  fractional : vector;  rounded : vector;  stated_cost : Q;  lp_value : option Q;  bound : option Q;
  claims : option (seq (text * bool));  improved : option (vector * Q);  stated_end : option vector }.

(* Groups, like machines and jobs, are numbered from 0. *)
Record grouping := {
  group_count : nat;  group_edges : nat -> seq nat;
  group_minimum : nat -> option nat;  group_capacity : nat -> option nat }.

(* Machines and jobs. In [max-min] a person is a machine, a good is a job, and a value is a time. *)
Record shop := {
  machines : nat;  jobs : nat;  machine_of : nat -> nat;  job_of : nat -> nat;
  time_of : vector;  min_x : vector;  max_x : vector;
  minimum_of : nat -> option nat;  capacity_of : nat -> option nat;  limit_of : nat -> option Q;
  requirement_of : nat -> nat;  budget : option Q }.

(* What [fair-outliers] adds to a shop: each job's fairness value and profit, and the profit to reach.
   In [outliers] each fairness value is 0. *)
Record promises := { fairness_of : nat -> Q;  profit_of : nat -> Q;  profit_target : Q }.

(* An instance of [overlay], with weights. A feed is a reflector and a stream; a demand is a sink and a stream. *)
Record relay := {
  reflectors : nat;  demands : nat;  feeds : nat;
  reflector_of : nat -> nat;  demand_of : nat -> nat;  feed_of : nat -> nat;  weight_of : vector;
  fanout_of : nat -> option nat;  color_of : nat -> option nat;  need_of : vector;
  opening : vector;  feeding : vector }.

Inductive objective := LeastCost | LeastMakespan.

Inductive problem :=
| Bipartite (node : bool -> nat -> nat) (multiple : Q)
| Matching (S : shop) (prefix : bool)
| Schedule (S : shop) (goal : option objective)
| Fair (S : shop) (P : promises)
| FairByPaper (S : shop) (P : promises)
| Outliers (S : shop) (P : promises) (epsilon : Q)
| MaxMin (S : shop)
| Overlay (R : relay) (sharp : bool)
| Polytope (m : nat) (A : nat -> vector) (sides : nat -> bounds) (limits : bounds) (has_cost : bool).

Record certificate := {
  instance : problem;  edge_count : nat;  costs : vector;  groups : grouping;
  given : option vector;  (* the instance's own x *)
  cost_rule : bool;  lp : option lp_proof;  search_leaves : option (seq search_leaf);  steps : seq step;
  outcome : option result }.  (* None claims infeasibility *)

(* A rejection names the step, counted from 1, and the rule that fail. *)
Inductive checked A := Accepted (found : A) | Rejected (at_step : option nat) (rule : text).
Arguments Rejected {A} at_step rule%string.

(** * Steps *)

Definition sparse {K : eqType} (s : seq (K * Q)) (k : K) := sum s (fun p => if p.1 == k then p.2 else 0).
Definition heading (s : step) : vector := sparse (rates s).
Definition distance (s : step) := if goes_up s then alpha s else - beta s.
Definition advance (x : vector) (s : step) := shift x (distance s) (heading s).

(* As [legal] in Walk/Statements.v, along one path. *)
Fixpoint legal_steps W b x (path : seq step) :=
  if path is s :: rest then
    let b := rules W x b in legal_move W b x (heading s) (alpha s) (beta s) && legal_steps W b (advance x s) rest
  else true.

Section Meaning.
Variable c : certificate.
Let n := edge_count c.
Definition cost_of := dot (iota 0 n) (costs c).
Definition same (x y : vector) := forall e, (e < n)%N -> x e = y e.

(* The steps are legal in W from a feasible start, follow the cost rule if they claim to, and end at X. *)
Definition walks W (X : vector) :=
  [/\ feasible W (first_bounds W) (origin W), legal_steps W (first_bounds W) (origin W) (steps c),
      cost_rule c -> all (fun s => goes_up s == (cost_of (heading s) <= 0)) (steps c)
    & same X (foldl advance (origin W) (steps c))].

(* X is also a leaf of a rounding, so whatever holds [always] of every rounding holds of X. *)
Definition rounds_to W X :=
  walks W X /\ exists t Y, [/\ rounding W t, List.In Y (map snd (outcomes (origin W) t)) & same X Y].

(** * Guarantees *)

Definition guarantees := seq (text * Prop).
Definition named (name : text) (claim : Prop) : guarantees := [:: (name, claim)].
Definition when T (condition : bool) (s : seq T) := if condition then s else [::].
Arguments named name%string claim%type.

(* The verdict names exactly these guarantees, each of them holds, and the result claims no other. *)
Definition established (r : result) (names : seq text) (all_of : guarantees) :=
  [/\ names = map fst all_of, List.Forall snd all_of &
      forall stated name holds,
        claims r = Some stated -> List.In (name, holds) stated -> List.In name names /\ holds = true].

Definition edges_guarantee r := named "edges" (forall e, (e < n)%N -> rounds (fractional r e) (rounded r e)).
Definition cost_guarantee r := when (cost_rule c) (named "cost" (cost_of (rounded r) <= cost_of (fractional r))).

(* The run starts from the instance's own point, and claims no optimum. *)
Definition from_given r := [/\ exists2 x, given c = Some x & same (fractional r) x, lp_value r = None & bound r = None].

(** * Groups *)

Let G := groups c.
Definition has_groups := group_count G != 0%N.
Definition group_sets := map (group_edges G) (iota 0 (group_count G)).
Definition within_groups (y : vector) := forall g, (g < group_count G)%N ->
  within (between (group_minimum G g) (group_capacity G g)) (sum (among n (group_edges G g)) y).
Definition has_group_limits := has (fun g => group_minimum G g || group_capacity G g) (iota 0 (group_count G)).

(* The walk goes from x to X, and the outcome is Y. *)
Definition group_guarantees x X Y :=
  when has_groups (named "groups" (sums_round n group_sets x X)) ++
  when has_group_limits (named "group-limits" (within_groups Y)).

(** * bipartite *)

Definition node_sets (node : nat -> nat) := [seq star n node (node e) | e <- iota 0 n].
Definition in_units (multiple : Q) (y : vector) : vector := fun e => y e / multiple.

Definition bipartite_run node x X :=
  if has_groups then walks (in_sets n (node_sets (node false) ++ node_sets (node true) ++ group_sets) x) X
  else rounds_to (bipartite n node x) X.

Definition true_bipartite node multiple r names :=
  let x := in_units multiple (fractional r) in let X := in_units multiple (rounded r) in
  [/\ [/\ 1 <= multiple, from_given r & within_groups (fractional r)],
      bipartite_run node x X /\ (forall y, stated_end r = Some y -> same y X),
      stated_cost r = cost_of (rounded r), improved r = None &
      established r names (
        named "edges" (forall e, (e < n)%N -> rounds (x e) (X e)) ++
        named "degrees" (forall side v, rounds (degree n node side v x) (degree n node side v X)) ++
        group_guarantees x X (rounded r) ++
        when (has (fun e => costs c e != 0) (iota 0 n)) (cost_guarantee r))].

(** * matching and schedule *)

Section Shop.
Variable S : shop.
Definition at_machine := star n (machine_of S).
Definition at_job := star n (job_of S).
Definition load i := dot (at_machine i) (time_of S).
Definition at_most (limit : option Q) := within (None, limit).

(* The LP's constraints. A job gets exactly its requirement if [exact], and otherwise at least that.
   No load passes its machine's limit, and no edge in use is longer than it (reading R4). *)
Definition admissible (exact : bool) (limit : nat -> option Q) (y : vector) :=
  [/\ forall e, (e < n)%N -> min_x S e <= y e <= max_x S e /\
        (y e != 0 -> at_most (limit (machine_of S e)) (time_of S e)),
      forall j, (j < jobs S)%N -> let need := Some (requirement_of S j) in
        within (between need (if exact then need else None)) (sum (at_job j) y),
      forall i, (i < machines S)%N ->
        within (between (minimum_of S i) (capacity_of S i)) (sum (at_machine i) y) /\ at_most (limit i) (load i y)
    & at_most (budget S) (cost_of y) /\ within_groups y].

Definition within_limits := admissible true (limit_of S).
Definition within_time (T : Q) y := 0 <= T /\ admissible true (fun=> Some T) y.

Definition true_infeasibility goal :=
  if goal is LeastCost then forall y, ~ within_limits y else forall T y, ~ within_time T y.

(* The fractional point is the instance's own and keeps its constraints, or else is optimal with the stated value. *)
Definition true_start (exact : bool) goal r := let x := fractional r in
  if given c then from_given r /\ admissible exact (limit_of S) x
  else if goal is LeastCost then
    [/\ within_limits x, forall y, within_limits y -> cost_of x <= cost_of y, lp_value r = Some (cost_of x)
      & bound r = None]
  else exists T,
    [/\ within_time T x, forall T' y, within_time T' y -> T <= T', bound r = Some T & lp_value r = None].

Definition shop_at x := Assignment n (machine_of S) (job_of S) (time_of S) x (minimum_of S) (capacity_of S).
Definition shop_walk modified x := sched_cap modified (shop_at x).

(* Each machine's fractional edges of each time or more. *)
Definition level_sets x :=
  [seq [seq f <- floating (at_machine (machine_of S e)) x | time_of S e <= time_of S f] | e <- floating (iota 0 n) x].

Definition matching_run (prefix : bool) x X :=
  if has_groups then
    walks (with_groups (shop_at x) group_sets) X \/
      walks (in_sets n (node_sets (job_of S) ++ level_sets x ++ group_sets) x) X
  else if prefix then walks (by_prefixes (shop_at x)) X else rounds_to (shop_walk true x) X.

Definition every_job (P : nat -> Prop) := forall j, (j < jobs S)%N -> P j.
Definition every_machine (P : nat -> Prop) := forall i, (i < machines S)%N -> P i.
Definition less_than_one_job r i := below_largest (at_machine i) (time_of S) (fractional r).
Definition load_rise r i := load i (rounded r) - load i (fractional r).
Definition capacity_guarantee r :=
  named "capacity" (every_machine (fun i => within (between None (capacity_of S i)) (sum (at_machine i) (rounded r)))).

Definition true_matching prefix r names := let x := fractional r in let X := rounded r in
  [/\ true_start false LeastCost r, matching_run prefix x X, stated_cost r = cost_of X, improved r = None &
      established r names (edges_guarantee r ++
        named "requirement" (every_job (fun j => (requirement_of S j)%:R <= sum (at_job j) X)) ++
        named "job-degree" (every_job (fun j => rounds (sum (at_job j) x) (sum (at_job j) X))) ++
        capacity_guarantee r ++
        named "load" (every_machine (fun i =>
          less_than_one_job r i (load_rise r i) /\ less_than_one_job r i (- load_rise r i))) ++
        when (has (fun i => isSome (minimum_of S i)) (iota 0 (machines S)))
          (named "minimum" (every_machine (fun i => within (between (minimum_of S i) None) (sum (at_machine i) X)))) ++
        when (has (fun e => min_x S e == 1) (iota 0 n))
          (named "forced" (forall e, (e < n)%N -> min_x S e = 1 -> X e = 1)) ++
        group_guarantees x X X ++ cost_guarantee r)].

Definition goal_of (stated : option objective) :=
  odflt (if has (fun i => isSome (limit_of S i)) (iota 0 (machines S)) then LeastCost else LeastMakespan) stated.
Definition makespan y := foldr Num.max 0 [seq load i y | i <- iota 0 (machines S)].

Definition true_improvement goal r := forall y value, improved r = Some (y, value) ->
  [/\ forall e, (e < n)%N -> whole (y e), within_limits y &
      value = if goal is LeastCost then cost_of y else makespan y].

Definition true_schedule goal r names := let x := fractional r in let X := rounded r in
  [/\ true_start true goal r, rounds_to (shop_walk false x) X, stated_cost r = cost_of X, true_improvement goal r &
      established r names (edges_guarantee r ++
        named "assigned" (every_job (fun j => sum (at_job j) X = (requirement_of S j)%:R)) ++
        capacity_guarantee r ++
        named "load" (every_machine (fun i => less_than_one_job r i (load_rise r i))) ++
        (if goal is LeastCost then
           named "limit" (every_machine (fun i => forall limit, limit_of S i = Some limit ->
             load i X <= limit \/ less_than_one_job r i (load i X - limit)))
         else named "makespan" (forall T, within_time T x -> every_machine (fun i => load i X <= T + T))) ++
        cost_guarantee r ++
        when (cost_rule c && budget S) (named "budget" (at_most (budget S) (cost_of X))))].

(** * max-min, by the method additive *)

Definition shares_out (y : vector) :=
  [/\ forall e, (e < n)%N -> 0 <= y e <= 1, every_job (fun j => sum (at_job j) y <= 1)
    & every_machine (fun i => within (between None (capacity_of S i)) (sum (at_machine i) y))].
Definition allocates y := shares_out y /\ forall e, (e < n)%N -> whole (y e).
Definition all_get T y := every_machine (fun i => T <= load i y).
Definition someone_gets_at_most T y := exists2 i, (i < machines S)%N & load i y <= T.
Definition dearest i := foldr Num.max 0 (map (time_of S) (at_machine i)).

(* T is the most that any shares give to everyone. The steps end at X, and the outcome adds leftovers to X. *)
Definition true_max_min r names := let x := fractional r in let Y := rounded r in exists T X,
  [/\ [/\ bound r = Some T, shares_out x, all_get T x & forall T' y, shares_out y -> all_get T' y -> T' <= T],
      rounds_to (shop_walk true x) X /\ (forall y, stated_end r = Some y -> same y X),
      [/\ allocates Y, forall e, (e < n)%N -> X e <= Y e, stated_cost r = 0 & lp_value r = None],
      forall y value, improved r = Some (y, value) -> [/\ allocates y, all_get value y & someone_gets_at_most value y] &
      established r names (
        named "goods" (every_job (fun j => sum (at_job j) Y <= 1)) ++ capacity_guarantee r ++
        named "bound" (someone_gets_at_most T Y) ++
        named "utility" (every_machine (fun i => T - dearest i <= load i Y)))].

(** * fair-outliers, by the default method *)

Variable P : promises.
Definition earnings : vector := fun e => profit_of P (job_of S e).

(* The LP's constraints. If there is a time limit, no load passes it and no edge in use is longer. *)
Definition is_fair (limit : option Q) (y : vector) :=
  [/\ forall e, (e < n)%N -> 0 <= y e <= 1 /\ (y e != 0 -> at_most limit (time_of S e)),
      every_job (fun j => fairness_of P j <= sum (at_job j) y <= 1), every_machine (fun i => at_most limit (load i y)),
      at_most (budget S) (cost_of y) & profit_target P <= dot (iota 0 n) earnings y].
Definition fair_within T y := 0 <= T /\ is_fair (Some T) y.

Definition true_fair_start r := let x := fractional r in
  if given c then from_given r /\ is_fair None x
  else exists T, [/\ fair_within T x, forall T' y, fair_within T' y -> T <= T', bound r = Some T & lp_value r = None].

Definition true_fair r names := let x := fractional r in let X := rounded r in
  [/\ true_fair_start r, rounds_to (shop_walk true x) X, stated_cost r = cost_of X, improved r = None &
      established r names (edges_guarantee r ++
        named "once" (every_job (fun j => sum (at_job j) X <= 1)) ++
        named "load" (every_machine (fun i =>
          less_than_one_job r i (load_rise r i) /\ less_than_one_job r i (- load_rise r i))) ++
        named "makespan" (forall T, fair_within T x -> every_machine (fun i => load i X <= T + T)) ++
        cost_guarantee r)].
End Shop.

(** * overlay, from a given point *)

Section Relay.
Variables (R : relay) (sharp : bool).
Definition network_at x := Network n (reflector_of R) (demand_of R) (weight_of R) x (fanout_of R) (color_of R).
Definition links_in := links_of (network_at (fun=> 0)).

Definition designs (y : vector) :=
  [/\ forall e, (e < n)%N -> 0 <= y e <= 1,
      forall j, (j < demands R)%N -> need_of R j <= dot (links_in (Weight j)) (weight_of R) y,
      forall i, within (between None (fanout_of R i)) (sum (links_in (Fanout i)) y)
    & forall j k, sum (links_in (Color j k)) y <= 1].

(* The edges' cost, and the whole cost of each reflector and feed in use. *)
Definition fixed_costs count node (cost y : vector) :=
  sum (iota 0 count) (fun v => if has (fun e => y e != 0) (star n node v) then cost v else 0).
Definition price y :=
  cost_of y + fixed_costs (reflectors R) (reflector_of R) (opening R) y +
    fixed_costs (feeds R) (feed_of R) (feeding R) y.

Definition true_overlay r names := let x := fractional r in let X := rounded r in
  [/\ from_given r /\ designs x, rounds_to (overlay sharp (network_at x)) X, stated_cost r = price X,
      forall y value, improved r = Some (y, value) ->
        [/\ forall e, (e < n)%N -> whole (y e), designs y & value = price y] &
      established r names (edges_guarantee r ++
        named "fanout" (forall i F, fanout_of R i = Some F -> sum (links_in (Fanout i)) X <= F%:R + 1) ++
        named "color" (forall j k, sum (links_in (Color j k)) X <= (if sharp then 2 else 4)%N%:R) ++
        named "weight" (forall j, let s := links_in (Weight j) in
          below_largest s (weight_of R) x (- rise s (weight_of R) x X)) ++
        when (cost_rule c) (named "cost" (price X <= price x)))].
End Relay.

(** * polytope *)

Definition true_polytope m A sides limits (has_cost : bool) r names := let x := fractional r in let X := rounded r in
  let W := polytope n m A sides limits x in let row i := dot (iota 0 n) (A i) in
  [/\ from_given r, walks W X, stated_cost r = cost_of X, improved r = None &
      established r names (
        named "feasible" (feasible W sides X) ++
        named "face" (forall i, (i < m)%N -> tight (sides i) (row i x) -> row i X = row i x) ++
        named "vertex" (forall d, (forall e, (e < n)%N -> tight limits (X e) -> d e = 0) ->
          (forall i, (i < m)%N -> tight (sides i) (row i X) -> row i d = 0) -> same d (fun=> 0)) ++
        when has_cost (cost_guarantee r))].
End Meaning.
