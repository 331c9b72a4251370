(* Certificates of [bipartite]. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound Require Import Rationals Statements Arithmetic Floors Sums Connected.
From ExactRound Require Theorems.
From ExactRound Require Import Certificates CheckerTables CheckerWalk CheckerResults.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma side_inj : injective (fun r : bool * nat => (nat_of_bool r.1, r.2)).
Proof. by move=> [[] u] [[] v] //= [->]. Qed.
Definition by_node := Index side_inj.

Section Bipartite.
Variables (c : certificate) (node : bool -> nat -> nat).
Notation n := (edge_count c).

Definition both_ends e : seq by_node := [:: (false, node false e); (true, node true e)].

(* Marks the edges that can be reached from [todo]. *)
Fixpoint explore (around : nat -> seq nat) fuel (seen : table by_number bool) todo :=
  if fuel is fuel.+1 then
    if todo is e :: todo then
      if get seen e then explore around fuel seen todo else explore around fuel (put seen e true) (around e ++ todo)
    else seen
  else seen.

Definition is_trail (st : state by_node) (d : seq (nat * Q)) :=
  let meeting := spread (fun p => both_ends p.1) d in
  let fits r := (if get meeting r is [:: p; q] then p.2 != q.2 else false) || (get (open st) r == 1) in
  let around e := flatten [seq map fst (get meeting r) | r <- both_ends e] in
  let edges := map fst d in
  all (fun p => ((p.2 == 1) || (p.2 == -1)) && all fits (both_ends p.1)) d &&
  all (get (explore around (5 * size d) unmarked (take 1 edges))) edges.

Definition sparse_bipartite x :=
  SparseWalk [seq (side, node side e) : by_node | side <- [:: false; true], e <- iota 0 n] both_ends (fun _ _ => 1) x
    (fun e => near (x e)) (fun=> near) (fun _ _ => None) (fun=> [::]) is_trail.

Definition check_bipartite r :=
  let x := fractional r in
  require below n (fun e => 0 <= x e) && @distinct by_label [seq (node false e, node true e) | e <- iota 0 n] else "instance";
  require is_given c r else "fractional";
  and_then (replay c (sparse_bipartite x) true (rounded r)) (fun _ =>
  require stated_cost r == weigh (iota 0 n) (costs c) (rounded r) else "cost";
  require ~~ improved r else "improved";
  conclude r ([:: "edges"; "degrees"]%string ++ when (has (fun e => costs c e != 0) (iota 0 n)) (cost_name c))).

(** * Soundness *)

Lemma mem_both_ends side v e : ((side, v) \in both_ends e) = (node side e == v).
Proof. by rewrite !inE; case: side; rewrite !xpair_eqE /= ?orbF eq_sym. Qed.

Lemma edges_of_node x side v : edges_of c (sparse_bipartite x) (side, v) = star n (node side) v.
Proof. by apply: eq_filter => e; apply: mem_both_ends. Qed.

Lemma explore_keeps (P : pred nat) around fuel (seen : table by_number bool) todo : (forall e, P e -> all P (around e)) ->
  all P todo -> (forall e, get seen e -> P e) -> forall e, get (explore around fuel seen todo) e -> P e.
Proof.
move=> closed; elim: fuel seen todo => // fuel IH seen [|e todo] //= /andP[Pe rest] old.
case: ifP => _; apply: IH => //; first by rewrite all_cat closed.
by move=> f; rewrite get_put; case: eqP => [->|_ /old].
Qed.

Lemma trail_sound x0 st b x d : shows c (sparse_bipartite x0) st b x -> is_direction c d -> is_trail st d ->
  cycle_or_maximal_path n node x (sparse d).
Proof.
move=> S /directionP[_ ud each] /andP[/allP local /allP reached]; rewrite /cycle_or_maximal_path.
set s := [seq e <- iota 0 n | _]; have sE : s =i map fst d.
  move=> e; rewrite mem_filter mem_below; have [/mapP[p dp ->]|/sparse_absent -> //] := boolP (e \in map fst d).
  by rewrite sparse_entry //; case: (each p dp) => -> ->.
have meets side v : perm_eq [seq e <- star n (node side) v | sparse d e != 0] [seq p.1 | p <- d & (side, v) \in both_ends p.1].
  rewrite filter_swap -/s (eq_filter (fun p => mem_both_ends side v p.1)) -(filter_map fst (fun e => node side e == v)).
  by apply/perm_filter/uniq_perm; rewrite // filter_uniq ?iota_uniq.
apply/andP; split.
  apply/allP => e /[!sE] /mapP[p dp ->]; have /andP[unit /allP fits] := local p dp; rewrite sparse_entry // unit /=.
  suff ok side : let at_node := star n (node side) (node side p.1) in (size (floating at_node x) == 1%N) ||
      (if [seq e <- at_node | sparse d e != 0] is [:: e; f] then sparse d e != sparse d f else false) by rewrite !ok.
  have := fits (side, node side p.1); rewrite mem_both_ends eqxx (openE S) edges_of_node Num.Theory.pnatr_eq1 get_spread.
  move=> /(_ isT) /orP[|/= -> //] passes /=; apply/orP; right; move: (meets side (node side p.1)) passes.
  have : all (mem d) [seq q <- d | (side, node side p.1) \in both_ends q.1] by apply/allP => q /[!mem_filter] /andP[].
  case: [seq q <- d | _] => [|q [|q' []]] // /and3P[dq dq' _] same.
  rewrite -(sparse_entry ud dq) -(sparse_entry ud dq'); move: (perm_size same) (perm_mem same).
  case: [seq e <- _ | _] => [|f [|g []]] // _ mem; move: (mem q.1) (mem q'.1); rewrite !inE !eqxx orbT.
  by do 2!case/orP => /eqP ->; rewrite ?eqxx // eq_sym.
have [//|[P [cut /hasP[e se Pe] /allPn[f sf notPf]]]] := connected_or_cut node s.
pose like g := (g \in s) && (P g == P (head 0%N (map fst d))).
suff alike g : g \in s -> like g.
  by move: (alike e se) (alike f sf) notPf => /andP[_ /eqP first] /andP[_ /eqP ->]; rewrite -first Pe.
rewrite {1}sE => /reached; apply: explore_keeps => [h /andP[sh /eqP Ph]||h]; last by rewrite get_blank.
  apply/allP => k /flatten_mapP[[side v] /[!mem_both_ends] /eqP <-] /mapP[q + ->].
  rewrite get_spread mem_filter mem_both_ends => /andP[/eqP /adjacent_at touch dq].
  by have sq : q.1 \in s; [rewrite sE map_f|rewrite /like sq (cut _ _ sq sh touch) Ph eqxx].
by rewrite /like; case: (map fst d) sE => //= h t ->; rewrite take0 mem_head eqxx.
Qed.

Lemma bipartite_models x : let W := bipartite n node x in
  models c (sparse_bipartite x) (rows W) (members W) (first_bounds W) (rules W) (shape W).
Proof.
split=> //; last exact: trail_sound.
- move=> e [side v] en /[!mem_both_ends] /eqP <-.
  by apply: (allpairs_f (fun side e => (side, node side e))); [case: side|rewrite mem_below].
- by case=> side v _; rewrite edges_of_node.
by case=> side v; rewrite edges_of_node /= dot_ones.
Qed.

Theorem bipartite_sound r names : check_bipartite r = Accepted names -> true_bipartite c node r names.
Proof.
move=> /required[_] /required[/given_sound ?] /both_accepted[u /(replay_sound (bipartite_models _))[run /(_ isT) done]].
move=> /required[/eqP cost] /required[plain] /conclude_sound listed.
have {}run : walks c (bipartite n node (fractional r)) (rounded r) := run.
have ends := walk_rounds (Theorems.bipartite_rounding_exists _ _ _).2 erefl run done.
split=> //; [by rewrite cost weighE|by case: improved plain|].
apply: listed; first by rewrite /= !map_when.
have [_ [t [Y [rt leaf XY]]]] := ends; each_guarantee; last exact: cost_falls run _.
  by move=> e en; rewrite XY //; apply: always_leaf (Theorems.P1 _ _ _ _ rt e en).1 leaf.
move=> side v; rewrite {2}/degree (same_sum XY (@star_edges _ _ _)).
exact: always_leaf (Theorems.P2 _ _ _ _ rt side v) leaf.
Qed.
End Bipartite.
