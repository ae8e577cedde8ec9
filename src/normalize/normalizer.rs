//! One normalisation at a time, for callers who need no handles.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

use super::compile::{Compiler, Meaning, Units};
use super::evaluator::Evaluator;
use super::quote::{BYTES_PER_NODE, Quoter};
use super::replay::{Clash, Start};
use super::tuning::{KEPT_EVALUATOR_BYTES, Tuning};
use crate::error::{Error, Result};
use crate::limits::{Limits, StopReason};
use crate::stats::Stats;
use crate::term::{Constant, Id, Language, Term};

/// A λ-term, compiled once to be applied to many arguments. Cheap to clone, `Send` and `Sync`.
///
/// Applications share its code, machine code too, but no results: each counts its own steps. To
/// share what has been evaluated, keep a [`Runtime`](super::runtime::Runtime).
///
/// ```
/// use cutfree::{Compiled, Limits, Term};
///
/// let square = Compiled::new(&r"\n f.n (n f)".parse()?, &Limits::new())?;
/// for n in 0..5 {
///     let result = square.apply(&[Term::nat(n)?])?.finish(&Limits::new())?;
///     assert_eq!(result.to_nat(), Some(n * n));
/// }
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Clone)]
pub struct Compiled(Arc<Shared>);

struct Shared {
    units: Arc<Units>,
    limits: Limits,
    /// Evaluators that have the code already. There are as many as have ever run at once.
    idle: Mutex<Vec<Kept>>,
}

/// It holds nothing of the host's, so a panic cannot leave anything in it half done.
type Kept = AssertUnwindSafe<Box<Evaluator>>;

impl Compiled {
    /// Compiles `term`. The memory of `limits` bounds this, and the compiling of arguments.
    ///
    /// # Errors
    ///
    /// If `term` is not a λ-term, or is too large for the memory.
    pub fn new(term: &Term, limits: &Limits) -> Result<Compiled> {
        let units = Compiler::default().compile(term, &|_| Meaning::Free, limits)?;
        Ok(Compiled(Arc::new(Shared { units, limits: limits.clone(), idle: Mutex::default() })))
    }

    /// A normaliser for the term applied to `arguments`, of which there may be none.
    ///
    /// # Errors
    ///
    /// As for [`Compiled::new`], for each argument.
    pub fn apply(&self, arguments: &[Term]) -> Result<Normalizer> {
        let mut compiler = Compiler::default();
        let arguments =
            arguments.iter().map(|term| compiler.compile(term, &|_| Meaning::Free, &self.0.limits));
        let (units, arguments) = (Arc::clone(&self.0.units), arguments.collect::<Result<_>>()?);
        Ok(Normalizer::at(Stage::Ready(Start { units, arguments }, Some(self.clone()))))
    }

    fn idle(&self) -> std::sync::MutexGuard<'_, Vec<Kept>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Compiled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiled").finish_non_exhaustive()
    }
}

/// A normalisation that can be limited, stopped and resumed. It is `Send`.
///
/// Fuel counts β-steps, one for each argument that a function takes. Work that is shared counts
/// once, so the count is at most that of normal order.
///
/// ```
/// use cutfree::{Limits, Normalizer, StopReason};
///
/// let mut normalizer = Normalizer::new(&"5 2".parse()?)?;
/// let ten_steps = Limits::new().fuel(10);
/// assert_eq!(normalizer.run(&ten_steps), StopReason::OutOfFuel);
/// while normalizer.run(&ten_steps) == StopReason::OutOfFuel {}
/// assert_eq!(normalizer.result()?.to_nat(), Some(32));
/// # Ok::<(), cutfree::Error>(())
/// ```
pub struct Normalizer {
    stage: Stage,
    compiler: Compiler,
    evaluator: Option<Kept>,
    /// Where the evaluator goes back to.
    lender: Option<Compiled>,
    /// The counts of an evaluator that has gone back.
    stats: Option<Box<Stats>>,
    /// The error that ended the last [`Normalizer::run`].
    pub(crate) stop: Option<Error>,
    pub(super) tuning: Tuning,
    pub(crate) is_profiled: bool,
}

