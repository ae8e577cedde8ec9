//! The samples of each header, and when they are worth a trace.

use rustc_hash::FxHashMap;

use super::explore::{Sample, explore};
use super::ir::Trace;
use crate::normalize::object::Header;
use crate::normalize::program::Program;
use crate::normalize::stepper::Answer;
use crate::normalize::tuning::{
    KEPT_SAMPLES, MOST_GUARD_FAILURES, MOST_SAMPLES_BETWEEN, Reach, SAMPLE_GROWTH,
};

#[derive(Default)]
struct Profile {
    samples: Vec<Sample>,
    /// How many samples were ever taken, and at how many the trace is compiled again.
    taken: usize,
    due: usize,
    /// How often the trace has had no path for its first step.
    guard_failures: u64,
    /// The headers that the trace depends on.
    mentioned: Vec<Header>,
}

#[derive(Default)]
pub(super) struct Profiles {
    all: FxHashMap<Header, Profile>,
    /// The size of all the samples.
    pub(super) bytes: usize,
    /// Whether some comparison has met both small and long integers.
    has_mixed_sizes: bool,
}

impl Profiles {
    /// Keeps a sample, and says whether the trace is due. The first one is due at `first` samples.
    pub(super) fn add(&mut self, header: Header, sample: &[Answer], first: usize) -> bool {
        let profile = self.all.entry(header).or_default();
        self.bytes += size_of_val(sample);
        match profile.samples.get_mut(profile.taken % KEPT_SAMPLES) {
            Some(oldest) => self.bytes -= size_of_val(&*std::mem::replace(oldest, sample.into())),
            None => profile.samples.push(sample.into()),
        }
        profile.taken += 1;
        profile.taken >= profile.due.max(first)
    }

    pub(super) fn taken(&self, header: Header) -> usize {
        self.all.get(&header).map_or(0, |profile| profile.taken)
    }

    /// Whether a sample that is kept starts with this one.
    pub(super) fn has(&self, header: Header, sample: &[Answer]) -> bool {
        let is_same = |other: &Sample| other.starts_with(sample);
        self.all.get(&header).is_some_and(|profile| profile.samples.iter().any(is_same))
    }

    /// Counts a guard failure, and says whether the trace should be compiled again: after `least`
    /// of them, and then ever more rarely.
    pub(super) fn count_guard_failure(&mut self, header: Header, least: u64) -> bool {
        self.all.get_mut(&header).is_some_and(|profile| {
            profile.guard_failures += 1;
            let count = profile.guard_failures;
            count >= least && count.is_power_of_two() || count.is_multiple_of(MOST_GUARD_FAILURES)
        })
    }

    /// Compiles the trace of `header` from its samples.
    pub(super) fn trace(
        &mut self,
        header: Header,
        reach: Reach,
        program: &Program,
    ) -> Option<Trace> {
        let profile = self.all.get_mut(&header)?;
        profile.due = profile.taken + MOST_SAMPLES_BETWEEN.min((SAMPLE_GROWTH - 1) * profile.taken);
        let trace;
        (trace, profile.mentioned) =
            explore(header, &profile.samples, reach, program, &mut self.has_mixed_sizes)?;
        Some(trace)
    }

    /// Drops the profiles that mention a header of a dropped module, and tells `dropped` their
    /// roots.
    pub(super) fn forget_dead(&mut self, program: &Program, mut dropped: impl FnMut(Header)) {
        let is_dead = |root: &Header, profile: &mut Profile| {
            profile.mentioned.iter().chain([root]).any(|&header| program.is_vacant(header))
        };
        for (root, profile) in self.all.extract_if(is_dead) {
            self.bytes -=
                profile.samples.iter().map(|sample| size_of_val(&**sample)).sum::<usize>();
            dropped(root);
        }
    }
}
