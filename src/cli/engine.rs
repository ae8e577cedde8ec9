//! Evaluating one term, on a machine or on the normaliser.

use std::io::IsTerminal;
use std::str::FromStr;
use std::time::{Duration, Instant};

use cutfree::{
    Compiled, Error, ErrorKind, Language, Limits, Machine, Normalizer, Run, Stats, StopReason,
    Term, Translation,
};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::failure::{Failure, Outcome};
use crate::options::{Budget, Choice};
use crate::{interrupt, report};

/// How long a run goes on between two updates of its progress.
const SLICE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Engine {
    Normalize,
    Machine(Machine),
}

/// How an evaluation went.
pub(crate) struct Evaluation {
    pub(crate) engine: Engine,
    pub(crate) status: StopReason,
    pub(crate) stats: Stats,
    pub(crate) seconds: f64,
    pub(crate) result: Outcome<Term>,
}

/// All that an evaluation needs besides its term.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) engine: Engine,
    pub(crate) translation: Translation,
    pub(crate) budget: Budget,
    pub(crate) limits: Limits,
    pub(crate) shows_progress: bool,
}

enum Job {
    Normalizer(Box<Normalizer>),
    Run(Box<Run>),
}

impl Engine {
    pub(crate) fn all() -> impl Iterator<Item = Engine> {
        [Engine::Normalize].into_iter().chain(Machine::all().map(Engine::Machine))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Engine::Normalize => "normalize",
            Engine::Machine(machine) => machine.name(),
        }
    }
}

impl FromStr for Engine {
    type Err = String;

    fn from_str(name: &str) -> Result<Engine, String> {
        Engine::all().find(|engine| engine.name() == name).ok_or_else(|| {
            format!(
                "choose from {}",
                Engine::all().map(Engine::name).collect::<Vec<&str>>().join(", ")
            )
        })
    }
}

impl Choice {
    /// What evaluates `term`. Asking for a translation asks for a machine that uses it.
    pub(crate) fn engine(&self, term: &Term) -> Engine {
        match (self.machine, term.language(), self.translation.translate) {
            (Some(engine), ..) => engine,
            (None, Language::Lambda, None) => Engine::Normalize,
            _ => Engine::Machine(default_machine(term)),
        }
    }

    pub(crate) fn warn_of_unused_translation(&self) {
        let is_esc = |engine: &Engine| matches!(engine, Engine::Machine(machine) if machine.language() == Language::Esc);
        if let (Some(engine), Some(_)) =
            (self.machine.filter(|e| !is_esc(e)), self.translation.translate)
        {
            let help = "it says how a λ-term reaches sesame or bam";
            report::warning(format!("--translate has no effect on {}", engine.name()), Some(help));
        }
    }

    /// The machine that steps through `term`.
    pub(crate) fn stepper(&self, term: &Term) -> Outcome<Machine> {
        match self.machine {
            None => Ok(default_machine(term)),
            Some(Engine::Machine(machine)) => Ok(machine),
            Some(Engine::Normalize) => Err(Failure::usage(
                "normalize is compiled, and has no transitions to show",
                "sesame reaches the same normal form step by step",
            )),
        }
    }

    pub(crate) fn start(&self, term: &Term, limits: &Limits) -> Outcome<Run> {
        Ok(Run::on(self.stepper(term)?)
            .translation(self.translation.get())
            .limits(limits)
            .start(term)?)
    }
}

fn default_machine(term: &Term) -> Machine {
    if term.language() == Language::Positive { Machine::SlicedPom } else { Machine::Sesame }
}

impl Plan {
    /// Fails only if the engine does not take the term.
    pub(crate) fn evaluate(&self, term: &Term) -> Result<Evaluation, Error> {
        let (start, _watching) = (Instant::now(), interrupt::watch());
        let (stats, result) = match self.job(term) {
            Ok(mut job) => {
                let status = self.drive(&mut job, start);
                let stats = job.stats();
                let result = match status {
                    StopReason::Done | StopReason::Clash => job.result().map_err(Failure::from),
                    _ => Err(Failure::stopped(status, stats.principal())),
                };
                (stats, result)
            }
            Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => {
                (Stats::default(), Err(error.into()))
            }
            Err(error) => return Err(error),
        };
        let status = match result.as_ref().map_err(|failure| failure.kind) {
            Err(Some(ErrorKind::Stopped(reason))) => reason,
            _ => StopReason::Done,
        };
        Ok(Evaluation {
            engine: self.engine,
            status,
            stats,
            seconds: start.elapsed().as_secs_f64(),
            result,
        })
    }

    fn job(&self, term: &Term) -> Result<Job, Error> {
        Ok(match self.engine {
            Engine::Normalize => {
                Job::Normalizer(Box::new(Compiled::new(term, &self.limits)?.apply(&[])?))
            }
            Engine::Machine(machine) => Job::Run(Box::new(
                Run::on(machine).translation(self.translation).limits(&self.limits).start(term)?,
            )),
        })
    }

    /// Runs in slices, so that a long run can show its progress between them.
    fn drive(&self, job: &mut Job, start: Instant) -> StopReason {
        let mut progress: Option<ProgressBar> = None;
        loop {
            let fuel = self.budget.fuel.map(|fuel| fuel.saturating_sub(job.stats().principal()));
            let left = self
                .budget
                .timeout
                .map_or(Duration::MAX, |all| all.saturating_sub(start.elapsed()));
            let status = job
                .run(&Budget { fuel, timeout: Some(left.min(SLICE)) }.apply(self.limits.clone()));
            if status != StopReason::Timeout || left <= SLICE {
                progress.inspect(ProgressBar::finish_and_clear);
                return status;
            }
            if self.shows_progress && std::io::stderr().is_terminal() {
                let (steps, seconds) =
                    (HumanCount(job.stats().transitions()), start.elapsed().as_secs());
                let message =
                    format!("{}: {steps} steps in {seconds} s; Ctrl-C stops", self.engine.name());
                progress.get_or_insert_with(spinner).set_message(message);
            }
        }
    }
}

/// A spinner with a message, on a terminal.
pub(crate) fn spinner() -> ProgressBar {
    let style = ProgressStyle::default_spinner().tick_chars(r"-\|/ ");
    let spinner = ProgressBar::new_spinner().with_style(style);
    spinner.enable_steady_tick(SLICE / 4);
    spinner
}

/// Does `work`, with a spinner on a terminal if it takes long.
pub(crate) fn with_spinner<T>(message: &'static str, work: impl FnOnce() -> T) -> T {
    let _watching = interrupt::watch();
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (finished, waiting) = std::sync::mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if waiting.recv_timeout(SLICE) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                let spinner = spinner().with_message(message);
                let _ = waiting.recv();
                spinner.finish_and_clear();
            }
        });
        let _finished = finished;
        work()
    })
}

impl Job {
    fn run(&mut self, limits: &Limits) -> StopReason {
        match self {
            Job::Normalizer(normalizer) => normalizer.run(limits),
            Job::Run(run) => run.run(limits),
        }
    }

    fn stats(&self) -> Stats {
        match self {
            Job::Normalizer(normalizer) => normalizer.stats(),
            Job::Run(run) => run.stats(),
        }
    }

    fn result(self) -> Result<Term, Error> {
        match self {
            Job::Normalizer(normalizer) => normalizer.result(),
            Job::Run(mut run) => run.result(),
        }
    }
}