#[allow(clippy::large_enum_variant, reason = "a small term would pay for a box")]
enum Stage {
    Idle,
    /// A term with no redex, which needs no code.
    Normal(Term),
    /// With what lends the evaluator, if the term is a [`Compiled`].
    Ready(Start, Option<Compiled>),
    Running(Start, Quoter),
    Clashed(Box<Clash>),
    Ended(Result<Term>),
}

impl Stage {
    fn of(term: &Term, compiler: &mut Compiler, limits: &Limits) -> Result<Stage> {
        let store = term.store();
        let is_redex = |id: Id| {
            store.as_application(id).is_some_and(|(f, _)| store.as_abstraction(f).is_some())
        };
        let is_normal = term.language() == Language::Lambda
            && !(0..store.len() as u32).map(Id).any(is_redex)
            && store.free_variables().all(|x| Constant::spelling(store.name(x)).is_none());
        Ok(if is_normal {
            Stage::Normal(term.clone())
        } else {
            let units = compiler.compile(term, &|_| Meaning::Free, limits)?;
            Stage::Ready(Start { units, arguments: Vec::new() }, None)
        })
    }
}

impl Normalizer {
    /// Compiles `term`, ready to run.
    ///
    /// # Errors
    ///
    /// As for [`Compiled::new`], with the default memory limit.
    pub fn new(term: &Term) -> Result<Normalizer> {
        Normalizer::within(term, &Limits::new())
    }

    /// As [`Normalizer::new`], with the memory of `limits`.
    pub(crate) fn within(term: &Term, limits: &Limits) -> Result<Normalizer> {
        Stage::of(term, &mut Compiler::default(), limits).map(Normalizer::at)
    }

    fn at(stage: Stage) -> Normalizer {
        Normalizer {
            stage,
            compiler: Compiler::default(),
            evaluator: None,
            lender: None,
            stats: None,
            stop: None,
            tuning: Tuning::DEFAULT,
            is_profiled: false,
        }
    }

