//! What a host's function can do while it is called.

use std::any::{Any, type_name};
use std::fmt;
use std::sync::Arc;

use super::value::{Head, Value};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::normalize::evaluator::{Callback, Evaluator, Roots};
use crate::normalize::heap::Handle;
use crate::normalize::object::{LONG, NULL, SMALL, Word, long_of, number_of};
use crate::normalize::program::Kind;
use crate::term::{Integer, Term};

/// One call of a host's function. The arguments are lazy, and the caller's limits hold.
///
/// Pass every error on with `?`. If a limit stops the call, it starts again when the evaluation is
/// resumed, and finds evaluated what it had evaluated of its arguments.
pub struct Call<'c> {
    evaluator: &'c mut Evaluator,
    roots: &'c mut dyn Roots,
    name: &'c str,
    arity: usize,
    is_stuck: bool,
    /// The last value that it found blocked by a metavariable.
    blocked: Option<Handle>,
    /// The β-steps on values other than the arguments, which a new start would take again.
    own_steps: i64,
}

impl Call<'_> {
    /// The argument at `index`, from 0, as it is.
    ///
    /// # Errors
    ///
    /// If the function has no such argument.
    pub fn argument(&mut self, index: usize) -> Result<Value> {
        let word = self.word(index)?;
        Ok(self.evaluator.hold(word))
    }

    /// Evaluates the argument at `index` to an integer.
    ///
    /// # Errors
    ///
    /// A clash if it is something else, [`Call::stuck`] if it is stuck, and whatever stops its
    /// evaluation.
    #[inline]
    pub fn integer(&mut self, index: usize) -> Result<Integer> {
        let heap = &self.evaluator.heap;
        match (index < self.arity).then(|| heap.resolve(heap.argument(index as u32))) {
            Some((word, SMALL)) => Ok(number_of(word).into()),
            Some((object, LONG)) => Ok(long_of(heap.fields(object)).into()),
            _ => self.force_integer(index),
        }
    }

    #[inline(never)]
    fn force_integer(&mut self, index: usize) -> Result<Integer> {
        let value = self.force(index)?;
        let integer = self.evaluator.as_integer(value);
        integer.ok_or_else(|| self.evaluator.mismatch(self.name, "an integer", value))
    }

    /// Evaluates the argument at `index` to the bits of a [`Value::bits`].
    ///
    /// # Errors
    ///
    /// As for [`Call::integer`].
    #[inline]
    pub fn bits(&mut self, index: usize) -> Result<u64> {
        self.evaluator.as_bits(self.word(index)?).map_or_else(|| self.force_bits(index), Ok)
    }

    #[inline(never)]
    fn force_bits(&mut self, index: usize) -> Result<u64> {
        let value = self.force(index)?;
        let bits = self.evaluator.as_bits(value);
        bits.ok_or_else(|| self.evaluator.mismatch(self.name, "a `Value::bits`", value))
    }

    /// Evaluates the argument at `index` to a [`Host`](super::Host) that holds a `T`.
    ///
    /// # Errors
    ///
    /// As for [`Call::integer`].
    pub fn host<T: Any + Send + Sync>(&mut self, index: usize) -> Result<Arc<T>> {
        let value = self.force(index)?;
        match self.evaluator.head(self.evaluator.heap.resolve(value), None) {
            Head::Host(host) if let Ok(value) = Arc::clone(&host.value).downcast() => Ok(value),
            _ => {
                Err(self.evaluator.mismatch(self.name, &format!("a `{}`", type_name::<T>()), value))
            }
        }
    }

    /// As [`Runtime::head`](super::Runtime::head).
    ///
    /// # Errors
    ///
    /// Whatever stops the evaluation.
    pub fn head(&mut self, value: &Value) -> Result<Head> {
        let word = self.evaluator.word(value)?;
        let is_argument =
            (0..self.arity).any(|index| self.evaluator.heap.argument(index as u32) == word);
        let before = self.taken();
        let outcome = self.evaluator.force_inside(word, self.roots).map(|evaluated| {
            let meta = self.evaluator.blocker(value);
            self.evaluator.head(evaluated, meta)
        });
        self.own_steps += if is_argument { 0 } else { self.taken() - before };
        let head = self.evaluator.check(self.roots).and(outcome)?;
        if let Head::Stuck { .. } = head {
            let word = self.evaluator.word(value)?;
            self.note_if_blocked(word);
        }
        Ok(head)
    }

    /// As [`Runtime::apply`](super::Runtime::apply). A function that returns the application
    /// leaves it to be evaluated after the call has ended, and only if it is needed.
    ///
    /// # Errors
    ///
    /// If a value belongs to another runtime, or memory has run out.
    pub fn apply(
        &mut self,
        function: &Value,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Result<Value> {
        self.evaluator.glance(self.roots)?;
        self.evaluator.apply(function, arguments)
    }

    /// As [`Runtime::load`](super::Runtime::load).
    ///
    /// # Errors
    ///
    /// If `term` is not a λ-term, or is too large for the memory.
    pub fn load(&mut self, term: &Term) -> Result<Value> {
        self.evaluator.glance(self.roots)?;
        let word =
            self.evaluator.load_lazily(term, &Limits::new().memory(self.evaluator.memory))?;
        Ok(self.evaluator.hold(word))
    }

    /// The error to return when an argument is stuck on a variable. It goes no further: the call
    /// stays in the normal form, as the function's name with its arguments. If a metavariable was
    /// in the way, the function is called again once that is solved.
    pub fn stuck(&mut self) -> Error {
        self.is_stuck = true;
        Error::new(
            ErrorKind::Open,
            format!("an argument of `{}` is stuck on a variable", self.name),
        )
    }

    #[inline]
    fn word(&self, index: usize) -> Result<Word> {
        if index >= self.arity {
            let message =
                format!("`{}` asked for argument {index}, and takes {}", self.name, self.arity);
            return Err(Error::new(ErrorKind::Misuse, message).with_help("arguments count from 0"));
        }
        Ok(self.evaluator.heap.argument(index as u32))
    }

    /// The value of an argument that must not be stuck.
    #[inline]
    fn force(&mut self, index: usize) -> Result<Word> {
        let (value, header) = self.evaluator.force_inside(self.word(index)?, self.roots)?;
        match self.evaluator.program.layout(header).kind {
            Kind::Stuck => {
                self.note_if_blocked(self.word(index)?);
                Err(self.stuck())
            }
            _ => Ok(value),
        }
    }

    fn note_if_blocked(&mut self, evaluated: Word) {
        if let Some(blocked) = self.evaluator.heap.blocked(evaluated) {
            self.blocked = Some(self.evaluator.handles.hold(blocked));
        }
    }

    fn taken(&self) -> i64 {
        self.evaluator.meter.taken(self.evaluator.heap.registers.fuel)
    }
}

