//! Contexts with jobs in their holes: Lemmas 14 and 18 of *IMELL Cut Elimination with Linear
//! Overhead*.

use rustc_hash::FxHashSet;

use super::check::{Check, require};
use super::scope::Scope;
use crate::graph::{Kind, Layer, Ref};

const NAMES: &str = "Names: the jobs and the holes of the context do not match one to one";

/// In an approximant no cut is on a variable that the context uses outside the values of cuts,
/// and only such a variable can dominate a hole. So the context of each job is good.
pub(super) fn check(layers: &[Layer<'_>]) -> Check {
    let term = layers[0].node().body();
    Scope::default().term(term)?;
    let mut jobs: FxHashSet<usize> = layers[1..].iter().map(|job| job.node().address()).collect();
    require(jobs.len() == layers.len() - 1, NAMES)?;
    let mut context = vec![term];
    while let Some(node) = context.pop() {
        if jobs.remove(&node.address()) {
            continue;
        }
        let is_passed = !has_cut(node) && node.kind() != Kind::Cut;
        require(is_passed, "Approximant: the context holds a cut that is no garbage")?;
        context.extend(node.value.get().filter(|_| node.kind() != Kind::Entry));
        context.extend(node.body.get());
    }
    // This also finds a hole in the value of a cut.
    require(jobs.is_empty(), NAMES)
}

/// Whether the context has a cut on the variable that `node` is, or acts on.
pub(super) fn has_cut(node: Ref<'_>) -> bool {
    node.head.get().is_some_and(|x| x.kind() == Kind::Entry)
}
