//! What waits on the stack for a value.

use super::object::{APPLY, Header, Word};
use crate::term::Operation;

/// The words of a frame: what waits, and the address of the frame before.
pub(super) const FRAME: u32 = 2;

/// A frame starts with the address of a thunk to update, or with a *mark*. Marks lie between the
/// addresses and the small integers, so a trace that finds one on top of the stack knows that it is
/// no argument.
pub(super) const FIRST_MARK: Word = 0x7F00_0000;
/// Marks are numbered in rows of so many, one for each operation. Row 0 is for the caller, rows 1
/// and 2 for the two operands, and each later row for the thunks with that header.
const MARKS: u32 = 16;
/// The last mark of a row is for no operation.
const DEFINING: u32 = MARKS - 1;
/// The headers that a frame can hold.
pub(super) const PACKABLE: std::ops::Range<Header> = APPLY..((1 << 31) - FIRST_MARK) / MARKS;

const _: () = assert!(Operation::ALL.len() <= DEFINING as usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    /// The quoter, the comparer or a host, which started this evaluation.
    Caller,
    /// A thunk, whose address the frame holds.
    Update,
    /// An operation that waits for the operand with this index. The other lies under the frame.
    Operand(Operation, u32),
    /// An operation that waits for its first operand. The second is a thunk with this header that
    /// was never allocated: its fields lie under the frame.
    Packed(Operation, Header),
    /// A thunk with this header, which is a recursive value or a part of one. The frame only keeps
    /// the name, for the error if the value needs itself. Under a primitive, it may instead hold the
    /// block that called that, for the error at a clash.
    Defining(Header),
}

impl Frame {
    /// A strict function that waits for an argument, with its next stage under the frame. It goes
    /// on as `seq` does, which never waits for its own second operand.
    pub(super) const STRICT: Frame = Frame::Operand(Operation::Seq, 1);

    /// The header that the frame holds, whose code must be kept.
    pub(super) fn header(self) -> Option<Header> {
        match self {
            Frame::Packed(_, header) | Frame::Defining(header) => Some(header),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn of(word: Word) -> Frame {
        let Some(mark) = word.checked_sub(FIRST_MARK) else { return Frame::Update };
        let operation = || Operation::ALL[(mark % MARKS) as usize];
        match mark / MARKS {
            0 => Frame::Caller,
            row @ (1 | 2) => Frame::Operand(operation(), row - 1),
            header if mark % MARKS == DEFINING => Frame::Defining(header),
            header => Frame::Packed(operation(), header),
        }
    }

    /// The first word of the frame. For an update, any address stands in.
    #[inline]
    pub(super) const fn word(self) -> Word {
        match self {
            Frame::Update => 1,
            Frame::Caller => FIRST_MARK,
            Frame::Operand(operation, index) => FIRST_MARK + MARKS * (1 + index) + operation as u32,
            Frame::Packed(operation, header) => FIRST_MARK + MARKS * header + operation as u32,
            Frame::Defining(header) => FIRST_MARK + MARKS * header + DEFINING,
        }
    }
}
