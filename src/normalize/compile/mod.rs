//! From a λ-term to blocks, in three passes: lower, find captures, emit.

mod capture;
mod emit;
mod lower;
mod records;

use std::ops::Range;

use bumpalo::Bump;

use super::program::{Header, Program};
use crate::error::Result;
use crate::limits::Limits;
use crate::term::{Id, Language, Term};

/// An index into [`Units::variables`].
type Var = u32;
/// An index into [`Units::units`].
type UnitId = u32;

/// A term as nested functions and thunks, whose arguments are all variables.
struct Units<'b> {
    /// The first is the whole term.
    units: Vec<Unit<'b>>,
    variables: Vec<Variable<'b>>,
}

/// `λparameters. let locals in head arguments`. With no parameters it is a thunk.
struct Unit<'b> {
    /// The variable that it defines, which a recursive function mentions.
    itself: Var,
    parameters: Range<Var>,
    /// The first of the locals, which are linked in the order of their definitions.
    locals: Option<Var>,
    head: Var,
    arguments: &'b [Var],
    cost: u32,
    /// Its free variables. With too many to copy, it points at its parent's record instead.
    captures: Option<&'b [Var]>,
}

#[derive(Clone, Copy)]
struct Variable<'b> {
    owner: UnitId,
    /// The number of parameters, if it is known to be a function.
    arity: u32,
    next_local: Option<Var>,
    /// Whether it is free, or a function that captures nothing.
    is_static: bool,
    definition: Definition<'b>,
}

#[derive(Clone, Copy)]
enum Definition<'b> {
    Parameter(Id),
    Free(Id),
    /// Nothing has mentioned it yet. `nesting` counts the calls that it is an argument of, and
    /// `cost` is charged each time the function runs.
    Unused {
        source: Id,
        nesting: u8,
        cost: u8,
    },
    Unit(UnitId),
    /// A function and its arguments, so cheap that it is built in place, with no code.
    Call(&'b [Var]),
}

/// The most memory that compiling takes for each node of the term.
const BYTES_PER_NODE: usize = 128;

impl Program {
    /// Adds `term` to the program. Returns the header of a thunk that evaluates it.
    pub(super) fn compile(&mut self, term: &Term, limits: &Limits) -> Result<Header> {
        term.require(&[Language::Lambda], "the normaliser")?;
        limits.afford(term.store().len() as u64, BYTES_PER_NODE)?;
        let (term, bump) = (term.with_explicit_sharing(), Bump::with_capacity(1024));
        let mut units = lower::lower(&term, &bump);
        capture::find(&mut units, &bump);
        Ok(emit::emit(&mut units, term.store(), self))
    }
}

impl<'b> Units<'b> {
    fn unit(&self, unit: UnitId) -> &Unit<'b> {
        &self.units[unit as usize]
    }

    fn variable(&self, variable: Var) -> &Variable<'b> {
        &self.variables[variable as usize]
    }

    fn locals(&self, unit: UnitId) -> impl Iterator<Item = Var> {
        std::iter::successors(self.unit(unit).locals, |&local| self.variable(local).next_local)
    }
}
