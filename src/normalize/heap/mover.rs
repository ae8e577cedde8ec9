//! Copies the live objects breadth first, by Cheney's algorithm.

use super::space::{Registers, put};
use crate::normalize::object::{Address, BLACK_HOLE, FOREIGN, Header, INDIRECTION, Word, index_of};
use crate::normalize::tuning::COPIED_WORDS;

/// The header of an object that has moved. Its first field is the new address.
const MOVED: Header = 0;

/// A collection under way.
pub(crate) struct Mover<'h> {
    pub(super) spaces: Spaces<'h>,
    /// Collects the static objects that roots point at, when dead code is to be dropped.
    pub(super) statics: Option<&'h mut Vec<Address>>,
    pub(super) is_major: bool,
    /// The old objects that point at the frontier.
    pub(super) remembered: &'h mut Vec<Address>,
    /// How many of the words that have moved are done with.
    pub(super) scanned: usize,
}

#[derive(Default)]
pub(super) struct Spaces<'h> {
    pub(super) from: &'h mut [Word],
    pub(super) to: &'h mut [Word],
    /// A promoted object at index `i` of `to` will have the address `base + i`.
    pub(super) base: Address,
    /// The address that the frontier will have, and its size. It takes the first words of `to`.
    pub(super) young: Address,
    pub(super) frontier: u32,
    /// The first free word of `to`.
    pub(super) next: usize,
    /// The addresses that this collection moves: `span` of them, from `first`.
    pub(super) first: Address,
    pub(super) span: u32,
    pub(super) sizes: &'h [u32],
}

/// Whether the collector must follow the fields of an object with this header.
#[inline]
pub(super) fn has_words(header: Header) -> bool {
    header > BLACK_HOLE
}

#[cold]
#[inline(never)]
fn remember(remembered: &mut Vec<Address>, object: Address) {
    remembered.push(object);
}

impl Mover<'_> {
    pub(crate) fn is_major(&self) -> bool {
        self.is_major
    }

    /// Whether a word that has been kept points at the frontier.
    pub(crate) fn stays_young(&self, word: Word) -> bool {
        self.spaces.stays_young(word)
    }

    /// Keeps what the remembered objects point at. Any that point at the frontier stay listed.
    pub(super) fn keep_remembered(&mut self) {
        // Scanning an object twice would move its fields into the frontier twice. With no frontier
        // that is harmless, since a promoted object does not move again.
        if self.spaces.frontier > 0 {
            self.remembered.sort_by_key(|&object| object);
            self.remembered.dedup();
        }
        self.remembered.retain(|&object| self.spaces.scan_old(object as usize));
    }

    /// Keeps what is on the stack, which is about to move by `shift`.
    pub(super) fn keep_stack(&mut self, registers: &Registers, shift: u32) {
        let mut frame = registers.frame as usize;
        for slot in registers.top as usize..registers.old as usize {
            let mut word = self.spaces.from[slot];
            if slot == frame + 1 {
                (frame, word) = (word as usize, word.wrapping_add(shift));
            } else {
                self.keep(&mut word);
            }
            self.spaces.from[slot] = word;
        }
    }

    /// Keeps a root, and updates it. What it points at moves in [`Mover::finish`].
    #[inline]
    pub(crate) fn keep(&mut self, root: &mut Word) {
        *root = self.spaces.evacuate(*root);
        self.note_static(*root);
    }

    #[inline]
    fn note_static(&mut self, word: Word) {
        if let Some(statics) = self.statics.as_mut().filter(|_| word < self.spaces.first) {
            statics.push(word);
        }
    }

    /// Moves all that the kept objects reach.
    #[inline(never)]
    pub(crate) fn finish(&mut self) {
        // A local copy can stay in the processor's registers.
        let mut spaces = std::mem::take(&mut self.spaces);
        let mut scan = self.scanned;
        while scan < spaces.next {
            let header = spaces.to[scan];
            let end = scan + spaces.sizes[header as usize] as usize;
            if has_words(header) {
                for field in scan + 1..end {
                    let word = spaces.to[field];
                    if spaces.moves(word) {
                        let word = spaces.evacuate(word);
                        spaces.to[field] = word;
                        if spaces.stays_young(word) && scan >= spaces.frontier as usize {
                            remember(self.remembered, spaces.base + scan as Address);
                        }
                    }
                }
            }
            scan = end;
        }
        (self.spaces, self.scanned) = (spaces, scan);
    }

    /// As [`Mover::finish`], and says which foreign values that reached.
    pub(super) fn finish_listing(&mut self, foreign: &mut Vec<u32>) {
        let mut scan = self.scanned;
        self.finish();
        while let [header, first, ..] = self.spaces.to[scan..self.scanned] {
            foreign.extend((header == FOREIGN).then(|| index_of(first)));
            scan += self.spaces.sizes[header as usize] as usize;
        }
    }

    /// After [`Mover::finish`], whether anything still reaches `value`, which is then updated.
    pub(crate) fn survives(&mut self, value: &mut Word) -> bool {
        if !self.spaces.moves(*value) {
            self.note_static(*value);
            return true;
        }
        let is_moved = self.spaces.from[*value as usize] == MOVED;
        if is_moved {
            *value = self.spaces.from[*value as usize + 1];
        }
        is_moved
    }
}

