//! The β-rule.

use super::heap::{Heap, Pointer, Shape};
use crate::limits::Watch;
use crate::stop::StopReason;
use crate::term::Symbol;

/// How many nodes are built between two looks at the clock.
const NODES_PER_LOOK: usize = 1 << 14;

/// A constructor that waits for a part, with the shift and the index of the variable outside it.
#[derive(Clone, Copy)]
struct Waiting {
    part: Part,
    shift: u32,
    index: u32,
}

#[derive(Clone, Copy)]
enum Part {
    Body { name: Symbol },
    Function { argument: Pointer },
    Argument { function: Pointer },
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
    #[inline]
    pub(super) fn beta(&mut self, heap: &mut Heap, redex: Pointer) -> Result<Pointer, StopReason> {
        let Shape::Application { function, argument: value } = heap[redex].shape else {
            unreachable!("a redex is an application")
        };
        let function = heap.unfolded(function);
        let Shape::Abstraction { body: mut term, .. } = heap[function].shape else {
            unreachable!("a redex applies an abstraction")
        };
        // The variables that are bound outside lose one binder, and take on the function's shift.
        let outer_shift = function.shift.wrapping_sub(1);
        let mut index: u32 = 0;
        self.waiting.clear();
        loop {
            let mut done = loop {
                let shift = term.shift;
                if heap.reach(term) <= index {
                    break term;
                } else if shift > index {
                    break term.shifted(outer_shift);
                }
                let (part, first, inner) = match heap[term].shape {
                    Shape::Abstraction { name, body } => (Part::Body { name }, body, index + 1),
                    Shape::Application { function, argument } => {
                        (Part::Function { argument }, function, index)
                    }
                    _ => break value.shifted(index),
                };
                self.waiting.push(Waiting { part, shift, index });
                (term, index) = (first, inner - shift);
            };
            loop {
                if heap.len() >= self.next_look {
                    self.look(heap.len())?;
                }
                let Some(waiting) = self.waiting.last_mut() else {
                    return Ok(done.shifted(redex.shift));
                };
                let built = match waiting.part {
                    Part::Body { name } => heap.abs(name, done),
                    Part::Argument { function } => heap.app(function, done),
                    Part::Function { argument } => {
                        waiting.part = Part::Argument { function: done };
                        (term, index) = (argument, waiting.index - waiting.shift);
                        break;
                    }
                };
                done = built.shifted(waiting.shift);
                self.waiting.pop();
            }
        }
    }

    fn look(&mut self, nodes: usize) -> Result<(), StopReason> {
        self.next_look = self.ceiling.min(nodes + NODES_PER_LOOK);
        self.watch.check()?;
        if nodes < self.ceiling { Ok(()) } else { Err(StopReason::OutOfMemory) }
    }
}
