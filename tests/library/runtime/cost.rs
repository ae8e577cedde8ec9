//! What the runtime keeps in memory, and how many steps it takes.

use cutfree::runtime::Runtime;
use cutfree::syntax::Reader;
use cutfree::{Compiled, Limits, Normalizer, StopReason, Term};

use super::{evaluate, load, native, pure, steps, stop, stuck};

fn names(prefix: &str, count: usize) -> String {
    (0..count).map(|index| format!("{prefix}{index} ")).collect()
}

fn collected(runtime: &mut Runtime) -> usize {
    runtime.collect();
    runtime.memory()
}

#[test]
fn a_closure_of_any_width_keeps_only_what_it_can_reach() {
    let limits = Limits::new().fuel(100_000).memory(1 << 20);
    let wide = [63, 64, 130, 500].map(|width| {
        let all = names("v", width);
        format!(r"\{all}.let loop = \old.loop (\u.u {all}) in loop a")
    });
    for text in wide.iter().map(String::as_str).chain([include_str!("many-captures.lam")]) {
        assert_eq!(Normalizer::new(&pure(text)).unwrap().run(&limits), StopReason::OutOfFuel);
    }
}

#[test]
fn memory_that_one_phase_took_serves_the_next() {
    let normalizer = Normalizer::new(&pure(include_str!("two-phases.lam"))).unwrap();
    let result = normalizer.finish(&Limits::new().memory(16 << 20)).unwrap();
    assert_eq!(result, pure(r"k (\t f.t) 500000"));
}

#[test]
fn the_limit_holds_while_a_long_spine_is_written() {
    let (mut runtime, limit) = (Runtime::new(), 20 << 20);
    let spine = load(&mut runtime, &pure(r"5 (5 10 (\t.t x)) f"));
    runtime.head(&spine, &Limits::new()).map(drop).unwrap();
    let error = runtime.normalize(&spine, &Limits::new().memory(limit)).unwrap_err();
    assert_eq!(error.kind(), cutfree::ErrorKind::Stopped(StopReason::OutOfMemory));
    assert!(runtime.memory() <= limit, "{}", runtime.memory());
    assert_eq!(runtime.normalize(&spine, &Limits::new()).unwrap().size(), 1_000_001);
}

#[test]
fn a_partial_application_takes_its_arguments_once() {
    let n = 10_000;
    let (parameters, arguments) = (names("v", n), "a ".repeat(n));
    for body in ["last", "v0 last"] {
        let text = format!(r"{n} ((\{parameters} last.{body}) {arguments}) b");
        let mut runtime = Runtime::new();
        evaluate(&mut runtime, &pure(&text), &Limits::new().fuel(3 * n as u64)).unwrap();
        assert!(runtime.stats().work() < 100 * n as u64, "{}", runtime.stats().work());
    }
}

#[test]
fn a_dropped_handle_frees_what_it_held() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let empty = collected(&mut runtime);
    let list = load(&mut runtime, &pure("5 10 (c a) end"));
    runtime.normalize(&list, &limits).unwrap();
    let clone = list.clone();
    drop(list);
    assert!(collected(&mut runtime) > empty + 1_000_000);
    drop(clone);
    assert!(collected(&mut runtime) < empty + 50_000);
}

#[test]
fn a_stream_is_walked_in_constant_memory() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new().memory(256 << 10));
    let mut stream = load(&mut runtime, &pure(r"let from = \x.c x (from x) in from a"));
    for _ in 0..100_000 {
        stream = stuck(runtime.head(&stream, &limits)).1.remove(1);
    }
    assert!(steps(&runtime) >= 100_000);
}

#[test]
fn code_that_no_value_needs_is_dropped() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new().memory(1 << 20));
    let kept = load(&mut runtime, &pure(r"\n f.n (n f)"));
    for index in 0..10_000 {
        let name = Term::var(&format!("name{index}"));
        let term = Term::abs("x", Term::var("x")).apply([name.clone()]);
        let value = runtime.load(&term, &limits).unwrap();
        assert_eq!(runtime.normalize(&value, &limits).unwrap(), name);
    }
    let three = load(&mut runtime, &pure("3"));
    let nine = runtime.apply(&kept, [three]).unwrap();
    assert_eq!(runtime.normalize(&nine, &limits).unwrap().to_nat(), Some(9));
}

