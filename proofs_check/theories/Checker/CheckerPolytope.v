(* Certificates of [polytope]. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerWalk CheckerResults.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(* Gaussian elimination: whether the rows leave no direction on the columns [free]. *)
Fixpoint full_rank (free : seq nat) (lines : seq vector) :=
  if free is e :: rest then
    if [seq a <- lines | a e != 0] is pivot :: _ then
      full_rank rest [seq if a e == 0 then a
        else get (@memo by_number _ (shift a (- (a e / pivot e)) pivot) rest) | a <- lines]
    else false
  else true.

Lemma full_rank_sound free lines d : full_rank free lines -> all (fun a => dot free a d == 0) lines ->
  forall e, e \in free -> d e = 0.
Proof.
elim: free lines => //= e rest IH lines; case found: [seq a <- lines | _] => [|pivot others] // /IH below /all_In kept.
have /List.filter_In[/kept /eqP balanced nonzero] : List.In pivot [seq a <- lines | a e != 0] by rewrite found; left.
have zero : forall f, f \in rest -> d f = 0.
  apply: below; rewrite all_map; apply/all_In => a /kept /eqP; rewrite /dot /=; case: (a e =P 0) => [->|_].
    by rewrite mul0r add0r => ->.
  set t := - _; have -> : sum rest (fun f => get (@memo by_number _ (shift a t pivot) rest) f * d f) = dot rest a d +
    t * dot rest pivot d.
    by rewrite /dot !sumE mulr_sumr -big_split; apply: eq_bigr => f _; rewrite get_memo /shift mulrDl mulrA.
  move: balanced => /addr0_eq + /addr0_eq; rewrite /dot => <- <-.
  by rewrite /t mulrNN mulrA divfK // addNr.
move=> f /predU1P[->|/zero //]; move: balanced; rewrite /dot /= sum_eq0 => [|g /zero ->]; last exact: mulr0.
by rewrite addr0 => /eqP; rewrite mulf_eq0 (negPf nonzero) => /eqP.
Qed.

Section Polytope.
Variables (c : certificate) (m : nat) (A : nat -> vector) (sides : nat -> bounds) (box : bounds) (has_cost : bool).
Notation n := (edge_count c).
Notation edges := (iota 0 n).

Definition sparse_polytope x :=
  @SparseWalk by_number (iota 0 m) (fun=> iota 0 m) A x (fun=> box) (fun r _ => sides r) (fun _ _ => None) (fun=> [::])
    (fun _ _ => true).

Definition is_vertex (X : vector) :=
  full_rank [seq e <- edges | ~~ tight box (X e)] [seq A i | i <- iota 0 m & tight (sides i) (weigh edges (A i) X)].

Definition check_polytope r :=
  require is_given c r else "fractional";
  and_then (replay c (sparse_polytope (fractional r)) false (rounded r)) (fun _ =>
  require stated_cost r == weigh edges (costs c) (rounded r) else "cost";
  require is_vertex (rounded r) else "guarantee";
  require ~~ improved r else "improved";
  conclude r ([:: "feasible"; "face"; "vertex"]%string ++ when has_cost (cost_name c))).

Lemma polytope_models x : let W := polytope n m A sides box x in
  models c (sparse_polytope x) (rows W) (members W) (first_bounds W) (rules W) (shape W).
Proof. by split=> // r listed; apply/esym/all_filterP/allP. Qed.

Lemma path_keeps x0 path x : let W := polytope n m A sides box x0 in let Y := foldl advance x path in
  feasible W sides x -> legal_steps W sides x path ->
  feasible W sides Y /\ forall i, (i < m)%N -> tight (sides i) (value W i x) -> value W i Y = value W i x.
Proof.
move=> W; elim: path x => // s path IH x Y _ /andP[mv rest].
have st : @RandMove.step W sides x (advance x s).
  by exists (heading s), (alpha s), (beta s), (distance s); split; rewrite // /distance; case: goes_up; auto.
have [? face] := IH _ (step_feasible st) rest; split=> // i im held.
have still : value W i (advance x s) = value W i x by apply: step_tight st _ held; apply/In_mem; rewrite mem_below.
by rewrite -still; apply: face; rewrite ?still.
Qed.

Theorem polytope_sound r names : check_polytope r = Accepted names -> true_polytope c m A sides box has_cost r names.
Proof.
move=> /required[/given_sound ?] /both_accepted[u /(replay_sound (polytope_models _))[run _]].
move=> /required[/eqP cost] /required[vertex] /required[plain] /conclude_sound listed.
have {}run : walks c (polytope n m A sides box (fractional r)) (rounded r) := run.
split=> //; [by rewrite cost weighE|by case: improved plain|].
apply: listed; first by rewrite /= !map_when.
have [inside /(path_keeps inside)[/feasibleP[boxed rs] face] _ XY] := run; each_guarantee; last exact: cost_falls run _.
- apply/feasibleP; split=> [e ve|i /rs]; last by rewrite /value (same_dot _ XY).
  by rewrite XY -?mem_below //; apply: boxed.
- by move=> i im /(face i im); rewrite (same_dot _ XY).
move=> d fixed kept e en; case: (boolP (tight box (rounded r e))) => [/(fixed e en) //|free].
apply: (full_rank_sound vertex); last by rewrite mem_filter free mem_below.
rewrite all_map; apply/allP => i /[!mem_filter] /[!weighE] /[!mem_below] /andP[held /kept /(_ held) flat] /=.
by rewrite /dot sum_filter -/(dot _ _ _) ?flat // => f /[!mem_below] /fixed zero /negPn /zero ->; rewrite mulr0.
Qed.
End Polytope.
