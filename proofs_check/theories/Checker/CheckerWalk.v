(* Replays the steps of any walk, visiting only the rows that a step touches, and shows them legal in the model. *)

From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals Statements Arithmetic Floors Sums.
From ExactRound.Walk Require Import Statements RandMove.
From ExactRound.Checker Require Import Certificates CheckerTables.
Import Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(* The point; and each row's value, number of floating edges and bounds, and whether it was listed as dropped.
   The rules would change no row outside [awake]. *)
Record state (K : index) := State {
  point : table by_number Q;  level : table K Q;  open : table K Q;  limits : table K bounds;
  gone : table K bool;  awake : seq K }.

(* A walk, by columns. A [rule] gives a row's new bounds, or None to leave it alone.
   [wake] gives the rows whose rules must be tried again after some rows have been touched. *)
Record sparse_walk (K : index) := SparseWalk {
  row_list : seq K;  rows_at : nat -> seq K;  entry : K -> vector;  start : vector;  range : nat -> bounds;
  start_bounds : K -> Q -> bounds;  rule : state K -> K -> option bounds;  wake : seq K -> seq K;
  shaped : state K -> seq (nat * Q) -> bool }.

Definition floats (x : vector) e : Q := if whole (x e) then 0 else 1.

Section Replay.
Variables (c : certificate) (K : index) (F : sparse_walk K).
Notation n := (edge_count c).

(* Adds to each row the change that [delta] makes in the sum of its edges, with these weights. *)
Definition bump (weights : K -> vector) (t : table K Q) (delta : seq (nat * Q)) :=
  foldl (fun t p => if p.2 == 0 then t else put_all t (fun r => get t r + weights r p.1 * p.2) (rows_at F p.1)) t delta.

Definition first_state :=
  let x := start F in let every := once (row_list F) in let edges := spread (rows_at F) (iota 0 n) in
  let level := memo (fun r => weigh (get edges r) (entry F r) x) every in
  State (@blank by_number _ x) level (memo (fun r => total (get edges r) (floats x)) every)
        (memo (fun r => start_bounds F r (get level r)) every) unmarked (wake F every).

Definition starts_inside st :=
  below n (fun e => within (range F e) (start F e)) &&
    all (fun r => within (get (limits st) r) (get (level st) r)) (row_list F).

(* The state after the rules, and the rows that they drop. *)
Definition apply_rules st :=
  let active := [seq r <- awake st | rule F st r] in
  let due := [seq r <- active | (rule F st r == Some dropped) && ~~ get (gone st) r] in
  (State (point st) (level st) (open st) (put_all (limits st) (fun r => odflt (get (limits st) r) (rule F st r)) active)
         (put_all (gone st) (fun=> true) due) [::], due).

Definition same_labels (a b : seq label) :=
  [&& size a == size b, @distinct by_label a & all (get (@marks by_label b)) a].

Definition is_direction (d : seq (nat * Q)) :=
  all (fun p => (p.1 < n)%N && (p.2 != 0)) d && @distinct by_number (map fst d).

(* The gauges that move. *)
Definition moving st (d : seq (nat * Q)) (slopes : table K Q) (sloped : seq K) : seq (bounds * Q * Q) :=
  [seq (range F p.1, get (point st) p.1, p.2) | p <- d] ++
  [seq (get (limits st) r, get (level st) r, get slopes r) | r <- sloped].

Definition moved st (d : seq (nat * Q)) t (slopes : table K Q) (touched sloped : seq K) :=
  let y := add_scaled (point st) t d in
  State y (put_all (level st) (fun r => get (level st) r + t * get slopes r) sloped)
        (bump (fun _ _ => 1) (open st) [seq (e, floats (get y) e - floats (get (point st)) e) | e <- map fst d])
        (limits st) (gone st) (wake F touched).

Definition takes_cheaper s := goes_up s == (sum (rates s) (fun p => costs c p.1 * p.2) <= 0).

