//! Calls of a host's pure functions as instructions. Operands and results stay unboxed.

use super::ir::{Label, Op};
use super::numbers::{Call, Integer};
use super::state::Recorder;
use super::values::{Symbol, SymbolicValue, ValueId};
use crate::normalize::object::BITS;

impl Recorder<'_> {
    /// Emits the call, and a jump to `failure` if it has no result.
    pub(super) fn emit_call(&mut self, call @ (function, operands): Call, failure: Label) {
        let arity = self.program.pure(function).arity();
        for (index, &operand) in (0..).zip(&operands[..arity]) {
            let from = self.unbox(operand);
            self.ops.push(Op::Pass { index, from });
        }
        let to = self.state.values.new_vreg();
        self.ops.push(Op::Call { function, to, live: 0, failure });
        self.state.numbers.calls.push((call, to));
    }

    /// A virtual object for the bits that a call gave. A step that is recorded again gets the same
    /// one.
    pub(super) fn boxed(&mut self, bits: Integer) -> Symbol {
        let Integer::Long(vreg) = bits else { unreachable!("a call's result is in a vreg") };
        let (values, number) = (&mut self.state.values, Some(vreg));
        match values.all.iter().rposition(|value| value.number == number) {
            Some(id) => Symbol::Value(id as ValueId),
            None => values.add(SymbolicValue { header: Some(BITS), number, ..Default::default() }),
        }
    }
}
