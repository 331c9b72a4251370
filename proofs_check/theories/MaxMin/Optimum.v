(* An allocation is a solution of the configuration LP: each person has one of her big goods, or all her goods. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Sums.
From ExactRound.MaxMin Require Import Statements StatementsOptimum.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma configuration_lp_bounds_the_optimum_proof : configuration_lp_bounds_the_optimum.
Proof.
move=> K L Y V /and5P[edges distinct _ _ _] /allP once /allP enough; set K' := Constants _ _ _ _ _.
pose mine v := [seq e <- of_person L v | Y e == 1].
pose chosen v := if [seq e <- mine v | is_big K' L e] is e :: _ then [:: e] else mine v.
have sub v : subseq (chosen v) (mine v).
  rewrite /chosen; case E: (filter _ _) => [|e s] //; rewrite sub1seq.
  by have := mem_head e s; rewrite -E mem_filter => /andP[].
have owned v e : e \in chosen v -> [&& Y e == 1, person L e == v & (e < wishes L)%N].
  by move/(mem_subseq (sub v)); rewrite mem_filter mem_star.
exists [seq Configuration v (chosen v) 1 | v <- iota 0 (persons K)]; apply/and5P; split=> //.
- rewrite all_map; apply/allP => v /enough rich; apply/andP; split=> //; apply/and3P; split.
  + by apply: subseq_uniq (sub v) _; rewrite !filter_uniq ?iota_uniq.
  + by apply/allP => e /owned /and3P[_ /= -> ->].
  rewrite [bundle _]/= -[is_big _ _]/(is_big K' L) /chosen; case E: (filter _ (mine v)) => [|e s].
    rewrite has_filter E /=; apply: le_trans rich _; rewrite /worth /dot !sumE [X in _ <= X]big_filter.
    rewrite [X in _ <= X]big_mkcond !big_seq; apply: ler_sum => e /[1!mem_filter] /andP[_ /once].
    by case/andP => /orP[]/eqP -> _; rewrite ?mulr0 ?mulr1.
  by have := mem_head e s; rewrite -E mem_filter /= => /andP[->].
- apply/allP => v listed; rewrite [configurations _]/= filter_map (@eq_filter _ _ (pred1 v)) //.
  by rewrite filter_pred1_uniq ?iota_uniq.
apply/allP => e /once /andP[_]; apply: le_trans; rewrite !sumE !big_seq; apply: ler_sum => f.
rewrite mem_filter => /andP[_ vf]; have /andP[listed _] := allP edges f vf.
rewrite /lp_weight sumE big_map (bigD1_seq (person L f)) ?iota_uniq ?mem_iota //= big1 ?addr0 => [|v].
  by case: ifP => [/owned /andP[/eqP ->]|_] //; case/andP: (once f vf) => /orP[]/eqP ->.
by case: ifP => // /owned /and3P[_ /eqP ->]; rewrite eqxx.
Qed.
