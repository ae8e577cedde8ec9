//! The strong call-by-need evaluator: β-normal forms and β-equality.

mod compare;
mod compile;
mod evaluator;
mod heap;
mod interpret;
#[cfg_attr(not(all(target_arch = "x86_64", unix)), path = "native/absent.rs")]
mod native;
mod program;
mod quote;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::limits::{Limits, StopReason};
use crate::rule::Stats;
use crate::term::{Language, Term};
use compare::Comparer;
use evaluator::{Evaluator, Tuning};
use program::{APPLY, Header, Program};
use quote::Quoter;

/// The β-normal form of a λ-term, open or closed.
///
/// It finds one whenever normal order does. For a term that may have none, use a [`Normalizer`]
/// with [`Limits`].
///
/// ```
/// let term = r"(\x.\y.x y) y".parse()?;
/// assert_eq!(cutfree::normalize(&term)?.to_string(), "λy1.y y1");
/// # Ok::<(), cutfree::Error>(())
/// ```
///
/// # Errors
///
/// If `term` is not a λ-term, or the default memory limit is reached.
pub fn normalize(term: &Term) -> Result<Term> {
    Normalizer::new(term)?.finish(&Limits::new())
}

/// Whether two λ-terms are β-equal. There is no η.
///
/// It stops at the first difference, and compares shared parts once. Terms that differ only in
/// bound names are equal at once, even if they have no normal form.
///
/// ```
/// use cutfree::{Limits, equal};
///
/// assert!(equal(&"2 3".parse()?, &"9".parse()?, &Limits::new())?);
/// # Ok::<(), cutfree::Error>(())
/// ```
///
/// # Errors
///
/// If one is not a λ-term, or a limit is reached.
pub fn equal(left: &Term, right: &Term, limits: &Limits) -> Result<bool> {
    for term in [left, right] {
        term.require(&[Language::Lambda], "β-equality")?;
    }
    Ok(left == right || compare(left, right, limits, Tuning::DEFAULT)?)
}

fn compare(left: &Term, right: &Term, limits: &Limits, tuning: Tuning) -> Result<bool> {
    let mut program = Program::new(left.store().sibling());
    let terms = [program.compile(left, limits)?, program.compile(right, limits)?];
    let mut evaluator = Evaluator::new(Arc::new(program), tuning);
    let mut comparer = Comparer::new(terms.map(|header| evaluator.term(header)));
    evaluator.grant(limits);
    comparer.run(&mut evaluator, &limits.watch()).map_err(Error::stopped)
}

/// A λ-term, compiled once to be applied to many arguments. Cheap to clone, `Send` and `Sync`.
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
pub struct Compiled {
    program: Arc<Program>,
    term: Header,
    limits: Limits,
}

impl Compiled {
    /// Compiles `term`. The memory of `limits` bounds this, and the compiling of arguments.
    ///
    /// # Errors
    ///
    /// If `term` is not a λ-term, or is too large for the memory.
    pub fn new(term: &Term, limits: &Limits) -> Result<Compiled> {
        let mut program = Program::new(term.store().sibling());
        let term = program.compile(term, limits)?;
        Ok(Compiled { program: Arc::new(program), term, limits: limits.clone() })
    }

    /// A normaliser for the term applied to `arguments`, of which there may be none.
    ///
    /// # Errors
    ///
    /// As for [`Compiled::new`], for each argument.
    pub fn apply(&self, arguments: &[Term]) -> Result<Normalizer> {
        self.start(arguments, Tuning::DEFAULT)
    }

    fn start(&self, arguments: &[Term], tuning: Tuning) -> Result<Normalizer> {
        let mut program = Arc::clone(&self.program);
        let compile = |argument: &Term| Arc::make_mut(&mut program).compile(argument, &self.limits);
        let arguments: Vec<Header> = arguments.iter().map(compile).collect::<Result<_>>()?;
        let store = program.store.clone();
        let mut evaluator = Evaluator::new(program, tuning);
        let function = evaluator.term(self.term);
        let term = arguments.into_iter().fold(function, |function, header| {
            let argument = evaluator.term(header);
            evaluator.initial([APPLY, function, argument])
        });
        Ok(Normalizer { evaluator, quoter: Quoter::new(term, store), result: None })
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
    evaluator: Evaluator,
    quoter: Quoter,
    result: Option<Term>,
}

impl Normalizer {
    /// Compiles `term`, ready to run.
    ///
    /// # Errors
    ///
    /// As for [`Compiled::new`], with the default memory limit.
    pub fn new(term: &Term) -> Result<Normalizer> {
        Compiled::new(term, &Limits::new())?.apply(&[])
    }

    /// Never generates machine code, which a long run on x86-64 otherwise does. The results and
    /// the β-steps are the same.
    #[must_use]
    pub fn interpreted(mut self) -> Normalizer {
        self.evaluator.tuning.warm_up = None;
        self
    }

    /// Runs until the normal form is complete or a limit is reached. After a limit it can run
    /// again.
    pub fn run(&mut self, limits: &Limits) -> StopReason {
        if self.result.is_none() {
            self.evaluator.grant(limits);
            match self.quoter.run(&mut self.evaluator, &limits.watch()) {
                Ok(()) => self.result = Some(self.quoter.finish()),
                Err(reason) => return reason,
            }
        }
        StopReason::Done
    }

    /// Runs to the end, for the normal form.
    ///
    /// # Errors
    ///
    /// [`Stopped`](crate::ErrorKind::Stopped), if a limit is reached first.
    pub fn finish(mut self, limits: &Limits) -> Result<Term> {
        let reason = self.run(limits);
        self.result.ok_or_else(|| Error::stopped(reason))
    }

    /// The normal form, with its sharing.
    ///
    /// # Errors
    ///
    /// [`Unfinished`](crate::ErrorKind::Unfinished), until a run has been [`StopReason::Done`].
    pub fn result(&self) -> Result<Term> {
        self.result.clone().ok_or_else(Error::unfinished)
    }

    /// The counts so far.
    pub fn stats(&self) -> Stats {
        self.evaluator.stats()
    }
}

impl fmt::Debug for Normalizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Normalizer").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
