//! A trace as the interpreter's instructions. Dispatching one costs more than carrying it out, so
//! the runs of operations that are common become one each.

use crate::normalize::object::Header;
use crate::normalize::trace::code::{
    self, Cell, Destination, Exit, Number, Op, Operand, Test, Trace,
};
use crate::term::Operation;

/// A cell, of which there are so many that no index needs checking.
pub(super) type Slot = u8;
/// An index into the instructions.
pub(super) type Place = u32;

/// A cell that always holds 0, so that a constant is a sum like any other.
const ZERO: Slot = Slot::MAX;
/// For an operand that takes an instruction of its own.
const SPARE: Slot = Slot::MAX - 1;

/// A cell plus a constant.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(super) struct Sum(pub(super) Slot, pub(super) i32);

/// A cell plus a small constant, as an address.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(super) struct At(pub(super) Slot, pub(super) i16);

/// In the names of stores, each P puts a sum and each C copies the word at one.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Set(Slot, Sum),
    Load(Slot, Sum),
    Tag(Slot, Slot),
    P(At, Sum),
    C(At, Sum),
    Pp(At, Sum, At, Sum),
    Pc(At, Sum, At, Sum),
    Cp(At, Sum, At, Sum),
    Cc(At, Sum, At, Sum),
    /// A header and two fields in a row. An old object is remembered.
    ObjectPp(At, Header, Sum, Sum),
    ObjectPc(At, Header, Sum, Sum),
    ObjectCp(At, Header, Sum, Sum),
    ObjectCc(At, Header, Sum, Sum),
    /// The same with one field.
    ObjectP(At, Header, Sum),
    ObjectC(At, Header, Sum),
    Resolve {
        object: Slot,
        header: Slot,
    },
    /// Resolves, and jumps unless the header is the one expected.
    Expect {
        object: Slot,
        header: Slot,
        expected: Header,
        to: Place,
    },
    LoadExpect {
        object: Slot,
        from: Sum,
        header: Slot,
        expected: Header,
        to: Place,
    },
    IfUnequal {
        left: Slot,
        right: Sum,
        to: Place,
    },
    IfLess {
        left: Slot,
        right: Sum,
        to: Place,
    },
    IfAtLeast {
        left: Slot,
        right: Sum,
        to: Place,
    },
    LoadIfLess {
        left: Slot,
        from: Sum,
        right: Sum,
        to: Place,
    },
    Remember(Slot),
    Untag(Slot, Slot),
    LoadLong(Slot, Slot),
    StoreLong(At, Slot),
    Number(Slot, i32),
    Compute {
        operation: Operation,
        result: Slot,
        left: Slot,
        right: Sum,
        to: Place,
    },
    Compare {
        test: Test,
        left: Slot,
        right: Sum,
        to: Place,
    },
    IfSize {
        number: Slot,
        is_small: bool,
        to: Place,
    },
    /// Sets the frame, moves the top and the next free word on, and enters the object.
    Leave {
        frame: At,
        top: i16,
        next: i16,
        cost: u16,
        object: Sum,
        exit: Option<Exit>,
    },
}

/// Appends the instructions of `trace` to `code`.
pub(super) fn translate(trace: &Trace, code: &mut Vec<Instruction>) {
    let (start, mut labels) = (code.len(), vec![0; trace.labels.into()]);
    let mut ops = &trace.ops[..];
    while let [first, ..] = ops {
        if let Op::Label(label) = *first {
            labels[usize::from(label)] = code.len() as Place;
            ops = &ops[1..];
            continue;
        }
        let (instruction, length) =
            leave(ops, code).or_else(|| fuse(ops)).unwrap_or_else(|| (single(*first, code), 1));
        code.push(instruction);
        ops = &ops[length..];
    }
    for instruction in &mut code[start..] {
        use Instruction::*;
        if let Expect { to, .. }
        | LoadExpect { to, .. }
        | IfUnequal { to, .. }
        | IfLess { to, .. }
        | IfAtLeast { to, .. }
        | LoadIfLess { to, .. }
        | Compute { to, .. }
        | Compare { to, .. }
        | IfSize { to, .. } = instruction
        {
            *to = labels[*to as usize];
        }
    }
}

