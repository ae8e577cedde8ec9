//! Strict host functions, and the host's small values.

use cutfree::runtime::{Call, Head, Runtime, Value};
use cutfree::{ErrorKind, Limits, StopReason};

use crate::runtime::{OMEGA, native};

fn runtime() -> Runtime {
    let mut runtime = Runtime::new();
    let number = |call: &mut Call<'_>, at| call.integer(at).map(|n| n.to_i64().unwrap());
    runtime
        .define_strict("plus", 2, move |call| Ok((number(call, 0)? + number(call, 1)?).into()))
        .unwrap();
    runtime.define_strict("first", 2, |call| call.argument(0)).unwrap();
    runtime.define_strict("next", 1, |call| Ok(Value::bits(next(call.bits(0)?)))).unwrap();
    runtime.define("seed", Value::bits(u64::MAX)).unwrap();
    runtime
}

fn next(state: u64) -> u64 {
    state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1)
}

fn load(runtime: &mut Runtime, text: &str) -> Value {
    runtime.load(&native(text), &Limits::new()).unwrap()
}

const FOLD: &str = r"let sum = \n.eq n 0 last (plus n (sum (sub n 1))) in sum 1000000";

#[test]
fn a_right_fold_is_a_million_deep_even_if_it_is_given_up_or_blocked_on_the_way() {
    let (mut runtime, limits) = (runtime(), Limits::new());
    let last = runtime.meta().unwrap();
    runtime.define("last", last.clone()).unwrap();
    let sum = load(&mut runtime, FOLD);
    runtime.head(&sum, &Limits::new().fuel(2_000_000)).unwrap_err();
    runtime.collect();
    assert!(matches!(runtime.head(&sum, &limits), Ok(Head::Stuck { meta: Some(_), .. })));
    runtime.solve(&last, &7.into()).unwrap();
    assert_eq!(runtime.normalize(&sum, &limits).unwrap().to_string(), "500000500007");
}

#[test]
fn arguments_are_evaluated_up_to_the_first_that_is_stuck() {
    let (mut runtime, limits) = (runtime(), Limits::new().fuel(1000));
    let mut run = |text: &str| {
        let value = load(&mut runtime, text);
        runtime
            .normalize(&value, &limits)
            .map(|term| term.to_string())
            .map_err(|error| error.kind())
    };
    assert_eq!(
        run(r"\x.f (plus (plus 1 2) x) (plus 1) (first (\y.y) 0 x)").unwrap(),
        "λx.f (plus 3 x) (plus 1) x"
    );
    assert_eq!(run(&format!("first 1 {OMEGA}")), Err(ErrorKind::Stopped(StopReason::OutOfFuel)));
    assert_eq!(run("plus seed 1"), Err(ErrorKind::Stopped(StopReason::Clash)));
    assert_eq!(run("next 1"), Err(ErrorKind::Stopped(StopReason::Clash)));
    assert_eq!(run("f seed"), Err(ErrorKind::Misuse));
    let stuck = load(&mut runtime, &format!("first x {OMEGA}"));
    assert!(matches!(runtime.head(&stuck, &limits), Ok(Head::Stuck { .. })));
}

#[test]
fn bits_survive_a_long_run_and_compare_by_value() {
    let (mut runtime, limits) = (runtime(), Limits::new().memory(8 << 20));
    let text = r"let go = \n x.seq x (eq n 0 x (go (sub n 1) (next x))) in go 300000 seed";
    let value = load(&mut runtime, text);
    let expected = (0..300_000).fold(u64::MAX, |state, _| next(state));
    assert!(matches!(runtime.head(&value, &limits), Ok(Head::Bits(bits)) if bits == expected));
    assert!(runtime.equal(&value, &Value::bits(expected), &limits).unwrap());
    for other in [Value::bits(expected ^ 1 << 63), Value::bits(expected ^ 1), expected.into()] {
        assert!(!runtime.equal(&value, &other, &limits).unwrap());
    }
}

#[test]
fn a_function_differs_from_whatever_else_has_had_its_name() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let definers: [fn(&mut Runtime); 4] = [
        |_| {},
        |it| _ = it.define_function("f", 1, |call| Ok(call.integer(0)?.into())),
        |it| _ = it.define_strict("f", 1, |_| Ok(0.into())),
        |it| _ = it.define_pure("f", |n: i64| -n),
    ];
    let values = definers.map(|define| {
        define(&mut runtime);
        ["f", "f x", r"(\y.f y) x"].map(|text| load(&mut runtime, text))
    });
    runtime.collect();
    let mut ids = std::collections::HashSet::new();
    for (index, [function, stuck, _]) in values.iter().enumerate() {
        assert_eq!(runtime.normalize(stuck, &limits).unwrap().to_string(), "f x");
        let Ok(Head::Stuck { id, variable, .. }) = runtime.head(stuck, &limits) else { panic!() };
        assert!(ids.insert(id) && variable.as_deref() == Some("f"));
        for (other, [their_function, _, theirs]) in values.iter().enumerate() {
            assert_eq!(runtime.equal(stuck, theirs, &limits).unwrap(), index == other);
            assert_eq!(runtime.equal(function, their_function, &limits).unwrap(), index == other);
        }
    }
    let variable = runtime.fresh_named("f").unwrap();
    let beside = runtime.apply(&variable, [values[3][1].clone()]).unwrap();
    assert!(runtime.normalize(&beside, &limits).unwrap().to_string().ends_with(" (f x)"));
    let both = runtime.apply(&values[1][1], [values[2][1].clone()]).unwrap();
    assert_eq!(runtime.normalize(&both, &limits).unwrap().free_variables().len(), 3);
}
