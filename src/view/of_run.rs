//! The state of a run, to look at.

use super::State;
use crate::machine::Run;

impl Run {
    /// The present state, to print or to draw.
    pub fn state(&self) -> State {
        State::new(self, self.last_rule(), self.snapshot())
    }
}
