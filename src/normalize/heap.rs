//! The evaluator's memory and its copying collector.
//!
//! One array holds the static objects, then the heap growing up, and at its end the stack growing
//! down, so one comparison checks the room for both. The stack holds arguments and update frames.

use super::program::{Address, BLACK_HOLE, FRAME, Header, INDIRECTION, NULL, Program, QUOTED};

/// The state between two blocks. Native code reads and writes it in place.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Registers {
    /// The β-steps that may still be taken.
    pub(super) fuel: i64,
    /// The object to enter.
    pub(super) object: Address,
    /// The first free word of the heap.
    pub(super) next: Address,
    /// The top of the stack.
    pub(super) top: Address,
    /// The topmost update frame. The bottom one updates [`NULL`].
    pub(super) frame: Address,
}

pub(super) struct Heap {
    pub(super) words: Vec<u32>,
    pub(super) registers: Registers,
    statics: Address,
    /// The other half of the collector.
    spare: Vec<u32>,
}

/// A collection under way. It moves the roots that the heap does not know of.
pub(super) struct Mover<'h> {
    from: &'h mut [u32],
    to: &'h mut [u32],
    next: usize,
    statics: Address,
    program: &'h Program,
}

/// The header of an object that has moved. Its first field is the new address.
const MOVED: Header = NULL;

impl Heap {
    pub(super) fn new(program: &Program, free: usize) -> Heap {
        let mut words = program.statics.clone();
        let statics = words.len() as Address;
        words.resize(words.len() + free + FRAME as usize, NULL);
        let frame = words.len() as Address - FRAME;
        let registers = Registers { fuel: 0, object: NULL, next: statics, top: frame, frame };
        Heap { words, registers, statics, spare: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn word(&self, address: Address) -> u32 {
        self.words[address as usize]
    }

    #[inline(always)]
    pub(super) fn set<const N: usize>(&mut self, address: Address, words: [u32; N]) {
        self.words[address as usize..][..N].copy_from_slice(&words);
    }

    /// The two fields of an application.
    #[inline(always)]
    pub(super) fn parts(&self, application: Address) -> (Address, Address) {
        (self.word(application + 1), self.word(application + 2))
    }

    #[inline(always)]
    pub(super) fn past_indirections(&self, mut object: Address) -> Address {
        while self.word(object) == INDIRECTION {
            object = self.word(object + 1);
        }
        object
    }

    #[inline(always)]
    pub(super) fn free(&self) -> u32 {
        self.registers.top - self.registers.next
    }

    pub(super) fn used(&self) -> usize {
        self.words.len() - self.free() as usize
    }

    #[inline(always)]
    pub(super) fn allocate<const N: usize>(&mut self, words: [u32; N]) -> Address {
        let address = self.registers.next;
        self.set(address, words);
        self.registers.next += N as u32;
        address
    }

    #[inline(always)]
    pub(super) fn push(&mut self, word: u32) {
        self.registers.top -= 1;
        self.set(self.registers.top, [word]);
    }

    /// Copies what the stack, the entered object and `roots` reach, and drops the rest.
    pub(super) fn collect(&mut self, program: &Program, roots: impl FnOnce(&mut Mover<'_>)) {
        let Registers { top, mut frame, .. } = self.registers;
        if self.spare.len() != self.words.len() {
            // Freeing first keeps the peak down, and zeroed pages cost nothing until they are used.
            self.spare = Vec::new();
            self.spare = vec![NULL; self.words.len()];
            self.spare[..self.statics as usize].copy_from_slice(&program.statics);
        }
        let (from, to, statics) = (&mut self.words[..], &mut self.spare[..], self.statics);
        let mut mover = Mover { from, to, next: statics as usize, statics, program };
        for slot in top as usize..mover.from.len() {
            let word = mover.from[slot];
            mover.to[slot] = if slot == frame as usize + 1 {
                frame += word;
                word
            } else {
                mover.keep(word)
            };
        }
        self.registers.object = mover.keep(self.registers.object);
        roots(&mut mover);
        self.registers.next = mover.next as Address;
        std::mem::swap(&mut self.words, &mut self.spare);
    }

    /// Makes the whole array `length` words, which must hold what is in use.
    pub(super) fn resize(&mut self, length: usize) {
        self.spare = Vec::new();
        let Registers { next, top, frame, .. } = self.registers;
        let stack = &self.words[top as usize..];
        let new_top = length - stack.len();
        let mut words = vec![NULL; length];
        words[..next as usize].copy_from_slice(&self.words[..next as usize]);
        words[new_top..].copy_from_slice(stack);
        self.words = words;
        self.registers.top = new_top as Address;
        self.registers.frame = new_top as Address + (frame - top);
    }
}

impl Mover<'_> {
    /// The new address of `object`. What it points at moves in [`Mover::finish`].
    #[inline(always)]
    pub(super) fn keep(&mut self, mut object: Address) -> Address {
        loop {
            if object < self.statics {
                return object;
            }
            let at = object as usize;
            let (header, first) = (self.from[at], self.from[at + 1]);
            match header {
                MOVED => return first,
                INDIRECTION => object = first,
                _ => {
                    let (size, new) = (self.program.layout(header).size as usize, self.next);
                    self.to[new..new + 2].copy_from_slice(&[header, first]);
                    for field in 2..size {
                        self.to[new + field] = self.from[at + field];
                    }
                    self.from[at..at + 2].copy_from_slice(&[MOVED, new as Address]);
                    self.next += size;
                    return new as Address;
                }
            }
        }
    }

    /// Moves all that the kept objects reach. Call it once, after the last root.
    pub(super) fn finish(&mut self) {
        let mut scan = self.statics as usize;
        while scan < self.next {
            let header = self.to[scan];
            let end = scan + self.program.layout(header).size as usize;
            if header != QUOTED && header != BLACK_HOLE {
                for field in scan + 1..end {
                    self.to[field] = self.keep(self.to[field]);
                }
            }
            scan = end;
        }
    }

    /// After [`Mover::finish`], the new address of a value, if anything still reaches it.
    pub(super) fn survivor(&self, value: Address) -> Option<Address> {
        if value < self.statics {
            return Some(value);
        }
        (self.from[value as usize] == MOVED).then(|| self.from[value as usize + 1])
    }
}
