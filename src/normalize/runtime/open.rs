//! What a type checker needs beside code: variables, metavariables and glued definitions.

use super::kept::Runtime;
use super::stopped::{Equality, roots};
use super::value::Value;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::normalize::object::{NULL, Word};
use crate::term::Term;

impl Runtime {
    /// A variable that is equal only to itself, and is freed like any value. A normal form writes
    /// it as `#` and a number.
    ///
    /// # Errors
    ///
    /// If the last memory limit that was given is reached.
    pub fn fresh(&mut self) -> Result<Value> {
        self.tidy()?;
        let variable = self.evaluator.fresh(NULL);
        Ok(self.evaluator.hold(variable))
    }

    /// The same, but a normal form writes it as the free variable `name`, which it is not equal to.
    /// If another variable of that normal form has the name, `#` and a number are added.
    ///
    /// # Errors
    ///
    /// As for [`Runtime::fresh`].
    pub fn fresh_named(&mut self, name: &str) -> Result<Value> {
        let name = self.name(name)?;
        let variable = self.evaluator.fresh(name);
        Ok(self.evaluator.hold(variable))
    }

    /// A metavariable: it is stuck until it is [solved](Runtime::solve). A normal form writes it as
    /// `?` and a number.
    ///
    /// ```
    /// use cutfree::{Limits, Runtime};
    ///
    /// let (mut runtime, limits) = (Runtime::new(), Limits::new());
    /// let (hole, x) = (runtime.meta()?, runtime.fresh_named("x")?);
    /// let stuck = runtime.apply(&hole, [x])?;
    /// assert_eq!(runtime.normalize(&stuck, &limits)?.to_string(), "?1 x");
    ///
    /// let twice = runtime.load(&r"\y.y y".parse()?, &limits)?;
    /// runtime.solve(&hole, &twice)?;
    /// assert_eq!(runtime.normalize(&stuck, &limits)?.to_string(), "x x");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Runtime::fresh`].
    pub fn meta(&mut self) -> Result<Value> {
        self.tidy()?;
        let meta = self.evaluator.meta();
        Ok(self.evaluator.hold(meta))
    }

    /// Gives a metavariable its value, for good. Whatever was stuck on it goes on when it is next
    /// evaluated. The occurs check is the caller's: a solution that holds `meta` is recursive.
    ///
    /// # Errors
    ///
    /// If `meta` is no metavariable or has a solution, a value belongs to another runtime, or a
    /// call is suspended.
    pub fn solve(&mut self, meta: &Value, solution: &Value) -> Result<()> {
        let misuse = |message: &str| Err(Error::new(ErrorKind::Misuse, message));
        if !self.suspended.is_empty() {
            return misuse("a metavariable cannot be solved while a call is suspended");
        }
        let (meta, solution) = (self.evaluator.word(meta)?, self.evaluator.word(solution)?);
        if !self.evaluator.heap.solve(meta, solution) {
            return misuse("the value is no metavariable, or has been solved");
        }
        self.evaluator.program.has_cycles = true;
        // What a stopped call has seen so far is out of date.
        self.give_up();
        Ok(())
    }

    /// As [`Runtime::equal_eta`], but it hands over each pair of parts that a metavariable blocks,
    /// from left to right. The values are equal if those all are, and `None` says that they differ
    /// whatever the solutions. To `equal` and `equal_eta`, a metavariable is just a variable.
    ///
    /// # Errors
    ///
    /// As for [`Runtime::head`].
    pub fn equal_if(
        &mut self,
        left: &Value,
        right: &Value,
        limits: &Limits,
    ) -> Result<Option<Vec<[Value; 2]>>> {
        let may_be_equal = self.compare([left, right], Equality::UpToMetas, limits)?;
        let blocked = self.evaluator.comparison.blocked.take().filter(|_| may_be_equal);
        Ok(blocked.map(|pairs| pairs.into_iter().map(|pair| pair.map(Value::held)).collect()))
    }

    /// As [`Runtime::define`], and returns the value with its name *glued* to it. It evaluates as
    /// `value` does. But comparing tries names and arguments before it unfolds, and
    /// [`Runtime::normalize_folded`] keeps the name.
    ///
    /// ```
    /// use cutfree::{Limits, Runtime};
    ///
    /// let (mut runtime, limits) = (Runtime::new(), Limits::new());
    /// let square = runtime.load(&r"\n f.n (n f)".parse()?, &limits)?;
    /// runtime.define_glued("square", &square)?;
    /// let value = runtime.load(&r"(\f.f (f three)) square".parse()?, &limits)?;
    /// assert_eq!(runtime.normalize_folded(&value, &limits)?.to_string(), "square (square three)");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Runtime::apply`].
    pub fn define_glued(&mut self, name: &str, value: &Value) -> Result<Value> {
        let variable = self.name(name)?;
        let word = self.evaluator.word(value)?;
        self.evaluator.name_term(word, name)?;
        let glued = self.evaluator.glue(variable, word);
        let glued = self.evaluator.hold(glued);
        self.define(name, glued.clone())?;
        Ok(glued)
    }

    /// The normal form of `value` in which glued definitions stand by their names, with their
    /// arguments. Only a primitive unfolds one. Where an earlier call has evaluated a part, what
    /// that had to unfold may stay unfolded.
    ///
    /// # Errors
    ///
    /// As for [`Runtime::normalize`].
    pub fn normalize_folded(&mut self, value: &Value, limits: &Limits) -> Result<Term> {
        self.quote(value, true, limits)
    }

    /// Whether two values are one and the same by now. It evaluates nothing, so values that are not
    /// may still be equal.
    ///
    /// # Errors
    ///
    /// If a value belongs to another runtime.
    #[inline]
    pub fn same(&mut self, left: &Value, right: &Value) -> Result<bool> {
        let pair = [self.evaluator.word(left)?, self.evaluator.word(right)?];
        Ok(self.evaluator.heap.canonical(pair[0]) == self.evaluator.heap.canonical(pair[1]))
    }

    /// The free variable `name`.
    fn name(&mut self, name: &str) -> Result<Word> {
        self.tidy()?;
        Ok(self.evaluator.name(name, roots(&mut self.suspended, &mut self.stopped)))
    }
}
