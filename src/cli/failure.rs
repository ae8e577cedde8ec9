//! Exit codes, and the failures that end a command.

use std::io;
use std::path::Path;

use cutfree::{Error, ErrorKind, StopReason};

use crate::report::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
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

    pub(crate) fn usage(message: impl Into<String>, help: &str) -> Failure {
        Failure::new(Exit::BadInput, message, Some(help))
    }

    /// `action` is "read" or "write".
    pub(crate) fn file(action: &str, path: &Path, error: &io::Error) -> Failure {
        Failure::new(Exit::BadInput, format!("cannot {action} {}: {error}", path.display()), None)
    }

    /// A run that ended without a result.
    pub(crate) fn stopped(reason: StopReason, principal: u64) -> Failure {
        let what = match reason {
            StopReason::OutOfFuel => "out of fuel",
            StopReason::Timeout => "out of time",
            StopReason::OutOfMemory => "the memory limit was reached",
            StopReason::Clash => "clash",
            _ => "interrupted",
        };
        let message = match principal {
            0 => what.to_owned(),
            1 => format!("{what} after 1 principal step"),
            _ => format!("{what} after {principal} principal steps"),
        };
        let help = remedy(reason)
            .or((reason == StopReason::Clash).then_some("`cutfree run` shows the cut"));
        let failure = Failure::new(reason.into(), message, help);
        Failure { kind: Some(ErrorKind::Stopped(reason)), ..failure }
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

fn remedy(reason: StopReason) -> Option<&'static str> {
    match reason {
        StopReason::OutOfFuel => Some("the term may have no result; --fuel N allows more steps"),
        StopReason::Timeout => {
            Some("the term may have no result; --timeout SECONDS allows more time")
        }
        StopReason::OutOfMemory => {
            Some("--max-memory SIZE sets the limit, up to a quarter of `ulimit -v`")
        }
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
        Failure {
            kind: Some(error.kind()),
            ..Failure::new(exit, error.message(), error.help().or(help))
        }
    }
}

/// Files have their own messages, so a bare error is one of standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => {
                Failure { exit: Exit::Success, kind: None, diagnostic: None }
            }
            _ => Failure::file("write", Path::new("the output"), &error),
        }
    }
}
