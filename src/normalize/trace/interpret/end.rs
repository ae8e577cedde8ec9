//! The end of a path, which takes the fields of two instructions.

use super::operands::{Argument, Fields};

pub(super) struct End<A = Argument> {
    /// Two sums, which are read before any register changes.
    pub(super) object: A,
    pub(super) frame: A,
    /// How far those registers move.
    pub(super) top: i32,
    pub(super) next: i32,
    pub(super) cost: u32,
    /// The number of an exit, or [`End::GOES_ON`].
    pub(super) exit: u8,
}

impl End {
    pub(super) const GOES_ON: u8 = u8::MAX;

    pub(super) fn pack(self) -> [Fields; 2] {
        let End { object, frame, top, next, cost, exit } = self;
        let (x, y) = (Argument(0, top), Argument(0, next));
        [
            Fields { cell: exit, word: cost, x: object, y: frame },
            Fields { x, y, ..Fields::default() },
        ]
    }

    #[inline(always)]
    pub(super) fn unpack<'f>(first: &'f Fields, second: &Fields) -> End<&'f Argument> {
        let (top, next) = (second.x.1, second.y.1);
        End { object: &first.x, frame: &first.y, top, next, cost: first.word, exit: first.cell }
    }
}
