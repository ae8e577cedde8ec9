//! One way to step, for machines and strategies alike.

use super::choice::Engine;
use crate::error::Result;
use crate::limits::{Limits, StopReason};
use crate::machine::Run;
use crate::rule::{Rule, Stats};
use crate::strategy::Reduction;
use crate::term::Term;
use crate::view::State;
use crate::view::steps::Steps;

/// A machine or a strategy at work on a term. A [`Trace`](crate::view::Trace) gives its states.
///
/// ```
/// use cutfree::{Rule, engine::Plan};
///
/// for (engine, rule) in [("kam", Rule::C), ("normal", Rule::Beta)] {
///     let mut stepper = Plan::new().engine(engine.parse()?).stepper(&r"(\x.x) (\y.y)".parse()?)?;
///     assert_eq!(stepper.step(), Some(rule));
///     assert_eq!(stepper.state()?.step(), 1);
/// }
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Stepper {
    /// A machine's run.
    Machine(Box<Run>),
    /// A strategy's reduction.
    Strategy(Box<Reduction>),
}

/// The same expression on whichever `$stepper` holds.
macro_rules! either {
    ($stepper:expr, $inner:ident => $body:expr) => {
        match $stepper {
            Stepper::Machine($inner) => $body,
            Stepper::Strategy($inner) => $body,
        }
    };
}

impl Stepper {
    /// What takes the steps.
    pub fn engine(&self) -> Engine {
        match self {
            Stepper::Machine(run) => run.machine().into(),
            Stepper::Strategy(reduction) => reduction.strategy().into(),
        }
    }

    /// Takes one step, if there is one.
    pub fn step(&mut self) -> Option<Rule> {
        either!(self, inner => inner.step())
    }

    /// The step that [`Stepper::step`] would take.
    pub fn next_rule(&self) -> Option<Rule> {
        either!(self, inner => inner.next_rule())
    }

    /// Why there is no next step, if there is none.
    pub fn halted(&self) -> Option<StopReason> {
        either!(self, inner => inner.halted())
    }

    /// Goes on at full speed, to the end or a limit. After a limit it can run again.
    pub fn run(&mut self, limits: &Limits) -> StopReason {
        either!(self, inner => inner.run(limits))
    }

    /// The counts so far.
    pub fn stats(&self) -> Stats {
        either!(self, inner => inner.stats())
    }

    /// The present state, to print or to draw.
    ///
    /// # Errors
    ///
    /// If it does not fit in memory.
    pub fn state(&self) -> Result<State> {
        match self {
            Stepper::Machine(run) => Steps::state(&**run),
            _ => Err(crate::Error::unfinished()),
        }
    }

    /// The result, once there is no next step.
    ///
    /// # Errors
    ///
    /// As for [`Run::result`].
    pub fn result(&mut self) -> Result<Term> {
        either!(self, inner => inner.result())
    }
}

impl Steps for Stepper {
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
        self.state()
    }

    fn nodes(&self) -> usize {
        match self {
            Stepper::Machine(run) => run.nodes(),
            Stepper::Strategy(reduction) => reduction.size() as usize,
        }
    }

    fn bytes(&self) -> usize {
        either!(self, inner => inner.bytes())
    }

    fn collect_garbage(&mut self) -> bool {
        matches!(self, Stepper::Machine(_)) && {
            if let Stepper::Machine(run) = self {
                run.collect_garbage()
            };
            true
        }
    }

    fn redexes(&self) -> Vec<Vec<usize>> {
        match self {
            Stepper::Strategy(reduction) => {
                reduction.redexes().map(|redex| redex.path().to_vec()).collect()
            }
            _ => Vec::new(),
        }
    }

    fn contract(&mut self, redex: usize) -> Option<Rule> {
        match self {
            Stepper::Strategy(reduction) => reduction.contract(redex),
            _ => None,
        }
    }
}

impl From<Run> for Stepper {
    fn from(run: Run) -> Stepper {
        Stepper::Machine(Box::new(run))
    }
}

impl From<Reduction> for Stepper {
    fn from(reduction: Reduction) -> Stepper {
        Stepper::Strategy(Box::new(reduction))
    }
}
