let rec steps n count =
  if n = 1 then count else steps (if n mod 2 = 0 then n / 2 else (3 * n) + 1) (count + 1)

let rec longest n best =
  if n = 0 then best
  else
    let this = steps n 0 in
    longest (n - 1) (if best < this then this else best)

let () = Printf.printf "%d\n" (longest 300000 0)
