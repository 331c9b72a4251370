(* Theorem 1.2. A product of linear factors stands for r^X. It is large in the tail, and its mean is small. *)

From Coq Require BinInt Qround.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Correlation StatementsTails Expectations.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma denotes_nat n : denotes n%:R (QArith_base.inject_Z (BinInt.Z.of_nat n)).
Proof.
by elim: n => // n /denotes_succ; rewrite Znat.Nat2Z.inj_succ /BinInt.Z.succ QArith_base.inject_Z_plus.
Qed.

Lemma whole_partE a : 0 <= a -> (whole_part a)%:R = floor a.
Proof.
move=> /(means_le denotes_0 (denotes_atom a)) /Qround.Qfloor_resp_le a0.
by apply/(means_eq (denotes_nat _) (denotes_floor a)); rewrite Znat.Z2Nat.id.
Qed.

Lemma factorialE n : factorial_of n = n`!%:R.
Proof. by rewrite /factorial_of productE fact_prod natr_prod /index_iota subn1. Qed.

(** * Inequalities between numbers *)

(* The product lies above every chord of the powers of 1 + c. *)
Lemma above_chords S y c m : -1 <= c -> unit_weights S y ->
  (1 + c) ^+ m * (1 + c * (sum S y - m%:R)) <= product S (fun j => 1 + c * y j).
Proof.
move=> c1; have r0 k : 0 <= (1 + c) ^+ k by apply: exprn_ge0; qlra.
have cc : 0 <= c * c by rewrite -expr2 sqr_ge0.
elim: S m => [|j S IH] m /=.
  move=> _; elim: m => [|m]; first by rewrite expr0; clear; qlra.
  apply: le_trans; rewrite exprSr -mulrA mulrSr; apply: ler_wpmul2l => //.
  by move: (m%:R) (ler0n [numDomainType of Q] m) cc; clear; qnra.
case/each_cons => yj rest; have factor : 0 <= 1 + c * y j by move: c1 yj; clear; qnra.
have [large|small] := lerP m%:R (sum S y).
  apply: le_trans (ler_wpmul2l factor (IH m rest)); rewrite [X in _ <= X]mulrCA; apply: ler_wpmul2l => //.
  have : 0 <= c * c * (y j * (sum S y - m%:R)) by rewrite mulr_ge0 // mulr_ge0 ?subr_ge0 //; case/andP: yj.
  by move: (m%:R); clear; qlra.
case: m small => [|m] small; first by move: small; rewrite ltNge sum_nonneg // => i /rest /andP[].
apply: le_trans (ler_wpmul2l factor (IH m rest)); rewrite [X in _ <= X]mulrCA exprSr -mulrA; apply: ler_wpmul2l => //.
have : 0 <= c * c * ((1 - y j) * (m.+1%:R - sum S y)).
  by rewrite mulr_ge0 // mulr_ge0 // subr_ge0 ?(ltW small) //; case/andP: yj.
by rewrite mulrSr; move: (m%:R); clear; qlra.
Qed.

Lemma geometric_mean (s : seq Q) : all (>= 0) s -> \sum_(a <- s) a = (size s)%:R -> \prod_(a <- s) a <= 1.
Proof.
move=> /(all_nthP 0) s0; rewrite !(big_nth 0) !big_mkord => total.
have [+ _] := @leif_AGM _ _ 'I_(size s) (fun i => nth 0 s i) (fun i _ => s0 i (ltn_ord i)).
by rewrite total card_ord; case: (size s) => [|k]; rewrite ?expr0 // divff ?pnatr_eq0 // expr1n.
Qed.

Lemma below_exponential S (y : vector) x N : (forall j, j \in S -> -1 <= y j) -> sum S y <= x -> x < N%:R ->
  (0 < N)%N -> product S (fun j => 1 + y j) <= exponential N x.
Proof.
move=> y1 yx xN; rewrite -(ltr0n [numDomainType of Q]) => N0.
have y0 j : j \in S -> 0 <= 1 + y j by move/y1; clear; qlra.
have base : 0 < 1 - x / N%:R by rewrite subr_gt0 ltr_pdivr_mulr // mul1r.
have order : 1 - x / N%:R <= 1 - sum S y / N%:R by rewrite ler_add2l ler_opp2 ler_pmul2r ?invr_gt0.
have base' := le_trans (ltW base) order.
rewrite /exponential -[X in _ <= X]div1r ler_pdivl_mulr ?exprn_gt0 //.
apply: le_trans (ler_wpmul2l (product_nonneg y0) (ler_expn2r N (ltW base) base' order)) _.
have := @geometric_mean ([seq 1 + y j | j <- S] ++ nseq N (1 - sum S y / N%:R)).
rewrite !big_cat !big_map !big_nseq /= iter_mulr_1 iter_addr_0 -productE -sumE; apply.
  by rewrite all_cat all_nseq all_map /= base' orbT andbT; apply/allP.
rewrite sum_plus sum_constant size_cat size_map size_nseq natrD -[(_ - _) *+ N]mulr_natr mulrBl divfK ?lt0r_neq0 //.
by move: (N%:R) ((size S)%:R); clear; qlra.
Qed.

(* The sum of the products of n of the y j. *)
Fixpoint symmetric (S : seq nat) (y : vector) n : Q :=
  if n is m.+1 then if S is j :: R then symmetric R y n + y j * symmetric R y m else 0 else 1.

Lemma symmetric0 S y : symmetric S y 0 = 1. Proof. by case: S. Qed.
Lemma symmetric_nonneg S y n : (forall j, j \in S -> 0 <= y j) -> 0 <= symmetric S y n.
Proof. by elim: S n => [|j S IH] [|n] //= /each_cons[yj rest]; rewrite addr_ge0 ?mulr_ge0 ?IH. Qed.

Lemma symmetric_large S y n : unit_weights S y -> sum S y - n%:R + 1 <= symmetric S y n \/ n = 0%N.
Proof.
elim: S n => [|j S IH] [|n] /=; try by right.
  by left; rewrite mulrSr; move: (n%:R) (ler0n [numDomainType of Q] n); clear; qlra.
case/each_cons => yj rest; left; have [|//] := IH n.+1 rest.
have : 0 <= symmetric S y n.+1 by apply: symmetric_nonneg => i /rest /andP[].
rewrite mulrSr; have [|->] := IH n rest; last by rewrite symmetric0; clear; qlra.
by move: (n%:R) yj; clear => k; case: (lerP k (sum S y)); qnra.
Qed.

Lemma symmetric_small S y n : (forall j, j \in S -> 0 <= y j) -> symmetric S y n * n`!%:R <= sum S y ^+ n.
Proof.
elim: S n => [|j S IH] [|n] /=; rewrite ?mul0r ?expr0n ?mul1r ?expr0 //.
case/each_cons => yj rest; have s0 := sum_nonneg rest.
have binomial : sum S y ^+ n.+1 + y j * n.+1%:R * sum S y ^+ n <= (y j + sum S y) ^+ n.+1.
  elim: n => [|n IHn]; first by rewrite !expr1 expr0 !mulr1 addrC.
  rewrite [X in _ <= X]exprS; apply: le_trans (ler_wpmul2l (addr_ge0 yj s0) IHn).
  have : 0 <= y j * y j * n.+1%:R * sum S y ^+ n by rewrite !mulr_ge0 ?ler0n ?exprn_ge0.
  by rewrite !exprS (mulrSr _ n.+1); move: (n.+1%:R); clear; qlra.
