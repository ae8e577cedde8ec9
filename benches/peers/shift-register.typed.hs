{-# LANGUAGE RankNTypes #-}

newtype Boolean = Boolean {choose :: forall r. r -> r -> r}

true = Boolean $ \t _ -> t
false = Boolean $ \_ f -> f
church n f x = iterate f x !! n

step next a b c d e f g h i j k l m n o =
  let shift p = next b c d e f g h i j k l m n o p
  in choose a (choose b (shift false) (shift true)) (choose b (shift true) (shift false))
first a _ _ _ _ _ _ _ _ _ _ _ _ _ _ = a

main = putStrLn (choose bit "true" "false")
  where bit = church 14 (church 3) step first true o o o o o o o o o o o o o o
        o = false
