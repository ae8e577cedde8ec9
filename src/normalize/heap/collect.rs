//! A minor collection moves the young objects that are live to the end of the old ones. A major one
//! makes all that is live the only old ones. Both gather them in a spare array first, so that the
//! young objects keep their memory, which is in the cache.

use super::space::{Heap, Registers};
use crate::normalize::object::{Address, BLACK_HOLE, Header, INDIRECTION, LONG, NULL, Word};
use crate::normalize::program::Program;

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
}

#[derive(Default)]
struct Spaces<'h> {
    from: &'h mut [Word],
    to: &'h mut [Word],
    /// The address of the first word of `to`.
    base: Address,
    /// The first free word of `to`.
    next: usize,
    /// The first address that moves, and how many do.
    first: Address,
    span: u32,
    sizes: &'h [u32],
}

impl Heap {
    /// Moves what the stack, the entered object and `roots` reach, and drops the rest. `roots` must
    /// call [`Mover::finish`].
    pub(crate) fn collect(
        &mut self,
        collection: Collection,
        program: &Program,
        statics: Option<&mut Vec<Address>>,
        roots: impl FnOnce(&mut Mover<'_>),
    ) {
        let (mut registers, first, sizes) = (self.registers, self.young, &program.sizes[..]);
        let (young, old, base, span) = match collection {
            Collection::Minor => (first, registers.old, self.end, registers.next - first),
            Collection::Major { statics, free } => {
                let old = (statics + free + self.stack_words()) as Address;
                (statics as Address, old, old, self.end - first)
            }
        };
        let is_major = matches!(collection, Collection::Major { .. });
        let most_moved = self.young_words() + if is_major { self.old_words() } else { 0 };
        if self.spare.len() < most_moved + COPIED {
            // Freeing first keeps the peak down.
            self.spare = Vec::new();
            self.spare = vec![NULL; most_moved + most_moved / 4 + COPIED];
        }
        self.words.resize(self.words.len().max(self.end as usize + COPIED), NULL);
        let (from, to) = (&mut self.words[..], &mut self.spare[..]);
        let mut spaces = Spaces { from, to, base, next: 0, first, span, sizes };
        if !is_major {
            // One that is listed twice is harmless: what has moved no longer counts as young.
            self.remembered.iter().for_each(|&object| spaces.scan_old(object as usize));
        }
        self.remembered.clear();
        let mut mover = Mover { spaces, statics, is_major };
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
        self.lay_out(young, old, base + moved as Address);
        self.words[base as usize..][..moved].copy_from_slice(&self.spare[..moved]);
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

    /// After a major collection, tells `visit` the header of each object, packed ones too, and of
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

impl Mover<'_> {
    pub(crate) fn is_major(&self) -> bool {
        self.is_major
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
                        spaces.to[field] = spaces.evacuate(word);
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

    #[inline(always)]
    fn scan_old(&mut self, object: usize) {
        let header = self.from[object];
        if has_words(header) {
            for field in object + 1..object + self.sizes[header as usize] as usize {
                self.from[field] = self.evacuate(self.from[field]);
            }
        }
    }
}
