//! The collector and the traces, made to work as hard as they can. Needs the private tuning.

mod collector;
mod equality;
#[path = "../../../tests/library/generate.rs"]
#[expect(dead_code)]
mod generate;
mod integers;
mod listings;
mod recursion;
mod reference;
mod sharing;
mod specializing;
mod switches;
mod traces;

use proptest::prelude::*;

use super::runtime::Runtime;
use super::tuning::{Pace, Tuning};
use crate::{Limits, Machine, Rule, Run, StopReason, Term};

const COLD: Pace = Pace { warm_up: u32::MAX, ..Pace::DEFAULT };
const EAGER: Pace =
    Pace { warm_up: 0, youth: 0, batch: 0, hot: 0, samples: 1, traces: 2, ..Pace::DEFAULT };
const CRAMPED: Tuning =
    Tuning { initial: 0, nursery: 0, frontier: 12, slack: 0, pace: COLD, ..Tuning::DEFAULT };
const TUNINGS: [Tuning; 8] = [
    Tuning::DEFAULT,
    CRAMPED,
    Tuning { pace: EAGER, ..CRAMPED },
    Tuning { pace: EAGER, ..Tuning::DEFAULT },
    Tuning { pace: Pace { is_native: false, ..EAGER }, ..CRAMPED },
    Tuning {
        initial: 64,
        nursery: 64,
        frontier: 24,
        pace: Pace { hot: 2, samples: 2, ..EAGER },
        ..CRAMPED
    },
    Tuning { initial: 64, nursery: 64, pace: Pace { youth: 1, ..EAGER }, ..CRAMPED },
    // By then the blocks are written, so that samples and traces are long.
    Tuning { initial: 1 << 15, pace: Pace { hot: 4, ..EAGER }, ..Tuning::DEFAULT },
];

/// The normal form and the β-steps, taken `fuel` at a time.
fn normalize(term: &Term, tuning: Tuning, fuel: u64) -> (Term, u64) {
    let mut normalizer = crate::Compiled::new(term, &Limits::new()).unwrap().apply(&[]).unwrap();
    normalizer.tuning = tuning;
    let mut rounds = 1;
    while normalizer.run(&Limits::new().fuel(fuel)) == StopReason::OutOfFuel {
        assert_eq!(normalizer.stats().principal(), rounds * fuel);
        rounds += 1;
    }
    (normalizer.result().unwrap(), normalizer.stats().principal())
}

/// The normal form by SESAME and the steps of normal order, if they are few.
fn reference(term: &Term) -> Option<(Term, u64)> {
    let mut run = Run::new(Machine::Sesame, term).unwrap();
    run.run(&Limits::new().fuel(20_000));
    Some((run.result().ok()?, run.stats().count(Rule::Lolli)))
}

fn assert_every_tuning_finds(term: &Term, expected: &Term) -> u64 {
    let (_, steps) = normalize(term, Tuning::DEFAULT, u64::MAX);
    for tuning in TUNINGS {
        for fuel in [1, 37, u64::MAX] {
            assert_eq!(normalize(term, tuning, fuel), (expected.clone(), steps), "{term}");
        }
    }
    steps
}

proptest! {
    #![proptest_config(generate::seeded(500))]

    #[test]
    fn agrees_with_sesame_however_it_is_tuned(text in generate::lambda(true)) {
        let term: Term = text.parse().unwrap();
        if let Some((expected, normal_order)) = reference(&term) {
            prop_assert!(assert_every_tuning_finds(&term, &expected) <= normal_order);
        }
    }

    #[test]
    fn equality_is_that_of_normal_forms(left in generate::lambda(true), right in generate::lambda(true)) {
        let (left, right): (Term, Term) = (left.parse().unwrap(), right.parse().unwrap());
        if let (Some((a, _)), Some((b, _))) = (reference(&left), reference(&right)) {
            for tuning in TUNINGS {
                prop_assert_eq!(Runtime::tuned(tuning).equal_terms(&left, &right, false, &Limits::new()).unwrap(), a == b);
                prop_assert!(Runtime::tuned(tuning).equal_terms(&left, &a, false, &Limits::new()).unwrap());
            }
        }
    }
}

#[test]
fn programs_with_recursion_and_data_run_under_every_tuning() {
    let queens = include_str!("../../../benches/workloads/queens.lam").replace("9 succ", "5 succ");
    assert_every_tuning_finds(&queens.parse().unwrap(), &Term::nat(10).unwrap());
    let factorial = include_str!("../../../benches/workloads/scott-factorial.lam");
    let factorial = factorial.replace("scott 10", "scott 4").replace("scott 9", "scott 3");
    let factorial = factorial.replace("scott 8", "scott 2").replace("scott 7", "scott 1");
    assert_every_tuning_finds(&factorial.parse().unwrap(), &Term::bool(true));
}

#[test]
fn wide_functions_and_far_variables_run_under_every_tuning() {
    let names: Vec<String> = (0..150).map(|index| format!("x{index}")).collect();
    let reversed: Vec<&str> = names.iter().rev().map(String::as_str).collect();
    let nested: String = names.iter().map(|name| format!(r"g (i {name}0) \{name}.")).collect();
    let (all, reversed) = (names.join(" "), reversed.join(" "));
    let texts = [
        format!(r"(\i.{nested} i k {reversed}) (\y.y)"),
        format!(r"(\{all}.k {reversed}) {all}"),
        format!(
            r"(\f.k (f a) (f b)) (\{all}.{} k)",
            names.iter().map(|x| format!("{x} \\u.")).collect::<String>()
        ),
        format!(
            r"let f = \n.n (k {all}) (\p.f p) in \{all}.(let h = \n.n (k {all}) h in h (\z s.s \z s.z))"
        ),
    ];
    for text in texts {
        let term = crate::syntax::Reader::new().names(crate::syntax::Names::Words).read(&text);
        let term = term.unwrap().into_term().unwrap();
        assert_every_tuning_finds(&term, &reference(&term).unwrap().0);
    }
}

#[test]
fn a_stream_beside_much_live_data_is_not_promoted() {
    let term = include_str!("../../../benches/workloads/scott-factorial.lam").parse().unwrap();
    let peak = |frontier: usize| {
        let mut normalizer =
            crate::Compiled::new(&term, &Limits::new()).unwrap().apply(&[]).unwrap();
        normalizer.tuning = Tuning { frontier, ..Tuning::DEFAULT };
        normalizer.run(&Limits::new());
        assert_eq!(normalizer.result().unwrap(), Term::bool(true));
        normalizer.stats().peak_nodes()
    };
    let (with, without) = (peak(Tuning::DEFAULT.frontier), peak(0));
    assert!(with < without * 2 / 3, "{with} beside {without}");
}
