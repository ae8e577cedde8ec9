//! Global environments: Lemmas 7.3, 8.2 and 10.3 of *Distilling Abstract Machines*, and Lemma 4 of
//! *Positive Sharing and Abstract Machines*.

use super::check::{Check, require};
use super::scope::Scope;
use crate::graph::{Kind, Layer, Ref};

const DUALITY: &str = "Duality: the dump does not match the entries that are being evaluated";

/// The entries, newest first, with those that a dump holds.
pub(super) fn of<'a>(layers: &[Layer<'a>]) -> Vec<Ref<'a>> {
    let mut entries = Vec::new();
    for list in layers.iter().filter(|layer| matches!(layer, Layer::Entries(_))) {
        entries.extend(list.node().entries());
    }
    entries
}

/// The terms of the state, the active one first.
pub(super) fn codes<'a>(layers: &[Layer<'a>]) -> Vec<Ref<'a>> {
    let mut codes: Vec<Ref<'a>> = terms(layers).collect();
    codes.extend(of(layers).iter().filter_map(|entry| entry.value.get()));
    codes
}

fn terms<'a>(layers: &[Layer<'a>]) -> impl Iterator<Item = Ref<'a>> {
    let terms =
        layers.iter().filter(|layer| !matches!(layer, Layer::Entries(_) | Layer::Defines(_)));
    terms.map(|layer| layer.node())
}

/// An entry sees only the older ones, and so do the code and the stack that evaluate it.
pub(super) fn are_well_bound<'a>(layers: &[Layer<'a>]) -> Check {
    let mut scope = Scope::default();
    let mut evaluations = layers.split_inclusive(|layer| matches!(layer, Layer::Defines(_)));
    for entry in of(layers).into_iter().rev() {
        match entry.value.get() {
            Some(value) => scope.term(value)?,
            None => {
                let own = evaluations.next().ok_or(DUALITY)?;
                require(matches!(own, [.., Layer::Defines(x)] if *x == entry), DUALITY)?;
                terms(own).try_for_each(|term| scope.term(term))?;
            }
        }
        scope.bind(entry)?;
    }
    let outermost = evaluations.next().filter(|_| evaluations.next().is_none()).ok_or(DUALITY)?;
    terms(outermost).try_for_each(|term| scope.term(term))
}

/// `R ::= ⟨·⟩ | R[x←y z] | R[x←λy.u] if x ∉ afv(R)`
pub(super) fn are_a_right_context(layers: &[Layer<'_>]) -> Check {
    let has_redex = of(layers).into_iter().filter_map(|entry| entry.value.get()).any(is_redex);
    require(!has_redex, "Contextual read-back: the environment holds a redex")
}

/// Whether `bite` applies an abstraction, or a variable that stands for one.
pub(super) fn is_redex(bite: Ref<'_>) -> bool {
    let is_abstraction = |node: Ref<'_>| node.kind() == Kind::Abstraction;
    let function = bite.value.get();
    function
        .is_some_and(|y| is_abstraction(y) || y.binder().value.get().is_some_and(is_abstraction))
}
