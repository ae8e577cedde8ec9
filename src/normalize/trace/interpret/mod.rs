//! The back end for any platform, in safe Rust. It defines what machine code must do.

mod instruction;
mod machine;
mod operands;
mod steps;
mod translate;

use std::cell::Cell;

use instruction::Instruction;
use machine::{Entry, Machine, Slot, UNTRACED, WINDOW, window};

use super::code::{Exit, FRAME, NEXT, OBJECT, TOP, Trace};
use crate::normalize::heap::{Heap, Registers};
use crate::normalize::object::{Header, NULL};

pub(super) struct Interpreter {
    code: Vec<Instruction>,
    /// By header.
    table: Vec<Entry>,
    cells: Box<[i64; 256]>,
}

impl Default for Interpreter {
    fn default() -> Interpreter {
        Interpreter { code: Vec::new(), table: Vec::new(), cells: Box::new([0; 256]) }
    }
}

impl Interpreter {
    /// Returns the bytes that the trace takes.
    pub(super) fn install(&mut self, trace: &Trace) -> usize {
        let (start, root) = (self.code.len(), trace.root as usize);
        translate::translate(trace, &mut self.code);
        self.table.resize(self.table.len().max(root + 1), UNTRACED);
        self.table[root] = Entry { place: start as u32, room: trace.room, fuel: trace.fuel.into() };
        size_of_val(&self.code[start..])
    }

    pub(super) fn remove(&mut self, root: Header) {
        self.table.get_mut(root as usize).into_iter().for_each(|entry| *entry = UNTRACED);
    }

    /// Runs the trace of `header`, which the entered object has, and those that it leads to.
    pub(super) fn run(&mut self, header: Header, heap: &mut Heap) -> Exit {
        let Registers { fuel, object, next, top, frame, old } = heap.registers;
        if heap.words.len() < old as usize + WINDOW {
            heap.words.resize(old as usize + WINDOW, NULL);
        }
        let words = Cell::from_mut(&mut heap.words[..]).as_slice_of_cells();
        let mut machine = Machine {
            code: &self.code,
            rest: [].iter(),
            exit: Exit::Untraced,
            table: &self.table,
            fuel,
            cells: &mut self.cells,
            words,
            young: window(words, 0),
            stack: window(words, 0),
            old,
            remembered: &mut heap.remembered,
        };
        for (cell, word) in [(NEXT, next), (TOP, top), (FRAME, frame)] {
            machine.set(cell as Slot, word);
        }
        machine.enter((object, header), None);
        while let Some(instruction) = machine.rest.next() {
            instruction.take(&mut machine);
        }
        let [next, top, frame, object] =
            [NEXT, TOP, FRAME, OBJECT].map(|cell| machine.word(cell as Slot));
        heap.registers = Registers { fuel: machine.fuel, object, next, top, frame, old };
        machine.exit
    }
}
