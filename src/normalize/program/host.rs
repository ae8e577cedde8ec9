//! The static objects of a host's functions.

use super::layout::{Kind, Program};
use crate::normalize::object::{Address, FRESH, serial_fields};

impl Program {
    /// Adds the host's function with this index. A stuck call of it has a fresh variable as its
    /// head, so that it differs from a free variable of that name, and from any other function.
    pub(crate) fn add_host(&mut self, name: &str, index: u32, arity: u32) -> Address {
        let (name, [low, high]) = (self.variable(name), serial_fields(self.next_serial()));
        let variable = self.add_static(FRESH);
        self.statics[variable as usize + 1..][..3].copy_from_slice(&[low, high, name]);
        self.add_primitive(variable, Kind::Host(index), arity)
    }

    /// Adds a stage of `function`, with the same arity and the same variable for stuck calls.
    pub(super) fn add_stage(&mut self, function: Address, kind: Kind) -> Address {
        let header = self.statics[function as usize];
        self.add_primitive(self.primitives[&header], kind, self.layout(header).wants)
    }

    /// Adds the stages that evaluate the arguments of `function`, and returns the first.
    pub(crate) fn add_strict(&mut self, function: Address) -> Address {
        let arity = self.layout(self.statics[function as usize]).wants;
        let mut later = Vec::new();
        let first = (0..arity as u8).rfold(function, |next, index| {
            later.push(next);
            self.add_stage(function, Kind::Strict(index, next))
        });
        self.first_stages.extend(later.into_iter().map(|stage| (stage, first)));
        first
    }

    /// Where to start again, if the evaluation of an argument ends before `stage` is reached.
    pub(crate) fn first_stage(&self, stage: Address) -> Address {
        self.first_stages[&stage]
    }
}
