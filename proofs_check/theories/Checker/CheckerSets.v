(* Rows that keep the sum of a set of edges between its floor and its ceiling: alone, or added to another walk. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements Rounding.
From ExactRound.SchedCap Require Import StatementsGroups Nested.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerWalk CheckerResults.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(* For each edge, the places in the list of the sets that hold it. *)
Definition holders (sets : seq (seq nat)) : nat -> seq nat :=
  let filed := @spread by_number _ snd (zip (iota 0 (size sets)) sets) in fun e => map fst (get filed e).

Lemma mem_holders sets e k : (k \in holders sets e) = (e \in nth [::] sets k).
Proof.
rewrite /holders get_spread -{2}(mkseq_nth [::] sets) -{1}(map_id (iota 0 _)) zip_map filter_map -map_comp map_id.
by rewrite mem_filter mem_below /= andb_idr // ltnNge; apply: contraL => /(nth_default [::]) ->.
Qed.

Lemma holder_listed sets e k : k \in holders sets e -> k \in iota 0 (size sets).
Proof. by rewrite mem_holders mem_below ltnNge; apply: contraL => /(nth_default [::]) ->. Qed.
Global Opaque holders.

Section Sets.
Variable c : certificate.
Notation n := (edge_count c).
Notation G := (groups c).

Definition sparse_sets sets x :=
  @SparseWalk by_number (iota 0 (size sets)) (holders sets) (fun _ _ => 1) x (fun e => near (x e)) (fun=> near)
    (fun _ _ => None) (fun=> [::]) (fun _ _ => true).
Definition replay_sets sets x := replay c (sparse_sets sets x) true.

Definition star_sets node := let of_node :=
  stars n node in [seq get of_node v | v <- @once by_number (map node (iota 0 n))].

Definition is_grouping := below (group_count G) (fun g =>
  [&& all (fun e => e < n)%N (group_edges G g), @distinct by_number (group_edges G g) &
      oapp (fun most => odflt 0 (group_minimum G g) <= most)%N true (group_capacity G g)]).

Definition keeps_groups (y : vector) := below (group_count G) (fun g =>
  within (from_to (group_minimum G g) (group_capacity G g))
    (total (@once by_number [seq e <- group_edges G g | e < n]%N) y)).

Definition group_names :=
  when (has_groups c) [:: "groups"%string] ++ when (has_group_limits c) [:: "group-limits"%string].

Lemma keeps_groups_sound y : keeps_groups y -> within_groups c y.
Proof.
move=> /belowP kept g /kept; rewrite from_toE totalE !sumE (perm_big (among n (group_edges G g))) //.
by apply: uniq_perm => [||e]; rewrite ?(@once_uniq by_number) ?filter_uniq
  ?iota_uniq // (@mem_once by_number) !mem_filter mem_below andbC.
Qed.

Lemma no_groups : ~~ has_groups c -> group_sets c = [::]. Proof. by rewrite negbK /group_sets => /eqP ->. Qed.

Lemma group_rounds x X g : sums_round n (group_sets c) x X -> (g < group_count G)%N ->
  rounds (sum (among n (group_edges G g)) x) (sum (among n (group_edges G g)) X).
Proof. by rewrite /sums_round all_map => /belowP; apply. Qed.

Lemma star_setsE node : star_sets node =i node_sets c node.
Proof. by move=> s; rewrite /star_sets (eq_map (get_stars n node)) (eq_mem_map _ (mem_once _)) -map_comp. Qed.

Lemma among_filter P : among n (filter P (iota 0 n)) = filter P (iota 0 n).
Proof. by apply: eq_in_filter => e listed; rewrite mem_filter listed andbT. Qed.

Lemma stars_round node x X :
  sums_round n (node_sets c node) x X -> forall v, rounds (sum (star n node v) x) (sum (star n node v) X).
Proof.
rewrite /sums_round all_map => /allP each v; have [-> //|] := eqVneq (star n node v) [::].
by rewrite -has_filter => /hasP[e /each + /eqP <-]; rewrite /= among_filter.
Qed.

Lemma edges_of_set sets x k : edges_of c (sparse_sets sets x) k = among n (nth [::] sets k).
Proof. by apply: eq_filter => e; apply: mem_holders. Qed.

Lemma sets_models sets x : let W := in_sets n sets x in
  models c (sparse_sets sets x) (rows W) (members W) (first_bounds W) (rules W) (shape W).
Proof. by split=> // [e k _ /holder_listed|k _|k]; rewrite // edges_of_set //= dot_ones. Qed.

(* The order of the sets, and their repeats, make no difference. *)
Lemma walks_in_sets ours sets x X : ours =i sets -> walks c (in_sets n ours x) X -> walks c (in_sets n sets x) X.
Proof.
move=> same_sets [_ legal ? ?]; split=> //; first exact: sets_feasible.
have alike y d : gauges (in_sets n ours x) (first_bounds _) y d =i gauges (in_sets n sets x) (first_bounds _) y d.
  pose gauge s := (near (sum (among n s) x), dot (among n s) (fun=> 1) y, dot (among n s) (fun=> 1) d).
  move=> v; rewrite !mem_cat; congr orb; have := eq_mem_map gauge same_sets v.
  by rewrite -{1}(mkseq_nth [::] ours) -{1}(mkseq_nth [::] sets) -!map_comp.
rewrite ![origin _]/= in legal *; elim: (steps c) {3 6}x legal => // s path IH y /andP[mv /IH rest].
apply/andP; split=> //; move: mv; rewrite /legal_move /longest.
by rewrite !(eq_all_r (alike _ _)) !(eq_has_r (alike _ _)).
Qed.

Lemma sets_sound ours sets x X u : replay_sets ours x X = Accepted u -> ours =i sets ->
  [/\ walks c (in_sets n sets x) X, forall e, (e < n)%N -> rounds (x e) (X e) & sums_round n sets x X].
Proof.
move=> /(replay_sound (sets_models _ _))[+ /(_ isT) done] /walks_in_sets next => /next run.
have graph := sets_graph n sets x; split=> //; first exact: (edges_end_near graph erefl run done).
apply/(all_nthP [::]) => k _; apply: (row_ends_near graph run done (r := k)) => // [y|]; first exact: dot_ones.
exact: among_edges.
Qed.

(** * Sets beside another walk. Their labels are (4, k). *)

Section Beside.
Variables (K : index) (F : sparse_walk K) (sets : seq (seq nat)).
Hypothesis kinds : forall r : K, (key r).1 != 4%N.

Definition either_label (r : K + nat) : label := match r with inl r => key r | inr k => (4%N, k) end.
Lemma either_label_inj : injective either_label.
Proof.
move=> [r|j] [q|k] /=; [by move/key_inj ->| | |by case=> ->].
  by move=> same; move: (kinds r); rewrite same.
by move=> same; move: (kinds q); rewrite -same.
Qed.
Definition by_either := Index either_label_inj.

Definition left_of A (t : table by_either A) := blank (fun r : K => get t (inl r)).
Definition left_part (st : state by_either) :=
  State (point st) (left_of (level st)) (left_of (open st)) (left_of (limits st)) unmarked [::].
Definition lefts (s : seq (K + nat)) := pmap (fun r => if r is inl r then Some r else None) s.

Definition beside := let sets_at := holders sets in
  @SparseWalk by_either (map inl (row_list F) ++ map inr (iota 0 (size sets)))
    (fun e => map inl (rows_at F e) ++ map inr (sets_at e))
      (fun r => match r with inl r => entry F r | inr _ => fun=> 1 end)
    (start F) (range F) (fun r => if r is inl r then start_bounds F r else near)
    (fun st r => if r is inl r then rule F (left_part st) r else None) (fun T => map inl (wake F (lefts T)))
      (fun _ _ => true).

Let inl_inj : injective (@inl K nat). Proof. by move=> ? ? []. Qed.
Let inr_inj : injective (@inr K nat). Proof. by move=> ? ? []. Qed.

Lemma mem_either (s : seq K) (t : seq nat) r :
  (r \in map inl s ++ map inr t) = match r with inl r => r \in s | inr k => k \in t end.
Proof.
rewrite mem_cat; case: r => r; [rewrite (mem_map inl_inj)|rewrite (mem_map inr_inj) orbC].
all: by case: mapP => [[]|]; rewrite ?orbF.
Qed.
Lemma mem_lefts s r : (r \in lefts s) = (inl r \in s).
Proof. by elim: s => // -[q|k] s IH; rewrite /= !inE IH. Qed.

Lemma edges_of_either r :
  edges_of c beside r = match r with inl r => edges_of c F r | inr k => among n (nth [::] sets k) end.
Proof. by case: r => r; apply: eq_filter => e; rewrite /= mem_either ?mem_holders. Qed.

Lemma beside_models rs ms b0 next form : models c F rs ms b0 next form ->
  let set k := among n (nth [::] sets k) in
  models c beside (map inl rs ++ map inr (iota 0 (size sets)))
    (fun r => match r with inl r => ms r | inr k => set k end)
    (fun r => match r with inl r => b0 r | inr k => near (sum (set k) (start F)) end)
    (fun y b r => match r with inl r => next y (fun r => b (inl r)) r | inr k => b (inr k) end) (fun _ _ => true).
Proof.
move=> M; split=> //.
- by move=> r; rewrite !mem_either; case: r => // r; apply: (same_rows M).
- by move=> e r en; rewrite !mem_either; case: r => r; [apply: (rows_listed M)|apply: holder_listed].
- by move=> r; rewrite mem_either edges_of_either; case: r => // r /(same_members M).
- by move=> r; rewrite edges_of_either; case: r => r /=; rewrite ?(same_start M) ?dot_ones.
- move=> st b x [r|//] [pointE levelE openE limitsE]; apply: (same_rules M (b := fun r => b (inl r))).
  by split=> // q; rewrite get_blank ?levelE ?openE ?edges_of_either.
- by move=> b x [r|//]; apply: (rules_within M (b := fun r => b (inl r))).
- move=> T [r|//] TE; rewrite (mem_map inl_inj); apply: (idle_at_first M) => q.
  by rewrite mem_lefts TE mem_either.
move=> T b x y [r|//]; rewrite (mem_map inl_inj) => /(idle_if_untouched M) idle still; apply: idle => q.
by rewrite mem_lefts => /still; rewrite edges_of_either.
Qed.
End Beside.
End Sets.
