(* Step 3(d), and so Lemma 4.9 and Theorem 4.1. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove StatementsTails Expectations Tails.
From ExactRound.Bipartite Require Import Bipartite.
From ExactRound.SchedCap Require Import SchedCap.
From ExactRound.MaxMin Require Import Statements Shares SmallItems.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma both_steps_run_proof : both_steps_run.
Proof.
move=> K L; split=> [|X].
  by have [start /(_ start)[]] := bipartite_rounding_exists_proof (wishes L) (end_of L) (big_weight K L).
have runs : has_rounding (step_3d K L X) by apply: sched_ends.
have [|//] := runs.
apply/feasibleP; split=> [e _|[j|i|i] _] //; rewrite /value /= ?dot_ones; try exact: close_refl.
by rewrite /within /= lexx.
Qed.

Lemma some_outcome x t (A : vector -> bool) : 0 < chance x t A -> exists X, A X.
Proof.
rewrite /chance /mean; elim: (outcomes x t) => //= o s IH; case E: (A o.2); first by exists o.2.
by rewrite mulr0 add0r.
Qed.
Lemma some_leaf t x (A : vector -> bool) : always x t A -> exists X, A X.
Proof.
elim: t x => [|d a b u IH w _] x; first by rewrite always_stop; exists x.
by rewrite always_move => /andP[/IH].
Qed.
Lemma always_both x t (A B : vector -> bool) : always x t A -> always x t B -> always x t (fun X => A X && B X).
Proof. by move=> /all_In a /all_In b; apply/all_In => o leaf; rewrite a ?b. Qed.
Lemma always_each x t (s : seq nat) (A : nat -> vector -> bool) :
  (forall i, i \in s -> always x t (A i)) -> always x t (fun X => all (A^~ X) s).
Proof. by move=> each; apply/all_In => o leaf; apply/allP => i /each /all_In; apply. Qed.

Section StepD.
Variables (K : constants) (L : solution) (t : tree).
Hypothesis run : runs K L t.
Let range : admissible K. Proof. by case/and3P: run. Qed.
Let lp : solves_lp K L. Proof. by case/and3P: run. Qed.
Let rt : rounding (step_2 K L) t. Proof. by case/and3P: run. Qed.
Notation n := (wishes L).
Notation T := (target K).
Notation u := (utility L).
Notation x := (big_weight K L).
Let binary (a : Q) := (a == 0) || (a == 1).

(* Step 2 ends with big goods alone, and gives none of them twice. *)
Let matching X := all (fun e =>
  [&& binary (X e), is_big K L e || (X e == 0) & binary (sum (of_good L (good L e)) X)]) (iota 0 n).

Let always_matching : always x t matching.
Proof.
apply: always_each => e; rewrite mem_iota => /= en; apply/all_In => o leaf.
have /all_In /(_ o leaf) rounded := (P1_proof rt en).1; apply/and3P; split.
- apply: rounds_unit rounded; rewrite (big_nonneg lp); case/andP: (matched_share lp true (good L e)) => _.
  by apply/le_trans/term_le_sum => [|g _]; rewrite ?(big_nonneg lp) // mem_star eqxx.
- by move: rounded; rewrite /big_weight; case: ifP => // _ /rounds_zero ->.
exact: (degree_binary run true _ leaf).
Qed.

Section Leaf.
Variables (X : vector) (s : tree).
Hypothesis rs : rounding (step_3d K L X) s.
Notation y := (step_d K L X).

Let step_d_zero e : (e < n)%N -> step_b K L X e = 0 -> y e = 0.
Proof. by rewrite /step_d /step_c => _ ->; case: ifP; rewrite mul0r. Qed.
Let step_d_nonneg e : (e < n)%N -> 0 <= y e.
Proof. by case/(step_c_range run X)/andP => c0 _; rewrite divr_ge0 // ltW ?limit_positive. Qed.

Let step_d_shared j : sum (of_good L j) y <= 1.
Proof.
have l0 := limit_positive range; rewrite sumE -mulr_suml -sumE ler_pdivr_mulr // mul1r.
case: (boolP (sum (of_good L j) (step_b K L X) < 1 + psi K)) => [/ltW|/negPf over].
  by apply/le_trans/sum_le => e /at_good[_ /(step_c_range run X) /andP[]].
by rewrite sum_eq0 ?ltW // => e /at_good[ej _]; rewrite /step_c ej over.
Qed.

Let step_d_unit e : (e < n)%N -> 0 <= y e <= 1.
Proof.
move=> en; rewrite step_d_nonneg //; apply: le_trans (step_d_shared (good L e)).
by apply: term_le_sum => [|g /at_good[_ /step_d_nonneg] //]; rewrite mem_star eqxx.
Qed.

Let always_binary : always y s (fun Y => all (fun e => binary (Y e)) (iota 0 n)).
Proof.
apply: always_sub (job_degrees_proof rs).1 => Y /allP each; apply/allP => e edge.
by apply: rounds_unit (each e edge); apply: step_d_unit; rewrite mem_iota in edge.
Qed.

(* Lemma 2.7: a person loses less than one small good. *)
Let loses_little v : always y s (fun Y => worth L v y - T / lambda K <= worth L v Y).
Proof.
have unit : in_range n u y by apply/allP => e; rewrite mem_iota => /= en; rewrite step_d_unit ?(edge_range lp en).2.
apply: always_sub (@lemma_2_7_proof _ _ v _ rs isT) => // Y /and3P[_ _]; rewrite /below_largest /rise /=.
have small := ltW (threshold_positive range).
have : foldr Num.max 0 (map u (floating (of_person L v) y)) <= T / lambda K.
  have : all (fun e => u e <= T / lambda K) (floating (of_person L v) y).
    apply/allP => e; rewrite mem_floating => /andP[+ /at_person[_ en]]; apply: contraR; rewrite -ltNge => /ltW big.
    by rewrite step_d_zero // /step_b step_a_big //; case: ifP.
  by elim: (floating _ _) => //= e r IH /andP[ue /IH]; rewrite le_maxl ue.
rewrite -![dot _ _ _]/(worth L v _); move: (foldr _ _ _) (T / lambda K) small => M B.
by case: ifP => _; clear; qlra.
Qed.

Lemma after_step_d : unmatched_have K L (floor_c K) X (step_c K L X) -> always y s (unmatched_have K L (floor_d K) X).
Proof.
move=> /allP before; apply: always_each => v /before enough; apply: always_sub (loses_little v) => Y after.
case/orP: enough => [-> //|enough]; apply/orP; right; apply: le_trans after; rewrite ler_add2r.
have -> : worth L v y = worth L v (step_c K L X) / (1 + psi K).
  by rewrite [RHS]mulrC -sum_times; apply: eq_sum => e _; rewrite [RHS]mulrC mulrA.
by rewrite ler_pmul2r // invr_gt0 limit_positive.
Qed.

Hypothesis matched : matching X.
Let matched_at e : (e < n)%N -> [/\ binary (X e), is_big K L e || (X e == 0) & binary (sum (of_good L (good L e)) X)].
Proof. by move=> en; apply/and3P/(allP matched); rewrite mem_iota. Qed.

Lemma allocates : always y s (fun Y => is_allocation L (together X Y)).
Proof.
apply: always_each => e; rewrite mem_iota => /= en; set j := good L e.
have je : e \in of_good L j by rewrite mem_star eqxx.
apply: always_sub (always_both always_binary ((job_degrees_proof rs).2 j)) => Y /andP[/allP whole_Y /= rounded].
have Y01 g : (g < n)%N -> binary (Y g) by move=> gn; apply: whole_Y; rewrite mem_iota.
have once : sum (of_good L j) (together X Y) <= 1.
  rewrite sum_plus; have [_ _ /orP[/eqP ->|full]] := matched_at en.
    have /rounds_unit /(_ rounded) : 0 <= sum (of_good L j) y <= 1.
      by rewrite step_d_shared sum_nonneg // => g /at_good[_ /step_d_nonneg].
    by case/orP => /eqP ->.
  move: rounded; rewrite sum_eq0 => [/rounds_zero ->|g /at_good[gj gn]]; first by rewrite (eqP full).
  by rewrite step_d_zero // /step_b /taken gj full orbT.
have : together X Y e <= 1.
  apply: le_trans once; apply: term_le_sum => // g /at_good[_ gn]; have [+ _ _] := matched_at gn.
  by move: (Y01 g gn); rewrite /binary /together; clear; qlra.
by rewrite once; have [+ _ _] := matched_at en; move: (Y01 e en); rewrite /binary /together; clear; qlra.
Qed.

Lemma everyone_served : unmatched_have K L (floor_c K) X (step_c K L X) ->
  always y s (fun Y => all_have K L (floor_all K) (together X Y)).
Proof.
move/after_step_d/(always_both always_binary); apply: always_sub => Y /andP[/allP whole_Y]; apply: sub_all => v enough.
have -> : worth L v (together X Y) = worth L v X + worth L v Y.
  by rewrite -sum_plus; apply: eq_sum => e _; rewrite mulrDr.
have nonneg (Z : vector) : (forall e, (e < n)%N -> binary (Z e)) -> 0 <= worth L v Z.
  move=> Z01; apply: sum_nonneg => e /at_person[_ en]; rewrite mulr_ge0 ?(edge_range lp en).2 //.
  by case/orP: (Z01 e en) => /eqP ->.
rewrite le_minl; case/orP: enough => [/eqP one|enough]; apply/orP; [left|right]; last first.
  by rewrite ler_paddl // nonneg // => e /matched_at[].
apply: ler_paddr; first by apply: nonneg => e en; rewrite whole_Y // mem_iota.
rewrite -[T / _]mulr1 -[X in _ * X <= _]one -sum_times; apply: sum_le => e /at_person[_ /matched_at[X01 + _]].
by case/orP => [big|/eqP ->]; rewrite ?mulr0 // ler_wpmul2r //; case/orP: X01 => /eqP ->.
Qed.
End Leaf.

Let lucky X := matching X && unmatched_have K L (floor_c K) X (step_c K L X).
Let often_lucky : 1 - risk_c K (exposure K L) <= chance x t lucky.
Proof.
apply: le_trans (lemma_4_8_proof run) _; apply: (probability_le (chances_nonneg run)) => o leaf fine.
by rewrite /lucky fine andbT; move/all_In: always_matching; apply.
Qed.

Lemma step_d_succeeds : succeeds K L t (risk_c K (exposure K L)) (unmatched_have K L (floor_d K)).
Proof. by exists lucky => // X s /andP[_ fine] rs; apply: after_step_d. Qed.

Lemma surely_allocates : succeeds K L t 0 (fun X Y => is_allocation L (together X Y)).
Proof.
exists matching => [|X s matched rs]; last exact: allocates.
rewrite subr0 -[X in X <= _](expect_constant (chances_total run)); apply: (expect_le (chances_nonneg run)) => o leaf.
by move/all_In: always_matching => ->.
Qed.

Lemma algorithm_succeeds : succeeds K L t (risk_c K (exposure K L))
  (fun X Y => is_allocation L (together X Y) && all_have K L (floor_all K) (together X Y)).
Proof.
by exists lucky => // X s /andP[matched fine] rs; apply: always_both; [apply: allocates|apply: everyone_served].
Qed.
End StepD.

Lemma lemma_4_9_proof : lemma_4_9. Proof. exact: step_d_succeeds. Qed.

Lemma theorem_4_1_proof : theorem_4_1.
Proof.
move=> K L t run; split; first exact: surely_allocates.
have [lucky often sure] := algorithm_succeeds run; exists lucky => // X s /sure /[apply].
by apply: always_sub => Y /andP[].
Qed.

Lemma theorem_4_1_gap_proof : theorem_4_1_gap.
Proof.
move=> K L range lp small; have [[t rt] second] := both_steps_run_proof K L.
have [|lucky often sure] := @algorithm_succeeds K L t; first exact/and3P.
have [|X luck] := @some_outcome (big_weight K L) t lucky.
  by apply: lt_le_trans often; rewrite subr_gt0; apply: le_lt_trans small; rewrite !ler_add2r exposure_small.
by have [s /(sure _ _ luck) /some_leaf[Y ?]] := second X; exists (together X Y).
Qed.
