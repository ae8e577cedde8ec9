//! The back end for any platform: traces as instructions with their operands decoded ahead of time.
//! It defines what machine code must do.

use super::code::{self, Cell, Destination, Exit, Number, Op, Operand, Test, Trace};
use crate::normalize::heap::{Heap, Registers, resolve};
use crate::normalize::object::{Header, SMALL_BIT, Word, long_fields, long_of, number_of, small};
use crate::normalize::rules;
use crate::term::Operation;

/// A cell, of which there are so many that no index needs checking.
type Slot = u8;
/// An index into [`Interpreter::code`].
type Place = u32;

/// A cell that always holds 0, so that a constant is a sum like any other.
const ZERO: Slot = Slot::MAX;
/// For an operand that takes an instruction of its own.
const SPARE: Slot = Slot::MAX - 1;
const NEXT: Slot = code::NEXT as Slot;
const TOP: Slot = code::TOP as Slot;
const FRAME: Slot = code::FRAME as Slot;
const OBJECT: Slot = code::OBJECT as Slot;

/// A cell plus a constant.
#[derive(Clone, Copy)]
struct Sum(Slot, i32);

#[derive(Clone, Copy)]
enum Instruction {
    Exit(Exit),
    Require { fuel: u32, room: u32 },
    Set(Slot, Sum),
    Load(Slot, Sum),
    Tag(Slot, Slot),
    Put { base: Slot, offset: i16, from: Sum },
    Copy { base: Slot, offset: i16, from: Sum },
    Resolve { object: Slot, header: Slot },
    Branch { test: Test, left: Slot, right: Sum, to: Place },
    Remember(Slot),
    Untag(Slot, Slot),
    LoadLong(Slot, Slot),
    StoreLong { base: Slot, offset: i16, from: Slot },
    Number(Slot, i32),
    Compute { operation: Operation, to: Slot, left: Slot, right: Sum, failure: Place },
    Compare { test: Test, left: Slot, right: Sum, to: Place },
    BranchOnSize { number: Slot, if_small: bool, to: Place },
    Spend(u32),
    Enter { object: Sum, cost: u32 },
}

pub(super) struct Interpreter {
    code: Vec<Instruction>,
    /// By header, where its trace starts. The first instruction is for those that have none.
    table: Vec<Place>,
    cells: Box<[i64; 256]>,
}

impl Default for Interpreter {
    fn default() -> Interpreter {
        Interpreter {
            code: vec![Instruction::Exit(Exit::Untraced)],
            table: Vec::new(),
            cells: Box::new([0; 256]),
        }
    }
}

impl Interpreter {
    /// Returns the bytes that the trace takes.
    pub(super) fn install(&mut self, trace: &Trace) -> usize {
        let (start, root) = (self.code.len(), trace.root as usize);
        let mut labels: Vec<Place> = vec![0; trace.labels.into()];
        self.code.push(Instruction::Require { fuel: trace.fuel, room: trace.room });
        for &op in &trace.ops {
            match op {
                Op::Label(label) => labels[usize::from(label)] = self.code.len() as Place,
                _ => self.encode(op),
            }
        }
        for instruction in &mut self.code[start..] {
            use Instruction::{Branch, BranchOnSize, Compare, Compute};
            if let Branch { to, .. }
            | Compare { to, .. }
            | BranchOnSize { to, .. }
            | Compute { failure: to, .. } = instruction
            {
                *to = labels[*to as usize];
            }
        }
        self.table.resize(self.table.len().max(root + 1), 0);
        self.table[root] = start as Place;
        size_of_val(&self.code[start..])
    }

    pub(super) fn remove(&mut self, root: Header) {
        self.table.get_mut(root as usize).into_iter().for_each(|place| *place = 0);
    }

