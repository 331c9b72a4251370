(* The count behind Lemma 2.4: give half of each variable to each of its two nodes. If no node has more
   equations than its share, some direction satisfies them all. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(* [lia], once each [size] is written in one way. *)
Ltac nlia := cbn [Equality.sort nat_eqType] in *; lia.

Definition supported (F : seq nat) (d : vector) := forall e, e \notin F -> d e = 0.
Definition direction F d := supported F d /\ exists2 e, e \in F & d e != 0.

(* Fewer equations than unknowns, by elimination. *)
Lemma kernel (L : seq vector) F : uniq F -> (size L < size F)%N ->
  exists2 d, direction F d & all (fun c => dot F c d == 0) L.
Proof.
move sL : (size L) => k; elim: k L F sL => [|k IH] [|c L] F //= => [_|[sL]] uF.
  case: F uF => // e F _ _; exists (fun f => (f == e)%:R) => //; split; last by exists e; rewrite ?inE eqxx.
  by move=> f /norP[/negPf ->].
move=> few; have [/hasP[e Fe ce]|/hasPn zero] := boolP (has (fun e => c e != 0) F); last first.
  have [d dir sol] := IH L F sL uF (ltnW few); exists d; rewrite // sol andbT.
  by apply/eqP/sum_eq0 => e /zero /negPn /eqP ->; rewrite mul0r.
pose reduce (a : vector) f := a f - a e / c e * c f.
have [|||d [off [f Ff df]] sol] := IH (map reduce L) (rem e F); rewrite ?size_map ?rem_uniq ?size_rem //; first nlia.
have other g : g \in rem e F -> (g == e) = false by rewrite mem_rem_uniq // => /andP[/negPf].
pose d' g := if g == e then - dot (rem e F) c d / c e else d g.
have extend a : dot F a d' = dot (rem e F) a d - a e / c e * dot (rem e F) c d.
  rewrite {1}/dot sumE (big_rem e) //= {1}/d' eqxx -sumE (@eq_sum _ _ _ (fun g => a g * d g)) -/(dot _ a d).
    by move: (dot _ _ _) (dot _ _ _) (c e)^-1; clear; qlra.
  by move=> g /other; rewrite /d' => ->.
exists d'; first split.
- move=> g Fg; rewrite /d'; case: eqP Fg => [->|_ Fg]; first by rewrite Fe.
  by apply: off; apply: contra Fg; apply: mem_rem.
- by exists f; [apply: mem_rem Ff|rewrite /d' other].
rewrite extend divff // mul1r subrr eqxx /=; move: sol; rewrite all_map; apply: sub_all => a /= /eqP <-.
by rewrite extend /dot !sumE mulr_sumr -sumrB; apply/eqP/eq_bigr => g _; rewrite mulrBl !mulrA.
Qed.

Section Equations.
Variable F : seq nat.
Hypothesis uF : uniq F.

(* At most k linear equations imply P. *)
Definition takes k (P : vector -> Prop) := exists2 L : seq vector, (size L <= k)%N &
  forall d, supported F d -> all (fun c => dot F c d == 0) L -> P d.

Lemma takes_none : takes 0 (fun=> True). Proof. by exists [::]. Qed.
Lemma takes_sub k l (P R : vector -> Prop) : takes k P -> (k <= l)%N -> (forall d, P d -> R d) -> takes l R.
Proof. by move=> [L sL LP] kl PR; exists L; [apply: leq_trans kl|auto]. Qed.
Lemma takes_and k l P R : takes k P -> takes l R -> takes (k + l) (fun d => P d /\ R d).
Proof.
move=> [L sL LP] [M sM MR]; exists (L ++ M); first by rewrite size_cat leq_add.
by move=> d off; rewrite all_cat => /andP[]; auto.
Qed.
Lemma takes_all (vs : seq nat) k (P : nat -> vector -> Prop) :
  (forall v, takes (k v) (P v)) -> takes (\sum_(v <- vs) k v) (fun d => forall v, v \in vs -> P v d).
Proof.
move=> each; elim: vs => [|v vs IH]; first by exists [::].
by rewrite big_cons; apply: takes_sub (takes_and (each v) IH) _ _ => // d [? ?] u /predU1P[->|]; auto.
Qed.

Lemma takes_row (needed : bool) s c : uniq s -> takes needed (fun d => needed -> dot s c d = 0).
Proof.
case: needed => us; last by exists [::].
exists [:: fun e => if e \in s then c e else 0] => // d off /andP[/eqP <- _] _.
rewrite /dot -(@sum_filter _ s (mem F)) => [|e _ /off ->]; last by rewrite mulr0.
rewrite -(@sum_filter _ F (mem s)) => [|e _ /= /negPf ->]; last by rewrite mul0r.
rewrite [RHS](@eq_sum _ _ _ (fun e => c e * d e)) => [|e]; last by rewrite mem_filter /= => /andP[->].
by rewrite !sumE; apply/perm_big/uniq_perm; rewrite ?filter_uniq // => e; rewrite !mem_filter andbC.
Qed.

Lemma takes_sum (needed : bool) s : uniq s -> takes needed (fun d => needed -> sum s d = 0).
Proof. by move=> us; apply: takes_sub (takes_row needed (fun=> 1) us) _ _ => // d; rewrite dot_ones. Qed.

Lemma half_share a k : (forall e, e \in F -> 2 * k (a e) <= size (fibre F a (a e)))%N ->
  (2 * (\sum_(v <- nodes F a) k v) <= size F)%N.
Proof.
by move=> fair; rewrite (size_fibres F a) big_distrr !big_seq; apply: leq_sum => _ /nodesP[e /fair ? ->].
Qed.

(* Some node has fewer equations than its share. *)
Lemma surplus a b ka kb PA PB e0 :
  (forall v, takes (ka v) (PA v)) -> (forall v, takes (kb v) (PB v)) ->
  (forall e, e \in F -> 2 * ka (a e) <= size (fibre F a (a e)))%N ->
  (forall e, e \in F -> 2 * kb (b e) <= size (fibre F b (b e)))%N ->
  e0 \in F -> (2 * ka (a e0) < size (fibre F a (a e0)))%N ->
  exists2 d, direction F d & forall e, e \in F -> PA (a e) d /\ PB (b e) d.
Proof.
move=> ta tb fa /half_share fb Fe0 strict.
have [L sL sol] := takes_and (takes_all (nodes F a) ta) (takes_all (nodes F b) tb).
have fewer : (2 * (\sum_(v <- nodes F a) ka v) < size F)%N.
  have a0 : a e0 \in nodes F a by apply/nodesP; exists e0.
  rewrite (size_fibres F a) big_distrr !(big_rem _ a0) /= -addSn leq_add // !big_seq.
  by apply: leq_sum => _ /mem_rem /nodesP[e /fa ? ->].
have [|d dir /(sol d dir.1)[A B]] := @kernel L F uF; first nlia.
by exists d => // e Fe; split; [apply: A|apply: B]; apply/nodesP; exists e.
Qed.

(* A node may use its whole share if one of its equations is its degree. For if all do, the degrees of one
   side add up to those of the other, and one of them follows from the rest. *)
Lemma balance a b (ua ub : pred nat) ka kb PA PB : F != [::] ->
  (forall v, takes (ka v) (PA v)) -> (forall v, takes (kb v) (PB v)) ->
  (forall e, e \in F -> 2 * ka (a e) + ua (a e) < size (fibre F a (a e)))%N ->
  (forall e, e \in F -> 2 * kb (b e) + ub (b e) < size (fibre F b (b e)))%N ->
  exists2 d, direction F d & forall e, e \in F ->
    (PA (a e) d /\ (ua (a e) -> sum (fibre F a (a e)) d = 0)) /\
    (PB (b e) d /\ (ub (b e) -> sum (fibre F b (b e)) d = 0)).
Proof.
move=> some ta tb fa fb.
have both node (u : pred nat) k P (t : forall v, takes (k v) (P v)) (v : nat) :=
  takes_and (t v) (@takes_sum (u v) (fibre F node v) (filter_uniq _ uF)).
have fa' e : e \in F -> (2 * (ka (a e) + ua (a e)) <= size (fibre F a (a e)))%N by move/fa; nlia.
have fb' e : e \in F -> (2 * (kb (b e) + ub (b e)) <= size (fibre F b (b e)))%N by move/fb; nlia.
have [/allP alla|/allPn[e Fe /= free]] := boolP (all (ua \o a) F); last first.
  by apply: (surplus (both a ua _ _ ta) (both b ub _ _ tb) fa' fb' Fe); have := fa e Fe; nlia.
have [/allP allb|/allPn[e Fe /= free]] := boolP (all (ub \o b) F); last first.
  have [|d dir sol] := surplus (both b ub _ _ tb) (both a ua _ _ ta) fb' fa' Fe; first by have := fb e Fe; nlia.
  by exists d => // f /sol[].
have [e0 Fe0] : exists e0, e0 \in F by case: (F) some => // e ?; exists e; rewrite inE eqxx.
have [||d dir sol] := @surplus a b _ _ _ _ e0 (both a (predC1 (a e0)) _ _ ta) (both b ub _ _ tb) _ fb' Fe0.
- by move=> e Fe; have := fa e Fe; have /= -> := alla e Fe; nlia.
- by have := fa e0 Fe0; rewrite /= eqxx; nlia.
exists d => // e Fe; have [[A others] B] := sol e Fe; do 2!split=> //.
case: (eqVneq (a e) (a e0)) => [-> _|/others //].
have : sum F d = 0 by rewrite (sum_fibres F b) big_seq big1 // => _ /nodesP[f Ff ->]; apply/(sol f Ff).2.2/allb.
rewrite (sum_fibres F a) (bigD1_seq (a e0)) ?undup_uniq //=; last by apply/nodesP; exists e0.
by rewrite big_seq_cond big1 ?addr0 // => v /andP[/nodesP[f Ff ->]]; apply: (sol f Ff).1.2.
Qed.
End Equations.

Lemma sum_star n node v x d : supported (floating (iota 0 n) x) d ->
  sum (star n node v) d = sum (fibre (floating (iota 0 n) x) node v) d.
Proof.
by move=> off; rewrite -floating_star [RHS]sum_filter // => e _ /negPf we; rewrite off // mem_floating we.
Qed.

Lemma fibre_nonempty F node e : e \in F -> (0 < size (fibre F node (node e)))%N.
Proof. by move=> Fe; rewrite size_filter -has_count; apply/hasP; exists e. Qed.

Lemma count_drops T (P R : pred T) s : (forall a, P a -> R a) -> has (fun a => R a && ~~ P a) s ->
  (count P s < count R s)%N.
Proof.
move=> PR; elim: s => //= a s IH /orP[/andP[-> /negPf ->]|/IH]; first by rewrite ltnS sub_count.
by have := PR a; case: (P a) => [->|_] //; lia.
Qed.
