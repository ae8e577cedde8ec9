{-# LANGUAGE RankNTypes #-}

newtype Boolean = Boolean {choose :: forall r. r -> r -> r}
newtype Nat = Nat {match :: forall r. r -> (Nat -> r) -> r}

true = Boolean $ \t _ -> t
false = Boolean $ \_ f -> f
zero = Nat $ \z _ -> z
suc n = Nat $ \_ s -> s n
add m n = match m n $ \p -> suc (add p n)
mul m n = match m zero $ \p -> add n (mul p n)
fact n = match n (suc zero) $ \p -> mul n (fact p)
equal m n = match m (match n true $ \_ -> false) $ \p -> match n false $ \q -> equal p q
scott n = iterate suc zero !! n

main = putStrLn (choose same "true" "false")
  where same = equal (fact (scott 10)) (mul (mul (scott 8) (mul (scott 9) (scott 10))) (fact (scott 7)))
