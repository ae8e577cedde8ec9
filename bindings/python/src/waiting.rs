//! Work without the GIL that Ctrl-C can stop.
//!
//! Python runs its signal handlers on the main thread alone, so the work stays on the caller's
//! thread and looks for signals wherever the library would look at the clock.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Display, Write};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;
use scoped_tls_hkt::scoped_thread_local;

use crate::failure::{Failure, Outcome};

/// The time between two looks. Each takes the GIL, for which it may wait 5 ms.
pub(crate) const PAUSE: Duration = Duration::from_millis(40);

/// The most stack that calls into this module may take when they nest through Python code.
/// Python's own limit on recursion does not know how large their frames are.
const MOST_STACK: usize = 384 << 10;

scoped_thread_local!(
    /// Where on the stack the outermost of them stands.
    static OUTERMOST: usize
);

thread_local! {
    static LAST_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
    static PENDING: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Does `work` without the GIL. If it was [interrupted](is_interrupted), the reason is raised.
pub(crate) fn released<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> Outcome<T> {
    let marker = 0_u8;
    let here = (&raw const marker).addr();
    let outermost = if OUTERMOST.is_set() { OUTERMOST.with(|&address| address) } else { here };
    if outermost.abs_diff(here) > MOST_STACK {
        return Err(PyRecursionError::new_err("calls into cutfree are nested too deeply").into());
    }
    let outcome = OUTERMOST.set(&outermost, || py.detach(work));
    PENDING.take().map_or(outcome, |exception| Err(exception.into()))
}

/// Whether the [`released`] work of this thread is to stop, as when a signal's handler has raised.
pub(crate) fn is_interrupted() -> bool {
    if LAST_LOOK.get().is_none_or(|last| last.elapsed() >= PAUSE) {
        if let Some(Err(exception)) = Python::try_attach(|py| py.check_signals()) {
            interrupt(exception);
        }
        LAST_LOOK.set(Some(Instant::now()));
    }
    PENDING.with_borrow(Option::is_some)
}

/// Stops the [`released`] work of this thread, which then raises `exception`.
pub(crate) fn interrupt(exception: PyErr) {
    drop(PENDING.replace(Some(exception)));
}

/// Gives up if [interrupted](is_interrupted). [`released`] then has the reason.
pub(crate) fn check() -> Outcome<()> {
    if is_interrupted() { Err(Failure::usage("interrupted")) } else { Ok(()) }
}

/// The text of something that may take long to write, within [`released`] work.
pub(crate) fn written(content: impl Display) -> Outcome<String> {
    struct Text(String);
    impl Write for Text {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            let megabytes = self.0.len() >> 20;
            self.0.try_reserve(piece.len()).map_err(|_| fmt::Error)?;
            self.0.push_str(piece);
            if self.0.len() >> 20 > megabytes && is_interrupted() {
                Err(fmt::Error)
            } else {
                Ok(())
            }
        }
    }
    let mut text = Text(String::new());
    match write!(text, "{content}") {
        Ok(()) => Ok(text.0),
        Err(_) => Err(Failure::TooLarge("the text does not fit in memory".to_owned())),
    }
}
