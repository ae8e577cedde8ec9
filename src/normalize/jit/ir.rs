//! The intermediate representation: the instructions of a trace, which each back end encodes.

use crate::normalize::object::{Header, Word};
use crate::term::Operation;

/// A virtual register. It holds a word, or a number of 64 bits.
pub(super) type VReg = u16;
/// A place in a trace. Every jump goes forwards.
pub(super) type Label = u16;

/// The machine's registers: the first free word, the top of the stack, and the topmost frame. Only
/// the instructions just before a side exit set them.
pub(super) const NEXT: VReg = 0;
pub(super) const TOP: VReg = 1;
pub(super) const FRAME: VReg = 2;
/// The entered object. Once that is dead, this vreg is reused like any other.
pub(super) const OBJECT: VReg = 3;
/// How many vregs a back end must have. It keeps the first ones in the processor's registers.
pub(super) const VREGS: usize = 64;

/// A word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Constant(Word),
    /// The vreg's word plus this.
    Sum(VReg, i32),
    /// The word of memory at that address.
    Memory(VReg, i32),
}

/// A number of 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Constant(i64),
    VReg(VReg),
}

/// What is known of how an integer is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Size {
    Small,
    Long,
    Either,
}

/// A signed comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Equal,
    Unequal,
    Less,
    AtLeast,
}

/// Why a back end hands control back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// The object is the value that the caller waits for.
    Value,
    /// The next step cannot be compiled, so the stepper takes it.
    Step,
    /// The trace has no path for its very first step. The stepper takes that, and may sample it.
    GuardFailure,
    /// The object's header has no trace.
    Untraced,
    /// Its trace needs more fuel or room than there is.
    Short,
    /// The object is a function of the host's, with its arguments.
    Host,
    /// The interpreter has run as many traces as it was asked to. No trace ends so.
    Pause,
}

/// Where a trace goes when it is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Destination {
    /// To the trace for the object's header, past any indirections.
    Unknown,
    /// To the trace for this header, which the object has.
    Known(Header),
    Exit(Exit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    Label(Label),
    Set {
        to: VReg,
        from: Operand,
    },
    Store {
        base: VReg,
        offset: i32,
        from: Operand,
    },
    /// Moves `object` past any indirections, and loads its header. Only the chain of tests that
    /// follows may read `header`: it is undefined after one of them falls through.
    Resolve {
        object: VReg,
        header: VReg,
    },
    /// Jumps if the test holds.
    Branch {
        test: Test,
        left: VReg,
        right: Operand,
        to: Label,
    },
    /// The write barrier: adds the object to the remembered set if it is old. That borrows one step
    /// of fuel, so that the fuel bounds how far the set can grow.
    Remember(VReg),
    /// The sum of two words or their difference, plus `offset`.
    Combine {
        to: VReg,
        left: VReg,
        right: VReg,
        is_sum: bool,
        offset: i32,
    },
    /// The quotient or the remainder of a small integer that is not negative, by a positive one.
    Divide {
        to: VReg,
        from: VReg,
        divisor: i32,
        is_remainder: bool,
    },
    /// The small integer for a number of at most 31 bits.
    Tag {
        to: VReg,
        from: VReg,
    },
    /// The number of an integer.
    Unbox {
        to: VReg,
        from: VReg,
        size: Size,
    },
    /// Fills the two fields of a long integer.
    StoreLong {
        base: VReg,
        offset: i32,
        from: VReg,
    },
    /// 64-bit arithmetic. It jumps to `failure` on overflow and on a divisor of 0, and may on one
    /// of −1. `to` is undefined there.
    Compute {
        operation: Operation,
        to: VReg,
        left: Number,
        right: Number,
        failure: Label,
    },
    /// Jumps if the test holds of two numbers.
    Compare {
        test: Test,
        left: Number,
        right: Number,
        to: Label,
    },
    /// Jumps if the number fits a small integer, or with `if_small` false, if it does not.
    BranchOnSize {
        number: VReg,
        if_small: bool,
        to: Label,
    },
    /// Sets an operand of the next [`Op::Call`].
    Pass {
        index: u8,
        from: Number,
    },
    /// Calls the host's pure function with this index, and jumps to `failure` if it has no result.
    /// Only the vregs with a bit in `live` keep their values. Register allocation sets those.
    Call {
        function: u32,
        to: VReg,
        live: u64,
        failure: Label,
    },
    /// Ends a path: spends `cost` β-steps and enters `object`. That is never a word of the stack,
    /// since [`TOP`] has just moved.
    SideExit {
        cost: u32,
        object: Operand,
        to: Destination,
    },
}

