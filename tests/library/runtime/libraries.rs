//! Definitions that runtimes share, and compile when they first run them.

use cutfree::syntax::{Definitions, Names, Reader};
use cutfree::{Limits, Runtime, StopReason};

use super::{evaluate, load, native, pure, steps, stop};

fn library(text: &str) -> Definitions {
    Reader::new().names(Names::Words).read(text).unwrap().definitions().clone()
}

fn on(library: &Definitions) -> Runtime {
    let mut runtime = Runtime::new();
    runtime.define_all(library, &Limits::new()).unwrap();
    runtime
}

#[track_caller]
fn assert_gives(runtime: &mut Runtime, text: &str, expected: &str) {
    assert_eq!(evaluate(runtime, &pure(text), &Limits::new()).unwrap(), pure(expected));
}

/// Each definition gives its own number, or else goes on to the one before.
fn chain(length: usize) -> Definitions {
    let link = |n: usize| format!("d{} = \\k.k n{n} d{n}\n", n + 1);
    library(&(0..length).map(link).collect::<String>())
}

#[test]
fn each_thread_pays_only_for_what_it_runs() {
    let (library, limits) = (chain(50_000), Limits::new().memory(64 << 10));
    std::thread::scope(|scope| {
        for n in [10, 25_000, 50_000] {
            let (library, limits) = (&library, &limits);
            scope.spawn(move || {
                let mut runtime = Runtime::new();
                runtime.define_all(library, limits).unwrap();
                assert_eq!(runtime.memory(), Runtime::new().memory());
                let term = pure(&format!(r"d{n} (\own before.before) (\own before.own)"));
                let result = evaluate(&mut runtime, &term, limits).unwrap();
                assert_eq!(result, pure(&format!("n{}", n - 2)));
            });
        }
    });
}

#[test]
fn the_code_that_has_run_does_not_count_towards_the_limit() {
    let body = r"(\a b c.b (\x.a x c) (\y.c (\z.z y a)))".repeat(4);
    let link = |n: usize| format!("d{} = (\\unused.d{n}) ({body})\n", n + 1);
    let mut runtime = on(&library(&(0..10_000).map(link).collect::<String>()));
    let result = evaluate(&mut runtime, &pure("d10000"), &Limits::new().memory(2 << 20));
    assert_eq!((result.unwrap(), steps(&runtime)), (pure("d0"), 10_000));
}

#[test]
fn a_stopped_call_goes_on_through_definitions_that_are_yet_to_be_compiled() {
    let (mut runtime, limits) = (on(&chain(100)), Limits::new().fuel(3));
    let value = load(&mut runtime, &pure(r"99 (\d.d (\own before.before)) d100 (\own before.own)"));
    assert_eq!(stop(runtime.normalize(&value, &limits)), StopReason::OutOfFuel);
    runtime.collect();
    assert_eq!(super::resumed(|| runtime.normalize(&value, &limits)), pure("n0"));
}

#[test]
fn a_library_sees_what_was_defined_before_it_and_nothing_later() {
    let mut runtime = on(&library("first = old\nshadowed = old"));
    let [early, late] = ["early", "late"].map(|name| load(&mut runtime, &pure(name)));
    runtime.define("outer", early).unwrap();
    let second = library("all = f first outer afterwards shadowed\nshadowed = new");
    runtime.define_all(&second, &Limits::new()).unwrap();
    for name in ["first", "outer", "afterwards", "shadowed"] {
        runtime.define(name, late.clone()).unwrap();
    }
    assert_gives(&mut runtime, "all shadowed", "f old early afterwards new late");
}

#[test]
fn any_number_of_libraries_keep_their_meanings() {
    let mut runtime = on(&library("d0 = start"));
    let mut values = Vec::new();
    for n in 0..200 {
        let text = format!("last = step{n}\nd{} = last d{n}", n + 1);
        runtime.define_all(&library(&text), &Limits::new()).unwrap();
        values.push(load(&mut runtime, &pure("last")));
    }
    assert_gives(&mut runtime, "d3", "step2 (step1 (step0 start))");
    for (n, value) in values.iter().enumerate() {
        assert_eq!(runtime.normalize(value, &Limits::new()).unwrap(), pure(&format!("step{n}")));
    }
}

#[test]
fn a_library_that_is_replaced_is_let_go() {
    let (library, limits) = (chain(1000), Limits::new().memory(1 << 20));
    let mut runtime = Runtime::new();
    for _ in 0..100 {
        runtime.define_all(&library, &limits).unwrap();
        let term = pure(r"100 (\d.d (\own before.before)) d101 (\own before.own)");
        assert_eq!(evaluate(&mut runtime, &term, &limits).unwrap(), pure("n0"));
    }
}

#[test]
fn hot_code_reaches_a_definition_that_is_yet_to_be_compiled() {
    let text = "done = \\n.mul n 2\ncount = \\n sum.eq n 0 (done sum) (seq sum (count (sub n 1) (add sum n)))";
    let reader = Reader::new().numerals(cutfree::syntax::Numerals::Native);
    let document = reader.definitions(Definitions::native_prelude()).read(text).unwrap();
    let result =
        evaluate(&mut on(document.definitions()), &native("count 100000 0"), &Limits::new());
    assert_eq!(result.unwrap().to_integer(), Some(10_000_100_000_i64.into()));
}

#[test]
fn a_recursive_function_equals_its_copy_before_what_it_mentions_is_compiled() {
    // Opening `f` leads to `f` again and again, and never to the chain.
    let loop_over = |runtime: &mut Runtime, argument: &str| {
        let function = load(runtime, &pure(r"\last.let f = \x.x (f x) last in f"));
        let argument = load(runtime, &pure(argument));
        runtime.apply(&function, [argument]).unwrap()
    };
    let (mut runtime, limits) = (on(&chain(100)), Limits::new().fuel(10_000));
    let first = loop_over(&mut runtime, "d100");
    runtime.define_all(&chain(100), &limits).unwrap();
    let [copy, other] = ["d100", "d99"].map(|argument| loop_over(&mut runtime, argument));
    assert!(runtime.equal(&first, &copy, &limits).unwrap());
    assert_eq!(stop(runtime.equal(&first, &other, &limits)), StopReason::OutOfFuel);
}

#[test]
fn loading_a_library_again_does_not_pile_up_its_values() {
    let libraries = ["table = 4 10 Next End", "other = table"].map(library);
    for count in [1, 2] {
        let mut runtime = Runtime::new();
        let held = [0; 5].map(|_| {
            libraries[..count]
                .iter()
                .for_each(|it| runtime.define_all(it, &Limits::new()).unwrap());
            evaluate(&mut runtime, &pure("table"), &Limits::new()).unwrap();
            runtime.collect();
            runtime.memory()
        });
        // The second library may mention the old table, so one old copy stays.
        assert!(held[4] < count * held[0] + held[0] / 2, "{held:?}");
    }
}
