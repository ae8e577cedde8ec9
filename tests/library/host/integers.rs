//! Native integers, beside Rust's own.

use cutfree::runtime::{Head, Runtime};
use cutfree::{ErrorKind, Limits, Machine, Run, StopReason, Term, normalize};

use super::{gives, run};
use crate::runtime::{evaluate, load, native, stop};

type Model = fn(i128, i128) -> Option<i128>;

const OPERATIONS: [(&str, Model); 8] = [
    ("add", i128::checked_add),
    ("sub", i128::checked_sub),
    ("mul", i128::checked_mul),
    ("div", i128::checked_div),
    ("mod", i128::checked_rem),
    (r"(\a b.eq a b 1 0)", |a, b| Some((a == b).into())),
    (r"(\a b.lt a b 1 0)", |a, b| Some((a < b).into())),
    (r"(\a b.leq a b 1 0)", |a, b| Some((a <= b).into())),
];

/// The integers round each bound at which their form changes.
fn edges() -> Vec<i128> {
    let powers = [0, 15, 30, 31, 32, 63, 64].map(|exponent| 1_i128 << exponent);
    let near = powers.into_iter().flat_map(|power| [power - 1, power, power + 1]);
    near.flat_map(|n| [n, -n]).collect()
}

#[test]
fn arithmetic_is_exact_round_each_bound_in_hot_code_too() {
    let (edges, limits) = (edges(), Limits::new());
    for (operation, model) in OPERATIONS {
        let mut runtime = Runtime::new();
        let text = format!(
            r"let go = \n a b.let c = {operation} a b in seq c (eq n 0 c (go (pred n) a b)) in go"
        );
        let repeat = load(&mut runtime, &native(&text));
        let pairs = edges.iter().flat_map(|&a| edges.iter().map(move |&b| (a, b)));
        for (rounds, (a, b)) in [(20_000, (7, 3))].into_iter().chain(pairs.map(|pair| (2, pair))) {
            let Some(expected) = model(a, b) else { continue };
            let value = runtime.apply(&repeat, [rounds.into(), a.into(), b.into()]).unwrap();
            let head = runtime.head(&value, &limits).unwrap();
            assert!(
                matches!(&head, Head::Integer(n) if *n == expected.into()),
                "{operation} {a} {b}: {head:?}"
            );
            assert!(runtime.equal(&value, &expected.into(), &limits).unwrap());
        }
    }
}

#[test]
fn a_hot_loop_crosses_each_bound() {
    let runtime = &mut Runtime::new();
    for (bound, sign) in
        [30, 31, 63, 64].into_iter().flat_map(|n| [1, -1].map(|s| (1_i128 << n, s)))
    {
        let start = sign * (bound - 20_000);
        let text = format!(
            r"let go = \n a.eq n 0 a (seq a (go (pred n) (add a {sign}))) in go 30000 {start}"
        );
        gives(runtime, &text, &(start + sign * 30_000).to_string());
    }
}

#[test]
fn integers_print_and_read_back() {
    for n in edges() {
        let term = Term::var("f").apply([Term::integer(n)]);
        assert_eq!(native(&term.to_string()), term);
        assert_eq!(normalize(&native(&format!("add {n} 0"))).unwrap().to_integer(), Some(n.into()));
    }
}

#[test]
fn the_prelude_works_on_them() {
    let runtime = &mut Runtime::new();
    let cases = [
        ("fact 25", "15511210043330985984000000"),
        ("div (fact 300) (fact 298)", "89700"),
        ("pair (div -7 2) (mod -7 2)", "λk.k -3 -1"),
        ("pow -2 65", "-36893488147419103232"),
        ("pair (pow 0 0) (pow -1 (succ (pow 9 30)))", "λk.k 1 1"),
        ("from_church (to_church 3 (to_church 2))", "8"),
        ("sum (map (mul 2) (filter (lt 1) (cons 1 (cons 2 (cons 3 nil)))))", "10"),
        ("K 1 (div 1 0)", "1"),
    ];
    for (text, expected) in cases {
        assert_eq!(evaluate(runtime, &native(text), &Limits::new()).unwrap(), native(expected));
    }
}

#[test]
fn a_stuck_operation_stays_in_the_normal_form() {
    let runtime = &mut Runtime::new();
    gives(runtime, r"\x.add x (mul 2 3)", "λx.add x 6");
    gives(runtime, r"\x.lt (add 1 1) x (add 1 2) 4", "λx.lt 2 x 3 4");
    gives(runtime, r"\x.seq x (add 1 2)", "λx.seq x 3");
    let power = r"let power = \n x.eq n 0 1 (mul x (power (pred n) x)) in power 3";
    gives(runtime, power, "λx.mul x (mul x (mul x 1))");
}

#[test]
fn a_clash_names_its_operation() {
    let runtime = &mut Runtime::new();
    let cases = [
        ("div 1 0", "`div`"),
        ("mod (pow 2 99) 0", "`mod`"),
        ("add 1 I", "`add`"),
        ("lt I 1", "`lt`"),
        ("pow 2 -1", "`pow`"),
        ("3 a", "3 is applied"),
        (r"let go = \n.seq (div 1 n) (go (pred n)) in go 30000", "`div`"),
    ];
    for (text, named) in cases {
        let error = run(runtime, text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Stopped(StopReason::Clash), "{text}");
        assert!(error.message().contains(named), "{text}: {error}");
    }
}

#[test]
fn a_result_too_large_is_refused_before_it_is_computed() {
    let runtime = &mut Runtime::new();
    for text in ["pow 9 (pow 9 12)", "pow 2 (pow 2 64)", "pow -3 (pow 9 99)"] {
        assert_eq!(stop(run(runtime, text)), StopReason::OutOfMemory, "{text}");
        assert!(runtime.memory() < 1 << 20);
    }
    let squaring = native(r"let go = \n.seq n (go (mul n n)) in go 3");
    let outcome = evaluate(runtime, &squaring, &Limits::new().memory(256 << 10));
    assert_eq!(stop(outcome), StopReason::OutOfMemory);
}

#[test]
fn a_strict_loop_runs_in_constant_memory() {
    let text =
        include_str!("../../../benches/workloads/native-sum.lam").replace("100000000", "200000");
    let sum = evaluate(&mut Runtime::new(), &native(&text), &Limits::new().memory(256 << 10));
    assert_eq!(sum.unwrap(), Term::integer(20_000_100_000_i64));
}

#[test]
fn the_machines_refuse_them() {
    for machine in Machine::all() {
        let error = Run::new(machine, &native(r"(\x.x) 1")).unwrap_err();
        assert!(error.message().contains("native integers"), "{machine}: {error}");
    }
}
