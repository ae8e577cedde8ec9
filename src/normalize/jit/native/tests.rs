//! Compares machine code with the interpreter on what programs seldom need: spilled vregs, and
//! constants and offsets on both sides of each encoding's bounds.

use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::Native;
use crate::normalize::heap::Heap;
use crate::normalize::jit::interpret::Interpreter;
use crate::normalize::jit::ir::*;
use crate::normalize::object::{BIAS, FREE, Header, INDIRECTION, SMALL_BIT, Word};
use crate::normalize::program::{Operands, Pure, Sort, Sorts};
use crate::term::Operation;

const ROOT: Header = FREE;
const FAR_HEADERS: [Header; 2] = [4095, 4096];
const WORDS: Word = 60_000;
/// Objects are so far apart that no store at one of the offsets reaches another.
const APART: Word = 1000;
const OBJECTS: [Word; 6] = [27_000, 28_000, 29_000, 30_000, 31_000, 32_000];
const OFFSETS: [i32; 12] = [-20_500, -66, -65, -64, -3, 3, 4, 62, 63, 64, 4095, 20_500];

/// Each vreg keeps to one use, so that any sequence of operations is sound.
const ADDRESSES: [VReg; 6] = [3, 4, 5, 15, 16, 62];
const VALUES: [VReg; 4] = [6, 9, 17, 63];
const NUMBERS: [VReg; 4] = [7, 14, 18, 40];
const SPOILED: VReg = 8;
const SMALL_VALUE: VReg = 10;

fn describe(header: Header) -> String {
    header.to_string()
}

fn heap() -> Heap {
    static NOISE: LazyLock<Vec<Word>> =
        LazyLock::new(|| (0..WORDS).map(|n| n.wrapping_mul(0x9E37_79B9)).collect());
    let mut heap = Heap::new(0);
    heap.words.clone_from(&NOISE);
    let [a, b, c, ..] = OBJECTS;
    let objects = [
        [INDIRECTION, b, 0],
        [INDIRECTION, c, 0],
        [FAR_HEADERS[0], 0, 1 << 31],
        [FAR_HEADERS[1], Word::MAX, Word::MAX >> 1],
        [FREE + 1, 0, 1],
        [FREE + 2, 1 << 31, 0],
    ];
    OBJECTS.into_iter().zip(objects).for_each(|(address, words)| heap.set(address, words));
    let registers = &mut heap.registers;
    (registers.fuel, registers.object, registers.old) = (10_000, a, c);
    (registers.next, registers.top) = (a - APART / 4, a + APART / 4);
    heap
}

fn constant() -> impl Strategy<Value = i32> {
    let bounds = select(&[0, 3, 1 << 7, 1 << 12, 1 << 16, 1 << 30, i32::MIN][..]);
    (bounds, select(&[1, -1][..]), -1..=1).prop_map(|(bound, sign, offset): (i32, i32, i32)| {
        bound.wrapping_mul(sign).wrapping_add(offset)
    })
}

fn long_constant() -> impl Strategy<Value = i64> {
    let shifts = select(&[0, 0, 0, 1, 2, 31, 32][..]);
    (constant(), shifts, -1..=1_i64)
        .prop_map(|(high, shift, offset)| (i64::from(high) << shift).wrapping_add(offset))
}

fn base() -> impl Strategy<Value = VReg> {
    prop_oneof![select(&[NEXT, TOP][..]), select(&ADDRESSES[..])]
}

fn operand() -> impl Strategy<Value = Operand> {
    prop_oneof![1 => constant().prop_map(|word| Operand::Constant(word as Word)), 3 => variable()]
}

/// Only these are stored, since the interpreter takes a constant for the header of a new object.
fn variable() -> impl Strategy<Value = Operand> {
    prop_oneof![
        (select(&VALUES[..]), constant()).prop_map(|(vreg, offset)| Operand::Sum(vreg, offset)),
        (base(), select(&OFFSETS[..])).prop_map(|(vreg, offset)| Operand::Memory(vreg, offset)),
    ]
}