#[test]
fn a_large_program_goes_with_its_last_value() {
    let mut runtime = Runtime::new();
    let program = load(&mut runtime, &pure(r"(\n.n (\x.x) a) 50000"));
    let loaded = collected(&mut runtime);
    runtime.head(&program, &Limits::new()).unwrap();
    drop(program);
    assert!(collected(&mut runtime) < loaded / 4, "{} of {loaded}", runtime.memory());
}

#[test]
fn hot_code_is_dropped_and_its_successor_runs() {
    let mut runtime = Runtime::new();
    for round in 0..12 {
        let text = format!(r"5 7 (\b t f.b f t) (\t f.t) yes{round} no{round}");
        let result = evaluate(&mut runtime, &pure(&text), &Limits::new().memory(2 << 20));
        assert_eq!(result.unwrap(), pure(&format!("no{round}")));
        runtime.collect();
    }
}

#[test]
fn a_stopped_call_is_let_go() {
    let mut runtime = Runtime::new();
    let growing =
        evaluate(&mut runtime, &pure(r"let s = \x.c (s x) in s a"), &Limits::new().memory(4 << 20));
    assert_eq!(stop(growing), StopReason::OutOfMemory);
    assert!(collected(&mut runtime) < 100_000);
}

#[test]
fn a_chain_of_definitions_is_compiled_once() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new().memory(8 << 20));
    let chain: String = (0..1000).map(|n| format!("d{} = (\\x.x) d{n}\n", n + 1)).collect();
    runtime.define_all(Reader::new().read(&chain).unwrap().definitions(), &limits).unwrap();
    let (term, expected) = (pure("f d1000"), pure("f d0"));
    for _ in 0..10_000 {
        assert_eq!(evaluate(&mut runtime, &term, &limits).unwrap(), expected);
    }
    assert_eq!(steps(&runtime), 1000);
}

#[test]
fn applying_compiled_code_costs_nothing_of_its_size() {
    let cost = |functions: usize| {
        let table: String = (0..functions).map(|index| format!(r"(\x.x v{index}) ")).collect();
        let program = pure(&format!(r"\choice.choice small (large {table})"));
        let compiled = Compiled::new(&program, &Limits::new()).unwrap();
        [(); 3].map(|()| {
            let mut normalizer = compiled.apply(&[Term::bool(true)]).unwrap();
            assert_eq!(normalizer.run(&Limits::new()), StopReason::Done);
            assert_eq!(normalizer.result().unwrap(), pure("small"));
            (normalizer.stats().principal(), normalizer.stats().work())
        })
    };
    assert_eq!(cost(100), cost(10_000));
}

#[test]
fn a_restarted_normalizer_is_as_a_new_one() {
    let limits = Limits::new().fuel(200);
    let mut kept = Normalizer::new(&pure("a")).unwrap();
    for term in cutfree::family::closed(22).unwrap().chain([pure(r"(\x.x y) z")]) {
        let mut new = Normalizer::new(&term).unwrap();
        kept.restart(&term, &limits).unwrap();
        let [new, kept] = [&mut new, &mut kept].map(|normalizer| {
            (normalizer.run(&limits), normalizer.result().ok(), normalizer.stats().principal())
        });
        assert_eq!(kept, new, "{term}");
    }
}

