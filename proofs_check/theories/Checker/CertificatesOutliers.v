(* What it means for a certificate of Sched-Outlier to be true: [outliers], and [fair-outliers] by the method paper.
   A reader must trust this file, with Certificates.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Rationals.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
From ExactRound.Bipartite Require Import Statements.
From ExactRound.Checker Require Import Certificates.
From ExactRound.Outliers Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(* The same certificate, with only these steps. *)
Definition with_steps c path :=
  Build_certificate (instance c) (Certificates.edge_count c) (costs c) (groups c) (given c) (cost_rule c) (lp c)
    (search_leaves c) path (outcome c).

Section Meaning.
Variables (c : certificate) (S : shop) (P : promises).
Notation n := (Certificates.edge_count c).

(* The instance in the model. From here on, loads, makespans and profits are those of Outliers/Statements.v. *)
Definition market_with eps :=
  Market n (Certificates.machine_of S) (Certificates.job_of S) (time_of S) (costs c) (profit_of P) (profit_target P)
    (odflt 0 (Certificates.budget S)) eps.

(** * outliers *)

Section Outliers.
Variable eps : Q.
Notation M := (market_with eps).

(* The search guesses edges to be 0 or 1, so what it shows is true of schedules, and not of every point of the LP. *)
Definition schedule_within T y := fair_within c S P T y /\ forall e, (e < n)%N -> whole (y e).

Definition true_search r := let x := fractional r in
  if given c then from_given c r /\ is_fair c S P None x
  else exists T,
    [/\ fair_within c S P T x, forall T' y, schedule_within T' y -> T <= T', bound r = Some T & lp_value r = None].

(* The steps end at z, where the model's walk stops. The outcome is what the model's last iteration makes of z,
   with the floating edges in some order. *)
Definition outlier_run r := let x := fractional r in exists z F,
  [/\ walks c (outlier_walk M x) z, stops_at M x z, forall y, stated_end r = Some y -> same c y z,
      perm_eq F (open_edges M z) & same c (rounded r) (finish_in M F z)].

Definition promises_budget r :=
  [&& cost_rule c, Certificates.budget S & bound r || ~~ has (expensive M) (open_edges M (fractional r))].

Definition true_outliers r names := let x := fractional r in let X := rounded r in
  [/\ true_search r, outlier_run r, stated_cost r = cost_of c X, improved r = None &
      established r names (edges_guarantee c r ++
        named "once" (forall j, runs M j X <= 1) ++
        named "profit" (profit_target P <= total_profit M X) ++
        named "load" (forall i, let used := [seq e <- row_edges M (LoadOf i) | x e != 0] in
          load M i X <= load M i x + (1 + eps) * greatest used (time_of S)) ++
        named "makespan" (makespan M X <= (2%:R + eps) * horizon M x) ++
        when (cost_rule c)
          (named "cost" (cost_of c X <= cost_of c x + ceil (1 / eps) * greatest (open_edges M x) (costs c))) ++
        when (promises_budget r) (named "budget" (cost_of c X <= (1 + eps) * budget M)))].
End Outliers.

(** * fair-outliers, by the method paper *)

(* Only step 3 reads epsilon, and this method has no step 3. *)
Notation M := (market_with 1).

Definition walk_to_vertex x := let W := outlier_walk M x in
  Walk (rows W) (members W) (coefficient W) (variables W) x (box W) (first_bounds W) (step_2 M) (shape W).
Definition sides (side : bool) := if side then job_of M else machine_of M.

(* As [fair_steps], along one path: the first steps end at a vertex z, and the others are a dependent rounding of z. *)
Definition paper_run x X := exists first second z,
  [/\ steps c = first ++ second, walks (with_steps c first) (walk_to_vertex x) z,
      exists b y, [/\ reachable (walk_to_vertex x) b y, at_vertex M (step_2 M y b) y & same c z y]
    & rounds_to (with_steps c second) (bipartite n sides z) X].

Definition true_fair_by_paper r names := let x := fractional r in let X := rounded r in
  [/\ true_fair_start c S P r, paper_run x X, stated_cost r = cost_of c X, improved r = None &
      established r names (edges_guarantee c r ++
        named "once" (forall j, runs M j X <= 1) ++
        named "load" (forall i, let s := row_edges M (LoadOf i) in
          below_largest s (time_of S) x (rise s (time_of S) x X / 2%:R)) ++
        named "makespan" (makespan M X <= 3%:R * horizon M x) ++
        cost_guarantee c r)].
End Meaning.
