//! Random programs with integers and a host's functions, under every tuning, beside the reference.

use proptest::prelude::*;
use proptest::sample::select;

use super::reference::{Failure, HOSTS, OPERATIONS, Program};
use super::{COLD, TUNINGS, generate};
use crate::normalize::runtime::{Head, Runtime};
use crate::normalize::tuning::Tuning;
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

pub(super) fn program() -> impl Strategy<Value = Program> {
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

/// The text of a recursive function on integers, with a call of it. Its thunks wait as operands, alone
/// and shared, and its numbers come near to every bound that a trace may have noted.
pub(super) fn recursion() -> impl Strategy<Value = String> {
    let constant = || prop_oneof![integer(), -12..=12_i128].prop_map(|n| n.to_string());
    let variable = || select(&["n", "x", "x"][..]).prop_map(str::to_owned);
    let expression = |leaf: BoxedStrategy<String>| {
        leaf.prop_recursive(3, 8, 2, move |inner| {
            let operation = select(&["add", "add", "sub", "sub", "mul", "seq"][..]);
            let divisor = select(&[1, 2, 3, 4, 7, 10, -2, 1 << 29, (1 << 30) - 1, 1 << 30, (1 << 31) - 1, 1_i64 << 32, -1 << 32, (1 << 61) - 1][..]);
            let simple = move || prop_oneof![variable(), constant()];
            prop_oneof![
                4 => (operation, inner.clone(), inner.clone()).prop_map(|(f, a, b)| format!("({f} {a} {b})")),
                1 => (select(&["div", "mod"][..]), inner.clone(), divisor).prop_map(|(f, a, b)| format!("({f} {a} {b})")),
                2 => (select(&["eq", "lt", "leq"][..]), simple(), simple(), inner.clone(), inner).prop_map(|(f, a, b, c, d)| format!("({f} {a} {b} {c} {d})")),
            ]
        })
    };
    let next = expression(prop_oneof![2 => variable(), 1 => constant()].boxed());
    let calls = select(&["(f (sub n 2) y)", "(f (sub n 3) x)", "shared", "shared", "y"][..]);
    let body = expression(prop_oneof![4 => calls.prop_map(str::to_owned), 1 => constant()].boxed());
    let base = select(&["x", "x", "x", "n", "(eq (mod x 3) 0 free x)"][..]);
    (next, body, base, constant()).prop_map(|(next, body, base, start)| {
        format!(
            r"let f = \n x.lt n 1 {base}
              (let y = mod {next} 4611686018427387904; shared = f (sub n 1) y
               in mod {body} 2147483659)
              in f 7 {start}"
        )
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
            Head::Integer(integer) => Ok(Integer::new(&*integer.to_big() + 1).into()),
            Head::Stuck { .. } => Err(call.stuck()),
            _ => call.apply(&0.into(), [result]),
        }
    });
    pick.and(probe).unwrap();
    runtime
}