    fn encode(&mut self, op: Op) {
        let slot = |cell: Cell| cell as Slot;
        let instruction = match op {
            Op::Label(_) => return,
            Op::Set { to, from: Operand::Memory(cell, offset) } => {
                Instruction::Load(slot(to), Sum(slot(cell), offset))
            }
            Op::Set { to, from } => Instruction::Set(slot(to), self.sum(from)),
            Op::Store { base, offset, from: Operand::Memory(cell, field) } => Instruction::Copy {
                base: slot(base),
                offset: offset as i16,
                from: Sum(slot(cell), field),
            },
            Op::Store { base, offset, from } => {
                Instruction::Put { base: slot(base), offset: offset as i16, from: self.sum(from) }
            }
            Op::Resolve { object, header } => {
                Instruction::Resolve { object: slot(object), header: slot(header) }
            }
            Op::Branch { test, left, right, to } => Instruction::Branch {
                test,
                left: slot(left),
                right: self.sum(right),
                to: to.into(),
            },
            Op::Remember(cell) => Instruction::Remember(slot(cell)),
            Op::Unbox { to, from, is_long: false } => Instruction::Untag(slot(to), slot(from)),
            Op::Unbox { to, from, is_long: true } => Instruction::LoadLong(slot(to), slot(from)),
            Op::StoreLong { base, offset, from } => {
                Instruction::StoreLong { base: slot(base), offset: offset as i16, from: slot(from) }
            }
            Op::Compute { operation, to, left, right, failure } => {
                let (left, right) = self.numbers(left, right);
                Instruction::Compute {
                    operation,
                    to: slot(to),
                    left,
                    right,
                    failure: failure.into(),
                }
            }
            Op::Compare { test, left, right, to } => {
                let (left, right) = self.numbers(left, right);
                Instruction::Compare { test, left, right, to: to.into() }
            }
            Op::BranchOnSize { number, if_small, to } => {
                Instruction::BranchOnSize { number: slot(number), if_small, to: to.into() }
            }
            Op::Leave { cost, object, to: Destination::Exit(exit) } => {
                let object = self.sum(object);
                self.code.extend([Instruction::Set(OBJECT, object), Instruction::Spend(cost)]);
                Instruction::Exit(exit)
            }
            Op::Leave { cost, object, .. } => Instruction::Enter { object: self.sum(object), cost },
        };
        self.code.push(instruction);
    }

    fn sum(&mut self, operand: Operand) -> Sum {
        self.code.push(match operand {
            Operand::Constant(word) => return Sum(ZERO, word as i32),
            Operand::Sum(cell, offset) => return Sum(cell as Slot, offset),
            Operand::Memory(cell, offset) => Instruction::Load(SPARE, Sum(cell as Slot, offset)),
            Operand::Small(cell) => Instruction::Tag(SPARE, cell as Slot),
        });
        Sum(SPARE, 0)
    }

    fn numbers(&mut self, left: Number, right: Number) -> (Slot, Sum) {
        let left = match left {
            Number::Cell(cell) => cell as Slot,
            Number::Constant(number) => {
                self.code.push(Instruction::Number(SPARE, number));
                SPARE
            }
        };
        match right {
            Number::Cell(cell) => (left, Sum(cell as Slot, 0)),
            Number::Constant(number) => (left, Sum(ZERO, number)),
        }
    }

