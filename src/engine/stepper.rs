//! One way to step, for machines and strategies alike.

use std::borrow::BorrowMut;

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
        self.steps().state()
    }

    /// The result, once there is no next step.
    ///
    /// # Errors
    ///
    /// As for [`Run::result`].
    pub fn result(&mut self) -> Result<Term> {
        either!(self, inner => inner.result())
    }

    fn steps(&self) -> &dyn Steps {
        either!(self, inner => &**inner)
    }

    fn steps_mut(&mut self) -> &mut dyn Steps {
        either!(self, inner => &mut **inner)
    }
}

/// A trace may own its stepper, or borrow it.
impl<S: BorrowMut<Stepper>> Steps for S {
    fn step(&mut self) -> Option<Rule> {
        self.borrow_mut().steps_mut().step()
    }

    fn next_rule(&self) -> Option<Rule> {
        self.borrow().steps().next_rule()
    }

    fn halted(&self) -> Option<StopReason> {
        self.borrow().steps().halted()
    }

    fn stats(&self) -> Stats {
        self.borrow().steps().stats()
    }

    fn state(&self) -> Result<State> {
        self.borrow().steps().state()
    }

    fn nodes(&self) -> usize {
        self.borrow().steps().nodes()
    }

    fn bytes(&self) -> usize {
        self.borrow().steps().bytes()
    }

    fn collect_garbage(&mut self) -> bool {
        self.borrow_mut().steps_mut().collect_garbage()
    }

    fn choices(&self) -> Vec<(Rule, Vec<usize>)> {
        self.borrow().steps().choices()
    }

    fn contract(&mut self, redex: usize) -> Option<Rule> {
        self.borrow_mut().steps_mut().contract(redex)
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
