(* What the three walks on graphs share: each variable stays between its floor and its ceiling. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Lengths.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition integral (lim : bounds) := forall v, tight lim v -> whole v.
Lemma near_integral v : integral (near v). Proof. by move=> w /orP[]/eqP[<-]; rewrite ?whole_floor ?whole_ceil. Qed.
Lemma between_integral l u : integral (between l u).
Proof. by move=> v /orP[]; [case: l|case: u] => // k /eqP[<-]; apply: whole_nat. Qed.
Lemma pinned_tight v : tight (pinned v) v. Proof. by rewrite /tight eqxx. Qed.

Definition all_whole (s : seq nat) (X : vector) := forall e, e \in s -> whole (X e).

(* A walk on a graph. Only a row with no variable may be left off its list. *)
Record on_graph (W : walk) : Prop := OnGraph {
  box_near : forall e, box W e = near (origin W e);
  listed : forall r e, e \in members W r -> List.In r (rows W);
  rules_keep : forall b x r, within (b r) (value W r x) -> within (rules W x b r) (value W r x) }.

Section Graph.
Variable W : walk.
Hypothesis G : on_graph W.
Notation edges := (variables W).
Implicit Types (b : name W -> bounds) (x y d : vector).

Lemma listed_or_empty r : List.In r (rows W) \/ forall x, value W r x = 0.
Proof.
by have := @listed _ G r; rewrite /value; case: (members W r) => [|e s]; [right|left; eauto using mem_head].
Qed.

Lemma row_stays b x y r : step b x y -> tight (b r) (value W r x) -> value W r y = value W r x.
Proof. by move=> st; case: (listed_or_empty r) => [/(step_tight st)|zero] //; rewrite !zero. Qed.
Lemma row_within b x y r : step b x y -> within (b r) (value W r x) -> within (b r) (value W r y).
Proof.
by case/step_feasible/feasibleP => _ rs; case: (listed_or_empty r) => [/rs|zero] //; rewrite !zero.
Qed.

Lemma step_follows b x y : follows edges (origin W) x -> step b x y -> follows edges x y.
Proof.
move=> ox st e ve; case: (boolP (whole (x e))) => [wx|/(close_inside (ox e ve))[fl ce]].
  by rewrite (step_fixed st ve) ?close_refl // box_near // close_tight // ox.
by have /feasibleP[/(_ e ve) + _] := step_feasible st; rewrite box_near // /close fl ce.
Qed.

Lemma reachable_step b x y : reachable W b x -> step (rules W x b) x y -> reachable W (rules W x b) y.
Proof. by move=> rx [d [alpha [beta [t [mv side ->]]]]]; apply: Step mv side. Qed.

Lemma reachable_follows b x : reachable W b x -> follows edges (origin W) x.
Proof.
elim=> [|{}b {}x d alpha beta t _ ox mv side]; first exact: follows_refl.
by apply: follows_trans (ox) (@step_follows (rules W x b) _ _ ox _); exists d, alpha, beta, t.
Qed.

Lemma invariant (I : (name W -> bounds) -> vector -> Prop) : I (first_bounds W) (origin W) ->
  (forall b x y, reachable W b x -> follows edges (origin W) x -> follows edges x y ->
     step (rules W x b) x y -> I b x -> I (rules W x b) y) ->
  forall b x, reachable W b x -> I b x.
Proof.
move=> start next b x; elim=> // {}b {}x d alpha beta t rx Ix mv side; have ox := reachable_follows rx.
have st : step (rules W x b) x (shift x t d) by exists d, alpha, beta, t.
by apply: next => //; apply: step_follows st.
Qed.

Lemma always_reached t (P : vector -> bool) : rounding W t ->
  (forall b X, reachable W b X -> all_whole edges X -> P X) -> always (origin W) t P.
Proof.
case/andP => /andP[_ lt] /all_In done PX.
have /all_In sure : always (origin W) t (fun X => nilp (floating edges X) ==> P X).
  apply: always_path lt _ => X path; apply/implyP => /nilP none.
  elim: path (Start W) => [b rX|b x y st _ IH rx]; last exact/IH/reachable_step.
  by apply: PX rX _ => e ve; have := mem_floating edges X e; rewrite none ve andbT => /esym/negbFE.
by apply/all_In => o leaf; apply: implyP (sure o leaf) (done o leaf).
Qed.

Lemma edges_round t : rounding W t ->
  always (origin W) t (fun X => all (fun e => rounds (origin W e) (X e)) edges).
Proof.
move/always_reached; apply=> b X /reachable_follows oX wX.
by apply/allP => e ve; apply: close_rounds; auto.
Qed.

(* A row that the rules leave between its floor and its ceiling ends at one of them. *)
Lemma row_rounds t r s : rounding W t -> (forall x b, rules W x b r = b r) ->
  (forall x, value W r x = sum s x) -> {subset s <= edges} -> first_bounds W r = near (sum s (origin W)) ->
  always (origin W) t (fun X => rounds (sum s (origin W)) (sum s X)).
Proof.
move=> rt alone val sub start; apply: always_reached rt _ => b X rX wX.
apply: close_rounds; last by apply: whole_sum => e /sub /wX.
suff [->] : b r = near (sum s (origin W)) /\ within (b r) (sum s X) by [].
move: b X rX {wX}; apply: invariant => [|b x y _ _ _ /(@row_within _ _ _ r)].
  by rewrite start; split=> //; apply: close_refl.
by rewrite alone !val => next [? /next].
Qed.

Lemma reachable_feasible b x : feasible W (first_bounds W) (origin W) -> reachable W b x ->
  feasible W (rules W x b) x.
Proof.
move=> start rx; have /feasibleP[vs rs] : feasible W b x by case: rx => // *; apply: move_feasible; eauto.
by apply/feasibleP; split=> // r /rs; apply: rules_keep.
Qed.

(* To show that the walk never sticks, it is enough to find a direction. *)
Lemma never_sticks_by :
  (forall b x, reachable W b x -> floating edges x != [::] -> exists d,
     [/\ direction (floating edges x) d, shape W x d &
         forall r e, e \in floating edges x -> e \in members W r ->
           tight (rules W x b r) (value W r x) -> value W r d = 0]) ->
  never_sticks W.
Proof.
move=> find start b x rx /(find b x rx)[d [[off [e Fe de]] shaped keep]]; exists d.
have /feasibleP inside := reachable_feasible start rx; set g := gauges W (rules W x b) x d.
have {}inside : all (fun '(lim, v, _) => within lim v) g by apply/all_gauges.
have kept : all (fun '(lim, v, r) => tight lim v ==> (r == 0)) g.
  apply/all_gauges; split=> [f vf|r _]; apply/implyP.
    by rewrite box_near // close_tight ?(reachable_follows rx) // => wx; rewrite off // mem_floating wx.
  move=> tr; apply/eqP; have [/hasP[f rf Ff]|/hasPn none] := boolP (has (mem (floating edges x)) (members W r)).
    exact: keep Ff rf tr.
  by apply: sum_eq0 => f /none /off ->; rewrite mulr0.
have stops : has (fun '(lim, _, r) => (r != 0) && bounded lim) g.
  rewrite has_cat has_map; apply/orP; left; apply/hasP; exists e; last by rewrite /= de box_near.
  by move: Fe; rewrite mem_floating => /andP[].
have [alpha a0] := @longest_exists g 1 isT inside kept stops; rewrite mulr1 => up.
have [beta b0] := @longest_exists g (-1) isT inside kept stops; rewrite mulrN1 => down.
by exists alpha, beta; rewrite /legal_move -/g kept a0 b0 up down.
Qed.

(** Each move fixes a variable, or makes a live row tight, so the walk ends. *)

Definition slack (lim : bounds) v := (lim != dropped) && ~~ tight lim v.

Hypothesis no_new_slack : forall b x y r, {in edges, forall e, whole (y e) = whole (x e)} ->
  slack (rules W y (rules W x b) r) (value W r y) -> slack (rules W x b r) (value W r y).

Definition work_left b x := (size (floating edges x) * (size (rows W)).+1 +
  count (fun r => slack (rules W x b r) (value W r x)) (rows W))%N.

Lemma work_falls b x y : reachable W b x -> step (rules W x b) x y -> (work_left (rules W x b) y < work_left b x)%N.
Proof.
move=> rx st; have ox := reachable_follows rx; have xy := step_follows ox st; rewrite /work_left.
have [/allP still|] := boolP (all (fun e => ~~ whole (y e)) (floating edges x)); last first.
  rewrite all_count => fewer; rewrite (floating_follows xy) {1}/floating size_filter.
  move: fewer (count_size (fun e => ~~ whole (y e)) (floating edges x)).
  by move: (count_size (fun r => slack (rules W y (rules W x b) r) (value W r y)) (rows W)); nia.
have same : {in edges, forall e, whole (y e) = whole (x e)}.
  move=> e ve; case: (boolP (whole (x e))) => wx; first by rewrite (close_whole wx (xy e ve)).
  by apply/negbTE/still; rewrite mem_floating wx.
have -> : floating edges y = floating edges x by apply: eq_in_filter => e /same ->.
rewrite ltn_add2l; apply: count_drops => [r /(no_new_slack same) /andP[live]|].
  by rewrite /slack live; apply: contra => tx; rewrite (row_stays st tx).
have [d [alpha [beta [t [mv side yE]]]]] := st; have [vs rs] := move_keeps mv.
have : longest (gauges W (rules W x b) x d) t by case/and5P: mv => _ _ _ ? /andP[? _]; case: side => ->.
case/andP => _; rewrite has_cat !has_map => /orP[/hasP[e ve /= /andP[/eqP de]]|/List.existsb_exists[r [rr /=]]].
  rewrite -/(shift x t d e) -yE box_near // close_tight ?(follows_trans ox xy) // same // => wx.
  by case: de; rewrite vs // box_near // close_tight ?ox.
rewrite -value_shift -yE => /andP[/eqP moves ty]; apply/List.existsb_exists; exists r; split=> //.
apply/andP; split; last by apply/negP => /(no_new_slack same); rewrite /slack ty andbF.
by apply/andP; split; [apply: contraTneq ty => ->|apply/negP => /(rs r rr)].
Qed.

Definition finishes b x t := legal W b x t && always x t (fun X => nilp (floating edges X)).

Lemma finishes_from : never_sticks W -> feasible W (first_bounds W) (origin W) ->
  forall b x, reachable W b x -> exists t, finishes b x t.
Proof.
move=> goes start b x; rewrite /finishes; have [k] := ubnP (work_left b x).
elim: k b x => // k IH b x work rx.
have [none|/(goes start b x rx)[d [alpha [beta mv]]]] := eqVneq (floating edges x) [::].
  by exists Stop; rewrite always_stop none.
have child t : t = alpha \/ t = - beta -> step (rules W x b) x (shift x t d) by exists d, alpha, beta, t.
have below t side := IH _ _ (leq_trans (work_falls rx (child t side)) work) (reachable_step rx (child t side)).
have [u /andP[lu du]] := below _ (or_introl erefl); have [w /andP[lw dw]] := below _ (or_intror erefl).
by exists (Move d alpha beta u w); rewrite always_move /= mv lu lw du dw.
Qed.

(* A run is continued upward into a whole tree, by finishing each branch that it did not take. *)
Lemma run_extends : (forall b x, reachable W b x -> exists t, finishes b x t) ->
  forall b x, reachable W b x -> forall s X, finishes b x s -> List.In X (map snd (outcomes x s)) ->
  exists t, finishes (first_bounds W) (origin W) t /\ List.In X (map snd (outcomes (origin W) t)).
Proof.
move=> ends b x; elim=> [s X fs leaf|{}b {}x d alpha beta t rx IH mv side s X /andP[ls ds] leaf]; first by exists s.
have [u /andP[lu du]] := ends _ _ (@Step W b x d alpha beta _ rx mv (or_introl erefl)).
have [w /andP[lw dw]] := ends _ _ (@Step W b x d alpha beta _ rx mv (or_intror erefl)).
case: side => tE; rewrite tE in ls ds leaf; [apply: (IH (Move d alpha beta s w))|apply: (IH (Move d alpha beta u s))].
- by rewrite /finishes always_move /= mv ls lw ds dw.
- by rewrite /= map_cat -!map_comp; apply: List.in_or_app; left.
- by rewrite /finishes always_move /= mv lu ls du ds.
- by rewrite /= map_cat -!map_comp; apply: List.in_or_app; right.
Qed.

Lemma has_rounding_by : never_sticks W -> has_rounding W.
Proof.
move=> goes start; have ends := finishes_from goes start; rewrite /rounding /strategy start /=.
split=> [|b x rx none]; first exact: ends (Start W).
by apply: (run_extends ends rx (s := Stop)); [rewrite /finishes always_stop none|left].
Qed.
End Graph.
