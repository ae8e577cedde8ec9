//! Open code, and the variables of its environments.

use std::sync::{Arc, Mutex};

use cutfree::runtime::Piece::{self, Abs, App, Index};
use cutfree::runtime::{Head, Runtime, Value, VariableId};
use cutfree::term::{Shape, Variable};
use cutfree::{ErrorKind, Limits, StopReason, Term};

use super::{OMEGA, native, pure};

/// `term` as open code, in which its free variables and constants are embedded values.
pub(super) fn eval(runtime: &mut Runtime, term: &Term) -> Value {
    enum Part {
        Piece(Piece<'static>),
        Value(Value),
    }
    fn load(runtime: &mut Runtime, term: Term) -> Part {
        Part::Value(runtime.load(&term, &Limits::new()).unwrap())
    }
    fn walk<'t>(
        runtime: &mut Runtime,
        shape: Shape<'t>,
        scope: &mut Vec<Variable<'t>>,
        parts: &mut Vec<Part>,
    ) {
        match shape {
            Shape::Abs(x, body) => {
                parts.push(Part::Piece(Abs));
                scope.push(x);
                walk(runtime, body.shape(), scope, parts);
                scope.pop();
            }
            Shape::App(function, argument) => {
                parts.push(Part::Piece(App));
                walk(runtime, function.shape(), scope, parts);
                walk(runtime, argument.shape(), scope, parts);
            }
            Shape::Var(x) if let Some(index) = scope.iter().rev().position(|y| *y == x) => {
                parts.push(Part::Piece(Index(index + 1)))
            }
            Shape::Var(x) => parts.push(load(runtime, Term::var(x.name()))),
            Shape::Constant(text) => parts.push(load(runtime, Term::constant(text).unwrap())),
            _ => panic!("it is no λ-term"),
        }
    }
    let mut parts = Vec::new();
    walk(runtime, term.shape(), &mut Vec::new(), &mut parts);
    let pieces = parts.iter().map(|part| match part {
        Part::Piece(piece) => *piece,
        Part::Value(value) => Piece::Value(value),
    });
    let code = runtime.code(pieces).unwrap();
    runtime.eval(&code, []).unwrap()
}

pub(super) fn id(runtime: &mut Runtime, value: &Value) -> VariableId {
    let Ok(Head::Stuck { id, .. }) = runtime.head(value, &Limits::new()) else {
        panic!("not stuck")
    };
    id
}

#[test]
fn open_code_has_the_normal_forms_of_loaded_terms_when_cold_hot_or_stopped() {
    let terms = [
        pure(r"(\x y.x y) y"),
        pure(&format!(r"(\x y.y) {OMEGA} (f (g a b c d) (\x.x a))")),
        pure(r"(\m n f.m (n f)) 70 (3 5)"),
        pure(r"13 2 (\b t f.b f t) (\t f.t)"),
        pure(r"\a.7 3 (\p.p (\x y k.k y x)) (\k.k a b)"),
        native(r"let sum = \n.eq n 0 0 (add n (sum (sub n 1))) in \x.x (sum 3000) (add x 1)"),
    ];
    for (term, fuel) in terms.iter().flat_map(|term| [(term, u64::MAX), (term, 37)]) {
        let (mut runtime, limits) = (Runtime::new(), Limits::new().fuel(fuel));
        let value = eval(&mut runtime, term);
        let result = loop {
            match runtime.normalize(&value, &limits) {
                Ok(result) => break result,
                Err(error) => assert_eq!(error.kind(), ErrorKind::Stopped(StopReason::OutOfFuel)),
            }
        };
        assert_eq!(result, cutfree::normalize(term).unwrap());
        let (open, loaded) = (eval(&mut runtime, term), runtime.load(term, &limits).unwrap());
        assert!(runtime.equal(&open, &loaded, &Limits::new()).unwrap());
    }
}

#[test]
fn code_that_gets_hot_keeps_its_environments() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let body = runtime.code([App, App, Index(4), Index(1), Index(2)]).unwrap();
    let code = runtime.code([App, Abs, Piece::Code(&body), Index(2)]).unwrap();
    let f = runtime.fresh_named("f").unwrap();
    for n in 0..3000 {
        let value = runtime.eval(&code, [&n.into(), &(n + 1).into(), &f]).unwrap();
        assert_eq!(
            runtime.normalize(&value, &limits).unwrap().to_string(),
            format!("f {} {n}", n + 1)
        );
        if n % 700 == 0 {
            runtime.collect();
        }
    }
}

