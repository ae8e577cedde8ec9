(* Scott encodings are recursive types, and the recursion on them is not structural. *)
Unset Positivity Checking.
Unset Guard Checking.
Unset Universe Checking.

Definition Boolean := forall r : Type, r -> r -> r.
Inductive Nat := Scott { case : forall r : Type, r -> (Nat -> r) -> r }.

Definition yes : Boolean := fun _ t f => t.
Definition no : Boolean := fun _ t f => f.
Definition zero := Scott (fun _ z s => z).
Definition succ n := Scott (fun _ z s => s n).
Fixpoint add m n {struct m} : Nat := case m _ n (fun p => succ (add p n)).
Fixpoint mul m n {struct m} : Nat := case m _ zero (fun p => add n (mul p n)).
Fixpoint fact n : Nat := case n _ (succ zero) (fun p => mul n (fact p)).
Fixpoint equal m n {struct m} : Boolean :=
  case m _ (case n _ yes (fun q => no)) (fun p => case n _ no (fun q => equal p q)).
Definition scott n := Nat.iter n succ zero.

Time Eval vm_compute in
  equal (fact (scott 10)) (mul (mul (scott 8) (mul (scott 9) (scott 10))) (fact (scott 7))) _ true false.
