(* The witnesses errata/long-path and fairness-expected-makespan. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements StatementsTails Expectations Loads.
From ExactRound.Outliers Require Import Statements StatementsPrinted.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition wholes (s : seq nat) : vector := fun e => (nth 0%N s e)%:R.

(* The path m2, j2, m1, j1. A third job, which is whole, fills m1 up to T = 4. *)
Definition long_path :=
  Market 4 (nth 0%N [:: 0; 0; 1; 0]%N) (nth 0%N [:: 0; 1; 1; 2]%N) (wholes [:: 4; 4; 4; 3]%N) (fun=> 0)
         (wholes [:: 8; 8; 1]%N) 10%:R 0 (1 / 2%:R).
Definition on_the_path : vector := fun e => wholes [:: 1; 1; 7; 8]%N e / 8%:R.

Lemma long_path_starts : can_start long_path on_the_path.
Proof.
split; [by vm_compute|by vm_compute| |by exists (wholes [:: 1; 0; 1]%N); vm_compute].
move=> y /and4P[/allP /(_ 3%N isT) /andP[/andP[_ once] _] _ profit _].
have -> : horizon long_path on_the_path = 4%:R by apply/eqP; vm_compute.
have /hasP[e long used] : has (fun e => y e != 0) (iota 0 3).
  by move: once profit; rewrite /total_profit /dot /earning /= /wholes /=; qlra.
rewrite le_maxr; apply/orP; right; apply: (largest_bound _).2; apply/mapP; exists e.
  by rewrite mem_filter used; move: e long {used}; apply/allP.
by apply/eqP; move: e long {used}; apply/allP.
Qed.

Lemma not_lemma_3_4_proof : not_lemma_3_4.
Proof. by move/(_ _ _ long_path_starts); vm_compute => /(_ erefl erefl). Qed.

Lemma not_lemma_3_5_proof : not_lemma_3_5.
Proof. by move/(_ _ _ long_path_starts); vm_compute => /(_ erefl erefl). Qed.

(* One job of length 100, which must run with probability 1/100. *)
Definition seldom : Q := 1 / 100%:R.
Definition long_job := Market 1 (fun=> 0%N) (fun=> 0%N) (fun=> 100%:R) (fun=> 0) (fun=> 1) seldom 0 1.

Lemma long_job_outcomes X : is_schedule long_job X ->
  makespan long_job X = 100%:R * runs long_job 0%N X /\ (runs long_job 0%N X == 0) || (runs long_job 0%N X == 1).
Proof.
case/andP => /andP[/andP[unit _] _]; rewrite /floating /= /makespan /greatest /load /runs /dot /= !addr0.
case: (boolP (whole (X 0%N))) => // /(whole_gap whole0) gap _; split; last by move: gap unit; clear; qlra.
by apply/max_idPl/mulr_ge0; [apply: ler0n|case/andP: unit].
Qed.

Lemma not_theorem_3_3_proof : not_theorem_3_3.
Proof.
pose best : seq (Q * vector) := [:: (seldom, fun=> 1); (1 - seldom, fun=> 0)].
have optimum : expectation best (makespan long_job) = 100%:R * seldom by apply/eqP; vm_compute.
case/(_ long_job (fun=> seldom) best) => [||D|D]; [by vm_compute|by vm_compute| |]; rewrite optimum.
  case/and3P => /all_In each _ /andP[/andP[often _] _].
  rewrite (@expect_eq _ D _ (fun X => 100%:R * runs long_job 0%N X)); last first.
    by move=> o /each /andP[_ /long_job_outcomes[]].
  rewrite (expect_times D 100%:R (runs long_job 0%N)).
  exact (ler_wpmul2l (ler0n _ 100) often).
case/and3P => /all_In each _ /andP[/andP[+ _] _] /all_In short.
rewrite (@expect_eq _ D _ (fun=> 0)) ?expect_zero; first by vm_compute.
move=> o Do; have /andP[_ /long_job_outcomes[length /orP[]/eqP same]] := each o Do; first exact: same.
have long : (100%:R * 1 <= 3%:R * (100%:R * seldom) :> Q) = false by vm_compute.
by have := short o Do; cbv beta; rewrite length same long.
Qed.
