//! The dispatch loop, and what each step does.
//!
//! The loop has an arm for each opcode, into which its steps are inlined. Their modes are constants
//! there, so that only a few machine instructions are left of each.

use std::hint::cold_path;
use std::ops::ControlFlow::{self, Break, Continue};

use seq_macro::seq;

use super::bytecode::{
    Argument, Bytecode, End, Instruction, Mode, STEPS, Slot, Step, is_pair, steps_of,
};
use super::machine::Machine;
use crate::normalize::jit::ir::Test;
use crate::normalize::object::{BIAS, Word, is_small, long_fields, long_of, number_of, small};
use crate::normalize::rules;
use crate::normalize::tuning::FUSIBLE_STEPS;

/// Why a step does not fall through to the next.
enum Turn {
    Jump,
    /// This object lacks the expected header, but may be an indirection to one that has it.
    WrongHeader(Word),
    /// The path ends, and enters this object.
    SideExit(Word),
}

impl Machine<'_> {
    /// Takes one path through `trace`. Returns the object to enter, and the end of the path.
    #[inline(always)]
    pub(super) fn run<'t>(&mut self, trace: &'t Bytecode) -> (Word, &'t End) {
        let mut code = &*trace.instructions;
        loop {
            let Break(turn) = self.dispatch(&mut code) else {
                code = &code[1..];
                continue;
            };
            let Instruction { slot, word, y, .. } = code[0];
            let ahead = match turn {
                Turn::Jump => y.constant,
                Turn::WrongHeader(object) => {
                    let (object, header) = self.resolve(object);
                    self.state.set(y.slot, header);
                    self.state.set(slot, object);
                    if header == word { 1 } else { y.constant }
                }
                Turn::SideExit(object) => return (object, &trace.ends[word as usize]),
            };
            code = &code[ahead as u32 as usize..];
        }
    }

    /// Takes the step or the pair at the start of `code`, and leaves `code` at the last step taken.
    #[inline(always)]
    fn dispatch(&mut self, code: &mut &[Instruction]) -> ControlFlow<Turn> {
        let [first, second, ..] = *code else { unreachable!("the last instruction never runs") };
        // `seq!` takes only a literal.
        const { assert!(STEPS.len() + FUSIBLE_STEPS.pow(2) == 631) };
        seq!(OPCODE in 0..631 {
            match first.opcode {
                #(OPCODE => {
                    self.step::<{ steps_of(OPCODE)[0] }>(first)?;
                    if const { is_pair(OPCODE) } {
                        *code = &code[1..];
                        self.step::<{ steps_of(OPCODE)[1] }>(second)?;
                    }
                })*
                _ => unreachable!("there is no such opcode"),
            }
        });
        Continue(())
    }

    /// Without optimisation, so many inlined copies would make a huge stack frame.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step<const INDEX: usize>(&mut self, instruction: &Instruction) -> ControlFlow<Turn> {
        let &Instruction { slot, word, ref x, ref y, .. } = instruction;
        match const { STEPS[INDEX] } {
            Step::Set(mode) => self.state.set(slot, self.read(mode, x)),
            Step::Store(from, to) => self.words(to, y, 1)[0].set(self.read(from, x)),
            Step::New(first, second) => self.write_object(Mode::Young, first, second, instruction),
            Step::Update(first, second) => {
                self.write_object(Mode::Heap, first, second, instruction);
                self.remember(slot);
            }
            Step::Remember => self.remember(slot),
            Step::HeaderGuard(mode) => {
                let object = self.read(mode, x);
                if self.heap.get(object as usize).is_none_or(|header| header.get() != word) {
                    cold_path();
                    return Break(Turn::WrongHeader(object));
                }
                self.state.set(slot, object);
            }
            Step::Resolve => {
                let (object, header) = self.resolve(self.state.word(slot));
                self.state.set(slot, object);
                self.state.set(y.slot, header);
            }
            Step::Branch(test) => {
                jump_if(holds(test, self.state.word(slot) as i32, self.sum(x) as i32))?;
            }
            Step::DepthGuard => {
                let depth = self.state.word(slot).wrapping_sub(self.top);
                jump_if(depth.wrapping_sub(x.constant as Word) > word)?;
            }
            Step::SideExit(mode) => return Break(Turn::SideExit(self.read(mode, x))),
            Step::Combine { is_sum } => {
                let (left, right) = (self.sum(x), self.state.word(y.slot));
                let right = if is_sum { right } else { right.wrapping_neg() };
                self.state.set(slot, left.wrapping_add(right));
            }
            Step::Divide { is_remainder } => {
                let result = if is_remainder { self.sum(x) % word } else { self.sum(x) / word };
                self.state.set(slot, result.wrapping_sub(BIAS as Word));
            }
            Step::Tag => {
                let number = *self.number(x.slot) as Word;
                self.state.set(slot, number.wrapping_sub(BIAS as Word));
            }
            Step::Untag => *self.number(slot) = number_of(self.state.word(x.slot)),
            Step::Unbox
                if let word = self.state.word(x.slot)
                    && is_small(word) =>
            {
                *self.number(slot) = number_of(word);
            }
            Step::LoadLong | Step::Unbox => {
                let halves = self.words(Mode::Heap, x, 2);
                *self.number(slot) = long_of([halves[0].get(), halves[1].get()]);
            }
            Step::StoreLong => {
                let halves = self.words(Mode::Heap, x, 2).iter();
                halves.zip(long_fields(*self.number(slot))).for_each(|(half, word)| half.set(word));
            }
            Step::SetNumber => {
                let constant = (i64::from(word) << 32).wrapping_add(x.constant.into());
                *self.number(slot) = *self.number(x.slot) + constant;
            }
            Step::Compute(operation) => match rules::arithmetic(operation, self.numbers(y, x)) {
                Some(result) => *self.number(slot) = result,
                None => return Break(Turn::Jump),
            },
            Step::Compare(test) => {
                let [left, right] = self.numbers(y, x);
                jump_if(holds(test, left, right))?;
            }
            Step::BranchOnSize { if_small } => {
                jump_if(small(*self.number(slot)).is_some() == if_small)?;
            }
            Step::Call => jump_if(!self.state.call(word, slot))?,
        }
        Continue(())
    }

    /// Each field is read only after the words before it are written, since it may be one of them.
    #[inline(always)]
    fn write_object(&self, place: Mode, first: Mode, second: Option<Mode>, from: &Instruction) {
        let start = Argument { slot: from.slot, constant: 0 };
        let object = self.words(place, &start, 2 + usize::from(second.is_some()));
        object[0].set(from.word);
        object[1].set(self.read(first, &from.x));
        if let Some(second) = second {
            object[2].set(self.read(second, &from.y));
        }
    }

    #[inline(always)]
    fn remember(&mut self, slot: Slot) {
        let object = self.state.word(slot);
        if object >= self.state.old {
            self.state.remember(object);
        }
    }

    #[inline(always)]
    fn number(&mut self, slot: Slot) -> &mut i64 {
        &mut self.state.numbers[usize::from(slot)]
    }

    /// Only the right operand has a constant, since that of the left one is the jump.
    #[inline(always)]
    fn numbers(&mut self, left: &Argument, right: &Argument) -> [i64; 2] {
        [*self.number(left.slot), *self.number(right.slot) + i64::from(right.constant)]
    }
}

#[inline]
fn holds<T: Ord>(test: Test, left: T, right: T) -> bool {
    match test {
        Test::Equal => left == right,
        Test::Unequal => left != right,
        Test::Less => left < right,
        Test::AtLeast => left >= right,
    }
}

#[inline]
fn jump_if(condition: bool) -> ControlFlow<Turn> {
    if condition {
        cold_path();
        return Break(Turn::Jump);
    }
    Continue(())
}
