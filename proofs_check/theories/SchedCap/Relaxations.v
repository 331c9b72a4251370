(* A point of the relaxation is a point of the certificate's program, so weak duality bounds its T. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements StatementsDuality Arithmetic Floors Sums Duality.
From ExactRound.Walk Require Import Statements Loads.
From ExactRound.SchedCap Require Import Statements StatementsSchedules.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma largest_le (s : seq Q) M : (foldr Num.max 0 s <= M) = (0 <= M) && all (<= M) s.
Proof. by elim: s => [|a s IH] /=; rewrite ?andbT // le_maxl IH andbCA. Qed.

Lemma makespanP R X M : reflect (0 <= M /\ forall i, (i < machines R)%N -> load R i X <= M) (makespan R X <= M).
Proof.
rewrite largest_le all_map; apply: (iffP andP) => -[M0 below]; split=> //.
  by move=> i im; apply: (allP below); rewrite mem_iota.
by apply/allP => i; rewrite mem_iota; apply: below.
Qed.

Section Timed.
Variables (R : relaxation) (allowed : pred nat) (gap : bounds) (x : vector) (T : Q).
Notation edges := (iota 0 (pairs R)).
Notation P := (timed R allowed gap).
Hypothesis only_allowed : forall e, e \in edges -> ~~ allowed e -> x e = 0.

Definition with_time : vector := fun e => if e == pairs R then T else x e.

Lemma not_last e : e \in edges -> (e == pairs R) = false. Proof. by rewrite mem_iota => /ltn_eqF. Qed.

Lemma dot_columns c : dot (columns P) c with_time = c (pairs R) * T + dot edges c x.
Proof.
rewrite /dot /= {1}/with_time eqxx sum_filter => [|e ve out]; last by rewrite /with_time not_last // only_allowed ?mulr0.
by congr (_ + _); apply: eq_sum => e ve; rewrite /with_time not_last.
Qed.

Lemma dot_last c (a : Q) : c (pairs R) = a -> (forall e, (e == pairs R) = false -> c e = 0) ->
  dot (columns P) c with_time = a * T.
Proof. by move=> <- zero; rewrite dot_columns /dot sum_eq0 ?addr0 // => e /not_last /zero ->; rewrite mul0r. Qed.

Lemma row_value r : dot (columns P) (entry P r) with_time =
  match r with
  | Degree j => sum (of_job R j) x | Count i => sum (on_machine R i) x | Busy i => load R i x - T
  | Cost => dot edges (price R) x | Profit => dot edges (earning R) x end.
Proof.
have picked node v (f : vector) : sum (star (pairs R) node v) f = sum edges (fun e => (node e == v)%:R * f e).
  by rewrite !sumE big_filter big_mkcond; apply: eq_bigr => e _; case: ifP; rewrite ?mul1r ?mul0r.
rewrite dot_columns /= eqxx; case: r => [j|i|i||]; rewrite ?mul0r ?add0r ?mulN1r 1?addrC /load /dot ?picked.
all: by try congr (_ - _); apply: eq_sum => e /not_last ->; rewrite ?mulrA.
Qed.

Lemma timed_solved : 0 <= T -> satisfies R x -> (forall i, (i < machines R)%N -> within gap (load R i x - T)) ->
  solves P with_time.
Proof.
move=> T0 /and3P[/and3P[/allP unit js ms] cheap rich] loads; apply/andP; split.
  under eq_all do rewrite row_value.
  rewrite /= !all_cat !all_map /= cheap rich !andbT.
  by apply/and3P; split=> //; apply/allP => i; rewrite mem_iota; apply: loads.
rewrite /= /with_time eqxx {1}/within /= T0; apply/allP => e; rewrite mem_filter => /andP[_ ve].
by rewrite not_last //; apply: unit.
Qed.
End Timed.

Lemma least_time_proof : least_time.
Proof.
move=> R y T x T' proof /and3P[sat /makespanP[T0 loads] /allP short]; rewrite leNgt; apply/negP => smaller.
have only e : e \in iota 0 (pairs R) -> ~~ (time R e < T) -> x e = 0.
  by move/short/implyP => brief long; apply/eqP; apply: contraNT long => /brief /le_lt_trans; apply.
have solved : solves (timed R (fun e => time R e < T) (None, Some 0)) (with_time R x T').
  by apply: timed_solved => // i /loads; rewrite /within /= subr_le0.
case/or3P: proof => [|/(infeasibility_proof (with_time R x T'))|/weak_duality_proof /(_ solved)].
- by move: T0 smaller; clear; qlra.
- by rewrite solved.
by rewrite (dot_last _ _ only (a := 1)) ?eqxx ?mul1r ?leNgt ?smaller // => e ->.
Qed.

Lemma greatest_utility_proof : greatest_utility.
Proof.
move=> R y T x T' proof T0 /andP[sat /allP loads].
have solved : solves (timed R predT (Some 0, None)) (with_time R x T').
  by apply: timed_solved => // i im; rewrite /within /= subr_ge0 loads ?mem_iota.
have := weak_duality_proof proof solved.
by rewrite (@dot_last _ _ _ _ _ _ _ (-1)) ?eqxx ?mulN1r ?ler_opp2 // => e ->; rewrite oppr0.
Qed.
