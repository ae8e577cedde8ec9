//! Clashes: cuts that no rule can eliminate.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::syntax::notation::{Notation, excerpt};
use crate::term::name::is_exponential;
use crate::term::{Id, Language, Node, Term};

/// The most clashes that [`clashes`] lists. Nested ones would take quadratic time to describe.
const MOST: usize = 20;

/// A cut whose value does not match its variable, or the use of its variable. It displays as a
/// report of the cut, in ASCII with `{:#}`.
#[derive(Clone, Debug)]
pub struct Clash {
    value: Term,
    variable: String,
    conflict: Conflict,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Conflict {
    /// One of the value and the variable is exponential, and the other is not.
    Kinds,
    PairApplied,
    FunctionSplit,
}

/// The first twenty clashes in an ESC term as it is written. Evaluation may bring more.
///
/// # Errors
///
/// If the term is of another language.
pub fn clashes(term: &Term) -> Result<Vec<Clash>> {
    term.require(&[Language::Esc], "the search for clashes")?;
    let mut values: FxHashMap<Id, Id> = FxHashMap::default();
    let conflict = |id: Id| {
        let node = term.node(id);
        if let Node::Cut { value, variable, .. } = node {
            values.insert(variable, value);
            let differ = term.is_exponential_value(value) == term.is_multiplicative(variable);
            return differ.then_some((value, variable, Conflict::Kinds));
        }
        let (&variable, &value) = values.get_key_value(&node.head()?)?;
        match (term.node(value), node) {
            (Node::Pair { .. }, Node::Subtraction { .. }) => {
                Some((value, variable, Conflict::PairApplied))
            }
            (Node::Abstraction { .. }, Node::Par { .. }) => {
                Some((value, variable, Conflict::FunctionSplit))
            }
            _ => None,
        }
    };
    let store = term.store();
    let report = |(value, variable, conflict)| {
        Clash::new(&store.extract(value, Language::Esc), store.name(variable), conflict)
    };
    Ok(term.preorder().filter_map(conflict).take(MOST).map(report).collect())
}

impl Clash {
    pub(crate) fn new(value: &Term, variable: &str, conflict: Conflict) -> Clash {
        Clash { value: value.clone(), variable: variable.to_owned(), conflict }
    }
}

impl fmt::Display for Clash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match self.conflict {
            Conflict::Kinds if is_exponential(&self.variable) => {
                "a multiplicative value to an exponential variable"
            }
            Conflict::Kinds => "an exponential value to a multiplicative variable",
            Conflict::PairApplied => "a pair to a subtraction",
            Conflict::FunctionSplit => "an abstraction to a par",
        };
        let notation = Notation::new(f.alternate());
        let value = match f.alternate() {
            true => excerpt(format_args!("{:#}", self.value), 200),
            false => excerpt(&self.value, 200),
        };
        write!(
            f,
            "the cut [{value}{}{}] gives {reason}",
            notation.cut,
            notation.esc_name(&self.variable)
        )
    }
}
