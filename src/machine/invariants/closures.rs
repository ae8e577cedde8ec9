//! Local environments: Lemmas 5.2, 6.1, 6.3 and 7.6 of *Distilling Abstract Machines*.

use rustc_hash::FxHashSet;

use super::check::{Check, require};
use super::initial::Initial;
use super::scope::Scope;
use crate::calculus::Calculus;
use crate::graph::{Kind, Layer, Link, Ref};
use crate::limits::tick;

pub(super) fn check<'a>(layers: &[Layer<'a>], calculus: Calculus, initial: &Initial) -> Check {
    let is_value = |closure: Ref<'a>| {
        let holds = calculus == Calculus::Name || closure.value().kind() == Kind::Abstraction;
        require(holds, "Value: a closure that should be evaluated is no abstraction")
    };
    let parts = |closure: Ref<'a>| (closure.value(), closure.environment());
    let mut pending: Vec<(Ref<'a>, Link<'a>)> = vec![(layers[0].node(), None)];
    for &layer in &layers[1..] {
        match (layer, calculus) {
            (Layer::Bindings(first), _) => pending[0].1 = Some(first),
            (Layer::ArgumentOf(closure), Calculus::ValueLr)
            | (Layer::AppliedTo(closure), Calculus::ValueRl) => {
                is_value(closure)?;
                pending.push(parts(closure));
            }
            _ => pending.push(parts(layer.node())),
        }
    }
    let mut met: FxHashSet<usize> = FxHashSet::default();
    while let Some((code, environment)) = pending.pop() {
        tick(1);
        let mut scope = Scope::default();
        let bindings = std::iter::successors(environment, |binding| binding.body.get());
        for (before, binding) in bindings.enumerate() {
            let is_short = before < initial.size;
            require(is_short, "Environment Size: an environment is longer than the initial term")?;
            scope.bind(binding.head())?;
            is_value(binding)?;
            pending.extend(met.insert(binding.address()).then(|| parts(binding)));
        }
        scope.term(code)?;
        initial.is_subterm(code)?;
    }
    Ok(())
}
