//! What each paper proves of every reachable state, checked on the graph itself.

mod check;
mod closures;
mod cuts;
mod descent;
mod entries;
mod initial;
mod scope;
#[cfg(test)]
mod tests;

pub(super) use check::Check;
use check::require;
pub(super) use descent::Descent;
pub(crate) use initial::Initial;

use crate::calculus::Calculus;
use crate::graph::Layer;
use crate::rule::Rule;
use crate::stats::Stats;

/// A state, with what its invariants compare it to.
pub(crate) struct Reached<'s, 'a> {
    /// Its parts, from the active term outwards.
    pub(super) layers: &'s [Layer<'a>],
    pub(super) initial: &'s Initial,
    pub(super) calculus: Calculus,
    pub(super) stats: Stats,
    pub(super) last_rule: Option<Rule>,
}

pub(super) fn cut_context(state: &Reached<'_, '_>) -> Check {
    cuts::check(state.layers)
}

pub(super) fn local_environments(state: &Reached<'_, '_>) -> Check {
    closures::check(state.layers, state.calculus, state.initial)
}

pub(super) fn global_environment(state: &Reached<'_, '_>) -> Check {
    entries::are_well_bound(state.layers)?;
    let multiplicative = state.stats.principal() - state.stats.count(Rule::E);
    let is_short = entries::of(state.layers).len() as u64 <= multiplicative;
    require(is_short, "Environment Size: there are more entries than m transitions")?;
    entries::codes(state.layers).into_iter().try_for_each(|code| state.initial.is_subterm(code))
}

/// Those of a positive machine. The active term is exempt from the bound on sizes if it `may_grow`.
pub(super) fn right_context(state: &Reached<'_, '_>, may_grow: bool) -> Check {
    entries::are_well_bound(state.layers)?;
    entries::are_a_right_context(state.layers)?;
    let mut terms = entries::codes(state.layers).into_iter().skip(may_grow.into());
    let are_small = terms.all(|term| term.tree().count() <= state.initial.size);
    require(are_small, "Sub-term: a term is larger than the initial term")
}
