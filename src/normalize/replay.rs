//! Runs a term that has clashed again, to find the definition that was running.

use std::sync::{Arc, OnceLock};

use super::compile::Units;
use super::evaluator::Evaluator;
use super::quote::Quoter;
use super::tuning::{FOLLOWED_AT_FIRST, FOLLOWED_IN_REPLAY, MOST_REPLAYED, Tuning};
use crate::error::{Error, ErrorKind};
use crate::limits::{Limits, StopReason};
use crate::term::Store;

/// What a run starts from: a term, and the arguments that it is applied to.
#[derive(Clone)]
pub(super) struct Start {
    pub(super) units: Arc<Units>,
    pub(super) arguments: Vec<Arc<Units>>,
}

impl Start {
    /// Adds it to `evaluator`. If it `is_pinned`, the term's code stays there for later runs.
    pub(super) fn load(&self, evaluator: &mut Evaluator, is_pinned: bool) -> Quoter {
        let Start { units, arguments } = self;
        let module = evaluator.pinned.unwrap_or_else(|| evaluator.program.link(Arc::clone(units)));
        evaluator.pinned = is_pinned.then_some(module);
        let term =
            arguments.iter().fold(evaluator.instantiate(module, &[]), |function, argument| {
                let module = evaluator.program.link(Arc::clone(argument));
                let argument = evaluator.instantiate(module, &[]);
                evaluator.heap.apply(function, &[argument])
            });
        // An argument's names would be added to a copy of all the program's.
        let store =
            if arguments.is_empty() { units.term.store().sibling() } else { Store::default() };
        Quoter::new(term, store, true)
    }
}

/// A clash that is replayed once its error is asked for.
pub(super) struct Clash {
    pub(super) error: Error,
    start: Start,
    steps: u64,
    limits: Limits,
    located: OnceLock<Error>,
}

impl Clash {
    /// `error`, if that is a clash whose definition a replay of `evaluator`'s run may find.
    pub(super) fn of(
        error: &Error,
        start: &Start,
        evaluator: &Evaluator,
        limits: &Limits,
    ) -> Option<Box<Clash>> {
        let is_wanted = error.kind() == ErrorKind::Stopped(StopReason::Clash)
            && error.definition().is_none()
            && evaluator.program.has_names
            && evaluator.steps() <= MOST_REPLAYED;
        is_wanted.then(|| {
            let mut limits = limits.clone();
            // The timeout may be that of one slice of the run. A clock that was started still holds.
            limits.timeout = None;
            limits.memory = limits.memory.saturating_sub(evaluator.bytes(&()));
            let (error, start, steps) = (error.clone(), start.clone(), evaluator.steps());
            Box::new(Clash { error, start, steps, limits, located: OnceLock::new() })
        })
    }

    pub(super) fn located(&self, tuning: Tuning) -> Error {
        self.located
            .get_or_init(|| self.replay(tuning).unwrap_or_else(|| self.error.clone()))
            .clone()
    }

    /// Runs at full speed until shortly before the clash, and from there one step at a time, with a
    /// trail of the callers. As in a runtime, code that runs for the first time has a trail too.
    fn replay(&self, tuning: Tuning) -> Option<Error> {
        let mut evaluator = Evaluator::new(tuning);
        evaluator.trail.after_new_code = FOLLOWED_AT_FIRST;
        let mut quoter = self.start.load(&mut evaluator, false);
        if self.steps > FOLLOWED_IN_REPLAY {
            evaluator.grant(&self.limits.clone().fuel(self.steps - FOLLOWED_IN_REPLAY));
            quoter.run(&mut evaluator).err()?;
        }
        evaluator.follow(u32::MAX);
        evaluator.grant(&self.limits.clone().fuel(2 * FOLLOWED_IN_REPLAY));
        quoter.run(&mut evaluator).err().filter(|error| error.kind() == self.error.kind())
    }
}
