//! One array holds the static objects, the young ones growing up, the stack growing down towards
//! them, and then the old ones. So one comparison checks the room for both heap and stack.

use crate::normalize::frame::{FRAME, Frame};
use crate::normalize::object::{
    Address, BLACK_HOLE, GLUED, Header, INDIRECTION, LONG, NULL, SMALL, Word, is_small, long_of,
    small,
};
use crate::normalize::program::Program;
use crate::normalize::tuning::LEAST_STATICS;

/// The state between two steps. Machine code reads and writes it in place.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Registers {
    /// The β-steps that may still be taken.
    pub(crate) fuel: i64,
    /// The object to enter.
    pub(crate) object: Word,
    /// The first free word.
    pub(crate) next: Address,
    /// The top of the stack.
    pub(crate) top: Address,
    /// The topmost frame.
    pub(crate) frame: Address,
    /// Where the stack ends and the old objects start.
    pub(crate) old: Address,
}

pub(crate) struct Heap {
    pub(crate) words: Vec<Word>,
    pub(crate) registers: Registers,
    /// The old objects that may point at young ones.
    pub(crate) remembered: Vec<Address>,
    /// Where the young objects start.
    pub(super) young: Address,
    /// Where the old objects end.
    pub(super) end: Address,
    /// Where a collection gathers what is live.
    pub(super) spare: Vec<Word>,
    /// The words that collections have put among the old objects.
    #[cfg(test)]
    pub(crate) copied: usize,
}

impl Heap {
    /// A heap with so many free words.
    pub(crate) fn new(free: u32) -> Heap {
        let old = LEAST_STATICS + free + FRAME;
        let mut words = vec![NULL; old as usize];
        words[NULL as usize] = BLACK_HOLE;
        let registers = Registers { old, ..Registers::default() };
        let (remembered, spare) = (Vec::new(), Vec::new());
        let mut heap = Heap {
            words,
            registers,
            remembered,
            young: LEAST_STATICS,
            end: old,
            spare,
            #[cfg(test)]
            copied: 0,
        };
        heap.clear();
        heap
    }

    /// Forgets all but the static objects.
    pub(crate) fn clear(&mut self) {
        let (old, next) = (self.registers.old, self.young);
        let frame = old - FRAME;
        self.registers = Registers { fuel: 0, object: NULL, next, top: frame, frame, old };
        self.set(frame, [Frame::Caller.word(), old]);
        self.remembered.clear();
        self.end = old;
    }

    #[inline]
    pub(crate) fn word(&self, address: Address) -> Word {
        self.words[address as usize]
    }

    #[inline]
    pub(crate) fn fields<const N: usize>(&self, object: Address) -> [Word; N] {
        let first = object as usize + 1;
        *self.words[first..first + N].as_array().expect("the slice has N words")
    }

    #[inline]
    pub(crate) fn set<const N: usize>(&mut self, address: Address, words: [Word; N]) {
        put(&mut self.words, address as usize, words);
    }

    /// What `word` is past any indirections, and its header.
    #[inline]
    pub(crate) fn resolve(&self, word: Word) -> (Word, Header) {
        resolve(&self.words, word)
    }

    /// The same, but an integer is small if it can be. A trace may have stored it as long.
    #[inline]
    pub(crate) fn canonical(&self, word: Word) -> (Word, Header) {
        match self.resolve(word) {
            (long, LONG) if let Some(word) = small(long_of(self.fields(long))) => (word, SMALL),
            other => other,
        }
    }

    /// What `word` is past any indirections and glued names, and its header. No update may
    /// close such a chain to a circle, since following it takes no fuel.
    #[inline]
    pub(crate) fn unfolded(&self, mut word: Word) -> (Word, Header) {
        loop {
            match self.resolve(word) {
                (glued, GLUED) => word = self.word(glued + 2),
                other => return other,
            }
        }
    }

    #[inline]
    pub(crate) fn free(&self) -> u32 {
        self.registers.top - self.registers.next
    }

    /// The words that there is room for among the static objects.
    pub(crate) fn static_room(&self) -> usize {
        self.young as usize
    }

    pub(crate) fn young_words(&self) -> usize {
        (self.registers.next - self.young) as usize
    }

    pub(crate) fn stack_words(&self) -> usize {
        (self.registers.old - self.registers.top) as usize
    }

    pub(crate) fn old_words(&self) -> usize {
        (self.end - self.registers.old) as usize
    }

    pub(crate) fn used(&self) -> usize {
        self.young_words() + self.stack_words() + self.old_words()
    }

    /// The words of the array that the spaces span. A major collection needs as many again.
    pub(crate) fn extent(&self) -> usize {
        self.end as usize
    }

    /// Allocates without collecting. If the nursery is full, the object starts out old.
    #[inline]
    pub(crate) fn allocate<const N: usize>(&mut self, words: [Word; N]) -> Address {
        let address = self.take(N as u32);
        self.set(address, words);
        address
    }

    /// The same, for an object of any size.
    #[inline]
    pub(crate) fn allocate_slice(&mut self, words: &[Word]) -> Address {
        let address = self.take(words.len() as u32);
        self.words[address as usize..address as usize + words.len()].copy_from_slice(words);
        address
    }

    #[inline]
    fn take(&mut self, size: u32) -> Address {
        if self.free() >= size {
            self.registers.next += size;
            self.registers.next - size
        } else {
            self.extend_old(size)
        }
    }

    #[cold]
    fn extend_old(&mut self, size: u32) -> Address {
        let address = self.end;
        self.end += size;
        self.words.resize(self.words.len().max(self.end as usize), NULL);
        self.remembered.push(address);
        address
    }

    /// Overwrites `object` with an indirection to `value`.
    #[inline]
    pub(crate) fn redirect(&mut self, object: Address, value: Word) {
        self.set(object, [INDIRECTION]);
        self.set_field(object, 1, value);
    }

    /// Changes a field of an object that may be old.
    #[inline]
    pub(crate) fn set_field(&mut self, object: Address, index: u32, value: Word) {
        self.set(object + index, [value]);
        if object >= self.registers.old {
            self.remembered.push(object);
        }
    }

    /// Copies the program's new static objects in, if there is room for them.
    #[inline]
    pub(crate) fn publish(&mut self, program: &mut Program) -> bool {
        if program.statics.len() > self.static_room() {
            return false;
        }
        while let Some(range) = program.unpublished.pop() {
            self.words[range.clone()].copy_from_slice(&program.statics[range]);
        }
        true
    }
}

/// Stores a fixed number of words. `copy_from_slice` may become a call of `memcpy`, however few
/// they are.
#[inline]
pub(crate) fn put<const N: usize>(words: &mut [Word], at: usize, new: [Word; N]) {
    *words[at..at + N].as_mut_array().expect("the slice has N words") = new;
}

#[inline]
pub(crate) fn resolve(words: &[Word], mut word: Word) -> (Word, Header) {
    loop {
        // Read as an address, a small integer is out of bounds, so one check serves for both.
        match words.get(word as usize) {
            Some(&INDIRECTION) => word = words[word as usize + 1],
            Some(&header) => return (word, header),
            None => {
                debug_assert!(is_small(word));
                return (word, SMALL);
            }
        }
    }
}
