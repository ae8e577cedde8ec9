//! Counts β-steps and allocation by definition. It takes one step at a time, with no traces.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::state::Evaluator;
use crate::normalize::object::{Header, Word};
use crate::normalize::program::{Owner, Program};
use crate::stats::Cost;

/// The name of what belongs to no definition.
const MAIN: &str = "(main)";

#[derive(Default)]
pub(crate) struct Profile {
    /// The β-steps and the words, by name. Looking under a binder gives a step back.
    costs: IndexMap<Box<str>, [i64; 2], FxBuildHasher>,
    /// The place in `costs` of each header that has run, and of the definition that is running.
    places: FxHashMap<Header, Option<usize>>,
    running: Option<usize>,
    /// The totals when the last step ended.
    totals: [i64; 2],
}

impl Profile {
    /// The place of the definition that the code of `header` is part of.
    fn place(&mut self, header: Header, program: &Program) -> Option<usize> {
        *self.places.entry(header).or_insert_with(|| {
            let entry = self.costs.entry(match program.owner_of(header) {
                Owner::Definition(name, _) => name.into(),
                Owner::Main => MAIN.into(),
                Owner::Unknown => return None,
            });
            Some((entry.index(), entry.or_default()).0)
        })
    }

    /// Forgets the headers, since those of dropped modules will be used again.
    pub(super) fn forget(&mut self) {
        self.places.clear();
    }

    /// The dearest first.
    pub(super) fn costs(&self) -> Vec<Cost> {
        let cost = |(name, &[steps, words]): (&str, &[i64; 2])| Cost {
            definition: name.to_owned(),
            steps: steps.max(0) as u64,
            bytes: words.max(0) as u64 * size_of::<Word>() as u64,
        };
        let mut costs: Vec<Cost> = self.costs.iter().map(|(name, c)| cost((name, c))).collect();
        costs.retain(|cost| cost.steps > 0 || cost.bytes > 0);
        costs.sort_by_key(|cost| std::cmp::Reverse((cost.steps, cost.bytes)));
        costs
    }
}

impl Evaluator {
    /// Profiles all steps from now on.
    pub(crate) fn start_profile(&mut self) {
        self.has_open = true;
        self.profile = Some(Box::new(Profile { totals: self.totals(), ..Profile::default() }));
    }

    fn totals(&self) -> [i64; 2] {
        [self.meter.taken(self.heap.registers.fuel), self.allocated() as i64]
    }

    /// Charges what was spent since the last step to the definition of `header`, or else to the
    /// one that ran last.
    pub(super) fn charge(&mut self, header: Header) {
        let totals = self.totals();
        let Some(profile) = &mut self.profile else { return };
        let place = profile
            .place(header, &self.program)
            .or(profile.running)
            .unwrap_or_else(|| profile.costs.insert_full(MAIN.into(), [0; 2]).0);
        for (index, total) in totals.into_iter().enumerate() {
            profile.costs[place][index] += total - profile.totals[index];
        }
        (profile.running, profile.totals) = (Some(place), totals);
    }
}
