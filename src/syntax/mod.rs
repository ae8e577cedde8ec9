//! Text to terms and back.
//!
//! `str::parse` reads one term and `Display` prints one. [`Reader`] and [`Printer`] have the
//! options.
//!
//! ```
//! use cutfree::syntax::{Printer, Reader};
//!
//! let document = Reader::new().read("twice = \\f x.f (f x)\ntwice g")?;
//! let printed = Printer::new().ascii(true).print(&document.terms()[0])?;
//! assert_eq!(printed, r"(\twice.twice g) (\f.\x.f (f x))");
//! # Ok::<(), cutfree::Error>(())
//! ```

pub(crate) mod arrow;
mod blanks;
mod blc;
mod bytes;
pub(crate) mod chains;
mod decode;
mod definitions;
mod document;
mod esc;
mod guess;
mod lambda;
pub(crate) mod layout;
mod lexer;
mod naming;
pub(crate) mod notation;
mod plain;
mod positive;
mod prelude;
mod printer;
mod reader;
mod reading;
mod remedy;
mod resolve;
mod source;
mod spelling;
mod tree;

use std::fmt;
use std::str::FromStr;

pub use decode::{decode, lines};
pub(crate) use definitions::Definition;
pub use definitions::Definitions;
pub use document::{Document, Note, Terms};
pub(crate) use naming::printed_names;
pub use printer::{Printer, Style};
pub use reader::{Names, Numerals, Reader, Syntax};
pub use remedy::{Remedy, Wording};

use crate::error::{Error, Result};
use crate::term::Term;

/// Reads a text that holds one term, in whichever language it looks like.
/// A doubtful text is an error, and a [`Reader`] has the options that settle it.
impl FromStr for Term {
    type Err = Error;

    fn from_str(text: &str) -> Result<Term> {
        Reader::new().read(text)?.into_term()
    }
}

/// Prints with names, and with `let` if the term is too large to print as a tree.
/// The alternate form `{:#}` is ASCII.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer::new().ascii(f.alternate());
        let printer = if printer.fits(self) { printer } else { printer.style(Style::Shared) };
        match f.width().or(f.precision()) {
            None => printer.emit(self, f),
            Some(_) => f.pad(&printer.print(self).map_err(|_| fmt::Error)?),
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer::new().style(Style::Shared).emit(self, f)
    }
}
