(* Linear and non-linear arithmetic on Qc. [qlra] and [qnra] carry the goal and the hypotheses over to Q,
   where the standard library's solvers work. *)

From Coq Require Import QArith Qcanon Lqa.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From ExactRound.Base Require Import Rationals.
Import Order.TTheory GRing.Theory.
Set Implicit Arguments.
Unset Strict Implicit.

Definition denotes (a : Qc) (q : Q) := Qeq (this a) q.

Section Terms.
Variables (a b : Qc) (p q : Q).
Hypotheses (ap : denotes a p) (bq : denotes b q).
Let ea : Qeq (this a) p := ap.
Let eb : Qeq (this b) q := bq.

Lemma denotes_add : denotes (a + b)%R (Qplus p q). Proof. by rewrite /denotes this_add ea eb. Qed.
Lemma denotes_mul : denotes (a * b)%R (Qmult p q). Proof. by rewrite /denotes this_mul ea eb. Qed.
Lemma denotes_opp : denotes (- a)%R (Qopp p). Proof. by rewrite /denotes this_opp ea. Qed.
Lemma means_le : (a <= b)%R <-> Qle p q. Proof. by rewrite -ea -eb; split=> /Qc_leP. Qed.
Lemma means_lt : (a < b)%R <-> Qlt p q.
Proof. by rewrite -ea -eb ltNge; split=> [/Qc_leP ?|?]; [|apply/Qc_leP]; lra. Qed.
Lemma means_eq : a = b <-> Qeq p q. Proof. by rewrite -ea -eb; split=> [->|/Qc_is_canon]. Qed.
Lemma means_eqb : a == b <-> Qeq p q. Proof. by rewrite -means_eq; split=> /eqP. Qed.
End Terms.

Lemma denotes_atom a : denotes a (this a). Proof. by []. Qed.
Lemma denotes_0 : denotes 0%R (0 # 1). Proof. by []. Qed.
Lemma denotes_1 : denotes 1%R (1 # 1). Proof. by []. Qed.
Lemma denotes_succ n q : denotes n%:R%R q -> denotes n.+1%:R%R (Qplus q (1 # 1)).
Proof. by move=> nq; rewrite mulrSr; apply: denotes_add. Qed.

Section Connectives.
Variables (a b : bool) (A B P R : Prop).
Lemma means_andb : (a <-> P) -> (b <-> R) -> (a && b <-> P /\ R). Proof. by move=> <- <-; split=> /andP. Qed.
Lemma means_orb : (a <-> P) -> (b <-> R) -> (a || b <-> P \/ R). Proof. by move=> <- <-; split=> /orP. Qed.
Lemma means_negb : (a <-> P) -> (~~ a <-> ~ P). Proof. by move=> <-; split=> /negP. Qed.
Lemma means_true : true <-> True. Proof. by []. Qed.
Lemma means_false : false <-> False. Proof. by []. Qed.
Lemma means_and : (A <-> P) -> (B <-> R) -> (A /\ B <-> P /\ R). Proof. tauto. Qed.
Lemma means_or : (A <-> P) -> (B <-> R) -> (A \/ B <-> P \/ R). Proof. tauto. Qed.
Lemma means_imp : (A <-> P) -> (B <-> R) -> ((A -> B) <-> (P -> R)). Proof. tauto. Qed.
End Connectives.

Ltac term t :=
  lazymatch t with
  | @GRing.add _ ?a ?b => let p := term a in let q := term b in constr:(denotes_add p q)
  | @GRing.mul _ ?a ?b => let p := term a in let q := term b in constr:(denotes_mul p q)
  | @GRing.opp _ ?a => let p := term a in constr:(denotes_opp p)
  | @GRing.zero _ => constr:(denotes_0)
  | @GRing.one _ => constr:(denotes_1)
  | @GRing.natmul _ (@GRing.one _) O => constr:(denotes_0)
  | @GRing.natmul _ (@GRing.one _) (S ?n) => let p := term (n%:R : Qc)%R in constr:(@denotes_succ n _ p)
  | _ => constr:(denotes_atom t)
  end.

Ltac test t :=
  lazymatch t with
  | @Order.le _ _ ?a ?b => let p := term a in let q := term b in constr:(means_le p q)
  | @Order.lt _ _ ?a ?b => let p := term a in let q := term b in constr:(means_lt p q)
  | ?a == ?b => let p := term a in let q := term b in constr:(means_eqb p q)
  | ?a && ?b => let p := test a in let q := test b in constr:(means_andb p q)
  | ?a || ?b => let p := test a in let q := test b in constr:(means_orb p q)
  | ~~ ?a => let p := test a in constr:(means_negb p)
  | true => constr:(means_true)
  | false => constr:(means_false)
  end.

Ltac formula t :=
  lazymatch t with
  | is_true ?a => test a
  | ?a = ?b => let p := term a in let q := term b in constr:(means_eq p q)
  | ?a /\ ?b => let p := formula a in let q := formula b in constr:(means_and p q)
  | ?a \/ ?b => let p := formula a in let q := formula b in constr:(means_or p q)
  | ?a -> ?b => let p := formula a in let q := formula b in constr:(means_imp p q)
  end.

Ltac over_Q :=
  intros;
  first [ match goal with |- ?G => let p := formula G in apply (proj2 p) end | exfalso ];
  repeat match goal with H : ?T |- _ => let p := formula T in generalize (proj1 p H); clear H end.

Ltac qlra := over_Q; lra.
Ltac qnra := over_Q; intros; nra.
