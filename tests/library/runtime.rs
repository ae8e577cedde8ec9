//! The runtime that a host keeps.

mod cost;
mod freeing;
mod handles;
mod libraries;
mod naming;
mod open;
mod profile;
mod stops;
mod unifying;

use cutfree::runtime::{Head, Runtime, Value};
use cutfree::syntax::{Definitions, Names, Numerals, Reader};
use cutfree::term::Nameless::{Abs, App, Index};
use cutfree::{ErrorKind, Limits, Result, StopReason, Term};

pub(crate) const OMEGA: &str = r"((\x.x x) (\x.x x))";

/// With Church numerals, and no definitions.
pub(crate) fn pure(text: &str) -> Term {
    Reader::new().names(Names::Words).read(text).unwrap().into_term().unwrap()
}

/// With native integers and their prelude.
pub(crate) fn native(text: &str) -> Term {
    let reader = Reader::new().names(Names::Words).numerals(Numerals::Native);
    reader.definitions(Definitions::native_prelude()).read(text).unwrap().into_term().unwrap()
}

pub(crate) fn load(runtime: &mut Runtime, term: &Term) -> Value {
    runtime.load(term, &Limits::new()).unwrap()
}

pub(crate) fn evaluate(runtime: &mut Runtime, term: &Term, limits: &Limits) -> Result<Term> {
    let value = load(runtime, term);
    runtime.normalize(&value, limits)
}

pub(crate) fn steps(runtime: &Runtime) -> u64 {
    runtime.stats().principal()
}

#[track_caller]
pub(crate) fn stop<T: std::fmt::Debug>(outcome: Result<T>) -> StopReason {
    match outcome.unwrap_err().kind() {
        ErrorKind::Stopped(reason) => reason,
        kind => panic!("{kind:?} is no stop"),
    }
}

/// Makes `call` again for as long as its fuel runs out.
pub(crate) fn resumed<T>(mut call: impl FnMut() -> Result<T>) -> T {
    for _ in 0..1_000_000 {
        match call() {
            Ok(answer) => return answer,
            Err(error) => assert_eq!(error.kind(), ErrorKind::Stopped(StopReason::OutOfFuel)),
        }
    }
    panic!("it makes no progress")
}

/// Fills the young heap several times over, and checks that the runtime works.
#[track_caller]
pub(crate) fn churn(runtime: &mut Runtime) {
    let parity = pure(r"5 7 (\b t f.b f t) (\t f.t)");
    assert_eq!(evaluate(runtime, &parity, &Limits::new()).unwrap().to_bool(), Some(false));
}

#[track_caller]
fn stuck(head: Result<Head>) -> (String, Vec<Value>) {
    match head.unwrap() {
        Head::Stuck { variable: Some(name), arguments, .. } => (name, arguments),
        other => panic!("{other:?} is not stuck on a free variable"),
    }
}

#[test]
fn loading_and_applying_evaluate_nothing() {
    let mut runtime = Runtime::new();
    let omega = load(&mut runtime, &pure(OMEGA));
    let applied = runtime.apply(&omega, vec![omega.clone(); 20]).unwrap();
    runtime.apply(&applied, []).unwrap();
    assert_eq!(steps(&runtime), 0);
}

#[test]
fn a_head_leaves_its_arguments_and_its_body_lazy() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new().fuel(100));
    let value = load(&mut runtime, &pure(&format!(r"(\x.x) f {OMEGA} (2 2) (\x.{OMEGA})")));
    let (name, arguments) = stuck(runtime.head(&value, &limits));
    assert_eq!((&*name, arguments.len(), steps(&runtime)), ("f", 3, 1));
    assert_eq!(stop(runtime.head(&arguments[0], &limits)), StopReason::OutOfFuel);
    assert_eq!(runtime.normalize(&arguments[1], &limits).unwrap().to_nat(), Some(4));
    assert!(matches!(runtime.head(&arguments[2], &limits), Ok(Head::Function)));
}

#[test]
fn arguments_keep_their_order_however_many() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let f = load(&mut runtime, &pure("f"));
    for count in [0, 1, 7, 8, 9, 16, 17, 100_000] {
        let applied = runtime.apply(&f, (0..count).map(Value::from)).unwrap();
        let (_, arguments) = stuck(runtime.head(&applied, &limits));
        assert_eq!(arguments.len(), count);
        for (index, argument) in arguments.iter().enumerate() {
            let head = runtime.head(argument, &limits);
            assert!(matches!(head, Ok(Head::Integer(n)) if n == index.into()));
        }
    }
}

#[test]
fn a_head_can_be_seen_after_normalising() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let value = load(&mut runtime, &pure(r"(\s.f s (\y.y s)) (g (2 2) b)"));
    let expected = pure(r"f (g 4 b) (\y.y (g 4 b))");
    for _ in 0..3 {
        assert_eq!(runtime.normalize(&value, &limits).unwrap(), expected);
        let (_, arguments) = stuck(runtime.head(&value, &limits));
        assert_eq!(stuck(runtime.head(&arguments[0], &limits)).0, "g");
        churn(&mut runtime);
        assert_eq!(runtime.normalize(&arguments[0], &limits).unwrap(), pure("g 4 b"));
        let other = load(&mut runtime, &expected);
        assert!(runtime.equal(&value, &other, &limits).unwrap());
    }
}

