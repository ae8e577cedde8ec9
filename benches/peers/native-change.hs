ways :: Integer -> [Integer] -> Integer
ways 0 _ = 1
ways amount coins@(coin : rest) | amount > 0 = ways (amount - coin) coins + ways amount rest
ways _ _ = 0

main :: IO ()
main = print (ways 200 [1, 2, 5, 10, 20, 50, 100, 200])
