(* What follows from legal steps in any walk, and the checks that every result shares. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Rounding.
From ExactRound.Checker Require Import Certificates CheckerTables.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma steps_reach W path b x :
  reachable W b x -> legal_steps W b x path -> exists b', reachable W b' (foldl advance x path).
Proof.
elim: path b x => [|s path IH] b x rx /=; first by exists b.
by case/andP => mv; apply: IH; apply: Step rx mv _; rewrite /distance; case: goes_up; auto.
Qed.

Lemma always_leaf x t P Y : always x t P -> List.In Y (map snd (outcomes x t)) -> P Y.
Proof. by move=> /all_In holds /List.in_map_iff[o [<- /holds]]. Qed.

Section Results.
Variable c : certificate.
Notation n := (edge_count c).

Definition is_given r :=
  [&& oapp (fun x => below n (fun e => fractional r e == x e)) false (given c), ~~ lp c, ~~ lp_value r & ~~ bound r].

Lemma given_sound r : is_given r -> from_given c r.
Proof.
rewrite /is_given /from_given; case: given => // x /and4P[/belowP equal _].
by case: lp_value => //; case: bound => //; split=> //; exists x => // e /equal /eqP.
Qed.

(* The last check: the result may list the guarantees, in any order. *)
Definition conclude r (names : seq text) :=
  require oapp (fun stated => [&& size stated == size names,
                                  all (fun claim => has (String.eqb claim.1) names && claim.2) stated &
                                  all (fun name => has (String.eqb name) (map fst stated)) names]) true (claims r)
  else "guarantee";
  Accepted names.

Lemma conclude_sound r listed names all_of : conclude r listed = Accepted names ->
  listed = map fst all_of -> List.Forall snd all_of -> established r names all_of.
Proof.
move=> /required[ok [<-]] ? ?; split=> // stated name holds sE; move: ok; rewrite sE => /and3P[_ /all_In each _].
by case/each/andP => /List.existsb_exists[known [? /String.eqb_eq /= ->]].
Qed.

Lemma walk_rounds W X : has_rounding W -> variables W = iota 0 n -> walks c W X ->
  (forall e, (e < n)%N -> whole (X e)) -> rounds_to c W X.
Proof.
move=> exists_one edges run done; split=> //;
  case: run => /exists_one[_ extend] /(steps_reach (Start W))[b /extend leaf] _ XY.
have [|t [? ?]] := leaf; last by exists t, (foldl advance (origin W) (steps c)).
by apply/eqP; rewrite -[_ == _]negbK -has_filter edges; apply/hasPn => e /[!mem_below] en; rewrite -XY ?done.
Qed.

Lemma same_dot s p X Y : same c X Y -> {subset s <= iota 0 n} -> dot s p X = dot s p Y.
Proof. by move=> XY sub; apply: eq_dot => e /sub /[!mem_below] /XY. Qed.
Lemma same_sum s X Y : same c X Y -> {subset s <= iota 0 n} -> sum s X = sum s Y.
Proof. by rewrite -!(dot_ones s); apply: same_dot. Qed.
Lemma star_edges node v : {subset star n node v <= iota 0 n}. Proof. exact/mem_subseq/filter_subseq. Qed.

Lemma walk_reaches W X : walks c W X -> exists b Y, reachable W b Y /\ same c X Y.
Proof. by case=> _ /(steps_reach (Start W))[b ?] _ ?; exists b, (foldl advance (origin W) (steps c)). Qed.

Section OnGraph.
Variables (W : walk) (X : vector).
Hypotheses (G : on_graph W) (edges : variables W = iota 0 n) (run : walks c W X)
  (done : forall e, (e < n)%N -> whole (X e)).

Lemma edges_end_near e : (e < n)%N -> rounds (origin W e) (X e).
Proof.
have [b [Y [/(reachable_follows G) oY XY]]] := walk_reaches run.
by move=> en; apply: close_rounds (done en); rewrite XY // oY // edges mem_below.
Qed.

Lemma row_ends_near r s : (forall x b, rules W x b r = b r) -> (forall x, value W r x = sum s x) ->
  {subset s <= iota 0 n} -> first_bounds W r = near (sum s (origin W)) -> rounds (sum s (origin W)) (sum s X).
Proof.
move=> alone val sub begin; apply: close_rounds; last by apply: whole_sum => e /sub /[!mem_below] /done.
have [b [Y [rY /same_sum -> //]]] := walk_reaches run.
suff [->] : b r = near (sum s (origin W)) /\ within (b r) (sum s Y) by [].
move: b Y rY; apply: (invariant G) => [|b x y _ _ _ /(@row_within _ G _ _ _ r)].
  by rewrite begin; split=> //; apply: close_refl.
by rewrite alone !val => next [? /next].
Qed.
End OnGraph.

Lemma cost_falls W X : walks c W X -> cost_rule c -> cost_of c X <= cost_of c (origin W).
Proof.
case=> _ legal cheap XY /cheap; rewrite [cost_of c X](same_dot _ XY) // -/(cost_of c _).
elim: (steps c) (first_bounds W) (origin W) legal => //= s path IH b x /andP[/move_positive[a0 b0] /IH rest].
case/andP => /eqP side /rest /le_trans; apply; rewrite {1}/cost_of dot_shift -!/(cost_of c _) /distance side.
by case: (lerP (cost_of c (heading s)) 0); qnra.
Qed.

Definition cost_name := when (cost_rule c) [:: "cost"%string].
End Results.

Lemma map_when A B (f : A -> B) test s : map f (when test s) = when test (map f s). Proof. by case: test. Qed.
Lemma holds_when (test : bool) (s : guarantees) : (test -> List.Forall snd s) -> List.Forall snd (when test s).
Proof. by case: test => [/(_ isT)|_] //=. Qed.
Lemma holds_named name (claim : Prop) : claim -> List.Forall snd (named name claim).
Proof. by move=> ?; constructor. Qed.
Lemma holds_both (s t : guarantees) : List.Forall snd s -> List.Forall snd t -> List.Forall snd (s ++ t).
Proof. by move=> ? ?; apply/List.Forall_app. Qed.

(* Leaves one goal for each guarantee, under the conditions on which it is listed. *)
Ltac each_guarantee := repeat lazymatch goal with
  | |- List.Forall _ (_ ++ _) => apply: holds_both
  | |- List.Forall _ (when _ _) => apply: holds_when => ?
  | |- List.Forall _ (named _ _) => apply: holds_named
  | |- List.Forall _ (edges_guarantee _ _) => apply: holds_named
  | |- List.Forall _ (group_guarantees _ _ _ _) => apply: holds_both
  | |- List.Forall _ (capacity_guarantee _ _ _) => apply: holds_named
  | |- List.Forall _ (cost_guarantee _ _) => apply: holds_when => ?
  end.
