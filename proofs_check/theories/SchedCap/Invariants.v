(* The invariants I1 to I4. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Rounding Later.
From ExactRound.SchedCap Require Import Statements SchedCap.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma I1_proof : I1. Proof. by move=> modified A; apply/whole_stays_on_graph/sched_graph. Qed.

Lemma I2_proof : I2.
Proof.
move=> modified A b x j; move: b x; apply: (invariant (sched_graph modified A)); first exact: close_refl.
move=> b x y rx _ _ /(@row_within _ (sched_graph modified A) _ _ _ (Assign j)).
by rewrite !value_assign /= (assign_near j rx).
Qed.

Lemma capacity_integral modified A b x i : reachable (sched_cap modified A) b x -> integral (b (Capacity i)).
Proof.
elim=> [|{}b {}x _ _ _ _ _ IH _ _] /=; first exact: between_integral.
do 3?case: ifP => // _.
all: by move=> v /orP[]/eqP // [<-]; rewrite ?whole_floor ?whole_ceil.
Qed.

Lemma I3_proof : I3.
Proof.
move=> modified A b x c y i W rx path held full; have G := sched_graph modified A.
apply: (@from_now_on W G (fun c y => tight (c (Capacity i)) (held y) /\ held y = held x) _ _ _ _ rx path) => //.
move=> {path} {}c {}y z ry _ st [ty <-]; have wy := capacity_integral ry ty.
have still : tight (rules W y c (Capacity i)) (held y).
  rewrite /= (negPf (whole_sum_floating wy)) floor_id // ceil_id //; case: ifP => // _.
  by case: ifP; rewrite /tight eqxx ?orbT.
have := @row_stays _ G _ _ _ (Capacity i) st; rewrite !value_capacity => /(_ still) same.
by rewrite /held same.
Qed.

Lemma I4_proof : I4.
Proof.
move=> modified A b x c y r rx path live gone; have G := sched_graph modified A.
case: r live gone => [j|i|i] live gone; first by rewrite -gone eqxx in live.
  apply: (@from_now_on _ G (fun c y => sched_rules modified A y c (Load i) = dropped) _ _ _ _ rx path) => //.
  by move=> ? ? ? _ _ _ /= ->; case: ifP.
pose open y := size (floating (on_machine A i) y).
pose I c y := (open y <= 1)%N /\ sched_rules modified A y c (Capacity i) = dropped.
apply: (proj2 (@from_now_on _ G I _ _ _ _ rx path _ _)).
  split=> //; move: gone live; rewrite /= -/(open x); case: (open x) => [|[|[|k]]] //=; first by case: ifP.
  by move=> ->.
move=> c' u z _ uz _ [few was]; have {}few : (open z <= 1)%N.
  exact: leq_trans (floating_shrinks (follows_filter uz)) few.
by split=> //; rewrite {1}/sched_rules -/(open z) [rules _ _ _ _]was; case: (open z) few => [|[]].
Qed.
