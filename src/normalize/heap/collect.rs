//! A minor collection moves the young objects that are live to the end of the old ones. A major one
//! makes all that is live the only old ones. Both gather them in a spare array first, so that the
//! young objects keep their memory, which is in the cache.
//!
//! The *frontier*, a few young objects that are nearest to the stack, stays young. It holds the
//! thunks that streams go on from. If one of those were old, it would keep all the rest of its
//! stream until the next major collection, though nothing reached it any more.

use super::space::{Heap, Registers};
use crate::normalize::object::{Address, BLACK_HOLE, Header, INDIRECTION, LONG, NULL, Word};
use crate::normalize::program::Program;
use crate::sort::Arrange;

/// The header of an object that has moved. Its first field is the new address.
const MOVED: Header = 0;
/// Most objects are small, and a copy of a fixed size has no branch to miss. So this many words are
/// copied whatever the size, and each space has that many to spare.
const COPIED: usize = 4;
/// A longer heap gives back what it does not need after a major collection.
const LARGE_HEAP: usize = 1 << 22;

#[derive(Clone, Copy)]
pub(crate) enum Collection {
    Minor,
    /// Afterwards there is so much room for static objects, and so many free words.
    Major {
        statics: usize,
        free: usize,
    },
}

/// A collection under way.
pub(crate) struct Mover<'h> {
    spaces: Spaces<'h>,
    /// The static objects that roots point at, if anyone wants to know.
    statics: Option<&'h mut Vec<Address>>,
    is_major: bool,
    /// The old objects that point at the frontier.
    remembered: &'h mut Vec<Address>,
}

#[derive(Default)]
struct Spaces<'h> {
    from: &'h mut [Word],
    to: &'h mut [Word],
    /// The address that the first word of `to` would have, if it went with the next ones.
    base: Address,
    /// Where the frontier goes, and its words, which are the first of `to`.
    young: Address,
    frontier: u32,
    /// The first free word of `to`.
    next: usize,
    /// The first address that moves, and how many do.
    first: Address,
    span: u32,
    sizes: &'h [u32],
}

