//! Copies the live objects. As in Cheney's algorithm, the copies are the queue of objects to scan.
//! But the order is depth first, so that an object's children lie side by side and close to it. A
//! path through a large tree then takes far fewer cache misses.

use std::hint::{cold_path, select_unpredictable};

use prefetch_index::prefetch_index;

use super::space::{Registers, put};
use crate::normalize::object::{Address, BLACK_HOLE, FOREIGN, Header, INDIRECTION, Word, index_of};
use crate::normalize::tuning::{CACHED_WORDS, COPIED_WORDS, MOST_WAITING, PREFETCHED_OBJECTS};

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
    if remembered.last() != Some(&object) {
        remembered.push(object);
    }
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
    #[inline(never)]
    pub(super) fn keep_remembered(&mut self) {
        let mut spaces = std::mem::take(&mut self.spaces);
        // An object may be listed twice, and an address in the new frontier looks like one that is
        // yet to move. So those addresses are stored last.
        let mut waiting = Vec::new();
        for (index, &object) in self.remembered.iter().enumerate() {
            if let Some(&later) = self.remembered.get(index + PREFETCHED_OBJECTS) {
                prefetch_index(&*spaces.from, later as usize);
            }
            for field in spaces.fields(spaces.from[object as usize], object as usize).0 {
                let word = spaces.from[field];
                if spaces.moves(word) {
                    let word = spaces.evacuate(word);
                    if spaces.stays_young(word) {
                        cold_path();
                        waiting.push([object, field as Address, word]);
                    } else {
                        spaces.from[field] = word;
                    }
                }
            }
        }
        self.remembered.clear();
        for [object, field, word] in waiting {
            spaces.from[field as usize] = word;
            remember(self.remembered, object);
        }
        self.spaces = spaces;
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
        // The copies to scan next, and those that wait until all below these has moved.
        let (mut scan, mut end) = (self.scanned, spaces.next);
        let mut waiting: Vec<[u32; 2]> = Vec::new();
        // The first copy that is among neither.
        let mut children = end;
        loop {
            if scan == end {
                let Some(range) = waiting.pop() else { break };
                [scan, end] = range.map(|index| index as usize);
            }
            let (fields, after) = spaces.fields(spaces.to[scan], scan);
            for field in fields {
                let word = spaces.to[field];
                if spaces.moves(word) {
                    let word = spaces.evacuate(word);
                    spaces.to[field] = word;
                    if spaces.stays_young(word) && scan >= spaces.frontier as usize {
                        remember(self.remembered, spaces.base + scan as Address);
                    }
                }
            }
            scan = after;
            if spaces.next > children && (scan == end || waiting.len() < MOST_WAITING) {
                if scan < end {
                    waiting.push([scan as u32, end as u32]);
                }
                (scan, end, children) = (children, spaces.next, spaces.next);
            }
        }
        (self.scanned, self.spaces) = (spaces.next, spaces);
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

    /// For an object with this header at `object`, the fields to follow, and where it ends.
    #[inline(always)]
    fn fields(&self, header: Header, object: usize) -> (std::ops::Range<usize>, usize) {
        let end = object + self.sizes[header as usize] as usize;
        (object + 1..if has_words(header) { end } else { object }, end)
    }

    /// Starts to load the object at `word`, if it moves.
    #[inline(always)]
    fn prefetch(&self, word: Word) {
        prefetch_index(&*self.from, select_unpredictable(self.moves(word), word, 0) as usize);
    }

    /// Copies the young objects that are nearest to the stack, up to `most` words, and says how
    /// many. No word that points at one is updated yet.
    #[inline(never)]
    pub(super) fn gather_frontier(&mut self, registers: &Registers, most: usize) -> u32 {
        self.gather(registers.object, most);
        for slot in (registers.top..registers.old).take(most / 4) {
            self.gather(self.from[slot as usize], most);
        }
        let mut scan = 0;
        while scan < self.next && self.next + COPIED_WORDS <= most {
            let fields;
            (fields, scan) = self.fields(self.to[scan], scan);
            for field in fields {
                self.gather(self.to[field], most);
            }
        }
        self.frontier = self.next as u32;
        self.frontier
    }

    /// Copies the object at `word`, if it is young and fits within `most` words.
    #[inline(always)]
    fn gather(&mut self, mut word: Word, most: usize) {
        while self.moves(word) && self.from[word as usize] == INDIRECTION {
            word = self.from[word as usize + 1];
        }
        if self.moves(word)
            && self.next + self.sizes[self.from[word as usize] as usize] as usize <= most
        {
            self.evacuate(word);
        }
    }

    /// Copies the object at `word` if that is yet to be done, and returns its new address.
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
                    let copy = *start;
                    (start[0], start[1]) = (MOVED, address);
                    put(self.to, new, copy);
                    for field in COPIED_WORDS..size {
                        self.to[new + field] = self.from[at + field];
                    }
                    if self.span > CACHED_WORDS {
                        copy[1..].iter().for_each(|&word| self.prefetch(word));
                        (COPIED_WORDS..size).for_each(|field| self.prefetch(self.from[at + field]));
                    }
                    self.next += size;
                    return address;
                }
            }
        }
        word
    }
}
