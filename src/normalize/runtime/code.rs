//! Open terms: building them, and evaluating them in an environment.

use std::fmt;

use super::kept::Runtime;
use super::value::{Value, foreign_handle};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_INPUT_SIZE;
use crate::normalize::heap::Handle;
use crate::normalize::object::{ABSTRACTION, EMBEDDED, NULL, PAIR, from_index};

/// A λ-term for [`Runtime::eval`], which may have free de Bruijn indices and may hold values. It is
/// a handle, as a [`Value`] is.
#[derive(Clone)]
pub struct Code {
    handle: Handle,
    /// The largest free index, or 0.
    reach: u32,
}

/// One constructor of a [`Code`]. See [`Runtime::code`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Piece<'a> {
    /// An abstraction. Its body follows.
    Abs,
    /// An application. Its function follows, and then its argument.
    App,
    /// The variable of the nth abstraction around it. The nearest is 1, and the environment comes
    /// after the outermost.
    Index(usize),
    /// A value, such as an integer, a variable or a definition.
    Value(&'a Value),
    /// Other code, which is shared and not copied. The abstractions around it bind its free indices.
    Code(&'a Code),
}

impl Runtime {
    /// The code whose constructors are `pieces`, in prefix order. That takes a few nanoseconds for
    /// each, since nothing is compiled until it has run often.
    ///
    /// ```
    /// use cutfree::runtime::Piece::{Abs, App, Index, Value};
    /// use cutfree::{Limits, Runtime};
    ///
    /// let mut runtime = Runtime::new();
    /// let code = runtime.code([Abs, App, App, Index(2), Index(1), Value(&7.into())])?;
    /// let f = runtime.fresh_named("f")?;
    /// let value = runtime.eval(&code, [&f])?;
    /// assert_eq!(runtime.normalize(&value, &Limits::new())?.to_string(), "λx.f x 7");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the pieces are not exactly one term or pass [`MAX_INPUT_SIZE`], an index is 0, a piece
    /// belongs to another runtime, or the last memory limit that was given is reached.
    pub fn code<'a>(&mut self, pieces: impl IntoIterator<Item = Piece<'a>>) -> Result<Code> {
        self.tidy()?;
        let evaluator = &mut *self.evaluator;
        evaluator.has_open = true;
        // The fields that are yet to be filled, with the abstractions around each. A node that
        // starts out old is remembered until the next collection, so these need no barrier.
        let (root, waiting) = (evaluator.heap.allocate([EMBEDDED, NULL]) + 1, &mut self.holes);
        let (mut hole, mut depth, mut reach, mut pieces) = (root, 0_u32, 0, pieces.into_iter());
        waiting.clear();
        for _ in 0..MAX_INPUT_SIZE {
            let piece = pieces.next().ok_or_else(|| malformed("the pieces end inside the term"))?;
            let (leaf, free) = match piece {
                Piece::Abs => {
                    let node = evaluator.heap.allocate([ABSTRACTION, NULL, from_index(0)]);
                    evaluator.heap.set(hole, [node]);
                    (hole, depth) = (node + 1, depth + 1);
                    continue;
                }
                Piece::App => {
                    let node = evaluator.heap.allocate([PAIR, NULL, NULL]);
                    evaluator.heap.set(hole, [node]);
                    waiting.push((node + 2, depth));
                    hole = node + 1;
                    continue;
                }
                Piece::Index(index) if (1..=MAX_INPUT_SIZE).contains(&(index as u64)) => {
                    (from_index(index as u32 - 1), index as u32)
                }
                Piece::Index(index) => return Err(out_of_range(index)),
                Piece::Value(value) => {
                    let value = evaluator.word(value)?;
                    (evaluator.heap.allocate([EMBEDDED, value]), 0)
                }
                Piece::Code(code) => {
                    (evaluator.handles.get(&code.handle).ok_or_else(foreign_handle)?, code.reach)
                }
            };
            evaluator.heap.set(hole, [leaf]);
            reach = reach.max(free.saturating_sub(depth));
            (hole, depth) = match waiting.pop() {
                Some(next) => next,
                None if pieces.next().is_some() => {
                    return Err(malformed("pieces follow the term's end"));
                }
                None => {
                    let handle = evaluator.handles.hold(evaluator.heap.word(root));
                    return Ok(Code { handle, reach });
                }
            };
        }
        let message = format!("the term has over {MAX_INPUT_SIZE} constructors");
        Err(Error::new(ErrorKind::TooLarge, message))
    }

    /// The lazy value of `code`, where `environment` gives its free indices their values: first 1,
    /// then 2, and so on. It reads no more of them than it needs.
    ///
    /// # Errors
    ///
    /// If the environment is too short, or as for [`Runtime::apply`].
    pub fn eval<'a>(
        &mut self,
        code: &Code,
        environment: impl IntoIterator<Item = &'a Value>,
    ) -> Result<Value> {
        self.tidy()?;
        let evaluator = &mut *self.evaluator;
        let root = evaluator.handles.get(&code.handle).ok_or_else(foreign_handle)?;
        let (mut scope, mut last, mut environment) = (NULL, NULL, environment.into_iter());
        for given in 0..code.reach {
            let value = environment.next().ok_or_else(|| too_short(code.reach, given))?;
            let value = evaluator.word(value)?;
            let pair = evaluator.heap.allocate([PAIR, value, NULL]);
            match std::mem::replace(&mut last, pair) {
                NULL => scope = pair,
                previous => evaluator.heap.set(previous + 2, [pair]),
            }
        }
        let value = evaluator.heap.delay(root, scope);
        Ok(evaluator.hold(value))
    }
}

#[cold]
fn malformed(message: &str) -> Error {
    Error::new(ErrorKind::Syntax, message)
}

#[cold]
fn out_of_range(index: usize) -> Error {
    malformed(&format!("index {index} is not from 1 to {MAX_INPUT_SIZE}"))
}

#[cold]
fn too_short(reach: u32, given: u32) -> Error {
    let message = format!("index {reach} is free, and the environment ends after {given}");
    Error::new(ErrorKind::Open, message)
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Code").finish_non_exhaustive()
    }
}
