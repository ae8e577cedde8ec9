//! The crate's one error type.

use std::fmt;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::stop::StopReason;
use crate::system::SYSTEM;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, where, and what would mend it.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    location: Option<Location>,
    definition: Option<Box<str>>,
    /// It is only ever read, so a panic cannot leave it half changed.
    host: Option<Arc<AssertUnwindSafe<HostError>>>,
}

type HostError = Box<dyn std::error::Error + Send + Sync>;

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
    /// A function of the host failed. [`Error::downcast_ref`] gives the host's own error.
    Host,
    /// The interface was used wrongly, as with a handle of another runtime.
    Misuse,
}

/// A place in a source text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    span: Range<usize>,
    line: usize,
    column: usize,
    file: Option<Arc<str>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (message, definition) = (message.into(), None);
        Error(Box::new(Details {
            kind,
            message,
            help: None,
            location: None,
            definition,
            host: None,
        }))
    }

    /// The failure of a host function, from the host's own error or from a message.
    ///
    /// ```
    /// use std::num::ParseIntError;
    ///
    /// let error = cutfree::Error::host("x".parse::<u8>().unwrap_err());
    /// assert_eq!(error.kind(), cutfree::ErrorKind::Host);
    /// assert!(error.downcast_ref::<ParseIntError>().is_some());
    /// ```
    pub fn host(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        let source: HostError = error.into();
        let mut error = Error::new(ErrorKind::Host, source.to_string());
        error.0.host = Some(Arc::new(AssertUnwindSafe(source)));
        error
    }

    /// The host's own error, if this came from [`Error::host`] with an `E`.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        std::error::Error::source(self)?.downcast_ref()
    }

    pub(crate) fn out_of_memory(limit: usize) -> Self {
        let message = format!("the memory limit of {} was reached", Bytes(limit));
        let error = Error::new(ErrorKind::Stopped(StopReason::OutOfMemory), message);
        SYSTEM.explain(limit).into_iter().fold(error, Error::with_help)
    }

    pub(crate) fn stopped(reason: StopReason) -> Self {
        Error::new(ErrorKind::Stopped(reason), reason.description())
    }

    /// A run has met a clash, which `report` describes.
    pub(crate) fn clash(report: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Stopped(StopReason::Clash), format!("clash: {report}"))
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

    /// Adds the definition that was running, and its place if that is known.
    pub(crate) fn within(mut self, definition: &str, place: Option<&Location>) -> Self {
        self.0.message.extend([", in `", definition, "`"]);
        (self.0.definition, self.0.location) = (Some(definition.into()), place.cloned());
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    /// The status of a run that this error ended.
    pub(crate) fn stop_reason(&self) -> StopReason {
        match self.kind() {
            ErrorKind::Stopped(reason) => reason,
            ErrorKind::TooLarge => StopReason::TooLarge,
            _ => StopReason::Clash,
        }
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

    /// The definition that the normaliser was running at a clash or a limit, if that is known.
    pub fn definition(&self) -> Option<&str> {
        self.0.definition.as_deref()
    }

    /// For an error of reading, its place in the text. For a [definition](Error::definition), the
    /// place of its name in the text that defined it.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.0.host.as_ref()?.0)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        f.write_str(self.message())?;
        match self.help() {
            Some(help) => write!(f, " ({help})"),
            None => Ok(()),
        }
    }
}

impl Location {
    pub(crate) fn new(span: Range<usize>, line: usize, column: usize) -> Self {
        Location { span, line, column, file: None }
    }

    pub(crate) fn in_file(self, file: Option<Arc<str>>) -> Self {
        Location { file, ..self }
    }

    /// The [file](crate::syntax::Reader::file) of a definition that was running.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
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
        if let Some(file) = self.file() {
            write!(f, "{file}:")?;
        }
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// An amount of memory, as messages give it: `100 MiB`, `1.5 GiB`.
pub(crate) struct Bytes(pub(crate) usize);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
        let (shift, unit) =
            units.into_iter().find(|(shift, _)| self.0 >> shift > 0).unwrap_or((0, "bytes"));
        let tenths = (self.0 as f64 * 10.0 / f64::from(1 << shift)).round();
        write!(f, "{} {unit}", tenths / 10.0)
    }
}
