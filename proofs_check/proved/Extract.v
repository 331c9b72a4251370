(* Prints what the checker's theorem assumes, and writes the checker as OCaml, in checker.ml.
   Every replacement below is trusted. *)

From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlNativeString ExtrOcamlZBigInt.
From Coq Require Qcanon.
From mathcomp Require ssrnat.
From ExactRound.Checker Require Checker Statements Theorems.

Definition sound : Checker.Statements.checker_sound := Checker.Theorems.checker_sound.
Print Assumptions sound.

(* Natural numbers are indices, lengths and quotas. None passes 10^18, and OCaml's integers have 63 bits. *)
Extract Inductive nat => "int" ["0" "Stdlib.succ"] "(fun zero next n -> if n = 0 then zero () else next (n - 1))".
Extract Inlined Constant ssrnat.eqn => "Stdlib.Int.equal".
Extract Constant ssrnat.leq => "fun (m : int) n -> m <= n".
Extract Constant ssrnat.odd => "fun n -> n land 1 = 1".
Extract Constant ssrnat.half => "fun n -> n lsr 1".
Extract Constant ssrnat.uphalf => "fun n -> (n + 1) lsr 1".
Extract Constant BinInt.Z.of_nat => "Big_int_Z.big_int_of_int".

(* A fraction is reduced with Zarith's greatest common divisor. *)
Extract Constant Qreduction.Qred => "fun { qnum; qden } ->
  let common = Big_int_Z.gcd_big_int qnum qden in
  { qnum = Big_int_Z.div_big_int qnum common; qden = Big_int_Z.div_big_int qden common }".

Extraction "checker.ml" Checker.check Qcanon.Q2Qc.
