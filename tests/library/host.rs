//! The host's functions, its values, and native integers.

mod integers;
mod pure;
mod strict;
mod values;

use std::num::ParseIntError;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use cutfree::runtime::{Call, Head, Host, Runtime, Value};
use cutfree::{CancelToken, Error, ErrorKind, Limits, Result, StopReason};

use crate::runtime::{churn, evaluate, load, native, resumed, steps, stop};

/// Counts down from its first argument, and is then its second.
const AFTER: &str = r"(let after = \n x.eq n 0 x (after (sub n 1) x) in after)";

fn small(call: &mut Call<'_>, index: usize) -> Result<i64> {
    call.integer(index)?.try_into()
}

/// The sum of `f 0`, `f 1` and so on, below `n`.
fn total(call: &mut Call<'_>) -> Result<Value> {
    let (function, mut sum) = (call.argument(0)?, 0);
    for index in 0..small(call, 1)? {
        let applied = call.apply(&function, [index.into()])?;
        match call.head(&applied)? {
            Head::Integer(integer) => sum += i64::try_from(integer)?,
            Head::Stuck { .. } => return Err(call.stuck()),
            _ => return Err(Error::host("`total` adds integers")),
        }
    }
    Ok(sum.into())
}

fn hosted() -> Runtime {
    let mut runtime = Runtime::new();
    runtime.define_function("total", 2, total).unwrap();
    runtime
        .define_function("plus", 2, |call| Ok((small(call, 0)? + small(call, 1)?).into()))
        .unwrap();
    let choose = |call: &mut Call<'_>| {
        let index = small(call, 0)?;
        call.argument(index as usize)
    };
    runtime.define_function("choose", 3, choose).unwrap();
    runtime
        .define_function("fail", 1, |_| Err(Error::host("x".parse::<u8>().unwrap_err())))
        .unwrap();
    runtime
}

fn run(runtime: &mut Runtime, text: &str) -> Result<String> {
    evaluate(runtime, &native(text), &Limits::new()).map(|term| term.to_string())
}

#[track_caller]
fn gives(runtime: &mut Runtime, text: &str, expected: &str) {
    assert_eq!(run(runtime, text).unwrap(), expected, "{text}");
}

#[test]
fn a_function_forces_only_what_it_asks_for() {
    let runtime = &mut hosted();
    gives(runtime, "choose 1 (plus 2 3) omega", "5");
    gives(runtime, "choose (add 1 1) (fail 0) a", "a");
    gives(runtime, "K 1 (fail 0)", "1");
}

#[test]
fn a_function_takes_fewer_or_more_arguments_than_its_arity() {
    let runtime = &mut hosted();
    gives(runtime, r"(\f.f (f 1)) (plus 10)", "21");
    gives(runtime, "choose 1 plus omega 3 4", "7");
    gives(runtime, "pair plus (plus (add 1 1))", "λk.k plus (plus 2)");
    runtime.define_function("last", 64, |call| call.argument(63)).unwrap();
    gives(runtime, &format!("last {} b c", "a ".repeat(63)), "b c");
}

#[test]
fn a_predicate_gives_a_church_boolean() {
    let runtime = &mut hosted();
    runtime.define_function("is_even", 1, |call| Ok((small(call, 0)? % 2 == 0).into())).unwrap();
    gives(runtime, "pair (is_even 2 a b) (is_even 3 a b)", "λk.k a b");
    let error = run(runtime, "is_even (pow 2 64)").unwrap_err();
    assert!(error.message().contains("i64"), "{error}");
}

#[test]
fn arities_and_indices_are_checked() {
    let runtime = &mut hosted();
    for arity in [0, 65, usize::MAX] {
        let refusal = runtime.define_function("f", arity, |call| call.argument(0)).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Misuse);
    }
    assert_eq!(run(runtime, "choose 3 a b c").unwrap_err().kind(), ErrorKind::Misuse);
}

#[test]
fn a_function_calls_the_function_that_it_was_given() {
    let runtime = &mut hosted();
    gives(runtime, r"total (\i.mul i i) 30000", "8999550005000");
    gives(runtime, r"total (\i.total (plus i) 10) 10", "900");
}

#[test]
fn a_function_maps_lazily() {
    let runtime = &mut hosted();
    let map = |call: &mut Call<'_>| {
        let (function, numbers) = (call.argument(0)?, call.host::<Vec<i64>>(1)?);
        let (cons, nil) = (call.load(&native("cons"))?, call.load(&native("nil"))?);
        numbers.iter().rev().try_fold(nil, |rest, &number| {
            let element = call.apply(&function, [number.into()])?;
            call.apply(&cons, [element, rest])
        })
    };
    runtime.define_function("each", 2, map).unwrap();
    runtime.define("numbers", Host::new(Vec::from_iter(0..20_000_i64))).unwrap();
    gives(runtime, r"sum (each (mul 2) numbers)", "399980000");
    gives(runtime, r"head (tail (each (div 6) numbers))", "6");
}

