//! Places in a text, the faults found there, and the budget of one reading.

use std::borrow::Cow;

use super::notation::excerpt;
use super::remedy::{self, Advice, Wording};
use crate::error::{Bytes, Error, ErrorKind, Location};
use crate::limits::{Limits, MAX_INPUT_SIZE, StopReason, tick};

/// A range of bytes. A text is never longer than `MAX_INPUT_BYTES`, so 32 bits hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

/// An error or a note that has yet to learn its line and column, and how options are worded.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) error: Error,
    pub(super) span: Span,
    advice: Advice,
    /// How far the reading had come.
    pub(super) reached: u32,
    /// Whether more text could mend it.
    pub(super) is_unfinished: bool,
}

pub(super) type Parsed<T> = Result<T, Fault>;

impl Span {
    pub(super) fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// The name that the span spells, without LaTeX's braces and escapes.
    #[inline]
    pub(super) fn name(self, text: &str) -> Cow<'_, str> {
        match self.of(text) {
            name if name.len() > 2 && name.bytes().any(|byte| matches!(byte, b'{' | b'\\')) => {
                Cow::Owned(name.replace(['{', '}', '\\'], ""))
            }
            name => Cow::Borrowed(name),
        }
    }

    #[inline]
    pub(super) fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }

    /// The text before the `;` that the span follows on its line, if it follows one.
    pub(super) fn before_semicolon(self, text: &str) -> Option<&str> {
        text[..self.start as usize].trim_end_matches([' ', '\t']).strip_suffix(';')
    }

    /// The start of the span's text, short enough for a message.
    pub(super) fn quoted(self, text: &str) -> String {
        format!("`{}`", excerpt(self.of(text), 40))
    }

    pub(super) fn fault(self, kind: ErrorKind, message: impl Into<String>) -> Fault {
        Fault {
            error: Error::new(kind, message),
            span: self,
            advice: &[],
            reached: self.start,
            is_unfinished: false,
        }
    }

    pub(super) fn error(self, message: impl Into<String>, help: impl Into<String>) -> Fault {
        self.fault(ErrorKind::Syntax, message).help(help)
    }

    /// An error in a text that parses, so that no other language need be tried.
    pub(super) fn doubt(self, message: impl Into<String>, help: impl Into<String>) -> Fault {
        Fault { reached: u32::MAX, ..self.error(message, help) }
    }
}

impl Fault {
    pub(super) fn advise(self, advice: Advice) -> Fault {
        Fault { advice, ..self }
    }

    /// The same, unless it has advice of its own.
    pub(super) fn or_advise(self, advice: Advice) -> Fault {
        if self.advice.is_empty() { self.advise(advice) } else { self }
    }

    pub(super) fn is_doubt(&self) -> bool {
        self.reached == u32::MAX
    }

    pub(super) fn reached(self, reached: u32) -> Fault {
        if self.is_doubt() { self } else { Fault { reached, ..self } }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Fault {
        Fault { error: self.error.with_help(help), ..self }
    }

    /// Whether a limit was passed. Another reading must not be tried then, or the limit would
    /// decide what a text means.
    pub(super) fn is_limit(&self) -> bool {
        matches!(self.error.kind(), ErrorKind::Stopped(_))
    }

    /// The fault of the reading that got further, or that a limit has kept from it.
    pub(super) fn or_further(self, other: Fault) -> Fault {
        if other.is_limit() || other.reached > self.reached { other } else { self }
    }

    pub(super) fn unfinished(self) -> Fault {
        Fault { is_unfinished: true, ..self }
    }

    pub(super) fn locate(self, locator: &mut Locator<'_>, wording: Option<Wording>) -> Error {
        let options = (self.advice.iter()).filter_map(|(set, effect)| {
            Some(format!("{} {effect}", remedy::worded(set, wording)?))
        });
        let own = self.error.help().filter(|help| !help.is_empty()).map(str::to_owned);
        let help: Vec<String> = own.into_iter().chain(options).collect();
        let error = self.error.at(locator.locate(self.span));
        if help.is_empty() { error } else { error.with_help(help.join("; ")) }
    }
}

/// Does `work` on the text that starts `at` a place, unless the time is up first.
pub(super) fn in_time<T>(limits: &Limits, at: Span, work: impl FnOnce() -> T) -> Parsed<T> {
    limits.guard(work).map_err(|stop| at.fault(stop.kind(), format!("{stop} while reading")))
}

pub(super) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Finds lines and columns in one pass over the text, given spans in increasing order.
#[derive(Clone)]
pub(super) struct Locator<'s> {
    text: &'s str,
    offset: usize,
    line: usize,
    column: usize,
}

