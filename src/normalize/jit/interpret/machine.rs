//! What instructions work on: the vregs, and the heap.

use std::cell::Cell;
use std::hint::cold_path;
use std::sync::Arc;

use super::bytecode::{Argument, Mode, OPERANDS, Slot};
use crate::normalize::heap::LEAST_STATICS;
use crate::normalize::object::{Address, Header, INDIRECTION, SMALL, Word};
use crate::normalize::program::Pure;

const SLOTS: usize = 1 << Slot::BITS;
/// A window is a part of the heap whose bounds are checked once for each trace. It has the words
/// that a slot can index, and two fields after the last.
pub(super) const WINDOW: usize = SLOTS + 2;
/// How many words of the stack's window lie above its top. Any heap has so many.
pub(super) const HEADROOM: Address = LEAST_STATICS;

/// What lasts from one trace to the next.
#[repr(C)]
pub(super) struct State {
    words: [Word; SLOTS],
    pub(super) numbers: [i64; SLOTS],
    /// Where the old objects start.
    pub(super) old: Address,
    pub(super) traces_until_pause: u32,
    pub(super) remembered: Vec<Address>,
    pub(super) functions: Vec<Arc<Pure>>,
}

/// The state and the heap, as one trace sees them.
pub(super) struct Machine<'m> {
    pub(super) state: &'m mut State,
    pub(super) heap: &'m [Cell<Word>],
    /// Also in its vreg, but a load from there stalls just after the last trace has moved it.
    pub(super) top: Address,
    /// The window that starts at the first free word.
    young: &'m [Cell<Word>; WINDOW],
    /// The window around the top of the stack.
    stack: &'m [Cell<Word>; WINDOW],
}

impl Default for State {
    fn default() -> State {
        let (words, numbers, remembered) = ([0; SLOTS], [0; SLOTS], Vec::new());
        State {
            words,
            numbers,
            old: 0,
            traces_until_pause: u32::MAX,
            remembered,
            functions: Vec::new(),
        }
    }
}

impl State {
    #[inline]
    pub(super) fn word(&self, slot: Slot) -> Word {
        self.words[usize::from(slot)]
    }

    #[inline]
    pub(super) fn set(&mut self, slot: Slot, word: Word) {
        self.words[usize::from(slot)] = word;
    }

    /// Calls a host's pure function, and says whether it put a result in `slot`.
    #[cold]
    #[inline(never)]
    pub(super) fn call(&mut self, function: u32, slot: Slot) -> bool {
        let operands = self.numbers[OPERANDS.into()..].first_chunk().expect("there are so many");
        let result = (self.functions[function as usize].code)(operands);
        result.map(|number| self.numbers[usize::from(slot)] = number).is_some()
    }

    #[cold]
    #[inline(never)]
    pub(super) fn remember(&mut self, object: Address) {
        self.remembered.push(object);
    }
}

// A call that is not inlined would force the machine out of the processor's registers.
impl<'m> Machine<'m> {
    #[inline(always)]
    pub(super) fn new(
        state: &'m mut State,
        heap: &'m [Cell<Word>],
        next: Address,
        top: Address,
    ) -> Machine<'m> {
        let (next, lowest) = (next as usize, top.wrapping_sub(HEADROOM) as usize);
        let window = |start: usize| heap[start..start + WINDOW].try_into().expect("it is so long");
        Machine { state, heap, top, young: window(next), stack: window(lowest) }
    }

    #[inline(always)]
    pub(super) fn sum(&self, argument: &Argument) -> Word {
        self.state.word(argument.slot).wrapping_add_signed(argument.constant)
    }

    #[inline(always)]
    pub(super) fn read(&self, mode: Mode, argument: &Argument) -> Word {
        match mode {
            Mode::Sum => self.sum(argument),
            _ => self.words(mode, argument, 1)[0].get(),
        }
    }

    /// So many words of memory, from `at` on.
    #[inline(always)]
    pub(super) fn words(&self, mode: Mode, at: &Argument, count: usize) -> &'m [Cell<Word>] {
        match mode {
            Mode::Young => &self.young[at.slot.into()..],
            Mode::Stack => &self.stack[at.slot.into()..],
            _ if count == 1 => std::slice::from_ref(&self.heap[self.sum(at) as usize]),
            _ => &self.heap[self.sum(at) as usize..self.sum(at) as usize + count],
        }
    }

    /// What `object` is past any indirections, and its header.
    #[inline(always)]
    pub(super) fn resolve(&self, mut object: Word) -> (Word, Header) {
        loop {
            // A small integer lies past the end of any heap.
            match self.heap.get(object as usize).map_or(SMALL, Cell::get) {
                INDIRECTION => cold_path(),
                header => return (object, header),
            }
            object = self.heap[object as usize + 1].get();
        }
    }
}
