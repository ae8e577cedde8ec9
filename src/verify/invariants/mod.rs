//! What each paper proves of every reachable state, checked on the graph itself.

mod closures;
mod cuts;
mod entries;
mod scope;

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashSet;

use crate::graph::{Kind, Ref};
use crate::machine::{Machine, Run};
use crate::rule::Rule;

/// The invariant that fails, by its name in the paper, and how.
type Check = Result<(), &'static str>;

pub(super) struct Invariants {
    /// The size of the initial term.
    size: usize,
    /// The fingerprints of its subterms.
    subterms: FxHashSet<u64>,
}

impl Invariants {
    /// Those of `run`, which is in its initial state.
    pub(super) fn of(run: &Run) -> Invariants {
        let subterms = run.inspect(|layers| fingerprints(layers[0].node()));
        Invariants { size: run.program().size() as usize, subterms: subterms.into_iter().collect() }
    }

    pub(super) fn check(&self, run: &Run) -> Check {
        use Machine::*;
        let (machine, stats) = (run.machine(), run.stats());
        let multiplicative = [Rule::M, Rule::M1, Rule::M2].map(|rule| stats.count(rule));
        run.inspect(|layers| match machine {
            Sesame | Bam => cuts::check(layers),
            Kam | Cek | SplitCek | Lam => closures::check(layers, machine.calculus(), self),
            Mam | Wam | MergedWam | PointingWam => {
                entries::are_well_bound(layers)?;
                let is_short = entries::of(layers).count() as u64 <= multiplicative.iter().sum();
                require(is_short, "Environment Size: there are more entries than m transitions")?;
                entries::codes(layers).try_for_each(|code| self.is_subterm(code))
            }
            SlicedPom | NaturalPom => {
                entries::are_well_bound(layers)?;
                entries::are_a_right_context(layers)?;
                // The natural POM's active term grows, which is why it is quadratic.
                let is_exempt = machine == NaturalPom || run.last_rule() == Some(Rule::E);
                let mut terms = entries::codes(layers).skip(is_exempt.into());
                let are_small = terms.all(|term| term.tree().count() <= self.size);
                require(are_small, "Sub-term: a term is larger than the initial term")
            }
        })
    }

    fn is_subterm(&self, code: Ref<'_>) -> Check {
        let is_known = fingerprints(code).last().is_some_and(|last| self.subterms.contains(last));
        require(is_known, "Subterm: a code is no subterm of the initial term")
    }
}

fn require(holds: bool, failure: &'static str) -> Check {
    if holds { Ok(()) } else { Err(failure) }
}

/// A hash of each subterm, the whole term's last. A copy's variables count as its original's.
fn fingerprints(term: Ref<'_>) -> Vec<u64> {
    let (mut all, mut parts): (Vec<u64>, Vec<u64>) = Default::default();
    for node in term.tree().collect::<Vec<Ref<'_>>>().into_iter().rev() {
        let named = if node.kind() == Kind::Occurrence { node.binder() } else { node };
        let own = [&node.value, &node.body].map(|part| part.get().and_then(|_| parts.pop()));
        let mut hasher = DefaultHasher::new();
        (node.kind() as u8, named.name(), own).hash(&mut hasher);
        parts.push(hasher.finish());
        all.push(hasher.finish());
    }
    all
}
