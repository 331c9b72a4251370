(* The walk Sched-Cap, certificates of [schedule], and what those of [matching] share with them. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.SchedCap Require SchedCap Theorems.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements Rounding.
From ExactRound.SchedCap Require Import Statements Levels.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerWalk CheckerResults CheckerLP.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition shop_label r : label := match r with Assign j => (0, j) | Load i => (1, i) | Capacity i => (2, i) end%N.
Lemma shop_label_inj : injective shop_label. Proof. by move=> [] i [] j //= [->]. Qed.
Canonical schedule_row_eqType := EqType schedule_row (InjEqMixin shop_label_inj).
Definition by_shop_row := Index shop_label_inj.

Section Shop.
Variables (c : certificate) (S : shop).
Notation n := (edge_count c).
Notation edges := (iota 0 n).

(* D1, then D2 or Modified D2, then D3. *)
Definition shop_rule (modified : bool) (of_machine : table by_number (seq nat)) (st : state by_shop_row) r :=
  match r with
  | Assign _ => None
  | Load i => let k := get (open st) (Capacity i) in
      if [|| k == 1, k == 2%:R | (k == 3%:R) && tight (get (limits st) (Capacity i)) (get (level st) (Capacity i))]
      then Some dropped else None
  | Capacity i => let k := get (open st) r in let held := get (level st) r in let y := get (point st) in
      if k == 1 then Some dropped else if k != 2%:R then None
      else if modified && (1 < sum (floating (get of_machine i) y) y) then Some (Some (floor held), None)
      else Some (None, Some (ceil held))
  end.

Definition sparse_shop modified x :=
  @SparseWalk by_shop_row (rows (shop_walk c S modified x))
    (fun e => [:: Assign (job_of S e); Load (machine_of S e); Capacity (machine_of S e)])
    (coefficient (shop_walk c S modified x)) x (fun e => near (x e))
    (fun r v => match r with Assign _ => near v | Load _ => pinned v |
      Capacity i => from_to (minimum_of S i) (capacity_of S i) end)
    (shop_rule modified (stars n (machine_of S)))
    (fun touched => @once by_shop_row [seq r <- touched | if r is Assign _ then false else true]) (fun _ _ => true).

Definition is_shop :=
  [&& below n (fun e => [&& (machine_of S e < machines S)%N, (job_of S e < jobs S)%N, 0 <= time_of S e,
                            0 <= min_x S e <= max_x S e & max_x S e <= 1]),
      below (machines S) (fun i => oapp (fun most => odflt 0 (minimum_of S i) <= most)%N true (capacity_of S i) &&
                                   (0 <= odflt 0 (limit_of S i)))
    & @distinct by_label [seq (machine_of S e, job_of S e) | e <- edges]].

(* The start, then the [walk], then the cost. *)
Definition check_run (exact : bool) goal r (walk : vector -> vector -> checked unit) :=
  require ~~ given c || is_given c r else "fractional";
  require is_start c S exact goal r else "lp";
  and_then (walk (fractional r) (rounded r)) (fun _ =>
  require stated_cost r == weigh edges (costs c) (rounded r) else "cost"; Accepted tt).

Definition replay_shop modified x := replay c (sparse_shop modified x) true.

Definition check_infeasible goal : checked (seq text) :=
  require ~~ given c && is_infeasible c S goal else "lp"; require nilp (steps c) else "complete"; Accepted [::].

Definition is_improvement goal (answer : vector * Q) := let (y, value) := answer in
  let of_machine := stars n (machine_of S) in
  [&& below n (fun e => whole (y e)), is_admissible c S true (limit_of S) y &
      value == if goal is LeastCost then weigh edges (costs c) y
               else foldr Num.max 0 [seq weigh (get of_machine i) (time_of S) y | i <- iota 0 (machines S)]].

Definition check_schedule goal r :=
  and_then (check_run true goal r (replay_shop false)) (fun _ =>
  require oapp (is_improvement goal) true (improved r) else "improved";
  conclude r ([:: "edges"; "assigned"; "capacity"; "load"; if goal is LeastCost then "limit" else "makespan"]%string ++
    cost_name c ++ when (cost_rule c && budget S) [:: "budget"%string])).

(** * The walk *)

Section Walk.
Variables (modified : bool) (x0 : vector).
Notation W := (shop_walk c S modified x0).
Notation F := (sparse_shop modified x0).

Lemma shop_members r : edges_of c F r = members W r.
Proof.
by case: r => v; apply: eq_filter => e; rewrite /= !inE -!(inj_eq shop_label_inj) /= !xpair_eqE /= ?orbF eq_sym.
Qed.

Lemma shop_listed e r : (e < n)%N -> r \in rows_at F e -> r \in (rows W : seq by_shop_row).
Proof.
move=> en re; apply/In_mem/(listed (SchedCap.sched_graph _ _) (e := e)).
by rewrite -/(shop_walk _ _ _ _) -shop_members mem_edges_of re.
Qed.

Lemma rules_agree x y b i : {in at_machine c S i, y =1 x} ->
  rules W y b (Load i) = rules W x b (Load i) /\ rules W y b (Capacity i) = rules W x b (Capacity i).
Proof.
move=> yx; rewrite /= -[on_machine _ i]/(at_machine c S i) (eq_sum yx).
have -> : floating (at_machine c S i) y = floating (at_machine c S i) x by apply: eq_in_filter => e /yx ->.
by rewrite (@eq_sum _ (floating _ x) y x) // => e /[!mem_floating] /andP[_ /yx].
Qed.

Lemma rules_twice x b r : rules W x (rules W x b) r = rules W x b r.
Proof. by case: r => //= i; case: (size _) => [|[|[|[|k]]]] //=; case: tight. Qed.

Lemma shop_models : models c F (rows W) (members W) (first_bounds W) (rules W) (shape W).
Proof.
have asleep T r : r \notin wake F T -> if r is Assign _ then True else r \notin T.
  by rewrite mem_once mem_filter; case: r.
split=> //.
- exact: shop_listed.
- by move=> r _; rewrite shop_members.
- by move=> r; rewrite shop_members; case: r => v /=; rewrite ?dot_ones ?from_toE.
- move=> st b x [] // i [pointE levelE openE limitsE]; rewrite [rule _ _ _]/= openE levelE ?limitsE shop_members.
    by rewrite /= dot_ones pnatr_eq1 !eqr_nat; case: ifP.
  rewrite /= dot_ones pnatr_eq1 eqr_nat get_stars (eq_sum (in1W pointE)).
  rewrite [floating _ (get (point st))](@eq_filter _ _ (fun e => ~~ whole (x e))) => [|e]; last by rewrite pointE.
  by do 3!case: ifP => // _.
- exact: rules_keep (SchedCap.sched_graph _ _).
- move=> T r TE /asleep; have empty : r \notin T -> members W r = [::].
    rewrite TE -shop_members; apply: contraNeq; rewrite -has_filter => /hasP[e /[!mem_below]]; exact: shop_listed.
  by case: r empty => // i empty /empty /= ->.
move=> T b x y r /asleep; rewrite -[RHS]rules_twice; case: r => // i out /(_ _ out); rewrite shop_members.
  by case/(rules_agree (rules W x b)).
by case/(rules_agree (rules W x b)).
Qed.
End Walk.

(** * The guarantees *)

Lemma start_keeps exact goal r : true_start c S exact goal r ->
  exists2 limit, admissible c S exact limit (fractional r) & goal = LeastCost -> limit = limit_of S.
Proof.
have weaker limit : admissible c S true limit (fractional r) -> admissible c S exact limit (fractional r).
  by case: exact => // -[? js ? ?]; split=> // j /js /andP[low _]; apply/andP.
rewrite /true_start; case: ifP => [_ [_ ?]|_]; first by exists (limit_of S).
by case: goal => [[/weaker ? _ _ _]|[T [[_ /weaker ?] _ _ _]]]; [exists (limit_of S)|exists (fun=> Some T)].
Qed.

Lemma shop_in_range exact limit x : is_shop -> admissible c S exact limit x -> in_range n (time_of S) x.
Proof.
case/andP => /belowP ok _ [boxed _ _ _]; apply/allP => e /[!mem_below] /[dup] /ok /and5P[_ _ -> ? ?] /boxed[? _].
by rewrite andbT; qlra.
Qed.

Lemma run_sound exact goal r walk u : check_run exact goal r walk = Accepted u ->
  [/\ true_start c S exact goal r,
        walk (fractional r) (rounded r) = Accepted tt & stated_cost r = cost_of c (rounded r)].
Proof.
move=> /required[own] /required[/start_sound begun] /both_accepted[[] ?] /required[/eqP -> _]; split;
  rewrite ?weighE //.
by apply: begun => has_x; apply: given_sound; rewrite has_x in own.
Qed.

Lemma replay_shop_sound modified x X :
  replay_shop modified x X = Accepted tt -> rounds_to c (shop_walk c S modified x) X.
Proof.
move=> /(replay_sound (shop_models _ _))[run /(_ isT) done].
by apply: walk_rounds => //; apply: SchedCap.Theorems.sched_cap_rounding_exists.
Qed.

Lemma shop_rounds modified x X : rounds_to c (shop_walk c S modified x) X ->
  (forall e, (e < n)%N -> rounds (x e) (X e)) /\ forall j, rounds (sum (at_job c S j) x) (sum (at_job c S j) X).
Proof.
case=> _ [t [Y [/SchedCap.Theorems.job_degrees[near_x near_degree] leaf XY]]]; split=> [e en|j].
  by rewrite XY //; apply: (belowP (always_leaf near_x leaf)).
by rewrite (same_sum XY (@star_edges _ _ _)); apply: always_leaf (near_degree j) leaf.
Qed.

Lemma largest_range (s : seq Q) T : 0 <= T -> all (fun p => p <= T) s -> 0 <= foldr Num.max 0 s <= T.
Proof.
move=> T0; elim: s => [|p s IH /= /andP[pT /IH /andP[low high]]]; first by rewrite lexx.
by rewrite le_maxr le_maxl low high pT orbT.
Qed.

Lemma within_twice r i T : 0 <= T -> (forall e, (e < n)%N -> fractional r e != 0 -> time_of S e <= T) ->
  load c S i (fractional r) <= T -> less_than_one_job c S r i (load_rise c S r i) -> load c S i (rounded r) <= T + T.
Proof.
move=> T0 short; rewrite /less_than_one_job /below_largest /load_rise; set s := map _ _; have := @largest_range s T T0.
have -> : all (fun p => p <= T) s; last by move/(_ isT); case: ifP => _; qlra.
rewrite all_map; apply/allP => e /[!mem_floating] /andP[part /[!mem_star] /andP[_ /short]].
by apply; apply: contraNneq part => ->; apply: whole0.
Qed.

Theorem schedule_sound goal r names :
  is_shop -> check_schedule goal r = Accepted names -> true_schedule c S goal r names.
Proof.
move=> ok /both_accepted[u /run_sound[begun /replay_shop_sound ends cost]] /required[better] /conclude_sound listed;
  split=> //.
  move=> y value answer; move: better; rewrite answer => /and3P[/belowP ? /admissible_sound ? /eqP ->]; split=> //.
  by case: (goal); [apply: weighE|congr foldr; apply: eq_map => i; rewrite weighE get_stars].
apply: listed; first by case: (goal); rewrite /= !map_cat !map_when.
have [limit /[dup] /(shop_in_range ok) range [boxed js ms [money _]] limitE] := start_keeps begun.
have [near_x near_degree] := shop_rounds ends; have [run [t [Y [rt leaf XY]]]] := ends.
have machine i : within (between None (capacity_of S i)) (sum (at_machine c S i) (rounded r)) &&
                 less_than_one_job c S r i (load_rise c S r i).
  rewrite /load_rise /load (same_sum XY (@star_edges _ _ _)) (same_dot _ XY (@star_edges _ _ _)).
  exact: always_leaf (SchedCap.Theorems.lemma_2_5 (Assignment _ _ _ _ _ _ _) t i range rt) leaf.
each_guarantee => //; try by move=> i _; case/andP: (machine i).
- move=> j /js; rewrite /within /= -eq_le => /eqP need; have /rounds_close := near_degree j.
  by rewrite -need; apply/close_whole/whole_nat.
- case: (goal) limitE => [/(_ erefl) limitE|_]; apply: holds_named.
    move=> i /ms[_ +] most mostE; rewrite limitE mostE /at_most /within /=; case/andP: (machine i) => _.
    by rewrite /less_than_one_job /below_largest /load_rise; case: ifP => _ ? ?; [left|right]; qlra.
  move=> T [T0 [short _ light _]] i /light[_ low]; case/andP: (machine i) => _.
  by apply: within_twice => // e /short[].
- exact: cost_falls run _.
match goal with H : is_true (cost_rule c && _) |- _ => case/andP: H => /(cost_falls run) cheaper _ end.
by move: money; case: (budget S) => // most; apply: le_trans cheaper.
Qed.

Lemma infeasibility_sound goal names : check_infeasible goal = Accepted names -> true_infeasibility c S goal.
Proof. by move=> /required[/andP[_ /infeasible_sound]]. Qed.
End Shop.
