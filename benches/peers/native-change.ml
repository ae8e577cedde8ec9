let rec ways amount coins =
  if amount = 0 then 1
  else if amount < 0 then 0
  else match coins with [] -> 0 | coin :: rest -> ways (amount - coin) coins + ways amount rest

let () = Printf.printf "%d\n" (ways 200 [ 1; 2; 5; 10; 20; 50; 100; 200 ])
