import Untyped

true = Lam $ \t -> Lam $ \_ -> t
false = Lam $ \_ -> Lam $ \f -> f
zero = Lam $ \z -> Lam $ \_ -> z
suc = Lam $ \n -> Lam $ \_ -> Lam $ \s -> s % n
nil = Lam $ \n -> Lam $ \_ -> n
cons = Lam $ \h -> Lam $ \t -> Lam $ \_ -> Lam $ \c -> c % h % t
add = Lam $ \m -> Lam $ \n -> m % n % Lam (\p -> suc % (add % p % n))
equal = Lam $ \m -> Lam $ \n ->
  m % (n % true % Lam (\_ -> false)) % Lam (\p -> n % false % Lam (\q -> equal % p % q))
safe = Lam $ \q -> Lam $ \d -> Lam $ \placed -> placed % true % Lam (\c -> Lam $ \rest ->
  equal % q % c % false % (equal % q % (add % c % d) % false
    % (equal % c % (add % q % d) % false % (safe % q % (suc % d) % rest))))
size = church 9 % suc % zero
place = Lam $ \rows -> Lam $ \placed -> Lam $ \f -> Lam $ \x -> rows % (f % x) % Lam (\left ->
  let try = Lam $ \column -> column % x % Lam (\q ->
        safe % q % (suc % zero) % placed % (place % left % (cons % q % placed) % f % (try % q)) % (try % q))
  in try % size)

main = putStrLn (decode (place % size % nil))
