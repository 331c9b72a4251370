(* The witnesses overlay-cost and overlay-fanout. In both, a demand needs both of its two links. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Overlay Require Import Statements StatementsPrinted.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(* Two reflectors of different colours, each linked to every demand. *)
Definition two_reflectors (demands fanout : nat) (weight share : Q) :=
  Network demands.*2 odd half (fun=> weight) (fun=> share) (fun=> Some fanout) Some.

Lemma needs_both (w need a b : Q) : 0 < w < need -> need <= w * a + (w * b + 0) ->
  (a == 0) || (a == 1) -> (b == 0) || (b == 1) -> a = 1 /\ b = 1.
Proof. by move=> range + /orP[]/eqP ea /orP[]/eqP eb; rewrite ea eb //; move: range; clear; qlra. Qed.

Definition costly := two_reflectors 1 1 2%:R (3%:R / 4%:R).

Lemma not_weights_and_cost_proof : not_weights_and_cost.
Proof.
case/(_ costly (fun=> 3%:R) (fun=> 1)) => [||X]; first by vm_compute.
  split=> [|y /and4P[_ /andP[+ _] _ _]]; first by vm_compute.
  have -> : dot (iota 0 (links costly)) (fun=> 1) (flow costly) = 3%:R / 2%:R by apply/eqP; vm_compute.
  by rewrite ler_pdivr_mulr // /dot /=; qlra.
case/and3P => /and3P[a b _] /andP[/needs_both[] // X0 X1 _].
by rewrite /costs_no_more /dot /= X0 X1; vm_compute.
Qed.

Definition crowded := two_reflectors 6 4 10%:R (11%:R / 20%:R).

Lemma not_weights_and_fanouts_proof : not_weights_and_fanouts.
Proof.
case/(_ crowded (fun=> 11%:R) (fun=> 1)) => [||X]; first by vm_compute.
  split=> [|y /and4P[_ + _ _]]; first by vm_compute.
  have -> : dot (iota 0 (links crowded)) (fun=> 1) (flow crowded) = 66%:R / 10%:R by apply/eqP; vm_compute.
  by rewrite (ler_pdivr_mulr _ _ (ltr0Sn _ 9)) /meets_weights /dot /=; qlra.
case/and3P => /allP binary /allP met /andP[+ _].
have first_link j : j \in iota 0 6 -> X j.*2 = 1.
  move=> small; have [even odd] : j.*2 \in iota 0 12 /\ j.*2.+1 \in iota 0 12.
    by apply/andP; move: j small; apply/allP.
  apply: (proj1 (@needs_both 10%:R 11%:R _ _ isT _ (binary _ even) (binary _ odd))).
  have := met _ even; rewrite -[links_of _ _]/(star 12 half j.*2./2).
  suff -> : star 12 half j.*2./2 = [:: j.*2; j.*2.+1] by [].
  by apply/eqP; move: j small {even odd}; apply/allP.
cbv zeta; rewrite -[links_of _ _]/(map double (iota 0 6)) sumE big_map -sumE (eq_sum first_link).
by vm_compute.
Qed.

Lemma not_lemma_5_3_proof : not_lemma_5_3.
Proof.
move=> printed; apply: not_weights_and_cost_proof => N need cost /printed /[apply] -[X /and4P[? ? ? _]].
by exists X; apply/and3P.
Qed.
