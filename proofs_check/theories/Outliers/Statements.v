(* Section 3 of the paper, with errata E1 to E5: Sched-Outlier as exact_round/problems/outliers runs it.
   The model of a walk is in Walk/Statements.v. Each [Statement] below is proved in Theorems.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Rationals.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
From ExactRound.Bipartite Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

Definition greatest (s : seq nat) (f : vector) := foldr Num.max 0 (map f s).
(* The first member of s at which f is least, as a list of at most one. *)
Definition first_least (s : seq nat) (f : vector) := take 1 (sort (fun e g => f e <= f g) s).
(* The sum of the first ceil(r) members of s. *)
Fixpoint sum_first (r : Q) (s : seq Q) : Q :=
  if s is a :: rest then if 0 < r then a + sum_first (r - 1) rest else 0 else 0.

(* The graph of the edges F: the nodes of one side, and the edges at a node. *)
Definition ends (side : nat -> nat) (F : seq nat) := undup (map side F).
Definition edges_at (side : nat -> nat) (F : seq nat) v := [seq e <- F | side e == v].

(* Whether the equations L leave none of the unknowns F free, by elimination. [vertex_test] proves it right. *)
Fixpoint determined (F : seq nat) (L : seq vector) :=
  if F is e :: rest then
    if [seq c <- L | c e != 0] is c :: _
    then determined rest [seq if a e == 0 then a else shift a (- (a e / c e)) c | a <- L] else false
  else true.

(* Edge e puts the job [job_of e] on the machine [machine_of e]. An instance with no budget searches as one
   whose prices and budget are 0. *)
Record market := Market {
  edge_count : nat;  machine_of : nat -> nat;  job_of : nat -> nat;  duration : vector;  price : vector;
  reward : nat -> Q;  target : Q;  budget : Q;  epsilon : Q }.

Inductive outlier_row := LoadOf of nat | AssignOf of nat | OnceOf of nat | Profit.

(* The state of the search. Each leaf has the LP's answer under the guesses above it. *)
Inductive search := Infeasible | Solved (x : vector) | Guess (x : vector) (e : nat) (zero one : search).

Section SchedOutlier.
Variable M : market.
Notation edges := (iota 0 (edge_count M)).
Notation eps := (epsilon M).

(** * The problem *)

Definition earning : vector := fun e => reward M (job_of M e).
Definition load i := dot (edges_at (machine_of M) edges i) (duration M).
Definition runs j (x : vector) := sum (edges_at (job_of M) edges j) x.
Definition total_cost := dot edges (price M).
Definition total_profit := dot edges earning.
Definition makespan x := greatest edges (fun e => load (machine_of M e) x).

Definition well_formed :=
  [&& 0 < eps, all (fun e => [&& 0 <= duration M e, 0 <= price M e & 0 <= earning e]) edges
    & uniq [seq (machine_of M e, job_of M e) | e <- edges]].
Definition fractional_schedule (x : vector) := all (fun e => (0 <= x e <= 1) && (runs (job_of M e) x <= 1)) edges.
Definition is_schedule (X : vector) := fractional_schedule X && nilp (floating edges X).

(** * Steps 1 to 3: the walk *)

Definition row_names :=
  map LoadOf (ends (machine_of M) edges) ++ map AssignOf (ends (job_of M) edges) ++
  map OnceOf (ends (job_of M) edges) ++ [:: Profit].
Definition row_edges r :=
  match r with
  | LoadOf i => edges_at (machine_of M) edges i
  | AssignOf j | OnceOf j => edges_at (job_of M) edges j
  | Profit => edges
  end.
Definition row_weight r : vector := match r with LoadOf _ => duration M | Profit => earning | _ => fun=> 1 end.
Definition row_value r := dot (row_edges r) (row_weight r).

Definition at_vertex (b : outlier_row -> bounds) y :=
  determined (floating edges y)
    [seq (fun e => if e \in row_edges r then row_weight r e else 0) | r <- row_names & tight (b r) (row_value r y)].

(* D1' and D2'. *)
Definition step_2 y (b : outlier_row -> bounds) r :=
  match r with
  | LoadOf _ | AssignOf _ => if size (floating (row_edges r) y) == 1%N then dropped else b r
  | _ => b r
  end.

Definition step_3 y (b : outlier_row -> bounds) r :=
  let open := floating (row_edges r) y in
  let due := match r with
             | LoadOf _ => (size open)%:R - 1 - eps <= sum open y
             | AssignOf j => runs j y != 1
             | _ => false end in
  if (open != [::]) && due then dropped else b r.

Definition outlier_rules y b := if at_vertex (step_2 y b) y then step_3 y (step_2 y b) else step_2 y b.

(* The rows [OnceOf] are erratum E3. Every other row is pinned at its value (reading R1). *)
Definition outlier_walk (x : vector) :=
  Walk row_names row_edges row_weight edges x (fun e => near (x e))
       (fun r => if r is OnceOf _ then (None, Some 1) else pinned (row_value r x)) outlier_rules (fun _ _ => true).

(* The walk from x can stop at z: some legal steps lead there, and z is a vertex even after step 3. *)
Definition stops_at x z := exists2 b, reachable (outlier_walk x) b z & at_vertex (outlier_rules z b) z.

(* A tree of legal steps that goes on until it must stop. *)
Fixpoint leaves_stop b y t :=
  let b := outlier_rules y b in
  if t is Move d alpha beta up down then leaves_stop b (shift y alpha d) up && leaves_stop b (shift y (- beta) d) down
  else at_vertex b y.
Definition whole_walk x t := strategy (outlier_walk x) t && leaves_stop (first_bounds (outlier_walk x)) x t.

(** * Step 4: the last iteration *)

(* Config-1 to Config-5, by the jobs' and the machines' degrees other than 2 (erratum E1). Anything else is 6. *)
Definition configuration F :=
  let unusual side := sort leq [seq d <- [seq size (edges_at side F v) | v <- ends side F] | d != 2%N] in
  (index (unusual (job_of M), unusual (machine_of M))
     [:: ([::], [::]); ([:: 1; 1], [::]); ([:: 1; 3], [::]); ([:: 1], [:: 3]); ([:: 1], [:: 1])]%N).+1.

Definition singletons F := [seq e <- F | size (edges_at (job_of M) F (job_of M e)) == 1%N].

(* Place a singleton job, or else the first edge. A machine with two other jobs also takes the shorter of them.
   The machine then leaves with its jobs. *)
Fixpoint orient (rounds : nat) F :=
  if (rounds, singletons F ++ F) is (k.+1, e :: _) then
    let others := [seq f <- edges_at (machine_of M) F (machine_of M e) | f != e] in
    let taken := e :: (if size others == 2%N then first_least others (duration M) else [::]) in
    taken ++ orient k [seq f <- F | (machine_of M f != machine_of M e) && (job_of M f \notin map (job_of M) taken)]
  else [::].

Definition left_out F := if configuration F == 2%N then first_least (singletons F) earning else [::].
Definition placed F := orient (size F) [seq e <- F | e \notin left_out F].

(* The order of the floating edges F decides only the ties, and which way round each cycle goes. *)
Definition finish_in F (z : vector) : vector :=
  let chosen := placed F in fun e => if whole (z e) then z e else (e \in chosen)%:R.
Definition finish z := finish_in (floating edges z) z.

(** * The cost, and the guess *)

(* Erratum E2. *)
Definition expensive e := eps * eps / (1 + eps) * budget M < price M e.

(* The most that the last iteration can add: the dearest fractional edges of ceil(1/eps) jobs. *)
Definition most_added x :=
  let dearest j := greatest (edges_at (job_of M) (floating edges x) j) (price M) in
  sum_first (1 / eps) (sort (fun a b => b <= a) (map dearest (ends (job_of M) edges))).

(* What a seeded run pays on average, or a derandomised run for certain; and the test of each in the search. *)
Definition paid (seeded : bool) x t :=
  if seeded then mean x t (total_cost \o finish) else total_cost (finish (derandomised total_cost x t)).
Definition accepted (seeded : bool) x t :=
  (if seeded then total_cost x + most_added x else paid false x t) <= (1 + eps) * budget M.

(* LP-Out under the guesses g, and the least T with which x satisfies it (reading R4). *)
Definition lp_out (g : seq (nat * bool)) x :=
  [&& fractional_schedule x, total_cost x <= budget M, target M <= total_profit x
    & all (fun guess : nat * bool => x guess.1 == guess.2%:R) g].
Definition horizon x := Num.max (makespan x) (greatest [seq e <- edges | x e != 0] (duration M)).

(* An exact LP solver answers with a point of least T, or finds none. Less is asked here: that no point
   of zeros and ones does better. The search branches only on an expensive edge that is fractional. *)
Definition zeros_and_ones := map (nth 0) (iter (edge_count M) (allpairs cons [:: 0 : Q; 1]) [:: [::]]).
Fixpoint searched g s :=
  match s with
  | Infeasible => ~~ has (lp_out g) zeros_and_ones
  | Solved x => lp_out g x && all (fun X => horizon x <= horizon X) (filter (lp_out g) zeros_and_ones)
  | Guess x e zero one => [&& lp_out g x, e \in floating edges x, expensive e,
                              searched ((e, false) :: g) zero & searched ((e, true) :: g) one]
  end.
End SchedOutlier.

(* The points of the open branches. *)
Fixpoint waiting s :=
  match s with Infeasible => [::] | Solved x => [:: x] | Guess _ _ l r => waiting l ++ waiting r end.
Fixpoint branchings s := if s is Guess _ _ l r then (branchings l + branchings r).+1 else 0%N.

Notation open_edges M y := (floating (iota 0 (edge_count M)) y).

(** * The walk is well defined, and keeps its invariants *)

(* At a vertex, only the direction 0 keeps the fixed variables and the tight rows. *)
Definition vertex_test : Statement := forall M b y, at_vertex M b y <->
  forall d, (forall e, e \notin open_edges M y -> d e = 0) ->
    (forall r, List.In r (row_names M) -> tight (b r) (row_value M r y) -> row_value M r d = 0) -> forall e, d e = 0.

(* Whatever legal steps came before, the walk can be completed. Each leaf of a whole walk is a place to stop. *)
Definition outlier_walk_ends : Statement := forall M x, fractional_schedule M x ->
  [/\ exists t, whole_walk M x t,
      forall b y, reachable (outlier_walk M x) b y -> exists t, legal (outlier_walk M x) b y t && leaves_stop M b y t
    & forall t z, whole_walk M x t -> List.In z (map snd (outcomes x t)) -> stops_at M x z].

(* No move changes a whole variable, and nor does the last iteration. *)
Definition I1_prime : Statement := forall M x b y e,
  reachable (outlier_walk M x) b y -> (e < edge_count M)%N -> whole (y e) -> finish M y e = y e /\
  forall d alpha beta t, legal_move (outlier_walk M x) (outlier_rules M y b) y d alpha beta -> shift y t d e = y e.

(* Erratum E3: a job keeps its total while its row is live, and never passes 1. *)
Definition I2_prime : Statement := forall M x b y j, fractional_schedule M x -> reachable (outlier_walk M x) b y ->
  (b (AssignOf j) != dropped -> runs M j y = runs M j x) /\ runs M j y <= 1.

Definition I3_prime : Statement := forall M x b y,
  reachable (outlier_walk M x) b y -> total_profit M y = total_profit M x.

(* The rules leave a row as it is or drop it. So a dropped row stays dropped. *)
Definition I4_prime : Statement := forall M b y r, outlier_rules M y b r \in [:: b r; dropped].

(** * The lemmas *)

(* At a vertex, before step 3 or after it. The constraints are the live loads, one for each job that has a live row
   or is tight, and the profit unless every job is held so. *)
Definition lemma_3_4 : Statement := forall M x b y c, fractional_schedule M x -> reachable (outlier_walk M x) b y ->
  c = step_2 M y b \/ c = outlier_rules M y b -> at_vertex M c y ->
  let F := open_edges M y in let jobs := ends (job_of M) F in
  let held j := (c (AssignOf j) != dropped) || (runs M j y == 1) in
  (configuration M F <= 5)%N /\
  size F = (count (fun i => c (LoadOf i) != dropped) (ends (machine_of M) F) + count held jobs + ~~ all held jobs)%N.

(* (a), with erratum E2, of the machines and of the jobs that are placed last; and (b). *)
Definition lemma_3_5 : Statement := forall M x z, well_formed M -> fractional_schedule M x -> stops_at M x z ->
  let F := open_edges M z in
  [/\ (size (ends (machine_of M) F))%:R < 1 / epsilon M + 1, (size (placed M F))%:R < 1 / epsilon M + 1
    & configuration M F = 2%N -> sum (singletons M F) z < 1].

(* The outcome is a schedule, so no job runs twice (erratum E3); (i); (ii) with erratum E4; and so the makespan. *)
Definition lemma_3_6 : Statement := forall M x z, well_formed M -> fractional_schedule M x -> stops_at M x z ->
  let X := finish M z in
  [/\ is_schedule M X, total_profit M x <= total_profit M X,
      forall i, let used := [seq e <- row_edges M (LoadOf i) | x e != 0] in
        load M i X <= load M i x + (1 + epsilon M) * greatest used (duration M)
    & makespan M X <= (2%:R + epsilon M) * horizon M x].

(* The last iteration is biased. This bounds what it adds, and so justifies the test of a seeded guess. *)
Definition last_iteration_cost : Statement := forall M x t seeded,
  well_formed M -> fractional_schedule M x -> whole_walk M x t ->
  paid M seeded x t <= total_cost M x + most_added M x /\
  most_added M x <= ceil (1 / epsilon M) * greatest (open_edges M x) (price M).

(* With the expensive edges whole, both tests accept, and both kinds of run keep (1 + eps) C. *)
Definition lemma_3_7 : Statement := forall M x t seeded,
  well_formed M -> fractional_schedule M x -> whole_walk M x t ->
  total_cost M x <= budget M -> ~~ has (expensive M) (open_edges M x) ->
  accepted M seeded x t /\ paid M seeded x t <= (1 + epsilon M) * budget M.

(** * Theorem 3.1 *)

(* Every branch has an answer, and for a fixed eps the search can branch only polynomially often. *)
Definition guessing_ends : Statement := forall M, well_formed M ->
  (forall g, exists2 s, branchings s = 0%N & searched M g s) /\
  forall s k, searched M [::] s -> (1 + epsilon M) / (epsilon M * epsilon M) <= k%:R ->
    (branchings s < (edge_count M).+1 ^ k)%N.

(* Let [best] be any schedule with cost at most C and profit at least the target. At each stage of the search some
   point is waiting. One of least T is either accepted, and then rounds as the theorem says, or can be branched on. *)
Definition theorem_3_1 : Statement := forall M s best, well_formed M -> searched M [::] s ->
  is_schedule M best -> total_cost M best <= budget M -> target M <= total_profit M best ->
  ~~ nilp (waiting s) /\
  forall x t seeded, List.In x (waiting s) -> all (fun y => horizon M x <= horizon M y) (waiting s) ->
  whole_walk M x t -> if accepted M seeded x t then
    [/\ horizon M x <= makespan M best, paid M seeded x t <= (1 + epsilon M) * budget M &
        always x t (fun z => let X := finish M z in
          [&& is_schedule M X, target M <= total_profit M X & makespan M X <= (2%:R + epsilon M) * horizon M x])]
  else has (expensive M) (open_edges M x).

(** * Theorem 3.3 by the paper's method, with erratum E5 *)

(* Steps 1 and 2 as far as the first vertex, and from there dependent rounding. *)
Fixpoint fair_steps M x b y t :=
  let b := step_2 M y b in
  if at_vertex M b y then rounding (bipartite (edge_count M) (fun side => if side then job_of M else machine_of M) y) t
  else if t is Move d alpha beta up down then
    [&& legal_move (outlier_walk M x) b y d alpha beta,
        fair_steps M x b (shift y alpha d) up & fair_steps M x b (shift y (- beta) d) down]
  else false.
Definition fair_walk M x := fair_steps M x (first_bounds (outlier_walk M x)) x.

(* Each job runs with the probability that x gives it, and the mean cost and profit are those of x.
   A load rises by less than twice its longest fractional job (reading R2), so the makespan is at most 3T. *)
Definition theorem_3_3_by_paper : Statement := forall M x, well_formed M -> fractional_schedule M x ->
  (exists t, fair_walk M x t) /\ forall t, fair_walk M x t ->
  [/\ all (fun o => 0 < o.1) (outcomes x t) /\ sum (outcomes x t) fst = 1,
      forall j, chance x t (fun X => runs M j X == 1) = runs M j x,
      mean x t (total_cost M) = total_cost M x /\ mean x t (total_profit M) = total_profit M x,
      always x t (fun X => is_schedule M X && (makespan M X <= 3%:R * horizon M x))
    & forall i, let s := row_edges M (LoadOf i) in
      always x t (fun X => below_largest s (duration M) x (rise s (duration M) x X / 2%:R))].
