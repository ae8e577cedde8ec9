//! The calls that leave their caller on the stack, so that a clash names it even in hot code.
//!
//! A frame under every operation would slow all arithmetic down. But an operand of the wrong sort
//! mostly shows when code first runs, and the evaluator follows those steps. What shows late is a
//! number that has no result, such as a divisor of 0.

use super::layout::{Kind, Layout, Program};
use super::link::Linker;
use crate::normalize::compile::{Definition, Units, Var};
use crate::normalize::frame::PACKABLE;
use crate::normalize::object::{Header, long_of, number_of};
use crate::term::Operation::{Div, Mod, Pow};

impl Program {
    /// Whether `call` gives a primitive all its operands, and those may come to have no result.
    pub(super) fn may_fail(&self, units: &Units, call: &[Var]) -> bool {
        let is_positive = |operand: Var| match units.variable(operand).definition {
            Definition::Small(word) => number_of(word) > 0,
            Definition::Long(fields) => long_of(fields) > 0,
            _ => false,
        };
        let head = units.variable(call[0]);
        call.len() == 1 + usize::from(head.arity)
            && match head.definition {
                Definition::Operation(Div | Mod | Pow) => !is_positive(call[2]),
                Definition::Pure(function) => self.pure(function).sorts.is_partial,
                _ => false,
            }
    }
}

impl Linker<'_> {
    /// The header for the delayed call `local`: the `shared` one, or else one that has its caller.
    pub(super) fn with_caller(&mut self, shared: Header, local: Var) -> Header {
        let (units, about) = (self.units, self.units.variable(local));
        if !self.program.may_fail(units, units.held(about)) {
            return shared;
        }
        if self.place(local)[0] == 0 {
            let caller = self.own_header(units.unit(about.owner).itself);
            let kind = match self.program.layout(shared).kind {
                _ if !PACKABLE.contains(&caller) => return shared,
                Kind::Delayed(operation, _) => Kind::Delayed(operation, caller),
                Kind::DelayedPure(function, _) => Kind::DelayedPure(function, caller),
                _ => unreachable!("the call is delayed"),
            };
            let fields = self.program.size(shared) - 1;
            self.place(local)[0] =
                self.program.add_header(Layout::new(kind, 0, self.module), fields);
        }
        self.place(local)[0]
    }
}
