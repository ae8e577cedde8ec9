//! A minor collection moves the live young objects to the end of the old ones. A major one compacts
//! all live objects into a new old space. Both copy to a spare array first, so that the nursery
//! keeps its addresses and stays in the cache.
//!
//! The *frontier*, the young objects that are nearest to the stack, stays young. It holds the
//! thunks at which streams continue. If such a thunk were promoted, its update would keep the whole
//! rest of its stream alive until the next major collection.

use std::fmt;

use super::mover::{Mover, Spaces, has_words};
use super::space::{Heap, Registers};
use crate::normalize::frame::Frame;
use crate::normalize::object::{Address, Header, NULL, Word};
use crate::normalize::program::Program;
use crate::normalize::tuning::{COPIED_WORDS, LARGE_HEAP, OLD_GROWTH};

#[derive(Clone, Copy)]
pub(crate) enum Collection {
    Minor,
    /// It leaves room for so many words of static objects, and so many free words.
    Major {
        statics: usize,
        free: usize,
    },
}

impl fmt::Display for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if matches!(self, Collection::Minor) { "minor" } else { "major" })
    }
}

impl Heap {
    /// Moves what the stack, the entered object and `roots` reach, and drops the rest. `roots` must
    /// call [`Mover::finish`]. At most `frontier` words stay young.
    pub(crate) fn collect(
        &mut self,
        collection: Collection,
        frontier: usize,
        program: &Program,
        statics: Option<&mut Vec<Address>>,
        roots: impl FnOnce(&mut Mover<'_>),
    ) {
        let (mut registers, first, sizes) = (self.registers, self.young, &program.sizes[..]);
        let (young, free) = match collection {
            Collection::Minor => (first, None),
            Collection::Major { statics, free } => (statics as Address, Some(free as u32)),
        };
        let is_major = free.is_some();
        self.reserve_spare(self.young_words() + if is_major { self.old_words() } else { 0 });
        let (from, to, span) = (&mut self.words[..], &mut self.spare[..], registers.next - first);
        let mut spaces =
            Spaces { from, to, base: young, young, frontier: 0, next: 0, first, span, sizes };
        let frontier = spaces.gather_frontier(&registers, frontier);
        let stack = registers.old - registers.top;
        let old = free.map_or(registers.old, |free| young + frontier + free + stack);
        let start = if is_major { old } else { self.end };
        spaces.base = start - frontier;
        if is_major {
            spaces.span = self.end - first;
            self.remembered.clear();
        }
        let mut mover =
            Mover { spaces, statics, is_major, remembered: &mut self.remembered, scanned: 0 };
        mover.keep_remembered();
        mover.keep_stack(&registers, old.wrapping_sub(registers.old));
        mover.keep(&mut registers.object);
        roots(&mut mover);
        let moved = mover.spaces.next;
        self.registers.object = registers.object;
        self.lay_out(young, old, start + moved as Address - frontier);
        self.registers.next += frontier;
        let (frontier, promoted) = self.spare[..moved].split_at(frontier as usize);
        self.words[young as usize..][..frontier.len()].copy_from_slice(frontier);
        self.words[start as usize..][..promoted.len()].copy_from_slice(promoted);
        #[cfg(test)]
        {
            self.copied += promoted.len();
        }
        if is_major && self.words.len() > LARGE_HEAP {
            // The spare array keeps its pages only if it is long enough for the next major one.
            if self.spare.len() < OLD_GROWTH * self.extent() {
                self.spare = Vec::new();
            }
            self.trim((OLD_GROWTH + 1) * self.extent());
        }
    }

    /// Makes room to move so many words.
    fn reserve_spare(&mut self, words: usize) {
        if self.spare.len() < words + COPIED_WORDS {
            // Freeing first keeps the peak down. Each new array has to be paged in again, so it
            // grows in long strides. The pages that are never written cost nothing.
            self.spare = Vec::new();
            self.spare = vec![NULL; 2 * words + COPIED_WORDS];
        }
        self.words.resize(self.words.len().max(self.end as usize + COPIED_WORDS), NULL);
    }

    /// Moves the bounds of the spaces, and the stack with them. No young object is kept.
    fn lay_out(&mut self, young: Address, old: Address, end: Address) {
        let before = self.registers;
        let (statics, stack) = (..self.young as usize, before.top as usize..before.old as usize);
        let (top, frame) = (old - (before.old - before.top), old - (before.old - before.frame));
        self.registers = Registers { next: young, top, frame, old, ..before };
        (self.young, self.end) = (young, end);
        let length = end as usize + COPIED_WORDS;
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
    #[inline]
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

    /// After a major collection with no frontier, the header and the words of each object.
    pub(super) fn objects<'h>(
        &'h self,
        program: &'h Program,
    ) -> impl Iterator<Item = (Header, &'h [Word])> {
        let mut next = self.registers.old;
        std::iter::from_fn(move || {
            let (object, header) = (next < self.end).then(|| (next, self.word(next)))?;
            next += program.size(header);
            Some((header, self.words_of(object, program)))
        })
    }

    /// The fields of `object` that the collector follows.
    pub(super) fn words_of(&self, object: Address, program: &Program) -> &[Word] {
        let header = self.word(object);
        let size = if has_words(header) { program.size(header) } else { 1 };
        &self.words[object as usize + 1..(object + size) as usize]
    }

    /// After such a collection, tells `visit` the header of each object, packed ones too. Sets
    /// `is_held` at the address of each static object that a field points at.
    pub(crate) fn survey(
        &self,
        program: &Program,
        is_held: &mut [bool],
        mut visit: impl FnMut(Header),
    ) {
        self.frames().filter_map(|word| Frame::of(word).header()).for_each(&mut visit);
        for (header, words) in self.objects(program) {
            visit(header);
            for &word in words.iter().filter(|&&word| word < self.young) {
                is_held[word as usize] = true;
            }
        }
    }
}
