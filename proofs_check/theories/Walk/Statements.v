(* Everything that a reader must trust: the model of a walk, and what is proved of it.
   Of Rationals.v only the instances are imported, so it can give no name here another meaning.
   Each [Statement] below is proved, under the same name, in Theorems.v. *)

From Coq Require QArith Qround Qcanon.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound Require Rationals.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

Notation Statement := Prop (only parsing).

(** * Numbers *)

Notation Q := Qcanon.Qc.

(* The symbols mean the standard library's exact rational arithmetic. *)
Definition arithmetic : Statement := forall a b : Q,
  [/\ a + b = Qcanon.Qcplus a b, a - b = Qcanon.Qcminus a b, a * b = Qcanon.Qcmult a b,
      a / b = Qcanon.Qcdiv a b & a <= b <-> Qcanon.Qcle a b].

Definition floor (a : Q) : Q := Qcanon.Q2Qc (QArith_base.inject_Z (Qround.Qfloor (Qcanon.this a))).
Definition ceil (a : Q) : Q := - floor (- a).
Definition whole (a : Q) := floor a == a.
Definition sum T (s : seq T) (f : T -> Q) : Q := foldr (fun i rest => f i + rest) 0 s.
Definition product T (s : seq T) (f : T -> Q) : Q := foldr (fun i rest => f i * rest) 1 s.

Definition vector := nat -> Q.
Definition dot (s : seq nat) (c x : vector) := sum s (fun e => c e * x e).
Definition shift (x : vector) (t : Q) (d : vector) : vector := fun e => x e + t * d e.
Definition floating (s : seq nat) (x : vector) := [seq e <- s | ~~ whole (x e)].

(* A lower and an upper bound, each optional. A dropped row has neither. *)
Definition bounds := (option Q * option Q)%type.
Definition dropped : bounds := (None, None).
Definition pinned (v : Q) : bounds := (Some v, Some v).
Definition near (v : Q) : bounds := (Some (floor v), Some (ceil v)).
Definition between (least most : option nat) : bounds := (omap (fun k => k%:R) least, omap (fun k => k%:R) most).
Definition within (b : bounds) (v : Q) := oapp (fun l => l <= v) true b.1 && oapp (fun u => v <= u) true b.2.
Definition tight (b : bounds) (v : Q) := (b.1 == Some v) || (b.2 == Some v).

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

(** * Legal steps, as in docs/certificates.md *)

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

(** * 1. RandMove, on any rows and with any rules *)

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

(** * 2. Dependent rounding *)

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

(* Edges are 0, ..., n - 1. The star of v holds those that the map [node] sends to v. *)
Definition star n (node : nat -> nat) v := [seq e <- iota 0 n | node e == v].

Section Bipartite.
(* Edge e joins the left node [node false e] to the right node [node true e]. *)
Variables (n : nat) (node : bool -> nat -> nat) (x : vector).
Definition degree side v (X : vector) := sum (star n (node side) v) X.

Definition adjacent e f := (node false e == node false f) || (node true e == node true f).
Definition connected (s : seq nat) :=
  all (mem (iter (size s) (fun seen => [seq e <- s | has (adjacent e) seen]) (take 1 s))) s.

(* d is 1 or -1 on one connected piece. At each node it passes through, or ends on the only floating edge. *)
Definition cycle_or_maximal_path (y d : vector) :=
  let moved s := [seq e <- s | d e != 0] in
  let fits s := (size (floating s y) == 1%N) || (if moved s is [:: e; f] then d e != d f else false) in
  all (fun e => [&& (d e == 1) || (d e == -1), fits (star n (node false) (node false e))
                  & fits (star n (node true) (node true e))]) (moved (iota 0 n))
  && connected (moved (iota 0 n)).

Definition bipartite :=
  Walk [seq (side, node side e) | side <- [:: false; true], e <- iota 0 n]
       (fun r => star n (node r.1) r.2) (fun _ _ => 1) (iota 0 n) x (fun e => near (x e))
       (fun r => near (degree r.1 r.2 x)) (fun _ b => b) cycle_or_maximal_path.
End Bipartite.

Definition rounds (a A : Q) := (A == floor a) || (A == ceil a).

Definition bipartite_never_sticks : Statement := forall n node x, never_sticks (bipartite n node x).
Definition bipartite_rounding_exists : Statement := forall n node x,
  feasible (bipartite n node x) (first_bounds _) x /\ has_rounding (bipartite n node x).

Definition P1 : Statement := forall n node x t, rounding (bipartite n node x) t ->
  forall e, (e < n)%N -> always x t (fun X => rounds (x e) (X e)) /\ mean x t (fun X => X e) = x e.

Definition P2 : Statement := forall n node x t, rounding (bipartite n node x) t ->
  forall side v, always x t (fun X => rounds (degree n node side v x) (degree n node side v X)).

Definition P3 : Statement := forall n node x t, rounding (bipartite n node x) t ->
  forall side v, negatively_correlated x t (mem (star n (node side) v)) (fun e X => X e - floor (x e)).

(* Whether each node of one side has its degree rounded up. Below degree 1, that is whether it is matched. *)
Definition side_correlated side := forall n node x t, rounding (bipartite n node x) t ->
  negatively_correlated x t predT (fun v X => degree n node side v X - floor (degree n node side v x)).
Definition theorem_4_4 : Statement := side_correlated true.
Definition corollary_4_5 : Statement := side_correlated false.

(** * 3. Section 2 *)

(* The hypotheses of Sections 2 and 5: each x lies in [0, 1], and no time or weight is negative. *)
Definition in_range n (p x : vector) := all (fun e => (0 <= x e <= 1) && (0 <= p e)) (iota 0 n).

(* How far the sum of p X over s rises. It stays below the largest p on a fractional edge; if that is 0,
   the sum does not change (reading R2). *)
Definition rise s (p x X : vector) := dot s p X - dot s p x.
Definition below_largest s (p x : vector) (change : Q) :=
  let largest := foldr Num.max 0 (map p (floating s x)) in
  if largest == 0 then change == 0 else change < largest.

Inductive schedule_row := Assign of nat | Load of nat | Capacity of nat.

Record assignment := Assignment {
  pairs : nat;  machine : nat -> nat;  job : nat -> nat;  time : vector;  share : vector;
  minimum : nat -> option nat;  capacity : nat -> option nat }.  (* a minimum is reading R8 *)

Section SchedCap.
Variables (modified : bool) (A : assignment).
Definition on_machine := star (pairs A) (machine A).
Definition of_job := star (pairs A) (job A).

(* D1, then D2 or Modified D2, then D3. *)
Definition sched_rules (y : vector) (b : schedule_row -> bounds) r :=
  match r with
  | Assign _ => b r
  | Load i => let k := size (floating (on_machine i) y) in
      if [|| k == 1, k == 2 | (k == 3) && tight (b (Capacity i)) (sum (on_machine i) y)]%N then dropped else b r
  | Capacity i => let open := floating (on_machine i) y in let held := sum (on_machine i) y in
      if size open == 1%N then dropped else if size open != 2%N then b r
      else if modified && (1 < sum open y) then (Some (floor held), None) else (None, Some (ceil held))
  end.

Definition sched_cap :=
  let edges := iota 0 (pairs A) in let x := share A in
  Walk (map (Assign \o job A) edges ++ map (Load \o machine A) edges ++ map (Capacity \o machine A) edges)
       (fun r => match r with Assign j => of_job j | Load i | Capacity i => on_machine i end)
       (fun r => if r is Load _ then time A else fun=> 1) edges x (fun e => near (x e))
       (fun r => match r with
                 | Assign j => near (sum (of_job j) x)                (* reading R3 *)
                 | Load i => pinned (dot (on_machine i) (time A) x)   (* reading R1 *)
                 | Capacity i => between (minimum A i) (capacity A i) end)
       sched_rules (fun _ _ => true).
End SchedCap.

Definition lemma_2_4 : Statement := forall modified A, never_sticks (sched_cap modified A).
Definition sched_cap_rounding_exists : Statement := forall modified A, has_rounding (sched_cap modified A).

Definition job_degrees : Statement := forall modified A t, rounding (sched_cap modified A) t ->
  always (share A) t (fun X => all (fun e => rounds (share A e) (X e)) (iota 0 (pairs A))) /\
  forall j, always (share A) t (fun X => rounds (sum (of_job A j) (share A)) (sum (of_job A j) X)).

Definition lemma_2_5 : Statement := forall A t i,
  in_range (pairs A) (time A) (share A) -> rounding (sched_cap false A) t ->
  let s := on_machine A i in let x := share A in
  always x t (fun X => within (between None (capacity A i)) (sum s X) &&
                       below_largest s (time A) x (rise s (time A) x X)).

(* The walk has no row for a machine with no edge, so the minimum of machine i is asked of x here. *)
Definition lemma_2_7 : Statement := forall A t i,
  in_range (pairs A) (time A) (share A) -> rounding (sched_cap true A) t ->
  let s := on_machine A i in let x := share A in within (between (minimum A i) None) (sum s x) ->
  always x t (fun X => [&& within (between (minimum A i) (capacity A i)) (sum s X),
                           below_largest s (time A) x (rise s (time A) x X)
                         & below_largest s (time A) x (- rise s (time A) x X)]).

(** * 4. The overlay's second stage: erratum E10 if [sharp], and otherwise E9 *)

Inductive overlay_row := Fanout of nat | Weight of nat | Color of nat & nat.

(* A demand is a sink and a stream. Fanouts and colours belong to reflectors. *)
Record network := Network {
  links : nat;  reflector : nat -> nat;  demand : nat -> nat;  weight : vector;  flow : vector;
  fanout : nat -> option nat;  color : nat -> option nat }.

Section Overlay.
Variables (sharp : bool) (N : network).
Definition colors (s : seq nat) := pmap (color N \o reflector N) s.
Definition links_of r :=
  match r with
  | Fanout i => star (links N) (reflector N) i
  | Weight j => star (links N) (demand N) j
  | Color j c => [seq e <- star (links N) (demand N) j | color N (reflector N e) == Some c]
  end.

Definition overlay_rules (y : vector) (b : overlay_row -> bounds) r :=
  let open r := size (floating (links_of r) y) in
  let is_tight r := tight (b r) (sum (links_of r) y) in
  let weight_goes j := (open (Weight j) == 1%N) || [&& sharp, open (Weight j) == 3%N &
    has (fun c => (open (Color j c) == 3%N) && is_tight (Color j c)) (colors (links_of (Weight j)))] in
  let goes := match r with
    | Fanout _ => (open r == 1%N) || (open r == 2%N) && is_tight r
    | Weight j => weight_goes j
    | Color j _ => if sharp then [&& 0 < open r <= 2, b (Weight j) != dropped & ~~ weight_goes j]%N
                   else (0 < open r <= 4)%N
    end in
  if goes then dropped else b r.

Definition overlay :=
  let edges := iota 0 (links N) in let x := flow N in
  Walk (map (Fanout \o reflector N) edges ++ map (Weight \o demand N) edges ++
        pmap (fun e => omap (Color (demand N e)) (color N (reflector N e))) edges)
       links_of (fun r => if r is Weight _ then weight N else fun=> 1) edges x (fun e => near (x e))
       (fun r => match r with
                 | Fanout i => between None (fanout N i)
                 | Weight _ => pinned (dot (links_of r) (weight N) x)  (* reading R1 *)
                 | Color _ _ => between None (Some 1%N) end)
       overlay_rules (fun _ _ => true).
End Overlay.

Definition overlay_never_sticks : Statement := forall sharp N, never_sticks (overlay sharp N).
Definition overlay_rounding_exists : Statement := forall sharp N, has_rounding (overlay sharp N).

(* Fanout + 1; colour + 1, or + 3 with E9's rules; and each weight falls by less than its largest edge. *)
Definition overlay_guarantees : Statement := forall sharp N t,
  in_range (links N) (weight N) (flow N) -> rounding (overlay sharp N) t ->
  let x := flow N in
  [/\ forall i F, fanout N i = Some F -> always x t (fun X => sum (links_of N (Fanout i)) X <= F%:R + 1),
      forall j c, always x t (fun X => sum (links_of N (Color j c)) X <= (if sharp then 2 else 4)%N%:R)
    & forall j, let s := links_of N (Weight j) in
        always x t (fun X => below_largest s (weight N) x (- rise s (weight N) x X))].