apply: le_trans binomial; rewrite mulrDl ler_add ?IH // factS natrM mulrACA.
by apply: ler_wpmul2l; rewrite ?mulr_ge0 ?ler0n ?IH.
Qed.

(** * Means of products *)

Section Family.
Variables (T : Type) (D : seq (Q * T)) (Z : nat -> T -> Q) (S : seq nat).
Hypothesis family : negative_family D Z S.
Notation E := (expectation D).
Let positive : all (fun o => 0 <= o.1) D. Proof. by case: family. Qed.
Let total : sum D fst = 1. Proof. by case: family. Qed.
Let distinct : uniq S. Proof. by case: family. Qed.

Lemma binary : surely D (fun X => forall j, j \in S -> (Z j X == 0) || (Z j X == 1)).
Proof. by case: family => _ _ _ each _ o Do j /each /all_In; apply. Qed.

Lemma expect_unit j : j \in S -> 0 <= E (Z j) <= 1.
Proof.
move=> Sj; rewrite -(expect_constant total 1) expect_nonneg ?expect_le // => o /binary /(_ j Sj); clear; qlra.
Qed.

Lemma expect_literal b j : E (fun X => literal b (Z j X)) = literal b (E (Z j)).
Proof. by case: b => //=; apply: expect_complement. Qed.

Let joint b R X := product R (fun j => literal b (Z j X)).
Let apart b R := product R (fun j => literal b (E (Z j))).

Lemma joint_mean b R : uniq R -> {subset R <= S} -> E (joint b R) <= apart b R.
Proof.
move=> uR RS; case: family => _ _ _ _ /(_ R b uR RS); congr (_ <= _).
  apply: expect_eq => o /binary each; rewrite /joint; elim: R {uR} RS => //= j R IH /each_cons[Sj /IH <-].
  by rewrite -(literal_event b (each j Sj)) -natrM mulnb.
