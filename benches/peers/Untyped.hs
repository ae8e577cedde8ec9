-- λ-terms as Haskell functions in a data type, so that open terms have values too.
module Untyped (Value (Lam), (%), church, decode) where

data Value = Lam (Value -> Value) | Var String | App Value Value

infixl 9 %

(%) :: Value -> Value -> Value
Lam f % a = f a
stuck % a = App stuck a

church :: Int -> Value
church n = Lam $ \f -> Lam $ \x -> iterate (f %) x !! n

-- Normalises a Church numeral, or the boolean true.
decode :: Value -> String
decode value = count 0 (value % Var "f" % Var "x")
  where
    count :: Int -> Value -> String
    count 0 (Var "f") = "true"
    count n (Var "x") = show n
    count n (App (Var "f") rest) = count (n + 1) rest
    count _ _ = error "neither a numeral nor true"
