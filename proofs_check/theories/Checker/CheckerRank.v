(* Elimination on sparse rows, which shows that they leave no direction free. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Sums.
From ExactRound.Checker Require Import Certificates CheckerTables.
Import GRing.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Notation equation := (seq (nat * Q)).

Definition combined (a : equation) t (pivot : equation) : equation :=
  let entries := add_scaled (@dense by_number a) t pivot in
  [seq (e, get entries e) | e <- @once by_number (map fst (a ++ pivot)) & get entries e != 0].

Definition mentions e (a : equation) := has (fun p => p.1 == e) a && (sparse a e != 0).

(* The first row that has the unknown is the pivot, so a long row is best listed last. *)
Fixpoint full_rank (F : seq nat) (L : seq equation) :=
  if F is e :: rest then
    if [seq a <- L | mentions e a] is pivot :: _ then
      let lead := sparse pivot e in
      full_rank rest [seq if mentions e a then combined a (- (sparse a e / lead)) pivot else a | a <- L & a != [::]]
    else false
  else true.

Lemma combinedE a t pivot e : sparse (combined a t pivot) e = sparse a e + t * sparse pivot e.
Proof.
rewrite sparse_map ?filter_uniq ?(@once_uniq by_number) // mem_filter (@mem_once by_number) get_add_scaled get_dense.
case: eqP => [->|_] //=; case: ifPn => //; rewrite map_cat mem_cat => /norP[/sparse_absent -> /sparse_absent ->].
by rewrite mulr0 addr0.
Qed.

Lemma mentionsE e a : mentions e a = (sparse a e != 0).
Proof.
apply: andb_idl; apply: contraNT => /hasPn none; apply/eqP/sum_eq0 => p /none /negPf.
by move=> ->.
Qed.

Lemma full_rank_sound F L d : full_rank F L -> (forall a, a \in L -> dot F (sparse a) d = 0) ->
  forall e, e \in F -> d e = 0.
Proof.
elim: F L => //= e F IH L; case E : (filter _ L) => [//|pivot others] /IH {}IH solved.
have := mem_head pivot others; rewrite -E mem_filter mentionsE => /andP[lead /solved first].
have shorter a : sparse a e = 0 -> dot (e :: F) (sparse a) d = dot F (sparse a) d.
  by rewrite /dot /= => ->; rewrite mul0r add0r.
have rest : forall f, f \in F -> d f = 0.
  apply: IH => _ /mapP[a /[!mem_filter] /andP[_ /solved zero] ->]; rewrite mentionsE.
  case: eqP => [/shorter <-|_] //=; rewrite -shorter; last by rewrite combinedE mulNr divfK // subrr.
  move: (- _) => t; transitivity (dot (e :: F) (sparse a) d + t * dot (e :: F) (sparse pivot) d).
    by rewrite /dot !sumE mulr_sumr -big_split; apply: eq_bigr => f _; rewrite combinedE mulrDl mulrA.
  by rewrite [dot _ _ _]zero [dot _ _ _]first mulr0 addr0.
move=> f /predU1P[->|/rest //]; move/eqP: first; rewrite /dot /= sum_eq0 => [|g /rest ->]; last exact: mulr0.
by rewrite addr0 mulf_eq0 (negPf lead) => /eqP.
Qed.
