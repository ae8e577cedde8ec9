//! The β-rule.

use super::cursor::Side;
use super::heap::{Heap, Pointer, Shape};
use crate::limits::Watch;
use crate::stop::StopReason;

/// How many nodes are built between two looks at the clock.
const NODES_PER_LOOK: usize = 1 << 14;

/// A constructor that waits for its part on one side.
struct Waiting {
    side: Side,
    /// The other child, or the binder's name.
    other: Pointer,
    shift: u32,
    /// The index of the variable in its children.
    index: u32,
}

/// Contracts redexes, until the heap is full or the time is up.
pub(super) struct Contractor {
    waiting: Vec<Waiting>,
    watch: Watch,
    /// The length at which the heap is full.
    ceiling: usize,
    next_look: usize,
}

impl Contractor {
    pub(super) fn new(watch: Watch, ceiling: usize) -> Contractor {
        Contractor { waiting: Vec::with_capacity(32), watch, ceiling, next_look: 0 }
    }

    pub(super) fn set_ceiling(&mut self, ceiling: usize) {
        (self.ceiling, self.next_look) = (ceiling, 0);
    }

    /// `(λx.t) u  ↦  t{x←u}`. A stop leaves only garbage behind.
    #[inline(always)]
    pub(super) fn beta(
        &mut self,
        heap: &mut Heap,
        function: Pointer,
        value: Pointer,
    ) -> Result<Pointer, StopReason> {
        let Shape::Abstraction { body: mut term, .. } = heap.shape(function) else {
            unreachable!("a redex applies an abstraction")
        };
        // The variables that are bound outside lose one binder, and take on the function's shift.
        let outer_shift = function.shift() as i32 - 1;
        let mut index: u32 = 0;
        loop {
            let mut done = loop {
                let shift = term.shift();
                if term.reach() <= index {
                    break term;
                } else if shift > index {
                    break term.shifted(outer_shift);
                }
                let (side, first, other, inner) = match heap.shape(term) {
                    Shape::Application { function, argument } => {
                        (Side::Function, function, argument, index - shift)
                    }
                    Shape::Abstraction { name, body } => {
                        (Side::Body, body, Pointer::from_name(name), index - shift + 1)
                    }
                    _ => break value.shifted(index as i32),
                };
                if heap.len() >= self.next_look {
                    self.look(heap.len())?;
                }
                self.waiting.push(Waiting { side, other, shift, index: inner });
                (term, index) = (first, inner);
            };
            loop {
                let Some(waiting) = self.waiting.last_mut() else { return Ok(done) };
                let built = match waiting.side {
                    Side::Function => {
                        (term, index) = (waiting.other, waiting.index);
                        (waiting.side, waiting.other) = (Side::Argument, done);
                        break;
                    }
                    Side::Argument => heap.app(waiting.other, done),
                    Side::Body => heap.abs(waiting.other.to_name(), done),
                };
                done = built.shifted(waiting.shift as i32);
                self.waiting.pop();
            }
        }
    }

    #[cold]
    fn look(&mut self, nodes: usize) -> Result<(), StopReason> {
        self.next_look = self.ceiling.min(nodes + NODES_PER_LOOK);
        let room = if nodes < self.ceiling { Ok(()) } else { Err(StopReason::OutOfMemory) };
        self.watch.check().and(room).inspect_err(|_| self.waiting.clear())
    }
}