/// With `is_interrupted`, other calls come between the slices, each of which gets more fuel.
pub(super) fn outcome(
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

proptest! {
    #![proptest_config(generate::seeded(300))]

    #[test]
    fn traces_of_a_recursion_take_the_steppers_steps(text in recursion()) {
        let term = read(&text);
        let expected = outcome(&term, Tuning { pace: COLD, ..Tuning::DEFAULT }, u64::MAX, false);
        for tuning in TUNINGS {
            prop_assert_eq!(&outcome(&term, tuning, u64::MAX, false), &expected);
            prop_assert_eq!(&outcome(&term, tuning, 150, true).0, &expected.0);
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

#[test]
fn a_small_remainder_of_long_integers_is_the_same_number() {
    let step = r"\x.mod (add (mul x 4294967296) (sub (mod x 1000) 1)) 4294967296";
    let tests = "(eq x 300 a b) (lt x 301 a b) (add x 1) (pow 1 x) (larger x 7) (mod 1000 x)";
    let down =
        format!(r"(let go = \n x.eq n 0 x (seq x (go (sub n 1) (({step}) x))) in go 600 900)");
    for tuning in TUNINGS {
        let found = outcome(&read(&format!(r"(\x.f x {tests}) {down}")), tuning, u64::MAX, false);
        assert_eq!(found.0, Ok(read("f 300 a a 301 1 300 100")));
        let (mut runtime, limits) = (runtime(tuning), Limits::new());
        let [long, same, other] =
            [&down, "300", "301"].map(|text| runtime.load(&read(text), &limits).unwrap());
        assert!(runtime.equal(&long, &same, &limits).unwrap());
        assert!(!runtime.equal(&other, &long, &limits).unwrap());
        assert!(runtime.same(&long, &same).unwrap());
        let endless =
            runtime.load(&read(r"\k.let loop = \x.c k (loop x) in loop"), &limits).unwrap();
        let [left, right] = [long, same].map(|it| runtime.apply(&endless, [it]).unwrap());
        assert!(runtime.equal(&left, &right, &limits.fuel(1000)).unwrap());
    }
}

#[test]
fn a_small_result_that_a_trace_stored_as_long_is_the_same_number() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let step = "mod (add (mul x 69069) 1) 4294967296";
    let texts = [
        &format!(r"let go = \n x.eq n 0 x (seq x (go (sub n 1) ({step}))) in \n.go n 1"),
        r"\k.let loop = \x.c k (loop x) in loop",
    ];
    let [generator, endless] = texts.map(|text| runtime.load(&read(text), &limits).unwrap());
    let states = std::iter::successors(Some(1_i64), |x| Some((x * 69_069 + 1) % (1 << 32)));
    for (rounds, state) in states.enumerate().skip(200_000).filter(|&(_, x)| x < 1 << 30).take(5) {
        let [found, expected] = [runtime.apply(&generator, [rounds.into()]).unwrap(), state.into()];
        assert!(runtime.equal(&found, &expected, &limits).unwrap());
        assert!(runtime.same(&found, &expected).unwrap());
        let [left, right] = [found, expected].map(|it| runtime.apply(&endless, [it]).unwrap());
        assert!(runtime.equal(&left, &right, &Limits::new().fuel(1000)).unwrap());
    }
}

#[test]
fn a_long_literal_outlasts_collections_while_a_value_holds_it() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let mut literal = |number: i64| {
        let value = runtime.load(&Term::integer(number), &limits).unwrap();
        runtime.head(&value, &limits).unwrap();
        runtime.collect();
        (number, value)
    };
    let kept: Vec<_> = (0..30).map(|n| literal(n << 40)).filter(|(n, _)| n % 3 == 0).collect();
    for (number, value) in kept {
        assert_eq!(runtime.normalize(&value, &limits).unwrap(), Term::integer(number));
    }
}

#[test]
fn powers_in_a_loop_cross_the_bounds_of_each_representation() {
    let text =
        r"let go = \n x.lt n 0 x (seq x (go (sub n 1) (add x (pow -3 (mod n 45))))) in go 900 0";
    let expected = Term::integer((0..=900).map(|n| (-3_i128).pow(n % 45)).sum::<i128>());
    for tuning in TUNINGS {
        assert_eq!(outcome(&read(text), tuning, u64::MAX, false).0, Ok(expected.clone()));
    }
}

#[test]
fn counting_leaves_the_small_integers_at_either_end() {
    for (step, sign) in [("add x 1", 1), ("add 1 x", 1), ("sub x 1", -1), ("add x -1", -1)] {
        let start: i64 = sign * ((1 << 30) - 100);
        let text =
            format!(r"let go = \n x.eq n 0 x (seq x (go (sub n 1) ({step}))) in go 200 {start}");
        for tuning in TUNINGS {
            let result = outcome(&read(&text), tuning, u64::MAX, false).0;
            assert_eq!(result, Ok(Term::integer(start + sign * 200)), "{step}");
        }
    }
}

#[test]
fn an_operand_of_two_operations_is_evaluated_once() {
    let term =
        read(r"let f = \n.lt n 1 1 (let t = f (sub n 1) in add (add (f (sub n 2)) t) t) in f 12");
    let (_, steps) = outcome(&term, Tuning { pace: COLD, ..Tuning::DEFAULT }, u64::MAX, false);
    for tuning in TUNINGS {
        assert_eq!(outcome(&term, tuning, u64::MAX, false), (Ok(Term::integer(47_321)), steps));
    }
}

#[test]
fn many_operands_may_wait_with_the_same_variables() {
    for (operands, variables) in [(25, 24), (25, 6)] {
        let names: Vec<String> = (0..variables).map(|index| format!("x{index}")).collect();
        let lets: Vec<String> = names.iter().map(|name| format!("{name} = add n 1")).collect();
        let (all, lets) = (names.join(" "), lets.join("; "));
        let sum = (0..operands).fold("(pow x0 1)".to_owned(), |sum, _| {
            format!(r"((\z.add {sum} ((\y.g {all} y) 1)) 0)")
        });
        let term = read(&format!(
            r"let f = \g n.lt n 1 (\u v w.u)
              ((\z.let {lets} in seq (f g (sub n 1)) ((\z.seq {sum} (\u v w.v)) 0)) 0)
              in f (\{all} y.y) 200"
        ));
        for tuning in TUNINGS {
            assert_eq!(outcome(&term, tuning, u64::MAX, false).0, Ok(read(r"\u v w.v")));
        }
    }
}
