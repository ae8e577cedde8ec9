//! The back end for any platform, in safe Rust. It defines what machine code must do.

mod bytecode;
mod execute;
mod machine;
mod translate;

use std::cell::Cell;
use std::hint::cold_path;
use std::sync::Arc;

use bytecode::{Bytecode, Slot};
use machine::{Machine, State, WINDOW};

use super::ir::{Exit, FRAME, NEXT, OBJECT, TOP, Trace};
use crate::normalize::heap::{Heap, Registers};
use crate::normalize::object::{Header, NULL, Word};
use crate::normalize::program::Pure;

#[derive(Default)]
pub(super) struct Interpreter {
    /// By header, its trace.
    table: Vec<Option<Bytecode>>,
    state: Box<State>,
}

impl Interpreter {
    /// Returns the size of the bytecode in bytes.
    pub(super) fn install(&mut self, trace: &Trace, functions: &[Arc<Pure>]) -> usize {
        self.state.functions.extend_from_slice(&functions[self.state.functions.len()..]);
        let root = trace.root as usize;
        self.table.resize_with(self.table.len().max(root + 1), || None);
        self.table[root].insert(translate::translate(trace)).bytes()
    }

    pub(super) fn remove(&mut self, root: Header) {
        if let Some(trace) = self.table.get_mut(root as usize) {
            *trace = None;
        }
    }

    pub(super) fn pause_after(&mut self, traces: u32) {
        self.state.traces_until_pause = traces;
    }

    /// Runs the trace of `header`, which the entered object has, and those that it leads to.
    #[inline(never)]
    pub(super) fn run(&mut self, header: Header, heap: &mut Heap) -> Exit {
        let old = heap.registers.old;
        if heap.words.len() < old as usize + WINDOW {
            heap.words.resize(old as usize + WINDOW, NULL);
        }
        self.state.old = old;
        let exit =
            run_traces(&self.table, header, &mut heap.registers, &mut self.state, &mut heap.words);
        if !self.state.remembered.is_empty() {
            heap.remembered.append(&mut self.state.remembered);
        }
        exit
    }
}

/// A function of its own, so that the optimiser knows that its arguments do not alias.
#[inline(never)]
fn run_traces(
    table: &[Option<Bytecode>],
    mut header: Header,
    registers: &mut Registers,
    state: &mut State,
    words: &mut [Word],
) -> Exit {
    let words = Cell::from_mut(words).as_slice_of_cells();
    let Registers { mut fuel, object, next, top, frame, old } = *registers;
    for (vreg, word) in [(NEXT, next), (TOP, top), (FRAME, frame), (OBJECT, object)] {
        state.set(vreg as Slot, word);
    }
    let exit = loop {
        let Some(Some(trace)) = table.get(header as usize) else {
            cold_path();
            break Exit::Untraced;
        };
        let (next, top) = (state.word(NEXT as Slot), state.word(TOP as Slot));
        if fuel < trace.fuel || u64::from(next) + u64::from(trace.room) > u64::from(top) {
            cold_path();
            break Exit::Short;
        }
        if state.traces_until_pause == 0 {
            cold_path();
            break Exit::Pause;
        }
        state.traces_until_pause -= 1;

        let mut machine = Machine::new(state, words, next, top);
        let (mut object, end) = machine.run(trace);
        (object, header) = machine.resolve(object);
        let frame = machine.sum(&end.frame);
        state.set(FRAME as Slot, frame);
        state.set(TOP as Slot, top.wrapping_add_signed(end.top));
        state.set(NEXT as Slot, state.word(NEXT as Slot).wrapping_add_signed(end.next));
        state.set(OBJECT as Slot, object);
        fuel -= i64::from(end.cost);
        if let Some(exit) = end.exit {
            cold_path();
            break exit;
        }
    };
    let [next, top, frame, object] =
        [NEXT, TOP, FRAME, OBJECT].map(|vreg| state.word(vreg as Slot));
    *registers = Registers { fuel, object, next, top, frame, old };
    exit
}
