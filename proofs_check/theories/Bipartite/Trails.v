(* While an edge floats, there is a cycle or a maximal path. Take any direction that keeps the inner nodes,
   point each edge by its sign, and merge the leaves into one vertex. A least set of edges in which each has
   a successor is then a directed cycle. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Counting.
From ExactRound.Bipartite Require Import Statements Connected.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma directed_cycle (T : eqType) (from to : nat -> T) (S : seq nat) :
  uniq S -> S != [::] -> {subset map to S <= map from S} ->
  exists C, [/\ subseq C S, C != [::], uniq (map from C) & perm_eq (map from C) (map to C)].
Proof.
have [k] := ubnP (size S); elim: k S => // k IH S small uS some next.
pose spare e := (rem e S != [::]) && all (mem (map from (rem e S))) (map to (rem e S)).
have [/hasP[e Se /andP[rest /allP next']]|/hasPn least] := boolP (has spare S).
  have [|C [sub ? ? ?]] := IH (rem e S) _ (rem_uniq _ uS) rest next'.
    by move: small; rewrite (perm_size (perm_to_rem Se)).
  by exists C; split=> //; apply: subseq_trans sub (rem_subseq _ _).
have kept e f : f \in S -> f != e -> f \in rem e S by move=> Sf fe; rewrite mem_rem_uniq // inE fe.
have needed e : e \in S -> (forall f, f \in S -> to f \in map from (rem e S)) -> False.
  move=> Se all_next; case/negP: (least e Se); apply/andP; split.
    by apply: contraTneq (all_next e Se) => ->.
  by apply/allP => _ /mapP[f /mem_rem /all_next ? ->].
have ufrom : uniq (map from S).
  rewrite map_inj_in_uniq // => e f Se Sf same; case: (eqVneq f e) => // fe; case: (needed e Se) => g Sg.
  have /mapP[h Sh ->] := next _ (map_f to Sg).
  by case: (eqVneq h e) => [->|he]; rewrite ?same map_f ?kept.
have onto : {subset map from S <= map to S}.
  move=> _ /mapP[e Se ->]; apply/negPn/negP => unused; apply: (needed e Se) => g Sg.
  have /mapP[h Sh gh] := next _ (map_f to Sg); rewrite gh map_f ?kept //.
  by apply: contraNneq unused => <-; rewrite -gh map_f.
exists S; split=> //; apply: uniq_perm => // [|u]; last by apply/idP/idP => [/onto|/next].
by apply: leq_size_uniq ufrom onto _; rewrite !size_map.
Qed.

Section Trails.
Variables (node : bool -> nat -> nat) (F : seq nat).
Hypotheses (uF : uniq F) (some : F != [::]).

Definition inner side v := size (fibre F (node side) v) != 1%N.
Definition place side e := if inner side (node side e) then Some (side, node side e) else None.

Lemma circulation : exists2 g, direction F g &
  forall h, sum F (fun e => h (place true e) * g e) = sum F (fun e => h (place false e) * g e).
Proof.
have room side e : e \in F -> (2 * 0 + inner side (node side e) < size (fibre F (node side) (node side e)))%N.
  by move/(fibre_nonempty (node side)); rewrite /inner; case: (size _) => [|[]].
have [g dir kept] := @balance F uF _ _ _ _ _ _ _ _ some
  (fun=> takes_none F) (fun=> takes_none F) (room true) (room false).
exists g => // h; suff leaves side : sum F (fun e => h (place side e) * g e) = h None * sum F g by rewrite !leaves.
rewrite !(sum_fibres F (node side)) mulr_sumr; apply: eq_big_seq => _ /nodesP[e Fe ->].
rewrite (@eq_sum _ _ _ (fun f => h (place side e) * g f)) => [|f]; last first.
  by rewrite mem_fibre /place => /andP[/eqP ->].
rewrite sumE -mulr_sumr -sumE /place; case: ifP => // inside.
suff -> : sum (fibre F (node side) (node side e)) g = 0 by rewrite !mulr0.
by have [[_ ?] [_ ?]] := kept e Fe; case: side inside; auto.
Qed.

(* At each inner node that C touches, it has one edge of each sign. *)
Definition alternates (sign : pred nat) (C : seq nat) := forall side e b, e \in C -> inner side (node side e) ->
  count (fun f => sign f == b) (fibre C (node side) (node side e)) = 1%N.

Lemma alternating_set : exists sign C, [/\ subseq C F, C != [::] & alternates sign C].
Proof.
have [g [_ [e0 Fe0 ge0]] conserved] := circulation; pose sign e := 0 < g e; exists sign.
pose to e := place (sign e) e; pose from e := place (~~ sign e) e; pose S := [seq e <- F | g e != 0].
have [|||C [sub nonempty ufrom /permP same]] := @directed_cycle _ from to S; first exact: filter_uniq.
- by rewrite -has_filter; apply/hasP; exists e0.
- move=> _ /mapP[e Se ->]; apply/negPn/negP => stuck.
  pose net f := (place true f == to e)%:R * g f - (place false f == to e)%:R * g f.
  have inflow f : f \in F -> net f = (to f == to e)%:R * `|g f|.
    rewrite /net => Ff; have [->|gf] := eqVneq (g f) 0; first by rewrite normr0 !mulr0 subrr.
    have : from f != to e by apply: contraNneq stuck => <-; rewrite map_f // mem_filter gf.
    rewrite /from [to f]/to /sign; case: (ltrP 0 (g f)) => [/gtr0_norm|/ler0_norm] -> /= /negPf ->.
      by rewrite mul0r subr0.
    by rewrite mul0r sub0r mulrN.
  have : sum F net == 0 by rewrite sumE sumrB -!sumE (conserved (fun u => (u == to e)%:R)) subrr.
  rewrite (eq_sum inflow) sumE psumr_eq0 => [|f _]; last by rewrite mulr_ge0.
  by move: Se; rewrite mem_filter => /andP[ge Fe] /allP /(_ e Fe); rewrite eqxx mul1r normr_eq0 (negPf ge).
exists C; split=> // [|side e b Ce inside]; first exact: subseq_trans sub (filter_subseq _ _).
pose u := Some (side, node side e).
have at_u s f : (place s f == u) = (s == side) && (node side f == node side e).
  apply/eqP/andP => [|[/eqP -> /eqP fe]]; last by rewrite /place fe inside.
  by rewrite /place; case: ifP => // _ [-> ->].
have once : count_mem u (map from C) = 1%N.
  rewrite count_uniq_mem //; suff -> : u \in map from C by [].
  case: (eqVneq (sign e) side) => [se|se]; last first.
    by apply/mapP; exists e => //; apply/esym/eqP; rewrite at_u eqxx andbT; move: se; case: (sign e); case: (side).
  by rewrite -has_pred1 has_count same -has_count has_map; apply/hasP; exists e; rewrite //= at_u se !eqxx.
rewrite count_filter; case: (eqVneq b side) => [->|bs].
  by rewrite -once same count_map; apply: eq_count => f; rewrite /= at_u.
rewrite -once count_map; apply: eq_count => f; rewrite /= at_u; congr (_ && _).
by move: bs; case: (sign f); case: (b); case: (side).
Qed.

Lemma trail : exists sign C, [/\ subseq C F, C != [::], alternates sign C & connected node C].
Proof.
have [sign [C]] := alternating_set; have [k] := ubnP (size C); elim: k C => // k IH C small [sub nonempty alt].
case: (connected_or_cut node C) => [joined|[P [cut inside outside]]]; first by exists sign, C.
apply: (IH (filter P C)).
  by move: outside (count_size P C); rewrite all_count size_filter; nlia.
split; [exact: subseq_trans (filter_subseq _ _) sub|by rewrite -has_filter|].
move=> side e b; rewrite mem_filter => /andP[Pe Ce] /(alt side e b Ce) <-; congr count.
rewrite /fibre filter_swap; apply/all_filterP/allP => f; rewrite mem_filter => /andP[/eqP fe Cf].
by rewrite (cut f e) // (adjacent_at fe).
Qed.
End Trails.