/// The end of a path, with the changes to the registers before it, and how many operations that is.
fn leave(ops: &[Op], code: &mut Vec<Instruction>) -> Option<(Instruction, usize)> {
    let (mut frame, mut top, mut next) = (at(code::FRAME, 0), 0, 0);
    for (length, &op) in (1..).zip(ops) {
        match op {
            Op::Set { to: code::FRAME, from: Operand::Sum(cell, offset) } => {
                frame = at(cell, offset)
            }
            Op::Set { to: code::TOP, from: Operand::Sum(code::TOP, offset) } => top = offset as i16,
            Op::Set { to: code::NEXT, from: Operand::Sum(code::NEXT, offset) } => {
                next = offset as i16
            }
            Op::Leave { cost, mut object, to } => {
                // Here it is read before the registers change.
                if let Operand::Sum(code::NEXT, offset) | Operand::Memory(code::NEXT, offset) =
                    &mut object
                {
                    *offset += i32::from(next);
                }
                let exit = if let Destination::Exit(exit) = to { Some(exit) } else { None };
                let (cost, object) = (cost as u16, sum(object, code));
                return Some((Instruction::Leave { frame, top, next, cost, object, exit }, length));
            }
            _ => break,
        }
    }
    None
}

/// One instruction for the first few of `ops`, and how many those are.
fn fuse(ops: &[Op]) -> Option<(Instruction, usize)> {
    use Instruction::*;
    let store = |index: usize| match *ops.get(index)? {
        Op::Store { base, offset, from } => Some(((base, offset), plain(from)?)),
        _ => None,
    };
    Some(match *ops {
        [
            Op::Set { to: cell, from: Operand::Memory(base, offset) },
            Op::Resolve { object, .. },
            ..,
        ] if let Some((Expect { object, header, expected, to }, _)) =
            fuse(&ops[1..]).filter(|_| object == cell) =>
        {
            (LoadExpect { object, from: Sum(base as Slot, offset), header, expected, to }, 3)
        }
        [
            Op::Set { to: cell, from: Operand::Memory(base, offset) },
            Op::Branch { test: Test::Less, left, right, to },
            ..,
        ] if let (Some((right, false)), true) = (plain(right), left == cell) => (
            LoadIfLess {
                left: left as Slot,
                from: Sum(base as Slot, offset),
                right,
                to: to.into(),
            },
            2,
        ),
        [
            Op::Resolve { object, header },
            Op::Branch { test: Test::Unequal, left, right: Operand::Constant(expected), to },
            ..,
        ] if left == header => {
            (Expect { object: object as Slot, header: header as Slot, expected, to: to.into() }, 2)
        }
        [Op::Store { base, offset, from: Operand::Constant(header) }, ..]
            if (offset == 0 || base <= code::TOP)
                && let Some((_, (x, copies_x))) =
                    store(1).filter(|&(at, _)| at == (base, offset + 1)) =>
        {
            let (start, kind) = (at(base, offset), usize::from(copies_x));
            let (object, length) = match store(2).filter(|&(at, _)| at == (base, offset + 2)) {
                Some((_, (y, copies_y))) => {
                    let object =
                        [[ObjectPp, ObjectPc], [ObjectCp, ObjectCc]][kind][usize::from(copies_y)];
                    (object(start, header, x, y), 3)
                }
                None => ([ObjectP, ObjectC][kind](start, header, x), 2),
            };
            (object, length + usize::from(ops.get(length) == Some(&Op::Remember(base))))
        }
        _ => {
            let (((a, i), (x, copies_x)), ((b, j), (y, copies_y))) = (store(0)?, store(1)?);
            let pair = [[Pp, Pc], [Cp, Cc]][usize::from(copies_x)][usize::from(copies_y)];
            (pair(at(a, i), x, at(b, j), y), 2)
        }
    })
}

