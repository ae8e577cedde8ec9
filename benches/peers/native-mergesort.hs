-- Lazy lists, as in the term, and integers of any size.
import Data.List (foldl')

gen :: Integer -> Integer -> [Integer]
gen 0 _ = []
gen n s = s `seq` s : gen (n - 1) (s * 48271 `mod` 2147483647)

merge :: [Integer] -> [Integer] -> [Integer]
merge [] b = b
merge a [] = a
merge a@(x : xs) b@(y : ys) = if y < x then y : merge a ys else x : merge xs b

pairs :: [[Integer]] -> [[Integer]]
pairs (a : b : rest) = merge a b : pairs rest
pairs rest = rest

whole :: [[Integer]] -> [Integer]
whole [] = []
whole [a] = a
whole lists = whole (pairs lists)

main :: IO ()
main = print (hash (whole (map pure (gen 500000 1))))
  where hash = foldl' (\a h -> (a * 31 + h) `mod` 1000000007) 0