    /// Starts over on another term. The memory is used again, which is the quickest way through
    /// millions of small terms.
    ///
    /// ```
    /// use cutfree::{Limits, Normalizer, StopReason};
    ///
    /// let limits = Limits::new().fuel(1000);
    /// let mut normalizer = Normalizer::new(&r"(\x.x x) (\x.x x)".parse()?)?;
    /// assert_eq!(normalizer.run(&limits), StopReason::OutOfFuel);
    /// normalizer.restart(&"2 3".parse()?, &limits)?;
    /// assert_eq!(normalizer.finish(&limits)?.to_nat(), Some(9));
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Compiled::new`]. Nothing changes then.
    pub fn restart(&mut self, term: &Term, limits: &Limits) -> Result<()> {
        let stage = Stage::of(term, &mut self.compiler, limits)?;
        self.rest(KEPT_EVALUATOR_BYTES.min(limits.memory / 4));
        self.stage = stage;
        Ok(())
    }

    /// One that waits for [`Normalizer::restart`].
    pub(super) fn idle() -> Normalizer {
        Normalizer::at(Stage::Idle)
    }

    /// Lets go of the term and the result, and of the evaluator if it takes more than `bytes`.
    pub(super) fn rest(&mut self, bytes: usize) {
        if matches!(std::mem::replace(&mut self.stage, Stage::Idle), Stage::Idle) {
            return;
        }
        self.give_back();
        (self.stats, self.stop) = (None, None);
        self.evaluator.take_if(|evaluator| evaluator.bytes(&()) > bytes);
        if let Some(evaluator) = &mut self.evaluator {
            evaluator.reset();
        }
    }

    /// Never generates machine code, which a long run otherwise does where it can. The results and
    /// the β-steps are the same.
    #[must_use]
    pub fn interpreted(mut self) -> Normalizer {
        self.tuning.pace.is_native = false;
        self
    }

    /// Runs until the normal form is complete, a limit is reached or native integers clash. After
    /// a limit it can run again.
    pub fn run(&mut self, limits: &Limits) -> StopReason {
        self.stop = self.advance(limits).err();
        self.stop.as_ref().map_or(StopReason::Done, Error::stop_reason)
    }

    /// As [`Normalizer::advance`], and a clash names its definition.
    pub(super) fn conclude(&mut self, limits: &Limits) -> Result<Term> {
        self.advance(limits).map_err(|error| match &self.stage {
            Stage::Clashed(clash) => clash.located(self.tuning),
            _ => error,
        })
    }

    fn advance(&mut self, limits: &Limits) -> Result<Term> {
        match &self.stage {
            Stage::Ended(outcome) => return outcome.clone(),
            Stage::Clashed(clash) => return Err(clash.error.clone()),
            Stage::Normal(term) => {
                limits.afford(term.store().len() as u64, BYTES_PER_NODE)?;
                limits.watch().check().map_err(Error::stopped)?;
                let term = term.clone();
                self.stage = Stage::Ended(Ok(term.clone()));
                return Ok(term);
            }
            Stage::Ready(..) => self.start(),
            Stage::Idle | Stage::Running(..) => {}
        }
        let (Stage::Running(start, quoter), Some(evaluator)) =
            (&mut self.stage, &mut self.evaluator)
        else {
            unreachable!("it has started")
        };
        evaluator.jit.set_native(self.tuning.pace.is_native);
        evaluator.grant(limits);
        let outcome = quoter.run(evaluator);
        self.stage = match &outcome {
            Err(error) if let Some(clash) = Clash::of(error, start, evaluator, limits) => {
                Stage::Clashed(clash)
            }
            Err(error) if !error.stop_reason().is_final() => return outcome,
            _ => Stage::Ended(outcome.clone()),
        };
        self.give_back();
        outcome
    }

    fn start(&mut self) {
        let Stage::Ready(start, lender) = std::mem::replace(&mut self.stage, Stage::Idle) else {
            unreachable!("it is ready")
        };
        if let Some(compiled) = lender {
            let idle = compiled.idle().pop();
            (self.evaluator, self.lender) = (idle, Some(compiled));
        }
        let new = || AssertUnwindSafe(Box::new(Evaluator::new(self.tuning)));
        let evaluator = &mut **self.evaluator.get_or_insert_with(new);
        if self.is_profiled {
            evaluator.start_profile();
        }
        let quoter = start.load(evaluator, self.lender.is_some());
        self.stage = Stage::Running(start, quoter);
    }

    fn give_back(&mut self) {
        if let Some(lender) = self.lender.take()
            && let Some(mut evaluator) = self.evaluator.take()
        {
            self.stats = Some(Box::new(evaluator.stats()));
            evaluator.clear();
            evaluator.shrink(KEPT_EVALUATOR_BYTES);
            lender.idle().push(evaluator);
        }
    }

    /// Runs to the end, for the normal form.
    ///
    /// # Errors
    ///
    /// [`Stopped`](crate::ErrorKind::Stopped), if a limit is reached first or native integers clash.
    pub fn finish(mut self, limits: &Limits) -> Result<Term> {
        self.conclude(&limits.clone().started())
    }

    /// The normal form, with its sharing.
    ///
    /// # Errors
    ///
    /// [`Unfinished`](crate::ErrorKind::Unfinished), until a run has been [`StopReason::Done`].
    /// After a [`StopReason::Clash`], the error that names the operation.
    pub fn result(&self) -> Result<Term> {
        match &self.stage {
            Stage::Ended(outcome) => outcome.clone(),
            Stage::Clashed(clash) => Err(clash.located(self.tuning)),
            _ => Err(Error::unfinished()),
        }
    }

    /// The counts so far.
    pub fn stats(&self) -> Stats {
        match (&self.evaluator, &self.stats) {
            (Some(evaluator), _) => evaluator.stats(),
            (None, stats) => stats.as_deref().cloned().unwrap_or_default(),
        }
    }

    #[cfg(test)]
    pub(super) fn evaluator(&self) -> &Evaluator {
        self.evaluator.as_ref().expect("it has run")
    }
}

impl Drop for Normalizer {
    fn drop(&mut self) {
        self.give_back();
    }
}

impl fmt::Debug for Normalizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Normalizer").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
