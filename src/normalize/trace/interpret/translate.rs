//! A trace as the interpreter's instructions.

use super::instruction::Instruction;
use super::machine::{HEADROOM, Slot};
use super::operands::{At, Stack, Sum, Young};
use super::steps::{
    Branch, Expect, Leave, Object1, Object2, Other, Packed, Place, Set, SetIfLess, Store,
};
use crate::normalize::trace::code::{
    Cell, Destination, FRAME, Label, NEXT, Number, Op, Operand, TOP, Test, Trace,
};

/// A cell that always holds 0, so that a constant is a sum like any other.
const ZERO: Slot = Slot::MAX;
/// For an operand that takes an instruction of its own.
const SPARE: Slot = Slot::MAX - 1;

#[derive(Clone, Copy)]
enum Value {
    Sum(Sum),
    At(At),
}

/// `$then`, with each name standing for what its [`Value`] holds, whichever type that has.
macro_rules! shaped {
    (=> $then:expr) => { Instruction::from($then) };
    ($value:ident $($rest:ident)* => $then:expr) => {
        match $value {
            Value::Sum($value) => shaped!($($rest)* => $then),
            Value::At($value) => shaped!($($rest)* => $then),
        }
    };
}

struct Translator<'c> {
    code: &'c mut Vec<Instruction>,
    /// The last place that can be jumped to. What stands there joins nothing before it.
    landing: usize,
}

/// Appends the instructions of `trace` to `code`.
pub(super) fn translate(trace: &Trace, code: &mut Vec<Instruction>) {
    let (start, mut labels) = (code.len(), vec![0; trace.labels.into()]);
    let (mut translator, mut ops) = (Translator { code, landing: start }, &trace.ops[..]);
    while let [first, rest @ ..] = ops {
        if let Op::Label(label) = *first {
            translator.landing = translator.code.len();
            (labels[usize::from(label)], ops) = (translator.landing as u32, rest);
            continue;
        }
        let several = translator.leave(ops).or_else(|| test(ops)).or_else(|| object(ops));
        let (instruction, length) = several.unwrap_or_else(|| (translator.single(*first), 1));
        translator.push(instruction);
        ops = &ops[length..];
    }
    for to in code[start..].iter_mut().flat_map(Instruction::targets).flatten() {
        *to = Packed(labels[to.0 as usize]);
    }
}

impl Translator<'_> {
    fn push(&mut self, instruction: Instruction) {
        if let Some(last) = self.code[self.landing..].last_mut()
            && let Some(pair) = last.then(instruction)
        {
            *last = pair;
        } else {
            self.code.push(instruction);
        }
    }

    /// The end of a path, with the changes to the registers before it, and how many operations that is.
    fn leave(&mut self, ops: &[Op]) -> Option<(Instruction, usize)> {
        let (mut frame, mut top, mut next) = (at(FRAME, 0), 0, 0);
        for (length, &op) in (1..).zip(ops) {
            match op {
                Op::Set { to: FRAME, from: Operand::Sum(cell, offset) } => frame = at(cell, offset),
                Op::Set { to: TOP, from: Operand::Sum(TOP, offset) } => top = offset,
                Op::Set { to: NEXT, from: Operand::Sum(NEXT, offset) } => next = offset,
                Op::Leave { cost, mut object, to } => {
                    // Here it is read before the registers change.
                    if let Operand::Sum(NEXT, offset) | Operand::Memory(NEXT, offset) = &mut object
                    {
                        *offset += next;
                    }
                    let exit = if let Destination::Exit(exit) = to { Some(exit) } else { None };
                    let (top, next) = (Packed(narrow(top)), Packed(narrow(next)));
                    let (cost, object) = (Packed(narrow(cost)), self.value(object));
                    return Some((
                        shaped!(object => Leave { object, frame, top, next, cost, exit }),
                        length,
                    ));
                }
                _ => break,
            }
        }
        None
    }

    fn single(&mut self, op: Op) -> Instruction {
        match op {
            Op::Set { to, from } => {
                let from = self.value(from);
                shaped!(from => Set(to as Slot, from))
            }
            Op::Store { base, offset, from } => {
                match (self.value(from), young(base, offset), stack(base, offset)) {
                    (from, Some(young), _) => shaped!(from => Store(young, from)),
                    (from, _, Some(stack)) => shaped!(from => Store(stack, from)),
                    (from, ..) => shaped!(from => Store(at(base, offset), from)),
                }
            }
            // Addresses are far from overflow, so this test can be turned round.
            Op::Branch { test: Test::AtLeast, left, right: Operand::Sum(TOP, offset), to } => {
                Branch::<true>(TOP as Slot, Sum(left as Slot, 1 - offset), place(to)).into()
            }
            Op::Branch { test, left, right, to } => {
                let (left, right, to) = (left as Slot, self.sum(right), place(to));
                match test {
                    Test::Unequal => Branch::<false>(left, right, to).into(),
                    Test::Less => Branch::<true>(left, right, to).into(),
                    Test::AtLeast => Other::IfAtLeast(left, right, to).into(),
                    Test::Equal => unreachable!("only numbers are tested so"),
                }
            }
            _ => self.other(op).into(),
        }
    }

    fn other(&mut self, op: Op) -> Other {
        let slot = |cell: Cell| cell as Slot;
        match op {
            Op::Resolve { object, header } => {
                Other::Resolve { object: slot(object), header: slot(header) }
            }
            Op::Remember(cell) => Other::Remember(slot(cell)),
            Op::Unbox { to, from, is_long: false } => Other::Untag(slot(to), slot(from)),
            Op::Unbox { to, from, is_long: true } => Other::LoadLong(slot(to), slot(from)),
            Op::StoreLong { base, offset, from } => Other::StoreLong(at(base, offset), slot(from)),
            Op::Compute { operation, to, left, right, failure } => {
                let (left, right) = self.numbers(left, right);
                Other::Compute { operation, result: slot(to), left, right, to: place(failure) }
            }
            Op::Compare { test, left, right, to } => {
                let (left, right) = self.numbers(left, right);
                Other::Compare { test, left, right, to: place(to) }
            }
            Op::BranchOnSize { number, if_small, to } => {
                Other::IfSize { number: slot(number), is_small: if_small, to: place(to) }
            }
            _ => unreachable!("the rest is translated first"),
        }
    }

    fn value(&mut self, mut operand: Operand) -> Value {
        plain(operand).unwrap_or_else(|| {
            let number = *operand.cell().expect("it is a small integer");
            self.push(Other::Tag(SPARE, number as Slot).into());
            Value::Sum(Sum(SPARE, 0))
        })
    }

    fn sum(&mut self, operand: Operand) -> Sum {
        match self.value(operand) {
            Value::Sum(sum) => return sum,
            Value::At(at) => self.push(Set(SPARE, at).into()),
        }
        Sum(SPARE, 0)
    }

    fn numbers(&mut self, left: Number, right: Number) -> (Slot, Sum) {
        let left = match left {
            Number::Cell(cell) => cell as Slot,
            Number::Constant(number) => {
                self.push(Other::Number(SPARE, Packed(number)).into());
                SPARE
            }
        };
        match right {
            Number::Cell(cell) => (left, Sum(cell as Slot, 0)),
            Number::Constant(number) => (left, Sum(ZERO, number)),
        }
    }
}

