//! Values of the host's own types.

use std::sync::Arc;

use cutfree::runtime::{Call, Head, Host, Runtime, Value};
use cutfree::{ErrorKind, Limits, StopReason};

use super::{gives, run, small};
use crate::runtime::{churn, evaluate, load, native, stop};

/// A runtime in which `make n` is a value that claims `n` bytes. Each holds a clone of the token.
fn making() -> (Runtime, Arc<()>) {
    let (mut runtime, token) = (Runtime::new(), Arc::new(()));
    let weak = Arc::downgrade(&token);
    let make = move |call: &mut Call<'_>| {
        Ok(Host::new(weak.upgrade()).size(small(call, 0)? as usize).into())
    };
    runtime.define_function("make", 1, make).unwrap();
    (runtime, token)
}

fn alive(token: &Arc<()>) -> usize {
    Arc::strong_count(token) - 1
}

#[test]
fn a_value_passes_through_a_term_and_comes_back() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let join = |call: &mut Call<'_>| {
        let (left, right) = (call.host::<String>(0)?, call.host::<String>(1)?);
        Ok(Host::new(format!("{left}{right}")).into())
    };
    runtime.define_function("join", 2, join).unwrap();
    let twice = load(&mut runtime, &native(r"\text.fst (pair (join text text) omega)"));
    let applied = runtime.apply(&twice, [Host::new("ab".to_owned()).into()]).unwrap();
    churn(&mut runtime);
    let Ok(Head::Host(host)) = runtime.head(&applied, &limits) else { panic!("no host value") };
    assert_eq!((host.get::<String>().unwrap().as_str(), host.get::<u8>()), ("abab", None));

    runtime.define("byte", Host::new(1_u8)).unwrap();
    for text in ["join byte byte", "join 1 2", "byte 1", "add byte 1"] {
        assert_eq!(stop(run(&mut runtime, text)), StopReason::Clash, "{text}");
    }
}

#[test]
fn a_value_is_in_a_normal_form_by_its_name() {
    let (mut runtime, _) = making();
    runtime.define("origin", Host::new((0, 0))).unwrap();
    runtime.define("unit", Host::new(()).named("nothing")).unwrap();
    gives(&mut runtime, "pair origin unit", "λk.k origin nothing");
    let error = run(&mut runtime, "pair origin (make 0)").unwrap_err();
    assert!(!matches!(error.kind(), ErrorKind::Stopped(_)) && error.to_string().contains("name"));
}

#[test]
fn values_are_equal_by_identity_or_by_their_own_test() {
    let (mut runtime, opaque) = (Runtime::new(), Host::new(1));
    let cases = [
        (opaque.clone(), opaque.clone(), true),
        (opaque, Host::new(1), false),
        (Host::comparable(1), Host::comparable(1), true),
        (Host::comparable(1), Host::comparable(2), false),
        (Host::comparable(1), Host::comparable("1"), false),
    ];
    let wrap = load(&mut runtime, &native(r"\x k.k x"));
    for (left, right, expected) in cases {
        let [a, b] = [left, right].map(|host| runtime.apply(&wrap, [host.into()]).unwrap());
        assert_eq!(runtime.equal(&a, &b, &Limits::new()).unwrap(), expected);
    }
    let [integer, host]: [Value; 2] = [1.into(), Host::comparable(1).into()];
    assert!(!runtime.equal(&integer, &host, &Limits::new()).unwrap());
}

#[test]
fn a_value_is_dropped_with_its_last_holder() {
    let (mut runtime, token) = making();
    let text = "let a = make 0; b = make 0 in seq a (seq b (pair a 1))";
    let [first, second] = [(); 2].map(|()| load(&mut runtime, &native(text)));
    for value in [&first, &second] {
        runtime.head(value, &Limits::new()).unwrap();
    }
    churn(&mut runtime);
    runtime.collect();
    assert_eq!(alive(&token), 2);
    drop(first);
    runtime.collect();
    assert_eq!(alive(&token), 1);
    drop(runtime);
    assert_eq!(alive(&token), 0);
}

#[test]
fn values_are_dropped_as_a_run_goes_on() {
    for bytes in [0, 1 << 20] {
        let (mut runtime, token) = making();
        let text =
            format!(r"let go = \n.eq n 0 done (seq (make {bytes}) (go (pred n))) in go 50000");
        evaluate(&mut runtime, &native(&text), &Limits::new().memory(8 << 20)).unwrap();
        assert!(alive(&token) < if bytes == 0 { 10_000 } else { 8 }, "{}", alive(&token));
    }
}

#[test]
fn declared_sizes_count_towards_the_memory_limit() {
    let (mut runtime, token) = making();
    let limits = Limits::new().memory(20 << 20);
    let hoard = r"let go = \kept.let new = make 1048576 in seq new (go (pair new kept)) in go nil";
    assert_eq!(stop(evaluate(&mut runtime, &native(hoard), &limits)), StopReason::OutOfMemory);
    assert!((15..=21).contains(&alive(&token)), "{}", alive(&token));
    runtime.collect();
    assert_eq!(alive(&token), 0);

    let huge = load(&mut runtime, &native("make 1000000000"));
    assert_eq!(stop(runtime.head(&huge, &limits)), StopReason::OutOfMemory);
}

#[test]
fn a_value_may_hold_lazy_values() {
    let mut runtime = Runtime::new();
    runtime.define_function("box", 1, |call| Ok(Host::new(call.argument(0)?).into())).unwrap();
    runtime.define_function("unbox", 1, |call| Ok(Value::clone(&*call.host(0)?))).unwrap();
    let text = r"let b = box (add 1 2); go = \n.eq n 0 (unbox b) (seq (unbox (box n)) (go (pred n)))
                 in seq b (go 50000)";
    let result = evaluate(&mut runtime, &native(text), &Limits::new().memory(2 << 20));
    assert_eq!(result.unwrap().to_string(), "3");
}

#[test]
fn a_panic_while_dropping_leaves_the_runtime_whole() {
    struct Fragile;
    impl Drop for Fragile {
        fn drop(&mut self) {
            std::panic::resume_unwind(Box::new("dropped"));
        }
    }
    let mut runtime = Runtime::new();
    let kept = load(&mut runtime, &native("K (add 1 2)"));
    runtime.apply(&kept, [Host::new(Fragile).into()]).unwrap();
    let churning = std::panic::AssertUnwindSafe(|| {
        churn(&mut runtime);
        runtime.collect();
    });
    assert!(std::panic::catch_unwind(churning).is_err());
    churn(&mut runtime);
    assert_eq!(runtime.normalize(&kept, &Limits::new()).unwrap().to_string(), "λy.3");
}
