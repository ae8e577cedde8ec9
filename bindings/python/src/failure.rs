//! The library's errors as Python's exceptions.

use cutfree::{Error, ErrorKind, StopReason};
use pyo3::prelude::*;

use crate::helpers::class;
use crate::stats::Stats;

pub(crate) type Outcome<T> = Result<T, Failure>;

/// An exception to be. It can be made and dropped without the GIL.
pub(crate) enum Failure {
    Library(Error, Option<Box<Stats>>),
    Usage(String),
    TooLarge(String),
    Python(PyErr),
}

impl Failure {
    pub(crate) fn usage(message: impl Into<String>) -> Failure {
        Failure::Usage(message.into())
    }

    /// With the counts of the run that it ended.
    pub(crate) fn after(self, stats: &cutfree::Stats) -> Failure {
        match self {
            Failure::Library(error, _) => Failure::Library(error, Some(Box::new(stats.into()))),
            other => other,
        }
    }

    pub(crate) fn exception(&self, py: Python<'_>) -> PyErr {
        let made = match self {
            Failure::Python(exception) => return exception.clone_ref(py),
            Failure::Library(error, stats) => describe(py, error, stats.as_deref()),
            Failure::Usage(message) => {
                class(py, "UsageError").and_then(|new| new.call1((message,)))
            }
            Failure::TooLarge(message) => {
                class(py, "TooLarge").and_then(|new| new.call1((message,)))
            }
        };
        made.map_or_else(|exception| exception, PyErr::from_value)
    }
}

fn describe<'py>(
    py: Python<'py>,
    error: &Error,
    stats: Option<&Stats>,
) -> PyResult<Bound<'py, PyAny>> {
    let name = match error.kind() {
        ErrorKind::Syntax | ErrorKind::Improper => "ParseError",
        ErrorKind::Open | ErrorKind::Language => "TermError",
        ErrorKind::UnknownName | ErrorKind::Misuse => "UsageError",
        ErrorKind::TooLarge | ErrorKind::Stopped(StopReason::TooLarge) => "TooLarge",
        ErrorKind::Stopped(StopReason::OutOfFuel) => "OutOfFuel",
        ErrorKind::Stopped(StopReason::Timeout) => "Timeout",
        ErrorKind::Stopped(StopReason::OutOfMemory) => "OutOfMemory",
        ErrorKind::Stopped(StopReason::Clash) => "Clash",
        ErrorKind::Stopped(StopReason::NoNormalForm) => "NoNormalForm",
        ErrorKind::Untypable => "Untypable",
        ErrorKind::Mismatch => "Mismatch",
        _ => "Error",
    };
    let exception = class(py, name)?.call1((error.to_string(),))?;
    if let Some(help) = error.help() {
        exception.setattr("help", help)?;
    }
    if let Some(definition) = error.definition() {
        exception.setattr("definition", definition)?;
    }
    if let Some(location) = error.location() {
        exception.setattr("line", location.line())?;
        exception.setattr("column", location.column())?;
    }
    if let (ErrorKind::Stopped(_), Some(stats)) = (error.kind(), stats) {
        exception.setattr("stats", stats.clone())?;
    }
    Ok(exception)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Library(error, None)
    }
}

impl From<PyErr> for Failure {
    fn from(exception: PyErr) -> Failure {
        Failure::Python(exception)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        Python::attach(|py| failure.exception(py))
    }
}