#[test]
fn a_stuck_function_stays_in_the_normal_form() {
    let runtime = &mut hosted();
    gives(runtime, r"\x.plus x (plus 2 3)", "λx.plus x 5");
    gives(runtime, r"\x.plus 1 (plus 2 (x 3))", "λx.plus 1 (plus 2 (x 3))");
    gives(runtime, r"\x.choose x (I a) b (I c)", "λx.choose x a b c");
    gives(runtime, r"\x.total (\i.add x i) 2", "λx.total (λi.add x i) 2");
    gives(runtime, r"\x.(\f plus.f plus) (plus x)", "λx.λplus1.plus x plus1");
}

#[test]
fn stuck_primitives_are_compared() {
    let (mut runtime, limits) = (hosted(), Limits::new());
    let cases = [
        (r"\x.add x (mul 2 3)", r"\y.add y 6", true),
        (r"\x.add x 6", r"\x.add 6 x", false),
        (r"\x.add x 6", r"\x.sub x 6", false),
        (r"\x.add x 6", r"\x.plus x 6", false),
        (r"\x.plus x (plus 2 4)", r"\x.plus x 6", true),
        ("plus (add 1 1)", "plus 2", true),
        ("plus 1", "plus 2", false),
        ("add 1", r"\x.add 1 x", false),
        ("1", r"\f x.f x", false),
        ("pow 2 40", "mul (pow 2 20) (pow 2 20)", true),
        ("pow 2 200", "pow 4 100", true),
        ("pow 2 200", "pow 2 201", false),
        ("div (pow 2 200) (pow 2 199)", "2", true),
    ];
    for (left, right, expected) in cases {
        let [a, b] = [left, right].map(|text| load(&mut runtime, &native(text)));
        assert_eq!(runtime.equal(&a, &b, &limits).unwrap(), expected, "{left} and {right}");
    }
    let [a, b] = ["plus 1", r"\x.plus 1 x"].map(|text| load(&mut runtime, &native(text)));
    assert!(runtime.equal_eta(&a, &b, &limits).unwrap());
}

#[test]
fn the_hosts_error_reaches_the_caller() {
    let runtime = &mut hosted();
    for text in ["fail 0", r"\x.x (add 1 (fail 0))", r"plus 1 (total (\i.plus i (fail i)) 3)"] {
        let value = load(runtime, &native(text));
        for _ in 0..2 {
            let error = runtime.normalize(&value, &Limits::new()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Host);
            assert!(error.downcast_ref::<ParseIntError>().is_some());
        }
        churn(runtime);
    }
}

#[test]
fn a_function_may_catch_the_error_of_its_argument() {
    let runtime = &mut hosted();
    let otherwise = |call: &mut Call<'_>| {
        let attempt = call.argument(0)?;
        match call.head(&attempt).map_err(|error| (error.kind(), error)) {
            Ok(_) => Ok(attempt),
            Err((ErrorKind::Host | ErrorKind::Stopped(StopReason::Clash), _)) => call.argument(1),
            Err((_, error)) => Err(error),
        }
    };
    runtime.define_function("otherwise", 2, otherwise).unwrap();
    gives(runtime, "add (otherwise (add 1 (fail 0)) 5) (otherwise 2 omega)", "7");
    gives(runtime, "let x = add 1 (div 1 0) in pair (otherwise x a) (otherwise x b)", "λk.k a b");
}

#[test]
fn an_argument_of_the_wrong_kind_is_a_clash() {
    let error = run(&mut hosted(), "plus 1 I").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped(StopReason::Clash));
    assert!(error.message().contains("`plus`"), "{error}");
}

#[test]
fn a_panic_leaves_the_runtime_whole() {
    let (mut runtime, is_broken) = (hosted(), Arc::new(AtomicBool::new(true)));
    let flag = Arc::clone(&is_broken);
    let fragile = move |call: &mut Call<'_>| match flag.load(Relaxed) {
        true => std::panic::resume_unwind(Box::new("broken")),
        false => call.argument(0),
    };
    runtime.define_function("fragile", 1, fragile).unwrap();
    let text = r"let x = add 1 (plus 1 (total fragile 4)) in \k.k x (add x x)";
    let value = load(&mut runtime, &native(text));
    // More often than calls may nest, so that none may be left open.
    for _ in 0..200 {
        let outcome = catch_unwind(AssertUnwindSafe(|| runtime.normalize(&value, &Limits::new())));
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&"broken"));
    }
    churn(&mut runtime);
    is_broken.store(false, Relaxed);
    assert_eq!(runtime.normalize(&value, &Limits::new()).unwrap().to_string(), "λk.k 8 16");
}

