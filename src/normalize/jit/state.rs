//! The abstract state: what the compiler knows of the machine, some steps into a trace.

use super::ir::{FRAME, OBJECT, Op, Operand, VReg};
use super::numbers::{Call, Integer, Numbers};
use super::values::{Symbol, ValueId, Values};
use crate::normalize::program::Program;
use crate::normalize::rules::Stop;
use crate::term::Operation;

/// An entry of the abstract stack.
#[derive(Clone, Copy)]
pub(super) enum Item {
    Argument(Symbol),
    /// The first word of a frame: a thunk to update, or a constant mark.
    Frame(Symbol),
}

/// What a rule needs to know and the abstract state cannot tell. It is tested at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Guard {
    /// Which header the value has.
    Header(ValueId),
    /// Whether the value is a small integer, a long one, a host's bits, or none of those.
    Number(ValueId),
    /// Whether so many arguments lie under the abstract stack.
    Arguments(u32),
    /// Which frame lies under the abstract stack.
    Frame,
    /// Whether the result of arithmetic is small, long, or neither.
    Compute(Operation, [Integer; 2]),
    /// Whether a comparison holds.
    Compare(Operation, [Integer; 2]),
    /// Whether a host's pure function has a result.
    Call(Call),
}

/// Why a step could not be recorded.
pub(super) enum Halt {
    Stop(Stop),
    Guard(Guard),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

#[derive(Clone)]
pub(super) struct AbstractState {
    pub(super) values: Values,
    /// The entered object.
    pub(super) object: Symbol,
    /// The abstract stack: the top of the machine's stack, which only a side exit writes to memory.
    pub(super) items: Vec<Item>,
    /// How many words of the stack in memory have been popped, or moved into `items`.
    pub(super) popped: i32,
    /// The address of the topmost frame under the abstract stack.
    pub(super) frame: Symbol,
    /// The bounds that guards have put on the number of arguments between those two.
    pub(super) least_arguments: u32,
    pub(super) most_arguments: u32,
    /// A thunk in memory that has its value, and whose update is yet to be emitted.
    pub(super) deferred_update: Option<ValueId>,
    pub(super) numbers: Numbers,
    /// The β-steps so far.
    pub(super) cost: u32,
    /// How many [`Op::Remember`] the path has.
    pub(super) remembered: u32,
    /// The index of the next answer in a sample. The stepper notes every answer, so this also
    /// counts those that needed no guard.
    pub(super) position: usize,
}

impl AbstractState {
    /// The state at the start of a trace, where nothing is known.
    pub(super) fn new() -> AbstractState {
        let mut values = Values::new();
        let [object, frame] = [OBJECT, FRAME].map(|vreg| values.unknown(Operand::Sum(vreg, 0)));
        AbstractState {
            values,
            object,
            items: Vec::with_capacity(16),
            popped: 0,
            frame,
            least_arguments: 0,
            most_arguments: u32::MAX,
            deferred_update: None,
            numbers: Numbers::default(),
            cost: 0,
            remembered: 0,
            position: 0,
        }
    }
}

/// Runs the rules on an abstract state, and emits the instructions that they need.
pub(super) struct Recorder<'s> {
    pub(super) state: &'s mut AbstractState,
    pub(super) program: &'s Program,
    pub(super) ops: &'s mut Vec<Op>,
}

impl Recorder<'_> {
    /// A new vreg that holds `from`.
    pub(super) fn read(&mut self, from: Operand) -> VReg {
        self.state.values.read(from, self.ops)
    }

    /// Where `symbol` is, once it and the objects that it refers to are in memory.
    pub(super) fn materialize(&mut self, symbol: Symbol) -> Operand {
        self.state.values.materialize(symbol, self.program, self.ops)
    }
}
