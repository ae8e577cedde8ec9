//! The runtime itself.

use std::fmt;

use super::stopped::{Equality, Stopped, Suspended, roots};
use super::value::{Head, Value};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::normalize::compare::Comparer;
use crate::normalize::evaluator::{Comparison, Evaluator};
use crate::normalize::object::{Word, is_small, number_of};
use crate::normalize::quote::Quoter;
use crate::normalize::tuning::{FOLLOWED_AT_FIRST, GLIMPSE_STEPS, Tuning};
use crate::stats::Stats;
use crate::syntax::Definitions;
use crate::term::{Store, Term};

/// Code, values and definitions that last from one call to the next. It is `Send`.
///
/// Whatever is evaluated stays evaluated. A call that a limit stopped goes on where it was when it
/// is made again with the same values. Any other call may come between: the work on the values is
/// kept then too, and only that under binders starts over.
///
/// ```
/// use cutfree::Limits;
/// use cutfree::runtime::Runtime;
///
/// let (mut runtime, limits) = (Runtime::new(), Limits::new());
/// let square = runtime.load(&r"\n f.n (n f)".parse()?, &limits)?;
/// runtime.define("square", square)?;
/// let value = runtime.load(&"square (square 3)".parse()?, &limits)?;
/// assert_eq!(runtime.normalize(&value, &limits)?.to_nat(), Some(81));
/// # Ok::<(), cutfree::Error>(())
/// ```
pub struct Runtime {
    pub(in crate::normalize) evaluator: Box<Evaluator>,
    pub(super) stopped: Stopped,
    pub(super) suspended: Vec<Suspended>,
    /// The working memory of [`Runtime::code`].
    pub(super) holes: Vec<(Word, u32)>,
    /// That of the last comparison.
    comparer: Comparer,
}

impl Default for Runtime {
    fn default() -> Runtime {
        Runtime::new()
    }
}

impl Runtime {
    /// A runtime with no definitions.
    pub fn new() -> Runtime {
        Runtime::tuned(Tuning::DEFAULT)
    }

    pub(in crate::normalize) fn tuned(tuning: Tuning) -> Runtime {
        let mut evaluator = Box::new(Evaluator::new(tuning));
        // A runtime cannot replay a call that has clashed.
        evaluator.trail.after_new_code = FOLLOWED_AT_FIRST;
        Runtime {
            evaluator,
            stopped: Stopped::Nothing,
            suspended: Vec::new(),
            holes: Vec::new(),
            comparer: Comparer::default(),
        }
    }

    /// Never generates machine code. The results and the β-steps are the same.
    #[must_use]
    pub fn interpreted(mut self) -> Runtime {
        self.evaluator.jit.set_native(false);
        self
    }

    /// Counts β-steps and allocation by definition, from now on. See [`Stats::profile`]. It runs
    /// many times slower, and even a clash in hot code names its [definition](Error::definition).
    #[must_use]
    pub fn profiled(mut self) -> Runtime {
        self.evaluator.start_profile();
        self
    }

    /// The lazy value of `term`. Its free variables that are defined by now have
    /// those meanings, and the others stay free. Its code is dropped once no value needs it,
    /// except that the latest small terms keep theirs for their copies until [`Runtime::collect`].
    ///
    /// # Errors
    ///
    /// If `term` is not a λ-term, or is too large for the memory of `limits`.
    pub fn load(&mut self, term: &Term, limits: &Limits) -> Result<Value> {
        self.evaluator.limit_memory(limits.memory);
        self.tidy()?;
        let word = self.evaluator.load_lazily(term, limits)?;
        Ok(self.evaluator.hold(word))
    }

    /// Gives the free variable `name` a value, in the terms that are loaded from now on.
    ///
    /// # Errors
    ///
    /// If the value belongs to another runtime.
    pub fn define(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        let word = self.evaluator.word(&value.into().or_named(name))?;
        self.evaluator.define(name, word)
    }

    /// Defines all of `definitions`, which may mention what is defined here by now.
    ///
    /// That takes constant time, unless they replace an earlier library. Runtimes on any threads
    /// share the definitions, and each compiles one when it first runs it. Their code does not count
    /// towards the memory limit.
    ///
    /// ```
    /// use cutfree::{Limits, Runtime, syntax::Definitions};
    ///
    /// let (mut runtime, limits) = (Runtime::new(), Limits::new());
    /// runtime.define_all(&Definitions::prelude(), &limits)?;
    /// let value = runtime.load(&"fact 4".parse()?, &limits)?;
    /// assert_eq!(runtime.normalize(&value, &limits)?.to_nat(), Some(24));
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the runtime holds more than the memory of `limits`.
    pub fn define_all(&mut self, definitions: &Definitions, limits: &Limits) -> Result<()> {
        self.evaluator.limit_memory(limits.memory);
        self.tidy()?;
        self.evaluator.add_library(definitions)
    }