#[test]
fn open_code_may_be_deep_or_shared_and_obeys_the_limits() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let (f, depth) = (runtime.fresh().unwrap(), 200_000);
    let right = (0..depth).flat_map(|_| [App, Index(1)]).chain([Index(1)]).collect::<Vec<_>>();
    let left = [vec![App; depth], vec![Index(1); depth + 1]].concat();
    for pieces in [left, right] {
        let code = runtime.code(pieces).unwrap();
        let value = runtime.eval(&code, [&f]).unwrap();
        assert_eq!(runtime.normalize(&value, &limits).unwrap().size(), 2 * depth as u64 + 1);
    }
    let mut tree = runtime.code([Index(1)]).unwrap();
    for _ in 0..100 {
        tree = runtime.code([App, App, Index(2), Piece::Code(&tree), Piece::Code(&tree)]).unwrap();
    }
    let code = runtime.code([App, Abs, Piece::Code(&tree), Index(1)]).unwrap();
    for _ in 0..2500 {
        let value = runtime.eval(&code, [&f]).unwrap();
        assert_eq!(id(&mut runtime, &value), id(&mut runtime, &f));
    }
    let omega = eval(&mut runtime, &pure(OMEGA));
    let error = runtime.head(&omega, &limits.fuel(100_000)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped(StopReason::OutOfFuel));
}

#[test]
fn bad_code_is_refused() {
    let (mut runtime, mut other) = (Runtime::new(), Runtime::new());
    for pieces in [&[][..], &[App, Index(1)], &[Index(1), Abs], &[Index(0)], &[Index(usize::MAX)]] {
        assert_eq!(runtime.code(pieces.iter().copied()).unwrap_err().kind(), ErrorKind::Syntax);
    }
    let (code, x) = (runtime.code([Abs, Index(3)]).unwrap(), runtime.fresh().unwrap());
    assert_eq!(runtime.eval(&code, [&x]).unwrap_err().kind(), ErrorKind::Open);
    assert_eq!(other.eval(&code, []).unwrap_err().kind(), ErrorKind::Misuse);
    assert_eq!(other.code([Piece::Value(&x)]).unwrap_err().kind(), ErrorKind::Misuse);
}

#[test]
fn variables_of_one_name_stay_apart_in_a_normal_form() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let [first, second] = [(); 2].map(|()| runtime.fresh_named("x").unwrap());
    let mut applied = |text: &str| {
        let function = runtime.load(&pure(text), &limits).unwrap();
        let value = runtime.apply(&function, [first.clone(), second.clone()]).unwrap();
        runtime.normalize(&value, &limits).unwrap().to_string()
    };
    assert_eq!(applied(r"\a b.f b b"), "f x x");
    for (body, expected) in [("a b a", "a b a"), ("a x a", "a b a"), ("x a b", "a b c")] {
        let result = applied(&format!(r"\a b.{body}"));
        let position = |text: &str, word: &str| text.split(' ').position(|other| other == word);
        for (found, expected_word) in result.split(' ').zip(expected.split(' ')) {
            assert_eq!(position(&result, found), position(expected, expected_word), "{result}");
        }
        assert!(!body.contains('x') || position(&result, "x") == position(body, "x"), "{result}");
    }
}

#[test]
fn each_variable_has_an_id_of_its_own() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let values = [
        runtime.fresh().unwrap(),
        runtime.fresh_named("x").unwrap(),
        runtime.fresh_named("x").unwrap(),
        runtime.load(&pure("x"), &limits).unwrap(),
        runtime.load(&native("add x 1"), &limits).unwrap(),
        runtime.meta().unwrap(),
    ];
    let ids = values.each_ref().map(|value| id(&mut runtime, value));
    runtime.collect();
    for (i, j) in (0..6).flat_map(|i| (0..6).map(move |j| (i, j))) {
        let applied = runtime.apply(&values[j], [1.into()]).unwrap();
        assert_eq!(ids[i] == id(&mut runtime, &applied), i == j);
        assert_eq!(runtime.equal(&values[i], &values[j], &limits).unwrap(), i == j);
        assert_eq!(runtime.same(&values[i], &values[j]).unwrap(), i == j);
    }

    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let look = runtime.define_function("look", 1, move |call| {
        let argument = call.argument(0)?;
        let Head::Stuck { id, .. } = call.head(&argument)? else { panic!("not stuck") };
        log.lock().unwrap().push(id);
        Ok(argument)
    });
    look.unwrap();
    let term = pure(r"\x y.f (look x) (look y) (look (x y))");
    let [a, b] =
        [&term, &pure(r"\x y.f x y (x y)")].map(|term| runtime.load(term, &limits).unwrap());
    runtime.normalize(&a, &limits).unwrap();
    assert!(runtime.equal(&a, &b, &limits).unwrap());
    let seen = seen.lock().unwrap();
    assert!(seen.len() == 6 && seen[0] != seen[3]);
    assert!(seen.chunks(3).all(|ids| ids[0] != ids[1] && ids[0] == ids[2]));
}
