//! The ways to name a word. Each is a type, so an instruction is compiled for the shape of its
//! operands.

use std::cell::Cell;
use std::hint::cold_path;

use super::machine::{Machine, Slot};
use crate::normalize::object::{Address, Word};

/// A cell plus a constant.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(super) struct Sum(pub(super) Slot, pub(super) i32);

/// The word at a cell plus a constant.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(super) struct At(pub(super) Slot, pub(super) i16);

/// A word in the window on the free words.
#[derive(Clone, Copy)]
pub(super) struct Young(pub(super) u8);

/// A word in the window on the stack.
#[derive(Clone, Copy)]
pub(super) struct Stack(pub(super) u8);

pub(super) trait Source {
    fn read(&self, machine: &Machine<'_>) -> Word;
}

pub(super) trait Target {
    fn write<const N: usize>(&self, machine: &Machine<'_>, words: [Word; N]);

    /// Notes that the object here may point at young ones.
    #[inline(always)]
    fn remember(&self, _: &mut Machine<'_>) {}
}

impl At {
    #[inline(always)]
    pub(super) fn address(&self, machine: &Machine<'_>) -> Address {
        machine.word(self.0).wrapping_add(self.1 as Word)
    }
}

impl Source for Sum {
    #[inline(always)]
    fn read(&self, machine: &Machine<'_>) -> Word {
        machine.word(self.0).wrapping_add(self.1 as Word)
    }
}

impl Source for At {
    #[inline(always)]
    fn read(&self, machine: &Machine<'_>) -> Word {
        machine.words[self.address(machine) as usize].get()
    }
}

impl Source for Stack {
    #[inline(always)]
    fn read(&self, machine: &Machine<'_>) -> Word {
        machine.stack[usize::from(self.0)].get()
    }
}

#[inline(always)]
fn fill<const N: usize>(memory: &[Cell<Word>], start: usize, words: [Word; N]) {
    let places = &memory[start..start + N];
    for index in 0..N {
        places[index].set(words[index]);
    }
}

impl Target for At {
    #[inline(always)]
    fn write<const N: usize>(&self, machine: &Machine<'_>, words: [Word; N]) {
        fill(machine.words, self.address(machine) as usize, words);
    }

    #[inline(always)]
    fn remember(&self, machine: &mut Machine<'_>) {
        let address = self.address(machine);
        if address >= machine.old {
            cold_path();
            machine.remembered.push(address);
        }
    }
}

impl Target for Young {
    #[inline(always)]
    fn write<const N: usize>(&self, machine: &Machine<'_>, words: [Word; N]) {
        fill(machine.young, self.0.into(), words);
    }
}

impl Target for Stack {
    #[inline(always)]
    fn write<const N: usize>(&self, machine: &Machine<'_>, words: [Word; N]) {
        fill(machine.stack, self.0.into(), words);
    }
}
