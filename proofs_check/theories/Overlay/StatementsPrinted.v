(* Lemma 5.3 as the paper prints it, and that it is false (erratum E9).
   Each [Statement] below is proved, under the same name, in TheoremsPrinted.v. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Statements.
From ExactRound.Overlay Require Import Statements.
Import (canonicals) Rationals.
Set Implicit Arguments.
Local Open Scope ring_scope.

Section LPColor2.
(* [need] is the paper's W, by demand, and [cost] its c, by link. *)
Variables (N : network) (need cost : vector).
Notation edges := (iota 0 (links N)).

(* Every reflector has a fanout and a colour, and at most one link to each demand. *)
Definition is_instance :=
  uniq [seq (reflector N e, demand N e) | e <- edges] &&
  all (fun e => [&& fanout N (reflector N e), color N (reflector N e), 0 < weight N e & 0 <= cost e]) edges.

Definition meets_weights (x : vector) :=
  all (fun e => need (demand N e) <= dot (links_of N (Weight (demand N e))) (weight N) x) edges.
Definition meets_fanouts (excess : nat) (x : vector) :=
  all (fun e => let i := reflector N e in sum (links_of N (Fanout i)) x <= (odflt 0 (fanout N i) + excess)%N%:R) edges.
Definition meets_colors (excess : nat) (x : vector) :=
  all (fun e => let row := Color (demand N e) (odflt 0%N (color N (reflector N e))) in
                sum (links_of N row) x <= (1 + excess)%N%:R) edges.

Definition lp_color2 (x : vector) :=
  [&& all (fun e => 0 <= x e <= 1) edges, meets_weights x, meets_fanouts 0 x & meets_colors 0 x].
Definition optimal x := lp_color2 x /\ forall y, lp_color2 y -> dot edges cost x <= dot edges cost y.
Definition zero_or_one (X : vector) := all (fun e => (X e == 0) || (X e == 1)) edges.
End LPColor2.

(* Every optimal point of LP-Color2 can be rounded, by any means, to one that meets the weights and keeps this. *)
Definition weights_can_be_kept_with (promise : network -> vector -> vector -> bool) := forall N need cost,
  is_instance N cost -> optimal N need cost (flow N) ->
  exists X, [&& zero_or_one N X, meets_weights N need X & promise N cost X].

Definition costs_no_more N (cost X : vector) := dot (iota 0 (links N)) cost X <= dot (iota 0 (links N)) cost (flow N).

Definition printed_lemma_5_3 :=
  weights_can_be_kept_with (fun N cost X => [&& costs_no_more N cost X, meets_fanouts N 1 X & meets_colors N 3 X]).

Definition not_lemma_5_3 : Statement := ~ printed_lemma_5_3.

(* Either promise is too much by itself. *)
Definition not_weights_and_cost : Statement := ~ weights_can_be_kept_with costs_no_more.
Definition not_weights_and_fanouts : Statement := ~ weights_can_be_kept_with (fun N _ => meets_fanouts N 1).
