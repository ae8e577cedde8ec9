(* Scott encodings are recursive types, and the recursion on them is not structural. *)
Unset Positivity Checking.
Unset Guard Checking.
Unset Universe Checking.

Definition Boolean := forall r : Type, r -> r -> r.
Inductive Nat := Scott { case : forall r : Type, r -> (Nat -> r) -> r }.
Inductive List := Cell { uncons : forall r : Type, r -> (Nat -> List -> r) -> r }.

(* Evaluation is by value, so the branches are delayed. *)
Notation "'If' b 'Then' t 'Else' f" := (b _ (fun _ : unit => t) (fun _ => f) tt) (at level 200).

Definition yes : Boolean := fun _ t f => t.
Definition no : Boolean := fun _ t f => f.
Definition zero := Scott (fun _ z s => z).
Definition succ n := Scott (fun _ z s => s n).
Definition nil := Cell (fun _ n c => n).
Definition cons h t := Cell (fun _ n c => c h t).
Fixpoint add m n {struct m} : Nat := case m _ n (fun p => succ (add p n)).
Fixpoint equal m n {struct m} : Boolean :=
  case m _ (case n _ yes (fun q => no)) (fun p => case n _ no (fun q => equal p q)).
Fixpoint safe q d placed {struct placed} : Boolean := uncons placed _ yes (fun c rest =>
  If equal q c Then no Else If equal q (add c d) Then no
  Else If equal c (add q d) Then no Else safe q (succ d) rest).
Definition size := Nat.iter 9 succ zero.
Fixpoint place rows placed (f : nat -> nat) x {struct rows} : nat := case rows _ (f x) (fun left =>
  (fix try column : nat := case column _ x (fun q =>
    If safe q (succ zero) placed Then place left (cons q placed) f (try q) Else try q)) size).

Time Eval vm_compute in place size nil S 0.
