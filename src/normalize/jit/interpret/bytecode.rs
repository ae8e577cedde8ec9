//! The interpreter's instructions and their opcodes.
//!
//! An instruction is a [`Step`] with operands. Each step has an opcode. Dispatching costs about as
//! much as a step, so each pair of the first [`FUSIBLE_STEPS`] steps has an opcode too.

use crate::normalize::jit::ir::{Exit, Test, VREGS};
use crate::normalize::object::Word;
use crate::normalize::tuning::FUSIBLE_STEPS;
use crate::term::Operation;

/// A vreg. There are as many slots as a byte can number, so that indexing needs no check.
pub(super) type Slot = u8;
pub(super) type Opcode = u16;

/// The slot of a call's first operand. The others follow it.
pub(super) const OPERANDS: Slot = VREGS as Slot;

pub(super) struct Bytecode {
    /// The last one never runs. It gives each of the others a successor, so that one bounds check
    /// serves a pair.
    pub(super) instructions: Box<[Instruction]>,
    pub(super) ends: Box<[End]>,
    /// The most fuel and room that any path takes.
    pub(super) fuel: i64,
    pub(super) room: u32,
}

/// [`Step`] says what the operands mean.
#[derive(Clone, Copy, Default)]
pub(super) struct Instruction {
    /// That of its step, or of the pair that starts with it.
    pub(super) opcode: Opcode,
    pub(super) slot: Slot,
    pub(super) word: Word,
    pub(super) x: Argument,
    /// For a step that may jump, the constant is how many instructions ahead.
    pub(super) y: Argument,
}

/// An operand, whose meaning a [`Mode`] gives.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
pub(super) struct Argument {
    pub(super) slot: Slot,
    pub(super) constant: i32,
}

/// What happens to the machine's registers at the end of a path.
pub(super) struct End {
    /// A sum, which is read before any register changes.
    pub(super) frame: Argument,
    /// How far these two move.
    pub(super) top: i32,
    pub(super) next: i32,
    pub(super) cost: u32,
    /// `None` to go on with the next trace.
    pub(super) exit: Option<Exit>,
}

/// The addressing modes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// The word in the slot, plus the constant.
    Sum,
    /// The word of the heap at that sum.
    Heap,
    /// A word in the window on the free memory. The slot is its index.
    Young,
    /// A word in the window on the stack. The slot is its index.
    Stack,
}

/// What an instruction does with its `slot`, `word`, `x` and `y`. The modes are those of `x` and `y`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// `slot = x`
    Set(Mode),
    /// `y = x`
    Store(Mode, Mode),
    /// Writes the header `word`, `x`, and perhaps `y`, at index `slot` of the free memory.
    New(Mode, Option<Mode>),
    /// Writes the same over the object in `slot`, and remembers that.
    Update(Mode, Option<Mode>),
    /// Adds the object in `slot` to the remembered set, if it is old.
    Remember,
    /// Resolves the object `x` into `slot`. Unless its header is `word`, puts that in `y` and jumps.
    HeaderGuard(Mode),
    /// Resolves the object in `slot`, and puts its header in `y`.
    Resolve,
    /// Jumps if the test holds of `slot` and `x`.
    Branch(Test),
    /// Jumps unless the frame in `slot` lies between `x` and `x + word` words under the stack's top.
    DepthGuard,
    /// Enters the object `x`. `word` is the index of an [`End`].
    SideExit(Mode),
    /// `slot = x + y` or `slot = x - y`, on words.
    Combine { is_sum: bool },
    /// `slot` = the small integer for `x / word` or `x % word`.
    Divide { is_remainder: bool },
    /// `slot` = the small integer for the number `x`.
    Tag,
    /// `slot` = the number for the small integer `x`.
    Untag,
    /// `slot` = the number in the two words at `x`.
    LoadLong,
    /// As `Untag` if the slot of `x` holds a small integer, and otherwise as `LoadLong`.
    Unbox,
    /// The two words at `x` = the number in `slot`.
    StoreLong,
    /// `slot` = the number `x`, plus 2³² times `word`.
    SetNumber,
    /// `slot` = the operation on the numbers `y` and `x`. Jumps if there is no result.
    Compute(Operation),
    /// Jumps if the test holds of the numbers `y` and `x`.
    Compare(Test),
    /// Jumps if the number in `slot` is small, or else if it is not.
    BranchOnSize { if_small: bool },
    /// `slot` = the result of the host's pure function `word`. Jumps if there is none.
    Call,
}

/// By their opcodes.
#[rustfmt::skip]
pub(super) const STEPS: [Step; 55] = {
    use {Mode::*, Operation::*, Step::*, Test::*};
    [
        // The loads, guards, allocations and pushes that every λ-term runs on.
        Set(Heap), Set(Stack),
        HeaderGuard(Sum), HeaderGuard(Heap), HeaderGuard(Stack), DepthGuard,
        Branch(Equal), Branch(Unequal), Branch(Less), Branch(AtLeast),
        New(Sum, None), New(Sum, Some(Sum)), New(Sum, Some(Heap)),
        New(Heap, None), New(Heap, Some(Sum)), New(Heap, Some(Heap)),
        Store(Sum, Young), Store(Heap, Young), Store(Sum, Stack), Store(Heap, Stack),
        Store(Sum, Heap), Update(Sum, None),
        SideExit(Sum), SideExit(Heap),
        // Those that do not fuse.
        Set(Sum), Store(Heap, Heap), Remember, Resolve,
        Update(Sum, Some(Sum)), Update(Sum, Some(Heap)),
        Update(Heap, None), Update(Heap, Some(Sum)), Update(Heap, Some(Heap)),
        Combine { is_sum: true }, Combine { is_sum: false },
        Divide { is_remainder: true }, Divide { is_remainder: false },
        Tag, Untag, LoadLong, StoreLong, SetNumber,
        Compute(Add), Compute(Sub), Compute(Mul), Compute(Div), Compute(Mod),
        Compare(Equal), Compare(Unequal), Compare(Less), Compare(AtLeast),
        BranchOnSize { if_small: true }, BranchOnSize { if_small: false }, Call, Unbox,
    ]
};

impl Bytecode {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.instructions) + size_of_val(&*self.ends)
    }
}

impl Step {
    pub(super) fn opcode(self) -> Opcode {
        STEPS.iter().position(|&step| step == self).expect("every step is listed") as Opcode
    }
}

/// The opcode for two steps in a row, if there is one.
pub(super) fn fuse(first: Opcode, second: Opcode) -> Option<Opcode> {
    let (first, second) = (usize::from(first), usize::from(second));
    (first.max(second) < FUSIBLE_STEPS)
        .then_some((STEPS.len() + first * FUSIBLE_STEPS + second) as Opcode)
}

pub(super) const fn is_pair(opcode: usize) -> bool {
    opcode >= STEPS.len()
}

/// The first and the last step of `opcode`, as indices of [`STEPS`]. It undoes [`fuse`].
pub(super) const fn steps_of(opcode: usize) -> [usize; 2] {
    match opcode.checked_sub(STEPS.len()) {
        Some(pair) => [pair / FUSIBLE_STEPS, pair % FUSIBLE_STEPS],
        None => [opcode; 2],
    }
}
