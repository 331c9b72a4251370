(* Section 5 of the paper: the overlay's second stage, with the rules of erratum E10 if [sharp], and otherwise E9.
   Each [Statement] below is proved, under the same name, in Theorems.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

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

Definition I1_double_prime : Statement := forall sharp N, whole_stays (overlay sharp N).
Definition I2_double_prime : Statement := forall sharp N, dropped_stays (overlay sharp N).
