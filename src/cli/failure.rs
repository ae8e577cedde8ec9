//! Exit codes, and the failures that end a command.

use std::io;
use std::path::Path;

use cutfree::engine::Evaluation;
use cutfree::{Error, ErrorKind, Limits, StopReason};

use crate::memory;
use crate::report::Diagnostic;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Exit {
    #[default]
    Success = 0,
    No = 1,
    BadInput = 2,
    Limit = 3,
    Clash = 4,
    Interrupted = 130,
}

pub(crate) type Outcome<T = Exit> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) exit: Exit,
    /// The kind of the library's error, if it was one.
    pub(crate) kind: Option<ErrorKind>,
    /// There is nothing to say when the reader of the output has gone.
    pub(crate) diagnostic: Option<Box<Diagnostic>>,
}

impl Exit {
    /// The code after a further term: that of the first to fail, unless the user interrupts.
    pub(crate) fn then(self, next: Exit) -> Exit {
        if self == Exit::Success || next == Exit::Interrupted { next } else { self }
    }
}

impl From<StopReason> for Exit {
    fn from(reason: StopReason) -> Exit {
        match reason {
            StopReason::Done => Exit::Success,
            StopReason::Clash => Exit::Clash,
            StopReason::Interrupted => Exit::Interrupted,
            _ => Exit::Limit,
        }
    }
}

impl Failure {
    pub(crate) fn new(exit: Exit, message: impl Into<String>, help: Option<&str>) -> Failure {
        Failure { exit, kind: None, diagnostic: Some(Box::new(Diagnostic::error(message, help))) }
    }

    /// A failure about which all has been said.
    pub(crate) fn silent(exit: Exit) -> Failure {
        Failure { exit, kind: None, diagnostic: None }
    }

    pub(crate) fn usage(message: impl Into<String>, help: &str) -> Failure {
        Failure::new(Exit::BadInput, message, Some(help))
    }

    /// `action` is "read" or "write".
    pub(crate) fn file(action: &str, path: &Path, error: &io::Error) -> Failure {
        Failure::new(Exit::BadInput, format!("cannot {action} {}: {error}", path.display()), None)
    }

    /// A run that ended without a result.
    pub(crate) fn stopped(reason: StopReason, principal: u64) -> Failure {
        let failure = Failure::from(Limits::new().memory(memory::limit()).error(reason));
        let help = (reason == StopReason::Clash).then_some("`cutfree run` shows the cut");
        help.into_iter().fold(failure, Failure::with_more_help).after(principal)
    }

    /// Why `evaluation` has no result, if it has none.
    pub(crate) fn of(evaluation: &Evaluation) -> Option<Failure> {
        let failure = Failure::from(evaluation.result().err()?);
        let is_final = evaluation.status().is_final();
        Some(if is_final { failure } else { failure.after(evaluation.stats().principal()) })
    }

    /// Adds the definition that was running at `error`, if that is known.
    pub(crate) fn during(mut self, error: &Error) -> Failure {
        if let (Some(diagnostic), Some(name)) = (&mut self.diagnostic, error.definition()) {
            let named = format!(", in `{name}`");
            let place = error.location().map(|place| format!(" at {place}")).unwrap_or_default();
            diagnostic.message = diagnostic.message.trim_end_matches(&named).to_owned();
            diagnostic.during = named + &place;
        }
        self
    }

    fn after(mut self, principal: u64) -> Failure {
        // A count that has saturated is no count.
        if let Some(diagnostic) = &mut self.diagnostic
            && (1..u64::MAX).contains(&principal)
        {
            let steps = if principal == 1 { "step" } else { "steps" };
            diagnostic.message += &format!(" after {principal} principal {steps}");
        }
        self
    }

    pub(crate) fn with_more_help(mut self, more: &str) -> Failure {
        if let Some(Diagnostic { help, .. }) = self.diagnostic.as_deref_mut() {
            *help = Some(help.as_ref().map_or(more.to_owned(), |help| format!("{help}; {more}")));
        }
        self
    }

    /// Says which term the failure is about.
    pub(crate) fn about(mut self, label: Option<&str>) -> Failure {
        if let (Some(diagnostic), Some(label)) = (&mut self.diagnostic, label) {
            diagnostic.message = format!("{label}: {}", diagnostic.message);
        }
        self
    }

    pub(crate) fn report(&self) -> Exit {
        self.diagnostic.iter().for_each(|diagnostic| diagnostic.print());
        self.exit
    }
}

pub(crate) fn remedy(reason: StopReason) -> Option<&'static str> {
    match reason {
        StopReason::OutOfFuel => Some("--fuel N allows more steps"),
        StopReason::Timeout => Some("--timeout SECONDS allows more time"),
        StopReason::OutOfMemory => Some("--max-memory SIZE sets the limit"),
        StopReason::TooLarge => Some("--max-size N allows a larger term"),
        _ => None,
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let (exit, help) = match error.kind() {
            ErrorKind::Stopped(reason) => (reason.into(), remedy(reason)),
            ErrorKind::TooLarge => (Exit::Limit, None),
            ErrorKind::Untypable | ErrorKind::Mismatch => (Exit::No, None),
            _ => (Exit::BadInput, None),
        };
        let failure = Failure::new(exit, error.message(), error.help().or(help));
        Failure { kind: Some(error.kind()), ..failure.during(&error) }
    }
}

/// Files have their own messages, so a bare error is one of standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::silent(Exit::Success),
            _ => Failure::file("write", Path::new("the output"), &error),
        }
    }
}
