(* The overlay from end to end: what the second stage makes of any draw that the first stage accepts.
   The [Statement] is proved, under the same name, in TheoremsFirstStage.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.Walk Require Import Statements.
From ExactRound.SchedCap Require Import StatementsSchedules.
From ExactRound.Overlay Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

(* A point of LP-Color: its x is [flow net], and its y is [supply]. A feed is a reflector and a stream. *)
Record design := Design {
  net :> network;  feed : nat -> nat;  supply : vector;  demands : nat;  need : vector;
  link_cost : vector;  opening_cost : vector;  feed_cost : vector }.

Section FirstStage.
(* A draw with the boost b opens some reflectors, and sends some feeds. *)
Variables (D : design) (b : Q) (opened sent : seq nat).
Let edges := iota 0 (links D).

Definition is_draw := (1 <= b) && all (fun e =>
  [&& 0 <= flow D e <= supply D (feed D e), supply D (feed D e) <= 1, 0 <= weight D e
    & (feed D e \in sent) ==> (reflector D e \in opened)]) edges &&
  all (fun i => 0 <= opening_cost D i) opened && all (fun f => 0 <= feed_cost D f) sent.

(* Where the stream arrives, x becomes x / min(1, b y). Then each colour above 1 is scaled down to 1. *)
Definition boosted : vector :=
  fun e => if feed D e \in sent then flow D e / Num.min 1 (b * supply D (feed D e)) else 0.
Definition drawn : vector := fun e =>
  boosted e / oapp (fun c => Num.max 1 (sum (links_of D (Color (demand D e) c)) boosted)) 1 (color D (reflector D e)).

Definition served j := dot (links_of D (Weight j)) (weight D).
Definition fanouts_within (limit : nat -> nat) X :=
  all (fun e => let i := reflector D e in
       within (between None (omap limit (fanout D i))) (sum (links_of D (Fanout i)) X)) edges.

(* Weights of 3W/4, fanouts of 2F, and 2b times the LP's cost. *)
Definition accepted (lp_cost : Q) :=
  [&& all (fun j => need D j *+ 3 <= served j drawn *+ 4) (iota 0 (demands D)), fanouts_within double drawn
    & dot edges (link_cost D) drawn + sum opened (opening_cost D) + sum sent (feed_cost D) <= b * lp_cost *+ 2].

(* The second stage's fanout is F, or the ceiling of what the draw uses if that is more. *)
Definition raised i (F : nat) := (F + find (fun k => sum (links_of D (Fanout i)) drawn <= (F + k)%:R)%R (iota 0 F))%N.
Definition second_stage :=
  Network (links D) (reflector D) (demand D) (weight D) drawn (fun i => omap (raised i) (fanout D i)) (color D).

(* The links' cost, and the whole cost of each reflector and feed in use. *)
Definition total_cost (X : vector) := let used := [seq e <- edges | X e != 0] in
  dot edges (link_cost D) X + sum (undup (map (reflector D) used)) (opening_cost D)
                            + sum (undup (map (feed D) used)) (feed_cost D).
Definition heaviest j := foldr Num.max 0 (map (weight D) (links_of D (Weight j))).
End FirstStage.

(* Fanouts end at most at 2F + 1, colours at 2 (at 4 with E9's rules), and weights within one link of 3W/4.
   The mean cost, and the derandomised one, are at most 2b times the LP's. *)
Definition overlay_accepted : Statement := forall sharp D b opened sent lp_cost,
  is_draw D b opened sent -> accepted D b opened sent lp_cost ->
  every_rounding (overlay sharp (second_stage D b sent)) (fun t => let x := drawn D b sent in
    [/\ always x t (fanouts_within D (fun F => F.*2.+1)),
        forall j c, always x t (fun X => sum (links_of D (Color j c)) X <= (if sharp then 2 else 4)%N%:R),
        forall j, (j < demands D)%N -> always x t (fun X => need D j *+ 3 <= (served D j X + heaviest D j) *+ 4),
        mean x t (total_cost D) <= b * lp_cost *+ 2
      & total_cost D (derandomised (dot (iota 0 (links D)) (link_cost D)) x t) <= b * lp_cost *+ 2]).
