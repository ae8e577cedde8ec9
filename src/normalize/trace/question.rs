//! A question as instructions: what is read to answer it, the test for each answer, and what the
//! sketch learns from that.

use super::code::{Cell, Label, Number, Op, Operand, TOP, Test};
use super::sketch::{Item, Pen, Question, Sketcher};
use super::things::{Symbol, Thing};
use crate::normalize::object::{BLACK_HOLE, LEAST_THUNK, LONG, NULL, SMALL};
use crate::normalize::rules::{FRAME, Frame, Machine};
use crate::normalize::stepper::{Answer, NO_NUMBER};
use crate::term::Operation;

impl Sketcher<'_> {
    /// Whether a trace can go on after `answer`. A sample may be older than the program.
    pub(super) fn can_follow(&self, question: Question, answer: Answer) -> bool {
        match question {
            Question::Header(_) => {
                (answer as usize) < self.program.headers() && !self.program.is_vacant(answer)
            }
            Question::Number(_) => answer <= NO_NUMBER,
            Question::Frame => Frame::of(answer).word() == answer,
            Question::Arguments(_) | Question::Compute(..) | Question::Compare(..) => answer <= 1,
            Question::Sheet => answer == 1,
        }
    }

    /// Reads or computes what the tests look at, and returns its cell.
    pub(super) fn probe(&mut self, question: Question, failure: Label) -> Cell {
        let (sketch, ops) = (&mut *self.sketch, &mut *self.ops);
        match question {
            Question::Header(thing) | Question::Number(thing) => {
                let (object, header) = (sketch.things.load(thing, ops), sketch.things.new_cell());
                ops.push(Op::Resolve { object, header });
                header
            }
            Question::Arguments(_) => match sketch.frame {
                Symbol::Thing(frame) => sketch.things.address(frame, ops).0,
                Symbol::Constant(_) => unreachable!("frames are on the stack"),
            },
            Question::Frame => sketch.things.read(Operand::Memory(TOP, sketch.taken), ops),
            Question::Compute(operation, [left, right]) => {
                let to = sketch.things.new_cell();
                ops.push(Op::Compute { operation, to, left, right, failure });
                to
            }
            Question::Compare(..) => 0,
            Question::Sheet => self.read_pen(1),
        }
    }

    /// Jumps to `to` unless the answer is this one.
    pub(super) fn test(&mut self, question: Question, probe: Cell, answer: Answer, to: Label) {
        let branch = |test: Test, right: Operand| Op::Branch { test, left: probe, right, to };
        let (holds, choose) =
            (answer == 1, |if_true: bool, a: Test, b: Test| if if_true { a } else { b });
        self.ops.push(match question {
            Question::Number(_) if answer == NO_NUMBER => {
                branch(Test::Less, Operand::Constant(NO_NUMBER))
            }
            Question::Frame if Frame::of(answer) == Frame::Update => {
                branch(Test::Less, Operand::Constant(NULL + 1))
            }
            Question::Header(_) | Question::Number(_) | Question::Frame => {
                branch(Test::Unequal, Operand::Constant(answer))
            }
            Question::Arguments(count) => {
                let end = Operand::Sum(TOP, self.sketch.taken + count as i32);
                branch(choose(holds, Test::Less, Test::AtLeast), end)
            }
            Question::Sheet => branch(Test::AtLeast, Operand::Constant(self.program.sheet.end)),
            Question::Compute(..) => {
                Op::BranchOnSize { number: probe, if_small: answer == LONG, to }
            }
            Question::Compare(operation, [a, b]) => {
                let (test, left, right) = match operation {
                    Operation::Lt => (choose(holds, Test::AtLeast, Test::Less), a, b),
                    Operation::Leq => (choose(holds, Test::Less, Test::AtLeast), b, a),
                    _ => (choose(holds, Test::Unequal, Test::Equal), a, b),
                };
                Op::Compare { test, left, right, to }
            }
        });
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
            Question::Compute(..) => {
                let place = (answer == SMALL).then_some(Operand::Small(probe));
                let (header, number) = (Some(answer), Some(Number::Cell(probe)));
                let result = sketch.things.add(Thing { place, header, number, ..Thing::default() });
                sketch.results.push((question, result));
            }
            Question::Compare(..) => sketch.results.push((question, Symbol::Constant(answer))),
            Question::Sheet => {
                self.sketch.pen = Some(Pen { cells: [self.read_pen(0), probe], taken: 0 })
            }
        }
    }

    /// The index of the next node, or with `index` 1, its address.
    fn read_pen(&mut self, index: i32) -> Cell {
        let pen = self.read(Operand::Constant(self.program.sheet.pen));
        self.read(Operand::Memory(pen, index))
    }
}
