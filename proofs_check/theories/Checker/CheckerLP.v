(* The LP's proof: weak duality on sparse columns, and then the LPs of [matching] and [schedule]. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require StatementsDuality Duality.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements.
From ExactRound.SchedCap Require Import Statements StatementsGroups.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerSets.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Notation least_term := StatementsDuality.least_term.

Lemma column_inj : injective (fun k : option nat => if k is Some e then (0, e) else (1, 0))%N.
Proof. by move=> [e|] [f|] // [->]. Qed.
Definition by_column := Index column_inj.

Lemma sparse_swap (s t : seq (label * Q)) :
  sum s (fun p => p.2 * sparse t p.1) = sum t (fun q => q.2 * sparse s q.1).
Proof.
rewrite /sparse !sumE; under eq_bigr do rewrite sumE mulr_sumr.
rewrite exchange_big; apply: eq_bigr => q _; rewrite sumE mulr_sumr; apply: eq_bigr => p _.
by rewrite eq_sym; case: ifP => _; rewrite ?mulr0 // mulrC.
Qed.

Section Duals.
Variables (sides : label -> bounds) (columns : seq (option nat)).
Variables (entries : option nat -> seq (label * Q)) (limits : option nat -> bounds) (cost : option nat -> Q).

Definition valid_proof p :=
  let dual := @dense by_label (duals p) in let reduced := @dense by_column (reduced_costs p) in
  let terms := [seq least_term q.2 (sides q.1) | q <- duals p] ++
    [seq least_term (get reduced k) (limits k) | k <- columns] in
  [&& all (fun q => sides q.1 != dropped) (duals p) && all (get (@marks by_column columns)) (map fst (reduced_costs p)),
      all (fun k => sum (entries k) (fun q => q.2 * get dual q.1) + get reduced k == if refutes p then 0
        else cost k) columns,
      all isSome terms, sum terms (odflt 0) == dual_value p & refutes p ==> (0 < dual_value p)].

Lemma valid_proof_sound p (v : option nat -> Q) : valid_proof p ->
  (forall r, within (sides r) (sum columns (fun k => sparse (entries k) r * v k))) ->
  (forall k, k \in columns -> within (limits k) (v k)) ->
  ~~ refutes p /\ dual_value p <= sum columns (fun k => cost k * v k).
Proof.
case/and5P => _ /allP reduced; rewrite all_cat => /andP[row_terms column_terms] /eqP valueE positive inside /allP boxed.
suff : dual_value p <= sum columns (fun k => (if refutes p then 0 else cost k) * v k).
  case: (refutes p) positive => //= /lt_geF above; rewrite sum_eq0 ?above // => k _; exact: mul0r.
have rows_le := Duality.least_terms_le row_terms (introT allP (fun q _ => inside q.1)).
rewrite -valueE sumE big_cat -!sumE; apply: le_trans (ler_add rows_le (Duality.least_terms_le column_terms boxed)) _.
rewrite le_eqVlt !sumE; apply/orP; left; apply/eqP; under eq_bigr do rewrite sumE mulr_sumr.
rewrite exchange_big -big_split; apply: eq_big_seq => k /reduced /eqP <- /=; rewrite mulrDl; congr (_ + _).
under eq_bigr do rewrite mulrA.
by rewrite -mulr_suml -sumE sparse_swap; congr (_ * _); apply: eq_sum => q _; rewrite get_dense.
Qed.
End Duals.

Section Shop.
Variables (c : certificate) (S : shop).
Notation n := (edge_count c).
Notation G := (groups c).

Definition is_admissible (exact : bool) (limit : nat -> option Q) (y : vector) :=
  let of_machine := stars n (machine_of S) in let of_job := stars n (job_of S) in
  [&& below n (fun e => (min_x S e <= y e <= max_x S e) &&
        ((y e == 0) || at_most (limit (machine_of S e)) (time_of S e))),
      below (jobs S) (fun j => let need := Some (requirement_of S j) in
        within (from_to need (if exact then need else None)) (total (get of_job j) y)),
      below (machines S) (fun i => within (from_to (minimum_of S i) (capacity_of S i)) (total (get of_machine i) y) &&
                                   at_most (limit i) (weigh (get of_machine i) (time_of S) y))
    & at_most (budget S) (weigh (iota 0 n) (costs c) y) && keeps_groups c y].

Lemma admissible_sound exact limit y : is_admissible exact limit y -> admissible c S exact limit y.
Proof.
case/and4P => /belowP edges /belowP js /belowP ms /andP[+ /keeps_groups_sound]; rewrite weighE; split=> //.
- by move=> e /edges /andP[-> fits]; split=> // /negPf used; rewrite used in fits.
- by move=> j /js; cbv zeta; rewrite from_toE totalE get_stars.
by move=> i /ms /andP; rewrite from_toE totalE weighE get_stars.
Qed.

Lemma dot_at_node node k (w f y : vector) : (forall e, f e = if node e == k then w e else 0) ->
  dot (iota 0 n) f y = dot (star n node k) w y.
Proof.
move=> fE; rewrite /dot !sumE big_filter [RHS]big_mkcond.
by apply: eq_bigr => e _; rewrite fE; case: ifP; rewrite ?mul0r.
Qed.

(* The LP on the allowed edges. It minimises T if [timed], and otherwise the cost.
   Its rows are (0, job) for assign, (1, machine) for load, (2, machine) for capacity, (3, 0) for the budget,
   and (4, group). *)
Section Program.
Variables (timed : bool) (allowed : pred nat).

Definition shop_sides (r : label) : bounds :=
  let (kind, v) := r in
  match kind with
  | 0 => if v < jobs S then from_to (Some (requirement_of S v)) (Some (requirement_of S v)) else dropped
  | 1 => if v < machines S then (None, if timed then Some 0%R else limit_of S v) else dropped
  | 2 => if v < machines S then from_to (minimum_of S v) (capacity_of S v) else dropped
  | 3 => if v == 0 then (None, budget S) else dropped
  | _ => if (kind == 4) && (v < group_count G) then from_to (group_minimum G v) (group_capacity G v) else dropped
  end%N.
Definition shop_columns := map Some (filter allowed (iota 0 n)) ++ when timed [:: None].
Let groups_at := @spread by_number _ (group_edges G) (iota 0 (group_count G)).
Definition shop_entries (groups_of : table by_number (seq nat)) k : seq (label * Q) :=
  if k is Some e then
    [:: (0%N, job_of S e, 1), (1%N, machine_of S e, time_of S e), (2%N, machine_of S e, 1), (3%N, 0%N, costs c e)
      & [seq (4%N, g, 1) | g <- get groups_of e]]
  else [seq (1%N, i, -1) | i <- iota 0 (machines S)].
Definition shop_limits k : bounds := if k is Some e then (Some (min_x S e), Some (max_x S e)) else (Some 0, None).
Definition shop_cost k := if k is Some e then if timed then 0 else costs c e else 1.
Definition valid_for_shop := valid_proof shop_sides shop_columns (shop_entries groups_at) shop_limits shop_cost.

Lemma sum_columns y T f : (forall e, (e < n)%N -> y e != 0 -> allowed e) ->
  sum shop_columns (fun k => f k * oapp y T k) = dot (iota 0 n) (f \o Some) y + if timed then f None * T else 0.
Proof.
move=> used; rewrite sumE big_cat big_map -!sumE sum_filter; first by case: (timed); rewrite /= ?addr0.
by move=> e /[!mem_below] /used /contraNeq zero /zero /= ->; rewrite mulr0.
Qed.

Lemma shop_bound p T y : valid_for_shop p -> 0 <= T ->
  admissible c S true (if timed then fun=> Some T else limit_of S) y ->
    (forall e, (e < n)%N -> y e != 0 -> allowed e) ->
  ~~ refutes p /\ dual_value p <= if timed then T else cost_of c y.
Proof.
move=> valid T0 [edges js ms [money grouped]] used; pose v := oapp y T.
have parts f := @sum_columns y T f used; have at_node node k w f := @dot_at_node node k w f y.
have no_T kind k : kind != 1%N -> sparse (shop_entries groups_at None) (kind, k) = 0.
  by move=> other; apply: sum_eq0 => _ /mapP[i _ ->]; rewrite /= xpair_eqE eq_sym (negPf other).
have in_group s kind k : sum [seq (4%N, g, 1) | g <- s] (fun p : label * Q => if p.1 == (kind, k) then p.2 else 0) =
    if kind == 4%N then sparse [seq (g, 1) | g <- s] k else 0.
  by rewrite /sparse !sumE !big_map; case: eqP => [->|/eqP/negPf other] //; apply: big1 => g _;
    rewrite xpair_eqE eq_sym other.
have [||->] := valid_proof_sound (v := v) valid; last first.
- rewrite parts /shop_cost; case: (timed); rewrite ?addr0 // mul1r /dot sum_eq0 ?add0r // => e _; exact: mul0r.
- move=> k; rewrite mem_cat => /orP[/mapP[e /[!mem_filter] /andP[_ /[!mem_below] /edges[? _]] ->] //|].
  by case: (timed) => // /[!inE] /eqP ->; rewrite /within /= T0.
move=> [kind k]; rewrite parts; case: kind => [|[|[|[|kind]]]]; rewrite /shop_sides; case: ifP => // known.
- rewrite no_T // mul0r if_same addr0 from_toE (at_node (job_of S) k (fun=> 1)) ?dot_ones; first exact: js.
  by move=> e; rewrite /sparse /= in_group /= !addr0.
- rewrite (at_node (machine_of S) k (time_of S)); last by move=> e; rewrite /sparse /= in_group /= !addr0 add0r.
  have -> : sparse (shop_entries groups_at None) (1%N, k) = -1.
    rewrite (@sparse_entry _ _ (1%N, k, -1)) //; last by apply: map_f; rewrite mem_below.
    by rewrite -map_comp map_inj_uniq ?iota_uniq // => ? ? [].
  by case: (ms k known) => _; case: (timed); rewrite ?addr0 // /at_most /within /= mulN1r subr_le0.
- rewrite no_T // mul0r if_same addr0 from_toE (at_node (machine_of S) k (fun=> 1)) ?dot_ones;
  first by case: (ms k known).
  by move=> e; rewrite /sparse /= in_group /= !addr0 !add0r.
- rewrite (eqP known) no_T // mul0r if_same addr0 /dot (@eq_sum _ _ _ (fun e => costs c e * y e)) // => e _.
  by rewrite /sparse /= in_group /= addr0 !add0r.
case/andP: known => /eqP -> listed; rewrite no_T // mul0r if_same addr0 from_toE.
congr (within _ _): (grouped k listed); rewrite /among -sum_where; apply: eq_sum => e _.
rewrite /sparse /= in_group /= !add0r get_spread sparse_map ?filter_uniq
  ?iota_uniq // mem_filter mem_below listed andbT.
by case: ifP; rewrite ?mul1r ?mul0r.
Qed.
End Program.

Definition fitting e := at_most (limit_of S (machine_of S e)) (time_of S e).

Lemma cost_bound p y : valid_for_shop false fitting p -> within_limits c S y -> ~~ refutes p /\
  dual_value p <= cost_of c y.
Proof. by move=> valid ok; apply: (shop_bound valid (lexx 0) ok) => e; case: ok => edges _ _ _ /edges[]. Qed.

Definition is_infeasible goal :=
  if lp c is Some p then
    refutes p && if goal is LeastCost then valid_for_shop false fitting p else valid_for_shop true xpredT p
  else false.

Lemma infeasible_sound goal : is_infeasible goal -> true_infeasibility c S goal.
Proof.
rewrite /is_infeasible; case: lp => // p /andP[claim]; case: goal => valid /=.
  by move=> y /(cost_bound valid)[/negP].
by move=> T y [T0 ok]; have [//|/negP //] := shop_bound valid T0 ok.
Qed.

(* A smaller T could use only the shorter edges (reading R4). *)
Definition nothing_below T :=
  if lp c is Some p then [&& T != 0,
    valid_for_shop true (fun e => time_of S e < T) p & refutes p || (T <= dual_value p)]
  else T == 0.

Lemma nothing_below_sound T T' y : nothing_below T -> within_time c S T' y -> T <= T'.
Proof.
rewrite /nothing_below; case: lp => [p /and3P[_ valid high]|/eqP ->] [T0 ok] //; case: (lerP T T') => // shorter.
have [|/negPf no low] := shop_bound valid T0 ok; last by move: high; rewrite no /=; qlra.
by move=> e; case: ok => edges _ _ _ /edges[_ fits] /fits /le_lt_trans; apply.
Qed.

Definition is_start (exact : bool) goal r := let x := fractional r in
  if given c then is_admissible exact (limit_of S) x
  else if goal is LeastCost then
    if lp c is Some p then
      [&& is_admissible true (limit_of S) x, valid_for_shop false fitting p,
          dual_value p == weigh (iota 0 n) (costs c) x, lp_value r == Some (dual_value p) & ~~ bound r]
    else false
  else if bound r is Some T then [&& 0 <= T, is_admissible true (fun=> Some T) x, nothing_below T & ~~ lp_value r]
  else false.

Lemma start_sound exact goal r : (given c -> from_given c r) -> is_start exact goal r -> true_start c S exact goal r.
Proof.
rewrite /is_start /true_start; case: ifP => [_ /(_ isT) ? /admissible_sound //|_ _]; case: goal.
  case: lp => // p /and5P[/admissible_sound ? valid /eqP]; rewrite weighE -/(cost_of c _) => <- /eqP ->.
  by case: bound => //; split=> // y /(cost_bound valid)[].
case: bound => // T /and4P[? /admissible_sound ? least]; case: lp_value => // _; exists T.
by split=> // T' y; apply: nothing_below_sound.
Qed.
End Shop.
