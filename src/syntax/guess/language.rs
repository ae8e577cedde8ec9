//! Which language a text is in: the one that its signs suggest, or else one in which it parses.

use super::indices;
use crate::error::ErrorKind;
use crate::syntax::lexer::{Dialect, Kind, Lexer};
use crate::syntax::reading::{Checked, Reading};
use crate::syntax::source::{Fault, Parsed};
use crate::syntax::{Definitions, Reader, Syntax};
use crate::term::Language;

impl Syntax {
    /// The syntax that the signs in `text` suggest.
    pub(crate) fn of_text(text: &str) -> Syntax {
        // 0x90 and 0xB5 end `←` and `⟵`. Without a branch, the loop takes many bytes at a time.
        let is_sign = |byte: u8| matches!(byte, b'[' | b'!' | b',' | b'<' | 0x90 | 0xB5);
        let mut syntax = Syntax::Lambda;
        if text.bytes().fold(false, |found, byte| found | is_sign(byte)) {
            for token in Lexer::new(text, Dialect::Words).tokens() {
                match token.kind {
                    Kind::LeftArrow => return Syntax::Positive,
                    Kind::OpenBracket | Kind::Bang | Kind::Comma => syntax = Syntax::Esc,
                    _ => {}
                }
            }
        }
        syntax
    }
}

/// Reads `text` in the syntax that the reader knows, or in the best guess.
pub(in crate::syntax) fn read<'s>(
    reader: &Reader,
    text: &'s str,
    keeps_all: bool,
) -> Parsed<Checked<'s>> {
    let attempt = |syntax: Syntax| Reading::new(reader, text, syntax).check(keeps_all);
    let first = match (reader.syntax, reader.known_syntax()) {
        (None, Some(Syntax::Lambda)) => return indices::read(text, attempt),
        (_, Some(syntax)) => return attempt(syntax),
        (_, None) => Syntax::of_text(text),
    };
    let first = match first {
        Syntax::Lambda => match by_abbreviations(text, &reader.definitions) {
            Some(syntax) => syntax,
            None => return indices::read(text, attempt),
        },
        syntax => syntax,
    };
    let fault = match attempt(first) {
        Ok(checked) => return Ok(checked),
        Err(fault) => fault,
    };
    if fault.is_limit() || fault.error.kind() == ErrorKind::TooLarge {
        return Err(fault);
    }
    // `[\mn->o]o` happens to be a λ-term too.
    let is_whole =
        fault.error.kind() == ErrorKind::Improper && fault.reached as usize == text.len();
    match (!is_whole).then(|| indices::read(text, attempt)) {
        Some(Ok(checked)) => Ok(checked),
        Some(Err(other)) if other.reached > fault.reached && first != Syntax::Positive => {
            Err(assumed(other, "λ-terms"))
        }
        _ if first == Syntax::Esc => Err(assumed(fault, "ESC terms")),
        _ if first == Syntax::Lsc => Err(assumed(fault, "LSC terms")),
        _ => Err(assumed(fault, "positive terms")),
    }
}

/// The syntax of the first definition that `text` mentions, unless that is of a λ-term.
fn by_abbreviations(text: &str, definitions: &Definitions) -> Option<Syntax> {
    if !definitions.has_abbreviations() {
        return None;
    }
    let mut lexer = Lexer::new(text, Dialect::Words);
    let mut bound: Option<&str> = None;
    loop {
        let token = lexer.next();
        let name = token.span.of(text);
        let is_binder = lexer.blanks.in_binders || lexer.peek().kind == Kind::Equals;
        match token.kind {
            Kind::End => return None,
            Kind::Lambda => bound = Some(lexer.peek().span.of(text)),
            Kind::Name if !is_binder && bound != Some(name) => {
                match definitions.language_of(name) {
                    Some(Language::Esc) => return Some(Syntax::Esc),
                    Some(Language::Positive) => return Some(Syntax::Positive),
                    Some(Language::Lsc) => return Some(Syntax::Lsc),
                    Some(_) => return None,
                    None => {}
                }
            }
            _ => {}
        }
    }
}

fn assumed(fault: Fault, terms: &str) -> Fault {
    let guess = format!("the text was taken for {terms}, and --lang chooses another language");
    let help = fault.error.help().map_or(guess.clone(), |help| format!("{help}; {guess}"));
    fault.help(help)
}