    /// Runs the trace of `header`, which the entered object has, and those that it leads to.
    pub(super) fn run(&mut self, header: Header, heap: &mut Heap) -> Exit {
        let Heap { words, registers, remembered, .. } = heap;
        let (words, code, table, cells) =
            (&mut words[..], &self.code[..], &self.table[..], &mut *self.cells);
        let Registers { mut fuel, object, next, top, frame, old } = *registers;
        for (cell, word) in [(NEXT, next), (TOP, top), (FRAME, frame), (OBJECT, object)] {
            cells[usize::from(cell)] = word.into();
        }
        macro_rules! cell {
            ($slot:expr) => {
                cells[usize::from($slot)]
            };
        }
        macro_rules! word {
            ($slot:expr, $offset:expr) => {
                (cell!($slot) as Word).wrapping_add($offset as Word)
            };
        }
        let start = |header: Header| table.get(header as usize).map_or(0, |&place| place as usize);
        let mut place = start(header);
        let exit = loop {
            let instruction = &code[place];
            place += 1;
            let mut jump_if = |holds: bool, to: Place| {
                if holds {
                    // A branch lets the processor run ahead, where a select would make it wait.
                    std::hint::cold_path();
                    place = to as usize;
                }
            };
            match *instruction {
                Instruction::Exit(exit) => break exit,
                Instruction::Require { fuel: needed, room } => {
                    if fuel < needed.into() || word!(NEXT, room) > word!(TOP, 0) {
                        break Exit::Short;
                    }
                }
                Instruction::Set(to, Sum(from, add)) => cell!(to) = word!(from, add).into(),
                Instruction::Load(to, Sum(from, add)) => {
                    cell!(to) = words[word!(from, add) as usize].into()
                }
                Instruction::Tag(to, from) => cell!(to) = (word!(from, 0) | SMALL_BIT).into(),
                Instruction::Put { base, offset, from: Sum(from, add) } => {
                    words[word!(base, offset) as usize] = word!(from, add)
                }
                Instruction::Copy { base, offset, from: Sum(from, add) } => {
                    words[word!(base, offset) as usize] = words[word!(from, add) as usize];
                }
                Instruction::Resolve { object, header } => {
                    let resolved = resolve(words, word!(object, 0));
                    (cell!(object), cell!(header)) = (resolved.0.into(), resolved.1.into());
                }
                Instruction::Branch { test, left, right: Sum(right, add), to } => {
                    jump_if(holds(test, word!(left, 0) as i32, word!(right, add) as i32), to);
                }
                Instruction::Remember(object) => {
                    if word!(object, 0) >= old {
                        remembered.push(word!(object, 0));
                    }
                }
                Instruction::Untag(to, from) => cell!(to) = number_of(word!(from, 0)),
                Instruction::LoadLong(to, from) => {
                    cell!(to) = long_of([1, 2].map(|field| words[word!(from, field) as usize]))
                }
                Instruction::StoreLong { base, offset, from } => {
                    words[word!(base, offset) as usize..][..2]
                        .copy_from_slice(&long_fields(cell!(from)));
                }
                Instruction::Number(to, number) => cell!(to) = number.into(),
                Instruction::Compute { operation, to, left, right: Sum(right, add), failure } => {
                    match rules::arithmetic(operation, [cell!(left), cell!(right) + i64::from(add)])
                    {
                        Some(result) => cell!(to) = result,
                        None => jump_if(true, failure),
                    }
                }
                Instruction::Compare { test, left, right: Sum(right, add), to } => {
                    jump_if(holds(test, cell!(left), cell!(right) + i64::from(add)), to);
                }
                Instruction::BranchOnSize { number, if_small, to } => {
                    jump_if(small(cell!(number)).is_some() == if_small, to)
                }
                Instruction::Spend(cost) => fuel -= i64::from(cost),
                Instruction::Enter { object: Sum(object, add), cost } => {
                    let (object, header) = resolve(words, word!(object, add));
                    (cell!(OBJECT), fuel, place) =
                        (object.into(), fuel - i64::from(cost), start(header));
                }
            }
        };
        let [object, next, top, frame] = [OBJECT, NEXT, TOP, FRAME].map(|cell| word!(cell, 0));
        *registers = Registers { fuel, object, next, top, frame, old };
        exit
    }
}

#[inline(always)]
fn holds<T: Ord>(test: Test, left: T, right: T) -> bool {
    match test {
        Test::Equal => left == right,
        Test::Unequal => left != right,
        Test::Less => left < right,
        Test::AtLeast => left >= right,
    }
}
