//! Metavariables and glued definitions.

use cutfree::family::Random;
use cutfree::runtime::{Head, Reply, Runtime, Value};
use cutfree::{Error, ErrorKind, Language, Limits, Term};

use super::open::{eval, id};
use super::{OMEGA, native, pure};

type Loader = fn(&mut Runtime, &Term) -> Value;

const LOADERS: [Loader; 2] = [eval, |runtime, term| runtime.load(term, &Limits::new()).unwrap()];

/// A runtime in which `m` is a metavariable.
fn with_meta() -> (Runtime, Value) {
    let mut runtime = Runtime::new();
    let meta = runtime.meta().unwrap();
    runtime.define("m", meta.clone()).unwrap();
    (runtime, meta)
}

#[test]
fn what_was_stuck_on_a_metavariable_goes_on_once_it_is_solved() {
    let cases = [
        (r"f (m a b) (\x.m x)", "f (?1 a b) (λx.?1 x)", r"\x y.y", "f b (λx.λy.y)"),
        ("mul 2 (add m 1)", "mul 2 (add ?1 1)", "20", "42"),
        ("lt 1 m yes no", "lt 1 ?1 yes no", "2", "yes"),
        ("seq (m 1) done", "seq (?1 1) done", r"\x.x", "done"),
        ("half (add m m)", "half (add ?1 ?1)", "7", "7"),
        ("add m 1", "add ?1 1", "x", "add x 1"),
    ];
    for (load, (text, before, solution, after)) in
        LOADERS.iter().flat_map(|l| cases.map(|c| (l, c)))
    {
        let ((mut runtime, meta), limits) = (with_meta(), Limits::new());
        let half = runtime
            .define_function("half", 1, |call| Ok((call.integer(0)?.to_i64().unwrap() / 2).into()));
        half.unwrap();
        let value = load(&mut runtime, &native(text));
        assert_eq!(runtime.normalize(&value, &limits).unwrap().to_string(), before);
        runtime.collect();
        let solution = load(&mut runtime, &native(solution));
        runtime.solve(&meta, &solution).unwrap();
        let result = runtime.normalize(&value, &limits).unwrap();
        assert_eq!(
            result,
            cutfree::normalize(&native(&after.replace('λ', "\\"))).unwrap(),
            "{text}"
        );
    }
}

#[test]
fn a_hot_loop_and_a_suspended_call_wait_for_a_metavariable() {
    let ((mut runtime, meta), limits) = (with_meta(), Limits::new());
    let sum = native(r"let sum = \n.eq n 0 m (add (sum (sub n 1)) (mul n n)) in sum 200000");
    let sum = runtime.load(&sum, &limits).unwrap();
    let Ok(Head::Stuck { meta: Some(blocker), variable, .. }) = runtime.head(&sum, &limits) else {
        panic!()
    };
    assert!(runtime.same(&blocker, &meta).unwrap() && variable.unwrap() == "add");

    let ask = runtime.define_function("ask", 1, |_| Err(Error::host("later"))).unwrap();
    let asked = runtime.apply(&ask, [meta.clone()]).unwrap();
    runtime.head(&asked, &limits).unwrap_err();
    runtime.suspend().unwrap();
    assert_eq!(runtime.solve(&meta, &1.into()).unwrap_err().kind(), ErrorKind::Misuse);
    runtime.reply(Reply::Stuck).unwrap();
    assert!(matches!(runtime.head(&asked, &limits), Ok(Head::Stuck { meta: Some(_), .. })));

    runtime.solve(&meta, &1.into()).unwrap();
    let expected: i64 = 1 + (1..=200_000).map(|n: i64| n * n).sum::<i64>();
    assert_eq!(runtime.normalize(&sum, &limits).unwrap(), Term::integer(expected));
    assert_eq!(runtime.head(&asked, &limits).unwrap_err().kind(), ErrorKind::Host);
}

