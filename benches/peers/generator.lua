-- As benches/workloads/host/generator.lam. Lua's integers wrap around.
local x = 1
for _ = 1, 50000000 do x = x * 6364136223846793005 + 1442695040888963407 end
print(x)
