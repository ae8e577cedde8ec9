//! Which language a text is in.

use super::lexer::{Dialect, Kind, Lexer};
use super::reading::{Checked, Reading};
use super::source::Parsed;
use super::{Reader, Syntax};

impl Syntax {
    /// The syntax that the symbols of `text` suggest.
    pub(crate) fn of_text(text: &str) -> Syntax {
        let mut lexer = Lexer::new(text, Dialect::Words);
        let mut syntax = Syntax::Lambda;
        loop {
            match lexer.next().kind {
                Kind::LeftArrow => return Syntax::Positive,
                Kind::OpenBracket | Kind::Bang | Kind::Comma => syntax = Syntax::Esc,
                Kind::End => return syntax,
                _ => {}
            }
        }
    }
}

pub(super) fn read<'s>(reader: &Reader, text: &'s str, keeps_all: bool) -> Parsed<Checked<'s>> {
    let syntax = reader.known_syntax().unwrap_or_else(|| Syntax::of_text(text));
    Reading::new(reader, text, syntax).check(keeps_all)
}
