//! The crate's one error type.

use std::fmt;
use std::ops::Range;

use crate::limits::StopReason;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, where, and what would mend it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    location: Option<Location>,
}

/// The class of an [`Error`], for programs that react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not a term.
    Syntax,
    /// An ESC term breaks the linearity of a multiplicative variable.
    Improper,
    /// A closed term was needed, and this one has a free variable.
    Open,
    /// The operation does not take terms of this language.
    Language,
    /// No machine, family, definition or option has this name.
    UnknownName,
    /// One of the fixed bounds in [`limits`](crate::limits) was passed.
    TooLarge,
    /// Evaluation stopped before it had an answer.
    Stopped(StopReason),
    /// The result of a run was asked for before its end.
    Unfinished,
    /// An ESC term has no IMELL type.
    Untypable,
    /// A run does not follow its calculus.
    Mismatch,
    /// A file could not be read or written, or a picture could not be drawn.
    Io,
}

/// A place in a source text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    span: Range<usize>,
    line: usize,
    column: usize,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Error(Box::new(Details { kind, message: message.into(), help: None, location: None }))
    }

    pub(crate) fn stopped(reason: StopReason) -> Self {
        Error::new(ErrorKind::Stopped(reason), reason.description())
    }

    pub(crate) fn unfinished() -> Self {
        Error::new(ErrorKind::Unfinished, "the run is not finished")
    }

    pub(crate) fn unknown<'n>(
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'n str>,
    ) -> Self {
        let known: Vec<&str> = known.collect();
        Error::new(ErrorKind::UnknownName, format!("there is no {what} `{name}`"))
            .with_help(format!("choose from {}", known.join(", ")))
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the place or the help.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What would mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The place in the source, for an error of reading.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.message)?;
        match &self.help {
            Some(help) => write!(f, " ({help})"),
            None => Ok(()),
        }
    }
}

impl Location {
    pub(crate) fn new(span: Range<usize>, line: usize, column: usize) -> Self {
        Location { span, line, column }
    }

    /// The bytes of the decoded text that are at fault.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}