impl<'s> Locator<'s> {
    pub(super) fn new(text: &'s str) -> Self {
        Locator { text, offset: 0, line: 1, column: 1 }
    }

    pub(super) fn locate(&mut self, span: Span) -> Location {
        let start = span.start as usize;
        for (at, c) in self.text[self.offset..start].char_indices() {
            match c {
                '\u{FEFF}' => {}
                '\r' if self.text[self.offset + at..].starts_with("\r\n") => {}
                _ if is_line_end(c) => (self.line, self.column) = (self.line + 1, 1),
                _ => self.column += 1,
            }
        }
        self.offset = start;
        Location::new(start..span.end as usize, self.line, self.column)
    }
}

/// Counts what a text expands to, so that a short one cannot exhaust the memory.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    constructors: u64,
    bytes: usize,
    memory: usize,
}

impl Budget {
    /// A node of a term, with the tables that passes over it keep.
    const BYTES_PER_CONSTRUCTOR: usize = 16;
    /// A name, with its place in a term's table and in a scope.
    pub(super) const BYTES_PER_NAME: usize = 96;
    /// What a term costs however small it is.
    pub(super) const BYTES_PER_TERM: usize = 512;

    pub(super) fn new(text: &str, limits: &Limits) -> Self {
        Budget { constructors: 0, bytes: text.len(), memory: limits.memory }
    }

    /// For reading again what has been checked, when scratch may grow by other steps.
    pub(super) fn without_memory_limit(self) -> Self {
        Budget { memory: usize::MAX, ..self }
    }

    /// The bytes that are left.
    pub(super) fn room(&self) -> usize {
        self.memory.saturating_sub(self.bytes)
    }

    /// Whether so many more constructors and names would fit.
    pub(super) fn affords(&self, constructors: u64, names: usize) -> bool {
        self.constructors + constructors <= MAX_INPUT_SIZE
            && constructors as usize * Budget::BYTES_PER_CONSTRUCTOR
                + names * Budget::BYTES_PER_NAME
                <= self.room()
    }

    pub(super) fn constructors(&self) -> u64 {
        self.constructors
    }

    /// Accounts for constructors, but not for their memory.
    #[inline]
    pub(super) fn count(&mut self, constructors: u64, at: Span) -> Parsed<()> {
        self.constructors = self.constructors.saturating_add(constructors);
        if self.constructors > MAX_INPUT_SIZE { Err(Budget::too_large(at)) } else { Ok(()) }
    }

    /// Accounts for constructors that are about to be built.
    #[inline]
    pub(super) fn build(&mut self, constructors: u64, at: Span) -> Parsed<()> {
        self.count(constructors, at)?;
        self.keep(constructors as usize * Budget::BYTES_PER_CONSTRUCTOR, at)
    }

    /// Accounts for memory that stays in use.
    #[inline]
    pub(super) fn keep(&mut self, bytes: usize, at: Span) -> Parsed<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        self.borrow(0, at)
    }

    /// Checks that there is room for `bytes` of scratch as well. Every grammar asks as it goes.
    #[inline]
    pub(super) fn borrow(&self, bytes: usize, at: Span) -> Parsed<()> {
        tick(1);
        if self.bytes.saturating_add(bytes) <= self.memory {
            return Ok(());
        }
        Err(self.out_of_memory(at))
    }

    #[cold]
    fn too_large(at: Span) -> Fault {
        let message = format!("the text expands to more than {MAX_INPUT_SIZE} constructors");
        let help = "compute large numerals, as in `2 3000`, or split the file";
        at.fault(ErrorKind::TooLarge, message).help(help)
    }

    #[cold]
    fn out_of_memory(&self, at: Span) -> Fault {
        let limit = Bytes(self.memory);
        let message = format!("reading the text takes more than the memory limit of {limit}");
        at.fault(ErrorKind::Stopped(StopReason::OutOfMemory), message)
    }
}
