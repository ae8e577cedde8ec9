//! Handles that are used again, and terms that are compiled only when they run.

use cutfree::{ErrorKind, Limits, Runtime, Term};

use super::{churn, load, pure};

#[test]
fn handles_dropped_on_any_thread_never_stand_for_another_value() {
    let (mut runtimes, limits) = ([Runtime::new(), Runtime::new()], Limits::new());
    let mut kept = Vec::new();
    for round in 0..40 {
        let (runtime, name) = (&mut runtimes[round % 2], format!("v{round}"));
        let garbage: Vec<_> = (0..50).map(|_| runtime.fresh().unwrap()).collect();
        match round % 5 {
            0 => std::thread::spawn(move || drop(garbage)).join().unwrap(),
            1 => churn(runtime),
            2 => runtime.collect(),
            _ => drop(garbage),
        }
        let variable = runtime.fresh_named(&name).unwrap();
        kept.push((runtime.apply(&variable, [variable.clone()]).unwrap(), name));
    }
    runtimes.iter_mut().for_each(churn);
    for (round, (value, name)) in kept.iter().enumerate() {
        let expected = Term::var(name).apply([Term::var(name)]);
        assert_eq!(runtimes[round % 2].normalize(value, &limits).unwrap(), expected);
        let other = runtimes[1 - round % 2].normalize(value, &limits);
        assert_eq!(other.unwrap_err().kind(), ErrorKind::Misuse);
    }
}

#[test]
fn a_term_keeps_the_meanings_that_it_was_loaded_with() {
    let mut runtime = Runtime::new();
    runtime.define("early", 1).unwrap();
    let value = load(&mut runtime, &pure(r"\k.k early late"));
    runtime.define("early", 2).unwrap();
    runtime.define("late", 3).unwrap();
    runtime.collect();
    assert_eq!(runtime.normalize(&value, &Limits::new()).unwrap().to_string(), "λk.k 1 late");
}
