(* The numbers, vectors and bounds in which everything else is stated. A reader must trust the files named Statements.
   Of Rationals.v only the instances are imported, so it can give no name here another meaning.
   Each [Statement] below is proved, under the same name, in Theorems.v. *)

From Coq Require QArith Qround Qcanon.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Rationals.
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
Definition rounds (a A : Q) := (A == floor a) || (A == ceil a).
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

(** * Graphs and loads *)

(* Edges are 0, ..., n - 1. The star of v holds those that the map [node] sends to v. *)
Definition star n (node : nat -> nat) v := [seq e <- iota 0 n | node e == v].

(* The hypotheses of Sections 2 and 5: each x lies in [0, 1], and no time or weight is negative. *)
Definition in_range n (p x : vector) := all (fun e => (0 <= x e <= 1) && (0 <= p e)) (iota 0 n).

(* How far the sum of p X over s rises. It stays below the largest p on a fractional edge; if that is 0,
   the sum does not change (reading R2). *)
Definition rise s (p x X : vector) := dot s p X - dot s p x.
Definition below_largest s (p x : vector) (change : Q) :=
  let largest := foldr Num.max 0 (map p (floating s x)) in
  if largest == 0 then change == 0 else change < largest.
