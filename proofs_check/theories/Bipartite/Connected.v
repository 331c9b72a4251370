(* Connected sets of edges, and the two ends of a path. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Counting.
From ExactRound.Bipartite Require Import Statements.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Connected.
Variable node : bool -> nat -> nat.
Notation adjacent := (adjacent node).
Notation connected := (connected node).

Lemma adjacent_sym e f : adjacent e f = adjacent f e.
Proof. by rewrite /Bipartite.Statements.adjacent !(eq_sym (node _ e)). Qed.
Lemma adjacent_at side e f : node side e = node side f -> adjacent e f.
Proof. by rewrite /Bipartite.Statements.adjacent; case: side => ->; rewrite eqxx ?orbT. Qed.

(* No edge of s in P touches one outside P. *)
Definition apart (s : seq nat) (P : pred nat) := {in s &, forall e f, adjacent e f -> P e = P f}.

Lemma frontier s (P : pred nat) : apart s P \/ exists e f, [/\ e \in s, f \in s, ~~ P e, P f & adjacent e f].
Proof.
have [/hasP[e se /hasP[f sf /and3P[]]]|/hasPn none] :=
  boolP (has (fun e => has (fun f => [&& ~~ P e, P f & adjacent e f]) s) s); first by right; exists e, f.
left=> e f se sf ef; move: (hasPn (none e se) f sf) (hasPn (none f sf) e se).
by rewrite (adjacent_sym f) ef; case: (P e); case: (P f).
Qed.

Definition seen s k := iter k (fun seen => [seq e <- s | has (adjacent e) seen]) (take 1 s).
Lemma seen_sub s k : {subset seen s k <= s}.
Proof. by case: k => [|k] e /=; [apply: mem_take|rewrite mem_filter => /andP[]]. Qed.
Lemma seen_next s k e f : e \in s -> f \in seen s k -> adjacent e f -> e \in seen s k.+1.
Proof. by move=> se sf ef; rewrite /= mem_filter se andbT; apply/hasP; exists f. Qed.
Lemma seen_grows s k : {subset seen s k <= seen s k.+1}.
Proof. by move=> e se; apply: (seen_next (seen_sub se) se); apply: (@adjacent_at true). Qed.

Lemma connected_apart s P : connected s -> apart s P -> {in s &, forall e f, P e = P f}.
Proof.
move=> /allP all_seen cut.
suff first k e : e \in seen s k -> P e = P (head 0%N s) by move=> e f /all_seen/first -> /all_seen/first ->.
elim: k e => [|k IH] e; first by case: (s) => // f r; rewrite /seen /= take0 inE => /eqP ->.
by rewrite /= mem_filter => /andP[/hasP[f sf ef] se]; rewrite (cut e f) ?(seen_sub sf) // IH.
Qed.

Lemma connected_or_cut s : connected s \/ exists P, [/\ apart s P, has P s & ~~ all P s].
Proof.
have [->|some] := eqVneq s [::]; first by left.
suff /(_ (size s))[|[|]] : forall k, all (mem (seen s k)) s \/ (k < count (mem (seen s k)) s)%N \/
    exists P, [/\ apart s P, has P s & ~~ all P s]; [by left|by rewrite ltnNge count_size|by right|].
elim=> [|k [done|[many|cut]]]; last by auto.
- by right; left; case: s some => //= e s _; rewrite inE eqxx.
- by left; apply: sub_all done; apply: seen_grows.
have [done|rest] := boolP (all (mem (seen s k)) s); first by left; apply: sub_all done; apply: seen_grows.
right; case: (frontier s (mem (seen s k))) => [cut|[e [f [se _ new old ef]]]].
  by right; exists (mem (seen s k)); split; rewrite // has_count; apply: leq_trans many.
left; apply: leq_ltn_trans many _; apply: count_drops; first exact: seen_grows.
by apply/hasP; exists e => //; apply/andP; split=> //; apply: seen_next old ef.
Qed.

Definition touched s := (size (nodes s (node false)) + size (nodes s (node true)))%N.

(* Each further edge of a connected set brings at most one node. *)
Lemma connected_touches s : uniq s -> connected s -> (touched s <= (size s).+1)%N.
Proof.
move=> us joined; case sE: (size s) => [|m]; first by move/size0nil: sE => ->.
suff /(_ m (leqnn _))[S [uS sub sS few]] :
    forall k, (k <= m)%N -> exists S, [/\ uniq S, {subset S <= s}, size S = k.+1 & (touched S <= k.+2)%N].
  have [|_ same] := uniq_min_size uS sub; first by rewrite sE sS.
  have count_same side : size (nodes S (node side)) = size (nodes s (node side)).
    by apply/perm_size/perm_undup/eq_mem_map.
  by rewrite /touched -!count_same.
elim=> [_|k IH km].
  by exists [:: nth 0%N s 0]; split=> // e /[!inE] /eqP ->; rewrite mem_nth ?sE.
have [S [uS sub sS few]] := IH (ltnW km); case: (frontier s (mem S)) => [cut|[e [f [se _ /= new old ef]]]].
  have Sf : nth 0%N S 0 \in S by rewrite mem_nth ?sS.
  have /(uniq_leq_size us) : {subset s <= S} by move=> e se; have /= -> := connected_apart joined cut se (sub _ Sf).
  by rewrite sE sS ltnS leqNgt km.
exists (e :: S); split; rewrite /= ?new ?sS //; first by move=> g /predU1P[->|/sub].
move: few; rewrite /touched /nodes /=.
by case/orP: ef => /eqP ->; rewrite (map_f _ old); case: ifP => _ /=; nlia.
Qed.

Definition ends s side := [seq v <- nodes s (node side) | size (fibre s (node side) v) == 1%N].

Lemma two_ends s : uniq s -> connected s -> (forall side v, size (fibre s (node side) v) <= 2)%N ->
  forall side, (size (ends s side) + size (ends s (~~ side)) <= 2)%N.
Proof.
move=> us /(connected_touches us); rewrite /touched => few thin.
have handshake side : (size s + size (ends s side) = size (nodes s (node side)) * 2)%N.
  rewrite (size_fibres s (node side)) size_filter -sum1_count [X in (_ + X)%N]big_mkcond -big_split /=.
  rewrite -[in RHS]sum1_size big_distrl; apply: eq_big_seq => _ /nodesP[e se ->].
  by move: (thin side (node side e)) (fibre_nonempty (node side) se); case: (size _) => [|[|[]]].
by have := handshake true; have := handshake false; move=> + + [] /=; nlia.
Qed.
End Connected.
