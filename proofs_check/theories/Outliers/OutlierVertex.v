(* Lemmas 3.4 and 3.5. Give half of each floating edge to its job and half to its machine. At a vertex the nodes
   then have one edge to spare in all, and that fixes their degrees. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum zify.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Rounding.
From ExactRound.Bipartite Require Import Statements.
From ExactRound.Outliers Require Import Statements OutlierWalk.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.

(** A node's kind is its degree, and whether a tight row holds it. Nearly all are of the kind (2, true). *)

Notation kind := (nat * bool)%type.
Definition kinds F side (held : pred nat) : seq kind := [seq (size (fibre F side v), held v) | v <- nodes F side].
Definition unusual (L : seq kind) := [seq k <- L | k != (2, true)].
Definition possible (k : kind) := k.2 < k.1.
Definition spare (L : seq kind) := sumn [seq k.1 - 2 * k.2 | k : kind <- L].

(* The unusual jobs and machines of a vertex. *)
Definition shapes : seq (seq kind * seq kind) :=
  [:: ([::], [::]); ([:: (2, false)], [::]); ([:: (1, false); (1, false)], [::]);
      ([:: (1, false); (3, true)], [::]); ([:: (3, true); (1, false)], [::]);
      ([:: (1, false)], [:: (3, true)]); ([:: (1, false)], [:: (1, false)])].

Definition little_to_spare : seq (seq kind) := let ones := [:: (1, false); (3, true)] in
  [:: [::]; [:: (2, false)]; [:: (4, true)]] ++ [seq [:: k] | k <- ones] ++ [seq [:: k; l] | k <- ones, l <- ones].

Lemma spare_degrees L : all possible L -> spare (unusual L) + 2 * count snd L = sumn (map fst L).
Proof.
elim: L => //= -[d h] L IH /andP[+ /IH <-]; rewrite /possible /=.
by case: eqP => [[-> ->]|_]; rewrite /spare /=; move: (sumn _) (count _ _); lia.
Qed.

Lemma spare_small L : all possible L -> spare (unusual L) <= 2 -> unusual L \in little_to_spare.
Proof.
elim: L => //= k L IH /andP[ok /IH {}IH]; case: ifP => // strange small.
have /allP step : all (fun s => (spare (k :: s) <= 2) ==> (k :: s \in little_to_spare)) little_to_spare.
  by case: k ok strange {small} => -[|[|[|[|[|d]]]]] [].
exact: implyP (step _ (IH (leq_trans (leq_addl _ _) small))) small.
Qed.

Lemma all_held L : all snd L = all snd (unusual L).
Proof. by elim: L => //= k L ->; case: eqP => // ->. Qed.

Lemma vertex_shapes J L n : all possible J -> all possible L -> sumn (map fst J) = n -> sumn (map fst L) = n ->
  n <= count snd L + count snd J + ~~ all snd J ->
  (unusual J, unusual L) \in shapes /\ n = count snd L + count snd J + ~~ all snd J.
Proof.
move=> okJ okL; rewrite -!spare_degrees // all_held; move: (spare_small okJ) (spare_small okL).
move: (unusual J) (unusual L) (count snd J) (count snd L) => {okJ okL}J {}L a b smallJ smallL eJ eL few.
have /allP/(_ J)table : all (fun J => all (fun L => let s := spare J + spare L in
    (s <= 2 * ~~ all snd J) && ~~ odd s ==> ((J, L) \in shapes) && (s == 2 * ~~ all snd J))
    little_to_spare) little_to_spare by [].
move: (~~ _) few table => loose few table.
have /table/allP/(_ L) {}table : J \in little_to_spare by apply: smallJ; clear -eJ eL few; lia.
have /table/implyP {}table : L \in little_to_spare by apply: smallL; clear -eJ eL few; lia.
by have /table/andP[-> /eqP] : (spare J + spare L <= 2 * loose) && ~~ odd (spare J + spare L); clear -eJ eL few; lia.
Qed.

Definition number (J L : seq kind) :=
  let degrees (K : seq kind) := sort leq [seq d <- map fst K | d != 2] in
  (index (degrees J, degrees L)
     [:: ([::], [::]); ([:: 1; 1], [::]); ([:: 1; 3], [::]); ([:: 1], [:: 3]); ([:: 1], [:: 1])]).+1.

Lemma configurationE M F jobs machines :
  configuration M F = number (unusual (kinds F (job_of M) jobs)) (unusual (kinds F (machine_of M) machines)).
Proof.
have same L : [seq d <- map fst (unusual L) | d != 2] = [seq d <- map fst L | d != 2].
  by elim: L => //= k L <-; case: (k =P _) => // ->.
by rewrite /number !same -!map_comp.
Qed.

Lemma kinds_degrees F side held : sumn (map fst (kinds F side held)) = size F.
Proof. by rewrite (size_fibres F side) sumnE !big_map. Qed.

Lemma big_fibres_cond R (idx : R) (op : Monoid.com_law idx) F side (P : pred nat) (f : nat -> R) :
  \big[op/idx]_(e <- F | P (side e)) f e =
    \big[op/idx]_(v <- nodes F side | P v) \big[op/idx]_(e <- fibre F side v) f e.
Proof.
rewrite big_mkcond (big_fibres _ _ side) [RHS]big_mkcond; apply: eq_bigr => v _; rewrite !big_filter.
by case: ifP => Pv; [apply: eq_bigr|apply: big1] => e /eqP ->; rewrite Pv.
Qed.

Lemma count_singletons M F held :
  size (singletons M F) = count (fun k => k.1 == 1) (unusual (kinds F (job_of M) held)).
Proof.
rewrite size_filter -sum1_count (big_fibres_cond _ _ _ (fun j => size (fibre F (job_of M) j) == 1)).
rewrite count_filter count_map -sum1_count; apply: eq_big => [j|j /eqP]; last by rewrite sum1_size.
by rewrite /=; case: eqP => // ->.
Qed.

Local Open Scope ring_scope.

(** The arithmetic of Lemma 3.5. After step 3 a machine holds at most its [room]. *)

Definition room (eps : Q) (k : kind) : Q := if k.2 then k.1%:R - 1 - eps else k.1%:R.

Lemma sum_usual (L : seq kind) : exists2 u : Q, 0 <= u & forall f, sum L f = u * f (2%N, true) + sum (unusual L) f.
Proof.
elim: L => [|k L [u u0 IH]] /=; first by exists 0 => // f; rewrite mul0r addr0.
case: eqP => [->|_]; last by exists u => // f; rewrite /= IH addrCA.
by exists (1 + u) => [|f]; rewrite ?addr_ge0 //= IH mulrDl mul1r addrA.
Qed.

Lemma sum_natr T (s : seq T) (f : T -> nat) : (sumn (map f s))%:R = sum s (fun k => (f k)%:R).
Proof. by elim: s => //= k s <-; rewrite natrD. Qed.
Lemma size_natr T (s : seq T) : (size s)%:R = sum s (fun=> 1).
Proof. by elim: s => //= k s <-; rewrite mulrS. Qed.

Lemma last_shape (eps loose unused : Q) J L : 0 < eps -> 0 <= loose -> 0 <= unused -> (~~ all snd J -> 0 < loose) ->
  (unusual J, unusual L) \in shapes -> sumn (map fst J) = sumn (map fst L) ->
  sum J (fun k => k.2%:R) + loose + unused = sum L (room eps) ->
  [/\ (size J)%:R * eps < 1 + eps, (size L)%:R * eps < 1 + eps, unused <= 1
    & number (unusual J) (unusual L) = 2%N -> loose < 1].
Proof.
move=> e0 l0 u0 + + /(congr1 (fun n => n%:R : Q)); rewrite !sum_natr !size_natr all_held.
have [a a0 sJ] := sum_usual J; have [b b0 sL] := sum_usual L; rewrite !sJ !sL {sJ sL}.
move: (unusual J) (unusual L) => {}J {}L some; rewrite !inE => shape; move: some.
do 6?[case/predU1P: shape => [[-> ->]|shape]]; last case/eqP: shape => -> ->.
all: rewrite /room /=; (move/(_ isT) => some) || move=> _.
all: by move=> degrees mass; split=> [| | |two]; rewrite -?[_ = 2%N]/(_ = _) //; qnra.
Qed.

Section Vertex.
Variables (M : market) (x y : vector) (b c : outlier_row -> bounds).
Hypotheses (fits : fractional_schedule M x) (ry : reachable (outlier_walk M x) b y).
Hypotheses (stepped : weaker c (step_2 M y b)) (vertex : at_vertex M c y).
Notation edges := (iota 0 (edge_count M)).
Notation job := (job_of M).
Notation machine := (machine_of M).
Let F := floating edges y.
Definition held j := (c (AssignOf j) != dropped) || (runs M j y == 1).
Definition live i := c (LoadOf i) != dropped.

Lemma open_inside e : e \in F -> 0 < y e < 1.
Proof.
by rewrite mem_floating => /andP[fe /(in_unit (stays_schedule fits ry)) unit]; case: (unit_floating unit fe).
Qed.

Lemma jobs_possible : all possible (kinds F job held).
Proof.
rewrite all_map; apply/allP => _ /nodesP[e /(fibre_nonempty job) + ->]; rewrite /= /possible /=.
case: (boolP (held _)) => // /orP hj; suff: size (fibre F job (job e)) != 1%N by case: (size _) => [|[]].
rewrite -floating_star; case: hj => [|/eqP full]; last by apply: whole_sum_floating; rewrite [sum _ _]full.
by case: (stepped (AssignOf (job e))) => -> //=; case: ifP => [|/negbT].
Qed.

Lemma machines_possible : all possible (kinds F machine live).
Proof.
rewrite all_map; apply/allP => _ /nodesP[e /(fibre_nonempty machine) + ->]; rewrite /= /possible /live /=.
by case: (stepped (LoadOf (machine e))) => -> //=; rewrite floating_star; case: (size _) => [|[|k]] //; case: (_ != _).
Qed.

(* Were there fewer constraints than edges, some direction would keep them all. *)
Lemma enough_constraints :
  (size F <= count live (nodes F machine) + count held (nodes F job) + ~~ all held (nodes F job))%N.
Proof.
have uF : uniq F := open_uniq M y; rewrite leqNgt; apply/negP => few.
have row (needed : bool) r := takes_row uF needed (row_weight M r) (row_uniq M r).
have [L sL sol] := takes_and (takes_and (takes_all (nodes F machine) (fun i => row (live i) (LoadOf i)))
  (takes_all (nodes F job) (fun j => row (held j) (OnceOf j)))) (row (~~ all held (nodes F job)) Profit).
have counted (P : pred nat) s : (\sum_(v <- s) P v)%N = count P s by rewrite -sumn_count sumnE big_map.
rewrite !counted in sL.
have [d dir /(sol d dir.1)[[loads jobs] profit]] := kernel uF (leq_ltn_trans sL few).
have still side v w : v \notin nodes F side -> dot (edges_at side edges v) w d = 0.
  move=> out; apply: sum_eq0 => e; rewrite mem_filter => /andP[/eqP ev _]; rewrite dir.1 ?mulr0 //.
  by apply: contra out => Fe; apply/nodesP; exists e.
have {}jobs j : held j -> row_value M (OnceOf j) d = 0.
  by case: (boolP (j \in nodes F job)) => [/jobs //|out _]; apply: still.
apply: (vertex_stuck vertex dir) => -[i|j|j|] _ tr.
- by case: (boolP (i \in nodes F machine)) => [/loads|/still]; apply; apply: contraTneq tr => ->.
- by apply: jobs; apply/orP; left; apply: contraTneq tr => ->.
- apply: jobs; apply/orP; right; move: tr; case: (stepped (OnceOf j)) => -> //=.
  by rewrite (once_kept _ ry) value_once => /eqP[<-].
case: (boolP (all held _)) profit => [/allP each _|_]; last exact.
rewrite /row_value /dot /= (sum_fibres _ job) big1 // => j _.
have zero : row_value M (OnceOf j) d = 0 by case: (boolP (j \in nodes F job)) => [/each/jobs|/still]; apply.
rewrite -[RHS](mulr0 (reward M j)) -[in RHS]zero value_once /runs !sumE mulr_sumr !big_filter.
by apply: eq_bigr => e /eqP <-.
Qed.

Notation J := (kinds F job held).
Notation L := (kinds F machine live).

Lemma shape_and_count : (unusual J, unusual L) \in shapes /\
  size F = (count live (nodes F machine) + count held (nodes F job) + ~~ all held (nodes F job))%N.
Proof.
have := vertex_shapes jobs_possible machines_possible (kinds_degrees _ _ _) (kinds_degrees _ _ _).
by rewrite !count_map all_map; apply; apply: enough_constraints.
Qed.

Lemma in_configuration : (configuration M F <= 5)%N.
Proof.
rewrite (configurationE _ _ held live).
by apply: (allP (_ : all (fun s => number s.1 s.2 <= 5)%N shapes) _ shape_and_count.1).
Qed.

Lemma few_singletons :
  if configuration M F == 2%N then size (singletons M F) == 2%N else (size (singletons M F) <= 1)%N.
Proof.
rewrite (configurationE _ _ held live) (count_singletons _ _ held); move: shape_and_count.1.
move: (unusual J) (unusual L) => J L; rewrite -[J]/((J, L).1) -{2 4}[L]/((J, L).2); move: (J, L).
exact/allP.
Qed.

Lemma machine_kinds i : i \in nodes F machine ->
  (size (fibre F machine i), live i) \in [:: (1, false); (2, true); (3, true)]%N.
Proof.
move=> Fi; set k := (_, _); case: (eqVneq k (2%N, true)) => [-> //|strange].
have : k \in unusual L by rewrite mem_filter strange; apply: (map_f _ Fi).
move: k {strange}; apply/allP; rewrite -[unusual L]/((unusual J, unusual L).2).
by move: (unusual J, _) shape_and_count.1; apply/allP.
Qed.

(** Where the walk stops *)

Hypotheses (last_step : c = step_3 M y (step_2 M y b)) (positive : 0 < epsilon M).

(* A job with a floating edge has no edge at 1. *)
Lemma runs_open j : j \in nodes F job -> runs M j y = sum (fibre F job j) y.
Proof.
case/nodesP => e Fe ->; have valid := stays_schedule fits ry; have := runs_at_most (job e) valid.
rewrite /runs !sumE (bigID (fun f => whole (y f))) /= -floating_star [in RHS]big_filter -/(star _ job _).
set fixed := \sum_(_ <- _ | whole _) _; set open := \sum_(_ <- _ | ~~ _) _.
have wk : whole fixed by apply: (big_ind whole) => //; apply: wholeD.
have unit f : f \in star (edge_count M) job (job e) -> 0 <= y f.
  by rewrite mem_filter => /andP[_ /(in_unit valid) /andP[]].
have k0 : 0 <= fixed by rewrite /fixed big_seq_cond sumr_ge0 // => f /andP[/unit].
have some : 0 < open.
  move: (Fe); rewrite mem_floating => /andP[fe ve]; rewrite /open (big_rem e) /= ?mem_filter ?eqxx // fe.
  by rewrite ltr_paddr ?(andP (open_inside Fe)).1 // big_seq_cond sumr_ge0 // => f /andP[/mem_rem /unit].
by move: k0 some (whole_gap whole0 wk); move: (fixed) (open); clear; qlra.
Qed.

Lemma has_open side v : v \in nodes F side -> fibre F side v != [::].
Proof. by case/nodesP => e /(fibre_nonempty side) + ->; case: (fibre _ _ _). Qed.

Lemma held_full j : j \in nodes F job -> held j -> sum (fibre F job j) y = 1.
Proof.
move=> Fj; rewrite -runs_open // /held last_step /step_3 [floating _ _]floating_star has_open //.
by case: (runs M j y =P 1).
Qed.

Definition unused i := room (epsilon M) (size (fibre F machine i), live i) - sum (fibre F machine i) y.

Lemma unused_ge0 i : i \in nodes F machine -> 0 <= unused i.
Proof.
move=> Fi; rewrite subr_ge0 /room /=; case: ifP => [|_].
  by rewrite /live last_step /step_3 [floating _ _]floating_star has_open //; case: ifPn => //; rewrite -ltNge => /ltW.
rewrite size_natr !sumE !big_seq; apply: ler_sum => e.
by rewrite mem_fibre => /andP[_ /open_inside /andP[_ /ltW]].
Qed.

Let loose := \sum_(e <- F | ~~ held (job e)) y e.

Lemma last_counts : [/\ (size J)%:R * epsilon M < 1 + epsilon M, (size L)%:R * epsilon M < 1 + epsilon M,
  \sum_(i <- nodes F machine) unused i <= 1 & configuration M F = 2%N -> loose < 1].
Proof.
have nonneg e : e \in F -> 0 <= y e by case/open_inside/andP => /ltW.
rewrite (configurationE _ _ held live); apply: last_shape shape_and_count.1 _ _; rewrite ?kinds_degrees //.
- by rewrite /loose big_seq_cond sumr_ge0 // => e /andP[/nonneg].
- by rewrite big_seq sumr_ge0 //; apply: unused_ge0.
- rewrite all_map => /allPn[_ /nodesP[e Fe ->] /= free]; rewrite /loose (big_rem e) //= free.
  by rewrite ltr_paddr ?(andP (open_inside Fe)).1 // big_seq_cond sumr_ge0 // => f /andP[/mem_rem /nonneg].
rewrite sumrB -sum_fibres !sumE !big_map addrCA -[RHS]addr0; congr (_ + _); apply/eqP; rewrite subr_eq0.
rewrite [\sum_(e <- F) _](bigID (fun e => held (job e))) /= big_fibres_cond; apply/eqP; congr (_ + _).
by rewrite [RHS]big_mkcond; apply: eq_big_seq => j /held_full; rewrite sumE; case: (held j) => // ->.
Qed.

Lemma singletons_small : configuration M F = 2%N -> sum (singletons M F) y < 1.
Proof.
case: last_counts => _ _ _ small /small; apply: le_lt_trans.
rewrite sumE big_filter /loose big_mkcond [leRHS]big_mkcond !big_seq; apply: ler_sum => e Fe.
have /allP/(_ _ (map_f _ _)) := jobs_possible => /(_ (job e)); rewrite mem_undup map_f // /possible => /(_ isT) /=.
case: eqP => [one|_ _]; first by rewrite [size _]one; case: (held _).
by case: ifP => // _; case/andP: (open_inside Fe) => /ltW.
Qed.

Lemma machine_degree i : (size (fibre F machine i) <= 3)%N.
Proof.
case E : (fibre F machine i) => [//|e s]; have := mem_head e s; rewrite -E mem_fibre => /andP[/eqP <- Fe].
by have := @machine_kinds (machine e); rewrite mem_undup map_f // !inE => /(_ isT) /or3P[] /eqP[->].
Qed.

(* The machine of degree 3 holds at least 1 - eps, since the machines leave at most 1 unused. *)
Lemma crowded_machine i : i \in nodes F machine -> size (fibre F machine i) = 3%N ->
  1 - epsilon M <= sum (fibre F machine i) y.
Proof.
move=> Fi three; have [_ _ + _] := last_counts; rewrite (big_rem i) //=.
have : 0 <= \sum_(v <- rem i (nodes F machine)) unused v by rewrite big_seq sumr_ge0 // => v /mem_rem /unused_ge0.
move: (\sum_(_ <- _) _) => rest; have := machine_kinds Fi; rewrite /unused /room three; case: (live i) => //= _.
by move: (sum _ _); clear; qlra.
Qed.
End Vertex.

Lemma lemma_3_4_proof : lemma_3_4.
Proof.
move=> M x b y c fits ry stage vertex.
have stepped : weaker c (step_2 M y b) by case: stage => ->; [left|apply: after_step_2].
exact: conj (in_configuration ry stepped vertex) (shape_and_count ry stepped vertex).2.
Qed.

(* What the last iteration needs to know of its vertex. *)
Record last_vertex M z F : Prop := LastVertex {
  any_order : perm_eq F (open_edges M z);
  valid : fractional_schedule M z;
  inside : forall e, e \in F -> 0 < z e < 1;
  open_runs : forall j, j \in nodes F (job_of M) -> runs M j z = sum (fibre F (job_of M) j) z;
  few_jobs : (size (nodes F (job_of M)))%:R < 1 / epsilon M + 1;
  few_machines : (size (nodes F (machine_of M)))%:R < 1 / epsilon M + 1;
  singles : if configuration M F == 2%N then size (singletons M F) == 2%N else (size (singletons M F) <= 1)%N;
  pair_small : configuration M F = 2%N -> sum (singletons M F) z < 1;
  degree_3 : forall i, (size (fibre F (machine_of M) i) <= 3)%N;
  crowded : forall i, i \in nodes F (machine_of M) -> size (fibre F (machine_of M) i) = 3%N ->
    1 - epsilon M <= sum (fibre F (machine_of M) i) z }.

Lemma stops_last M x z : 0 < epsilon M -> fractional_schedule M x -> stops_at M x z ->
  last_vertex M z (open_edges M z).
Proof.
move=> positive fits [b rz vertex]; have stepped := after_step_2 M z b; have last_step := step_3_applied vertex.
have below (a : Q) : a * epsilon M < 1 + epsilon M -> a < 1 / epsilon M + 1.
  by rewrite -ltr_pdivl_mulr // mulrDl divff // lt0r_neq0.
have [/below + /below + _ _] := last_counts fits rz stepped vertex last_step positive; rewrite !size_map => ? ?.
split=> //.
- exact: stays_schedule rz.
- exact: open_inside rz.
- exact: runs_open rz.
- exact: few_singletons rz stepped vertex.
- exact: singletons_small fits rz stepped vertex last_step positive.
- exact: machine_degree rz stepped vertex.
exact: crowded_machine fits rz stepped vertex last_step positive.
Qed.

Lemma last_reordered M z F G : perm_eq G F -> last_vertex M z F -> last_vertex M z G.
Proof.
move=> GF [order fits between sums jobs machines single pair degree crowd].
have sums_same (s t : seq nat) f : perm_eq s t -> sum s f = sum t f by rewrite !sumE; apply: perm_big.
have at_node side v : perm_eq (fibre G side v) (fibre F side v) by apply: perm_filter.
have nodes_same side : perm_eq (nodes G side) (nodes F side) by apply/perm_undup/perm_mem/perm_map.
have degrees side v : size (edges_at side G v) = size (edges_at side F v) by apply/perm_size/at_node.
have config : configuration M G = configuration M F.
  congr (index (_, _) _).+1; apply/(perm_sortP leq_total leq_trans anti_leq)/perm_filter;
    by rewrite (eq_map (degrees _)); apply/perm_map/nodes_same.
have alone : perm_eq (singletons M G) (singletons M F).
  by rewrite /singletons; under eq_filter do rewrite degrees; apply: perm_filter.
split=> // [|e|j|||||i|i]; rewrite ?config ?(perm_size (nodes_same _)) ?(perm_mem (nodes_same _)) //.
- exact: perm_trans order.
- by rewrite (perm_mem GF); apply: between.
- by rewrite (sums_same _ _ _ (at_node _ _)); apply: sums.
- by rewrite (perm_size alone).
- by rewrite (sums_same _ _ _ alone).
- by rewrite (perm_size (at_node _ _)).
by rewrite (perm_size (at_node _ _)) (sums_same _ _ _ (at_node _ _)); apply: crowd.
Qed.
