local best = 0
for start = 300000, 1, -1 do
  local n, count = start, 0
  while n ~= 1 do
    if n % 2 == 0 then n = n // 2 else n = 3 * n + 1 end
    count = count + 1
  end
  if best < count then best = count end
end
print(best)
