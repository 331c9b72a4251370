(* Linear programs, and what a list of duals proves about one. This is the test that a certificate's
   LP proof must pass (docs/reference/certificates.md). Each [Statement] is proved in TheoremsDuality.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(* Constraint r keeps the sum of [entry r e * x e] within [sides r], and column e keeps x e within [limits e]. *)
Record program := Program {
  label : Type;  constraints : seq label;  entry : label -> vector;  sides : label -> bounds;
  columns : seq nat;  limits : nat -> bounds }.

(* The least that w * v can be for v within b. There is none if the side that matters has no bound. *)
Definition least_term (w : Q) (b : bounds) : option Q :=
  if w == 0 then Some 0 else omap (fun v => w * v) (if 0 < w then b.1 else b.2).

Section Duals.
Variable P : program.

Definition solves (x : vector) :=
  all (fun r => within (sides P r) (dot (columns P) (entry P r) x)) (constraints P) &&
  all (fun e => within (limits P e) (x e)) (columns P).

Definition reduced_cost (c : vector) (y : label P -> Q) e := c e - sum (constraints P) (fun r => y r * entry P r e).

Definition dual_bound (c : vector) (y : label P -> Q) : option Q :=
  let terms := [seq least_term (y r) (sides P r) | r <- constraints P] ++
               [seq least_term (reduced_cost c y e) (limits P e) | e <- columns P] in
  if all isSome terms then Some (sum terms (odflt 0)) else None.

(* The duals y show that every point costs v or more; or that there is no point. *)
Definition proves_at_least c y (v : Q) := oapp (fun bound => v <= bound) false (dual_bound c y).
Definition proves_empty y := oapp (fun bound => 0 < bound) false (dual_bound (fun=> 0) y).
End Duals.

Definition weak_duality : Statement := forall P c y v x,
  proves_at_least P c y v -> solves P x -> v <= dot (columns P) c x.

Definition infeasibility : Statement := forall P y x, proves_empty P y -> ~~ solves P x.
