//! A host's pure functions of numbers, which the machine calls as it does its own arithmetic.

use std::sync::Arc;

use super::layout::{Kind, Layout, PERMANENT, Program};
use crate::normalize::compile::Meaning;
use crate::normalize::object::{Address, Header, MOST_OPERANDS, NULL};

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

/// The type of a pure function.
pub struct Sorts {
    pub(crate) operands: &'static [Sort],
    pub(crate) result: Sort,
    /// Whether some operands may have no result.
    pub(crate) is_partial: bool,
}

pub(crate) struct Pure {
    pub(crate) index: u32,
    pub(crate) sorts: Sorts,
    pub(crate) code: Code,
    /// Its object.
    pub(crate) home: Address,
    /// The header of a call of it that is delayed. The operands are the last fields.
    pub(crate) delayed: Header,
}

impl Pure {
    #[inline]
    pub(crate) fn arity(&self) -> usize {
        self.sorts.operands.len()
    }
}

/// Gives `None` where the host's function does, or panics. So it never unwinds into a trace.
type Code = Box<dyn Fn(&Operands) -> Option<i64> + Send + Sync>;

impl Program {
    /// Adds a function, and returns its object. `fallback` is an ordinary host's function with the
    /// same meaning, which takes the calls that fail and reports why.
    pub(crate) fn add_pure(&mut self, sorts: Sorts, code: Code, fallback: Address) -> Address {
        let (index, arity) = (self.pure_functions.len() as u32, sorts.operands.len() as u32);
        // A call tries the operands as they are, then evaluates them and tries again.
        let evaluated = self.add_stage(fallback, Kind::Pure(index, fallback));
        let strict = self.add_strict(evaluated);
        let home = self.add_stage(fallback, Kind::Pure(index, strict));
        let delayed = Layout::new(Kind::DelayedPure(index, NULL), 0, PERMANENT);
        let delayed = self.add_header(delayed, arity.max(2));
        self.pure_functions.push(Arc::new(Pure { index, sorts, code, home, delayed }));
        self.has_integers = true;
        home
    }

    /// Adds `pow` on 64 bits, and returns its index. Only the rule for that operation calls it.
    pub(super) fn add_power(&mut self) -> u32 {
        let sorts =
            Sorts { operands: &[Sort::Integer; 2], result: Sort::Integer, is_partial: true };
        let code: Code =
            Box::new(|&[base, exponent, ..]| base.checked_pow(exponent.try_into().ok()?));
        let index = self.pure_functions.len() as u32;
        self.pure_functions.push(Arc::new(Pure { index, sorts, code, home: NULL, delayed: NULL }));
        index
    }

    #[inline]
    pub(crate) fn pure(&self, index: u32) -> &Pure {
        &self.pure_functions[index as usize]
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