/// `function` as the evaluator calls it.
pub(super) fn callback(
    name: &str,
    arity: usize,
    function: impl Fn(&mut Call<'_>) -> Result<Value> + Send + Sync + 'static,
) -> Callback {
    let name = name.to_owned();
    Arc::new(move |evaluator: &mut Evaluator, roots: &mut dyn Roots| {
        let home = evaluator.heap.registers.object;
        let mut call = Call {
            evaluator,
            roots,
            name: &name,
            arity,
            is_stuck: false,
            blocked: None,
            own_steps: 0,
        };
        match function(&mut call) {
            Ok(value) => {
                let result = call.evaluator.take(value)?;
                call.evaluator.heap.registers.top += arity as u32;
                Ok(result)
            }
            Err(error) if call.is_stuck && error.kind() == ErrorKind::Open => {
                let blocked = call.blocked.and_then(|blocked| call.evaluator.handles.get(&blocked));
                Ok(blocked.map_or(NULL, |blocked| call.evaluator.block(home, blocked)))
            }
            Err(error) => {
                // Or else a call that needs more than one grant of fuel could never end.
                let Call { evaluator, own_steps, .. } = call;
                evaluator.meter.rewind(own_steps.max(0), evaluator.heap.registers.fuel);
                Err(error)
            }
        }
    })
}

impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("name", &self.name).finish_non_exhaustive()
    }
}