/// A few operations. They jump to `to`, if at all.
fn ops(to: Label) -> impl Strategy<Value = Vec<Op>> {
    use {Operation::*, Test::*};
    let [address, value, vreg] =
        [&ADDRESSES[..], &VALUES, &NUMBERS].map(|vregs| move || select(vregs));
    let offset = || select(&OFFSETS[..]);
    let number =
        || prop_oneof![long_constant().prop_map(Number::Constant), vreg().prop_map(Number::VReg)];
    let place = prop_oneof![
        select(&OBJECTS[..]).prop_map(Operand::Constant),
        address().prop_map(|vreg| Operand::Sum(vreg, 0))
    ];
    let tests = &[Unequal, Less, AtLeast, Equal];
    let single =
        prop_oneof![
            (value(), operand()).prop_map(|(to, from)| Op::Set { to, from }),
            (address(), place).prop_map(|(to, from)| Op::Set { to, from }),
            address().prop_map(Op::Remember),
            (value(), vreg()).prop_map(|(to, from)| Op::Tag { to, from }),
            (value(), value(), value(), any::<bool>(), constant()).prop_map(
                |(to, left, right, is_sum, offset)| Op::Combine { to, left, right, is_sum, offset }
            ),
            (vreg(), value()).prop_map(|(to, from)| Op::Unbox { to, from, size: Size::Small }),
            (vreg(), address()).prop_map(|(to, from)| Op::Unbox { to, from, size: Size::Long }),
            (vreg(), prop_oneof![address(), Just(SMALL_VALUE)]).prop_map(|(to, from)| Op::Unbox {
                to,
                from,
                size: Size::Either
            }),
            (base(), offset(), vreg()).prop_map(|(base, offset, from)| Op::StoreLong {
                base,
                offset,
                from
            }),
            (select(&tests[..3]), value(), operand())
                .prop_map(move |(test, left, right)| Op::Branch { test, left, right, to }),
            (select(&tests[..]), number(), number())
                .prop_map(move |(test, left, right)| Op::Compare { test, left, right, to }),
            (vreg(), any::<bool>()).prop_map(move |(number, if_small)| Op::BranchOnSize {
                number,
                if_small,
                to
            }),
        ];
    let stores = (base(), offset(), -1..=1, variable(), variable()).prop_map(
        |(base, offset, step, a, b)| {
            vec![
                Op::Store { base, offset, from: a },
                Op::Store { base, offset: offset + step, from: b },
            ]
        },
    );
    let headers = select(vec![None, Some(FAR_HEADERS[0]), Some(FAR_HEADERS[1]), Some(FREE + 1)]);
    let resolve = (address(), value(), headers).prop_map(move |(object, header, expected)| {
        let (test, right) = (Unequal, expected.map(Operand::Constant));
        // The header is not to be read after a test that passes.
        let set = Op::Set { to: header, from: right.unwrap_or(Operand::Sum(header, 1)) };
        let branch = right.map(|right| Op::Branch { test, left: header, right, to });
        [Op::Resolve { object, header }].into_iter().chain(branch).chain([set]).collect()
    });
    let compute = (select(&[Add, Sub, Mul, Div, Mod][..]), vreg(), number(), number()).prop_map(
        move |(operation, vreg, left, right)| {
            // A back end is free to fail on this divisor.
            let guard = Op::Compare { test: Equal, left: right, right: Number::Constant(-1), to };
            let compute = Op::Compute { operation, to: vreg, left, right, failure: to };
            // What a failure loses goes to a vreg that nothing reads.
            let trial = Op::Compute { operation, to: SPOILED, left, right, failure: to };
            let guard = matches!(operation, Div | Mod).then_some(guard);
            guard.into_iter().chain([trial, compute]).collect()
        },
    );
    let natural = (value(), value(), constant(), constant(), any::<bool>()).prop_map(
        |(to, from, dividend, divisor, is_remainder)| {
            let [dividend, divisor] = [dividend, divisor].map(|number| number & (BIAS - 1));
            let set = Op::Set { to: from, from: Operand::Constant((dividend - BIAS) as Word) };
            vec![set, Op::Divide { to, from, divisor: divisor.max(1), is_remainder }]
        },
    );
    let call = (vreg(), number(), number()).prop_map(move |(result, first, second)| {
        let call = |vreg| Op::Call { function: 0, to: vreg, live: u64::MAX, failure: to };
        let passes = (0..).zip([first, second]).map(|(index, from)| Op::Pass { index, from });
        passes.chain([call(SPOILED), call(result)]).collect()
    });
    prop_oneof![1 => call, 1 => natural, 4 => single.prop_map(|op| vec![op]), 1 => stores, 1 => resolve, 1 => compute]
}

/// Sets every vreg, and ends by storing them all. Each jump goes to the end of its own group.
fn trace(groups: &[Vec<Op>], side_exit: Op) -> Trace {
    let set = |(to, word)| Op::Set { to, from: Operand::Constant(word) };
    let mut ops: Vec<Op> = ADDRESSES.into_iter().zip(OBJECTS).map(set).collect();
    ops.extend(VALUES.into_iter().zip([0, 4096, SMALL_BIT, Word::MAX]).map(set));
    ops.push(set((SMALL_VALUE, SMALL_BIT + 5)));
    let longs = NUMBERS.into_iter().zip(&ADDRESSES[2..]);
    ops.extend(longs.map(|(to, &from)| Op::Unbox { to, from, size: Size::Long }));
    ops.extend(groups.concat());
    let dump = |(vreg, offset)| Op::Store { base: NEXT, offset, from: Operand::Sum(vreg, 0) };
    ops.extend(ADDRESSES.into_iter().chain(VALUES).zip(10..).map(dump));
    let dump = |(from, index)| Op::StoreLong { base: NEXT, offset: 20 + 2 * index, from };
    ops.extend(NUMBERS.into_iter().zip(0..).map(dump).chain([side_exit]));
    Trace {
        root: ROOT,
        fuel: 5000,
        room: 100,
        has_integers: true,
        labels: groups.len() as Label,
        ops,
    }
}