#[test]
fn only_an_open_metavariable_can_be_solved_and_a_circle_is_an_error() {
    let ((mut runtime, meta), limits) = (with_meta(), Limits::new().fuel(10_000).memory(8 << 20));
    let (other, x) = (runtime.meta().unwrap(), runtime.fresh().unwrap());
    let applied = runtime.apply(&meta, [x.clone()]).unwrap();
    runtime.head(&applied, &limits).unwrap();
    runtime.solve(&meta, &other).unwrap();
    for value in [&x, &applied, &meta, &1.into()] {
        assert_eq!(runtime.solve(value, &x).unwrap_err().kind(), ErrorKind::Misuse);
    }
    assert_eq!(id(&mut runtime, &applied), id(&mut runtime, &other));
    runtime.solve(&other, &meta).unwrap();
    for value in [&meta, &other, &applied, &meta] {
        runtime.head(value, &limits).unwrap_err();
    }
    runtime.collect();

    let (mut runtime, meta) = with_meta();
    let endless = runtime.load(&pure("f m"), &limits).unwrap();
    runtime.solve(&meta, &endless).unwrap();
    assert!(runtime.normalize(&meta, &limits).is_err());
}

#[test]
fn a_circle_through_a_glued_definition_is_an_error_too() {
    type Ask = fn(&mut Runtime, &Value, &Limits) -> Option<cutfree::Error>;
    let asks: [Ask; 3] = [
        |runtime, value, limits| runtime.head(value, limits).err(),
        |runtime, value, limits| runtime.normalize(value, limits).err(),
        |runtime, value, limits| runtime.equal(value, &1.into(), limits).err(),
    ];
    for (ask, solution) in asks.into_iter().flat_map(|ask| [(ask, "g"), (ask, r"(\x.x) h")]) {
        let ((mut runtime, meta), limits) = (with_meta(), Limits::new().fuel(1000));
        let g = runtime.define_glued("g", &meta).unwrap();
        let h = runtime.define_glued("h", &g).unwrap();
        let solution = runtime.load(&pure(solution), &limits).unwrap();
        runtime.solve(&meta, &solution).unwrap();
        for value in [&meta, &g, &h, &solution, &meta] {
            let kind = ask(&mut runtime, value, &limits).map(|error| error.kind());
            assert_eq!(kind, Some(ErrorKind::Stopped(cutfree::StopReason::NoNormalForm)));
        }
    }
}

#[test]
fn equal_if_hands_over_the_blocked_pairs() {
    for load in LOADERS {
        let ((mut runtime, _), limits) = (with_meta(), Limits::new());
        let mut pairs = |left: &str, right: &str| {
            let [left, right] = [left, right].map(|text| load(&mut runtime, &pure(text)));
            let pairs = runtime.equal_if(&left, &right, &limits).unwrap()?;
            let texts =
                pairs.iter().flatten().map(|value| runtime.normalize(value, &limits).unwrap());
            Some(texts.map(|term| term.to_string()).collect::<Vec<_>>().join(", "))
        };
        assert_eq!(pairs("f (m a) b c", r"f (g a) ((\x.x) b) m").unwrap(), "?1 a, g a, c, ?1");
        assert_eq!(pairs(r"\x.f m x", "f m").unwrap(), "");
        assert_eq!(pairs("f m a", "f b b"), None);
        let under_binder = pairs(r"\x.f (m x)", r"\y.f y").unwrap();
        let (left, right) = under_binder.split_once(", ").unwrap();
        assert_eq!(left, format!("?1 {right}"));

        let [a, b, c] = ["m a", "m a", "m b"].map(|text| load(&mut runtime, &pure(text)));
        assert!(
            runtime.equal(&a, &b, &limits).unwrap() && !runtime.equal(&a, &c, &limits).unwrap()
        );
    }
}

fn with_glue(load: Loader) -> Runtime {
    let mut runtime = Runtime::new();
    for (name, text) in [
        ("mul", r"\m n f.m (n f)"),
        ("first", r"\x y.x"),
        ("node", r"\l r n z.n (l n z) (r n z)"),
        ("full", r"\n.n (\t.node t t) (\n z.z)"),
        ("four", "4"),
        ("ten", "10"),
        ("forty", "mul four ten"),
        ("tree", "full forty"),
    ] {
        let value = load(&mut runtime, &pure(text));
        runtime.define_glued(name, &value).unwrap();
    }
    runtime
}