pub(super) struct Trace {
    /// The header of the object that it is entered with.
    pub(super) root: Header,
    /// The most fuel and room that any path takes. With less, it exits as [`Exit::Short`].
    pub(super) fuel: u32,
    pub(super) room: u32,
    /// Whether a word may be a small integer.
    #[allow(dead_code, reason = "some targets have no back end to read it")]
    pub(super) has_integers: bool,
    pub(super) labels: Label,
    pub(super) ops: Vec<Op>,
}

impl Exit {
    /// By their numbers, as traces hold them.
    #[allow(dead_code, reason = "some targets have no machine code")]
    pub(super) const ALL: [Exit; 6] =
        [Exit::Value, Exit::Step, Exit::GuardFailure, Exit::Untraced, Exit::Short, Exit::Host];
}

impl Test {
    pub(super) fn opposite(self) -> Test {
        match self {
            Test::Equal => Test::Unequal,
            Test::Unequal => Test::Equal,
            Test::Less => Test::AtLeast,
            Test::AtLeast => Test::Less,
        }
    }
}

impl Operand {
    pub(super) fn vreg(&mut self) -> Option<&mut VReg> {
        match self {
            Operand::Constant(_) => None,
            Operand::Sum(vreg, _) | Operand::Memory(vreg, _) => Some(vreg),
        }
    }
}

impl Number {
    fn vreg(&mut self) -> Option<&mut VReg> {
        match self {
            Number::Constant(_) => None,
            Number::VReg(vreg) => Some(vreg),
        }
    }
}

impl Op {
    /// The vreg that it sets, and those that it reads. They are mutable for register allocation.
    #[inline]
    pub(super) fn vregs(&mut self) -> (Option<&mut VReg>, [Option<&mut VReg>; 2]) {
        match self {
            Op::Label(_) => (None, [None, None]),
            Op::Set { to, from } => (Some(to), [from.vreg(), None]),
            Op::Store { base, from, .. } => (None, [Some(base), from.vreg()]),
            Op::Resolve { object, header } => (Some(header), [Some(object), None]),
            Op::Branch { left, right, .. } => (None, [Some(left), right.vreg()]),
            Op::Remember(vreg) | Op::BranchOnSize { number: vreg, .. } => {
                (None, [Some(vreg), None])
            }
            Op::Combine { to, left, right, .. } => (Some(to), [Some(left), Some(right)]),
            Op::Divide { to, from, .. } | Op::Tag { to, from } | Op::Unbox { to, from, .. } => {
                (Some(to), [Some(from), None])
            }
            Op::StoreLong { base, from, .. } => (None, [Some(base), Some(from)]),
            Op::Compute { to, left, right, .. } => (Some(to), [left.vreg(), right.vreg()]),
            Op::Compare { left, right, .. } => (None, [left.vreg(), right.vreg()]),
            Op::Pass { from, .. } => (None, [from.vreg(), None]),
            Op::Call { to, .. } => (Some(to), [None, None]),
            Op::SideExit { object, .. } => (None, [object.vreg(), None]),
        }
    }

    /// Where it may jump.
    pub(super) fn target(self) -> Option<Label> {
        match self {
            Op::Branch { to, .. } | Op::Compare { to, .. } | Op::BranchOnSize { to, .. } => {
                Some(to)
            }
            Op::Compute { failure, .. } | Op::Call { failure, .. } => Some(failure),
            _ => None,
        }
    }
}
