//! Pure host functions, which compiled code calls directly.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use cutfree::runtime::{Head, Runtime, Value};
use cutfree::{ErrorKind, Limits, StopReason};

use crate::runtime::{OMEGA, native};

fn mix(a: u64, b: i64, c: u64, d: i64) -> u64 {
    (a ^ b as u64).wrapping_mul(c | 1).rotate_left(d as u32 % 64)
}

fn define(mut runtime: Runtime) -> Runtime {
    runtime.define_pure("float", |n: i64| n as f64).unwrap();
    runtime.define_pure("floor", |x: f64| x.floor() as i64).unwrap();
    runtime.define_pure("fadd", |x: f64, y: f64| x + y).unwrap();
    runtime.define_pure("fdiv", |x: f64, y: f64| x / y).unwrap();
    runtime.define_pure("less", |x: f64, y: f64| x < y).unwrap();
    runtime.define_pure("mix", mix).unwrap();
    runtime.define_pure("shift", |x: u64, by: i64| (x as i64).checked_shr(by as u32)).unwrap();
    runtime
        .define_pure("limited", |n: i64| if n < 90_000 { n } else { panic!("too large") })
        .unwrap();
    runtime.define("seed", Value::bits(u64::MAX)).unwrap();
    runtime
}

/// The normal form, which must be the same, and as many steps, with and without machine code.
fn run(text: &str) -> Result<String, ErrorKind> {
    let [first, second] = [Runtime::new(), Runtime::new().interpreted()].map(|runtime| {
        let (mut runtime, limits) = (define(runtime), Limits::new().fuel(20_000_000));
        let value = runtime.load(&native(text), &limits).unwrap();
        let result = runtime.normalize(&value, &limits);
        (
            result.map(|term| term.to_string()).map_err(|error| error.kind()),
            runtime.stats().principal(),
        )
    });
    assert_eq!(first, second);
    first.0
}

#[test]
fn a_hot_loop_passes_each_sort_of_operand_and_result() {
    let text = r"let go = \n x sum total.eq n 0 (\k.k (floor sum) total) (
        let y = mix x n seed (mod n 61) in let part = shift y (mod n 64) in
        let sum2 = less (float part) sum (fadd sum (fdiv (float n) (float 7))) sum in
        seq sum2 (seq total (go (sub n 1) y sum2 (add total (mod part 1000)))))
        in go 100000 seed (float 0) 0";
    let (mut x, mut sum, mut total) = (u64::MAX, 0.0, 0);
    for n in (1..=100_000).rev() {
        x = mix(x, n, u64::MAX, n % 61);
        let part = x as i64 >> (n % 64);
        sum += if (part as f64) < sum { n as f64 / 7.0 } else { 0.0 };
        total += part % 1000;
    }
    assert_eq!(run(text).unwrap(), format!("λk.k {} {total}", f64::floor(sum)));
}

#[test]
fn operands_that_are_not_known_yet_are_evaluated_on_the_machines_stack() {
    let text =
        r"let sum = \n.eq n 0 (float 0) (fadd (float n) (sum (sub n 1))) in floor (sum 1000000)";
    assert_eq!(run(text).unwrap(), "500000500000");
    let passed = r"(\f g.floor (to_church 100000 f (g 0))) (fadd (float 2)) float";
    assert_eq!(run(passed).unwrap(), "200000");
}

#[test]
fn a_call_is_stuck_with_its_operand_and_goes_on_once_that_is_solved() {
    let text = r"\x.f (floor (fadd x x)) (shift x) (mix x (add 1 2) x 4)";
    assert_eq!(run(text).unwrap(), "λx.f (floor (fadd x x)) (shift x) (mix x 3 x 4)");

    let (mut runtime, limits) = (define(Runtime::new()), Limits::new());
    let hole = runtime.meta().unwrap();
    runtime.define("hole", hole.clone()).unwrap();
    let value = runtime.load(&native("floor (fadd (float 1) (float hole))"), &limits).unwrap();
    assert!(matches!(runtime.head(&value, &limits), Ok(Head::Stuck { meta: Some(_), .. })));
    runtime.solve(&hole, &6.into()).unwrap();
    assert_eq!(runtime.normalize(&value, &limits).unwrap().to_string(), "7");
}

#[test]
fn a_call_with_no_result_is_a_clash_only_if_it_is_needed() {
    for call in ["shift seed 64", "floor 1", "float seed", "float (pow 2 64)", r"float (\x.x)"] {
        assert_eq!(run(call), Err(ErrorKind::Stopped(StopReason::Clash)), "{call}");
        assert_eq!(run(&format!("pair 1 ({call}) true")).unwrap(), "1");
    }
    assert_eq!(run(&format!("pair 1 (float {OMEGA}) true")).unwrap(), "1");
    let late = r"let go = \n.seq (shift seed (div n 2000)) (go (add n 1)) in go 0";
    assert_eq!(run(late), Err(ErrorKind::Stopped(StopReason::Clash)));
}

#[test]
fn a_function_that_has_panicked_is_called_only_when_it_is_needed() {
    static ZEROS: AtomicU32 = AtomicU32::new(0);
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let divide = |a: i64, b: i64| {
        ZEROS.fetch_add((b == 0).into(), Relaxed);
        a / b
    };
    runtime.define_pure("divide", divide).unwrap();
    let text = r"let go = \n sum.eq n 0 sum (let b = mod n 3 in
        seq sum (go (sub n 1) (add sum (eq b 0 0 (divide 6 b))))) in go 30000 0";
    let value = runtime.load(&native(text), &limits).unwrap();
    assert_eq!(runtime.normalize(&value, &limits).unwrap().to_string(), "90000");
    assert_eq!(ZEROS.load(Relaxed), 1);
}

#[test]
fn a_panic_in_compiled_code_reaches_the_caller_and_leaves_the_runtime_usable() {
    let (mut runtime, limits) = (define(Runtime::new()), Limits::new());
    let text = r"let go = \n.seq n (go (limited (add n 1))) in go 0";
    let value = runtime.load(&native(text), &limits).unwrap();
    let panic = catch_unwind(AssertUnwindSafe(|| runtime.head(&value, &limits))).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"too large"));
    let value = runtime.load(&native("limited 5"), &limits).unwrap();
    assert_eq!(runtime.normalize(&value, &limits).unwrap().to_string(), "5");
}

#[test]
fn a_recursive_function_equals_its_copy_if_both_hold_a_delayed_call() {
    let (mut runtime, limits) = (define(Runtime::new()), Limits::new().fuel(10_000));
    let mut equal = |calls: [&str; 2]| {
        let [left, right] = calls.map(|call| {
            let text = format!(r"\y z.(\last.let f = \x.x (f x) last in f) ({call})");
            runtime.load(&native(&text), &limits).unwrap()
        });
        runtime.equal(&left, &right, &limits).ok()
    };
    assert_eq!(equal(["float z", "float z"]), Some(true));
    assert_eq!(equal(["fadd y z", "fadd y z"]), Some(true));
    assert_eq!(equal(["float y", "float z"]), None);
    assert_eq!(equal(["fadd y z", "fdiv y z"]), None);
}
