import Untyped

true = Lam $ \t -> Lam $ \_ -> t
false = Lam $ \_ -> Lam $ \f -> f
zero = Lam $ \z -> Lam $ \_ -> z
suc = Lam $ \n -> Lam $ \_ -> Lam $ \s -> s % n
add = Lam $ \m -> Lam $ \n -> m % n % Lam (\p -> suc % (add % p % n))
mul = Lam $ \m -> Lam $ \n -> m % zero % Lam (\p -> add % n % (mul % p % n))
fact = Lam $ \n -> n % (suc % zero) % Lam (\p -> mul % n % (fact % p))
equal = Lam $ \m -> Lam $ \n ->
  m % (n % true % Lam (\_ -> false)) % Lam (\p -> n % false % Lam (\q -> equal % p % q))
scott n = church n % suc % zero

main = putStrLn . decode $
  equal % (fact % scott 10) % (mul % (mul % scott 8 % (mul % scott 9 % scott 10)) % (fact % scott 7))
