//! What a [`Trace`](super::Trace) can follow.

use super::State;
use crate::error::Result;
use crate::limits::StopReason;
use crate::machine::Run;
use crate::rule::{Rule, Stats};

/// Anything that is run a step at a time. Other crates cannot name it, so it may change.
#[allow(unreachable_pub, reason = "it bounds a public type")]
pub trait Steps {
    fn step(&mut self) -> Option<Rule>;
    fn next_rule(&self) -> Option<Rule>;
    fn halted(&self) -> Option<StopReason>;
    fn stats(&self) -> Stats;
    /// It fails only for want of memory.
    fn state(&self) -> Result<State>;
    /// How many nodes a state may have.
    fn nodes(&self) -> usize;
    fn bytes(&self) -> usize;

    /// Drops what no later state needs. Returns whether the states now lack something.
    fn collect_garbage(&mut self) -> bool {
        false
    }

    /// The path to each redex that could be taken in place of the next step.
    fn redexes(&self) -> Vec<Vec<usize>> {
        Vec::new()
    }

    /// Takes one of [`Steps::redexes`].
    fn contract(&mut self, _redex: usize) -> Option<Rule> {
        None
    }
}

impl Steps for Run {
    fn step(&mut self) -> Option<Rule> {
        self.step()
    }

    fn next_rule(&self) -> Option<Rule> {
        self.next_rule()
    }

    fn halted(&self) -> Option<StopReason> {
        self.halted()
    }

    fn stats(&self) -> Stats {
        self.stats()
    }

    fn state(&self) -> Result<State> {
        Ok(self.state())
    }

    fn nodes(&self) -> usize {
        self.nodes()
    }

    fn bytes(&self) -> usize {
        self.bytes()
    }

    fn collect_garbage(&mut self) -> bool {
        self.collect_garbage();
        true
    }
}
