-- As benches/workloads/host/n-body.lam, with bodies that change in place.
local sqrt, dt = math.sqrt, 1 / 100

local function planet(radius, mass)
  return { x = radius / 1, y = 0.0, z = 0.0, u = 0.0, v = sqrt(40 / radius), w = 1 / (10 * radius), m = mass / 1000 }
end

local function advance(bodies)
  for i = 1, #bodies do
    local a = bodies[i]
    local x, y, z, u, v, w, m = a.x, a.y, a.z, a.u, a.v, a.w, a.m
    for j = i + 1, #bodies do
      local b = bodies[j]
      local dx, dy, dz = x - b.x, y - b.y, z - b.z
      local square = dx * dx + (dy * dy + dz * dz)
      local scale = dt / (square * sqrt(square))
      local s, s2 = m * scale, b.m * scale
      u, v, w = u - dx * s2, v - dy * s2, w - dz * s2
      b.u, b.v, b.w = b.u + dx * s, b.v + dy * s, b.w + dz * s
    end
    a.x, a.y, a.z, a.u, a.v, a.w = x + dt * u, y + dt * v, z + dt * w, u, v, w
  end
end

local sun = { x = 0.0, y = 0.0, z = 0.0, u = 0.0, v = 0.0, w = 0.0, m = 40.0 }
local bodies = { sun, planet(5, 38), planet(10, 11), planet(19, 2), planet(30, 2) }
for _ = 1, 200000 do advance(bodies) end
print(string.format("%.9f", sun.x))
