//! Hot code does run as traces, and as machine code where there is a back end.

use super::integers::read;
use crate::normalize::jit::generates_machine_code;
use crate::normalize::runtime::Runtime;
use crate::{Compiled, Limits, Normalizer, StopReason, Term};

fn queens() -> Term {
    include_str!("../../../benches/workloads/queens.lam")
        .replace("9 succ", "7 succ")
        .parse()
        .unwrap()
}

/// The β-steps in the interpreter's traces, in machine code, and in all.
fn shares(mut normalizer: Normalizer) -> ([i64; 2], i64) {
    assert_eq!(normalizer.run(&Limits::new()), StopReason::Done);
    (normalizer.evaluator().jit.traced, normalizer.stats().principal() as i64)
}

#[test]
fn most_of_a_long_run_is_machine_code() {
    for term in
        [queens(), read(r"let f = \n.if (lt n 2) n (add (f (sub n 1)) (f (sub n 2))) in f 22")]
    {
        let (traced, all) = shares(Normalizer::new(&term).unwrap());
        assert!(traced[usize::from(generates_machine_code())] > all * 3 / 4, "{traced:?} of {all}");
        let ([interpreted, native], same) = shares(Normalizer::new(&term).unwrap().interpreted());
        assert!(interpreted > all * 3 / 4 && native == 0 && same == all);
    }
}

#[test]
fn the_hot_part_of_a_large_program_is_machine_code() {
    let cold: String =
        (1..20_000).map(|index| format!("f{index} = \\x.g (f{} x) x\n", index - 1)).collect();
    let hot = include_str!("../../../benches/workloads/shift-register.lam").replace("14 3", "10 3");
    let text = format!("f0 = \\x.x\n{cold}(\\cold.({hot}) a cold) f19999");
    let (traced, all) = shares(Normalizer::new(&text.parse().unwrap()).unwrap());
    assert!(traced[usize::from(generates_machine_code())] > all * 3 / 4, "{traced:?} of {all}");
}

#[test]
fn few_loops_are_compiled_if_each_ends_as_it_grows_hot() {
    let loops = |rounds: u32| {
        let define =
            |k| format!("f{k} = \\n a.eq n 0 a (seq a (f{k} (sub n 1) (mod (add a n) {k})))\n");
        let calls: String = (2..1002).map(|k| format!("f{k} {rounds} (")).collect();
        let text = (2..1002).map(define).collect::<String>() + &calls + "0" + &")".repeat(1000);
        let mut normalizer = Normalizer::new(&read(&text)).unwrap();
        assert_eq!(normalizer.run(&Limits::new()), StopReason::Done);
        let evaluator = normalizer.evaluator();
        evaluator.jit.listings(&evaluator.program).len()
    };
    let (short, long) = (loops(300), loops(4000));
    assert!(short < 600 && long >= 1000, "{short} and {long}");
}

#[test]
fn a_case_on_many_constructors_is_compiled() {
    let cases: String = (0..60).map(|k| format!(r" (\a.mod (add (mul x {k}) a) 1009)")).collect();
    let binders: String = (0..60).map(|k| format!(" c{k}")).collect();
    let term = read(&format!(
        r"let op = \a{binders}.c41 a; go = \n x.eq n 0 x (seq x (go (sub n 1) (op n{cases})))
        in go 20000 1"
    ));
    let (traced, all) = shares(Normalizer::new(&term).unwrap());
    assert!(traced.iter().sum::<i64>() > all * 9 / 10, "{traced:?} of {all}");
    let expected = (1..=20_000).rev().fold(1, |x, n| (x * 41 + n) % 1009);
    assert_eq!(crate::normalize(&term).unwrap(), Term::integer(expected));
}

#[test]
fn applications_of_a_compiled_term_share_its_traces() {
    let function = Term::abs("unused", queens());
    let compiled = Compiled::new(&function, &Limits::new()).unwrap();
    let apply = || compiled.apply(&[Term::var("a")]).unwrap();
    apply().finish(&Limits::new()).unwrap();
    let mut second = apply();
    second.run(&Limits::new().fuel(0));
    let before = second.evaluator().jit.traced.iter().sum::<i64>();
    // Too few steps for anything to grow hot.
    second.run(&Limits::new().fuel(3000));
    assert!(second.evaluator().jit.traced.iter().sum::<i64>() > before + 1000);
}