    /// `function` applied to `arguments`, in constant time for each. It evaluates nothing.
    ///
    /// # Errors
    ///
    /// If a value belongs to another runtime, or the last memory limit that was given is reached.
    #[inline]
    pub fn apply(
        &mut self,
        function: &Value,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Result<Value> {
        self.tidy()?;
        self.evaluator.apply(function, arguments)
    }

    /// Evaluates `value` to weak head normal form, and tells what that is.
    ///
    /// # Errors
    ///
    /// A limit, a clash, the error of a host's function, or a value of another runtime.
    #[inline(always)]
    pub fn head(&mut self, value: &Value, limits: &Limits) -> Result<Head> {
        let word = self.evaluate(value, limits)?;
        // Apart from the others, a small integer need not be copied through memory.
        if is_small(word) {
            return Ok(Head::Integer(number_of(word).into()));
        }
        let meta = self.evaluator.blocker(value);
        Ok(self.evaluator.head(self.evaluator.heap.resolve(word), meta))
    }

    fn evaluate(&mut self, value: &Value, limits: &Limits) -> Result<Word> {
        if !matches!(self.stopped, Stopped::Nothing) || self.evaluator.is_suspended() {
            return self.evaluate_after_a_stop(value, limits);
        }
        self.evaluator.watch(limits);
        let word = self.evaluator.word(value)?;
        // A host's own loop over `head` mostly meets values.
        let is_tidy = !self.evaluator.may_be_untidy();
        if is_tidy && let Some((value, _)) = self.evaluator.value(word) {
            return self.evaluator.look_at_the_clock().map(|()| value);
        }
        self.evaluator.grant_fuel(limits);
        if is_tidy && let Some((value, _)) = self.evaluator.instantiate_open(word) {
            return self.evaluator.look_at_the_clock().map(|()| value);
        }
        if self.evaluator.has_glue {
            let roots = roots(&mut self.suspended, &mut self.stopped);
            self.evaluator.glimpse(word, &mut { GLIMPSE_STEPS }, roots)?;
        }
        self.evaluator.heap.registers.object = self.evaluator.word(value)?;
        self.go_on(value)
    }

    #[cold]
    fn evaluate_after_a_stop(&mut self, value: &Value, limits: &Limits) -> Result<Word> {
        self.evaluator.admit(value)?;
        if !matches!(std::mem::take(&mut self.stopped), Stopped::Head(stopped) if stopped.is(value))
            || !self.evaluator.is_suspended()
        {
            self.evaluator.abandon();
            return self.evaluate(value, limits);
        }
        self.evaluator.grant(limits);
        self.go_on(value)
    }

    /// Evaluates the entered object, for `value`.
    #[inline]
    fn go_on(&mut self, value: &Value) -> Result<Word> {
        let evaluator = &mut *self.evaluator;
        let roots = roots(&mut self.suspended, &mut self.stopped);
        // With `inspect_err`, the result would be copied through memory.
        let error = match evaluator.glance(roots).and_then(|()| evaluator.look_at_the_clock()) {
            Ok(()) => match evaluator.resume(roots) {
                Ok(word) => return Ok(word),
                Err(error) => error,
            },
            Err(error) => error,
        };
        self.stopped = Stopped::Head(value.clone());
        Err(error)
    }

    /// The normal form of `value`, with its sharing. A primitive that is stuck stays in it.
    ///
    /// # Errors
    ///
    /// As for [`Runtime::head`], and if it holds a [`Host`](super::Host) with no name.
    pub fn normalize(&mut self, value: &Value, limits: &Limits) -> Result<Term> {
        self.quote(value, false, limits)
    }

    pub(super) fn quote(&mut self, value: &Value, folds: bool, limits: &Limits) -> Result<Term> {
        let is_resumed = matches!(&self.stopped, Stopped::Normalize(stopped, was_folding, _)
            if stopped.is(value) && *was_folding == folds);
        self.begin(is_resumed, [value])?;
        self.evaluator.grant(limits);
        if folds && self.evaluator.has_glue {
            self.evaluator.folds = true;
            self.evaluator.jit.hold_back();
        }
        let mut quoter = match std::mem::take(&mut self.stopped) {
            Stopped::Normalize(.., quoter) => *quoter,
            _ => Quoter::new(self.evaluator.word(value)?, Store::default(), false),
        };
        let outcome = quoter.run(&mut self.evaluator);
        outcome
            .inspect_err(|_| self.stopped = Stopped::Normalize(value.clone(), folds, quoter.into()))
    }

    /// Whether two values are β-equal. It stops at the first difference.
    ///
    /// # Errors
    ///
    /// As for [`Runtime::head`].
    pub fn equal(&mut self, left: &Value, right: &Value, limits: &Limits) -> Result<bool> {
        self.compare([left, right], Equality::Beta, limits)
    }

    /// Whether two values are βη-equal: `λx.f x` equals `f`.
    ///
    /// # Errors
    ///
    /// As for [`Runtime::head`].
    pub fn equal_eta(&mut self, left: &Value, right: &Value, limits: &Limits) -> Result<bool> {
        self.compare([left, right], Equality::Eta, limits)
    }

    pub(super) fn compare(
        &mut self,
        pair: [&Value; 2],
        equality: Equality,
        limits: &Limits,
    ) -> Result<bool> {
        let is_resumed = matches!(&self.stopped, Stopped::Equal(stopped, asked, _)
            if stopped[0].is(pair[0]) && stopped[1].is(pair[1]) && *asked == equality);
        self.begin(is_resumed, pair)?;
        if is_resumed && let Stopped::Equal(.., comparer) = std::mem::take(&mut self.stopped) {
            self.comparer = *comparer;
        } else {
            self.evaluator.comparison = Comparison::new(equality == Equality::UpToMetas);
            let pair = [self.evaluator.word(pair[0])?, self.evaluator.word(pair[1])?];
            if self.evaluator.heap.resolve(pair[0]) == self.evaluator.heap.resolve(pair[1]) {
                return Ok(true);
            }
            self.comparer.restart(pair, equality != Equality::Beta);
        }
        self.evaluator.grant(limits);
        let outcome = self.comparer.run(&mut self.evaluator);
        if outcome.is_err() {
            let comparer = std::mem::take(&mut self.comparer).into();
            self.stopped = Stopped::Equal(pair.map(Value::clone).into(), equality, comparer);
        } else if !self.comparer.is_small() {
            self.comparer = Comparer::default();
        }
        outcome
    }

    /// Compares two terms with no handles on them, so that what has been compared is let go.
    pub(crate) fn equal_terms(
        mut self,
        left: &Term,
        right: &Term,
        eta: bool,
        limits: &Limits,
    ) -> Result<bool> {
        Comparer::terms([left, right], eta, limits, &mut self.evaluator)
    }

    /// Drops at once all that no value needs, and gives up a call that was stopped.
    pub fn collect(&mut self) {
        self.give_up();
        if self.suspended.is_empty() {
            self.evaluator.collect_chains();
        } else {
            self.evaluator.collect_all(roots(&mut self.suspended, &mut self.stopped));
        }
    }

    /// The bytes that count towards the memory limit, with garbage that is yet to be collected.
    pub fn memory(&self) -> usize {
        self.evaluator.bytes(&())
    }

    /// The counts of all calls so far.
    pub fn stats(&self) -> Stats {
        self.evaluator.stats()
    }

    /// The β-steps of all calls so far, which is what fuel counts.
    pub fn steps(&self) -> u64 {
        self.evaluator.steps()
    }

    /// Starts a call on `values`. The stopped call is given up, unless this one resumes it.
    #[inline]
    fn begin<const N: usize>(&mut self, is_resumed: bool, values: [&Value; N]) -> Result<()> {
        if !self.suspended.is_empty() {
            let message = "a runtime cannot normalise or compare while a call is suspended";
            return Err(Error::new(ErrorKind::Misuse, message));
        }
        values.into_iter().try_for_each(|value| self.evaluator.admit(value))?;
        if !is_resumed {
            self.give_up();
        }
        Ok(())
    }

    #[inline]
    pub(super) fn give_up(&mut self) {
        if !matches!(self.stopped, Stopped::Nothing) {
            (self.stopped, self.evaluator.comparison) = Default::default();
        }
        self.evaluator.abandon();
    }

    /// Collects if that is due. A stopped call that is in the way is given up.
    #[inline]
    pub(super) fn tidy(&mut self) -> Result<()> {
        if self.evaluator.may_be_untidy() { self.tidy_now() } else { Ok(()) }
    }

    fn tidy_now(&mut self) -> Result<()> {
        self.evaluator.tidy(roots(&mut self.suspended, &mut self.stopped)).or_else(|_| {
            self.give_up();
            self.evaluator.tidy(roots(&mut self.suspended, &mut self.stopped))
        })
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runtime").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
