(* The last iteration of Sched-Outlier, and Lemma 3.6. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove Counting Rounding Loads.
From ExactRound.Outliers Require Import Statements OutlierWalk OutlierVertex.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma greatest_ge0 s f : 0 <= greatest s f. Proof. exact: (largest_bound _).1. Qed.
Lemma le_greatest s f e : e \in s -> f e <= greatest s f. Proof. by move/(map_f f)/(largest_bound _).2. Qed.
Lemma greatest_le s f m : 0 <= m -> (forall e, e \in s -> f e <= m) -> greatest s f <= m.
Proof. by move=> m0 /allP; elim: s => //= e s IH /andP[fe /IH]; rewrite /greatest /= le_maxl fe. Qed.

Lemma least_of_two s f : size s = 2%N -> exists a c, [/\ first_least s f = [:: a], perm_eq s [:: a; c] & f a <= f c].
Proof.
case: s => [|e [|g []]] // _; rewrite /first_least /sort /=; case: (lerP (f e) (f g)) => [|/ltW] order /=.
  by exists e, g.
by exists g, e; rewrite (perm_catC [:: e] [:: g]).
Qed.

Lemma sum_perm (s t : seq nat) f : perm_eq s t -> sum s f = sum t f. Proof. by rewrite !sumE; apply: perm_big. Qed.
Lemma sum_ge0 (s : seq nat) f : (forall e, e \in s -> 0 <= f e) -> 0 <= sum s f.
Proof. by rewrite sumE big_seq; apply: sumr_ge0. Qed.
Lemma sum_le (s : seq nat) f g : (forall e, e \in s -> f e <= g e) -> sum s f <= sum s g.
Proof. by rewrite !sumE !big_seq; apply: ler_sum. Qed.
Lemma member_le_sum (s : seq nat) f e : (forall e, e \in s -> 0 <= f e) -> e \in s -> f e <= sum s f.
Proof. by move=> f0 /perm_to_rem /sum_perm ->; rewrite ler_addl; apply: sum_ge0 => g /mem_rem /f0. Qed.

Section Orient.
Variable M : market.
Notation job := (job_of M).
Notation machine := (machine_of M).

Definition simple F := uniq F /\ {in F &, forall e f, machine e = machine f -> job e = job f -> e = f}.

Lemma simple_filter P F : simple F -> simple (filter P F).
Proof. by case=> uF one; split; [apply: filter_uniq|apply: sub_in2 one => e; rewrite mem_filter => /andP[]]. Qed.

Lemma singletonP F e : uniq F -> e \in F ->
  reflect (exists g, [/\ g \in F, g != e & job g = job e]) (e \notin singletons M F).
Proof.
move=> uF Fe; rewrite mem_filter Fe andbT; set s := edges_at _ _ _; have us : uniq s by apply: filter_uniq.
have se : e \in s by rewrite mem_filter eqxx.
have others g : (g \in rem e s) = [&& g != e, job g == job e & g \in F] by rewrite mem_rem_uniq // inE /= mem_fibre.
rewrite (perm_size (perm_to_rem se)); case: (rem e s) others => [|g r] others; constructor.
  by move=> [g [Fg ge same]]; have := others g; rewrite Fg ge same eqxx.
by have := others g; rewrite mem_head => /esym/and3P[? /eqP ? ?]; exists g.
Qed.

(* One machine's turn. It takes one edge, or the first and the shorter of two others. *)
Definition takes_well F (taken : seq nat) := (size taken <= 1)%N \/ exists e a c,
  [/\ taken = [:: e; a], uniq [:: e; a; c], {subset [:: e; a; c] <= fibre F machine (machine e)}
    & duration M a <= duration M c].

Definition remaining F e taken := [seq f <- F | (machine f != machine e) && (job f \notin map job taken)].

Lemma orient_step k F : uniq F -> F != [::] -> exists e taken,
  [/\ orient M k.+1 F = taken ++ orient M k (remaining F e taken),
      [/\ e \in taken, uniq taken & {subset taken <= fibre F machine (machine e)}],
      singletons M F != [::] -> e \in singletons M F, takes_well F taken
    & (size (fibre F machine (machine e)) <= 3)%N ->
      exists c, forall g, g \in fibre F machine (machine e) -> g \notin taken -> g = c].
Proof.
move=> uF some /=; case E : (singletons M F ++ F) => [|e s]; first by case: (singletons M F) E some => //= ->.
have Fe : e \in F by have := mem_head e s; rewrite -E mem_cat mem_filter => /orP[/andP[]|].
have first : singletons M F != [::] -> e \in singletons M F
  by case: (singletons M F) E => // ? ? [-> _] _; apply: mem_head.
exists e; set star := fibre F machine (machine e); have us : uniq star by apply: filter_uniq.
have se : e \in star by rewrite mem_fibre eqxx.
rewrite -[filter _ (edges_at _ _ _)]/(filter (predC1 e) star) -rem_filter //.
move: (rem e star) (perm_to_rem se) => others split;
  case: eqP => [/(least_of_two (duration M))[a [c [-> two short]]]|not2].
  have {}split : perm_eq star [:: e; a; c] by apply: perm_trans split _; rewrite perm_cons.
  have u3 : uniq [:: e; a; c] by rewrite -(perm_uniq split).
  exists [:: e; a]; split=> //; last 1 [by move=> _; exists c => g;
    rewrite (perm_mem split) !inE orbA => /orP[->|/eqP]].
    split; [exact: mem_head|exact: (take_uniq 2 u3)|] => g.
    by rewrite (perm_mem split) !inE orbA => ->.
  by right; exists e, a, c; split=> // g; rewrite (perm_mem split).
exists [:: e]; split=> //; [by split; rewrite ?mem_head // => g /[!inE] /eqP ->|by left|].
rewrite (perm_size split) => few; exists (head 0%N others) => g; rewrite (perm_mem split) !inE => /orP[->|] //.
by case: others not2 few {split} => [|c [|d []]] // _ _ /[!inE] /eqP.
Qed.

Lemma orient_nil k : orient M k [::] = [::]. Proof. by case: k. Qed.

Lemma orient_safe k F : simple F -> let P := orient M k F in
  [/\ {subset P <= F}, uniq (map job P) & forall i, takes_well F (fibre P machine i)].
Proof.
elim: k F => [|k IH] F sF; first by split=> //; left.
have [->|/(orient_step k sF.1)[e [taken [-> [_ ut sub] _ well _]]]] := eqVneq F [::]; first by split=> //; left.
have [] := IH (remaining F e taken) (simple_filter _ sF); move: (orient _ _ _) => P later uP wells.
have {}later f : f \in P -> [/\ machine f != machine e, job f \notin map job taken & f \in F].
  by move/later; rewrite mem_filter -andbA => /and3P.
have now f : f \in taken -> machine f = machine e /\ f \in F by move/sub; rewrite mem_fibre => /andP[/eqP].
split=> [f||i]; first by rewrite mem_cat => /orP[/now[]|/later[]].
  rewrite map_cat cat_uniq uP andbT map_inj_in_uniq ?ut /=; first by apply/hasPn => _ /mapP[f /later[_ ? _] ->].
  by move=> f g /now[mf Ff] /now[mg Fg]; apply: sF.2; rewrite ?mf.
rewrite /fibre filter_cat; case: (eqVneq i (machine e)) => [->|other].
  rewrite (@eq_in_filter _ _ pred0 P) ?filter_pred0 ?cats0 => [|f /later[/negPf]] //.
  by rewrite (all_filterP _) //; apply/allP => f /now[/eqP].
rewrite (@eq_in_filter _ _ pred0 taken) ?filter_pred0 => [|f /now[-> _]]; last by rewrite eq_sym (negPf other).
case: (wells i) => [|[f [a [c [two u3 within short]]]]]; [by left|right; exists f, a, c; split=> //].
by move=> g /within; rewrite !mem_filter => /and3P[-> _].
Qed.

(* While at most one job is a singleton, a machine that leaves makes at most one new one, and strands no job. *)
Lemma orient_places k F : simple F -> (size F <= k)%N -> (forall i, size (fibre F machine i) <= 3)%N ->
  {in singletons M F &, forall e f, e = f} -> forall f, f \in F -> job f \in map job (orient M k F).
Proof.
elim: k F => [[]//|k IH] F sF small few single f Ff; have some : F != [::] by case: (F) Ff.
have [e [taken [-> [te _ sub] first _ /(_ (few _))[c left_over]]]] := orient_step k sF.1 some.
rewrite map_cat mem_cat; case: (boolP (job f \in _)) => //= waits; set F' := remaining F e taken.
have sF' : simple F' by apply: simple_filter.
have inF' g : (g \in F') = [&& machine g != machine e, job g \notin map job taken & g \in F]
  by rewrite mem_filter andbA.
have twin g : g \in F -> job g \notin map job taken -> exists h, [/\ h \in F, h != g & job h = job g].
  move=> Fg free; apply/(singletonP sF.1 Fg); apply: contra free => sg.
  by rewrite (single g e) ?map_f ?first //; case: (singletons M F) sg.
have [g F'g <-] : exists2 g, g \in F' & job g = job f.
  have [mf|mf] := eqVneq (machine f) (machine e); last by exists f; rewrite // inF' mf waits.
  have [g [Fg gf same]] := twin f Ff waits; exists g; rewrite // inF' same waits Fg !andbT.
  by apply: contra gf => /eqP mg; apply/eqP/sF.2; rewrite ?mf.
apply: IH F'g => // [|i|].
- rewrite -ltnS size_filter; apply: leq_trans small; rewrite ltn_neqAle count_size andbT -all_count.
  by apply/allPn; exists e; rewrite ?eqxx //; move/sub: te; rewrite mem_fibre => /andP[].
- by apply: leq_trans (few i); rewrite /fibre /F' /remaining filter_swap size_filter count_size.
have lonely a h : a \in singletons M F' -> h \in F' -> job h = job a -> h = a.
  move=> sa F'h same; apply/eqP; apply: contraTT (sa) => ha.
  by apply/singletonP; [apply: sF'.1|move: sa; rewrite mem_filter => /andP[]|exists h].
have of_c a : a \in singletons M F' -> a \in F' /\ job a = job c.
  move=> sa; move: (sa); rewrite mem_filter => /andP[_ F'a]; split=> //.
  move: F'a; rewrite inF' => /and3P[_ free Fa]; have [h [Fh ha same]] := twin a Fa free.
  rewrite -same (left_over h) //; last by apply: contra free; rewrite -same; apply: map_f.
  by rewrite mem_fibre Fh andbT; apply: contraNT ha => mh; rewrite (lonely a h) // inF' mh same free.
by move=> a h /of_c[F'a ja] sh; apply: lonely; rewrite // ja (of_c h sh).2.
Qed.
End Orient.

Lemma well_formedP M : well_formed M -> let edges := iota 0 (edge_count M) in
  [/\ 0 < epsilon M, simple M edges, {in edges, forall e, 0 <= duration M e}, {in edges, forall e, 0 <= price M e}
    & {in edges, forall e, 0 <= earning M e}].
Proof.
case/and3P => positive /allP signs pairs; split=> //; try by move=> e /signs /and3P[].
split=> [|e f]; first exact: iota_uniq.
rewrite !mem_iota => /= en fn me je; apply/eqP; rewrite -(nth_uniq (0, 0)%N _ _ pairs) ?size_map ?size_iota //.
by rewrite !(nth_map 0%N) ?size_iota // !nth_iota // me je.
Qed.

Lemma open_sub s z : {subset floating s z <= s}. Proof. by move=> e; rewrite mem_floating => /andP[]. Qed.

Section Finish.
Variables (M : market) (z : vector) (F : seq nat).
Hypotheses (formed : well_formed M) (last : last_vertex M z F).
Notation edges := (iota 0 (edge_count M)).
Notation job := (job_of M).
Notation machine := (machine_of M).
Notation P := (placed M F).
Notation X := (finish_in M F z).
Let kept := [seq e <- F | e \notin left_out M F].

Lemma last_sub : {subset F <= edges}. Proof. by move=> e; rewrite (perm_mem (any_order last)) => /open_sub. Qed.
Lemma last_uniq : uniq F. Proof. by rewrite (perm_uniq (any_order last)) open_uniq. Qed.
Lemma kept_sub : {subset kept <= F}. Proof. by move=> e; rewrite mem_filter => /andP[]. Qed.
Lemma kept_simple : simple M kept.
Proof.
case: (well_formedP formed) => _ [_ one] _ _ _; apply: simple_filter.
by split; [apply: last_uniq|apply: (sub_in2 last_sub one)].
Qed.
Lemma placed_sub : {subset P <= F}. Proof. by case: (orient_safe (size F) kept_simple) => sub _ _ e /sub /kept_sub. Qed.
Lemma placed_once : uniq (map job P). Proof. by case: (orient_safe (size F) kept_simple). Qed.

Lemma placed_few : (size P)%:R < 1 / epsilon M + 1.
Proof.
apply: le_lt_trans (few_jobs last); rewrite ler_nat -(size_map job); apply: uniq_leq_size placed_once _.
by move=> _ /mapP[e /placed_sub Fe ->]; apply/nodesP; exists e.
Qed.

(* What the last iteration does to any weighted sum. *)
Lemma finish_dot (S : pred nat) c :
  dot (filter S edges) c X = dot (filter S edges) c z + sum (filter S P) c - dot (filter S F) c z.
Proof.
have -> : sum (filter S P) c = sum (filter S F) (fun e => c e * (e \in P)%:R).
  rewrite -[RHS](@sum_filter _ _ (mem P)) => [|e _ /= /negPf ->]; last exact: mulr0.
  rewrite [RHS](@eq_sum _ _ _ c) => [|e]; last by rewrite mem_filter /= => /andP[-> _]; rewrite mulr1.
  apply/sum_perm/uniq_perm => [||e]; rewrite ?filter_uniq ?last_uniq ?(map_uniq placed_once) //.
  by rewrite !(mem_filter _ e (filter S _)) !(mem_filter S) /=; case: (boolP (e \in P)) => [/placed_sub ->|];
    rewrite ?andbF.
rewrite /dot !(sum_perm _ (perm_filter S (any_order last))) [filter S (floating _ _)]filter_swap !sumE
  !(big_filter (filter S _)) !(big_mkcond (fun e => ~~ _)) -big_split -sumrB.
by apply: eq_bigr => e _; rewrite /finish_in /=; case: (whole _); rewrite /= ?addr0 ?subr0 // addrAC subrr add0r.
Qed.

Lemma finish_total c : dot edges c X = dot edges c z + sum P c - dot F c z.
Proof. by have := finish_dot predT c; rewrite !filter_predT. Qed.

Lemma finish_schedule : is_schedule M X.
Proof.
apply/andP; split; last first.
  by rewrite /nilp size_filter -leqn0 leqNgt -has_count; apply/hasPn => e _; rewrite /finish_in; case: ifP => [->|];
    rewrite ?whole_nat.
apply/allP => e ve; apply/andP; split; first by rewrite /finish_in; case: ifP;
  [rewrite (in_unit (valid last))|case: (_ \in _)].
move: (job e) => j; rewrite /runs -dot_ones finish_dot !dot_ones -/(runs M j z) -size_natr size_filter.
rewrite -(count_map job (pred1 j)) count_uniq_mem ?placed_once //.
have [Fj|out] := boolP (j \in nodes F job); first by rewrite (open_runs last Fj) addrAC subrr add0r; case: (_ \in _).
have none f : f \in F -> (job f == j) = false by move=> Ff; apply: contraNF out => /eqP <-; apply/nodesP; exists f.
rewrite (eq_in_filter none) filter_pred0 subr0 (_ : j \in _ = false) ?addr0 ?(runs_at_most _ (valid last)) //.
by apply/mapP => -[f /placed_sub /none /eqP + /esym].
Qed.

(* Outside Config-2 nothing is left out. In it, the other singleton earns at least as much. *)
Lemma left_out_cases : left_out M F = [::] /\ (size (singletons M F) <= 1)%N \/ exists a c,
  [/\ left_out M F = [:: a], perm_eq (singletons M F) [:: a; c], earning M a <= earning M c & z a + z c < 1].
Proof.
move: (singles last) (pair_small last); rewrite /left_out; case: eqP => [config /eqP two /(_ config) small|];
  last by left.
have [a [c [-> pair poorer]]] := least_of_two (earning M) two; right; exists a, c; split=> //.
by move: small; rewrite (sum_perm _ pair) /= addr0.
Qed.

Lemma left_out_alone a e : a \in left_out M F -> e \in F -> job e = job a -> e = a.
Proof.
case: left_out_cases => [[-> //]|[{}a' [c [-> pair _ _]]]] /[!inE] /eqP -> Fe same.
have sa : a' \in singletons M F by rewrite (perm_mem pair) mem_head.
apply/eqP; apply: contraTT (sa) => ea; apply/singletonP; [exact: last_uniq| |by exists e].
by move: sa; rewrite mem_filter => /andP[].
Qed.

Lemma kept_fibre e : e \in kept -> fibre kept job (job e) = fibre F job (job e).
Proof.
rewrite mem_filter => /andP[stays Fe]; rewrite /fibre filter_swap; apply/all_filterP/allP => a.
by rewrite mem_filter => /andP[/eqP same _]; apply: contra stays => out; rewrite (left_out_alone out Fe).
Qed.

Lemma kept_placed : perm_eq (map job P) (nodes kept job).
Proof.
apply: uniq_perm; rewrite ?placed_once ?undup_uniq // => j; apply/idP/nodesP => [/mapP[e Pe ->]|[e ke ->]].
  by exists e => //; case: (orient_safe (size F) kept_simple) => /(_ e Pe).
apply: orient_places ke => [||i|]; [exact: kept_simple|by rewrite size_filter count_size| |].
  by apply: leq_trans (degree_3 last i); rewrite /fibre filter_swap size_filter count_size.
have old a : a \in singletons M kept -> (a \notin left_out M F) && (a \in singletons M F).
  rewrite mem_filter => /andP[+ ka]; rewrite [edges_at _ _ _](kept_fibre ka) => one.
  by rewrite mem_filter one; move: ka; rewrite mem_filter.
move=> f g /old + /old; case: left_out_cases => [[-> ]|[a [c [-> pair _ _]]]].
  by case: (singletons M F) => [|h []] //= _ /[!inE] /eqP -> /eqP ->.
by rewrite !(perm_mem pair) !inE => /andP[/negPf -> /eqP ->] /andP[/negPf -> /eqP ->].
Qed.

Lemma finish_profit : total_profit M z <= total_profit M X.
Proof.
have [_ _ _ _ earns] := well_formedP formed; rewrite /total_profit finish_total -addrA ler_addl subr_ge0.
pose gain j := reward M j * (1 - sum (fibre kept job j) z).
have gains : sum P (earning M) = dot kept (earning M) z + sum (nodes kept job) gain.
  rewrite sumE -(big_map job xpredT (reward M)) (perm_big _ kept_placed) /dot (sum_fibres _ job) sumE -big_split.
  apply: eq_bigr => j _ /=; rewrite (@eq_sum _ _ _ (fun e => reward M j * z e)) => [|e]; last first.
    by rewrite mem_fibre => /andP[/eqP <-].
  by rewrite sumE -mulr_sumr -sumE /gain -mulrDr addrC subrK mulr1.
have gain0 j : j \in nodes kept job -> 0 <= gain j.
  case/nodesP => e ke ->; have Fe := kept_sub ke; apply: mulr_ge0; first exact/earns/last_sub.
  by rewrite subr_ge0 kept_fibre // -(open_runs last) ?(runs_at_most _ (valid last)) //; apply/nodesP; exists e.
rewrite gains; case: left_out_cases => [[none _]|[a [c [one pair poorer small]]]].
  by rewrite {1}/kept none filter_predT ler_addl sum_ge0.
have sub f : f \in [:: a; c] -> size (fibre F job (job f)) = 1%N /\ f \in F.
  by rewrite -(perm_mem pair) mem_filter => /andP[/eqP].
have [_ Fa] := sub a (mem_head _ _); have [alone Fc] := sub c (mem_last a [:: c]).
have kc : c \in kept.
  rewrite mem_filter Fc one inE andbT eq_sym; have := filter_uniq _ last_uniq : uniq (singletons M F).
  by rewrite (perm_uniq pair) /= inE andbT.
have -> : dot F (earning M) z = dot kept (earning M) z + earning M a * z a.
  rewrite /dot (sum_perm _ (perm_to_rem Fa)) /= addrC rem_filter ?last_uniq // /kept one.
  by congr (sum _ _ + _); apply: eq_filter => e; rewrite mem_seq1.
rewrite ler_add2l; apply: le_trans (@member_le_sum _ _ (job c) gain0 _); last by apply/nodesP; exists c.
have : c \in fibre F job (job c) by rewrite mem_fibre eqxx.
rewrite /gain kept_fibre // -/(earning M c); case: (fibre _ _ _) alone => [|f []] // _ /[!inE] /eqP <- /=.
by move: (inside last Fa) (earns c (last_sub Fc)) poorer small; clear; qnra.
Qed.

(* In the last iteration a load rises by at most (1 + eps) times the longest floating job. *)
Lemma finish_load i longest : 0 <= longest -> (forall e, e \in fibre F machine i -> duration M e <= longest) ->
  load M i X <= load M i z + (1 + epsilon M) * longest.
Proof.
have [positive _ times _ _] := well_formedP formed => l0 long.
rewrite /load finish_dot -addrA ler_add2l -!/(fibre _ machine i).
have each e : e \in fibre F machine i -> [/\ 0 < z e < 1, 0 <= duration M e & duration M e <= longest].
  by move=> ie; move: (ie); rewrite mem_fibre => /andP[_ Fe]; rewrite (inside last) ?long ?times ?last_sub.
have sub e : e \in fibre P machine i -> e \in fibre F machine i by rewrite !mem_fibre => /andP[-> /placed_sub].
case: (orient_safe (size F) kept_simple) => _ _ /(_ i); rewrite -/P => -[one|[e [a [c [two u3 within short]]]]].
  have : 0 <= dot (fibre F machine i) (duration M) z by apply: sum_ge0 => e /each[]; clear; qnra.
  move: (dot _ _ _) => before; case: (fibre P machine i) one sub => [|e []] //= _.
    by move: positive l0; clear; qnra.
  by move/(_ e (mem_head _ _))/each => []; move: positive l0; clear; qnra.
have := sub e; rewrite two mem_head mem_fibre => /(_ isT) /andP[/eqP ei Fe].
have {}within : {subset [:: e; a; c] <= fibre F machine i}
  by move=> f /within; rewrite ei !mem_fibre => /andP[-> /kept_sub].
have [three same] := uniq_min_size u3 within (degree_3 last i).
have split : perm_eq (fibre F machine i) [:: e; a; c] by apply: uniq_perm; rewrite ?filter_uniq ?last_uniq.
have /(crowded last) /(_ (esym three)) : i \in nodes F machine by apply/nodesP; exists e.
rewrite /dot !(sum_perm _ split) /=; move: (each e) (each a) (each c); rewrite -!same !inE !eqxx !orbT.
move=> /(_ isT)[ze e0 el] /(_ isT)[za a0 al] /(_ isT)[zc _ _] held.
have first : duration M e * (1 - z e) <= longest * (1 - z e) by move: ze el; clear; qnra.
have third : duration M a * z c <= duration M c * z c by move: zc short; clear; qnra.
have second : duration M a * (1 - z a - z c) <= longest * (z e + epsilon M).
  by move: ze a0 al held positive; clear; qnra.
by move: first second third; clear; qlra.
Qed.

Lemma finish_cost : total_cost M X <= total_cost M z + sum P (price M).
Proof.
have [_ _ _ prices _] := well_formedP formed; rewrite /total_cost finish_total ger_addl oppr_le0.
by apply: sum_ge0 => e Fe; case/andP: (inside last Fe) => /ltW + _; apply/mulr_ge0/prices/last_sub.
Qed.
End Finish.

(** A load that is dropped stays within the bound even if every floating job then lands on its machine. *)

Section Load.
Variables (M : market) (x : vector) (i : nat).
Hypotheses (formed : well_formed M) (fits : fractional_schedule M x).
Notation edges := (iota 0 (edge_count M)).
Notation W := (outlier_walk M x).
Notation star := (row_edges M (LoadOf i)).
Let longest := greatest [seq e <- star | x e != 0] (duration M).
Let bound := load M i x + (1 + epsilon M) * longest.

Lemma below_longest b y e : reachable W b y -> e \in floating star y -> duration M e <= longest.
Proof.
move=> /(reachable_follows (outlier_graph M x)) xy; rewrite mem_floating => /andP[fe se]; apply: le_greatest.
by rewrite mem_filter se andbT; apply: contraNneq (close_floating (xy e (row_sub se)) fe) => /= ->.
Qed.

Lemma load_le y z : {in edges, forall e, y e <= z e} -> load M i y <= load M i z.
Proof.
have [_ _ times _ _] := well_formedP formed => yz.
by apply: sum_le => e /(@row_sub M (LoadOf i)) ve; apply: ler_wpmul2l; auto.
Qed.

Lemma at_drop b y : reachable W b y -> b (LoadOf i) != dropped -> outlier_rules M y b (LoadOf i) = dropped ->
  load M i (ceil \o y) <= bound.
Proof.
move=> ry live gone; have [positive _ _ _ _] := well_formedP formed.
have [_ same] := live_pinned (r := LoadOf i) ry erefl live; set open := floating star y.
have unit e : e \in open -> 0 < y e < 1 /\ ceil (y e) = 1.
  rewrite mem_floating => /andP[fe /row_sub /(in_unit (stays_schedule fits ry)) range].
  by case: (unit_floating range fe).
have short : (size open)%:R - sum open y <= 1 + epsilon M.
  have : (size open == 1%N) || ((size open)%:R - 1 - epsilon M <= sum open y).
    move: live; rewrite -{1}gone /outlier_rules /step_3; case: (at_vertex _ _ _) => /=; rewrite -/open;
    by case: (_ == 1%N) => //; case: (_ <= _) => //; rewrite ?andbF eqxx.
  case/orP; last by move: (size open)%:R (sum _ _); clear; qlra.
  by case: (open) unit => [|e []] //= /(_ e (mem_head _ _))[+ _] _; move: positive; clear; qlra.
rewrite /bound -[load M i x]same -ler_subl_addl; apply: le_trans (ler_wpmul2r (greatest_ge0 _ _) short).
rewrite /load /row_value /dot size_natr !sumE -!sumrB mulr_suml -!sumE.
rewrite -(@sum_filter _ star (fun e => ~~ whole (y e))) => [|e _ /negPn /ceil_id /= ->]; last exact: subrr.
apply: sum_le => e oe; rewrite /= -/longest; have [+ ->] := unit e oe.
by move: (below_longest ry oe); move: (longest); clear; qnra.
Qed.

Lemma after_drop b y : reachable W b y -> outlier_rules M y b (LoadOf i) = dropped -> load M i (ceil \o y) <= bound.
Proof.
have step b' y' : reachable W b' y' -> (b' (LoadOf i) = dropped -> load M i (ceil \o y') <= bound) ->
    outlier_rules M y' b' (LoadOf i) = dropped -> load M i (ceil \o y') <= bound.
  by move=> ry; case: (eqVneq (b' (LoadOf i)) dropped) => [gone /(_ gone) //|live _]; apply: at_drop.
move=> ry; apply: (step _ _ ry); move: b y ry; apply: (invariant (outlier_graph M x)) => // b y z ry _ yz _ IH.
move/(step _ _ ry IH); apply/le_trans/load_le => e /yz /andP[_].
exact/ceil_le/whole_ceil.
Qed.

Lemma final_load z F : stops_at M x z -> perm_eq F (floating edges z) -> load M i (finish_in M F z) <= bound.
Proof.
have [positive _ _ _ _] := well_formedP formed => stop order.
have last := last_reordered order (stops_last positive fits stop).
case: stop => b rz _; case: (eqVneq (b (LoadOf i)) dropped) => [gone|live].
  apply: le_trans (after_drop rz _); last by case: (rules_weaker M z b (LoadOf i)) => ->.
  apply: load_le => e ve; rewrite /finish_in /=; case: ifPn => [_|fe]; first exact: ceil_ge.
  by have [_ _ ->] := unit_floating (in_unit (valid last) ve) fe; case: (_ \in _).
rewrite /bound -[load M i x](live_pinned (r := LoadOf i) rz erefl live).2.
apply: finish_load (greatest_ge0 _ _) _ => // e.
by rewrite (perm_mem (perm_filter _ order)) -/(fibre _ _ _) -floating_star; apply: below_longest rz.
Qed.
End Load.

Lemma load_le_makespan M x e : e \in iota 0 (edge_count M) -> load M (machine_of M e) x <= makespan M x.
Proof. exact: (le_greatest (fun e => load M (machine_of M e) x)). Qed.

Lemma final_makespan M x z F : well_formed M -> fractional_schedule M x -> stops_at M x z ->
  perm_eq F (open_edges M z) -> makespan M (finish_in M F z) <= (2%:R + epsilon M) * horizon M x.
Proof.
move=> formed fits stop order; have [/ltW e0 _ _ _ _] := well_formedP formed.
have : horizon M x <= horizon M x by [].
rewrite {1}/horizon le_maxl => /andP[loads lengths]; have T0 := le_trans (greatest_ge0 _ _) loads.
apply: greatest_le => [|e ve]; first by rewrite mulr_ge0 ?addr_ge0.
apply: le_trans (final_load _ formed fits stop order) _; rewrite -[2%:R]/(1 + 1) -addrA [leRHS]mulrDl mul1r.
rewrite ler_add ?(le_trans (load_le_makespan x ve)) // ler_wpmul2l ?addr_ge0 //; apply: greatest_le => // f.
by rewrite mem_filter => /andP[used /row_sub vf]; apply: le_trans lengths; apply: le_greatest; rewrite mem_filter used.
Qed.

Lemma lemma_3_5_proof : lemma_3_5.
Proof.
move=> M x z formed fits; have [positive _ _ _ _] := well_formedP formed => /(stops_last positive fits) last.
by split; [apply: few_machines last|apply: placed_few last|apply: pair_small last].
Qed.

Lemma lemma_3_6_proof : lemma_3_6.
Proof.
move=> M x z formed fits stop; have [positive _ _ _ _] := well_formedP formed.
have last := stops_last positive fits stop; split=> [||i|].
- exact: finish_schedule.
- by case: stop => b /profit_kept <- _; apply: finish_profit.
- exact: final_load.
exact: final_makespan.
Qed.
