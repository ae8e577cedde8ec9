//! From a λ-term to *units*: nested functions and thunks, each with the variables that it captures.
//!
//! Units that mention no pure function of a host's depend on no runtime, so any number of runtimes
//! can share them.

mod capture;
mod lower;
mod recursion;
mod sets;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use sets::{Set, Sets};

use super::object::Word;
use super::tuning::{MOST_PARAMETERS, SMALL_TERM_NODES};
use crate::error::Result;
use crate::limits::Limits;
use crate::term::{Id, Language, Operation, Term};

/// An index into [`Units::variables`].
pub(crate) type Var = u32;
/// An index into [`Units::units`]. The whole term is unit 0, and defines variable 0.
pub(crate) type UnitId = u32;
/// A stretch of [`Units::lists`].
pub(crate) type List = (u32, u32);

/// The owner of a variable that comes from outside the term.
const OUTSIDE: UnitId = UnitId::MAX;

/// A term as nested functions and thunks, whose arguments are all variables.
pub(crate) struct Units {
    pub(crate) term: Term,
    pub(crate) sets: Sets,
    /// Whether a definition or a `let` in it has code.
    pub(crate) has_definitions: bool,
    units: Vec<Unit>,
    variables: Vec<Variable>,
    lists: Vec<Var>,
    /// The thunks that are recursive values or parts of them, with the variable that names each.
    value_names: FxHashMap<Var, Id>,
}

/// `λparameters. let locals in head arguments`. With no parameters it is a thunk. Its locals are
/// the variables that it owns and that the call leads to.
pub(crate) struct Unit {
    /// The variable that it defines, which a recursive function mentions.
    pub(crate) itself: Var,
    /// The β-steps that one run stands for.
    pub(crate) cost: u32,
    /// Whether Y made it.
    pub(crate) is_recursive: bool,
    pub(crate) captures: Captures,
    /// The node of the term that it was made from.
    pub(crate) node: Id,
    first_parameter: Var,
    call: List,
}

/// What a unit's closure holds.
#[derive(Clone, Copy)]
pub(crate) enum Captures {
    /// Its free variables.
    Flat(List),
    /// One field: a tree of its free variables, which are too many to copy.
    Wide(Set),
    /// The unit only hands these and its parameters to a parameter, as `λz.z a b` does. All
    /// units of one such shape share their code, so data is not code.
    Constructor(List),
}

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub(crate) owner: UnitId,
    /// The number of parameters, if it is known to be a function.
    pub(crate) arity: u8,
    /// Whether it is the same value in every run, and so is built just once.
    pub(crate) is_static: bool,
    pub(crate) definition: Definition,
}

#[derive(Clone, Copy)]
pub(crate) enum Definition {
    Parameter(Id),
    Free(Id),
    /// A free variable that the runtime has a value for, or an integer of over 64 bits.
    Import(Id),
    Small(Word),
    /// The two fields of a long integer.
    Long([u32; 2]),
    Operation(Operation),
    /// The host's pure function with this index.
    Pure(u32),
    /// A local that is lowered only once something mentions it. `nesting` counts the calls that it
    /// is an argument of, and `cost` is charged each time the function runs.
    Unused {
        source: Id,
        nesting: u8,
        cost: u8,
        is_wanted: bool,
    },
    Unit(UnitId),
    /// A function and its arguments, so cheap that it is built in place, with no code.
    Call(List),
}

/// What the runtime makes of a free variable.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(crate) enum Meaning {
    Free,
    Import,
    Operation(Operation),
    Pure { index: u32, arity: u8 },
}

/// The passes' working memory. Reusing it saves much of the time that a small term takes.
#[derive(Default)]
pub(crate) struct Compiler {
    lowering: lower::Scratch,
    capturing: capture::Scratch,
    /// Whether a recursive value is left to Y, so that each mention evaluates it again.
    pub(crate) unrolls_values: bool,
}

impl Compiler {
    pub(crate) fn compile(
        &mut self,
        term: &Term,
        meaning: &dyn Fn(Id) -> Meaning,
        limits: &Limits,
    ) -> Result<Arc<Units>> {
        term.require(&[Language::Lambda], "the normaliser")?;
        if term.store().len() <= SMALL_TERM_NODES {
            return self.units(term, meaning, limits);
        }
        let new = || Compiler { unrolls_values: self.unrolls_values, ..Compiler::default() };
        limits.guard(|| new().units(term, meaning, limits))?
    }

    fn units(
        &mut self,
        term: &Term,
        meaning: &dyn Fn(Id) -> Meaning,
        limits: &Limits,
    ) -> Result<Arc<Units>> {
        let Compiler { lowering, capturing, unrolls_values } = self;
        let term = term.with_explicit_sharing();
        let mut units = lower::lower(&term, meaning, *unrolls_values, limits, lowering)?;
        capture::find(&mut units, limits, capturing)?;
        Ok(Arc::new(units))
    }
}

