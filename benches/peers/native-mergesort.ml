(* Strict lists. The recursion needs `ulimit -s unlimited`, and is faster than an accumulator. *)
let rec gen n s = if n = 0 then [] else s :: gen (n - 1) (s * 48271 mod 2147483647)

let rec merge (a : int list) b =
  match a, b with
  | [], rest | rest, [] -> rest
  | x :: xs, y :: ys -> if y < x then y :: merge a ys else x :: merge xs b

let rec pairs = function a :: b :: rest -> merge a b :: pairs rest | rest -> rest
let rec whole = function [] -> [] | [ a ] -> a | lists -> whole (pairs lists)
let hash = List.fold_left (fun a h -> ((a * 31) + h) mod 1000000007) 0
let () = Printf.printf "%d\n" (hash (whole (List.map (fun h -> [ h ]) (gen 500000 1))))
