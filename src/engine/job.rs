//! An evaluation under way, on any engine.

use std::time::Duration;

use super::choice::Engine;
use super::evaluation::Evaluation;
use super::plan::Plan;
use super::stepper::Stepper;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Instant, Limits, StopReason};
use crate::normalize::Normalizer;
use crate::rule::Stats;
use crate::term::{Language, Term};

/// In less time, a run might stop again before it has taken a step.
const SHORTEST_SLICE: Duration = Duration::from_micros(100);
/// The memory that η-reduction takes, for each node.
const BYTES_FOR_ETA: usize = 32;

/// An evaluation that can be run in slices, and then be used again for another term.
///
/// ```
/// use cutfree::{Limits, StopReason, engine::Plan};
///
/// let mut job = Plan::new().start(&"5 2".parse()?)?;
/// while job.run(&Limits::new().fuel(10)) == StopReason::OutOfFuel {
///     println!("{} steps", job.stats().principal());
/// }
/// assert_eq!(job.evaluation().result()?.to_nat(), Some(32));
///
/// job.restart(&"2 5".parse()?)?;
/// assert_eq!(job.finish().result()?.to_nat(), Some(25));
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Debug)]
pub struct Job {
    plan: Plan,
    engine: Engine,
    work: Work,
    /// Why the last run stopped, and the memory that it had.
    stop: Option<(StopReason, usize)>,
    started: Option<Instant>,
}

#[derive(Debug)]
enum Work {
    Normalizer(Box<Normalizer>),
    Stepper(Stepper),
    /// The term could not be loaded.
    Refused(Error),
}

impl Plan {
    /// Loads `term`, ready to run.
    ///
    /// # Errors
    ///
    /// If the engine does not take the term. A limit that loading reaches is no error: it is the
    /// status of the evaluation.
    pub fn start(&self, term: &Term) -> Result<Job> {
        let work = Work::Refused(Error::unfinished());
        let engine = self.engine_for(term);
        let mut job = Job { plan: self.clone(), engine, work, stop: None, started: None };
        job.restart(term).map(|()| job)
    }

    /// Goes on from where `stepper` stands.
    pub fn resume(&self, stepper: Stepper) -> Job {
        let (engine, started) = (stepper.engine(), self.is_timed.then(Instant::now));
        let stop = Some((StopReason::OutOfFuel, self.limits.memory));
        Job { plan: self.clone(), engine, work: Work::Stepper(stepper), stop, started }
    }

    /// Evaluates `term`, to its end or to a limit.
    ///
    /// # Errors
    ///
    /// As for [`Plan::start`].
    pub fn evaluate(&self, term: &Term) -> Result<Evaluation> {
        Ok(self.start(term)?.finish())
    }
}

impl Job {
    /// Drops the present term and loads `term`, by the same plan. On many small terms this is
    /// faster than a new job for each.
    ///
    /// # Errors
    ///
    /// As for [`Plan::start`].
    pub fn restart(&mut self, term: &Term) -> Result<()> {
        (self.engine, self.stop) = (self.plan.engine_for(term), None);
        self.started = self.plan.is_timed.then(Instant::now);
        let Err(error) = self.load(term) else { return Ok(()) };
        self.work = Work::Refused(error.clone());
        if let ErrorKind::Stopped(_) = error.kind() { Ok(()) } else { Err(error) }
    }

    fn load(&mut self, term: &Term) -> Result<()> {
        let plan = &self.plan;
        let unfolded = (self.engine == Engine::Normalize && term.language() != Language::Lambda)
            .then(|| term.to_lambda());
        let term = unfolded.as_ref().unwrap_or(term);
        if let (Engine::Normalize, Work::Normalizer(kept)) = (self.engine, &mut self.work) {
            return kept.restart(term, &plan.limits);
        }
        // The old term's memory is free before the new one takes any.
        self.work = Work::Refused(Error::unfinished());
        self.work = match self.engine {
            Engine::Normalize => {
                let fresh = Normalizer::within(term, &plan.limits)?;
                let fresh = if plan.is_interpreted { fresh.interpreted() } else { fresh };
                Work::Normalizer(Box::new(fresh))
            }
            _ => Work::Stepper(plan.stepper(term)?),
        };
        Ok(())
    }

