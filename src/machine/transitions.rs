//! What a machine implements for the driver.

use super::columns::Column;
use super::invariants::{Check, Reached};
use crate::calculus::Calculus;
use crate::graph::{Graph, Layer, Ref};
use crate::rule::Rule;
use crate::term::Term;
use crate::typing::Clash;

/// A machine's state, with its figure.
pub(super) trait Transitions<'a>: Sized {
    const ABOUT: About;
    /// Whether its garbage is closures, which are found by marking, or else unused entries.
    const HAS_CLOSURES: bool = false;

    /// The initial state on `term`.
    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self;

    /// Takes one transition. Each rule asks `gate` before it changes anything.
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step;

    /// The paper's decoding: the parts of the state, from the active term outwards.
    fn decode(&self) -> impl Iterator<Item = Layer<'a>>;

    /// The state in the paper's columns.
    fn columns(&self) -> Vec<Column<'a>>;

    /// The node that decides the next rule, if there is one.
    fn active(&self) -> Option<Ref<'a>>;

    /// The memory of the state outside the graph.
    fn stack_bytes(&self) -> usize;

    /// The cut that the machine is stuck on, once `step` has found a clash.
    fn clash(&self, _program: &Term) -> Option<Clash> {
        None
    }

    /// Undoes the short cuts that [`Gate::repeat`] allowed, so that the state is the paper's.
    fn unfold(&self, _graph: &mut Graph<'a>) {}

    /// Lets a machine that points at slots find them again, since `collect` erases their owners.
    fn around_collection(&mut self, collect: impl FnOnce()) {
        collect();
    }
}

/// What there is to know about a machine without running it.
pub(crate) struct About {
    pub(crate) name: &'static str,
    pub(crate) calculus: Calculus,
    pub(crate) takes_open_terms: bool,
    /// What its paper proves of every reachable state.
    pub(super) invariants: fn(&Reached<'_, '_>) -> Check,
    /// Each rule in the paper's notation. An arm of `step` names the one that it takes.
    pub(crate) rules: &'static [(Rule, &'static str)],
}

/// Why a machine took no transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    Final,
    Clash,
    /// The gate said no.
    Refused,
}

pub(super) type Step = Result<(), Halt>;

/// Hears which rule applies before it is applied, and may refuse it. In the hot loop the rule is
/// a constant, so a search transition costs one increment.
pub(super) trait Gate {
    fn take(&mut self, rule: Rule) -> Step;

    /// Takes `rule` so many times as part of this transition; or else not at all.
    fn repeat(&mut self, rule: Rule, times: u8) -> bool;

    /// Whether a rule may drop the garbage that it makes, which the paper's states keep.
    fn may_erase(&self) -> bool {
        false
    }

    /// Whether a rule may move cuts about. No fuel will then stop the run at a state that someone
    /// could compare with the paper's.
    fn may_reorder(&self) -> bool {
        false
    }
}
