(* A direction that keeps the tight rows, and moves something bounded, has a longest step each way. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition bounded (lim : bounds) := isSome lim.1 && isSome lim.2.

Lemma one_length lim v r : within lim v -> (tight lim v -> r = 0) ->
  (forall t, 0 <= t -> within lim (v + t * r)) /\ ~~ ((r != 0) && bounded lim) \/
  exists T, [/\ 0 < T, r != 0, tight lim (v + T * r) & forall t, 0 <= t <= T -> within lim (v + t * r)].
Proof.
move=> inside keep; have [->|moves] := eqVneq r 0; first by left; split=> // t _; rewrite mulr0 addr0.
have /norP[] : ~~ tight lim v by apply: contra moves => /keep ->.
have reach w : exists T, v + T * r = w by exists ((w - v) / r); rewrite divfK // addrC subrK.
case: lim inside {keep} => lo hi /andP[/= above below] nlo nhi; rewrite /within /tight /bounded /=.
have [up|down] : 0 < r \/ r < 0 by qlra.
  have rises t : 0 <= t -> oapp (fun l => l <= v + t * r) true lo by case: (lo) above => //= l; qnra.
  case: hi below nhi => [u /= vu uv|_ _]; last by left; rewrite andbF; split=> // t /rises ->.
  have {}uv : u != v by []; have [T end_at] := reach u; right; exists T; rewrite end_at eqxx orbT.
  by split=> // [|t /andP[/rises -> /=]]; qnra.
have falls t : 0 <= t -> oapp (fun u => v + t * r <= u) true hi by case: (hi) below => //= u; qnra.
case: lo above nlo => [l /= lv vl|_ _]; last by left; split=> // t /falls ->.
have {}vl : l != v by []; have [T end_at] := reach l; right; exists T; rewrite end_at eqxx.
by split=> // [|t /andP[/falls ->]]; qnra.
Qed.

Lemma longest_exists (g : seq (bounds * Q * Q)) (sign : Q) : sign != 0 ->
  all (fun '(lim, v, _) => within lim v) g -> all (fun '(lim, v, r) => tight lim v ==> (r == 0)) g ->
  has (fun '(lim, _, r) => (r != 0) && bounded lim) g -> exists2 T, 0 < T & longest g (T * sign).
Proof.
move=> s0 inside keep; set stops := has _.
pose fits (g : seq (bounds * Q * Q)) t := all (fun '(lim, v, r) => within lim (v + t * sign * r)) g.
pose meets (g : seq (bounds * Q * Q)) t := has (fun '(lim, v, r) => (r != 0) && tight lim (v + t * sign * r)) g.
suff [[_ /negPf -> //]|[T [T0 met fit]] _] : (forall t, 0 <= t -> fits g t) /\ ~~ stops g \/
    exists T, [/\ 0 < T, meets g T & forall t, 0 <= t <= T -> fits g t].
  by exists T => //; apply/andP; split=> //; apply: fit; qlra.
elim: g inside keep => [|[[lim v] r] g IH] /=; first by left.
move=> /andP[inside /IH {}IH] /andP[/implyP keep /IH {}IH].
have [|[free never]|[T [T0 moves met fit]]] := @one_length lim v (sign * r) inside.
- by move/keep/eqP ->; rewrite mulr0.
- case: IH => [[frees nevers]|[U [U0 mets fit]]]; [left|right].
    split=> [t t0|]; first by rewrite -mulrA free ?frees.
    by move: never; rewrite mulf_eq0 (negPf s0) (negPf nevers) orbF.
  by exists U; split; rewrite ?mets ?orbT // => t range; rewrite -mulrA free ?fit //; qlra.
right; move: moves; rewrite mulf_eq0 (negPf s0) /= => ->.
case: IH => [[frees _]|[U [U0 mets fitU]]].
  by exists T; split; rewrite -?mulrA ?met // => t range; rewrite -mulrA fit ?frees //; qlra.
case: (lerP T U) => first.
  by exists T; split; rewrite -?mulrA ?met // => t range; rewrite -mulrA fit ?fitU //; qlra.
by exists U; split; rewrite ?mets ?orbT // => t range; rewrite -mulrA fit ?fitU //; qlra.
Qed.