    /// What evaluates the present term.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The counts so far.
    pub fn stats(&self) -> Stats {
        match &self.work {
            Work::Normalizer(normalizer) => normalizer.stats(),
            Work::Stepper(stepper) => stepper.stats(),
            Work::Refused(_) => Stats::default(),
        }
    }

    /// Runs to the end or to one of `limits`, which stand in for the plan's. After a limit it can
    /// run again.
    pub fn run(&mut self, limits: &Limits) -> StopReason {
        self.stop.insert(self.work.run(limits)).0
    }

    /// Runs within the plan's limits, and says how it went.
    pub fn finish(&mut self) -> Evaluation {
        self.stop = Some(self.work.run(&self.plan.limits));
        self.evaluation()
    }

    /// As [`Job::finish`], with a call of `pause` after each `slice` of time: to show progress,
    /// or to look for a signal and cancel.
    pub fn finish_in_slices(&mut self, slice: Duration, mut pause: impl FnMut(&Job)) -> Evaluation {
        let Limits { fuel, timeout, .. } = self.plan.limits;
        let slice = slice.max(SHORTEST_SLICE);
        let start = timeout.map(|_| Instant::now());
        let spent_before = self.stop.map_or(0, |_| self.stats().principal());
        let mut left = timeout;
        loop {
            self.plan.limits.timeout = Some(left.map_or(slice, |left| left.min(slice)));
            let (reason, _) = *self.stop.insert(self.work.run(&self.plan.limits));
            if reason != StopReason::Timeout || left.is_some_and(|left| left <= slice) {
                break;
            }
            pause(self);
            let spent = self.stats().principal() - spent_before;
            self.plan.limits.fuel = fuel.saturating_sub(spent);
            left = timeout.zip(start).map(|(all, start)| all.saturating_sub(start.elapsed()));
        }
        (self.plan.limits.fuel, self.plan.limits.timeout) = (fuel, timeout);
        self.evaluation()
    }

    /// How the evaluation stands after the last run. Before the first, it is out of fuel.
    pub fn evaluation(&mut self) -> Evaluation {
        let (reason, memory) = self.stop.unwrap_or((StopReason::OutOfFuel, 0));
        let stats = self.stats();
        let stopped = || Limits::new().memory(memory).error(reason);
        let (result, reached) = match (&mut self.work, reason) {
            (Work::Refused(error), _) => (Err(error.clone()), None),
            (Work::Normalizer(normalizer), StopReason::Done | StopReason::Clash) => {
                (normalizer.result(), None)
            }
            (Work::Stepper(stepper), StopReason::Done | StopReason::Clash) => {
                (stepper.result(), None)
            }
            (Work::Stepper(Stepper::Strategy(reduction)), _) if self.plan.is_partial => {
                (Err(stopped()), reduction.term().ok())
            }
            _ => (Err(stopped()), None),
        };
        let (result, before_eta) = match result {
            Ok(term) if self.plan.eta => {
                let room = self.plan.limits.afford(term.store().len() as u64, BYTES_FOR_ETA);
                (room.map(|()| term.eta_reduced()), Some(term))
            }
            result => (result, None),
        };
        let duration = self.started.map(|started| started.elapsed());
        Evaluation { engine: self.engine, stats, duration, result, before_eta, reached }
    }
}

impl Work {
    fn run(&mut self, limits: &Limits) -> (StopReason, usize) {
        let reason = match self {
            Work::Normalizer(normalizer) => normalizer.run(limits),
            Work::Stepper(stepper) => stepper.run(limits),
            Work::Refused(error) => error.stop_reason(),
        };
        (reason, limits.memory)
    }
}
