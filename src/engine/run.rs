//! A run that the user owns, on any engine: step it, run it in slices, look at it, restart it.

use std::fmt;
use std::time::Duration;

use super::interface::{Engine, Execution};
use super::plan::Plan;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Instant, Limits, StopReason};
use crate::rule::{Redex, Rule};
use crate::stats::Stats;
use crate::term::{Language, Term};

/// An engine at work on a term. It stays on its thread.
///
/// ```
/// use cutfree::{Limits, Machine, Rule, Run, StopReason, Term};
///
/// let term: Term = r"(\x.x x) (\y.y)".parse()?;
/// let mut run = Run::new(Machine::Kam, &term)?;
/// assert_eq!(run.step(), Some(Rule::C));
/// assert_eq!(run.run(&Limits::new().fuel(1)), StopReason::OutOfFuel);
/// assert_eq!(run.run(&Limits::new()), StopReason::Done);
/// assert_eq!(run.result()?.to_string(), "λy.y");
/// assert_eq!(run.stats().count(Rule::M), 2);
/// # Ok::<(), cutfree::Error>(())
/// ```
pub struct Run {
    pub(super) plan: Plan,
    pub(super) engine: Engine,
    pub(crate) execution: Box<dyn Execution>,
    /// The term that was loaded, after any translation.
    pub(super) program: Term,
    /// The term that was given.
    pub(super) source: Term,
    /// The step that led here, if it was taken by itself.
    pub(crate) last_rule: Option<Rule>,
    /// Why the last call of `run` stopped, and the memory that it had.
    pub(super) stop: Option<(StopReason, usize)>,
    pub(super) started: Option<Instant>,
    /// The part of the timeout that loading took, until the next finish has accounted for it.
    pub(super) loading: Duration,
}

/// What stands for the execution of a term that could not be loaded.
struct Refused(Error);

impl Execution for Refused {
    fn stats(&self) -> Stats {
        Stats::default()
    }

    fn halted(&self) -> Option<StopReason> {
        Some(self.0.stop_reason())
    }

    fn read_back(&self) -> Result<Term> {
        Err(self.0.clone())
    }
}

impl Plan {
    /// Loads `term`, ready to run.
    ///
    /// # Errors
    ///
    /// If the engine does not take the term. A limit that loading reaches is no error: it is the
    /// status of the evaluation.
    pub fn start(&self, term: &Term) -> Result<Run> {
        let mut run = Run::idle(self.clone(), term);
        run.restart(term).map(|()| run)
    }

    /// Loads `term` on the [engine that steps through it](Plan::stepping_engine_for).
    ///
    /// # Errors
    ///
    /// If the engine has no single steps or does not take the term, or the term does not fit in
    /// memory.
    pub fn stepper(&self, term: &Term) -> Result<Run> {
        Run::loaded(self.clone().engine(self.stepping_engine_for(term)?), term)
    }

    /// Puts `run` under this plan's limits, from where it stands, and starts its clock anew.
    pub fn resume(&self, run: Run) -> Run {
        Run { plan: self.clone(), started: self.is_timed.then(Instant::now), ..run }
    }
}

impl Run {
    /// The initial state of `engine` on `term`. A λ-term reaches an ESC machine by name.
    ///
    /// # Errors
    ///
    /// If the engine does not take the term, or the term does not fit in memory.
    pub fn new(engine: impl Into<Engine>, term: &Term) -> Result<Run> {
        Run::loaded(Run::on(engine), term)
    }

    /// A plan for runs on `engine`, to make other than the default choices in.
    pub fn on(engine: impl Into<Engine>) -> Plan {
        Plan::new().engine(engine.into())
    }

    fn idle(plan: Plan, term: &Term) -> Run {
        Run {
            engine: plan.engine_for(term).clone(),
            plan,
            execution: Box::new(Refused(Error::unfinished())),
            program: term.clone(),
            source: term.clone(),
            last_rule: None,
            stop: None,
            started: None,
            loading: Duration::ZERO,
        }
    }

    fn loaded(plan: Plan, term: &Term) -> Result<Run> {
        let mut run = Run::idle(plan, term);
        run.load(term).map(|()| run)
    }

    /// Drops the present term and loads `term`, by the same plan. On many small terms this is
    /// faster than a new run for each.
    ///
    /// # Errors
    ///
    /// As for [`Plan::start`].
    pub fn restart(&mut self, term: &Term) -> Result<()> {
        let Err(error) = self.load(term) else { return Ok(()) };
        self.execution = Box::new(Refused(error.clone()));
        if let ErrorKind::Stopped(_) = error.kind() { Ok(()) } else { Err(error) }
    }