#[test]
fn a_definition_is_evaluated_once_for_all_its_users() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let slow = load(&mut runtime, &pure(r"1000 (\x.x) a"));
    runtime.define("slow", slow).unwrap();
    assert_eq!(evaluate(&mut runtime, &pure("f slow"), &limits).unwrap(), pure("f a"));
    let before = steps(&runtime);
    runtime.collect();
    assert_eq!(evaluate(&mut runtime, &pure("g slow slow"), &limits).unwrap(), pure("g a a"));
    assert!(before >= 1000 && steps(&runtime) == before);
}

#[test]
fn a_definition_holds_for_later_terms_only() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let mut values = vec![load(&mut runtime, &pure("f n"))];
    for meaning in ["g n", "h n"] {
        let meaning = load(&mut runtime, &pure(meaning));
        runtime.define("n", meaning).unwrap();
        values.push(load(&mut runtime, &pure("f n")));
    }
    values.push(load(&mut runtime, &pure(r"\n.f n")));
    for (value, expected) in values.iter().zip(["f n", "f (g n)", "f (h (g n))", r"\x.f x"]) {
        assert_eq!(runtime.normalize(value, &limits).unwrap(), pure(expected));
    }
}

#[test]
fn definitions_mean_in_a_runtime_what_they_mean_in_their_text() {
    let text = "early = f free
late = g early
first = late
late = h first
loop = \\n.n loop stop";
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let document = Reader::new().read(text).unwrap();
    runtime.define_all(document.definitions(), &limits).unwrap();
    for name in ["early", "first", "late"] {
        let expected = cutfree::normalize(&document.definitions().get(name).unwrap()).unwrap();
        assert_eq!(evaluate(&mut runtime, &pure(name), &limits).unwrap(), expected);
    }
    let recursion = pure(r"loop (\again end.again (\again end.end))");
    assert_eq!(evaluate(&mut runtime, &recursion, &limits).unwrap(), pure("stop"));
}

#[test]
fn lazy_values_outlast_collections_and_threads() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let mut stream =
        load(&mut runtime, &pure(r"let from = \n.c n (from (\f x.f (n f x))) in from 0"));
    let mut elements = Vec::new();
    for index in 0..200 {
        let [element, rest] = stuck(runtime.head(&stream, &limits)).1.try_into().unwrap();
        elements.push(element);
        stream = rest;
        match index % 50 {
            0 => runtime.collect(),
            25 => churn(&mut runtime),
            _ => {}
        }
    }
    let read = move || -> Vec<u64> {
        let number = |element| runtime.normalize(element, &limits).unwrap().to_nat().unwrap();
        elements.iter().rev().map(number).collect()
    };
    assert!(std::thread::spawn(read).join().unwrap().into_iter().eq((0..200).rev()));
}

#[test]
fn values_are_compared_with_and_without_eta() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new().fuel(10_000));
    let cases = [
        ("2 3", "9", true, true),
        ("2 3", "8", false, false),
        (r"\x.f x", "f", false, true),
        (r"\x y.f a x y", r"\x.f a x", false, true),
        (r"\x y.f y x", "f", false, false),
        (r"1", r"\x.x", false, true),
        (r"100 (\t k.k t t) a", r"10 (10 (\t k.k t t)) a", true, true),
        (&format!("f a {OMEGA}"), &format!("f b {OMEGA}"), false, false),
    ];
    for (left, right, beta, eta) in cases {
        let [a, b] = [left, right].map(|text| load(&mut runtime, &pure(text)));
        for (a, b) in [(&a, &b), (&b, &a)] {
            assert_eq!(runtime.equal(a, b, &limits).unwrap(), beta, "{left} and {right}");
            assert_eq!(runtime.equal_eta(a, b, &limits).unwrap(), eta, "{left} and {right}");
        }
    }
}

#[test]
fn a_handle_of_another_runtime_is_refused_everywhere() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let (own, alien) = (load(&mut runtime, &pure("a")), load(&mut Runtime::new(), &pure("a")));
    let returned = alien.clone();
    let leak = runtime.define_function("leak", 1, move |_| Ok(returned.clone())).unwrap();
    let leaking = runtime.apply(&leak, [own.clone()]).unwrap();
    let errors = [
        runtime.apply(&alien, []).err(),
        runtime.apply(&own, [own.clone(), alien.clone()]).err(),
        runtime.define("alien", alien.clone()).err(),
        runtime.head(&alien, &limits).err(),
        runtime.normalize(&alien, &limits).err(),
        runtime.equal(&own, &alien, &limits).err(),
        runtime.equal_eta(&alien, &alien, &limits).err(),
        runtime.head(&leaking, &limits).err(),
    ];
    assert_eq!(errors.map(|error| error.map(|error| error.kind())), [Some(ErrorKind::Misuse); 8]);
    churn(&mut runtime);
}

#[test]
fn only_lambda_terms_are_loaded() {
    let refusal = Runtime::new().load(&crate::term("!e"), &Limits::new()).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Language);
}

#[test]
fn a_deep_term_of_indices_is_loaded() {
    let applications = std::iter::repeat_n([App, Index(2)], 100_000).flatten();
    let parts = [Abs, Abs].into_iter().chain(applications).chain([Index(1)]);
    let term = Term::from_indices(parts).unwrap().apply([pure(r"\x.x"), pure("a")]);
    assert_eq!(evaluate(&mut Runtime::new(), &term, &Limits::new()).unwrap(), pure("a"));
}