#[test]
fn equal_tries_names_and_arguments_before_it_unfolds() {
    let cases = [
        ("full forty", "full forty", true, 0),
        ("tree", r"(\x.full x) (mul four ten)", true, 1),
        (r"\x.f (full (mul x ten)) (first a b)", r"\y.f (full (mul y ten)) (first a c)", true, 20),
        ("forty", "mul ten four", true, 500),
        ("forty", "mul ten ten", false, 500),
        ("four", "4", true, 20),
        (&format!("first a {OMEGA}"), &format!("first a ({OMEGA} b)"), true, 5000),
    ];
    for (load, &(left, right, expected, most)) in
        LOADERS.iter().flat_map(|l| cases.iter().map(move |c| (l, c)))
    {
        let (mut runtime, limits) = (with_glue(*load), Limits::new().fuel(100_000));
        let [a, b] = [left, right].map(|text| load(&mut runtime, &pure(text)));
        assert_eq!(runtime.equal(&a, &b, &limits).unwrap(), expected, "{left}");
        assert!(runtime.steps() <= most, "{left}: {}", runtime.steps());
    }
}

#[test]
fn a_normal_form_keeps_names_or_unfolds_them() {
    for load in LOADERS {
        let (mut runtime, limits) = (with_glue(load), Limits::new());
        let value = load(&mut runtime, &pure(r"(\f.f (f ten four) ten) mul"));
        let folded = pure("mul (mul ten four) ten");
        assert!(matches!(runtime.head(&value, &limits), Ok(Head::Function)));
        assert_eq!(runtime.normalize_folded(&value, &limits).unwrap(), folded);
        assert_eq!(runtime.normalize(&value, &limits).unwrap().to_nat(), Some(400));

        // Traces have been compiled by now, and must not unfold.
        let large = load(&mut runtime, &pure(r"mul forty (mul forty (mul forty ten)) (\x.x) a"));
        assert_eq!(runtime.normalize(&large, &limits).unwrap(), pure("a"));
        let many = load(&mut runtime, &pure(r"3000 (\x.f (four x)) ten"));
        assert_eq!(runtime.normalize_folded(&many, &limits).unwrap().size(), 4 * 3000 + 1);

        let old = load(&mut runtime, &pure("ten"));
        let new = runtime.define_glued("ten", &10.into()).unwrap();
        assert!(!runtime.equal(&old, &new, &limits).unwrap());
        let sum = load(&mut runtime, &native("f ten (add ten 1)"));
        assert_eq!(runtime.normalize_folded(&sum, &limits).unwrap().to_string(), "f ten 11");
    }
}

#[test]
fn neither_open_code_nor_glue_nor_a_late_solution_changes_a_random_result() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new().fuel(10_000));
    let terms: Vec<Term> = Random::new(Language::Lambda, 18).unwrap().seed(1).take(900).collect();
    let (mut compared, mut last): (usize, Option<(Value, Term)>) = (0, None);
    for (round, parts) in terms.chunks(3).enumerate() {
        let whole = parts[0].clone().apply([parts[1].clone(), parts[2].clone()]);
        let expected = cutfree::Normalizer::new(&whole).unwrap().finish(&Limits::new().fuel(300));
        let Ok(expected) = expected else { continue };
        let [f, a, b] = [0, 1, 2].map(|at| LOADERS[(round >> at) % 2](&mut runtime, &parts[at]));
        let (f, meta) = (runtime.define_glued("f", &f).unwrap(), runtime.meta().unwrap());
        let value = runtime.apply(&f, [meta.clone(), b.clone()]).unwrap();
        // It may have no normal form until then.
        drop(runtime.normalize(&value, &Limits::new().fuel(50)));
        runtime.solve(&meta, &a).unwrap();
        if let Some((other, result)) = last.replace((value.clone(), expected.clone())) {
            assert_eq!(runtime.equal(&value, &other, &limits).unwrap(), result == expected);
        }
        // Some run often enough to be compiled.
        for _ in 0..if round % 32 == 0 { 1100 } else { 1 } {
            let again = runtime.apply(&f, [a.clone(), b.clone()]).unwrap();
            assert_eq!(runtime.normalize(&again, &limits).unwrap(), expected, "{whole}");
            assert!(runtime.equal(&again, &value, &limits).unwrap(), "{whole}");
        }
        assert_eq!(runtime.normalize(&value, &limits).unwrap(), expected, "{whole}");
        compared += 1;
    }
    assert!(compared > 100, "{compared}");
}