impl Units {
    pub(crate) fn unit(&self, unit: UnitId) -> &Unit {
        &self.units[unit as usize]
    }

    pub(crate) fn units(&self) -> Range<UnitId> {
        0..self.units.len() as UnitId
    }

    pub(crate) fn variable(&self, variable: Var) -> &Variable {
        &self.variables[variable as usize]
    }

    pub(crate) fn variables(&self) -> usize {
        self.variables.len()
    }

    pub(crate) fn list(&self, (start, end): List) -> &[Var] {
        &self.lists[start as usize..end as usize]
    }

    /// The fields of a local's object, unless its closure is wide. For a call, they include the
    /// function.
    #[inline]
    pub(crate) fn held(&self, local: &Variable) -> &[Var] {
        match local.definition {
            Definition::Call(call) => self.list(call),
            Definition::Unit(unit) => match self.unit(unit).captures {
                Captures::Flat(list) | Captures::Constructor(list) => self.list(list),
                Captures::Wide(_) => &[],
            },
            _ => &[],
        }
    }

    /// The head of `unit`, and then its arguments.
    pub(crate) fn call(&self, unit: UnitId) -> &[Var] {
        self.list(self.unit(unit).call)
    }

    pub(crate) fn parameters(&self, unit: UnitId) -> Range<Var> {
        let Unit { itself, first_parameter, .. } = *self.unit(unit);
        first_parameter..first_parameter + u32::from(self.variable(itself).arity)
    }

    /// The next part, if `unit` is a function that was split for its many parameters.
    fn next_part(&self, unit: UnitId) -> Option<UnitId> {
        let parameters = self.parameters(unit);
        if parameters.len() < MOST_PARAMETERS.into() || self.call(unit) != [parameters.end] {
            return None;
        }
        match *self.variable(parameters.end) {
            Variable { definition: Definition::Unit(next), arity: 1.., owner, .. }
                if owner == unit && !self.unit(next).is_recursive =>
            {
                Some(next)
            }
            _ => None,
        }
    }

    /// `unit` and the parts after it. If it is itself a later part, there are none.
    pub(crate) fn parts(&self, unit: UnitId) -> impl Iterator<Item = UnitId> + Clone {
        let owner = self.variable(self.unit(unit).itself).owner;
        let is_first = owner == OUTSIDE || self.next_part(owner) != Some(unit);
        std::iter::successors(is_first.then_some(unit), |&part| self.next_part(part))
    }

    /// Whether the head of `unit` is a parameter after the `given` first, as in data.
    pub(crate) fn awaits_head(&self, unit: UnitId, given: u32) -> bool {
        let parameters = self.parameters(unit);
        (parameters.start + given..parameters.end).contains(&self.call(unit)[0])
    }

    /// The variable of the term that a parameter or a free variable stands for.
    pub(crate) fn source(&self, variable: Var) -> Id {
        match self.variable(variable).definition {
            Definition::Parameter(id) | Definition::Free(id) | Definition::Import(id) => id,
            _ => unreachable!("only variables of the term have names"),
        }
    }

    /// The name of the recursive value that `unit` computes, or computes a part of.
    pub(crate) fn value_name(&self, unit: UnitId) -> Option<&str> {
        let variable = self.value_names.get(&self.unit(unit).itself)?;
        Some(self.term.store().name(*variable))
    }

    pub(crate) fn has_recursive_values(&self) -> bool {
        !self.value_names.is_empty()
    }

    /// The free variables whose values the thunk of the whole term holds, in order.
    pub(crate) fn imports(&self) -> impl Iterator<Item = Id> {
        let Captures::Flat(list) = self.unit(0).captures else { unreachable!("the root is flat") };
        self.list(list).iter().map(|&variable| self.source(variable))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.term.store().bytes()
            + self.sets.bytes()
            + size_of_val(self.units.as_slice())
            + size_of_val(self.variables.as_slice())
            + size_of_val(self.lists.as_slice())
    }

    /// Checks the memory limit. While `variable` has a low number, the term is too small to need
    /// that.
    #[inline]
    fn check(&self, variable: Var, limits: &Limits) -> Result<()> {
        if variable >= SMALL_TERM_NODES as Var {
            limits.afford(self.bytes() as u64, 1)
        } else {
            Ok(())
        }
    }

    fn add_list(&mut self, variables: impl IntoIterator<Item = Var>) -> List {
        let start = self.lists.len() as u32;
        self.lists.extend(variables);
        (start, self.lists.len() as u32)
    }
}