#[test]
fn traces_are_dropped_with_the_code_that_they_depend_on() {
    let (mut runtime, limits) = (Runtime::tuned(super::TUNINGS[3]), Limits::new());
    let sum = runtime
        .load(&read(r"let sum = \f n.if (eq n 0) 0 (add (f n) (sum f (sub n 1))) in sum"), &limits)
        .unwrap();
    for factor in 0..20 {
        let function = runtime.load(&read(&format!(r"\n.mul n {factor}")), &limits).unwrap();
        let total = runtime.apply(&sum, [function, 100.into()]).unwrap();
        assert_eq!(runtime.normalize(&total, &limits).unwrap(), Term::integer(5050 * factor));
        drop(total);
        runtime.collect();
        assert_eq!(runtime.evaluator.program.live_modules(), 1);
    }
}

#[test]
fn an_operand_that_nothing_else_has_is_never_built() {
    let term = read(r"let f = \n.if (lt n 2) n (add (f (sub n 1)) (f (sub n 2))) in f 30");
    let mut normalizer = Normalizer::new(&term).unwrap();
    normalizer.run(&Limits::new());
    assert_eq!(normalizer.result().unwrap(), Term::integer(832_040));
    // Each of the sums would take a thunk of three words.
    assert!(normalizer.stats().work() < 1_346_268, "{:?}", normalizer.stats());
}

#[test]
fn a_trace_calls_a_pure_function_and_boxes_few_of_its_results() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    runtime.define_pure("float", |n: i64| n as f64).unwrap();
    runtime.define_pure("mean", |x: f64, y: f64| (x + y) / 2.0).unwrap();
    let text = r"let go = \n x.eq n 0 x (go (sub n 1) (mean (mean x (float n)) (mean x x)))
        in go 1000000 (float 0)";
    let value = runtime.load(&read(text), &limits).unwrap();
    runtime.head(&value, &limits).unwrap();
    let (traced, stats) = (runtime.evaluator.jit.traced.iter().sum::<i64>(), runtime.stats());
    assert!(traced as u64 > stats.principal() * 9 / 10, "{traced} of {stats:?}");
    // The four results of each round would take twelve words.
    assert!(stats.work() < 4_000_000, "{stats:?}");
}

#[test]
fn code_stays_while_only_a_packed_operand_needs_it() {
    let (mut runtime, limits) = (Runtime::tuned(super::TUNINGS[3]), Limits::new());
    let mut load = |text: &str| runtime.load(&read(text), &limits).unwrap();
    let outer = load(r"\g n.add (g n) ((\m.mul m m) (sub n 1))");
    let count = load(r"let go = \n.eq n 0 0 (go (sub n 1)) in go");
    for n in 0..20 {
        let sum = runtime.apply(&outer, [count.clone(), n.into()]).unwrap();
        runtime.head(&sum, &limits).unwrap();
    }
    let sum = runtime.apply(&outer, [count, 1001.into()]).unwrap();
    drop(outer);
    assert!(runtime.head(&sum, &Limits::new().fuel(1000)).is_err());
    runtime.evaluator.collect_all(&mut ());
    assert_eq!(runtime.evaluator.program.live_modules(), 2);
    assert_eq!(runtime.normalize(&sum, &limits).unwrap(), Term::integer(1_000_000));
}

#[test]
fn a_thunk_that_a_trace_meets_under_two_names_is_evaluated_once() {
    // All the thunks come from one place, so that their headers do not tell the pairs apart.
    let text = r"let box = \x k.k x; make = \x.box (f x); delay = \x k.k (make x);
        cell = \a b rest n c.c a b rest;
        same = 30 (\rest.delay rest (\a.cell a a rest)) (\n c.n);
        list = 30 (\rest.delay rest (\a.delay rest (\b.cell a b rest))) same;
        walk = \l k.l k (\a b rest.walk rest k);
        open = \l.l end (\a b rest.a (\x.b (\y.open rest)))
        in walk list (open list)";
    super::assert_every_tuning_finds(&text.parse().unwrap(), &Term::var("end"));
}
