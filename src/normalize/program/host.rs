//! The headers of a host's strict functions.

use super::layout::{Kind, Program};
use crate::normalize::object::Address;

impl Program {
    /// Adds the stages that evaluate the arguments of `function`, and returns the first.
    pub(crate) fn add_strict(&mut self, name: &str, function: Address, arity: u32) -> Address {
        let mut later = Vec::new();
        let first = (0..arity as u8).rfold(function, |next, index| {
            later.push(next);
            self.add_primitive(name, Kind::Strict(index, next), arity)
        });
        self.first_stages.extend(later.into_iter().map(|stage| (stage, first)));
        first
    }

    /// Where to start again, if the evaluation of an argument ends before `stage` is reached.
    pub(crate) fn first_stage(&self, stage: Address) -> Address {
        self.first_stages[&stage]
    }
}
