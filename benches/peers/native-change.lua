local coins = { 1, 2, 5, 10, 20, 50, 100, 200 }

local function ways(amount, first)
  if amount == 0 then return 1 end
  local coin = coins[first]
  if amount < 0 or not coin then return 0 end
  return ways(amount - coin, first) + ways(amount, first + 1)
end

print(ways(200, 1))
