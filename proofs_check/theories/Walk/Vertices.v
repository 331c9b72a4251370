(* RandMove reaches a vertex: each step makes one more bound tight, and loosens none. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum matrix mxalgebra.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Lengths.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma dot_iota n c d : dot (iota 0 n) c d = \sum_(e < n) c e * d e.
Proof. by rewrite /dot sumE -(big_mkord xpredT (fun e => c e * d e)) /index_iota subn0. Qed.

(* Linear equations have a nonzero solution, or they have none. No axiom of logic is needed to say so. *)
Lemma kernel_or_none n (L : seq vector) : let kills d := all (fun c => dot (iota 0 n) c d == 0) L in
  let moves (d : vector) := has (fun e => d e != 0) (iota 0 n) in
  (exists2 d, kills d & moves d) \/ forall d, kills d -> ~~ moves d.
Proof.
move=> kills moves; pose M := \matrix_(e < n, k < size L) nth (fun=> 0) L k e : 'M[Q]_(n, size L).
pose row (d : vector) := \row_(e < n) d e.
have killsE d : kills d = (row d <= kermx M)%MS.
  have entry k : (row d *m M) ord0 k = dot (iota 0 n) (nth (fun=> 0) L k) d.
    by rewrite dot_iota mxE; apply: eq_bigr => e _; rewrite !mxE mulrC.
  apply/(all_nthP (fun=> 0))/sub_kermxP => [zero|zero k kL].
    by apply/rowP => k; rewrite entry mxE; apply/eqP/zero.
  by rewrite -(entry (Ordinal kL)) zero mxE.
have movesE d : moves d = (row d != 0).
  apply/hasP/rV0Pn => [[e]|[e]]; last by rewrite mxE; exists (val e); rewrite // mem_iota /=.
  by rewrite mem_iota /= => en de; exists (Ordinal en); rewrite mxE.
have [/rowV0P none|/rowV0Pn[v inside some]] := boolP (kermx M == 0).
  by right=> d; rewrite killsE movesE negbK => /none ->.
pose d e := oapp (v ord0) 0 (insub e); have dv : row d = v by apply/rowP => e; rewrite mxE /d valK.
by left; exists d; rewrite ?killsE ?movesE dv.
Qed.

Section Polytope.
Variables (n m : nat) (A : nat -> vector) (b : nat -> bounds) (limits : bounds) (x0 : vector).
Notation W := (polytope n m A b limits x0).

Lemma vertex_or_direction x : (exists2 d, keeps_tight W x d & nonzero W d) \/ vertex W x.
Proof.
pose unit e : vector := fun f => (f == e)%:R.
pose L := [seq unit e | e <- iota 0 n & tight limits (x e)] ++ [seq A r | r <- iota 0 m & tight (b r) (value W r x)].
have same d : all (fun c => dot (iota 0 n) c d == 0) L = keeps_tight W x d.
  rewrite /keeps_tight !all_cat !all_map !all_filter; congr andb; apply: eq_in_all => e ve /=.
  rewrite /dot sumE (bigD1_seq e) ?iota_uniq //= big1 => [|f /negPf fe]; last by rewrite /unit fe mul0r.
  by rewrite /unit eqxx mul1r addr0.
by case: (kernel_or_none n L) => [[d]|none]; [rewrite same; left; exists d|right=> d; rewrite -same => /none].
Qed.

Lemma move_is_nonzero x d alpha beta : legal_move W b x d alpha beta -> nonzero W d.
Proof.
case/and5P => _ _ _ /andP[_ +] _; apply: contraLR => /hasPn zero; rewrite has_cat !has_map.
apply/norP; split; apply/hasPn => r /=; first by move/zero/negPf ->.
by rewrite /value /dot sum_eq0 ?eqxx // => e /zero/negPn/eqP ->; rewrite mulr0.
Qed.

Definition loose x := (count (fun e => ~~ tight limits (x e)) (iota 0 n) +
  count (fun r => ~~ tight (b r) (value W r x)) (iota 0 m))%N.

Lemma loose_falls x d alpha beta t : legal_move W b x d alpha beta -> t = alpha \/ t = - beta ->
  (loose (shift x t d) < loose x)%N.
Proof.
move=> mv side; set g := gauges W b x d.
have /andP[_ meets] : longest g t by case/and5P: mv => _ _ _ ? /andP[? _]; case: side => ->.
have -> : loose x = count (fun '(lim, v, _) => ~~ tight lim v) g by rewrite count_cat !count_map.
have -> : loose (shift x t d) = count (fun '(lim, v, r) => ~~ tight lim (v + t * r)) g.
  by rewrite count_cat !count_map; congr addn; apply: eq_count => r; rewrite value_shift.
have /allP keep : all (fun '(lim, v, r) => tight lim v ==> (r == 0)) g by case/andP: mv.
rewrite (@eq_in_count _ _ (fun '(lim, v, r) => ~~ tight lim v && ~~ tight lim (v + t * r))); last first.
  by move=> [[lim v] r] /keep; case E: (tight lim v) => //= /eqP ->; rewrite mulr0 addr0 E.
apply: count_drops => [[[lim v] r] /andP[] //|]; case/hasP: meets => -[[lim v] r] inside /andP[moves ends].
apply/hasP; exists (lim, v, r); rewrite // ends andbF andbT.
by apply: contra moves; apply/implyP/(keep _ inside).
Qed.

Lemma depth_bound t x : legal W b x t -> (depth t <= loose x)%N.
Proof.
elim: t x => //= d alpha beta u IHu w IHw x /and3P[mv /IHu up /IHw down]; rewrite gtn_max.
by rewrite (leq_ltn_trans up (loose_falls mv _)) ?(leq_ltn_trans down (loose_falls mv _)); auto.
Qed.

Hypothesis small : is_bounded W.

(* Add a bound on one moving variable, so wide that it is never met. *)
Lemma length_exists x d (sign : Q) : sign != 0 -> feasible W b x -> keeps_tight W x d -> nonzero W d ->
  exists2 T, 0 < T & longest (gauges W b x d) (T * sign).
Proof.
move=> s0 fx keep /hasP[e ve de]; have [B bound] := small; pose wide : bounds := (Some (- B - 1), Some (B + 1)).
have inner y : feasible W b y -> within wide (y e) /\ tight wide (y e) = false.
  move=> /bound /(_ ve) range; split; first by rewrite /within /=; move: range; clear; qlra.
  by apply/negP => /orP[]/eqP/Some_inj; move: range; clear; qlra.
have [inside slack] := inner x fx.
have [|||T T0] := @longest_exists ((wide, x e, d e) :: gauges W b x d) sign s0.
- by apply/andP; split=> //; apply/all_gauges; case/feasibleP: fx.
- by apply/andP; split=> //; rewrite slack.
- by rewrite /= de.
case/andP => /andP[_ fits] /orP[/andP[_ +]|meets]; last by exists T => //; apply/andP.
have [|_ -> //] := inner (shift x (T * sign) d).
by case/all_gauges: fits => vs rs; apply/feasibleP; split=> // r /rs; rewrite value_shift.
Qed.

Lemma move_exists x d : feasible W b x -> keeps_tight W x d -> nonzero W d ->
  exists alpha beta, legal_move W b x d alpha beta.
Proof.
move=> fx keep some; have [alpha a0] := @length_exists x d 1 isT fx keep some; rewrite mulr1 => up.
have [beta b0] := @length_exists x d (-1) isT fx keep some; rewrite mulrN1 => down.
by exists alpha, beta; rewrite /legal_move a0 b0 up down andbT.
Qed.

Lemma ends_at_vertices x : feasible W b x ->
  exists2 t, legal W b x t & forall o, List.In o (outcomes x t) -> feasible W b o.2 /\ vertex W o.2.
Proof.
have [k] := ubnP (loose x); elim: k x => // k IH x work fx.
case: (vertex_or_direction x) => [[d keep some]|done]; last by exists Stop => // o [<-|].
have [alpha [beta mv]] := move_exists fx keep some.
have below t side := IH _ (leq_trans (@loose_falls _ _ _ _ t mv side) work) (move_feasible mv side).
have [u lu up] := below _ (or_introl erefl); have [w lw down] := below _ (or_intror erefl).
exists (Move d alpha beta u w); first by rewrite /= mv lu lw.
by move=> o /List.in_app_iff[] /List.in_map_iff[p [<-]]; [apply: up|apply: down].
Qed.
End Polytope.

Lemma boxes_are_bounded_proof : boxes_are_bounded.
Proof.
move=> n m A b l u x; exists (Num.max (- l) u) => y e /feasibleP[boxed _] /boxed /andP[/= ly yu].
by rewrite ler_oppl !le_maxr ler_opp2 ly yu orbT.
Qed.

Lemma rand_move_reaches_a_vertex_proof : rand_move_reaches_a_vertex.
Proof.
move=> n m A b limits x W small fx; split.
- exact: move_exists.
- by move=> y d alpha beta top; apply/negP => mv; case/andP: (mv) => /top; rewrite (move_is_nonzero mv).
- move=> t /andP[_ /depth_bound] /leq_trans; apply.
  by apply: leq_add; apply: leq_trans (count_size _ _) _; rewrite size_iota.
by have [t lt ends] := ends_at_vertices small fx; exists t => //; apply/andP.
Qed.