impl Heap {
    /// Moves what the stack, the entered object and `roots` reach, and drops the rest. `roots` must
    /// call [`Mover::finish`]. At most `frontier` words stay young.
    pub(crate) fn collect(
        &mut self,
        (collection, frontier): (Collection, usize),
        program: &Program,
        statics: Option<&mut Vec<Address>>,
        roots: impl FnOnce(&mut Mover<'_>),
    ) {
        let (mut registers, first, sizes) = (self.registers, self.young, &program.sizes[..]);
        let is_major = matches!(collection, Collection::Major { .. });
        let most_moved = self.young_words() + if is_major { self.old_words() } else { 0 };
        if self.spare.len() < most_moved + COPIED {
            // Freeing first keeps the peak down.
            self.spare = Vec::new();
            self.spare = vec![NULL; most_moved + most_moved / 4 + COPIED];
        }
        self.words.resize(self.words.len().max(self.end as usize + COPIED), NULL);
        let (from, to) = (&mut self.words[..], &mut self.spare[..]);
        let young = if let Collection::Major { statics, .. } = collection {
            statics as Address
        } else {
            first
        };
        let span = registers.next - first;
        let mut spaces =
            Spaces { from, to, base: young, young, frontier: 0, next: 0, first, span, sizes };
        spaces.gather_frontier(&registers, frontier);
        let frontier = spaces.frontier;
        let (old, start) = match collection {
            Collection::Minor => (registers.old, self.end),
            Collection::Major { free, .. } => {
                spaces.span = self.end - first;
                self.remembered.clear();
                let old = young + frontier + free as Address + (registers.old - registers.top);
                (old, old)
            }
        };
        spaces.base = start - frontier;
        if frontier > 0 {
            // Otherwise one that is listed twice is harmless: what has moved is no longer young.
            self.remembered.arrange_by_key(|&object| object as usize);
            self.remembered.dedup();
        }
        self.remembered.retain(|&object| spaces.scan_old(object as usize));
        let mut mover = Mover { spaces, statics, is_major, remembered: &mut self.remembered };
        let shift = old.wrapping_sub(registers.old);
        let (mut slot, mut frame) = (registers.top as usize, registers.frame as usize);
        while slot < registers.old as usize {
            let mut word = mover.spaces.from[slot];
            if slot == frame + 1 {
                (frame, word) = (word as usize, word.wrapping_add(shift));
            } else {
                mover.keep(&mut word);
            }
            mover.spaces.from[slot] = word;
            slot += 1;
        }
        mover.keep(&mut registers.object);
        roots(&mut mover);
        let moved = mover.spaces.next;
        self.registers.object = registers.object;
        self.lay_out(young, old, start + moved as Address - frontier);
        self.registers.next += frontier;
        let (frontier, promoted) = self.spare[..moved].split_at(frontier as usize);
        self.words[young as usize..][..frontier.len()].copy_from_slice(frontier);
        self.words[start as usize..][..promoted.len()].copy_from_slice(promoted);
        if is_major && self.words.len() > LARGE_HEAP {
            self.spare = Vec::new();
            self.trim(2 * self.extent());
        }
    }

    /// Moves the bounds of the spaces, and the stack with them. No young object is kept.
    fn lay_out(&mut self, young: Address, old: Address, end: Address) {
        let before = self.registers;
        let (statics, stack) = (..self.young as usize, before.top as usize..before.old as usize);
        let (top, frame) = (old - (before.old - before.top), old - (before.old - before.frame));
        self.registers = Registers { next: young, top, frame, old, ..before };
        (self.young, self.end) = (young, end);
        let length = end as usize + COPIED;
        if old != before.old && self.words.len() < length / 2 {
            // Zeroed pages cost nothing until they are used.
            let words = std::mem::replace(&mut self.words, vec![NULL; length]);
            self.words[statics].copy_from_slice(&words[statics]);
            self.words[top as usize..old as usize].copy_from_slice(&words[stack]);
        } else {
            self.words.resize(self.words.len().max(length), NULL);
            if old != before.old {
                self.words.copy_within(stack, top as usize);
            }
        }
    }

    /// Gives back what either array has beyond `length` words and is not in use.
    pub(crate) fn trim(&mut self, length: usize) {
        for (array, length) in
            [(&mut self.words, length.max(self.end as usize)), (&mut self.spare, length)]
        {
            if array.len() > length {
                array.truncate(length);
                array.shrink_to_fit();
            }
        }
    }

    /// After a major collection with no frontier, tells `visit` the header of each object, packed ones too, and of
    /// each static object that a field points at.
    pub(crate) fn survey(&self, program: &Program, mut visit: impl FnMut(Header)) {
        self.packed_headers().for_each(&mut visit);
        let mut objects = &self.words[self.registers.old as usize..self.end as usize];
        while let Some(&header) = objects.first() {
            let object;
            (object, objects) = objects.split_at(program.size(header) as usize);
            visit(header);
            if has_words(header) {
                let statics = object[1..].iter().filter(|&&field| field < self.young);
                statics.for_each(|&field| visit(self.word(field)));
            }
        }
    }
}

#[inline(always)]
fn has_words(header: Header) -> bool {
    header != LONG && header != BLACK_HOLE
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

    /// Whether all that survives will be old.
    pub(crate) fn promotes_all(&self) -> bool {
        self.spaces.frontier == 0
    }

    /// Keeps a root, and updates it. What it points at moves in [`Mover::finish`].
    #[inline(always)]
    pub(crate) fn keep(&mut self, root: &mut Word) {
        *root = self.spaces.evacuate(*root);
        self.note_static(*root);
    }

    #[inline(always)]
    fn note_static(&mut self, word: Word) {
        if let Some(statics) = self.statics.as_mut().filter(|_| word < self.spaces.first) {
            statics.push(word);
        }
    }

    /// Moves all that the kept objects reach. Call it once, after the last root.
    #[inline(never)]
    pub(crate) fn finish(&mut self) {
        // As a local, it stays in registers.
        let mut spaces = std::mem::take(&mut self.spaces);
        let mut scan = 0;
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
        self.spaces = spaces;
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
    #[inline(always)]
    fn moves(&self, word: Word) -> bool {
        word.wrapping_sub(self.first) < self.span
    }

    /// Whether a word that has been updated points at the frontier.
    #[inline(always)]
    fn stays_young(&self, word: Word) -> bool {
        word.wrapping_sub(self.young) < self.frontier
    }

    /// Copies the young objects that are nearest to the stack, up to `most` words. No word that
    /// points at one is updated yet.
    fn gather_frontier(&mut self, registers: &Registers, most: usize) {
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
    }

    #[inline(always)]
    fn evacuate(&mut self, mut word: Word) -> Word {
        while self.moves(word) {
            let at = word as usize;
            let start: &mut [Word; COPIED] =
                (&mut self.from[at..at + COPIED]).try_into().expect("it is so long");
            let (header, first) = (start[0], start[1]);
            match header {
                MOVED => return first,
                INDIRECTION => word = first,
                _ => {
                    let (size, new) = (self.sizes[header as usize] as usize, self.next);
                    let address = self.base + new as Address;
                    self.to[new..new + COPIED].copy_from_slice(start);
                    (start[0], start[1]) = (MOVED, address);
                    for field in COPIED..size {
                        self.to[new + field] = self.from[at + field];
                    }
                    self.next += size;
                    return address;
                }
            }
        }
        word
    }

    /// Says whether the object points at the frontier afterwards.
    #[inline(always)]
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
