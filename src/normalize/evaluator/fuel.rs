//! Counts β-steps. The machine gets them a portion at a time, in a register that it counts down.

/// The bounds of a portion. After each, the evaluator looks at the clock and takes a sample.
const PORTIONS: std::ops::RangeInclusive<i64> = 1 << 11..=1 << 17;

#[derive(Default)]
pub(crate) struct Meter {
    /// The steps handed to the register so far. Those still there are not taken.
    issued: i64,
    /// The steps that all calls so far allow.
    allowed: i64,
    /// The highest count that a call has stopped at. A block takes its steps together, so the last
    /// few of these may be paid towards the next one.
    paid: i64,
    /// Where the present portion ends.
    boundary: i64,
}

impl Meter {
    pub(crate) fn taken(&self, register: i64) -> i64 {
        self.issued - register
    }

    pub(crate) fn steps(&self, register: i64) -> i64 {
        self.taken(register).max(self.paid)
    }

    /// Starts a call that may take `fuel` more steps.
    #[inline]
    pub(super) fn grant(&mut self, fuel: u64, register: &mut i64) {
        let fuel = i64::try_from(fuel).unwrap_or(i64::MAX);
        self.allowed = self.steps(*register).saturating_add(fuel).min(i64::MAX / 2);
        self.issue(register);
    }

    fn issue(&mut self, register: &mut i64) {
        let taken = self.taken(*register);
        self.issued = self.boundary.min(self.allowed).max(taken);
        *register = self.issued - taken;
    }

    pub(super) fn has_more(&self) -> bool {
        self.issued < self.allowed
    }

    /// Adds a portion, or else notes that the call has spent all that it may.
    pub(super) fn refuel(&mut self, register: &mut i64) -> bool {
        if !self.has_more() {
            self.paid = self.paid.max(self.allowed);
            return false;
        }
        // Samples grow rarer as a run goes on, and uneven, so that they fall out of step with it.
        let portion = (12 * self.issued.max(0).isqrt()).clamp(*PORTIONS.start(), *PORTIONS.end());
        let jitter = (self.issued as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 54;
        self.boundary = self.issued + portion + jitter as i64;
        self.issue(register);
        true
    }

    /// Gives back steps that will be taken again, as paid.
    pub(crate) fn rewind(&mut self, steps: i64, register: i64) {
        self.paid = self.steps(register);
        self.issued -= steps;
    }

    /// Forfeits what was paid towards work that is given up.
    pub(super) fn settle(&mut self, register: &mut i64) {
        self.issued = self.steps(std::mem::take(register));
    }
}
