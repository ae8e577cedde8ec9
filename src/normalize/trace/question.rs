//! A question as instructions: what is read to answer it, the test for each answer, and what the
//! sketch learns from that.

use super::code::{Cell, Label, Op, Operand, TOP, Test};
use super::numbers::Integer;
use super::sketch::{Item, Pen, Question, Sketcher};
use super::things::{Symbol, Thing};
use crate::normalize::frame::{FIRST_MARK, FRAME, Frame};
use crate::normalize::object::{BLACK_HOLE, Header, LEAST_THUNK, LONG, NULL, SMALL};
use crate::normalize::rules::Machine;
use crate::normalize::stepper::{Answer, NATURAL, NO_NUMBER};

impl Question {
    /// `answer` without what a trace could make no use of.
    pub(super) fn coarsen(self, answer: Answer) -> Answer {
        match self {
            Question::Compute(_, [Integer::Small(..), Integer::Constant(1..)]) => answer,
            Question::Compute(..) if answer == NATURAL => SMALL,
            _ => answer,
        }
    }

    /// The header that `answer` names.
    pub(super) fn header_in(self, answer: Answer) -> Option<Header> {
        match self {
            Question::Header(_) => Some(answer),
            Question::Frame if let Frame::Packed(_, header) = Frame::of(answer) => Some(header),
            _ => None,
        }
    }
}

impl Sketcher<'_> {
    /// Whether a trace can go on after `answer`. A sample may be older than the program, and its
    /// answers may be those to other questions.
    pub(super) fn can_follow(&self, question: Question, answer: Answer) -> bool {
        let is_possible = match question {
            Question::Header(_) => true,
            Question::Number(_) => answer <= NO_NUMBER,
            Question::Frame => answer != NULL && Frame::of(answer).word() == answer,
            Question::Arguments(_) | Question::Compare(..) => answer <= 1,
            Question::Compute(..) => matches!(answer, SMALL | LONG | NATURAL),
            Question::Sheet => answer == 1,
        };
        let is_in_use = |header: Header| {
            (header as usize) < self.program.headers() && !self.program.is_vacant(header)
        };
        is_possible && question.header_in(answer).is_none_or(is_in_use)
    }

    /// Reads what the tests look at, and returns its cell.
    pub(super) fn probe(&mut self, question: Question) -> Cell {
        match question {
            Question::Header(thing) | Question::Number(thing) => {
                self.write_update();
                let things = &mut self.sketch.things;
                let (object, header) = (things.load(thing, self.ops), things.new_cell());
                self.ops.push(Op::Resolve { object, header });
                header
            }
            Question::Arguments(_) => self.frame_cell(),
            Question::Frame => self.read(Operand::Memory(TOP, self.sketch.taken)),
            Question::Compute(..) | Question::Compare(..) => 0,
            Question::Sheet => self.read_pen(1),
        }
    }

    /// Jumps to `to` unless the answer is this one.
    pub(super) fn test(&mut self, question: Question, probe: Cell, answer: Answer, to: Label) {
        let (test, right) = match question {
            Question::Number(_) if answer == NO_NUMBER => {
                (Test::Less, Operand::Constant(NO_NUMBER))
            }
            Question::Frame if Frame::of(answer) == Frame::Update => {
                if self.sketch.most > 0 {
                    let frame = self.frame_cell();
                    self.test(Question::Arguments(1), frame, 0, to);
                }
                (Test::AtLeast, Operand::Constant(FIRST_MARK))
            }
            Question::Header(_) | Question::Number(_) | Question::Frame => {
                (Test::Unequal, Operand::Constant(answer))
            }
            Question::Arguments(count) => {
                let end = Operand::Sum(TOP, self.sketch.taken + count as i32);
                (if answer == 1 { Test::Less } else { Test::AtLeast }, end)
            }
            Question::Sheet => (Test::AtLeast, Operand::Constant(self.program.sheet.end)),
            Question::Compute(operation, operands) => {
                return self.compute_as(answer, operation, operands, to);
            }
            Question::Compare(test, operands) => {
                return self.compare_as(answer == 1, test, operands, to);
            }
        };
        self.ops.push(Op::Branch { test, left: probe, right, to });
    }

    pub(super) fn learn(&mut self, question: Question, probe: Cell, answer: Answer) {
        let sketch = &mut *self.sketch;
        match question {
            Question::Number(thing) if answer == NO_NUMBER => {
                sketch.things[thing].is_no_number = true
            }
            Question::Header(thing) | Question::Number(thing) => {
                self.assume(Symbol::Thing(thing), answer)
            }
            Question::Arguments(count) if answer == 1 => sketch.least = count,
            Question::Arguments(count) => sketch.most = count - 1,
            // The frame becomes an item, to be popped as any other.
            Question::Frame => {
                let (place, header) = (Some(Operand::Sum(probe, 0)), Some(BLACK_HOLE));
                let word = match Frame::of(answer) {
                    Frame::Update => sketch.things.add(Thing {
                        place,
                        header,
                        size: LEAST_THUNK as u16,
                        ..Thing::default()
                    }),
                    _ => Symbol::Constant(answer),
                };
                sketch.items.push(Item::Frame(word));
                sketch.frame = sketch.things.unknown(Operand::Memory(TOP, sketch.taken + 1));
                (sketch.taken, sketch.least, sketch.most) =
                    (sketch.taken + FRAME as i32, 0, u32::MAX);
            }
            // Its test computes the result and tells the sketch, so that is never left out.
            Question::Compute(..) => {}
            Question::Compare(test, operands) => sketch.numbers.learn(test, operands, answer == 1),
            Question::Sheet => {
                self.sketch.pen = Some(Pen { cells: [self.read_pen(0), probe], taken: 0 })
            }
        }
    }

    /// The cell with the address of the topmost frame under the items.
    fn frame_cell(&mut self) -> Cell {
        let Symbol::Thing(frame) = self.sketch.frame else { unreachable!("it is on the stack") };
        self.sketch.things.address(frame, self.ops).0
    }

    /// The index of the next node, or with `index` 1, its address.
    fn read_pen(&mut self, index: i32) -> Cell {
        let pen = self.read(Operand::Constant(self.program.sheet.pen));
        self.read(Operand::Memory(pen, index))
    }
}