    fn load(&mut self, term: &Term) -> Result<()> {
        let Run { plan, engine, execution, .. } = self;
        (self.source, self.last_rule, self.stop) = (term.clone(), None, None);
        self.started = plan.is_timed.then(Instant::now);
        let is_same = engine == plan.engine_for(term);
        if !is_same {
            *engine = plan.engine_for(term).clone();
        }
        let program = &mut self.program;
        let start = plan.setup.limits.timeout.map(|_| Instant::now());
        let outcome = plan.setup.limits.guard(|| {
            *program = plan.program(engine, term)?;
            if is_same && let Some(outcome) = execution.restart(program, &plan.setup) {
                return outcome;
            }
            // The old term's memory is free before the new one takes any.
            *execution = Box::new(Refused(Error::unfinished()));
            *execution = engine.start(program, &plan.setup)?;
            Ok(())
        });
        self.loading = start.map(|start| start.elapsed()).unwrap_or_default();
        outcome?
    }

    /// What evaluates the present term.
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// The term that the engine was loaded with, after any translation.
    pub fn program(&self) -> &Term {
        &self.program
    }

    /// The counts so far.
    pub fn stats(&self) -> Stats {
        self.execution.stats()
    }

    /// The fuel that it has used so far. On all but `shared-sesame`, that is the principal steps.
    pub fn fuel_spent(&self) -> u64 {
        self.execution.fuel_spent()
    }

    /// Runs at full speed, to the end or to one of `limits`. After a limit it can run again.
    pub fn run(&mut self, limits: &Limits) -> StopReason {
        let reason = self.execution.run(limits);
        (self.last_rule, self.stop) = (None, Some((reason, limits.memory)));
        reason
    }

    /// Takes one step, or none if it has [halted](Run::halted) or the engine has no single steps.
    /// Unlike [`Run::run`] it collects no garbage, so a machine's states are those of its paper.
    pub fn step(&mut self) -> Option<Rule> {
        self.execution.step().inspect(|&rule| (self.last_rule, self.stop) = (Some(rule), None))
    }

    /// The rule that [`Run::step`] would take.
    pub fn next_rule(&self) -> Option<Rule> {
        self.execution.next_rule()
    }

    /// The first `most` places at which a strategy or a calculus could take a step, outermost
    /// first. A machine has no choice, and lists none.
    pub fn redexes(&self, most: usize) -> Vec<Redex> {
        self.execution.redexes(most)
    }

    /// Takes the step at this index of [`Run::redexes`], unless there is none or it does not fit.
    pub fn contract(&mut self, index: usize) -> Option<Rule> {
        let taken = self.execution.contract(index);
        taken.inspect(|&rule| (self.last_rule, self.stop) = (Some(rule), None))
    }

    /// Why it cannot go on, if it cannot: it is done, it has clashed, or its next step does not fit.
    pub fn halted(&self) -> Option<StopReason> {
        self.execution.halted()
    }

    /// Drops the cuts and entries that nothing needs. It changes no result and no count.
    pub fn collect_garbage(&mut self) {
        self.execution.collect_garbage();
    }

    /// The term that the present state stands for. A machine's is a term of its calculus.
    ///
    /// # Errors
    ///
    /// If it does not fit in memory, or the engine has no single steps.
    pub fn read_back(&self) -> Result<Term> {
        self.execution.read_back()
    }

    /// The result of a finished run.
    ///
    /// For an ESC term, an ESC machine gives an ESC term. Otherwise it is the λ-term that the final
    /// state stands for, with every substitution unfolded into sharing.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Stopped`] at a clash, with a report of it, or if the run or its result does not
    /// fit. [`ErrorKind::Unfinished`] while there is a step to take.
    pub fn result(&mut self) -> Result<Term> {
        let term = match self.halted() {
            None => return Err(Error::unfinished()),
            Some(reason) if reason.is_final() => self.execution.result()?,
            Some(reason) => return Err(self.error(reason)),
        };
        Ok(if self.source.language() == Language::Esc { term } else { term.to_lambda() })
    }

    pub(super) fn error(&self, reason: StopReason) -> Error {
        let memory = self.stop.map_or(self.plan.setup.limits.memory, |(_, memory)| memory);
        let own = self.execution.stop().filter(|error| error.stop_reason() == reason);
        own.unwrap_or_else(|| Limits::new().memory(memory).error(reason))
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Run");
        fields.field("engine", &self.engine).field("stats", &self.stats()).finish_non_exhaustive()
    }
}