impl Spaces<'_> {
    #[inline]
    fn moves(&self, word: Word) -> bool {
        word.wrapping_sub(self.first) < self.span
    }

    /// Whether a word that has been updated points at the frontier.
    #[inline]
    fn stays_young(&self, word: Word) -> bool {
        word.wrapping_sub(self.young) < self.frontier
    }

    /// Copies the young objects that are nearest to the stack, up to `most` words, and says how
    /// many. No word that points at one is updated yet.
    pub(super) fn gather_frontier(&mut self, registers: &Registers, most: usize) -> u32 {
        let gather = |this: &mut Self, mut word: Word| {
            while this.moves(word) && this.from[word as usize] == INDIRECTION {
                word = this.from[word as usize + 1];
            }
            if this.moves(word)
                && this.next + this.sizes[this.from[word as usize] as usize] as usize <= most
            {
                this.evacuate(word);
            }
        };
        gather(self, registers.object);
        for slot in (registers.top..registers.old).take(most / 4) {
            gather(self, self.from[slot as usize]);
        }
        let mut scan = 0;
        while scan < self.next {
            let header = self.to[scan];
            let end = scan + self.sizes[header as usize] as usize;
            if has_words(header) {
                (scan + 1..end).for_each(|field| gather(self, self.to[field]));
            }
            scan = end;
        }
        self.frontier = self.next as u32;
        self.frontier
    }

    #[inline(always)]
    fn evacuate(&mut self, mut word: Word) -> Word {
        while self.moves(word) {
            let at = word as usize;
            let start: &mut [Word; COPIED_WORDS] = (&mut self.from[at..at + COPIED_WORDS])
                .try_into()
                .expect("the slice has that length");
            let (header, first) = (start[0], start[1]);
            match header {
                MOVED => return first,
                INDIRECTION => word = first,
                _ => {
                    let (size, new) = (self.sizes[header as usize] as usize, self.next);
                    let address = self.base + new as Address;
                    put(self.to, new, *start);
                    (start[0], start[1]) = (MOVED, address);
                    for field in COPIED_WORDS..size {
                        self.to[new + field] = self.from[at + field];
                    }
                    self.next += size;
                    return address;
                }
            }
        }
        word
    }

    /// Moves what an old object points at, and says whether it then points at the frontier.
    #[inline]
    fn scan_old(&mut self, object: usize) -> bool {
        let (header, mut points_at_frontier) = (self.from[object], false);
        if has_words(header) {
            for field in object + 1..object + self.sizes[header as usize] as usize {
                self.from[field] = self.evacuate(self.from[field]);
                points_at_frontier |= self.stays_young(self.from[field]);
            }
        }
        points_at_frontier
    }
}
