import Untyped

true = Lam $ \t -> Lam $ \_ -> t
false = Lam $ \_ -> Lam $ \f -> f

{-# INLINE register #-}
register body =
  Lam $ \a -> Lam $ \b -> Lam $ \c -> Lam $ \d -> Lam $ \e -> Lam $ \f -> Lam $ \g -> Lam $ \h ->
  Lam $ \i -> Lam $ \j -> Lam $ \k -> Lam $ \l -> Lam $ \m -> Lam $ \n -> Lam $ \o ->
    body a b c d e f g h i j k l m n o

step = Lam $ \next -> register $ \a b c d e f g h i j k l m n o ->
  let shift = Lam $ \p -> next % b % c % d % e % f % g % h % i % j % k % l % m % n % o % p
  in a % (b % (shift % false) % (shift % true)) % (b % (shift % true) % (shift % false))
first = register $ \a _ _ _ _ _ _ _ _ _ _ _ _ _ _ -> a

main = putStrLn (decode (foldl (%) (church 14 % church 3 % step % first) (true : replicate 14 false)))
