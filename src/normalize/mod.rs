//! The strong call-by-need evaluator: β-normal forms and β-equality.

mod alike;
mod calculation;
mod compare;
mod compile;
mod evaluator;
mod frame;
mod heap;
mod jit;
mod normalizer;
mod object;
mod program;
mod quote;
mod replay;
mod rules;
pub mod runtime;
mod specialize;
mod stepper;
mod switches;
#[cfg(test)]
mod tests;
mod tuning;

pub use normalizer::{Compiled, Normalizer};

use std::cell::Cell;

use crate::error::Result;
use crate::limits::Limits;
use crate::term::Term;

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
/// If `term` is not a λ-term, its native integers clash, or the default memory limit is reached.
pub fn normalize(term: &Term) -> Result<Term> {
    // Setting up takes as long as a small term does, so each thread keeps a little memory.
    thread_local!(static KEPT: Cell<Option<Box<Normalizer>>> = const { Cell::new(None) });
    let mut normalizer =
        KEPT.try_with(Cell::take).ok().flatten().unwrap_or_else(|| Box::new(Normalizer::idle()));
    let limits = Limits::new();
    let result = normalizer.restart(term, &limits).and_then(|()| normalizer.conclude(&limits));
    normalizer.rest(tuning::KEPT_THREAD_BYTES);
    let _ = KEPT.try_with(|kept| kept.set(Some(normalizer)));
    result
}
