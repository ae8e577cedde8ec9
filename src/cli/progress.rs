//! Signs of life during long work, on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use cutfree::engine::{Evaluation, Job};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::interrupt;

/// How long a run goes on between two pauses.
pub(crate) const SLICE: Duration = Duration::from_millis(50);
/// Shorter work shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);

/// Finishes `job`. If that takes long, earlier results are written out and progress may be shown.
pub(crate) fn finish(job: &mut Job, shows_progress: bool, out: &mut dyn Write) -> Evaluation {
    let (mut progress, mut elapsed) = (None, Duration::ZERO);
    let evaluation = job.finish_in_slices(SLICE, |job| {
        // A failure of the output comes up again at the next write.
        let _ = out.flush();
        elapsed += SLICE;
        if shows_progress && elapsed >= PATIENCE && io::stderr().is_terminal() {
            let (engine, steps) = (job.engine(), HumanCount(job.stats().transitions()));
            let message =
                format!("{engine}: {steps} steps in {} s; Ctrl-C stops", elapsed.as_secs());
            progress.get_or_insert_with(spinner).set_message(message);
        }
    });
    progress.inspect(ProgressBar::finish_and_clear);
    evaluation
}

pub(crate) type Spinner = ProgressBar;

/// A spinner with a message, on a terminal.
pub(crate) fn spinner() -> Spinner {
    let style = ProgressStyle::default_spinner().tick_chars(r"-\|/ ");
    let spinner = ProgressBar::new_spinner().with_style(style);
    spinner.enable_steady_tick(PATIENCE / 4);
    spinner
}

/// Does `work`, with a spinner on a terminal if it takes long.
pub(crate) fn with_spinner<T>(message: &'static str, work: impl FnOnce() -> T) -> T {
    let _watching = interrupt::watch();
    if !io::stderr().is_terminal() {
        return work();
    }
    let (finished, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if waiting.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                let spinner = spinner().with_message(message);
                let _ = waiting.recv();
                spinner.finish_and_clear();
            }
        });
        let _finished = finished;
        work()
    })
}
