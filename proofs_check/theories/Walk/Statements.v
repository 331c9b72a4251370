(* The model of a walk, and what is proved of every walk.
   Each [Statement] below is proved, under the same name, in Theorems.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(** * Strategies *)

(* [Move d alpha beta up down] goes to x + alpha d and on with [up], or to x - beta d and on with [down]. *)
Inductive tree := Stop | Move (d : vector) (alpha beta : Q) (up down : tree).

(* Each leaf's probability and point. *)
Fixpoint outcomes (x : vector) (t : tree) : seq (Q * vector) :=
  if t is Move d alpha beta up down then
    [seq (beta / (alpha + beta) * o.1, o.2) | o <- outcomes (shift x alpha d) up] ++
    [seq (alpha / (alpha + beta) * o.1, o.2) | o <- outcomes (shift x (- beta) d) down]
  else [:: (1, x)].

Definition mean x t (f : vector -> Q) := sum (outcomes x t) (fun o => o.1 * f o.2).
Definition chance x t (event : vector -> bool) := mean x t (fun X => (event X)%:R).
Definition always x t (event : vector -> bool) := all (fun o => event o.2) (outcomes x t).

(* The leaf that the cost rule reaches (reading R5). *)
Fixpoint derandomised (cost : vector -> Q) (x : vector) (t : tree) : vector :=
  if t is Move d alpha beta up down then
    if cost d <= 0 then derandomised cost (shift x alpha d) up else derandomised cost (shift x (- beta) d) down
  else x.

(** * Legal steps, as in docs/reference/certificates.md *)

Record walk := Walk {
  name : Type;  rows : seq name;  members : name -> seq nat;  coefficient : name -> vector;
  variables : seq nat;  origin : vector;  box : nat -> bounds;
  first_bounds : name -> bounds;
  rules : vector -> (name -> bounds) -> name -> bounds;  (* drops and rewrites rows before each move *)
  shape : vector -> vector -> bool }.                    (* any further condition on a point's direction *)

Section Legal.
Variable W : walk.
Definition value (r : name W) := dot (members W r) (coefficient W r).

(* Each variable and each row, with its bounds, its value at x, and its rate along d. *)
Definition gauges (b : name W -> bounds) (x d : vector) : seq (bounds * Q * Q) :=
  [seq (box W e, x e, d e) | e <- variables W] ++ [seq (b r, value r x, value r d) | r <- rows W].

Definition feasible b x := all (fun '(limits, v, _) => within limits v) (gauges b x x).

(* A step of length t passes no bound, and meets a new one. *)
Definition longest (g : seq (bounds * Q * Q)) (t : Q) :=
  all (fun '(limits, v, rate) => within limits (v + t * rate)) g &&
  has (fun '(limits, v, rate) => (rate != 0) && tight limits (v + t * rate)) g.

Definition legal_move b x d (alpha beta : Q) :=
  let g := gauges b x d in
  [&& all (fun '(limits, v, rate) => tight limits v ==> (rate == 0)) g,
      0 < alpha, 0 < beta, longest g alpha, longest g (- beta) & shape W x d].

Fixpoint legal b x t :=
  if t is Move d alpha beta up down then
    let b := rules W x b in
    [&& legal_move b x d alpha beta, legal b (shift x alpha d) up & legal b (shift x (- beta) d) down]
  else true.

(* A strategy may stop anywhere. A rounding stops only when nothing floats. *)
Definition strategy t := feasible (first_bounds W) (origin W) && legal (first_bounds W) (origin W) t.
Definition rounding t := strategy t && always (origin W) t (fun X => nilp (floating (variables W) X)).

Inductive reachable : (name W -> bounds) -> vector -> Prop :=
| Start : reachable (first_bounds W) (origin W)
| Step b x d alpha beta t : reachable b x -> legal_move (rules W x b) x d alpha beta ->
    t = alpha \/ t = - beta -> reachable (rules W x b) (shift x t d).

(* Whatever legal steps came before, there is another while a variable floats. *)
Definition never_sticks := feasible (first_bounds W) (origin W) ->
  forall b x, reachable b x -> floating (variables W) x != [::] ->
  exists d alpha beta, legal_move (rules W x b) x d alpha beta.

(* There is a rounding, and any run of legal steps that leaves nothing floating ends at a leaf of one.
   So what holds [always] of every rounding holds of each such run. *)
Definition has_rounding := feasible (first_bounds W) (origin W) -> (exists t, rounding t) /\
  forall b x, reachable b x -> floating (variables W) x = [::] ->
  exists t, rounding t /\ List.In x (map snd (outcomes (origin W) t)).
End Legal.

(** * RandMove, on any rows and with any rules *)

(* RandMove in a polytope: row r is [A r], and no row is dropped. *)
Definition polytope n m (A : nat -> vector) (b : nat -> bounds) (limits : bounds) (x : vector) :=
  Walk (iota 0 m) (fun=> iota 0 n) A (iota 0 n) x (fun=> limits) b (fun _ b => b) (fun _ _ => true).

(* These hold from any state (b, x), and so below every node of a strategy. *)
Definition total_probability : Statement := forall W b x t, legal W b x t ->
  all (fun o => 0 < o.1) (outcomes x t) /\ sum (outcomes x t) fst = 1.

Definition marginals : Statement := forall W b x t, legal W b x t ->
  forall e, mean x t (fun X => X e) = x e.

Definition fixed_variables : Statement := forall W b x t, legal W b x t ->
  forall e, e \in variables W -> tight (box W e) (x e) -> always x t (fun X => X e == x e).

(* One move keeps every tight live row. So does the whole tree, if the rules leave that row alone. *)
Definition tight_rows : Statement := forall W b x r, List.In r (rows W) -> tight (b r) (value W r x) ->
  (forall d alpha beta t, legal_move W b x d alpha beta -> value W r (shift x t d) = value W r x) /\
  (forall t, legal W b x t -> (forall y b', b' r = b r -> value W r y = value W r x -> rules W y b' r = b r) ->
     always x t (fun X => value W r X == value W r x)).

Definition lemma_2_6 : Statement := forall W b x t c, legal W b x t ->
  let cost := dot (variables W) c in
  [/\ mean x t cost = cost x, List.In (derandomised cost x t) (map snd (outcomes x t))
    & cost (derandomised cost x t) <= cost x].

(** * RandMove reaches a vertex *)

Section Vertex.
Variable W : walk.
Let b := first_bounds W.

Definition keeps_tight x d := all (fun '(limits, v, rate) => tight limits v ==> (rate == 0)) (gauges W b x d).
Definition nonzero (d : vector) := has (fun e => d e != 0) (variables W).
Definition vertex x := forall d, keeps_tight x d -> ~~ nonzero d.
Definition is_bounded := exists B, forall x e, feasible W b x -> e \in variables W -> - B <= x e <= B.
End Vertex.

Fixpoint depth t := if t is Move _ _ _ up down then (maxn (depth up) (depth down)).+1 else 0%N.

Definition boxes_are_bounded : Statement := forall n m A b l u x, is_bounded (polytope n m A b (Some l, Some u) x).

(* In a bounded polytope with n variables and m rows: *)
Definition rand_move_reaches_a_vertex : Statement := forall n m A b limits x,
  let W := polytope n m A b limits x in is_bounded W -> feasible W b x ->
  [/\ (* any direction that keeps the tight rows gives a legal step, *)
      forall y d, feasible W b y -> keeps_tight W y d -> nonzero W d -> exists alpha beta, legal_move W b y d alpha beta,
      (* no step leaves a vertex, *)
      forall y d alpha beta, vertex W y -> ~~ legal_move W b y d alpha beta,
      (* no walk has more than n + m steps, *)
      forall t, strategy W t -> (depth t <= n + m)%N
    & (* and some strategy ends at vertices only. *)
      exists2 t, strategy W t & forall o, List.In o (outcomes x t) -> feasible W b o.2 /\ vertex W o.2].

(** * Negative correlation *)

(* Z j is the indicator j, or its complement if b is false. *)
Definition literal (b : bool) (z : Q) := if b then z else 1 - z.
Definition indicators x t (I : pred nat) (Z : nat -> vector -> Q) :=
  forall j, I j -> always x t (fun X => (Z j X == 0) || (Z j X == 1)).

(* Definition 1.1, of the Z j with j in I. *)
Definition negatively_correlated x t (I : pred nat) (Z : nat -> vector -> Q) :=
  indicators x t I Z /\ forall (S : seq nat) (b : bool), uniq S -> all I S ->
  chance x t (fun X => all (fun j => Z j X == b%:R) S) <= product S (fun j => chance x t (fun X => Z j X == b%:R)).

(* The appendix's inequality at every node, asked only of the indicators that the node's move changes. *)
Fixpoint one_step (I : pred nat) (Z : nat -> vector -> Q) x t : Prop :=
  if t is Move d alpha beta up down then
    let y := shift x alpha d in let z := shift x (- beta) d in
    [/\ 0 < alpha, 0 < beta, one_step I Z y up, one_step I Z z down &
        forall S b, uniq S -> all (fun j => I j && ((Z j y != Z j x) || (Z j z != Z j x))) S ->
        let f X := product S (fun j => literal b (Z j X)) in
        beta / (alpha + beta) * f y + alpha / (alpha + beta) * f z <= f x]
  else True.

Definition one_step_suffices : Statement := forall I Z x t,
  indicators x t I Z -> one_step I Z x t -> negatively_correlated x t I Z.

(* An audit's diagram, with its shared states written out. Its coins may be biased. A leaf gives each indicator. *)
Inductive diagram := Outcome (Z : nat -> bool) | Coin (p : Q) (up down : diagram).
Fixpoint likelihood (D : diagram) (event : (nat -> bool) -> bool) : Q :=
  match D with
  | Outcome Z => (event Z)%:R
  | Coin p up down => p * likelihood up event + (1 - p) * likelihood down event
  end.

(* The form in which an audit tests the inequality: no coin shifts the means of two indicators the same way. *)
Fixpoint opposed (I : pred nat) (D : diagram) : Prop :=
  if D is Coin p up down then
    let change j := likelihood up (fun Z => Z j) - likelihood down (fun Z => Z j) in
    [/\ 0 <= p <= 1, opposed I up, opposed I down & forall i j, I i -> I j -> i != j -> change i * change j <= 0]
  else True.

Definition diagram_test_suffices : Statement := forall I D, opposed I D -> forall S b, uniq S -> all I S ->
  likelihood D (fun Z => all (fun j => Z j == b) S) <= product S (fun j => likelihood D (fun Z => Z j == b)).

(** * Invariants *)

(* From the state (b, x), some number of legal steps lead to this state. *)
Inductive later (W : walk) (b : name W -> bounds) (x : vector) : (name W -> bounds) -> vector -> Prop :=
| Now : later W b x b x
| Next c y d alpha beta t : later W b x c y -> legal_move W (rules W y c) y d alpha beta ->
    t = alpha \/ t = - beta -> later W b x (rules W y c) (shift y t d).

(* Once a variable is whole, it is never changed. *)
Definition whole_stays W := forall b x c y e, reachable W b x -> later W b x c y ->
  e \in variables W -> whole (x e) -> y e = x e.

(* Once the rules drop a row, they never bring it back. *)
Definition dropped_stays W := forall b x c y r, reachable W b x -> later W b x c y ->
  b r != dropped -> rules W x b r = dropped -> rules W y c r = dropped.
