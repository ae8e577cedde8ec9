//! The end of a path, which takes the fields of two instructions.

use super::machine::Slot;
use super::operands::{Argument, Fields};
use crate::normalize::trace::code::{Destination, Exit};

/// These stand beside the numbers of the exits.
const UNKNOWN: Slot = Slot::MAX;
const KNOWN: Slot = Slot::MAX - 1;

pub(super) struct End {
    /// Two sums, which are read before any register changes.
    pub(super) object: Argument,
    pub(super) frame: Argument,
    /// How far those registers move.
    pub(super) top: i32,
    pub(super) next: i32,
    pub(super) cost: u32,
    pub(super) to: Destination,
}

impl End {
    pub(super) fn pack(self) -> [Fields; 2] {
        let End { object, frame, top, next, cost, to } = self;
        let (cell, word) = match to {
            Destination::Unknown => (UNKNOWN, 0),
            Destination::Known(header) => (KNOWN, header),
            Destination::Exit(exit) => (exit as Slot, 0),
        };
        let (x, y) = (Argument(0, top), Argument(0, next));
        [Fields { cell, word, x: object, y: frame }, Fields { cell: 0, word: cost, x, y }]
    }

    #[inline(always)]
    pub(super) fn unpack([first, second]: [&Fields; 2]) -> End {
        let to = match first.cell {
            UNKNOWN => Destination::Unknown,
            KNOWN => Destination::Known(first.word),
            exit => {
                std::hint::cold_path();
                Destination::Exit(Exit::ALL[usize::from(exit)])
            }
        };
        let (top, next) = (second.x.1, second.y.1);
        End { object: first.x, frame: first.y, top, next, cost: second.word, to }
    }
}
