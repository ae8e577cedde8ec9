//! Random programs with integers and a host's functions, under every tuning, beside the reference.

use proptest::prelude::*;
use proptest::sample::select;

use super::reference::{Failure, HOSTS, OPERATIONS, Program};
use super::{TUNINGS, generate};
use crate::normalize::evaluator::Tuning;
use crate::normalize::runtime::{Head, Runtime};
use crate::syntax::{Definitions, Names, Numerals, Reader};
use crate::term::Integer;
use crate::{ErrorKind, Limits, StopReason, Term};

pub(super) fn read(text: &str) -> Term {
    let reader = Reader::new().names(Names::Words).numerals(Numerals::Native);
    reader.definitions(Definitions::native_prelude()).read(text).unwrap().into_term().unwrap()
}

/// Small ones, and those around the bounds of each representation.
fn integer() -> impl Strategy<Value = i128> + Clone {
    let bounds =
        select(vec![0, 0, 0, 1 << 15, 1 << 30, 1 << 31, 1 << 32, 1 << 62, 1 << 63, 1 << 64]);
    (bounds, -2..=2_i128, any::<bool>()).prop_map(|(bound, offset, is_negative): (i128, _, _)| {
        if is_negative { offset - bound } else { offset + bound }
    })
}

fn call(function: Program, arguments: impl IntoIterator<Item = Program>) -> Program {
    arguments.into_iter().fold(function, |f, x| Program::App(f.into(), x.into()))
}

fn program() -> impl Strategy<Value = Program> {
    let names: Vec<&str> =
        OPERATIONS.into_iter().chain(HOSTS.map(|(name, _)| name)).chain(["free"]).collect();
    let leaf = prop_oneof![
        8 => integer().prop_map(Program::Integer),
        8 => (0..4_usize).prop_map(Program::Variable),
        1 => select(names).prop_map(Program::Name),
    ];
    let abs = |body: Program| Program::Abs(body.into());
    let tree = leaf.prop_recursive(6, 48, 3, move |inner| {
        let name = |names: &'static [&'static str]| select(names).prop_map(Program::Name);
        let (two, four) = (std::array::from_fn::<_, 2, _>(|_| inner.clone()), std::array::from_fn::<_, 4, _>(|_| inner.clone()));
        prop_oneof![
            8 => (name(&["add", "sub", "mul", "div", "mod", "larger", "seq"]), two.clone()).prop_map(|(f, xs)| call(f, xs)),
            2 => (name(&["eq", "lt", "leq"]), four.clone()).prop_map(|(f, xs)| call(f, xs)),
            1 => four.prop_map(|xs| call(Program::Name("pick"), xs.into_iter().take(3))),
            1 => inner.clone().prop_map(move |body| call(Program::Name("probe"), [abs(body)])),
            4 => two.clone().prop_map(move |[body, value]| call(abs(body), [value])),
            1 => two.prop_map(|[f, x]| call(f, [x])),
            1 => inner.prop_map(abs),
        ]
    });
    // One function on several integers, so that its traces meet what they were not written for.
    (tree, proptest::collection::vec(integer(), 1..6)).prop_map(move |(body, integers)| {
        let uses = integers.into_iter().map(|n| call(Program::Variable(0), [Program::Integer(n)]));
        call(abs(call(Program::Name("free"), uses)), [abs(body)])
    })
}

fn runtime(tuning: Tuning) -> Runtime {
    let mut runtime = Runtime::tuned(tuning);
    runtime
        .define_function("larger", 2, |call| Ok(call.integer(0)?.max(call.integer(1)?).into()))
        .unwrap();
    let pick = runtime.define_function("pick", 3, |call| {
        let is_zero = call.integer(0)? == 0.into();
        call.argument(if is_zero { 1 } else { 2 })
    });
    let probe = runtime.define_function("probe", 1, |call| {
        let function = call.argument(0)?;
        let result = call.apply(&function, [1.into()])?;
        match call.head(&result)? {
            Head::Integer(integer) => Ok(Integer::new(integer.to_big() + 1).into()),
            Head::Stuck { .. } => Err(call.stuck()),
            _ => call.apply(&0.into(), [result]),
        }
    });
    pick.and(probe).unwrap();
    runtime
}

/// With `is_interrupted`, other calls come between the slices, each of which gets more fuel.
fn outcome(
    term: &Term,
    tuning: Tuning,
    mut fuel: u64,
    is_interrupted: bool,
) -> (Result<Term, Failure>, u64) {
    let (mut runtime, unlimited) = (runtime(tuning), Limits::new());
    let value = runtime.load(term, &unlimited).unwrap();
    loop {
        let result = match runtime
            .normalize(&value, &Limits::new().fuel(fuel))
            .map_err(|error| error.kind())
        {
            Ok(term) => Ok(term),
            Err(ErrorKind::Stopped(StopReason::Clash)) => Err(Failure::Clash),
            Err(kind) => {
                assert_eq!(kind, ErrorKind::Stopped(StopReason::OutOfFuel));
                if is_interrupted {
                    runtime.collect();
                    fuel += 1;
                }
                continue;
            }
        };
        return (result, runtime.stats().principal());
    }
}

proptest! {
    #![proptest_config(generate::seeded(600))]

    #[test]
    fn agree_with_the_reference_however_they_are_run(program in program()) {
        let expected = program.normal_form().map(|text| read(&text));
        if expected != Err(Failure::Unknown) {
            let term = read(&program.to_string());
            let (_, steps) = outcome(&term, Tuning::DEFAULT, u64::MAX, false);
            for tuning in TUNINGS {
                let (result, taken) = outcome(&term, tuning, u64::MAX, false);
                prop_assert_eq!((&result, taken), (&expected, steps), "{}", program);
                prop_assert_eq!(&outcome(&term, tuning, 3, false).0, &expected, "{}", program);
                prop_assert_eq!(&outcome(&term, tuning, 1, true).0, &expected, "{}", program);
            }
        }
    }
}

#[test]
fn loops_cross_the_bounds_of_each_representation() {
    let text = r"go = \n x.if (eq n 0) x (seq x (go (sub n 1) (sub (mul x -3) (mod (div x 7) 5))))
back = \n x.if (lt n 1) x (back (sub n 1) (div x 3))
back 55 (go 60 1)";
    let forwards = (0..60).fold(1_i128, |x, _| x * -3 - x / 7 % 5);
    let expected = Term::integer((0..55).fold(forwards, |x, _| x / 3));
    for tuning in TUNINGS {
        assert_eq!(outcome(&read(text), tuning, u64::MAX, false).0, Ok(expected.clone()));
    }
}
