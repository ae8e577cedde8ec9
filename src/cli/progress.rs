//! Signs of life during long work, on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use cutfree::engine::{Evaluation, Job};

use crate::interrupt;

/// How long a run goes on between two pauses.
pub(crate) const SLICE: Duration = Duration::from_millis(50);
/// Shorter work shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(125);
/// A line that wraps could not be written over.
const WIDEST: usize = 72;

/// Finishes `job`. If that takes long, earlier results are written out and progress may be shown.
pub(crate) fn finish(job: &mut Job, shows_progress: bool, out: &mut dyn Write) -> Evaluation {
    let (mut progress, mut elapsed) = (None, Duration::ZERO);
    job.finish_in_slices(SLICE, |job| {
        // A failure of the output comes up again at the next write.
        let _ = out.flush();
        elapsed += SLICE;
        if shows_progress {
            let (engine, steps, time) =
                (job.engine(), job.stats().transitions(), elapsed.as_secs());
            let message = format!("{engine}: {steps} steps in {time} s; Ctrl-C stops");
            progress.get_or_insert_with(spinner).set_message(message);
        }
    })
}

/// Does `work`, with a spinner if it takes long.
pub(crate) fn with_spinner<T>(message: &str, work: impl FnOnce() -> T) -> T {
    let (spinner, _watching) = (spinner(), interrupt::watch());
    spinner.set_message(message);
    work()
}

/// A line that turns on standard error, until it is dropped.
pub(crate) struct Spinner(Arc<Mutex<Line>>);

#[derive(Default)]
struct Line {
    message: String,
    is_shown: bool,
    is_finished: bool,
}

/// It shows only on a terminal, and only after a while.
pub(crate) fn spinner() -> Spinner {
    let line: Arc<Mutex<Line>> = Arc::default();
    if io::stderr().is_terminal() {
        let line = Arc::clone(&line);
        let _ = thread::Builder::new().spawn(move || turn(&line));
    }
    Spinner(line)
}

fn turn(line: &Mutex<Line>) {
    thread::sleep(PATIENCE);
    for spoke in r"-\|/".chars().cycle() {
        let Some(mut line) = line.lock().ok().filter(|line| !line.is_finished) else { return };
        let _ = write!(io::stderr(), "\r{spoke} {:WIDEST$.WIDEST$}", line.message);
        line.is_shown = true;
        drop(line);
        thread::sleep(TICK);
    }
}

impl Spinner {
    pub(crate) fn set_message(&self, message: impl Into<String>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).message = message.into();
    }

    pub(crate) fn finish_and_clear(&self) {
        let mut line = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        line.is_finished = true;
        if std::mem::take(&mut line.is_shown) {
            // With the spoke, and the `^C` that the terminal may have echoed.
            let _ = write!(io::stderr(), "\r{:1$}\r", "", WIDEST + 4);
        }
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        self.finish_and_clear();
    }
}
