(* Section 2 of the paper: Sched-Cap, and the walk of Theorem 2.2.
   Each [Statement] below is proved, under the same name, in Theorems.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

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

(** * The invariants, with D2 or Modified D2 *)

Definition I1 : Statement := forall modified A, whole_stays (sched_cap modified A).

(* (Assign) always holds. By reading R3 it keeps a job between the floor and the ceiling of its first degree. *)
Definition I2 : Statement := forall modified A b x j, reachable (sched_cap modified A) b x ->
  within (near (sum (of_job A j) (share A))) (sum (of_job A j) x).

(* A tight capacity stays tight, at the same value, even when D2 rewrites it. *)
Definition I3 : Statement := forall modified A b x c y i, let W := sched_cap modified A in
  reachable W b x -> later W b x c y -> let held := sum (on_machine A i) in
  tight (b (Capacity i)) (held x) -> tight (c (Capacity i)) (held y) /\ held y = held x.

Definition I4 : Statement := forall modified A, dropped_stays (sched_cap modified A).
