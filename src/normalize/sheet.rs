//! Static words where the machine writes the applications of a normal form, so that traces need not
//! return to the quoter for each.

use super::object::Address;

/// The words of a node: its argument, and then its function.
pub(super) const NODE: u32 = 2;
/// The words before the nodes: the pen and the margin.
const HEAD: u32 = 3;
/// A trace asks once whether there is room, so that a path's worth of nodes must fit past the end.
pub(super) const SPARE_NODES: u32 = 160;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sheet {
    /// The address of two words: the next node's index in the result, and its address here.
    pub(super) pen: Address,
    /// The nodes start at `start`. There is room for one more if its address is less than `end`.
    pub(super) start: Address,
    pub(super) end: Address,
}

impl Sheet {
    /// The words for so many nodes.
    pub(super) fn words(nodes: u32) -> u32 {
        HEAD + NODE * (nodes + SPARE_NODES)
    }

    pub(super) fn new(pen: Address, nodes: u32) -> Sheet {
        Sheet { pen, start: pen + HEAD, end: pen + HEAD + NODE * nodes }
    }

    /// A place for the first node's index, which the quoter knows already.
    pub(super) fn margin(self) -> Address {
        self.start - 1
    }
}
