(* Certificates of [bipartite]. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Bipartite Require Theorems.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements.
From ExactRound.Bipartite Require Import Statements Connected.
From ExactRound.SchedCap Require Import StatementsGroups Levels.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerWalk CheckerResults CheckerSets.
Import Order.TTheory GRing.Theory Num.Theory.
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

Definition replay_bipartite x X :=
  if has_groups c then replay_sets c (star_sets c (node false) ++ star_sets c (node true) ++ group_sets c) x X
  else replay c (sparse_bipartite x) true X.

Definition divides (multiple : Q) limit := oapp (fun k => whole (of_nat k / multiple)) true limit.

Definition is_bipartite multiple (x : vector) := let G := groups c in
  [&& 1 <= multiple, below (group_count G)
        (fun g => divides multiple (group_minimum G g) && divides multiple (group_capacity G g)),
      below n (fun e => 0 <= x e) & @distinct by_label [seq (node false e, node true e) | e <- iota 0 n]].

Definition check_bipartite multiple r :=
  let X := in_units multiple (rounded r) in
  require is_bipartite multiple (fractional r) else "instance";
  require is_given c r else "fractional";
  require keeps_groups c (fractional r) else "feasible";
  and_then (replay_bipartite (in_units multiple (fractional r)) X) (fun _ =>
  require oapp (fun y => (multiple != 1) && below n (fun e => y e == X e)) true (stated_end r) else "end";
  require stated_cost r == weigh (iota 0 n) (costs c) (rounded r) else "cost";
  require ~~ improved r else "improved";
  conclude r ([:: "edges"; "degrees"]%string ++ group_names c ++
    when (has (fun e => costs c e != 0) (iota 0 n)) (cost_name c))).

(** * Soundness *)

Lemma mem_both_ends side v e : ((side, v) \in both_ends e) = (node side e == v).
Proof. by rewrite !inE; case: side; rewrite !xpair_eqE /= ?orbF eq_sym. Qed.

Lemma edges_of_node x side v : edges_of c (sparse_bipartite x) (side, v) = star n (node side) v.
Proof. by apply: eq_filter => e; apply: mem_both_ends. Qed.

Lemma explore_keeps (P : pred nat) around fuel (seen : table by_number bool) todo : (forall e,
  P e -> all P (around e)) ->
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
have meets side v : perm_eq [seq e <- star n (node side) v | sparse d e != 0] [seq p.1 | p <- d &
  (side, v) \in both_ends p.1].
  rewrite filter_swap -/s (eq_filter (fun p => mem_both_ends side v p.1)) -(filter_map fst (fun e => node side e == v)).
  by apply/perm_filter/uniq_perm; rewrite // filter_uniq ?iota_uniq.
apply/andP; split.
  apply/allP => e /[!sE] /mapP[p dp ->]; have /andP[unit /allP fits] := local p dp; rewrite sparse_entry // unit /=.
  suff ok side : let at_node := star n (node side) (node side p.1) in (size (floating at_node x) == 1%N) ||
      (if [seq e <- at_node | sparse d e != 0] is [:: e; f] then sparse d e != sparse d f else false) by rewrite !ok.
  have := fits (side, node side p.1); rewrite mem_both_ends eqxx (openE S) edges_of_node pnatr_eq1 get_spread.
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

Lemma bipartite_run_sound x X u : replay_bipartite x X = Accepted u ->
  [/\ bipartite_run c node x X, forall e, (e < n)%N -> rounds (x e) (X e),
      forall side v, rounds (degree n node side v x) (degree n node side v X),
      sums_round n (group_sets c) x X & cost_rule c -> cost_of c X <= cost_of c x].
Proof.
rewrite /replay_bipartite /bipartite_run; case: ifPn => [_|/no_groups ->].
  case/(sets_sound (sets := node_sets c (node false) ++ node_sets c (node true) ++ group_sets c)).
    by move=> s; rewrite !mem_cat !star_setsE.
  move=> run ?; rewrite /sums_round !all_cat => /and3P[/stars_round left /stars_round right ?].
  by split=> //; [case|apply: cost_falls run].
move=> /(replay_sound (bipartite_models _))[run /(_ isT) done]; have {}run : walks c (bipartite n node x) X := run.
have ends := walk_rounds (Bipartite.Theorems.bipartite_rounding_exists _ _ _).2 erefl run done.
have [_ [t [Y [rt leaf XY]]]] := ends; split=> //; last exact: cost_falls run.
  by move=> e en; rewrite XY //; apply: always_leaf (Bipartite.Theorems.P1 _ _ _ _ rt e en).1 leaf.
move=> side v; rewrite {2}/degree (same_sum XY (@star_edges _ _ _)).
exact: always_leaf (Bipartite.Theorems.P2 _ _ _ _ rt side v) leaf.
Qed.

Lemma dot_in_units s p multiple y : dot s p (in_units multiple y) = dot s p y / multiple.
Proof. by rewrite /dot !sumE mulr_suml; apply: eq_bigr => e _; rewrite mulrA. Qed.

Theorem bipartite_sound multiple r names :
  check_bipartite multiple r = Accepted names -> true_bipartite c node multiple r names.
Proof.
move=> /required[/and3P[large /belowP divisible _]] /required[/given_sound ?] /required[/keeps_groups_sound grouped].
move=> /both_accepted[u /bipartite_run_sound[? ? ? near_groups cheaper]] /required[ended].
move=> /required[/eqP cost] /required[plain] /conclude_sound listed.
have unit : 0 < multiple^-1 by rewrite invr_gt0 (lt_le_trans ltr01).
split=> //; [|by rewrite cost weighE|by case: improved plain|].
  by split=> // y yE e; move: ended; rewrite yE => /andP[_ /belowP equal] /equal /eqP.
apply: listed; first by rewrite /= !map_cat !map_when.
each_guarantee => //; last by rewrite -(ler_pmul2r unit) -!dot_in_units; apply: cheaper.
move=> g known; have /rounds_close /andP[] := group_rounds near_groups known.
rewrite -!(dot_ones (among _ _)) !dot_in_units !dot_ones => low high.
case/andP: (divisible g known) (grouped g known) => + + /andP[] /=; rewrite /within /= => least most above under.
apply/andP; split.
  case: group_minimum least above => //= k; rewrite of_natE -!(ler_pmul2r unit k%:R).
  by move=> /le_floor next /next /le_trans; apply.
case: group_capacity most under => //= k; rewrite of_natE -!(ler_pmul2r unit _ k%:R).
by move=> /ceil_le next /next; apply: le_trans.
Qed.
End Bipartite.
