//! The code of one function or thunk.

use crate::normalize::object::{Header, Word};

/// One of a block's words. In order they are the entered object, its fields, the arguments, the
/// constants, what the fetches read, and the objects that the block builds.
pub(crate) type Slot = u32;

/// Code with no branches: take arguments, build objects, push arguments, enter an object.
pub(crate) struct Block {
    /// The β-steps that one run stands for.
    pub(crate) cost: u32,
    /// A bound on its length, and so on the words of heap and stack that it needs.
    pub(crate) room: u32,
    /// How many slots it has.
    pub(crate) slots: u32,
    pub(crate) target: Slot,
    /// Where each of the first four lists ends.
    ends: [u32; 4],
    lists: Box<[u32]>,
}

impl Block {
    /// The lists are in the order of the methods below.
    pub(super) fn new(cost: u32, slots: u32, target: Slot, lists: [&[u32]; 5]) -> Block {
        let mut all: Vec<u32> = Vec::with_capacity(lists.iter().map(|list| list.len()).sum());
        let mut ends = [0; 5];
        for (list, end) in lists.iter().zip(&mut ends) {
            if !list.is_empty() {
                all.extend_from_slice(list);
            }
            *end = all.len() as u32;
        }
        let [ends @ .., _] = ends;
        let room = (lists[1].len() + lists[2].len() + lists[3].len()) as u32;
        Block { cost, room, slots, target, ends, lists: all.into() }
    }

    #[inline(always)]
    pub(crate) fn constants(&self) -> &[Word] {
        &self.lists[..self.ends[0] as usize]
    }

    /// Each is a record, and the field to read.
    #[inline(always)]
    pub(crate) fn fetches(&self) -> &[[u32; 2]] {
        self.lists[self.ends[0] as usize..self.ends[1] as usize].as_chunks().0
    }

    /// For each object its header, and then a slot for each field.
    #[inline(always)]
    pub(crate) fn objects(&self) -> &[u32] {
        &self.lists[self.ends[1] as usize..self.ends[2] as usize]
    }

    /// The arguments for the target, the last one first.
    #[inline(always)]
    pub(crate) fn pushes(&self) -> &[Slot] {
        &self.lists[self.ends[2] as usize..self.ends[3] as usize]
    }

    /// The captured functions whose headers are known, each after its slot.
    #[inline(always)]
    pub(crate) fn known(&self) -> &[[Header; 2]] {
        self.lists[self.ends[3] as usize..].as_chunks().0
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.lists)
    }
}