fn groups_and_end() -> impl Strategy<Value = (Vec<Vec<Op>>, Op)> {
    let group = |label| {
        proptest::collection::vec(ops(label), 1..6)
            .prop_map(move |ops| [ops.concat(), vec![Op::Label(label)]].concat())
    };
    let ends =
        [Destination::Unknown, Destination::Known(FAR_HEADERS[1]), Destination::Exit(Exit::Step)];
    ((0..8).map(group).collect::<Vec<_>>(), select(ends.to_vec()), select(&[0, 4095, 4096][..]))
        .prop_map(|(groups, to, cost)| {
            (groups, Op::SideExit { cost, object: Operand::Constant(OBJECTS[3]), to })
        })
}

/// The far header's trace only exits, in a way that no other does.
fn assert_agree(trace: &Trace) -> Exit {
    let object = Operand::Sum(OBJECT, 0);
    let ops = vec![Op::SideExit { cost: 1, object, to: Destination::Exit(Exit::GuardFailure) }];
    let far = Trace { root: FAR_HEADERS[1], ops, ..*trace };
    let (mut native, mut interpreter) = (Native::new().unwrap(), Interpreter::default());
    let code = Box::new(|&[a, b, ..]: &Operands| Some(a.rotate_left(7) ^ b).filter(|_| b % 3 != 0));
    let sorts = Sorts { operands: &[Sort::Bits; 2], result: Sort::Bits, is_partial: true };
    let functions = [Arc::new(Pure { index: 0, sorts, code, home: 0, delayed: 0 })];
    for trace in [trace, &far] {
        native.install(std::slice::from_ref(trace), &functions, describe).unwrap();
        interpreter.install(trace, &functions);
    }
    let (mut found, mut expected) = (heap(), heap());
    // Code is written on one thread and run on another.
    let exit = std::thread::scope(|scope| scope.spawn(|| native.run(ROOT, &mut found)).join());
    let exit = exit.unwrap();
    assert_eq!(exit, interpreter.run(ROOT, &mut expected));
    assert_eq!(format!("{:?}", found.registers), format!("{:?}", expected.registers));
    assert_eq!(found.remembered, expected.remembered);
    assert!(found.words == expected.words);
    exit
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn machine_code_does_what_the_interpreter_does((groups, side_exit) in groups_and_end()) {
        assert_agree(&trace(&groups, side_exit));
    }
}

#[test]
fn a_jump_crosses_a_long_trace_or_the_trace_is_refused() {
    let skipping = |stores: usize| {
        let mut ops =
            vec![Op::Branch { test: Test::Less, left: NEXT, right: Operand::Sum(TOP, 0), to: 0 }];
        ops.extend(vec![Op::Store { base: TOP, offset: 0, from: Operand::Sum(TOP, 0) }; stores]);
        ops.push(Op::Label(0));
        let to = Destination::Exit(Exit::Value);
        trace(&[ops], Op::SideExit { cost: 0, object: Operand::Constant(SMALL_BIT), to })
    };
    assert_eq!(assert_agree(&skipping(260_000)), Exit::Value);
    let longer = skipping(270_000);
    if cfg!(target_arch = "x86_64") {
        assert_eq!(assert_agree(&longer), Exit::Value);
    } else {
        assert_eq!(Native::new().unwrap().install(&[longer], &[], describe), None);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn code_is_executable_and_not_writable() {
    let (object, to) = (Operand::Sum(OBJECT, 0), Destination::Exit(Exit::Value));
    let mut native = Native::new().unwrap();
    // The second trace is appended to memory that is already executable.
    for _ in 0..2 {
        native.install(&[trace(&[], Op::SideExit { cost: 0, object, to })], &[], describe).unwrap();
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let permissions = maps.lines().find_map(|line| {
            let fields: Vec<&str> = line.splitn(3, ['-', ' ']).collect();
            let [start, end] = [0, 1].map(|i| usize::from_str_radix(fields[i], 16).unwrap());
            (start..end).contains(&native.table[ROOT as usize]).then(|| line.split(' ').nth(1))
        });
        assert_eq!(permissions, Some(Some("r-xp")));
    }
}
