//! What instructions work on, and how it gets from one to the next.

use std::cell::Cell;
use std::hint::cold_path;

use super::instruction::Instruction;
use crate::normalize::object::{Address, Header, INDIRECTION, SMALL, Word};
use crate::normalize::trace::code::{Exit, NEXT, OBJECT, TOP};

/// A cell, of which there are so many that no index needs checking.
pub(super) type Slot = u8;
/// The same for words: a byte's worth, and the rest of an object that starts at the last.
pub(super) const WINDOW: usize = 256 + 2;
/// How many words of the stack's window lie above its top.
pub(super) const HEADROOM: Address = 32;

/// Where a trace starts, and what it needs.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) place: u32,
    pub(super) room: u32,
    pub(super) fuel: i64,
}

/// It needs more fuel than there can be, so one comparison tells both.
pub(super) const UNTRACED: Entry = Entry { place: 0, room: 0, fuel: i64::MAX };

pub(super) struct Machine<'m> {
    pub(super) code: &'m [Instruction],
    /// What is left of it. It is empty once there is an exit.
    pub(super) rest: std::slice::Iter<'m, Instruction>,
    pub(super) exit: Exit,
    /// By header.
    pub(super) table: &'m [Entry],
    pub(super) fuel: i64,
    /// A number is in the same cell as a word, and shares its low half.
    pub(super) cells: &'m mut [i64; 256],
    pub(super) words: &'m [Cell<Word>],
    /// From the first free word on.
    pub(super) young: &'m [Cell<Word>; WINDOW],
    pub(super) stack: &'m [Cell<Word>; WINDOW],
    pub(super) old: Address,
    pub(super) remembered: &'m mut Vec<Address>,
}

#[inline(always)]
pub(super) fn window(words: &[Cell<Word>], start: Address) -> &[Cell<Word>; WINDOW] {
    words[start as usize..start as usize + WINDOW].try_into().expect("it is so long")
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn word(&self, slot: Slot) -> Word {
        self.number(slot) as Word
    }

    #[inline(always)]
    pub(super) fn number(&self, slot: Slot) -> i64 {
        self.cells[usize::from(slot)]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: Slot, value: impl Into<i64>) {
        self.cells[usize::from(slot)] = value.into();
    }

    /// A small integer is past the end of any heap.
    #[inline(always)]
    pub(super) fn header(&self, object: Word) -> Header {
        self.words.get(object as usize).map_or(SMALL, Cell::get)
    }

    /// Goes past any indirections from `object`, which has `header`.
    #[inline(always)]
    pub(super) fn resolve(&self, mut object: Word, mut header: Header) -> (Word, Header) {
        while header == INDIRECTION {
            cold_path();
            object = self.words[object as usize + 1].get();
            header = self.header(object);
        }
        (object, header)
    }

    #[inline(always)]
    pub(super) fn jump(&mut self, place: u32) {
        self.rest = self.code[place as usize..].iter();
    }

    /// Starts the trace of `header`, which `object` has, or stops at `exit`.
    #[inline(always)]
    pub(super) fn enter(&mut self, (object, header): (Word, Header), exit: Option<Exit>) {
        let (next, top) = (self.word(NEXT as Slot), self.word(TOP as Slot));
        self.set(OBJECT as Slot, object);
        match (exit, self.table.get(header as usize)) {
            (None, Some(entry))
                if self.fuel >= entry.fuel && next + entry.room <= top && top >= HEADROOM =>
            {
                self.young = window(self.words, next);
                self.stack = window(self.words, top - HEADROOM);
                self.jump(entry.place);
            }
            (exit, entry) => {
                cold_path();
                let is_traced = entry.is_some_and(|entry| entry.fuel != UNTRACED.fuel);
                self.exit = exit.unwrap_or(if is_traced { Exit::Short } else { Exit::Untraced });
                self.rest = self.code[self.code.len()..].iter();
            }
        }
    }
}