rewrite /apart !productE; apply: eq_big_seq => j /RS Sj; rewrite -expect_literal.
by apply: expect_eq => o /binary /(_ j Sj) /(literal_event b).
Qed.

(* Adding the index j to R or leaving it out keeps a list of distinct members of S. *)
Let among (R : seq nat) := uniq R /\ {subset R <= S}.
Let among_step j L R : among ((j :: L) ++ R) -> [/\ j \in S, among (L ++ R) & among (L ++ j :: R)].
Proof.
move=> [u sub]; have [Sj rest] := each_cons sub; have same : perm_eq (L ++ j :: R) (j :: L ++ R).
  by rewrite -cat1s perm_catCA.
split=> //; first by case/andP: u.
by split=> [|i]; rewrite ?(perm_uniq same) // (perm_mem same) => /sub.
Qed.
Let among_all : among (S ++ [::]). Proof. by rewrite cats0; split. Qed.

Lemma linear_factors b (u v : vector) : (forall j, j \in S -> 0 <= u j /\ 0 <= v j) ->
  E (fun X => product S (fun j => u j + v j * literal b (Z j X))) <=
  product S (fun j => u j + v j * literal b (E (Z j))).
Proof.
move=> uv; suff /(_ S [::] among_all) : forall L R, among (L ++ R) ->
    E (fun X => product L (fun j => u j + v j * literal b (Z j X)) * joint b R X) <=
    product L (fun j => u j + v j * literal b (E (Z j))) * apart b R.
  by rewrite mulr1; apply: le_trans; apply: expect_le => // o _; rewrite mulr1.
elim=> [|j L IH] R /=.
  by case=> uR RS; rewrite mul1r; apply: le_trans (joint_mean b uR RS); apply: expect_le => // o _; rewrite mul1r.
case/among_step => /uv[u0 v0] /IH /(ler_wpmul2l u0) without /IH /(ler_wpmul2l v0) with_j.
move: (ler_add without with_j); rewrite -!expect_times -expect_plus; congr (_ <= _).
  by apply: expect_ext => X; rewrite /joint /=; clear; qlra.
by rewrite /apart /=; clear; qlra.
Qed.

Variable a : vector.
Hypothesis weights : unit_weights S a.

Lemma terms_unit : surely D (fun X => unit_weights S (fun j => a j * Z j X)).
Proof. by move=> o /binary each j Sj; case/orP: (each j Sj) => /eqP ->; rewrite ?mulr0 // mulr1 weights. Qed.
Lemma means_unit : unit_weights S (fun j => a j * E (Z j)).
Proof. by move=> j Sj; move: (weights Sj) (expect_unit Sj); clear; qnra. Qed.
Lemma mean_nonneg : 0 <= E (weighted Z S a).
Proof. by rewrite expect_weighted; apply: sum_nonneg => j /means_unit /andP[]. Qed.

Lemma moment c : -1 <= c ->
  E (fun X => product S (fun j => 1 + c * (a j * Z j X))) <= product S (fun j => 1 + c * (a j * E (Z j))).
Proof.
move=> c1; pose b := 0 <= c; pose u j := if b then 1 else 1 + c * a j; pose v j := if b then c * a j else - c * a j.
have same z : product S (fun j => 1 + c * (a j * z j)) = product S (fun j => u j + v j * literal b (z j)).
  by rewrite !productE; apply: eq_bigr => j _; rewrite /u /v; case: (b) => /=; clear; qlra.
rewrite same (expect_ext _ (fun X => same (Z^~ X))); apply: linear_factors => j /weights.
by rewrite /u /v /b; case: (lerP 0 c) c1; clear; qnra.
Qed.

(* Both tails at once: the sign of r - 1 says which. *)
Lemma tail (A : T -> bool) mu r h N : 0 < r -> 0 <= h -> (0 < N)%N -> (r - 1) * mu < N%:R ->
  (r - 1) * E (weighted Z S a) <= (r - 1) * mu -> (forall X, A X -> (r - 1) * h <= (r - 1) * weighted Z S a X) ->
  probability D A <= exponential N ((r - 1) * mu) / power r h.
Proof.
move=> r0 h0 N0 muN mean far; have c1 : -1 <= r - 1 by move: r0; clear; qlra.
have factor y : 0 <= y <= 1 -> -1 <= (r - 1) * y by move: c1; clear; qnra.
have power0 : 0 < power r h.
  by rewrite mulr_gt0 ?exprn_gt0 //; move: r0 (floor_le h) (floor_gt h); clear; qnra.
