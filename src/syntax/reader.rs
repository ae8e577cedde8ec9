//! The reader and its options.

use std::io::BufRead;
use std::path::Path;
use std::sync::Arc;

use super::source::Budget;
use super::{Definitions, Wording, blc, decode};
use crate::error::Result;
use crate::limits::Limits;
use crate::term::{Language, Term};

/// A written form of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// λ-terms, with `let`, definitions and numerals.
    Lambda,
    /// Terms of the exponential substitution calculus.
    Esc,
    /// Terms of the positive λ-calculus.
    Positive,
    /// λ-terms with explicit substitutions `t[x<-u]`.
    Lsc,
    /// Binary lambda calculus.
    Blc,
    /// Binary lambda calculus, packed eight bits to a byte. See [`Reader::read_bits`].
    Blc8,
    /// λ-terms with de Bruijn indices from 1, as in `λ λ 2 1`.
    DeBruijn,
    /// The same with indices from 0.
    DeBruijn0,
}

/// How a run of letters in a λ-term is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Names {
    /// As letters where those bind a name that is no word, else as words. A doubt is an error.
    #[default]
    Auto,
    /// `xy` is one variable. With a [syntax](Reader::syntax) as well, nothing is in doubt.
    Words,
    /// `xy` is `x y`. Defined names stay whole.
    Letters,
}

/// What a numeral in a λ-term stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Numerals {
    /// `2` is `λf.λx.f (f x)`.
    #[default]
    Church,
    /// A [native integer](Term::integer), of any size and either sign.
    Native,
}

/// Reads texts into terms.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    pub(super) syntax: Option<Syntax>,
    /// What the name of the file suggests.
    by_extension: Option<Syntax>,
    pub(super) file: Option<Arc<str>>,
    /// Whether the text is the crate's own, whose places would mean nothing to users.
    pub(super) is_prelude: bool,
    pub(super) names: Names,
    pub(super) numerals: Numerals,
    pub(super) skips_improper: bool,
    pub(super) definitions: Definitions,
    pub(super) limits: Limits,
    pub(super) wording: Option<Wording>,
}

/// The first line of the definitions that the REPL saves. It has accepted each of them once, so
/// none is refused when they are loaded.
const SAVED: &str = "-- Definitions saved by `cutfree repl`.";

/// Which doubts make a text an error.
#[derive(Clone, Copy)]
pub(super) struct Refuses {
    /// Those about what is one name.
    pub(super) names: bool,
    pub(super) others: bool,
}

impl Refuses {
    pub(super) fn new(reader: &Reader, text: &str) -> Refuses {
        let (is_saved, has_words) = (text.starts_with(SAVED), reader.names == Names::Words);
        let is_literal = has_words && reader.syntax.is_some();
        Refuses { names: !(is_saved || has_words), others: !(is_saved || is_literal) }
    }
}

impl Syntax {
    /// The syntax in which terms of `language` are printed.
    pub(super) fn of_language(language: Language) -> Syntax {
        match language {
            Language::Lambda => Syntax::Lambda,
            Language::Esc => Syntax::Esc,
            Language::Positive => Syntax::Positive,
            Language::Lsc => Syntax::Lsc,
        }
    }

    /// The syntax that the extension of `path` stands for, if it is one of ours.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Syntax> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "lam" => Some(Syntax::Lambda),
            "esc" => Some(Syntax::Esc),
            "pos" => Some(Syntax::Positive),
            "lsc" => Some(Syntax::Lsc),
            "blc" => Some(Syntax::Blc),
            "blc8" => Some(Syntax::Blc8),
            _ => None,
        }
    }
}

impl Reader {
    /// A reader that tells the syntax from the text and has no definitions.
    pub fn new() -> Self {
        Reader::default()
    }

    /// Reads this syntax, whatever the text looks like.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Reader { syntax: Some(syntax), ..self }
    }

    /// Goes by the extension of the file at `path`, unless it is told a [syntax](Reader::syntax).
    /// The `contents` decide for `.Blc`, which holds packed bits unless it is a text of digits.
    /// The places of the text's definitions carry `path`.
    pub fn file(self, path: impl AsRef<Path>, contents: &[u8]) -> Self {
        let is_text = || {
            // No closed term packs into a first byte that is a digit.
            let reader = Reader::new().syntax(Syntax::Blc).limits(&self.limits);
            let has_terms = |text: &str| reader.check(text).is_ok_and(|terms| !terms.is_empty());
            matches!(contents, [b'0' | b'1', ..]) || has_terms(&decode(contents))
        };
        let is_packed = path.as_ref().extension().is_some_and(|end| end == "Blc") && !is_text();
        let file = Some(path.as_ref().to_string_lossy().into());
        let by_extension = if is_packed { Some(Syntax::Blc8) } else { Syntax::of_path(path) };
        Reader { by_extension, file, ..self }
    }

    /// Reads runs of letters in this way.
    pub fn names(self, names: Names) -> Self {
        Reader { names, ..self }
    }

    /// Reads numerals in this way.
    pub fn numerals(self, numerals: Numerals) -> Self {
        Reader { numerals, ..self }
    }

    /// Lets terms mention these definitions.
    pub fn definitions(self, definitions: Definitions) -> Self {
        Reader { definitions, ..self }
    }

    /// Lets a [check](Reader::check) go on after an improper ESC term, and list it in [`Terms::improper`](super::Terms::improper).
    pub fn skip_improper(self, skips_improper: bool) -> Self {
        Reader { skips_improper, ..self }
    }

    /// Refuses a text that takes more memory to read than `limits` allow.
    pub fn limits(self, limits: &Limits) -> Self {
        Reader { limits: limits.clone(), ..self }
    }

    /// Names the options in its messages as your users choose them, and not as methods of this type.
    pub fn wording(self, wording: Wording) -> Self {
        Reader { wording: Some(wording), ..self }
    }

    /// The syntax that it was told, or else that of its [file](Reader::file).
    pub fn known_syntax(&self) -> Option<Syntax> {
        self.syntax.or(self.by_extension)
    }

    /// Reads one term of binary lambda calculus, and leaves in `source` all that follows the byte
    /// in which it ends. The bits are packed, the high one first, unless the syntax is
    /// [`Syntax::Blc`].
    ///
    /// ```
    /// let mut bytes: &[u8] = b"\x20hello";
    /// let term = cutfree::syntax::Reader::new().read_bits(&mut bytes)?;
    /// assert_eq!((term.to_string().as_str(), bytes), ("λx.x", &b"hello"[..]));
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the bits end early, the term is open or passes a limit, or `source` fails.
    pub fn read_bits(&self, source: &mut impl BufRead) -> Result<Term> {
        let is_packed = self.known_syntax() != Some(Syntax::Blc);
        blc::stream(source, is_packed, Budget::new("", &self.limits))
    }
}