#[test]
fn a_call_with_all_of_very_many_arguments_builds_no_closures() {
    let list = |numbers: &mut dyn Iterator<Item = usize>, name: &str| -> String {
        numbers.map(|number| format!("{name}{number} ")).collect()
    };
    for n in [65, 80, 1000] {
        let (parameters, reversed) = (list(&mut (0..n), "x"), list(&mut (0..n).rev(), "x"));
        let (arguments, outer) = (list(&mut (0..n), "a"), list(&mut (0..70), "y"));
        let reversing = format!(r"101 (\k {parameters}.k {reversed}) f {arguments}");
        let mut normalizer = Normalizer::new(&pure(&reversing)).unwrap();
        while normalizer.run(&Limits::new().fuel(700)) == StopReason::OutOfFuel {}
        let expected = format!("f {}", list(&mut (0..n).rev(), "a"));
        assert_eq!(normalizer.result().unwrap(), pure(&expected));
        assert_eq!(normalizer.stats().principal(), 2 + 101 * (n as u64 + 1));
        assert!(normalizer.stats().work() < 10 * n as u64 + 1000, "{:?}", normalizer.stats());

        // A recursive function with a wide closure, called whole and in two halves.
        let (first, second) = (list(&mut (0..40), "a"), list(&mut (40..n), "a"));
        let function =
            format!(r"let g = \b {parameters}.b (\z.z {outer}{reversed}) (g (\t f.t) {reversed})");
        let calls = format!(r"c (g (\t f.f) {arguments}) ((\h.h {second}) (g (\t f.f) {first}))");
        let term = pure(&format!(r"\{outer}.{function} in {calls}"));
        let part = format!(r"(\z.z {outer}{arguments})");
        assert_eq!(cutfree::normalize(&term).unwrap(), pure(&format!(r"\{outer}.c {part} {part}")));
    }
}

#[test]
fn copies_of_a_small_term_share_their_code() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let empty = collected(&mut runtime);
    let mut copies = Vec::new();
    for _ in 0..1000 {
        copies.push(load(&mut runtime, &pure(r"\m n f x.m f (n (\y.f y) x)")));
        runtime.head(copies.last().unwrap(), &limits).unwrap();
    }
    assert!(collected(&mut runtime) < empty + 100 * copies.len(), "{}", runtime.memory());
}

#[test]
fn a_term_that_is_only_like_an_earlier_one_gets_code_of_its_own() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let mut check = |define: fn(&mut Runtime), text: &str, expected: &str| {
        define(&mut runtime);
        for _ in 0..3 {
            let result = evaluate(&mut runtime, &native(text), &limits).unwrap();
            assert_eq!(result.to_string(), expected);
        }
    };
    check(|_| {}, r"\x.x (f 2)", "λx.x (f 2)");
    check(|_| {}, r"\y.y (f 2)", "λy.y (f 2)");
    check(|_| {}, r"\x.x (g 3)", "λx.x (g 3)");
    check(|it| _ = it.define_pure("f", |n: i64| -n), r"\x.x (f 2)", "λx.x -2");
    check(|it| _ = it.define_pure("f", |n: i64| n * 4), r"\x.x (f 2)", "λx.x 8");
    check(|it| _ = it.define("f", true), r"\x.x (f 2 3)", "λx.x 2");
    check(|it| _ = it.define("f", false), r"\x.x (f 2 3)", "λx.x 3");
    check(Runtime::collect, r"\x.x (f 2 3)", "λx.x 3");
}

#[test]
fn the_steps_of_a_copy_do_not_depend_on_when_code_was_collected() {
    let slow = pure(r"4 10 (\x.20 (\y.y) (20 (\y.y) x)) z");
    let [plain, crowded] = [0, 20].map(|large_terms| {
        let mut runtime = Runtime::new();
        for _ in 0..3 {
            evaluate(&mut runtime, &slow, &Limits::new()).unwrap();
            (0..large_terms).for_each(|_| drop(load(&mut runtime, &pure("5000"))));
        }
        steps(&runtime)
    });
    assert_eq!(plain, crowded);
}

#[test]
fn a_lazy_sum_of_a_defined_number_builds_no_chain_of_thunks() {
    let text = "step = div 6 2\ngo = \\n x.eq n 0 x (go (sub n 1) (add x step))\ngo 200000 0";
    let sum = evaluate(&mut Runtime::new(), &native(text), &Limits::new().memory(1 << 20));
    assert_eq!(sum.unwrap(), Term::integer(600_000));
}
