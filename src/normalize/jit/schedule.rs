//! When a run is interrupted for a sample: ever more rarely, and unevenly. And how much it may
//! compile.

use crate::normalize::object::Header;
use crate::normalize::tuning::{
    MOST_COMPILING_DEBT, MOST_PAUSE_GROWTH, MOST_UNSAMPLED_PORTIONS, PAUSE_GROWTH, PAUSE_JITTER,
    PORTION, PORTION_GROWTH, PORTION_JITTER, PORTIONS_PER_FADE, STEPS_PER_INSTRUCTION,
};

#[derive(Default)]
pub(super) struct Schedule {
    /// The portions of fuel that the run has spent.
    pub(super) portions: u32,
    /// The interpreter's pauses since the traces were last dropped.
    pub(super) pauses: u32,
    /// The β-steps that the run must yet take, for its compiling to have been a small share of it.
    debt: u64,
}

/// The traces of a young run that wait to be compiled together.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) roots: Vec<Header>,
    /// The stepper's steps since the traces were last dropped: now, and at the last batch.
    pub(super) steps: u32,
    pub(super) compiled_at: u32,
}

impl Schedule {
    /// The β-steps of the next portion.
    pub(super) fn portion(&self) -> u32 {
        self.portions.saturating_mul(PORTION_GROWTH).clamp(*PORTION.start(), *PORTION.end())
            + jitter(self.portions, PORTION_JITTER)
    }

    pub(super) fn finish_portion(&mut self) {
        self.debt = self.debt.saturating_sub(self.portion().into());
        self.portions = self.portions.saturating_add(1);
    }

    /// Whether the present portion starts with a sample.
    pub(super) fn is_sampled(&self) -> bool {
        let between = (self.portions / PORTIONS_PER_FADE).min(MOST_UNSAMPLED_PORTIONS);
        self.portions.is_multiple_of(1 + between)
    }

    /// Notes that a trace of so many instructions was compiled.
    pub(super) fn charge(&mut self, instructions: usize) {
        self.debt += instructions as u64 * STEPS_PER_INSTRUCTION;
    }

    pub(super) fn may_compile(&self) -> bool {
        self.debt <= MOST_COMPILING_DEBT
    }

    /// How many more traces the interpreter runs before its next pause than before its first.
    pub(super) fn pause_delay(&self) -> u32 {
        self.pauses.saturating_mul(PAUSE_GROWTH).min(MOST_PAUSE_GROWTH)
            + jitter(self.pauses, PAUSE_JITTER)
    }
}

/// A Fibonacci hash of `count`, of so many bits. A run is thus the same every time.
fn jitter(count: u32, bits: u32) -> u32 {
    count.wrapping_mul(0x9E37_79B9) >> (u32::BITS - bits)
}
