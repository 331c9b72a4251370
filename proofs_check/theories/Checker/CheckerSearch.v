(* The start of [outliers]: the leaves of its search cover every schedule, and each rules out a smaller T. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerResults CheckerLP CheckerFair.
From ExactRound.Checker Require Import CertificatesOutliers.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(* A branch lists its guesses from the last to the first. *)
Notation branch := (seq (nat * bool)).

(* Adds a branch to those that are closed. Two branches that differ only in their last value close their parent. *)
Fixpoint close_branch (closed : seq branch) (path : branch) :=
  match closed, path with
  | sibling :: older, (e, true) :: parent =>
      if sibling == (e, false) :: parent then close_branch older parent else path :: closed
  | _, _ => path :: closed
  end.

Definition guessed (path : branch) e : option Q :=
  if [seq g <- path | g.1 == e] is g :: _ then Some g.2%:R else None.

Section Search.
Variables (c : certificate) (S : shop) (P : promises).
Notation n := (edge_count c).

(* With no T, the leaf must have no point at all. *)
Definition rules_out (T : option Q) l := let p := leaf_proof l in
  [&& all (fun g => g.1 < n)%N (guesses l),
      valid_with_guesses c S P (guessed (rev (guesses l))) (fun e => oapp (fun T => time_of S e < T) true T) p
    & refutes p || oapp (fun T => T <= dual_value p) false T].

Definition is_search T :=
  if search_leaves c is Some leaves then
    all (rules_out T) leaves && (foldl close_branch [::] [seq rev (guesses l) | l <- leaves] == [:: [::]])
  else false.

Definition is_searched_start r :=
  if given c then keeps_promises c S P None (fractional r) && ~~ search_leaves c
  else if bound r is Some T then
    [&& 0 <= T, keeps_promises c S P (Some T) (fractional r),
        if T == 0 then ~~ search_leaves c else is_search (Some T) & ~~ lp_value r]
  else false.

Definition check_no_schedule : checked (seq text) :=
  require ~~ given c && is_search None else "lp"; require nilp (steps c) else "complete"; Accepted [::].

(** * Soundness *)

Definition agrees (y : vector) (path : branch) := all (fun g => (y g.1 == 1) == g.2) path.

Lemma close_covers y closed path : has (agrees y) (close_branch closed path) -> has (agrees y) (path :: closed).
Proof.
elim: closed path => [|sibling older IH] [|[e []] parent] //=; case: eqP => // -> /IH /=.
by case: (y e == 1); case: (agrees y parent).
Qed.

Lemma leaves_cover y paths closed :
  has (agrees y) (foldl close_branch closed paths) -> has (agrees y) (paths ++ closed).
Proof.
elim: paths closed => //= path paths IH closed /IH; rewrite !has_cat => /orP[->|/close_covers /orP[->|]] //.
  by rewrite orbT.
by rewrite -/(has _ _) => ->; rewrite !orbT.
Qed.

Lemma search_sound T T' y : is_search T -> schedule_within c S P T' y -> oapp (fun T => T <= T') false T.
Proof.
rewrite /is_search; case: search_leaves => // leaves /andP[/all_In each /eqP covered] [ok wy].
have := @leaves_cover y [seq rev (guesses l) | l <- leaves] [::]; rewrite covered cats0 has_map => /(_ isT).
case/List.existsb_exists => l [/each /and3P[_ valid high] /allP same]; apply/negPn/negP => shorter.
have [_ [boxed _ _ _ _]] := ok; have [e v en|e /boxed[_ fits] /fits|/negPf no low] := guessed_bound valid ok.
- rewrite /guessed; case E : (filter _ _) => [//|g others] [<-].
  have := mem_head g others; rewrite -E mem_filter => /andP[/eqP ge /same /eqP <-]; rewrite ge.
  case: eqVneq => //=; move: (boxed e en).1 (whole_gap whole0 (wy e en)); clear; qlra.
- by case: (T) shorter => //= U; rewrite -ltNge => less /le_lt_trans; apply.
by move: high; rewrite no; case: (T) shorter => //= U /negP + /le_trans /(_ low).
Qed.

Lemma searched_start_sound r : ~~ given c || is_given c r -> is_searched_start r ->
  true_search c S P r /\ exists limit, is_fair c S P limit (fractional r).
Proof.
rewrite /is_searched_start /true_search; case: ifP => [_ /given_sound ? /andP[/promises_kept ? _]|_ _].
  by split=> //; exists None.
case: bound => // T /and4P[? /promises_kept ? least]; case: lp_value => // _; split; last by exists (Some T).
exists T; split=> // T' y; case: eqP least => [-> _ [[]] //|_]; exact: search_sound.
Qed.

Lemma no_schedule_sound names : check_no_schedule = Accepted names -> forall T y, ~ schedule_within c S P T y.
Proof. by move=> /required[/andP[_ none]] _ T y /(search_sound none). Qed.
End Search.
