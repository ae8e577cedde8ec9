//! All that an evaluation needs besides its term.

use super::choice::Engine;
use super::stepper::Stepper;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::machine::{Machine, Run};
use crate::normalize::runtime::Runtime;
use crate::strategy::Reduction;
use crate::term::{Language, Term};
use crate::translate::Translation;

/// How terms are to be evaluated. What is left unsaid follows each term's language.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Plan {
    engine: Option<Engine>,
    translation: Option<Translation>,
    max_size: Option<u32>,
    pub(super) limits: Limits,
    pub(super) eta: bool,
    pub(super) is_interpreted: bool,
    pub(super) is_partial: bool,
    pub(super) is_timed: bool,
}

impl Plan {
    /// The normaliser for λ-terms, SESAME for ESC and the sliced POM for positive terms, within
    /// the default limits.
    pub fn new() -> Plan {
        Plan::default()
    }

    /// Evaluates every term on `engine`. The normaliser takes a term of another language as its
    /// [λ-term](Term::to_lambda).
    pub fn engine(self, engine: Engine) -> Plan {
        Plan { engine: Some(engine), ..self }
    }

    /// How a λ-term reaches an ESC machine. If no engine is chosen, this chooses SESAME.
    pub fn translation(self, translation: Translation) -> Plan {
        Plan { translation: Some(translation), ..self }
    }

    /// What each term may spend.
    pub fn limits(self, limits: &Limits) -> Plan {
        Plan { limits: limits.clone(), ..self }
    }

    /// Stops a strategy before its term grows past so many constructors.
    pub fn max_size(self, constructors: u32) -> Plan {
        Plan { max_size: Some(constructors), ..self }
    }

    /// Whether results are [η-reduced](Term::eta_reduced), and [`Plan::equal`] is up to η.
    pub fn eta(self, eta: bool) -> Plan {
        Plan { eta, ..self }
    }

    /// Whether the normaliser does without machine code.
    pub fn interpreted(self, is_interpreted: bool) -> Plan {
        Plan { is_interpreted, ..self }
    }

    /// Whether a strategy that a limit stops gives the term that it has
    /// [reached](super::Evaluation::reached).
    pub fn partial(self, is_partial: bool) -> Plan {
        Plan { is_partial, ..self }
    }

    /// Whether evaluations are timed. Otherwise only a timeout reads the clock.
    pub fn timed(self, is_timed: bool) -> Plan {
        Plan { is_timed, ..self }
    }

    /// What evaluates `term`.
    pub(crate) fn engine_for(&self, term: &Term) -> Engine {
        match (self.engine, term.language(), self.translation) {
            (Some(engine), ..) => engine,
            (None, Language::Lambda, None) => Engine::Normalize,
            _ => default_machine(term).into(),
        }
    }

    /// What steps through `term`. If no engine is chosen, that is SESAME for a λ-term.
    ///
    /// # Errors
    ///
    /// If the normaliser is chosen.
    pub fn stepping_engine_for(&self, term: &Term) -> Result<Engine> {
        match self.engine {
            Some(Engine::Normalize) => Err(has_no_steps()),
            engine => Ok(engine.unwrap_or(default_machine(term).into())),
        }
    }

    /// The first state of `term`, to go on from a step at a time.
    ///
    /// # Errors
    ///
    /// If the engine is the normaliser or does not take the term, or the term does not fit in
    /// memory.
    pub fn stepper(&self, term: &Term) -> Result<Stepper> {
        match self.stepping_engine_for(term)? {
            Engine::Machine(machine) => {
                let setup = Run::on(machine).translation(self.translation.unwrap_or_default());
                Ok(setup.limits(&self.limits).start(term)?.into())
            }
            Engine::Strategy(strategy) => {
                let reduction = Reduction::new(strategy, term, &self.limits)?;
                Ok(self.max_size.into_iter().fold(reduction, Reduction::max_size).into())
            }
            Engine::Normalize => Err(has_no_steps()),
        }
    }

    /// Whether two λ-terms are β-equal, as [`equal`](crate::equal) decides it, or βη-equal.
    ///
    /// # Errors
    ///
    /// If one is not a λ-term, or a limit is reached.
    pub fn equal(&self, left: &Term, right: &Term) -> Result<bool> {
        [left, right]
            .iter()
            .try_for_each(|term| term.require(&[Language::Lambda], "β-equality"))?;
        let runtime =
            if self.is_interpreted { Runtime::new().interpreted() } else { Runtime::new() };
        Ok(left == right || runtime.equal_terms(left, right, self.eta, &self.limits)?)
    }

    /// Whether two terms that are not β-equal prove βη-equal within 100,000 β-steps.
    pub fn differ_only_by_eta(&self, left: &Term, right: &Term) -> bool {
        let limits = self.limits.clone().fuel(self.limits.fuel.min(100_000));
        self.clone().eta(true).limits(&limits).equal(left, right).unwrap_or(false)
    }
}

fn has_no_steps() -> Error {
    Error::new(ErrorKind::Misuse, "normalize is compiled, and has no transitions to show")
        .with_help("the strategy normal and the machine sesame reach its normal form step by step")
}

fn default_machine(term: &Term) -> Machine {
    if term.language() == Language::Positive { Machine::SlicedPom } else { Machine::Sesame }
}
