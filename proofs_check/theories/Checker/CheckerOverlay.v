(* Certificates of [overlay] that start from a given point, which have only the second stage. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Overlay Require Overlay Theorems.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements Rounding.
From ExactRound.Overlay Require Import Statements.
From ExactRound.Checker Require Import Certificates CheckerTables CheckerWalk CheckerResults.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition relay_label r : label := match r with Fanout i => (0, i) | Weight j => (1, j) | Color j k => (k.+2, j) end%N.
Lemma relay_label_inj : injective relay_label. Proof. by move=> [i|i|i k] [j|j|j l] //= [] => [|| ->] ->. Qed.
Canonical overlay_row_eqType := EqType overlay_row (InjEqMixin relay_label_inj).
Definition by_relay_row := Index relay_label_inj.

Section Relay.
Variables (c : certificate) (R : relay) (sharp : bool).
Notation n := (edge_count c).
Notation edges := (iota 0 n).
Notation links := (links_in c R).

Definition relay_rows e : seq by_relay_row :=
  [:: Fanout (reflector_of R e), Weight (demand_of R e) &
      if color_of R (reflector_of R e) is Some k then [:: Color (demand_of R e) k] else [::]].

(* The colours of each demand. *)
Definition palettes :=
  let of_demand := stars n (demand_of R) in
  @memo by_number _ (fun j => @once by_number (pmap (color_of R \o reflector_of R) (get of_demand j)))
    (iota 0 (demands R)).

Definition relay_rule (palette : table by_number (seq nat)) (st : state by_relay_row) r :=
  let k := get (open st) in
  let is_tight r := tight (get (limits st) r) (get (level st) r) in
  let weight_goes j := (k (Weight j) == 1) || [&& sharp, k (Weight j) == 3%:R &
    has (fun l => (k (Color j l) == 3%:R) && is_tight (Color j l)) (get palette j)] in
  let goes := match r with
    | Fanout _ => (k r == 1) || (k r == 2%:R) && is_tight r
    | Weight j => weight_goes j
    | Color j _ => if sharp then [&& 0 < k r <= 2%:R, get (limits st) (Weight j) != dropped & ~~ weight_goes j]
                   else 0 < k r <= 4%:R
    end in
  if goes then Some dropped else None.

Definition relay_wake (palette : table by_number (seq nat)) (touched : seq by_relay_row) :=
  @once by_relay_row (flatten [seq r :: if r is Weight j then map (Color j) (get palette j)
    else [::] | r <- once touched]).

Definition relay_bounds r v :=
  match r with Fanout i => from_to None (fanout_of R i) | Weight _ => pinned v |
    Color _ _ => from_to None (Some 1%N) end.

Definition sparse_relay x := let palette := palettes in let W := overlay sharp (network_at c R x) in
  @SparseWalk by_relay_row (rows W) relay_rows (coefficient W) x (fun e => near (x e)) relay_bounds
    (relay_rule palette) (relay_wake palette) (fun _ _ => true).

Definition is_design (y : vector) :=
  let of_row := spread relay_rows edges in
  [&& below n (fun e => 0 <= y e <= 1),
      below (demands R) (fun j => need_of R j <= weigh (get of_row (Weight j)) (weight_of R) y) &
      all (fun r => let v := total (get of_row r) y in within (relay_bounds r v) v)
        (once (flatten (map relay_rows edges)))].

Definition in_use count node (cost y : vector) := let of_node := stars n node in
  sum (iota 0 count) (fun v => if has (fun e => y e != 0) (get of_node v) then cost v else 0).
Definition price_of y :=
  weigh edges (costs c) y + in_use (reflectors R) (reflector_of R) (opening R) y +
    in_use (feeds R) (feed_of R) (feeding R) y.

Definition is_relay :=
  [&& below n (fun e => (0 <= weight_of R e) && (0 <= costs c e)), below (reflectors R) (fun i => 0 <= opening R i),
      below (feeds R) (fun f => 0 <= feeding R f), below (demands R) (fun j => 0 <= need_of R j)
    & @distinct by_label [seq (reflector_of R e, demand_of R e) | e <- edges]].

Definition check_overlay r :=
  require is_relay else "instance";
  require is_given c r else "fractional";
  require is_design (fractional r) else "feasible";
  and_then (replay c (sparse_relay (fractional r)) true (rounded r)) (fun _ =>
  require stated_cost r == price_of (rounded r) else "cost";
  require oapp (fun '(y, value) =>
    [&& below n (fun e => whole (y e)), is_design y & value == price_of y]) true (improved r)
  else "improved";
  conclude r ([:: "edges"; "fanout"; "color"; "weight"]%string ++ cost_name c)).

(** * The walk *)

Lemma relay_members r : [seq e <- edges | r \in relay_rows e] = links r.
Proof.
case: r => [i|j|j k]; rewrite /links_in /= /star -?filter_predI; apply: eq_filter => e /=; rewrite /relay_rows.
all: case: color_of => [l|]; rewrite !inE -!(inj_eq relay_label_inj) /= !xpair_eqE /= ?orbF ?(eq_sym i) ?(eq_sym j) //.
by rewrite !eqSS (eq_sym k).
Qed.

Lemma paletteE j : get palettes j =i pmap (color_of R \o reflector_of R) (links (Weight j)).
Proof. by move=> k; rewrite get_memo mem_once get_stars. Qed.

Lemma other_color j k : k \notin get palettes j -> links (Color j k) = [::].
Proof.
apply: contraNeq; rewrite -has_filter paletteE mem_pmap => /hasP[e je /eqP <-].
exact: (map_f (color_of R \o reflector_of R)).
Qed.

Section Walk.
Variable x0 : vector.
Notation W := (overlay sharp (network_at c R x0)).
Notation F := (sparse_relay x0).

Lemma linksE r : links_of (network_at c R x0) r = links r. Proof. by []. Qed.
Lemma edges_ofE r : edges_of c F r = links r. Proof. exact: relay_members. Qed.

Lemma relay_listed e r : (e < n)%N -> r \in rows_at F e -> r \in (rows W : seq by_relay_row).
Proof.
move=> en re; apply/In_mem/(listed (Overlay.overlay_graph _ _) (e := e)).
by rewrite [members _ _]linksE -edges_ofE mem_edges_of re.
Qed.

Definition afloat x r := size (floating (links r) x).
Definition binding x (b : overlay_row -> bounds) r := tight (b r) (sum (links r) x).
Definition weight_goes x b j := (afloat x (Weight j) == 1%N) || [&& sharp, afloat x (Weight j) == 3%N &
  has (fun k => (afloat x (Color j k) == 3%N) && binding x b (Color j k)) (get palettes j)].
Definition goes x b r :=
  match r with
  | Fanout _ => (afloat x r == 1%N) || (afloat x r == 2%N) && binding x b r
  | Weight j => weight_goes x b j
  | Color j _ => if sharp then [&& 0 < afloat x r <= 2, b (Weight j) != dropped & ~~ weight_goes x b j]%N
                 else (0 < afloat x r <= 4)%N
  end.

Lemma rulesE x b r : rules W x b r = if goes x b r then dropped else b r.
Proof. by case: r => [i|j|j k]; rewrite // /goes /weight_goes (eq_has_r (paletteE j)). Qed.

Lemma rules_twice x b r : rules W x (rules W x b) r = rules W x b r.
Proof.
have binds q : binding x (rules W x b) q -> binding x b q by rewrite /binding rulesE; case: ifP.
rewrite rulesE [in RHS]rulesE rulesE; case again: (goes x (rules W x b) r) => //; suff -> : goes x b r by [].
case: r again => [i|j|j k]; rewrite /goes.
- by case/orP => [->|/andP[-> /binds ->]]; rewrite ?orbT.
- case/orP => [one|/and3P[? three some]]; apply/orP; [by left|right; apply/and3P; split=> //].
  by apply: sub_has some => l /andP[-> /binds].
by case: ifP => // _ /and3P[-> + _]; rewrite rulesE /goes; case: weight_goes => // ->.
Qed.

Definition scope r := if r is Color j _ then Weight j else r.

Lemma rules_agree x y b r : {in links (scope r), y =1 x} -> rules W y b r = rules W x b r.
Proof.
have agree q : {in links q, y =1 x} -> afloat y q = afloat x q /\ binding y b q = binding x b q.
  by move=> yx; rewrite /binding (eq_sum yx); split=> //; congr size; apply: eq_in_filter => e /yx ->.
have part j k : {in links (Weight j), y =1 x} -> {in links (Color j k), y =1 x}.
  by move=> yx e; rewrite [links _]/links_in /= mem_filter => /andP[_ /yx].
have weights j : {in links (Weight j), y =1 x} -> weight_goes y b j = weight_goes x b j.
  move=> yx; rewrite /weight_goes (agree _ yx).1; congr [|| _ | [&& _, _ & _]].
  by apply: eq_has => k; have [-> ->] := agree _ (part j k yx).
rewrite !rulesE /goes; case: r => [i /agree[-> ->]|j /weights ->|j k yx] //.
by rewrite (weights j yx) (agree _ (part j k yx)).1.
Qed.

Lemma asleep T r : r \notin wake F T -> scope r \notin T \/ links r = [::].
Proof.
move=> out; case: (boolP (scope r \in T)) => [woken|]; [right|by left]; apply: contraNeq out => some.
rewrite mem_once; apply/flatten_mapP; exists (scope r); first by rewrite (@mem_once by_relay_row).
case: r some {woken} => [i|j|j k] some; rewrite [scope _]/=; try exact: mem_head.
rewrite inE map_f ?orbT //.
by apply: contraNT some => /other_color ->.
Qed.

Lemma rules_idle x b r : links r = [::] -> rules W x b r = b r.
Proof. by rewrite rulesE; case: r => [i|j|j k] empty; rewrite /goes /weight_goes /afloat empty /= ?andbF ?if_same. Qed.

Lemma relay_models : models c F (rows W) (members W) (first_bounds W) (rules W) (shape W).
Proof.
split=> //.
- exact: relay_listed.
- by move=> r _; rewrite edges_ofE.
- by move=> r; rewrite edges_ofE; case: r => *; rewrite [LHS]/= ?from_toE.
- move=> st b x r [_ levelE openE limitsE]; rewrite rulesE.
  have count q : get (open st) q = (afloat x q)%:R by rewrite openE edges_ofE.
  have binds q : (if q is Weight _ then false else true) -> tight (get (limits st) q) (get (level st) q) =
    binding x b q.
    by rewrite limitsE levelE edges_ofE; case: q => // *; rewrite dot_ones.
  have colors j : (fun k => (get (open st) (Color j k) == 3%:R) &&
    tight (get (limits st) (Color j k)) (get (level st) (Color j k)))
      =1 (fun k => (afloat x (Color j k) == 3%N) && binding x b (Color j k)) by move=> k;
        rewrite count binds // eqr_nat.
  rewrite [rule _ _ _]/= /relay_rule /goes /weight_goes; case: r => [i|j|j k]; rewrite ?(eq_has (colors j)).
  + by rewrite binds // count pnatr_eq1 eqr_nat; case: ifP.
  + by rewrite count pnatr_eq1 eqr_nat; case: ifP.
  by rewrite !count limitsE pnatr_eq1 eqr_nat ltr0n !ler_nat; case: ifP.
- exact: rules_keep (Overlay.overlay_graph _ _).
- move=> T r TE /asleep[out|]; last exact: rules_idle.
  have empty : links (scope r) = [::].
    by move: out; rewrite TE -edges_ofE; apply: contraNeq; rewrite -has_filter => /hasP[e /[!mem_below]];
      apply: relay_listed.
  by apply: rules_idle; case: r empty {out} => // j k; rewrite /links_in /= => ->.
move=> T b x y r /asleep[out /(_ _ out)|/rules_idle //].
by rewrite edges_ofE => /rules_agree ->; apply: rules_twice.
Qed.
End Walk.

(** * The guarantees *)

Lemma design_sound y : is_design y -> designs c R y.
Proof.
case/and3P => /belowP unit /belowP needs /allP kept.
have inside r : links r = [::] \/ within (relay_bounds r (sum (links r) y)) (sum (links r) y).
  case: (eqVneq (links r) [::]); [by left|rewrite -{1}relay_members -has_filter => /hasP[e ee re]; right].
  by have := kept r; rewrite get_spread totalE relay_members mem_once; apply; apply/flatten_mapP; exists e.
split=> // [j /needs|i|j k]; first by rewrite weighE get_spread relay_members.
  by case: (inside (Fanout i)) => [->|]; [case: fanout_of => // F; apply: ler0n|rewrite /relay_bounds from_toE].
by case: (inside (Color j k)) => [->|]; [apply: ler01|rewrite /relay_bounds from_toE].
Qed.

Lemma priceE y : price_of y = price c R y.
Proof. by rewrite /price_of weighE; congr (_ + _ + _); apply: eq_sum => v _; rewrite get_stars. Qed.

Lemma fixed_costs_fall count node cost (x X : vector) : below count (fun v => 0 <= cost v) ->
  (forall e, (e < n)%N -> x e = 0 -> X e = 0) -> fixed_costs c count node cost X <= fixed_costs c count node cost x.
Proof.
move=> /allP dear stays; rewrite /fixed_costs !sumE !big_seq; apply: ler_sum => v /dear ?.
case: hasP => [[e ve used]|_]; last by case: ifP.
by case: hasP => // -[]; exists e => //; apply: contra_neq used; apply: stays; move: ve; rewrite mem_star => /andP[].
Qed.

Theorem overlay_sound r names : check_overlay r = Accepted names -> true_overlay c R sharp r names.
Proof.
move=> /required[/and5P[/belowP heavy opens fed _ _]] /required[/given_sound ?] /required[/design_sound design].
move=> /both_accepted[u /(replay_sound (relay_models _))[run /(_ isT) done]].
move=> /required[/eqP cost] /required[better] /conclude_sound listed.
have {}run : walks c (overlay sharp (network_at c R (fractional r))) (rounded r) := run.
have ends := walk_rounds (c := c) (Overlay.Theorems.overlay_rounding_exists sharp (network_at c R _)) erefl run done;
  split=> //; first by rewrite cost priceE.
  by move=> y value answer; move: better; rewrite answer /= priceE => /and3P[/belowP ? /design_sound ? /eqP].
apply: listed; first by rewrite /= !map_when.
have [_ [t [Y [rt leaf XY]]]] := ends; have sub q : {subset links q <= edges}.
  by rewrite -relay_members; apply/mem_subseq/filter_subseq.
have [|fanouts colors weights] := Overlay.Theorems.overlay_guarantees _ (network_at c R (fractional r)) t _ rt.
  by apply/allP => e /[!mem_below] en; case: design => /(_ e en) /= -> _ _ _; case/andP: (heavy e en).
have near_x e : (e < n)%N -> rounds (fractional r e) (rounded r e).
  by move=> en; rewrite XY //; apply: (belowP (always_leaf (edges_round (Overlay.overlay_graph _ _) rt) leaf)).
each_guarantee => //.
- by move=> i F /(fanouts i F) /always_leaf /(_ leaf); rewrite (same_sum XY (sub _)).
- by move=> j k; rewrite (same_sum XY (sub _)); apply: always_leaf (colors j k) leaf.
- by move=> j; cbv zeta; rewrite /rise (same_dot _ XY (sub _)); apply: always_leaf (weights j) leaf.
have stays e : (e < n)%N -> fractional r e = 0 -> rounded r e = 0.
  by move=> /near_x + zero; rewrite zero /rounds floor_id ?ceil_id ?whole0 // orbb => /eqP.
by apply: ler_add; [apply: ler_add; first exact: cost_falls run _|]; apply: fixed_costs_fall.
Qed.
End Relay.
