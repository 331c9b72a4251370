(* Certificates of [fair-outliers], by the default method. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.SchedCap Require Theorems.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements Rounding.
From ExactRound.SchedCap Require Import Statements Levels.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerWalk CheckerResults CheckerLP CheckerShop.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Fair.
Variables (c : certificate) (S : shop) (P : promises).
Notation n := (edge_count c).
Notation edges := (iota 0 n).

Definition is_market :=
  [&& below (machines S) (fun i => ~~ minimum_of S i), below n (fun e => 0 <= costs c e),
      below (jobs S) (fun j => (0 <= fairness_of P j <= 1) && (0 <= profit_of P j)),
      0 <= odflt 0 (budget S) & 0 <= profit_target P].

Definition keeps_promises limit (y : vector) :=
  let of_machine := stars n (machine_of S) in let of_job := stars n (job_of S) in
  [&& below n (fun e => (0 <= y e <= 1) && ((y e == 0) || at_most limit (time_of S e))),
      below (jobs S) (fun j => let runs := total (get of_job j) y in fairness_of P j <= runs <= 1),
      below (machines S) (fun i => at_most limit (weigh (get of_machine i) (time_of S) y)),
      at_most (budget S) (weigh edges (costs c) y) & profit_target P <= weigh edges (earnings S P) y].

(* The LP minimises T. Its rows are (0, job) for assign, (1, machine) for load, (3, 0) for the budget,
   (3, 1) for the profit, and (5, edge) for a guess. *)
Definition fair_sides (guessed : nat -> option Q) (r : label) : bounds :=
  match r with
  | (0%N, j) => if (j < jobs S)%N then (if fairness_of P j == 0 then None else Some (fairness_of P j), Some 1)
                else dropped
  | (1%N, i) => if (i < machines S)%N then (None, Some 0) else dropped
  | (3%N, 0%N) => (None, budget S)
  | (3%N, 1%N) => (Some (profit_target P), None)
  | (5%N, e) => if (e < n)%N then (guessed e, guessed e) else dropped
  | _ => dropped
  end.
Definition fair_entries k : seq (label * Q) :=
  if k is Some e then
    [:: (0%N, job_of S e, 1); (1%N, machine_of S e, time_of S e); (3%N, 0%N, costs c e); (3%N, 1%N, earnings S P e);
        (5%N, e, 1)]
  else [seq (1%N, i, -1) | i <- iota 0 (machines S)].
Definition valid_with_guesses guessed allowed :=
  valid_proof (fair_sides guessed) (shop_columns c true allowed) fair_entries
    (fun k => (Some 0, if k is Some _ then Some 1 else None)) (shop_cost c true).
Definition valid_for_fair := valid_with_guesses (fun=> None).

(* A smaller T could use only the shorter edges (reading R4). *)
Definition none_fair_below T :=
  if lp c is Some p then [&& T != 0, valid_for_fair (fun e => time_of S e < T) p & refutes p || (T <= dual_value p)]
  else T == 0.

Definition is_fair_start r :=
  if given c then keeps_promises None (fractional r)
  else if bound r is Some T then [&& 0 <= T, keeps_promises (Some T) (fractional r), none_fair_below T & ~~ lp_value r]
  else false.

Definition check_fair r :=
  require ~~ given c || is_given c r else "fractional";
  require is_fair_start r else "lp";
  and_then (replay_shop c S true (fractional r) (rounded r)) (fun _ =>
  require stated_cost r == weigh edges (costs c) (rounded r) else "cost";
  require ~~ improved r else "improved";
  conclude r ([:: "edges"; "once"; "load"; "makespan"]%string ++ cost_name c)).

Definition check_unfair : checked (seq text) :=
  require ~~ given c && oapp (fun p => refutes p && valid_for_fair xpredT p) false (lp c) else "lp";
  require nilp (steps c) else "complete"; Accepted [::].

(** * Soundness *)

Lemma promises_kept limit y : keeps_promises limit y -> is_fair c S P limit y.
Proof.
case/and5P => /belowP boxed /belowP js /belowP ms; rewrite !weighE; split=> //.
- by move=> e /boxed /andP[-> fits]; split=> // /negPf used; rewrite used in fits.
- by move=> j /js; cbv zeta; rewrite totalE get_stars.
by move=> i /ms; rewrite weighE get_stars.
Qed.

Lemma guessed_bound guessed (allowed : pred nat) p T y : valid_with_guesses guessed allowed p ->
  fair_within c S P T y -> (forall e v, (e < n)%N -> guessed e = Some v -> y e = v) ->
  (forall e, (e < n)%N -> y e != 0 -> allowed e) -> ~~ refutes p /\ dual_value p <= T.
Proof.
move=> valid [T0 [boxed js ms money profit]] agrees used; have parts f := @sum_columns c true allowed y T f used.
have at_node node k w f := @dot_at_node c node k w f y.
have no_T kind k : kind != 1%N -> sparse (fair_entries None) (kind, k) = 0.
  by move=> other; apply: sum_eq0 => _ /mapP[i _ ->]; rewrite /= xpair_eqE eq_sym (negPf other).
have [||->] := valid_proof_sound (v := oapp y T) valid; last first.
- by rewrite parts /shop_cost mul1r /dot sum_eq0 ?add0r // => e _; exact: mul0r.
- move=> k; rewrite mem_cat => /orP[/mapP[e /[!mem_filter] /andP[_ /[!mem_below] /boxed[? _]] ->] //|].
  by move=> /[!inE] /eqP ->; rewrite /within /= T0.
move=> [kind k]; rewrite parts; case: kind => [|[|[|[|[|[|kind]]]]]] //; rewrite /fair_sides; first 3 last.
- case: ifP => // known; case E : (guessed k) => [v|] //; rewrite no_T // mul0r addr0 -(agrees k v) //.
  rewrite (at_node id k (fun=> 1)) => [|e]; last by rewrite /sparse /= addr0 !add0r.
  by rewrite dot_ones /star filter_pred1_uniq ?iota_uniq ?mem_below // /within /= addr0 lexx.
- case: ifP => // /js /andP[low high]; rewrite no_T // mul0r addr0 (at_node (job_of S) k (fun=> 1)) ?dot_ones.
    by apply/andP; split=> //; case: ifP.
  by move=> e; rewrite /sparse /= !addr0.
- case: ifP => // known; rewrite (at_node (machine_of S) k (time_of S)); last first.
    by move=> e; rewrite /sparse /= !addr0 add0r.
  have -> : sparse (fair_entries None) (1%N, k) = -1.
    rewrite (@sparse_entry _ _ (1%N, k, -1)) //; last by apply: map_f; rewrite mem_below.
    by rewrite -map_comp map_inj_uniq ?iota_uniq // => ? ? [].
  by have := ms k known; rewrite /at_most /within /= mulN1r subr_le0.
rewrite no_T // mul0r addr0; case: k => [|[|k]] //.
  by rewrite /dot (@eq_sum _ _ _ (fun e => costs c e * y e)) // => e _; rewrite /sparse /= !addr0 !add0r.
rewrite /dot (@eq_sum _ _ _ (fun e => earnings S P e * y e)); first exact/andP.
by move=> e _; rewrite /sparse /= !addr0 !add0r.
Qed.

Lemma fair_bound (allowed : pred nat) p T y : valid_for_fair allowed p -> fair_within c S P T y ->
  (forall e, (e < n)%N -> y e != 0 -> allowed e) -> ~~ refutes p /\ dual_value p <= T.
Proof. by move=> valid ok; apply: (guessed_bound valid ok). Qed.

Lemma none_fair_below_sound T T' y : none_fair_below T -> fair_within c S P T' y -> T <= T'.
Proof.
rewrite /none_fair_below; case: lp => [p /and3P[_ valid high] ok|/eqP -> []] //; case: (lerP T T') => // shorter.
have [|/negPf no low] := fair_bound valid ok; last by move: high; rewrite no /=; qlra.
by move=> e; case: ok => _ [boxed _ _ _ _] /boxed[_ fits] /fits /le_lt_trans; apply.
Qed.

Lemma fair_start_sound r : ~~ given c || is_given c r -> is_fair_start r ->
  true_fair_start c S P r /\ exists limit, is_fair c S P limit (fractional r).
Proof.
rewrite /is_fair_start /true_fair_start; case: ifP => [_ /given_sound ? /promises_kept ?|_ _].
  by split=> //; exists None.
case: bound => // T /and4P[? /promises_kept ? least]; case: lp_value => // _; split; last by exists (Some T).
by exists T; split=> // T' y; apply: none_fair_below_sound.
Qed.

Theorem fair_sound r names :
  is_shop c S -> is_market -> check_fair r = Accepted names -> true_fair c S P r names.
Proof.
move=> /andP[/belowP ok _] /andP[/belowP no_least _] /required[own] /required[/(fair_start_sound own)[begun]].
move=> [limit [boxed js _ _ _]] /both_accepted[[] /replay_shop_sound ends] /required[/eqP cost] /required[plain].
move=> /conclude_sound listed; split=> //; [by rewrite cost weighE|by case: improved plain|].
apply: listed; first by rewrite /= map_when.
have range : in_range n (time_of S) (fractional r).
  by apply/allP => e /[!mem_below] /[dup] /ok /and5P[_ _ -> _ _] /boxed[-> _].
have [near_x near_degree] := shop_rounds ends; have [run [t [Y [rt leaf XY]]]] := ends.
have machine i : (i < machines S)%N ->
    less_than_one_job c S r i (load_rise c S r i) /\ less_than_one_job c S r i (- load_rise c S r i).
  move=> /no_least free; rewrite /load_rise /load (same_dot _ XY (@star_edges _ _ _)).
  have least v : within (between (minimum_of S i) None) v by case: minimum_of free.
  by case/and3P: (always_leaf (SchedCap.Theorems.lemma_2_7 (shop_at c S (fractional r)) t i range rt (least _)) leaf).
each_guarantee => //; last exact: cost_falls run _.
  move=> j /js /andP[_ /(ceil_le whole1)]; apply: le_trans.
  by case/rounds_close/andP: (near_degree j).
move=> T [T0 [short _ light _ _]] i /[dup] /light low /machine[+ _].
by apply: within_twice => // e /short[].
Qed.

Lemma unfair_sound names : check_unfair = Accepted names -> forall T y, ~ fair_within c S P T y.
Proof.
move=> /required[/andP[_]]; case: lp => // p /andP[claim valid] _ T y ok.
by have [//|/negP //] := fair_bound valid ok.
Qed.
End Fair.
