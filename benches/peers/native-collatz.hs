steps :: Integer -> Integer -> Integer
steps 1 count = count
steps n count = steps (if n `mod` 2 == 0 then n `div` 2 else 3 * n + 1) $! count + 1

main :: IO ()
main = print (maximum [steps n 0 | n <- [300000, 299999 .. 1]])
