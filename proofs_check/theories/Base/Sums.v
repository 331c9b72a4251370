(* Sums over lists, and their grouping by node. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma sumE T (s : seq T) f : sum s f = \sum_(i <- s) f i.
Proof. by elim: s => [|i s /= ->]; rewrite ?big_nil ?big_cons. Qed.
Lemma productE T (s : seq T) f : product s f = \prod_(i <- s) f i.
Proof. by elim: s => [|i s /= ->]; rewrite ?big_nil ?big_cons. Qed.
Lemma eq_sum (T : eqType) (s : seq T) f g : {in s, f =1 g} -> sum s f = sum s g.
Proof. by rewrite !sumE; apply: eq_big_seq. Qed.
Lemma sum_eq0 (T : eqType) (s : seq T) f : (forall i, i \in s -> f i = 0) -> sum s f = 0.
Proof. by move=> f0; rewrite sumE big_seq big1. Qed.
Lemma sum_filter (T : eqType) (s : seq T) (P : pred T) f :
  (forall i, i \in s -> ~~ P i -> f i = 0) -> sum (filter P s) f = sum s f.
Proof.
move=> f0; rewrite !sumE big_filter big_mkcond; apply: eq_big_seq => i si.
by case: ifPn => // /f0 ->.
Qed.

Lemma dot_ones s x : dot s (fun=> 1) x = sum s x. Proof. by apply: eq_sum => e _; rewrite mul1r. Qed.
Lemma dot_shift s c x t d : dot s c (shift x t d) = dot s c x + t * dot s c d.
Proof.
by rewrite /dot !sumE mulr_sumr -big_split; apply: eq_bigr => e _; rewrite /shift mulrDr mulrCA.
Qed.
Lemma sum_shift s x t d : sum s (shift x t d) = sum s x + t * sum s d.
Proof. by rewrite -!(dot_ones s) dot_shift. Qed.

Lemma whole_sum (s : seq nat) x : (forall e, e \in s -> whole (x e)) -> whole (sum s x).
Proof. by move=> wx; rewrite sumE big_seq; apply: (big_ind whole) => //; apply: wholeD. Qed.

Lemma all_In T (P : pred T) s : all P s <-> forall a, List.In a s -> P a.
Proof. by rewrite -List.forallb_forall. Qed.
Lemma In_mem (T : eqType) (a : T) s : List.In a s <-> a \in s.
Proof.
elim: s => //= b s ->; rewrite inE.
by split=> [[->|->]|/predU1P[]]; rewrite ?eqxx ?orbT; auto.
Qed.

Definition fibre (F : seq nat) (node : nat -> nat) v := [seq e <- F | node e == v].
Definition nodes (F : seq nat) (node : nat -> nat) := undup (map node F).

Lemma mem_fibre F node v e : (e \in fibre F node v) = (node e == v) && (e \in F).
Proof. by rewrite mem_filter. Qed.
Lemma mem_star n node v e : (e \in star n node v) = (node e == v) && (e < n)%N.
Proof. by rewrite mem_filter mem_iota. Qed.
Lemma filter_swap T (P R : pred T) s : filter P (filter R s) = filter R (filter P s).
Proof. by rewrite -!filter_predI; apply: eq_filter => e; apply: andbC. Qed.
Lemma floating_star n node v x : floating (star n node v) x = fibre (floating (iota 0 n) x) node v.
Proof. exact: filter_swap. Qed.
Lemma mem_floating s x e : (e \in floating s x) = ~~ whole (x e) && (e \in s).
Proof. by rewrite mem_filter. Qed.
Lemma nodesP F node v : reflect (exists2 e, e \in F & v = node e) (v \in nodes F node).
Proof. by rewrite mem_undup; apply: mapP. Qed.

Lemma big_fibres R (idx : R) (op : Monoid.com_law idx) F node (f : nat -> R) :
  \big[op/idx]_(e <- F) f e = \big[op/idx]_(v <- nodes F node) \big[op/idx]_(e <- fibre F node v) f e.
Proof.
under [RHS]eq_bigr do rewrite big_filter big_mkcond.
rewrite exchange_big; apply: eq_big_seq => e Fe; rewrite -big_mkcond -big_filter.
rewrite (@eq_filter _ _ (pred1 (node e))) => [|v]; last exact: eq_sym.
by rewrite filter_pred1_uniq ?big_seq1 ?undup_uniq //; apply/nodesP; exists e.
Qed.

Lemma size_fibres F node : size F = (\sum_(v <- nodes F node) size (fibre F node v))%N.
Proof. by rewrite -sum1_size (big_fibres _ _ node); under eq_bigr do rewrite sum1_size. Qed.
Lemma sum_fibres F node f : sum F f = \sum_(v <- nodes F node) sum (fibre F node v) f.
Proof. by rewrite sumE (big_fibres _ _ node); under [RHS]eq_bigr do rewrite sumE. Qed.

(* y is x with some floating entries moved, each within its own unit interval. *)
Definition follows (s : seq nat) (x y : vector) := forall e, e \in s -> close (x e) (y e).

Lemma follows_refl s x : follows s x x. Proof. by move=> e _; apply: close_refl. Qed.
Lemma follows_trans s x y z : follows s x y -> follows s y z -> follows s x z.
Proof. by move=> xy yz e se; apply: close_trans (xy e se) (yz e se). Qed.
Lemma follows_filter P s x y : follows s x y -> follows (filter P s) x y.
Proof. by move=> xy e; rewrite mem_filter => /andP[_ /xy]. Qed.

Lemma floating_follows s x y : follows s x y -> floating s y = floating (floating s x) y.
Proof.
move=> xy; rewrite /floating -filter_predI; apply: eq_in_filter => e /xy /close_floating /= fx.
by case: (~~ whole (y e)) fx => // ->.
Qed.
Lemma floating_shrinks s x y : follows s x y -> (size (floating s y) <= size (floating s x))%N.
Proof. by move/floating_follows ->; rewrite size_filter count_size. Qed.

Lemma fixed_part s x : exists2 k, whole k & forall y, follows s x y -> sum s y = k + sum (floating s x) y.
Proof.
exists (sum [seq e <- s | whole (x e)] x) => [|y xy].
  by apply: whole_sum => e; rewrite mem_filter => /andP[].
rewrite (@eq_sum _ _ x y) => [|e]; first by rewrite !sumE !big_filter; apply: bigID.
by rewrite mem_filter => /andP[wx /xy /(close_whole wx)].
Qed.

Lemma rise_floating s p x y : follows s x y -> rise s p x y = sum (floating s x) (fun e => p e * (y e - x e)).
Proof.
move=> xy; rewrite sum_filter => [|e /xy near /negPn wx]; last by rewrite (close_whole wx near) subrr mulr0.
by rewrite /rise /dot !sumE -sumrB; apply: eq_bigr => e _; rewrite mulrBr.
Qed.

(* A whole sum cannot have exactly one floating term. *)
Lemma whole_sum_floating s x : whole (sum s x) -> size (floating s x) != 1%N.
Proof.
have [k wk /(_ x (@follows_refl _ _)) ->] := fixed_part s x.
have := mem_floating s x; case: (floating s x) => [|e []] //= /(_ e); rewrite inE eqxx => /esym/andP[fe _].
by move=> /wholeB /(_ wk); rewrite (addrC k) addrK addr0 (negPf fe).
Qed.

(* With at most one floating term, a sum stays between its floor and its ceiling. *)
Lemma close_sum s x y : follows s x y -> (size (floating s x) <= 1)%N -> close (sum s x) (sum s y).
Proof.
move=> xy; have [k wk split] := fixed_part s x; rewrite (split y xy) (split x (@follows_refl _ _)) => few.
apply: closeD => //; have : follows (floating s x) x y by apply: follows_filter.
case: (floating s x) few => [|e []] //= _ near; rewrite ?close_refl // !addr0.
by apply: near; rewrite inE.
Qed.
