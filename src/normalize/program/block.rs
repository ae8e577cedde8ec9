//! The code of one function or thunk.

use crate::normalize::frame::{FRAME, Frame, PACKABLE};
use crate::normalize::object::{Header, NULL, Word};
use crate::normalize::tuning::WINDOW;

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
    /// The first word of a [`Frame::Defining`] that it pushes; else [`NULL`].
    pub(crate) frame: Word,
    pub(crate) far: Option<Box<Far>>,
    pub(crate) whole: Option<Box<Whole>>,
    /// The lengths of the first two lists.
    lengths: [u32; 2],
    lists: Box<[u32]>,
}

/// What a block needs for its captured variables, beyond the entered object's fields. Most need
/// nothing.
pub(crate) struct Far {
    /// The loads from a wide closure's tree: the slot of a record, and the index of a field.
    pub(crate) fetches: Vec<[u32; 2]>,
    /// The slot and the header of each captured variable that is known to be a certain function.
    pub(crate) known: Vec<[Header; 2]>,
}

/// A function of very many parameters is split in parts. A call that has all the arguments skips
/// them, and builds none of their closures.
pub(crate) struct Whole {
    /// The parameters after those of the first part.
    pub(crate) rest: u32,
    /// It is written at the first such call.
    pub(crate) block: Option<Block>,
}

impl Block {
    /// The lists are those of [`Block::lists`].
    pub(super) fn new(
        cost: u32,
        slots: u32,
        target: Slot,
        lists: [&[u32]; 3],
        far: Option<Far>,
    ) -> Block {
        let [constants, objects, pushes] = lists;
        let fetches = far.as_ref().map_or(0, |far| far.fetches.len());
        let room = (2 * fetches + objects.len() + pushes.len()) as u32;
        let lengths = [constants.len() as u32, objects.len() as u32];
        Block {
            cost,
            room,
            slots,
            target,
            frame: NULL,
            far: far.map(Box::new),
            whole: None,
            lengths,
            lists: lists.concat().into(),
        }
    }

    /// Makes it leave `header`, which is its own, on the stack.
    pub(super) fn define(&mut self, header: Header) {
        if PACKABLE.contains(&header) {
            (self.frame, self.room) = (Frame::Defining(header).word(), self.room + FRAME);
        }
    }

    /// The constants; for each object its header and then a slot for each field; and the arguments
    /// for the target, the last one first.
    #[inline]
    pub(crate) fn lists(&self) -> (&[[Word; WINDOW]], &[u32], &[Slot]) {
        let (constants, rest) = self.lists.split_at(self.lengths[0] as usize);
        let (objects, pushes) = rest.split_at(self.lengths[1] as usize);
        (constants.as_chunks().0, objects, pushes)
    }

    /// The last of those lists, if the block has nothing else to do.
    #[inline]
    pub(crate) fn only_pushes(&self) -> Option<&[Slot]> {
        (self.lengths == [0; 2] && self.far.is_none()).then_some(&self.lists)
    }

    pub(super) fn bytes(&self) -> usize {
        let far = self.far.as_ref().map_or(0, |far| 8 * (far.fetches.len() + far.known.len() + 8));
        size_of_val(&*self.lists) + far
    }
}
