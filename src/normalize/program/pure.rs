//! A host's pure functions of numbers, which the machine calls as it does its own arithmetic.

use std::sync::Arc;

use super::layout::{Kind, Layout, PERMANENT, Program};
use crate::normalize::compile::Meaning;
use crate::normalize::object::{Address, Header, MOST_OPERANDS};

/// The operands of a pure function, each as 64 bits. Those past its arity are unspecified.
pub(crate) type Operands = [i64; MOST_OPERANDS];

/// What 64 bits stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// A native integer.
    Integer,
    /// A value of the host's, such as an `f64`.
    Bits,
    /// A Church boolean, which is false for 0. No operand has this sort.
    Boolean,
}

pub(crate) struct Pure {
    pub(crate) operands: &'static [Sort],
    pub(crate) result: Sort,
    pub(crate) code: Code,
}

/// Gives `None` where the host's function does, or panics. So it never unwinds into a trace.
type Code = Box<dyn Fn(&Operands) -> Option<i64> + Send + Sync>;

impl Program {
    /// Adds `function`, and returns its object. `fallback` is an ordinary host's function with the
    /// same meaning, which takes the calls that fail and reports why.
    pub(crate) fn add_pure(&mut self, name: &str, function: Pure, fallback: Address) -> Address {
        let (index, arity) = (self.pure_functions.len() as u32, function.operands.len() as u32);
        // A call tries the operands as they are, then evaluates them and tries again.
        let evaluated = self.add_primitive(name, Kind::Pure(index, fallback), arity);
        let strict = self.add_strict(name, evaluated, arity);
        let home = self.add_primitive(name, Kind::Pure(index, strict), arity);
        let delayed = Layout::new(Kind::DelayedPure(index), 0, PERMANENT);
        let delayed = self.add_header(delayed, arity.max(2));
        self.pure_functions.push(Arc::new(function));
        self.pure_places.push((home, delayed));
        self.has_integers = true;
        home
    }

    /// The object of a pure function, and the header of a call of it that is delayed. The operands
    /// of such a call are its last fields.
    #[inline]
    pub(crate) fn pure_place(&self, index: u32) -> (Address, Header) {
        self.pure_places[index as usize]
    }

    #[inline]
    pub(crate) fn pure_arity(&self, index: u32) -> usize {
        self.pure_functions[index as usize].operands.len()
    }

    /// How a term is to mention a definition whose value has `header`.
    pub(crate) fn meaning(&self, header: Header) -> Meaning {
        match *self.layout(header) {
            Layout { kind: Kind::Pure(index, _), wants, .. } => {
                Meaning::Pure { index, arity: wants as u8 }
            }
            _ => Meaning::Import,
        }
    }
}