/// One instruction for a test with what it looks at, and how many operations that is.
fn test(ops: &[Op]) -> Option<(Instruction, usize)> {
    let (cell, from, rest) = match *ops {
        [Op::Set { to, from }, ref rest @ ..] => (to, from, rest),
        [Op::Resolve { object, .. }, ..] => (object, Operand::Sum(object, 0), ops),
        _ => return None,
    };
    let (slot, length) = (cell as Slot, ops.len() - rest.len());
    let on_stack =
        if let Operand::Memory(base, offset) = from { stack(base, offset) } else { None };
    match *rest {
        [
            Op::Resolve { object, header },
            Op::Branch { test: Test::Unequal, left, right: Operand::Constant(expected), to },
            ..,
        ] if (object, header) == (cell, left) => {
            let (object, header, expected, to) =
                (slot, header as Slot, Packed(expected), place(to));
            let expect = match (on_stack, plain(from)?) {
                (Some(from), _) => Expect { from, object, header, expected, to }.into(),
                (None, from) => shaped!(from => Expect { from, object, header, expected, to }),
            };
            Some((expect, length + 2))
        }
        [Op::Branch { test: Test::Less, left, right, to }, ..]
            if let (Some(Value::Sum(right)), true) = (plain(right), left == cell) =>
        {
            Some((SetIfLess(Set(slot, on_stack?), right, place(to)).into(), length + 1))
        }
        _ => None,
    }
}

/// The same for a header and the first fields after it.
fn object(ops: &[Op]) -> Option<(Instruction, usize)> {
    let Op::Store { base, offset: start, from: Operand::Constant(header) } = ops[0] else {
        return None;
    };
    let field = |index: i32| match *ops.get(index as usize)? {
        Op::Store { base: same, offset, from } if (same, offset) == (base, start + index) => {
            plain(from)
        }
        _ => None,
    };
    let (header, old, x, y) = (Packed(header), at(base, start), field(1)?, field(2));
    let object = match (young(base, start), y) {
        (Some(young), None) => shaped!(x => Object1(young, header, x)),
        (Some(young), Some(y)) => shaped!(x y => Object2(young, header, x, y)),
        (None, _) if start != 0 || base <= TOP => return None,
        (None, None) => shaped!(x => Object1(old, header, x)),
        (None, Some(y)) => shaped!(x y => Object2(old, header, x, y)),
    };
    let length = 2 + usize::from(y.is_some());
    Some((object, length + usize::from(ops.get(length) == Some(&Op::Remember(base)))))
}

fn plain(operand: Operand) -> Option<Value> {
    match operand {
        Operand::Constant(word) => Some(Value::Sum(Sum(ZERO, word as i32))),
        Operand::Sum(cell, offset) => Some(Value::Sum(Sum(cell as Slot, offset))),
        Operand::Memory(cell, offset) => Some(Value::At(at(cell, offset))),
        Operand::Small(_) => None,
    }
}

fn at(cell: Cell, offset: i32) -> At {
    At(cell as Slot, narrow(offset))
}

fn narrow<T>(number: impl TryInto<T>) -> T {
    number.try_into().ok().expect("traces and their objects are small")
}

fn young(base: Cell, offset: i32) -> Option<Young> {
    offset.try_into().ok().filter(|_| base == NEXT).map(Young)
}

fn stack(base: Cell, offset: i32) -> Option<Stack> {
    (offset + HEADROOM as i32).try_into().ok().filter(|_| base == TOP).map(Stack)
}

fn place(label: Label) -> Place {
    Packed(label.into())
}
