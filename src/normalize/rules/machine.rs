//! What the rules run on.

use crate::normalize::frame::Frame;
use crate::normalize::object::{Header, MOST_OPERANDS, Word};
use crate::normalize::program::{Pure, Sort};
use crate::term::Operation;

/// Why there is no next transition. Nothing has changed, so the same step can be tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::normalize) enum Stop {
    /// The object is a value, and nothing waits for it but the caller.
    Value,
    OutOfFuel,
    OutOfRoom(u32),
    /// The object's block is yet to be written.
    NoBlock(Header),
    /// The header for this function with one more argument is yet to be made.
    NoPartial(Header),
    /// The host's function with this index has its arguments.
    Host(u32),
    /// The object is open code that is to run, or was stuck on a metavariable.
    Open,
    /// The operands are values, and the result needs more than 64-bit arithmetic.
    Compute(Operation),
    /// The operand with this index has its value, which is not an integer of at most 64 bits.
    Operand(Operation, u32),
    /// An integer or a host's value has an argument.
    NotFunction,
    /// A thunk needs its own value.
    Circular,
}

/// An entered object, a stack and a heap.
///
/// The methods that return a `Result` may halt a step. A rule calls all of those before it changes
/// the stack, so a halted step can be taken again from its start.
pub(in crate::normalize) trait Machine {
    type Word: Copy;
    /// 64 bits: an integer, or a value of the host's.
    type Number: Copy;
    type Halt: From<Stop>;

    const ZERO: Self::Number;

    /// The entered object, past any indirections, and its header.
    fn entered(&mut self) -> Result<(Self::Word, Header), Self::Halt>;
    /// Whether so many arguments lie above the topmost frame.
    fn has_arguments(&mut self, count: u32) -> Result<bool, Self::Halt>;
    /// The frame on top of the stack, unless an argument is.
    fn frame(&mut self) -> Result<Option<Frame>, Self::Halt>;
    /// The number of this sort that `word` is, without evaluating it.
    fn number(&mut self, word: Self::Word, sort: Sort) -> Result<Option<Self::Number>, Self::Halt>;
    /// The result of arithmetic, if it is defined and has at most 64 bits.
    fn compute(
        &mut self,
        operation: Operation,
        operands: [Self::Number; 2],
    ) -> Result<Option<Self::Word>, Self::Halt>;
    fn compare(&mut self, test: Operation, operands: [Self::Number; 2])
    -> Result<bool, Self::Halt>;
    /// The result of a pure function, if it has one.
    fn call(
        &mut self,
        function: &Pure,
        operands: [Self::Number; MOST_OPERANDS],
    ) -> Result<Option<Self::Number>, Self::Halt>;
    /// Halts unless there are so many free words and β-steps of fuel.
    fn afford(&mut self, room: u32, cost: u32) -> Result<(), Self::Halt>;

    fn constant(word: Word) -> Self::Word;
    fn field(&mut self, object: Self::Word, index: u32) -> Self::Word;
    fn argument(&mut self, index: u32) -> Self::Word;
    /// Puts the first `count` fields at the start of `slots`. It may overwrite `WINDOW` of them.
    fn fields(&mut self, object: Self::Word, count: u32, slots: &mut [Self::Word]) {
        (0..count).for_each(|index| slots[index as usize] = self.field(object, 1 + index));
    }
    /// The same for arguments.
    fn arguments(&mut self, count: u32, slots: &mut [Self::Word]) {
        (0..count).for_each(|index| slots[index as usize] = self.argument(index));
    }
    fn allocate(&mut self, header: Header, fields: impl Iterator<Item = Self::Word>) -> Self::Word;
    /// An object for the bits that a call gave.
    fn bits(&mut self, bits: Self::Number) -> Self::Word;
    /// Notes that `object` is known to have `header`, which saves a trace a guard.
    fn assume(&mut self, object: Self::Word, header: Header);

    fn spend(&mut self, cost: u32);
    fn pop(&mut self, count: u32);
    fn push(&mut self, word: Self::Word);
    fn push_frame(&mut self, word: Self::Word);
    fn pop_frame(&mut self);
    /// Pushes a frame for `thunk`, which becomes a black hole.
    fn begin_update(&mut self, thunk: Self::Word);
    /// Pops such a frame. Its thunk gets the entered value.
    fn finish_update(&mut self);
    fn enter(&mut self, word: Self::Word);
}
