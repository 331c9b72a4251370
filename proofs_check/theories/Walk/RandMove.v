(* What every tree of legal steps does, whatever its rows and rules. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum ring.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma mean_stop x f : mean x Stop f = f x. Proof. by rewrite /mean /= mul1r addr0. Qed.
Lemma mean_move x d a b u w f : mean x (Move d a b u w) f =
  b / (a + b) * mean (shift x a d) u f + a / (a + b) * mean (shift x (- b) d) w f.
Proof.
rewrite /mean /= !sumE big_cat !big_map !mulr_sumr /=.
by congr (_ + _); apply: eq_bigr => o _; rewrite mulrA.
Qed.
Lemma always_stop x P : always x Stop P = P x. Proof. exact: andbT. Qed.
Lemma always_move x d a b u w P :
  always x (Move d a b u w) P = always (shift x a d) u P && always (shift x (- b) d) w P.
Proof. by rewrite /always /= all_cat !all_map. Qed.

Lemma always_sub x t (P R : vector -> bool) : (forall X, P X -> R X) -> always x t P -> always x t R.
Proof. by move=> PR; apply: sub_all => o /PR. Qed.
Lemma eq_mean x t (P : vector -> bool) f g :
  always x t P -> (forall X, P X -> f X = g X) -> mean x t f = mean x t g.
Proof.
by rewrite /always /mean => + fg; elim: (outcomes x t) => //= o s IH /andP[/fg -> /IH ->].
Qed.

Lemma odds (a b : Q) : 0 < a -> 0 < b -> [/\ 0 < b / (a + b), 0 < a / (a + b) &
  forall v r, b / (a + b) * (v + a * r) + a / (a + b) * (v + - b * r) = v].
Proof.
move=> a0 b0; have ab := addr_gt0 a0 b0; split; rewrite ?divr_gt0 // => v r.
by field; apply: lt0r_neq0.
Qed.

Definition affine (f : vector -> Q) := forall d, exists r, forall x t, f (shift x t d) = f x + t * r.

Lemma within_convex lim v r a b : 0 < a -> 0 < b ->
  within lim (v + a * r) -> within lim (v + - b * r) -> within lim v.
Proof. by move=> a0 b0; case: lim => [[l|] [u|]]; rewrite /within //=; case: (lerP 0 r); qnra. Qed.

Section Walk.
Variable W : walk.
Implicit Types (b : name W -> bounds) (x y d : vector).

Lemma all_gauges (P : pred (bounds * Q * Q)) b x d : all P (gauges W b x d) <->
  (forall e, e \in variables W -> P (box W e, x e, d e)) /\
  (forall r, List.In r (rows W) -> P (b r, value W r x, value W r d)).
Proof.
rewrite all_cat !all_map.
by split=> [/andP[/allP ? /all_In ?]|[? ?]] //; apply/andP; split; [apply/allP|apply/all_In].
Qed.

Lemma value_shift r x t d : value W r (shift x t d) = value W r x + t * value W r d.
Proof. exact: dot_shift. Qed.

Lemma move_positive b x d alpha beta : legal_move W b x d alpha beta -> 0 < alpha /\ 0 < beta.
Proof. by case/and4P. Qed.
Lemma move_shape b x d alpha beta : legal_move W b x d alpha beta -> shape W x d.
Proof. by case/and5P => _ _ _ _ /andP[]. Qed.

Lemma move_keeps b x d alpha beta : legal_move W b x d alpha beta ->
  (forall e, e \in variables W -> tight (box W e) (x e) -> d e = 0) /\
  (forall r, List.In r (rows W) -> tight (b r) (value W r x) -> value W r d = 0).
Proof. by case/andP => /all_gauges[vs rs] _; split=> [e /vs|r /rs] /implyP keep /keep /eqP. Qed.

Lemma feasibleP b x : feasible W b x <->
  (forall e, e \in variables W -> within (box W e) (x e)) /\
  (forall r, List.In r (rows W) -> within (b r) (value W r x)).
Proof. exact: all_gauges. Qed.

Lemma move_feasible b x d alpha beta t :
  legal_move W b x d alpha beta -> t = alpha \/ t = - beta -> feasible W b (shift x t d).
Proof.
case/and5P => _ _ _ /andP[up _] /andP[/andP[down _] _] side; apply/feasibleP.
have /all_gauges[vs rs] : all (fun '(lim, v, rate) => within lim (v + t * rate)) (gauges W b x d).
  by case: side => ->.
by split=> // r /rs; rewrite value_shift.
Qed.

Lemma mean_affine f t b x : affine f -> legal W b x t -> mean x t f = f x.
Proof.
move=> af; elim: t b x => [|d alpha beta u IHu w IHw] b x /=; first by rewrite mean_stop.
case/and3P => /move_positive[a0 b0] /IHu up /IHw down; have [r fr] := af d.
by rewrite mean_move up down !fr; case: (odds a0 b0).
Qed.

(* One move under the bounds b, and a path of them from the state (b, x) to the point X. *)
Definition step b x y :=
  exists d alpha beta t, [/\ legal_move W b x d alpha beta, t = alpha \/ t = - beta & y = shift x t d].

Inductive path_to (X : vector) : (name W -> bounds) -> vector -> Prop :=
| Arrived b : path_to X b X
| Onward b x y : step (rules W x b) x y -> path_to X (rules W x b) y -> path_to X b x.

Lemma always_path (P : vector -> bool) t b x :
  legal W b x t -> (forall X, path_to X b x -> P X) -> always x t P.
Proof.
elim: t b x => [|d alpha beta u IHu w IHw] b x /=; first by rewrite always_stop => _; apply; constructor.
case/and3P => mv /IHu up /IHw down PX; rewrite always_move up ?down // => X path; apply/PX/(Onward _ path).
  by exists d, alpha, beta, (- beta); split; auto.
by exists d, alpha, beta, alpha; split; auto.
Qed.

Lemma step_feasible b x y : step b x y -> feasible W b y.
Proof. by move=> [d [alpha [beta [t [mv side ->]]]]]; apply: move_feasible mv side. Qed.
Lemma step_fixed b x y e : step b x y -> e \in variables W -> tight (box W e) (x e) -> y e = x e.
Proof.
by move=> [d [? [? [t [/move_keeps[keep _] _ ->]]]]] ve /(keep e ve); rewrite /shift => ->; rewrite mulr0 addr0.
Qed.
Lemma step_tight b x y r :
  step b x y -> List.In r (rows W) -> tight (b r) (value W r x) -> value W r y = value W r x.
Proof.
by move=> [d [? [? [t [/move_keeps[_ keep] _ ->]]]]] rr /(keep r rr); rewrite value_shift => ->; rewrite mulr0 addr0.
Qed.
End Walk.

Lemma total_probability_proof : total_probability.
Proof.
move=> W b x t lt; split.
  elim: t b x lt => //= d alpha beta u IHu w IHw b x /and3P[/move_positive[a0 b0] /IHu up /IHw down].
  have [p0 q0 _] := odds a0 b0; rewrite all_cat !all_map.
  by apply/andP; split; [apply: sub_all up|apply: sub_all down] => o; apply: mulr_gt0.
rewrite -[RHS](@mean_affine W (fun=> 1) t b x) //; last by exists 0 => *; rewrite mulr0 addr0.
by rewrite /mean !sumE; apply: eq_bigr => o _; rewrite mulr1.
Qed.

Lemma marginals_proof : marginals.
Proof. by move=> W b x t lt e; apply: (mean_affine _ lt) => d; exists (d e). Qed.

Lemma fixed_variables_proof : fixed_variables.
Proof.
move=> W b x t lt e ve fixed; apply: always_path lt _ => X path.
by elim: path fixed => // {}b {}x y st _ IH fixed; move: IH; rewrite (step_fixed st ve fixed); apply.
Qed.

Lemma tight_rows_proof : tight_rows.
Proof.
move=> W b x r rr tr; split=> [d alpha beta t /move_keeps[_ keep]|t lt alone].
  by rewrite value_shift keep // mulr0 addr0.
apply: always_path lt _ => X.
suff kept : forall b' y, path_to X b' y -> b' r = b r -> value W r y = value W r x -> value W r X = value W r x.
  by move/kept ->.
move=> b' y; elim=> // {}b' {}y z st _ IH br yx; have same := alone _ _ br yx.
by apply: IH => //; rewrite (step_tight st rr) // same yx.
Qed.

Lemma lemma_2_6_proof : lemma_2_6.
Proof.
move=> W b x t c lt cost; split.
- by apply: (mean_affine _ lt) => d; exists (cost d) => *; apply: dot_shift.
- elim: t x {lt} => [|d alpha beta u IHu w IHw] x /=; first by left.
  by rewrite map_cat -!map_comp; apply: List.in_or_app; case: ifP => _; [left; apply: IHu|right; apply: IHw].
elim: t b x lt => //= d alpha beta u IHu w IHw b x /and3P[/move_positive[a0 b0] /IHu up /IHw down].
by case: (lerP (cost d) 0); [move: up {down}|move: down {up}]; rewrite {3}/cost dot_shift -/cost; qnra.
Qed.
