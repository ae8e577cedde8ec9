//! What each paper proves of every reachable state, checked on the graph itself.

mod check;
mod closures;
mod cuts;
mod entries;
mod initial;
mod scope;

use crate::machine::{Machine, Run};
use crate::rule::Rule;
use check::{Check, require};
use initial::Initial;

pub(super) struct Invariants {
    initial: Initial,
}

impl Invariants {
    /// Those of `run`, which is in its initial state.
    pub(super) fn of(run: &Run) -> Invariants {
        Invariants { initial: run.inspect(|layers| Initial::new(layers[0].node())) }
    }

    pub(super) fn check(&self, run: &Run) -> Check {
        use Machine::*;
        let (machine, stats) = (run.machine(), run.stats());
        let multiplicative = [Rule::M, Rule::M1, Rule::M2].map(|rule| stats.count(rule));
        run.inspect(|layers| match machine {
            Sesame | Bam => cuts::check(layers),
            Kam | Cek | SplitCek | Lam => {
                closures::check(layers, machine.calculus(), &self.initial)
            }
            Mam | Wam | MergedWam | PointingWam => {
                entries::are_well_bound(layers)?;
                let is_short = entries::of(layers).len() as u64 <= multiplicative.iter().sum();
                require(is_short, "Environment Size: there are more entries than m transitions")?;
                entries::codes(layers)
                    .into_iter()
                    .try_for_each(|code| self.initial.is_subterm(code))
            }
            SlicedPom | NaturalPom => {
                entries::are_well_bound(layers)?;
                entries::are_a_right_context(layers)?;
                // The natural POM's active term grows, which is why it is quadratic.
                let is_exempt = machine == NaturalPom || run.last_rule() == Some(Rule::E);
                let mut terms = entries::codes(layers).into_iter().skip(is_exempt.into());
                let are_small = terms.all(|term| term.tree().count() <= self.initial.size);
                require(are_small, "Sub-term: a term is larger than the initial term")
            }
        })
    }
}