#[test]
fn a_call_is_one_step_of_fuel() {
    let (mut runtime, calls) = (Runtime::new(), Arc::new(AtomicU64::new(0)));
    let counter = Arc::clone(&calls);
    let again = move |call: &mut Call<'_>| {
        counter.fetch_add(1, Relaxed);
        let itself = call.argument(0)?;
        call.apply(&itself, [itself.clone()])
    };
    let again = runtime.define_function("again", 1, again).unwrap();
    let endless = runtime.apply(&again, [again.clone()]).unwrap();
    let limits = Limits::new().fuel(50_000).memory(256 << 10);
    assert_eq!(stop(runtime.head(&endless, &limits)), StopReason::OutOfFuel);
    assert_eq!((calls.load(Relaxed), steps(&runtime)), (50_000, 50_000));
}

#[test]
fn the_limits_hold_inside_calls() {
    let (mut runtime, token) = (hosted(), CancelToken::new());
    let cancelling = token.clone();
    let cancel = move |call: &mut Call<'_>| {
        cancelling.cancel();
        call.argument(0)
    };
    runtime.define_function("cancel", 1, cancel).unwrap();
    let brief = Limits::new().timeout(Duration::from_millis(2));
    let cases = [
        ("plus 1 omega", Limits::new().fuel(10_000), StopReason::OutOfFuel),
        ("total (K omega) 1", Limits::new().fuel(10_000), StopReason::OutOfFuel),
        ("total I 1000000000", Limits::new().fuel(10_000), StopReason::OutOfFuel),
        ("total (K omega) 1", brief.clone(), StopReason::Timeout),
        ("total I 1000000000", brief, StopReason::Timeout),
        ("plus 1 (cancel omega)", Limits::new().cancel_on(&token), StopReason::Interrupted),
        (
            r"plus 1 (Y (\f x.add (f x) 1) 0)",
            Limits::new().memory(1 << 20),
            StopReason::OutOfMemory,
        ),
    ];
    for (text, limits, reason) in cases {
        assert_eq!(stop(evaluate(&mut runtime, &native(text), &limits)), reason, "{text}");
        gives(&mut runtime, "plus 1 2", "3");
    }
}

#[test]
fn calls_in_slices_end_with_the_same_result() {
    let programs = [
        format!("plus ({AFTER} 20 1) (plus ({AFTER} 20 2) 3)"),
        format!(r"total (\i.{AFTER} 5 i) 6"),
        format!(r"\x.x (total (\i.total (\j.plus i ({AFTER} 2 j)) 3) 3) (plus x 1)"),
    ];
    for text in programs {
        let mut whole = hosted();
        let expected = run(&mut whole, &text).unwrap();
        for fuel in [1, 3, 50] {
            let (mut runtime, limits) = (hosted(), Limits::new().fuel(fuel));
            let value = load(&mut runtime, &native(&text));
            let result = resumed(|| runtime.normalize(&value, &limits)).to_string();
            assert_eq!(result, expected, "{text}");
            assert!(steps(&runtime) <= 2 * steps(&whole), "{text}: fuel {fuel}");
        }
    }
}

#[test]
fn deep_nesting_is_an_error_even_on_a_small_stack() {
    let nest = || {
        let runtime = &mut hosted();
        let nested =
            |depth: u32| format!(r"let f = \n.eq n 0 1 (total (K (f (pred n))) 1) in f {depth}");
        gives(runtime, &nested(5), "1");
        let error = run(runtime, &nested(1_000_000)).unwrap_err();
        assert!(error.kind() == ErrorKind::TooLarge && error.message().contains("nested"));
        gives(runtime, &nested(5), "1");
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(nest).unwrap().join().unwrap();
}

#[test]
fn recursion_through_an_evaluated_argument_does_not_nest() {
    let text = r"let f = \n.eq n 0 0 (let rest = f (pred n) in seq rest (plus 1 rest)) in f 20000";
    gives(&mut hosted(), text, "20000");
}

#[test]
fn a_value_that_needs_itself_through_the_host_is_an_error() {
    let (mut runtime, cell) = (hosted(), Arc::new(std::sync::OnceLock::<Value>::new()));
    let shared = Arc::clone(&cell);
    let peek = move |call: &mut Call<'_>| call.head(shared.get().unwrap()).map(|_| 0.into());
    runtime.define_function("peek", 1, peek).unwrap();
    let value = cell.get_or_init(|| load(&mut runtime, &native("add 1 (peek 0)")));
    assert_eq!(runtime.head(value, &Limits::new()).unwrap_err().kind(), ErrorKind::Misuse);
    churn(&mut runtime);
}
