{-# LANGUAGE RankNTypes #-}

newtype Boolean = Boolean {choose :: forall r. r -> r -> r}
newtype Nat = Nat {match :: forall r. r -> (Nat -> r) -> r}
newtype List = List {uncons :: forall r. r -> (Nat -> List -> r) -> r}

true = Boolean $ \t _ -> t
false = Boolean $ \_ f -> f
zero = Nat $ \z _ -> z
suc n = Nat $ \_ s -> s n
nil = List $ \n _ -> n
cons h t = List $ \_ c -> c h t
add m n = match m n $ \p -> suc (add p n)
equal m n = match m (match n true $ \_ -> false) $ \p -> match n false $ \q -> equal p q
safe q d placed = uncons placed true $ \c rest ->
  choose (equal q c) false $ choose (equal q (add c d)) false $
    choose (equal c (add q d)) false $ safe q (suc d) rest
size = iterate suc zero !! 9
place rows placed f x = match rows (f x) $ \left ->
  let try column = match column x $ \q ->
        choose (safe q (suc zero) placed) (place left (cons q placed) f (try q)) (try q)
  in try size

main = print (place size nil (+ 1) (0 :: Int))
