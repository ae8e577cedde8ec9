//! A guard as instructions: the load that it needs, the test for each answer, and what the abstract
//! state learns on the branch of that answer.

use super::ir::{Label, Op, Operand, Size, TOP, Test, VReg};
use super::numbers::Integer;
use super::state::{Guard, Item, Recorder};
use super::values::{Symbol, SymbolicValue};
use crate::normalize::frame::{FIRST_MARK, FRAME, Frame};
use crate::normalize::object::{BLACK_HOLE, Header, LEAST_THUNK, LONG, NULL, SMALL};
use crate::normalize::stepper::{Answer, NATURAL, NO_NUMBER};

/// Stands for both [`SMALL`] and [`LONG`], where one branch serves the two.
pub(super) const ANY_INTEGER: Answer = NATURAL + 1;

impl Guard {
    /// Merges the answers that would get the same code.
    pub(super) fn coarsen(self, answer: Answer) -> Answer {
        match self {
            Guard::Compute(_, [Integer::Small(..), Integer::Constant(1..)]) => answer,
            Guard::Compute(..) if answer == NATURAL => SMALL,
            _ => answer,
        }
    }

    /// The header that `answer` names.
    pub(super) fn header_in(self, answer: Answer) -> Option<Header> {
        match self {
            Guard::Header(_) => Some(answer),
            Guard::Frame => Frame::of(answer).header(),
            _ => None,
        }
    }
}

impl Recorder<'_> {
    /// Whether `answer` makes sense for `guard`. A sample can be stale, if the program has changed
    /// since, and then its answers may belong to other guards.
    pub(super) fn can_follow(&self, guard: Guard, answer: Answer) -> bool {
        let is_possible = match guard {
            Guard::Header(_) => true,
            Guard::Number(_) => answer <= NO_NUMBER || answer == ANY_INTEGER,
            Guard::Frame => answer != NULL && Frame::of(answer).word() == answer,
            Guard::Arguments(_) | Guard::Compare(..) => answer <= 1,
            Guard::Call(_) => answer == 1,
            Guard::Compute(..) => matches!(answer, SMALL | LONG | NATURAL | ANY_INTEGER),
        };
        is_possible && guard.header_in(answer).is_none_or(|header| self.program.is_in_use(header))
    }

    /// Emits the load that all the tests of `guard` share, and returns its vreg. Arithmetic needs
    /// none.
    pub(super) fn probe(&mut self, guard: Guard) -> VReg {
        match guard {
            Guard::Header(id) | Guard::Number(id) => {
                self.emit_deferred_update();
                let values = &mut self.state.values;
                let (object, header) = (values.load(id, self.ops), values.new_vreg());
                self.ops.push(Op::Resolve { object, header });
                header
            }
            Guard::Arguments(_) => self.frame_vreg(),
            Guard::Frame => self.read(Operand::Memory(TOP, self.state.popped)),
            Guard::Compute(..) | Guard::Compare(..) | Guard::Call(_) => 0,
        }
    }

    /// Emits a jump to `to` unless the answer is `answer`.
    pub(super) fn test(&mut self, guard: Guard, probe: VReg, answer: Answer, to: Label) {
        let (test, right) = match guard {
            Guard::Number(_) if answer == NO_NUMBER => (Test::Less, Operand::Constant(NO_NUMBER)),
            Guard::Number(_) if answer == ANY_INTEGER => {
                (Test::AtLeast, Operand::Constant(LONG + 1))
            }
            Guard::Frame if Frame::of(answer) == Frame::Update => {
                // A thunk's address looks like an argument, so there must be none above it.
                if self.state.most_arguments > 0 {
                    let frame = self.frame_vreg();
                    self.test(Guard::Arguments(1), frame, 0, to);
                }
                (Test::AtLeast, Operand::Constant(FIRST_MARK))
            }
            Guard::Header(_) | Guard::Number(_) | Guard::Frame => {
                (Test::Unequal, Operand::Constant(answer))
            }
            Guard::Arguments(count) => {
                let end = Operand::Sum(TOP, self.state.popped + count as i32);
                (if answer == 1 { Test::Less } else { Test::AtLeast }, end)
            }
            Guard::Compute(operation, operands) => {
                return self.compute_as(answer, operation, operands, to);
            }
            Guard::Compare(test, operands) => {
                return self.compare_as(answer == 1, test, operands, to);
            }
            Guard::Call(call) => return self.emit_call(call, to),
        };
        self.ops.push(Op::Branch { test, left: probe, right, to });
    }

    /// Adds to the abstract state what `answer` shows.
    pub(super) fn learn(&mut self, guard: Guard, probe: VReg, answer: Answer) {
        let state = &mut *self.state;
        match guard {
            Guard::Number(id) if answer == NO_NUMBER => state.values[id].is_no_number = true,
            Guard::Number(id) if answer == ANY_INTEGER => {
                let (from, to) = (state.values.load(id, self.ops), state.values.new_vreg());
                self.ops.push(Op::Unbox { to, from, size: Size::Either });
                state.values[id].number = Some(to);
            }
            Guard::Header(id) | Guard::Number(id) => self.note_header(Symbol::Value(id), answer),
            Guard::Arguments(count) if answer == 1 => state.least_arguments = count,
            Guard::Arguments(count) => state.most_arguments = count - 1,
            // The frame moves from memory to the abstract stack.
            Guard::Frame => {
                let (place, header) = (Some(Operand::Sum(probe, 0)), Some(BLACK_HOLE));
                let word = match Frame::of(answer) {
                    Frame::Update => state.values.add(SymbolicValue {
                        place,
                        header,
                        size: LEAST_THUNK as u16,
                        ..SymbolicValue::default()
                    }),
                    _ => Symbol::Constant(answer),
                };
                state.items.push(Item::Frame(word));
                state.frame = state.values.unknown(Operand::Memory(TOP, state.popped + 1));
                (state.popped, state.least_arguments, state.most_arguments) =
                    (state.popped + FRAME as i32, 0, u32::MAX);
            }
            // Its test has computed the result and noted it.
            Guard::Compute(..) | Guard::Call(_) => {}
            Guard::Compare(test, operands) => state.numbers.learn(test, operands, answer == 1),
        }
    }

    /// The vreg with the address of the topmost frame under the abstract stack.
    fn frame_vreg(&mut self) -> VReg {
        let Symbol::Value(frame) = self.state.frame else { unreachable!("it is on the stack") };
        self.state.values.address(frame, self.ops).0
    }
}