/// The instruction for `op`. Any that its operands need are added to `code`.
fn single(op: Op, code: &mut Vec<Instruction>) -> Instruction {
    use Instruction::*;
    let slot = |cell: Cell| cell as Slot;
    match op {
        Op::Set { to, from: Operand::Memory(cell, offset) } => {
            Load(slot(to), Sum(slot(cell), offset))
        }
        Op::Set { to, from } => Set(slot(to), sum(from, code)),
        Op::Store { base, offset, from: Operand::Memory(cell, field) } => {
            C(at(base, offset), Sum(slot(cell), field))
        }
        Op::Store { base, offset, from } => P(at(base, offset), sum(from, code)),
        Op::Resolve { object, header } => Resolve { object: slot(object), header: slot(header) },
        Op::Branch { test, left, right, to } => {
            let (left, right, to) = (slot(left), sum(right, code), to.into());
            match test {
                Test::Unequal => IfUnequal { left, right, to },
                Test::Less => IfLess { left, right, to },
                Test::AtLeast => IfAtLeast { left, right, to },
                Test::Equal => unreachable!("only numbers are tested so"),
            }
        }
        Op::Remember(cell) => Remember(slot(cell)),
        Op::Unbox { to, from, is_long: false } => Untag(slot(to), slot(from)),
        Op::Unbox { to, from, is_long: true } => LoadLong(slot(to), slot(from)),
        Op::StoreLong { base, offset, from } => StoreLong(at(base, offset), slot(from)),
        Op::Compute { operation, to, left, right, failure } => {
            let (left, right) = numbers(left, right, code);
            Compute { operation, result: slot(to), left, right, to: failure.into() }
        }
        Op::Compare { test, left, right, to } => {
            let (left, right) = numbers(left, right, code);
            Compare { test, left, right, to: to.into() }
        }
        Op::BranchOnSize { number, if_small, to } => {
            IfSize { number: slot(number), is_small: if_small, to: to.into() }
        }
        Op::Label(_) | Op::Leave { .. } => unreachable!("these are translated first"),
    }
}

fn at(cell: Cell, offset: i32) -> At {
    At(cell as Slot, offset as i16)
}

/// `operand` as a sum, and whether it is the word at that address.
fn plain(operand: Operand) -> Option<(Sum, bool)> {
    match operand {
        Operand::Constant(word) => Some((Sum(ZERO, word as i32), false)),
        Operand::Sum(cell, offset) => Some((Sum(cell as Slot, offset), false)),
        Operand::Memory(cell, offset) => Some((Sum(cell as Slot, offset), true)),
        Operand::Small(_) => None,
    }
}

fn sum(operand: Operand, code: &mut Vec<Instruction>) -> Sum {
    code.push(match operand {
        Operand::Constant(word) => return Sum(ZERO, word as i32),
        Operand::Sum(cell, offset) => return Sum(cell as Slot, offset),
        Operand::Memory(cell, offset) => Instruction::Load(SPARE, Sum(cell as Slot, offset)),
        Operand::Small(cell) => Instruction::Tag(SPARE, cell as Slot),
    });
    Sum(SPARE, 0)
}

fn numbers(left: Number, right: Number, code: &mut Vec<Instruction>) -> (Slot, Sum) {
    let left = match left {
        Number::Cell(cell) => cell as Slot,
        Number::Constant(number) => {
            code.push(Instruction::Number(SPARE, number));
            SPARE
        }
    };
    match right {
        Number::Cell(cell) => (left, Sum(cell as Slot, 0)),
        Number::Constant(number) => (left, Sum(ZERO, number)),
    }
}
