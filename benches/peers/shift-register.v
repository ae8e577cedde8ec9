(* A boolean chooses between booleans, which needs Type : Type. *)
Unset Universe Checking.

Definition Boolean := forall r : Type, r -> r -> r.
Definition T : Boolean := fun _ t f => t.
Definition F : Boolean := fun _ t f => f.
Definition church n {A} (f : A -> A) := Nat.iter n f.

(* Evaluation is by value, so the new bit is chosen first and the register is shifted once. *)
Definition step next (a b c d e f g h i j k l m n o : Boolean) : Boolean :=
  next b c d e f g h i j k l m n o (a _ (b _ F T) (b _ T F)).

Time Eval vm_compute in
  church 14 (church 3) step (fun a b c d e f g h i j k l m n o => a) T F F F F F F F F F F F F F F _ true false.