Definition move st s :=
  let d := rates s in
  require is_direction d && shaped F st d else "direction";
  let slopes := bump (entry F) zeros d in
  let touched := flatten [seq rows_at F p.1 | p <- d] in
  let sloped := [seq r <- touched | get slopes r != 0] in
  let g := moving st d slopes sloped in
  require all (fun '(lim, v, _) => ~~ tight lim v) g else "direction";
  require (0 < alpha s) && longest g (alpha s) else "alpha";
  require (0 < beta s) && longest g (- beta s) else "beta";
  require ~~ cost_rule c || takes_cheaper s else "branch";
  Accepted (moved st d (distance s) slopes touched sloped).

Definition one_more st s :=
  let (ruled, due) := apply_rules st in
  require same_labels (drops s) (map (@key K) due) else "drop"; move ruled s.

Fixpoint follow number st path :=
  if path is s :: rest then
    match one_more st s with
    | Accepted next => follow number.+1 next rest
    | Rejected _ why => Rejected (Some number) why
    end
  else Accepted st.

(* The steps must end at X, and leave nothing floating if [complete]. *)
Definition replay (complete : bool) (X : vector) :=
  let st := first_state in
  require starts_inside st else "feasible";
  and_then (follow 1 st (steps c)) (fun st =>
    if ~~ complete || below n (fun e => whole (get (point st) e)) then
      require below n (fun e => X e == get (point st) e) else "rounded"; Accepted tt
    else Rejected (Some (size (steps c)).+1) "complete").

(** * Soundness *)

Definition edges_of r := [seq e <- iota 0 n | r \in rows_at F e].

Record shows (st : state K) (b : K -> bounds) (x : vector) : Prop := Shows {
  pointE : forall e, get (point st) e = x e;
  levelE : forall r, get (level st) r = dot (edges_of r) (entry F r) x;
  openE : forall r, get (open st) r = (size (floating (edges_of r) x))%:R;
  limitsE : forall r, get (limits st) r = b r }.

Variables (rs : seq K) (ms : K -> seq nat) (b0 : K -> bounds).
Variables (next : vector -> (K -> bounds) -> K -> bounds) (form : vector -> vector -> bool).
Notation W := (Walk rs ms (entry F) (iota 0 n) (start F) (range F) b0 next form).

(* What ties the sparse walk to the model's. *)
Record models : Prop := Models {
  same_rows : row_list F =i rs;
  rows_listed : forall e r, (e < n)%N -> r \in rows_at F e -> r \in rs;
  same_members : forall r, r \in rs -> ms r = edges_of r;
  same_start : forall r, start_bounds F r (dot (edges_of r) (entry F r) (start F)) = b0 r;
  same_rules : forall st b x r, shows st b x -> odflt (b r) (rule F st r) = next x b r;
  rules_within : forall b x r, within (b r) (value W r x) -> within (next x b r) (value W r x);
  idle_at_first : forall T r, T =i rs -> r \notin wake F T -> next (start F) b0 r = b0 r;
  idle_if_untouched : forall T b x y r, r \notin wake F T -> (forall q, q \notin T -> {in edges_of q, y =1 x}) ->
    next y (next x b) r = next x b r;
  same_shape : forall st b x d, shows st b x -> is_direction d -> shaped F st d -> form x (sparse d) }.

Hypothesis M : models.

Lemma mem_edges_of r e : (e \in edges_of r) = (r \in rows_at F e) && (e < n)%N.
Proof. by rewrite mem_filter mem_below. Qed.

Lemma sum_floats s x : sum s (floats x) = (size (floating s x))%:R.
Proof. by elim: s => //= e s ->; rewrite {1}/floats; case: whole; rewrite /= ?add0r ?mulrS. Qed.

Lemma get_bump weights t (d : seq (nat * Q)) r : all (fun e => e < n)%N (map fst d) ->
  get (bump weights t d) r = get t r + dot (edges_of r) (weights r) (sparse d).
Proof.
rewrite dot_sparse ?filter_uniq ?iota_uniq //; elim: d t => [|p d IH] t /=; first by rewrite addr0.
case/andP => pn /IH ->; rewrite addrA mem_edges_of pn andbT; congr (_ + _).
case: eqP => [->|_]; first by rewrite mulr0 if_same addr0.
by rewrite get_put_all; case: ifP; rewrite ?addr0.
Qed.

Lemma directionP d : is_direction d ->
  [/\ all (fun e => e < n)%N (map fst d), uniq (map fst d) & forall p, p \in d -> (p.1 < n)%N /\ p.2 != 0].
Proof.
case/andP => /allP each /distinct_uniq ?; split=> // [|p /each /andP //].
by rewrite all_map; apply/allP => p /each /andP[].
Qed.

Lemma first_shows : shows first_state b0 (start F).
Proof.
split=> r; rewrite /= ?get_blank ?get_memo ?get_spread ?weighE ?totalE ?sum_floats //.
exact: same_start.
Qed.

Lemma ruled_shows st b x : shows st b x -> (forall r, r \notin awake st -> next x b r = b r) ->
  shows (apply_rules st).1 (next x b) x.
Proof.
move=> S idle; case: (S) => ? ? ? lim; split=> //= r; rewrite get_put_all mem_filter lim.
case: (boolP (r \in awake st)) => [_|/idle ->]; last by rewrite andbF.
by rewrite -(same_rules M r S); case: rule.
Qed.

Section Move.
Variables (st : state K) (b : K -> bounds) (x : vector) (d : seq (nat * Q)).
Hypotheses (S : shows st b x) (D : is_direction d).
Notation slopes := (bump (entry F) zeros d).
Notation touched := (flatten [seq rows_at F p.1 | p <- d]).
Notation sloped := [seq r <- touched | get slopes r != 0].
Notation g := (moving st d slopes sloped).

Lemma slopeE r : get slopes r = dot (edges_of r) (entry F r) (sparse d).
Proof. by case/directionP: D => ? _ _; rewrite get_bump // get_blank add0r. Qed.

Lemma untouched r : r \notin touched -> {in edges_of r, forall e, sparse d e = 0}.
Proof.
move=> out e /[!mem_edges_of] /andP[re _]; apply: sparse_absent; apply: contra out => /mapP[p dp pe].
by apply/flatten_mapP; exists p; rewrite -?pe.
Qed.

Lemma level_row r : r \notin sloped -> get slopes r = 0.
Proof.
rewrite mem_filter negb_and negbK => /orP[/eqP //|/untouched zero].
by rewrite slopeE; apply: sum_eq0 => e /zero ->; rewrite mulr0.
Qed.

Lemma row_gauge r : r \in rs -> (get (limits st) r, get (level st) r, get slopes r) =
  (b r, value W r x, value W r (sparse d)).
Proof. by move=> rr; rewrite (limitsE S) (levelE S) slopeE /value /= (same_members M rr). Qed.

Lemma moving_gauges : {subset g <= gauges W b x (sparse d)}.
Proof.
have [_ ud each] := directionP D; move=> v; rewrite !mem_cat => /orP[/mapP[p dp ->]|/mapP[r sr ->]]; apply/orP.
  by left; apply/mapP; exists p.1; rewrite ?mem_below ?(each p dp).1 // (pointE S) sparse_entry.
move: sr; rewrite mem_filter => /andP[_ /flatten_mapP[p /each[pn _] /(rows_listed M pn) rr]].
by right; apply/mapP; exists r; rewrite ?row_gauge.
Qed.

Lemma all_by_moving (P : pred (bounds * Q * Q)) : feasible W b x -> (forall lim v, within lim v -> P (lim, v, 0)) ->
  all P g -> all P (gauges W b x (sparse d)).
Proof.
have [_ ud _] := directionP D; move=> /feasibleP[boxed inside] still;
  rewrite all_cat !all_map => /andP[/allP edges /allP rows].
apply/all_gauges; split=> [e ve|r /[dup] /inside ? /In_mem rr].
  have [/mapP[p dp ->]|/sparse_absent ->] := boolP (e \in map fst d); last exact/still/boxed.
  by rewrite sparse_entry // -(pointE S); apply: edges.
have [/rows|/level_row flat] := boolP (r \in sloped); first by rewrite /= row_gauge.
by case: (row_gauge rr) => _ _ <-; rewrite flat; apply: still.
Qed.

Lemma longest_by_moving t : feasible W b x -> longest g t -> longest (gauges W b x (sparse d)) t.
Proof.
move=> inside /andP[passes /hasP[v /moving_gauges gv meets]]; apply/andP; split; last by apply/hasP; exists v.
by apply: all_by_moving => // lim u; rewrite mulr0 addr0.
Qed.

Lemma moved_shows t : shows (moved st d t slopes touched sloped) b (shift x t (sparse d)).
Proof.
have [small ud _] := directionP D; set y := shift _ _ _.
have yE e : get (add_scaled (point st) t d) e = y e by rewrite get_add_scaled (pointE S).
split=> //= r; last exact: (limitsE S).
  rewrite get_put_all dot_shift -slopeE -(levelE S); case: ifPn => // /level_row ->.
  by rewrite mulr0 addr0.
rewrite get_bump; last by rewrite all_map in small; rewrite !all_map.
rewrite (openE S) -!sum_floats dot_ones !sumE -big_split; apply: eq_bigr => e _ /=.
rewrite sparse_map // /floats yE (pointE S); case: (boolP (e \in _)) => [_|/sparse_absent zero];
  first by rewrite addrC subrK.
by rewrite /y /shift zero mulr0 !addr0.
Qed.

Lemma cost_of_direction : cost_of c (sparse d) = sum d (fun p => costs c p.1 * p.2).
Proof.
have [_ _ each] := directionP D; rewrite /cost_of dot_sparse ?iota_uniq //.
by apply: eq_sum => p /each[pn _]; rewrite mem_below pn.
Qed.
End Move.

Definition ready st b x := [/\ shows st b x, feasible W b x & forall r, r \notin awake st -> next x b r = b r].
Definition by_cost s := goes_up s == (cost_of c (heading s) <= 0).

Lemma one_more_sound st b x s later : ready st b x -> one_more st s = Accepted later ->
  [/\ legal_move W (next x b) x (heading s) (alpha s) (beta s),
        cost_rule c -> by_cost s & ready later (next x b) (advance x s)].
Proof.
case=> before /feasibleP[boxed rows] idle; have {before idle} := ruled_shows before idle.
rewrite /one_more; case: apply_rules => {}st due; rewrite [_.1]/= => S.
have inside : feasible W (next x b) x by apply/feasibleP; split=> // r /rows; apply: (rules_within M).
move=> /required[_] /required[/andP[D sh]] /required[free] /required[/andP[a0 up]] /required[/andP[b1 down]].
move=> /required[cheap [<-]]; have mv : legal_move W (next x b) x (heading s) (alpha s) (beta s).
  rewrite /legal_move a0 b1 !(longest_by_moving S D) // [shape _ _ _](same_shape M S D sh) !andbT.
  apply: (all_by_moving S D) => // [lim v _|]; first by rewrite eqxx implybT.
  by apply: sub_all free => -[[lim v] rate] /negPf ->.
split=> // [costly|]; first by move: cheap; rewrite costly /by_cost /heading cost_of_direction.
split; first exact: moved_shows.
  by apply: move_feasible mv _; rewrite /distance; case: goes_up; auto.
move=> r /(idle_if_untouched M); apply=> q /untouched zero e /zero still.
by rewrite /advance /shift /heading still mulr0 addr0.
Qed.

Lemma follow_sound path number st b x last : ready st b x -> follow number st path = Accepted last ->
  [/\ legal_steps W b x path, cost_rule c -> all by_cost path & get (point last) =1 foldl advance x path].
Proof.
elim: path number st b x => [|s path IH] number st b x R /=; first by case: R => /pointE ? _ _ [<-].
case found: one_more => [later|] //; have [-> cheap /IH rest] := one_more_sound R found.
by case/rest => -> all_cheap ?; split=> // costly; rewrite cheap ?all_cheap.
Qed.

Theorem replay_sound complete X u : replay complete X = Accepted u ->
  walks c W X /\ (complete -> forall e, (e < n)%N -> whole (X e)).
Proof.
move=> /required[/andP[boxed /allP rows]] /both_accepted[last run] /required[done] /required[/belowP ends _].
have S := first_shows; have inside : feasible W b0 (start F).
  apply/feasibleP; split=> [|r /In_mem rr]; first exact/allP.
  by rewrite /value /= (same_members M rr) -(limitsE S) -(levelE S) rows // (same_rows M).
have [|legal cheap lastE] := follow_sound (b := b0) (x := start F) _ run.
  by split=> // r; apply: (idle_at_first M) => q; rewrite mem_once (same_rows M).
split=> [|full e en]; first by split=> // e /ends /eqP ->.
by rewrite full in done; rewrite (eqP (ends e en)) (belowP done).
Qed.
End Replay.
