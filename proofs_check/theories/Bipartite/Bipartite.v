(* Dependent rounding on a bipartite graph. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Correlation Counting Rounding.
From ExactRound.Bipartite Require Import Statements Connected Trails.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma size_two (s : seq nat) (sign : pred nat) : (forall b, count (fun f => sign f == b) s = 1%N) ->
  exists e f, s = [:: e; f] /\ sign f = ~~ sign e.
Proof.
move=> once; have : size s = 2%N.
  rewrite -(count_predC (fun f => sign f == true)) once -[2%N]/(1 + 1)%N; congr addn.
  by rewrite -(once false); apply: eq_count => f /=; case: (sign f).
case: s once => [|e [|f []]] // /(_ true) /= once _; exists e, f.
by split=> //; move: once; case: (sign e); case: (sign f).
Qed.

Section Bipartite.
Variables (n : nat) (node : bool -> nat -> nat) (x0 : vector).
Notation W := (bipartite n node x0).
Notation edges := (iota 0 n).

Lemma bipartite_graph : on_graph W.
Proof.
split=> // [[side v]] e /=; rewrite mem_star => /andP[/eqP <- en]; apply/In_mem; rewrite !mem_cat.
by case: side; rewrite (map_f (fun e => (_, node _ e))) ?orbT ?mem_iota.
Qed.

Lemma bipartite_feasible : feasible W (first_bounds W) x0.
Proof. by apply/feasibleP; split=> [e|r] _; rewrite /value /= ?dot_ones; apply: close_refl. Qed.

Lemma bipartite_goes : never_sticks W.
Proof.
apply: (never_sticks_by bipartite_graph) => b x rx some; set F := floating _ x in some *.
have -> : b = first_bounds W by elim: rx.
have uF : uniq F by apply/filter_uniq/iota_uniq.
have [sign [C [sub nonempty alt joined]]] := trail node uF some.
pose d e : Q := if e \in C then if sign e then 1 else -1 else 0.
have dC e : (d e != 0) = (e \in C) by rewrite /d; case: (e \in C); case: (sign e).
have moved : [seq e <- edges | d e != 0] = C.
  by rewrite (eq_filter dC); apply/esym/subseq_uniqP/(subseq_trans sub)/filter_subseq/iota_uniq.
have moved_at side v : [seq e <- star n (node side) v | d e != 0] = fibre C (node side) v.
  by rewrite filter_swap moved.
have through side e : e \in C -> inner node F side (node side e) ->
    exists f g, [/\ fibre C (node side) (node side e) = [:: f; g], d f != d g & d f + d g = 0].
  move=> Ce inside; have [f [g [two opposite]]] := size_two (fun b => alt side e b Ce inside).
  have /and3P[Cf Cg _] : all (mem C) [:: f; g] by rewrite -two; apply/allP => h /[!mem_fibre] /andP[].
  by exists f, g; rewrite /d [f \in C]Cf [g \in C]Cg opposite; split=> //; case: (sign f) => //; apply/eqP.
exists d; split.
- split=> [e|]; first by rewrite /d; case: ifP => // /(mem_subseq sub) ->.
  have Ce : nth 0%N C 0 \in C by rewrite mem_nth // lt0n size_eq0.
  by exists (nth 0%N C 0); rewrite ?dC ?(mem_subseq sub).
- rewrite /= /cycle_or_maximal_path moved joined andbT; apply/allP => e Ce.
  rewrite !moved_at !floating_star -/F; apply/and3P; split; first by rewrite /d Ce; case: (sign e).
    by case: eqP => // /eqP /(through _ _ Ce)[f [g [-> ? _]]].
  by case: eqP => // /eqP /(through _ _ Ce)[f [g [-> ? _]]].
move=> [side v] _ _ _; rewrite /value /= !dot_ones => /near_integral/whole_sum_floating.
rewrite floating_star -/F -(@sum_filter _ _ (fun e => d e != 0)) ?moved_at => [|e _ /negPn/eqP //].
case E: (fibre C _ v) => [|e s] //; have := mem_head e s; rewrite -E mem_fibre => /andP[/eqP <- Ce].
by case/(through _ _ Ce) => f [g [-> _]]; rewrite /= addr0.
Qed.

Section OneMove.
Variables (b : name W -> bounds) (x d : vector) (alpha beta : Q).
Hypotheses (ox : follows edges x0 x) (mv : legal_move W b x d alpha beta).
Let M := [seq e <- edges | d e != 0].

(* The move has no edge at a node, or one, or two of opposite signs. *)
Lemma move_at side v : match fibre M (node side) v with
  | [::] | [:: _] => True | [:: e; f] => d e + d f = 0 | _ => False end.
Proof.
have /andP[/allP fits _] := move_shape mv; rewrite -/M in fits.
have moved_at s u : [seq e <- star n (node s) u | d e != 0] = fibre M (node s) u by apply: filter_swap.
have unit e : e \in fibre M (node side) v -> (d e == 1) || (d e == -1).
  by rewrite mem_fibre => /andP[_ /fits /andP[]].
have few : (size (fibre M (node side) v) <= size (floating (star n (node side) v) x))%N.
  apply: uniq_leq_size => [|e]; first by rewrite !filter_uniq ?iota_uniq.
  rewrite mem_fibre mem_floating !mem_filter => /and3P[-> de ve]; rewrite ve !andbT.
  by apply: contra de => wx; rewrite (move_keeps mv).1 //= close_tight // ox.
case E: (fibre M _ v) => [|e s] //; have := mem_head e s; rewrite -{1}E mem_fibre => /andP[/eqP ev /fits].
rewrite !moved_at => /and3P[_ left right].
have : (size (floating (star n (node side) v) x) == 1%N) ||
    (if fibre M (node side) v is [:: e; f] then d e != d f else false) by rewrite -ev; case: (side).
rewrite E in few unit *; case/orP => [/eqP one|]; first by move: few; rewrite one; case: (s).
case: (s) unit => [|f []] // unit; move: (unit e) (unit f); rewrite !inE !eqxx orbT.
by move=> /(_ isT) + /(_ isT); clear; qlra.
Qed.

Lemma edges_opposed side v : {in star n (node side) v &, forall e f, e != f -> d e * d f <= 0}.
Proof.
move=> e f se sf ef; have [->|de] := eqVneq (d e) 0; first by rewrite mul0r.
have [->|df] := eqVneq (d f) 0; first by rewrite mulr0.
have [] : e \in fibre M (node side) v /\ f \in fibre M (node side) v.
  by rewrite /fibre filter_swap; split; rewrite mem_filter ?de ?df.
move: ef (move_at side v); case: (fibre _ _ _) => [|g [|h []]] //; rewrite !inE.
  by move=> + _ /eqP eg /eqP fg; rewrite eg fg eqxx.
by move=> + + /orP[]/eqP eE /orP[]/eqP fE; rewrite eE fE ?eqxx //; clear => _; qnra.
Qed.

(* Only the two ends of a path change their degrees. If both are on one side, the other side's total is fixed. *)
Lemma degrees_opposed side u v : u != v -> degree n node side u d * degree n node side v d <= 0.
Proof.
pose r s w := sum (fibre M (node s) w) d.
have rate s w : degree n node s w d = r s w by rewrite /r /fibre filter_swap [RHS]sum_filter // => e _ /negPn/eqP.
have is_end s w : r s w != 0 -> w \in ends node M s.
  rewrite /r mem_filter; have := move_at s w; case E: (fibre M _ w) => [|e [|f []]] //=; last by rewrite addr0 => ->.
  by move=> _ _; have := mem_head e [::]; rewrite -E mem_fibre => /andP[/eqP <- Me]; apply/nodesP; exists e.
have total s : sum M d = sum (ends node M s) (r s).
  rewrite [RHS]sum_filter => [|w _ inside]; first by rewrite (sum_fibres M (node s)) sumE.
  by apply/eqP; apply: contraNT inside => /is_end; rewrite mem_filter => /andP[].
rewrite !rate => uv; have [->|/is_end eu] := eqVneq (r side u) 0; first by rewrite mul0r.
have [->|/is_end ev] := eqVneq (r side v) 0; first by rewrite mulr0.
have two : (size (ends node M side) + size (ends node M (~~ side)) <= 2)%N.
  apply: two_ends => [||s w]; [exact/filter_uniq/iota_uniq|by case/andP: (move_shape mv)|].
  by have := move_at s w; case: (fibre _ _ _) => [|? [|? []]].
move: two eu ev uv (total side) (total (~~ side)); clear rate is_end total.
case: (ends _ _ side) => [|g [|h []]] //; rewrite !inE; first by move=> _ /eqP -> /eqP ->; rewrite eqxx.
case: (ends _ _ _) => //= _ /orP[]/eqP -> /orP[]/eqP ->; rewrite ?eqxx // => _ ->.
all: by move: (r side g) (r side h); clear; qnra.
Qed.
End OneMove.

(* Affine indicators that no legal move takes the same way are negatively correlated. *)
Lemma opposed_correlated t (I : pred nat) Z (rate : nat -> vector -> Q) : rounding W t -> indicators x0 t I Z ->
  (forall j x s d, Z j (shift x s d) = Z j x + s * rate j d) ->
  (forall b x d alpha beta, follows edges x0 x -> legal_move W b x d alpha beta ->
     forall i j, I i -> I j -> i != j -> rate i d * rate j d <= 0) ->
  negatively_correlated x0 t I Z.
Proof.
move=> /andP[/andP[_ lt] _] ind line opposed; apply: one_step_suffices_proof => // {ind}.
suff all_steps b x : reachable W b x -> legal W b x t -> one_step I Z x t by apply: all_steps (Start W) lt.
elim: t b x {lt} => // d alpha beta u IHu w IHw b x rx /and3P[mv lu lw]; have [a0 b0] := move_positive mv.
split=> //; [apply: IHu lu|apply: IHw lw|]; try by apply: Step rx mv _; auto.
move=> S c uS /allP moved; have moves j : j \in S -> I j /\ rate j d != 0.
  by case/moved/andP => Ij changes; split=> //; apply: contraTneq changes => zero; rewrite !line zero !mulr0 addr0 eqxx.
have at_length s : product S (fun j => literal c (Z j (shift x s d))) =
    product S (fun j => literal c (Z j x + s * rate j d)).
  by rewrite !productE; apply: eq_bigr => j _; rewrite line.
rewrite /= !at_length; apply: (@opposed_move S c (Z^~ x) (rate^~ d)) => // i j /moves[Ii ri] /moves[Ij rj] ij.
by rewrite lt_neqAle mulf_neq0 // (opposed _ _ _ _ _ (reachable_follows bipartite_graph rx) mv).
Qed.
End Bipartite.

Lemma bipartite_never_sticks_proof : bipartite_never_sticks. Proof. exact: bipartite_goes. Qed.

Lemma bipartite_rounding_exists_proof : bipartite_rounding_exists.
Proof.
move=> n node x; have start := bipartite_feasible n node x.
by split=> //; apply: (has_rounding_by (bipartite_graph n node x) _ (@bipartite_goes _ _ _)).
Qed.

Lemma P1_proof : P1.
Proof.
move=> n node x t rt e en; split; last by case/andP: rt => /andP[_ /marginals_proof].
by apply: always_sub (edges_round (bipartite_graph _ _ _) rt) => X /allP; apply; rewrite mem_iota.
Qed.

Lemma P2_proof : P2.
Proof.
move=> n node x t rt side v; apply: (@row_rounds _ (bipartite_graph n node x) t (side, v)) => // [y|].
  exact: dot_ones.
exact/mem_subseq/filter_subseq.
Qed.

Lemma P3_proof : P3.
Proof.
move=> n node x t rt side v; apply: (@opposed_correlated n node x t _ _ (fun e d => d e)) => //.
- move=> e; rewrite /= mem_star => /andP[_ /(P1_proof rt)[+ _]].
  by apply: always_sub => X; apply: rounds_indicator.
- by move=> e y s d; rewrite addrAC.
by move=> b y d alpha beta oy mv; apply: (edges_opposed oy mv).
Qed.

Lemma side_correlated_proof side : side_correlated side.
Proof.
move=> n node x t rt; apply: (@opposed_correlated n node x t _ _ (degree n node side)) => //.
- by move=> v _; apply: always_sub (P2_proof rt side v) => X; apply: rounds_indicator.
- by move=> v y s d; rewrite /degree sum_shift addrAC.
by move=> b y d alpha beta oy mv u v _ _; apply: (degrees_opposed oy mv).
Qed.
