-- Exercises the compiler, the interpreter loop, the collector and most of the libraries.

local seed = 42
local function random(limit)
  seed = (seed * 1103515245 + 12345) & 0x7fffffff
  return (seed >> 8) % limit + 1
end

local function fibonacci(n)
  return n < 2 and n or fibonacci(n - 1) + fibonacci(n - 2)
end
print("calls", fibonacci(23))

local composite, primes = {}, 0
for i = 2, 60000 do
  if not composite[i] then
    primes = primes + 1
    for multiple = i * i, 60000, i do composite[multiple] = true end
  end
end
print("primes", primes)

local function tree(depth)
  return depth == 0 and {} or { tree(depth - 1), tree(depth - 1) }
end
local function size(node)
  return node[1] and 1 + size(node[1]) + size(node[2]) or 1
end
for _, mode in ipairs { "generational", "incremental" } do
  collectgarbage(mode)
  local nodes = 0
  for _ = 1, 8 do nodes = nodes + size(tree(10)) end
  print(mode, nodes)
end

local words = {}
for i = 1, 4000 do
  words[i] = string.char(96 + random(26), 96 + random(26)):rep(random(3)) .. random(99)
end
table.sort(words, function(a, b) return #a < #b or #a == #b and a < b end)
local text = table.concat(words, " ")
local swapped, swaps = text:gsub("(%a+)(%d+)", "%2%1")
local sum = 0
for digits in swapped:gmatch("%f[%d]%d+") do sum = sum + tonumber(digits) end
print("strings", #text, swaps, sum, swapped:sub(-30):upper():reverse())
print(("%5d %-6s %q %#x %.3f"):format(7, "left", "a\tb", 255, 2 / 3))
print(string.unpack("<i3zd", string.pack("<i3zd", -70000, "packed", 0.375)))
print(utf8.len(utf8.char(966, 8594, 128578)), math.maxinteger // -7, -7 % 3, 2 ^ 10)

local inside = 0
for row = -20, 20 do
  for column = -40, 10 do
    local x, y = 0.0, 0.0
    for _ = 1, 40 do
      x, y = x * x - y * y + column / 20, 2 * x * y + row / 20
      if x * x + y * y > 4 then goto escaped end
    end
    inside = inside + 1
    ::escaped::
  end
end
print("floats", inside)

local squares = coroutine.wrap(function()
  for i = 1, math.huge do coroutine.yield(i * i) end
end)
local total, caught = 0, 0
for i = 1, 3000 do
  total = total + squares()
  if not pcall(function() assert(i % 3 ~= 0, { code = i }) end) then caught = caught + 1 end
end
print("control", total, caught)

local Vector = {}
Vector.__add = function(a, b) return setmetatable({ a[1] + b[1], a[2] + b[2] }, Vector) end
Vector.__tostring = function(v) return "(" .. v[1] .. ", " .. v[2] .. ")" end
Vector.__close = function(v) print("closed", v) end
do
  local v <close> = setmetatable({ 1, 2 }, Vector) + { 0.5, 40 }
end

local terms = {}
for i = 1, 150 do terms[i] = ("(x + %d) * %d"):format(random(500), random(9)) end
local compiled = load("local x = ... return " .. table.concat(terms, " - "))
print("compiler", load(string.dump(compiled), "dumped", "b")(3), load("return +", "=bad"))
