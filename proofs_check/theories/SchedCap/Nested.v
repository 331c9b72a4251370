(* Nested sets with whole sums split the floating edges into blocks with whole sums. A block has two edges or more,
   so it counts as a node does in Lemma 2.4. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Rounding.
From ExactRound.SchedCap Require Import StatementsSchedules StatementsGroups.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma least_exists (T : eqType) (le : rel T) (s : seq T) : transitive le -> {in s &, total le} -> s != [::] ->
  exists2 m, m \in s & all (le m) s.
Proof.
move=> trans tot some; have := sort_sorted_in tot (allss s); have := mem_sort le s.
case: (sort le s) => [|m r] same; first by case: s some same {tot} => // a ? _ /(_ a); rewrite mem_head.
have ms : m \in s by rewrite -same mem_head.
move=> /(order_path_min trans) above; exists m; rewrite // -(eq_all_r same) /= above andbT.
by rewrite -[le m m]orbb tot.
Qed.

Lemma nested_sub F F' sets sets' : {subset F' <= F} -> {subset sets' <= sets} -> nested F sets -> nested F' sets'.
Proof.
move=> fewer some /allrelP nest; apply/allrelP => s t /some ss /some st.
by case/or3P: (nest s t ss st) => /allP rule; apply/or3P; [apply: Or31|apply: Or32|apply: Or33];
  apply/allP => e /fewer /rule.
Qed.

Section Blocks.
Variables (F : seq nat) (sets : seq (seq nat)) (x : vector).
Notation part s := [seq e <- F | e \in s].
Hypotheses (nest : nested F sets) (sums : forall s, s \in sets -> whole (sum (part s) x)).

(* A block is the edges that lie in the same sets. *)
Definition holders e := [seq s : seq nat <- sets | e \in s].
Definition block e := index (holders e) (map holders F).
Definition covered v := nth [::] (map holders F) v != [::].
Notation block_sum e := (sum (fibre F block (block e))).

Lemma block_holders e : e \in F -> nth [::] (map holders F) (block e) = holders e.
Proof. by move=> Fe; rewrite nth_index ?map_f. Qed.
Lemma same_block e f : e \in F -> f \in F -> (block f == block e) = (holders f == holders e).
Proof. by move=> Fe Ff; apply/eqP/eqP => [same|]; [rewrite -!block_holders // same|rewrite /block => ->]. Qed.

Lemma sum_by_blocks s y : s \in sets -> sum (part s) y = \sum_(v <- nodes (part s) block) sum (fibre F block v) y.
Proof.
move=> ss; rewrite (sum_fibres _ block); apply: eq_big_seq => _ /nodesP[e /[!mem_filter] /andP[se Fe] ->].
rewrite /fibre filter_swap; congr sum; apply/all_filterP/allP => f; rewrite mem_filter => /andP[+ Ff].
have : s \in holders e by rewrite mem_filter se.
by rewrite same_block // => + /eqP same; rewrite -same mem_filter => /andP[].
Qed.

(* The least set that holds e is e's block, and blocks that lie in more sets. *)
Lemma block_whole e : e \in F -> holders e != [::] -> whole (block_sum e x).
Proof.
have [k] := ubnP (size sets - size (holders e)); elim: k e => // k IH e deep Fe some.
pose inside (s t : seq nat) := all (fun f => (f \in s) ==> (f \in t)) F.
have [|s t|s + /allP least] := @least_exists _ inside (holders e) _ _ some.
- by move=> t s u /allP st /allP tu; apply/allP => f Ff; apply/implyP => /(implyP (st f Ff)); apply/implyP/tu.
- rewrite !mem_filter => /andP[se ss] /andP[te st]; case/orP: (allrelP nest s t ss st) => // /allP /(_ e Fe).
  by rewrite se te.
rewrite mem_filter => /andP[se ss]; have := sums ss; rewrite sum_by_blocks //.
rewrite (bigD1_seq (block e)) ?undup_uniq //=; last by apply/nodesP; exists e; rewrite // mem_filter se.
set rest := \sum_(_ <- _ | _) _ => total; rewrite -[block_sum e x](addrK rest) wholeB // /rest big_seq_cond.
apply: (big_ind whole) => //; first exact: wholeD.
move=> _ /andP[/nodesP[f /[!mem_filter] /andP[sf Ff] ->]]; rewrite same_block // => other.
have more : subseq (holders e) (holders f).
  rewrite subseq_filter filter_subseq andbT; apply/allP => t /least /allP /(_ f Ff).
  by rewrite sf.
have larger : (size (holders e) < size (holders f))%N by rewrite (ltn_leqif (size_subseq_leqif more)) eq_sym.
have few : (size (holders f) <= size sets)%N by rewrite size_filter count_size.
apply: IH => //; last by rewrite -size_eq0 -lt0n (leq_trans _ larger).
by move: deep larger few; move: (size sets) (size (holders e)) (size (holders f)); clear; lia.
Qed.

Lemma block_large e : (forall f, f \in F -> ~~ whole (x f)) -> e \in F ->
  (covered (block e) < size (fibre F block (block e)))%N.
Proof.
move=> open Fe; have := fibre_nonempty block Fe; rewrite /covered block_holders //.
case: (boolP (holders e != [::])) => // /(block_whole Fe) /whole_sum_floating.
have -> : floating (fibre F block (block e)) x = fibre F block (block e).
  by apply/all_filterP/allP => f /[!mem_fibre] /andP[_ /open].
by case: (size _) => [|[]].
Qed.

Lemma blocks_keep_sets d s : (forall e, e \in F -> covered (block e) -> block_sum e d = 0) ->
  s \in sets -> sum (part s) d = 0.
Proof.
move=> kept ss; rewrite sum_by_blocks // big_seq big1 // => _ /nodesP[e /[!mem_filter] /andP[se Fe] ->].
by rewrite kept // /covered block_holders // -has_filter; apply/hasP; exists s.
Qed.
End Blocks.

(* A nested family gives nodes for [balance]. A direction that keeps their degrees keeps every whole sum. *)
Lemma family_as_nodes n sets x0 x : follows (iota 0 n) x0 x -> nested (floating (iota 0 n) x0) sets ->
  let F := floating (iota 0 n) x in exists (a : nat -> nat) (u : pred nat),
    (forall e, e \in F -> 2 * 0 + u (a e) < size (fibre F a (a e)))%N /\
    forall d, supported F d -> (forall e, e \in F -> u (a e) -> sum (fibre F a (a e)) d = 0) ->
    forall s, s \in sets -> whole (sum (among n s) x) -> sum (among n s) d = 0.
Proof.
move=> ox nest F; pose full := [seq s <- sets | whole (sum (among n s) x)].
have part s : [seq e <- F | e \in s] = floating (among n s) x by apply: filter_swap.
exists (block F full), (covered F full); split=> [e Fe|d off kept s ss ws].
  apply: (@block_large _ _ x) Fe => [|s|f]; last by rewrite mem_floating => /andP[].
    by apply: nested_sub nest; rewrite /F ?(floating_follows ox); apply/mem_subseq/filter_subseq.
  rewrite mem_filter part => /andP[+ _]; have [k wk /(_ x (@follows_refl _ _)) ->] := fixed_part (among n s) x.
  by move/wholeB/(_ wk); rewrite (addrC k) addrK.
rewrite -(@blocks_keep_sets F full d s) ?mem_filter ?ws // part [RHS]sum_filter // => e _ /negPf we.
by rewrite off // mem_floating we.
Qed.

Lemma among_edges n s : {subset among n s <= iota 0 n}. Proof. exact/mem_subseq/filter_subseq. Qed.

Section Sets.
Variables (n : nat) (sets : seq (seq nat)) (x : vector).
Notation W := (in_sets n sets x).

Lemma sets_graph : on_graph W.
Proof.
split=> // k e; rewrite /= mem_filter => /andP[inside _]; apply/In_mem; rewrite mem_iota /= ltnNge.
by apply: contraL inside => /(nth_default [::]) ->.
Qed.

Lemma sets_feasible : feasible W (first_bounds W) x.
Proof. by apply/feasibleP; split=> [e|r] _; rewrite /value /= ?dot_ones; apply: close_refl. Qed.

Lemma member_listed k e : e \in among n (nth [::] sets k) -> nth [::] sets k \in sets.
Proof. by move/(listed sets_graph)/In_mem; rewrite mem_iota; apply: mem_nth. Qed.
End Sets.

Lemma always_all (T : eqType) (s : seq T) x t (P : T -> vector -> bool) :
  (forall a, a \in s -> always x t (P a)) -> always x t (fun X => all (P^~ X) s).
Proof. by move=> each; apply/all_In => o leaf; apply/allP => a /each /all_In; apply. Qed.
Lemma always_and x t (P R : vector -> bool) : always x t P -> always x t R -> always x t (fun X => P X && R X).
Proof. by move=> /all_In p /all_In r; apply/all_In => o leaf; rewrite p ?r. Qed.

Lemma two_nested_families_proof : two_nested_families.
Proof.
move=> n first second x0 F0 nest1 nest2 W; have G := sets_graph n (first ++ second) x0.
have goes : never_sticks W.
  apply: (never_sticks_by G) => b x rx some; have ox := reachable_follows G rx.
  have -> : b = first_bounds W by elim: rx.
  have [a [ua [fa keep1]]] := family_as_nodes ox nest1; have [c [uc [fc keep2]]] := family_as_nodes ox nest2.
  have [d dir kept] := balance (filter_uniq _ (iota_uniq 0 n)) some (fun=> takes_none _) (fun=> takes_none _) fa fc.
  exists d; split=> // k e _ /(member_listed x0); rewrite mem_cat /value /= !dot_ones => + /near_integral.
  by case/orP; [apply: keep1 dir.1 _ _|apply: keep2 dir.1 _ _] => f /kept[[_ ?] [_ ?]].
split=> //; split=> [|t rt]; first exact: (has_rounding_by G _ goes (sets_feasible _ _ _)).1.
apply: always_and (edges_round G rt) _; apply: always_all => _ /(nthP [::])[k _ <-].
by apply: (@row_rounds _ G t k) => // [y|]; [apply: dot_ones|apply: among_edges].
Qed.
