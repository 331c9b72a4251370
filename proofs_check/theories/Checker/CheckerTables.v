(* Sparse maps, as binary tries on the digits of their keys. *)

From Coq Require ZArith QArith Qcanon.
From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Sums.
From ExactRound.Walk Require Import Statements.
From ExactRound.Checker Require Import Certificates.
Import GRing.Theory.
Set Implicit Arguments.
Unset Strict Implicit.

Section Tries.
Variable A : Type.

(* Key 0 is at the root. Key k + 1 is key k / 2 of the branch that k's last digit names. *)
Inductive trie := Bare | Fork of option A & trie & trie.
Definition top t := if t is Fork a _ _ then a else None.
Definition evens t := if t is Fork _ l _ then l else Bare.
Definition odds t := if t is Fork _ _ r then r else Bare.

Fixpoint fetch t k :=
  if t is Fork a l r then if k is j.+1 then if odd j then fetch r j./2 else fetch l j./2 else a else None.

Fixpoint store fuel t k a :=
  if k is j.+1 then
    if fuel is fuel.+1 then
      if odd j then Fork (top t) (evens t) (store fuel (odds t) j./2 a)
      else Fork (top t) (store fuel (evens t) j./2 a) (odds t)
    else t
  else Fork (Some a) (evens t) (odds t).

Lemma fetch_store fuel t k a i : k <= fuel -> fetch (store fuel t k a) i = if i == k then Some a else fetch t i.
Proof.
elim: fuel t k i => [|fuel IH] t [|k] // i enough; try by case: i => [|i] //=; case: t => //=; case: ifP.
have half : k./2 <= fuel by lia.
case: i => [|i] /=; first by case: ifP; case: t.
have -> : (i.+1 == k.+1) = (odd i == odd k) && (i./2 == k./2) by lia.
by case: ifP => _ /=; case parity: (odd i); rewrite /= ?IH //; case: t => *; rewrite /= ?parity.
Qed.
End Tries.
Arguments Bare {A}.

Local Open Scope ring_scope.

(* A type of keys. The key of a row is its label in the certificate. *)
Record index := Index { keys :> eqType;  key : keys -> label;  key_inj : injective key }.

Lemma number_inj : injective (fun k : nat => (0%N, k)). Proof. by move=> j k []. Qed.
Definition by_number := Index number_inj.
Definition by_label := Index (@inj_id label).

Section Tables.
Variable K : index.

Record table A := Table { otherwise : K -> A;  stored : trie (trie A) }.
Definition blank A (f : K -> A) := Table f Bare.
Definition shelf A (t : table A) kind := if fetch (stored t) kind is Some s then s else Bare.
Definition get A (t : table A) k :=
  let (kind, i) := key k in if fetch (shelf t kind) i is Some a then a else otherwise t k.
Definition put A (t : table A) (k : K) a :=
  let (kind, i) := key k in Table (otherwise t) (store kind (stored t) kind (store i (shelf t kind) i a)).
Definition put_all A (t : table A) f (s : seq K) := foldl (fun t k => put t k (f k)) t s.

Lemma get_blank A (f : K -> A) k : get (blank f) k = f k. Proof. by rewrite /get; case: key. Qed.
Lemma get_put A (t : table A) k a j : get (put t k a) j = if j == k then a else get t j.
Proof.
rewrite -(inj_eq (@key_inj K)) /get /put; case: (key j) (key k) => [p i] [q l].
rewrite xpair_eqE {1}/shelf [stored _]/= fetch_store //; case: eqP => [->|] //.
by rewrite fetch_store //; case: eqP.
Qed.
Opaque get put.
Lemma get_put_all A (t : table A) f s k : get (put_all t f s) k = if k \in s then f k else get t k.
Proof. by elim: s t => //= j s IH t; rewrite IH get_put inE; case: (k \in s); case: eqP => // ->. Qed.

(* The function f, with its values on s worked out once. *)
Definition memo A (f : K -> A) s := put_all (blank f) f s.
Lemma get_memo A (f : K -> A) s k : get (memo f s) k = f k. Proof. by rewrite get_put_all get_blank if_same. Qed.

Definition unmarked := blank (fun=> false).
Definition marks := put_all unmarked (fun=> true).

Fixpoint unseen (seen : table bool) s :=
  if s is k :: s then if get seen k then unseen seen s else k :: unseen (put seen k true) s else [::].
Definition once := unseen unmarked.
Definition distinct s := size (once s) == size s.

Lemma mem_unseen seen s k : (k \in unseen seen s) = ~~ get seen k && (k \in s).
Proof.
elim: s seen => [|j s IH] seen /=; first by rewrite andbF.
by case: ifP => old; rewrite !inE IH ?get_put; case: eqP => // ->; rewrite old.
Qed.
Lemma mem_once s : once s =i s. Proof. by move=> k; rewrite mem_unseen get_blank. Qed.
Lemma once_uniq s : uniq (once s).
Proof.
by rewrite /once; elim: s unmarked => //= k s IH seen; case: ifP; rewrite //= IH mem_unseen get_put eqxx.
Qed.
Lemma distinct_uniq s : distinct s -> uniq s.
Proof. by move/eqP => same; rewrite -(eq_uniq same (mem_once s)) once_uniq. Qed.

(* Files each entry of s under each of its keys. *)
Definition spread A (keys_of : A -> seq K) (s : seq A) :=
  foldl (fun t a => put_all t (fun k => a :: get t k) (keys_of a)) (blank (fun=> [::])) (rev s).
Lemma get_spread A keys_of (s : seq A) k : get (spread keys_of s) k = [seq a <- s | k \in keys_of a].
Proof. by rewrite /spread foldl_rev; elim: s => [|a s IH] /=; rewrite ?get_blank // get_put_all IH. Qed.

Definition zeros : table Q := blank (fun=> 0).
Definition add_scaled (t : table Q) v (s : seq (K * Q)) := foldl (fun t p => put t p.1 (get t p.1 + v * p.2)) t s.
Definition dense (s : seq (K * Q)) := add_scaled zeros 1 s.

Lemma get_add_scaled t v s k : get (add_scaled t v s) k = get t k + v * sparse s k.
Proof.
rewrite /sparse; elim: s t => [|p s IH] t /=; first by rewrite mulr0 addr0.
by rewrite IH get_put eq_sym mulrDr addrA; case: eqP => [->|]; rewrite ?mulr0 ?addr0.
Qed.
Lemma get_dense s k : get (dense s) k = sparse s k.
Proof. by rewrite get_add_scaled get_blank add0r mul1r. Qed.
End Tables.
Arguments zeros {K}.
Arguments unmarked {K}.
Global Opaque get put once spread memo dense.

Definition stars n (node : nat -> nat) := @spread by_number _ (fun e => [:: node e]) (iota 0 n).
Lemma get_stars n node v : get (stars n node) v = star n node v.
Proof. by rewrite get_spread; apply: eq_filter => e; rewrite inE eq_sym. Qed.

(** * Sums *)

Lemma sparse_absent (K : eqType) (s : seq (K * Q)) k : k \notin map fst s -> sparse s k = 0.
Proof. by move=> out; apply: sum_eq0 => p sp; case: eqP => // pk; rewrite -pk map_f in out. Qed.

Lemma sparse_entry (K : eqType) (s : seq (K * Q)) p : uniq (map fst s) -> p \in s -> sparse s p.1 = p.2.
Proof.
elim: s => // q s IH /andP[new /IH rest] /predU1P[->|sp]; rewrite /sparse /= -/(sparse s _).
  by rewrite eqxx sparse_absent ?addr0.
by rewrite rest //; case: eqP new => [->|]; rewrite ?add0r // map_f.
Qed.

Lemma sparse_map (K : eqType) (s : seq K) f k : uniq s -> sparse [seq (j, f j) | j <- s] k = if k \in s then f k else 0.
Proof.
rewrite /sparse; elim: s => //= j s IH /andP[new /IH ->]; rewrite inE (eq_sym k).
by case: eqP => [<-|]; rewrite ?(negPf new) ?addr0 ?add0r.
Qed.

Lemma dot_sparse s c (d : seq (nat * Q)) : uniq s ->
  dot s c (sparse d) = sum d (fun p => if p.1 \in s then c p.1 * p.2 else 0).
Proof.
move=> us; rewrite /dot /sparse !sumE; under eq_bigr do rewrite sumE mulr_sumr.
rewrite exchange_big; apply: eq_bigr => p _ /=; case: ifPn => sp.
  by rewrite (bigD1_seq p.1) //= eqxx big1 ?addr0 // => e /negPf; rewrite eq_sym => ->; rewrite mulr0.
by rewrite big_seq big1 // => e se; case: eqP sp => [->|]; rewrite ?se ?mulr0.
Qed.

Lemma sum_where (s : seq nat) (P : pred nat) f : sum s (fun e => if P e then f e else 0) = sum (filter P s) f.
Proof. by rewrite !sumE big_filter [RHS]big_mkcond. Qed.

Lemma eq_dot s c x y : {in s, x =1 y} -> dot s c x = dot s c y.
Proof. by move=> xy; apply: eq_sum => e /xy ->. Qed.

(* As [dot], but it skips the zeros of x. *)
Definition weigh s (c x : vector) :=
  foldl (fun total e => let v := x e in if v == 0 then total else total + c e * v) 0 s.
Lemma weighE s c x : weigh s c x = dot s c x.
Proof.
rewrite -[RHS]add0r /weigh /dot; elim: s {2 3}0 => [|e s IH] total /=; first by rewrite addr0.
by rewrite IH addrA; case: eqP => [->|]; rewrite ?mulr0 ?addr0.
Qed.
Definition total s x := weigh s (fun=> 1) x.
Lemma totalE s x : total s x = sum s x. Proof. by rewrite /total weighE dot_ones. Qed.

(* k%:R and [between], which count up from 0, in binary. *)
Definition of_nat k : Q := Qcanon.Q2Qc (QArith_base.inject_Z (BinInt.Z.of_nat k)).
Lemma of_natE k : of_nat k = k%:R.
Proof.
apply/(means_eq (Qreduction.Qred_correct _ : denotes (of_nat k) _) (q := QArith_base.inject_Z (BinInt.Z.of_nat k))) =>
  //.
by elim: k => // k IH; rewrite Znat.Nat2Z.inj_succ /BinInt.Z.succ QArith_base.inject_Z_plus; apply: denotes_succ.
Qed.
Definition from_to (least most : option nat) : bounds := (omap of_nat least, omap of_nat most).
Lemma from_toE least most : from_to least most = between least most.
Proof. by case: least most => [l|] [u|]; rewrite /from_to /= ?of_natE. Qed.
Global Opaque weigh total of_nat.

Definition below n (P : pred nat) := all P (iota 0 n).
Lemma mem_below n e : (e \in iota 0 n) = (e < n)%N. Proof. by rewrite mem_iota. Qed.
Lemma belowP n (P : pred nat) : below n P -> forall e, (e < n)%N -> P e.
Proof. by move=> /allP holds e; rewrite -mem_below => /holds. Qed.

(** * Checks in a row *)

Notation "'require' test 'else' rule ; rest" := (if test then rest else Rejected None rule)
  (at level 200, test at level 100, rule at level 0, right associativity, only parsing).

Definition and_then A B (first : checked A) (rest : A -> checked B) :=
  match first with Accepted a => rest a | Rejected k rule => Rejected k rule end.

Lemma required A (test : bool) (rest : checked A) k rule a :
  (if test then rest else Rejected k rule) = Accepted a -> test /\ rest = Accepted a.
Proof. by case: test. Qed.
Lemma both_accepted A B (first : checked A) (rest : A -> checked B) b :
  and_then first rest = Accepted b -> exists2 a, first = Accepted a & rest a = Accepted b.
Proof. by case: first => // a; exists a. Qed.
Arguments required {A test rest k rule a}.
Arguments both_accepted {A B first rest b}.