rewrite ler_pdivl_mulr // mulrC; apply: le_trans (le_trans (moment c1) _); last first.
  by apply: below_exponential => // [j /means_unit /factor //|]; rewrite sum_times -expect_weighted.
apply: markov => // o /terms_unit unit; split=> [|/far].
  by apply: product_nonneg => j /unit /factor; clear; qlra.
move=> beyond; apply: le_trans (above_chords (whole_part h) c1 unit).
rewrite whole_partE // [1 + (r - 1)]addrC subrK; apply: ler_wpmul2l; first exact/exprn_ge0/ltW.
by move: beyond; rewrite /weighted; clear; qlra.
Qed.

Lemma symmetric_mean n : E (fun X => symmetric S (fun j => a j * Z j X) n) <= symmetric S (fun j => a j * E (Z j)) n.
Proof.
suff /(_ S [::] n among_all) : forall L R n, among (L ++ R) ->
    E (fun X => symmetric L (fun j => a j * Z j X) n * joint true R X) <=
    symmetric L (fun j => a j * E (Z j)) n * apart true R.
  by rewrite mulr1; apply: le_trans; apply: expect_le => // o _; rewrite mulr1.
have none L R : among (L ++ R) -> E (fun X => 1 * joint true R X) <= 1 * apart true R.
  case; rewrite cat_uniq expect_times !mul1r => /and3P[_ _ uR] sub.
  by apply: joint_mean => // j Rj; rewrite sub // mem_cat Rj orbT.
elim=> [|j L IH] R [|m]; try exact: none.
  by rewrite /= expect_times !mul0r.
case/among_step => /weights /andP[a0 _] /(IH _ m.+1) without /(IH _ m) /(ler_wpmul2l a0) with_j.
move: (ler_add without with_j); rewrite -!expect_times -expect_plus; congr (_ <= _).
  by apply: expect_ext => X; rewrite /joint /=; clear; qlra.
by rewrite /apart /=; clear; qlra.
Qed.

Lemma factorial_tail mu n : E (weighted Z S a) <= mu ->
  probability D (fun X => n%:R <= weighted Z S a X) <= mu ^+ n / n`!%:R.
Proof.
move=> mean; rewrite ler_pdivl_mulr ?ltr0n ?fact_gt0 //.
apply: le_trans (ler_expn2r n mean_nonneg (le_trans mean_nonneg mean) mean); rewrite expect_weighted.
apply: le_trans (symmetric_small n _); last by move=> j /means_unit /andP[].
apply: ler_wpmul2r; first exact: ler0n.
apply: le_trans (symmetric_mean n); rewrite -[probability _ _]mul1r; apply: markov => // o /terms_unit unit.
split; first by apply: symmetric_nonneg => j /unit /andP[].
by case: (symmetric_large n unit) => [|->]; rewrite ?symmetric0 // /weighted; move: (n%:R); clear; qlra.
Qed.
End Family.

Lemma trees_are_families_proof : trees_are_families.
Proof.
move=> W b x t I Z S /total_probability_proof[positive total] [binary negative] uS /allP IS; split=> //.
- by apply: sub_all positive => o /ltW.
- by move=> j /IS /binary.
by move=> R c uR RS; apply: negative => //; apply/allP => j /RS /IS.
Qed.

Lemma theorem_1_2_moment_proof : theorem_1_2_moment.
Proof. by move=> T D Z S a r family weights r0; apply: moment => //; move: r0; clear; qlra. Qed.

Lemma theorem_1_2_lower_proof : theorem_1_2_lower.
Proof.
move=> T D Z S a mu r h N family weights /andP[mu0 mean] /andP[r0 r1] h0 N0; rewrite -subr_le0 in r1.
apply: (tail family weights) => // [||X]; try exact: ler_wnmul2l.
by apply: le_lt_trans (mulr_le0_ge0 r1 mu0) _; rewrite ltr0n.
Qed.

Lemma theorem_1_2_upper_proof : theorem_1_2_upper.
Proof.
move=> T D Z S a mu r h N family weights mean r1 h0 muN; have r0 := lt_le_trans ltr01 r1; rewrite -subr_ge0 in r1.
apply: (tail family weights) => // [||X]; try exact: ler_wpmul2l.
rewrite -(ltr0n [numDomainType of Q]); apply: le_lt_trans muN.
exact: mulr_ge0 r1 (le_trans (mean_nonneg family weights) mean).
Qed.

Lemma theorem_1_2_factorial_proof : theorem_1_2_factorial.
Proof. by move=> T D Z S a mu n family weights; rewrite factorialE; apply: factorial_tail. Qed.
