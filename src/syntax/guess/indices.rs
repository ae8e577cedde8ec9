//! Whether a λ-text has names or de Bruijn indices. `λ 1 1` could have either.

use rustc_hash::FxHashSet;

use crate::syntax::Syntax;
use crate::syntax::lexer::{Dialect, Kind, Lexer};
use crate::syntax::notation::excerpt;
use crate::syntax::reading::Checked;
use crate::syntax::source::{Parsed, Span};
use crate::term::name::is_numeral;

/// What the tokens after the λs of a text show, if none is plainly a binder's name.
#[derive(Default)]
struct Evidence {
    first_lambda: Span,
    /// Some λ has nothing after it that could be a name.
    lacks_a_name: bool,
    has_numbers: bool,
    /// Some λ has a word after it, which is a binder or else a free variable.
    has_words: bool,
    /// Some λ has a dot after it. With no number in the text, its variable was forgotten.
    has_dots: bool,
    /// Some λ is written as in `\1 1`, which has long meant a name.
    is_customary: bool,
    /// What follows some λ occurs again: a number, or else a word.
    repeats_a_number: bool,
    repeats_a_word: bool,
}

/// Reads `text` with names, or with indices if that suits it better.
pub(super) fn read<'s>(
    text: &'s str,
    attempt: impl Fn(Syntax) -> Parsed<Checked<'s>>,
) -> Parsed<Checked<'s>> {
    let Some(evidence) = Evidence::of(text) else { return attempt(Syntax::Lambda) };
    let at = evidence.first_lambda;
    if evidence.lacks_a_name {
        return from_either_index(at, attempt);
    }
    let named = attempt(Syntax::Lambda);
    if named.is_ok() && !evidence.has_numbers {
        return named;
    }
    // A word after a λ is no binder only in what the printer writes, and that counts from 1.
    let indices = match evidence.has_words && named.is_ok() {
        true => attempt(Syntax::DeBruijn),
        false => from_either_index(at, attempt),
    };
    let suits_indices = evidence.has_numbers && !evidence.is_customary && !evidence.repeats_a_word;
    let (mut taken, message, help) = match (named, indices) {
        (Err(fault), _) | (_, Err(fault)) if fault.is_limit() => return Err(fault),
        (named, Err(_)) if !suits_indices || evidence.has_words => return named,
        (Ok(named), Err(_)) if evidence.repeats_a_number => {
            let message = "numbers are read as names, since as indices some would be free";
            (named, message.to_owned(), "--lang lambda says so")
        }
        (Ok(_), Err(fault)) => return Err(fault.help("--lang lambda reads numbers as names")),
        (Err(_), Err(fault)) => return Err(fault),
        (Err(_), Ok(indices)) if evidence.has_numbers => return Ok(indices),
        (Err(_), Ok(indices)) => {
            let message = "no λ has a dot, so none is read as having a name";
            (indices, message.to_owned(), "an abstraction with a name is `\\x.term`")
        }
        (Ok(named), Ok(indices)) => {
            let (taken, other, way, help) = match suits_indices {
                true => (indices, named, "de Bruijn indices", "--lang lambda reads names"),
                false => (named, indices, "names", "--lang debruijn reads indices"),
            };
            let readings = both(&taken, &other).map_or(String::new(), |both| format!(": {both}"));
            (taken, format!("the text is read with {way}{readings}"), help)
        }
    };
    taken.remarks.warn(at.error(message, help));
    Ok(taken)
}

/// Counts from 1 if that can be done, with a note if counting from 0 can be too.
fn from_either_index<'s>(
    at: Span,
    attempt: impl Fn(Syntax) -> Parsed<Checked<'s>>,
) -> Parsed<Checked<'s>> {
    match (attempt(Syntax::DeBruijn), attempt(Syntax::DeBruijn0)) {
        (Err(fault), _) if fault.is_limit() => Err(fault),
        (Ok(mut taken), other) => {
            if let Some(readings) = other.ok().and_then(|other| both(&taken, &other)) {
                let message = format!("with indices from 1, the text is {readings}");
                taken.remarks.note(at.error(message, "--lang debruijn0 counts from 0"));
            }
            Ok(taken)
        }
        (Err(_), Ok(mut taken)) => {
            let message = "the text has an index 0, so its indices count from 0";
            taken.remarks.note(at.error(message, "--lang debruijn0 says so"));
            Ok(taken)
        }
        (Err(fault), Err(other)) => Err(fault.or_further(other)),
    }
}

/// The first term on which two readings differ, as each has it.
fn both(taken: &Checked<'_>, other: &Checked<'_>) -> Option<String> {
    let (taken, other) = taken.terms.iter().zip(&other.terms).find(|(a, b)| a != b)?;
    Some(format!("`{}`, not `{}`", excerpt(taken, 40), excerpt(other, 40)))
}

impl Evidence {
    /// Nothing if there is no λ, or as soon as one has a name.
    fn of(text: &str) -> Option<Evidence> {
        if text.is_ascii() && !text.contains('\\') {
            return None;
        }
        let (mut lexer, mut evidence) = (Lexer::new(text, Dialect::Indices), Evidence::default());
        let mut binders: FxHashSet<&str> = FxHashSet::default();
        while let token = lexer.next()
            && token.kind != Kind::End
        {
            let word = token.span.of(text);
            if token.kind == Kind::Name {
                evidence.has_numbers |= is_numeral(word);
                evidence.repeats_a_number |= is_numeral(word) && binders.contains(word);
                evidence.repeats_a_word |= !is_numeral(word) && binders.contains(word);
            } else if token.kind == Kind::Lambda {
                binders.extend(evidence.after_lambda(&mut lexer, token.span)?);
            }
        }
        (evidence.first_lambda.end > 0 && (evidence.has_numbers || !evidence.has_dots))
            .then_some(evidence)
    }

    /// Takes what could be the binder's name. Nothing if it plainly is one.
    fn after_lambda<'s>(&mut self, lexer: &mut Lexer<'s>, lambda: Span) -> Option<Option<&'s str>> {
        if self.first_lambda.end == 0 {
            self.first_lambda = lambda;
        }
        let (text, next) = (lexer.text, lexer.peek());
        let (word, is_attached) = (next.span.of(text), next.span.start == lambda.end);
        let mut ahead = *lexer;
        match next.kind {
            Kind::Name => {
                while ahead.eat(Kind::Name) || ahead.eat(Kind::Comma) {}
                let has_dot =
                    matches!(ahead.peek().kind, Kind::Dot | Kind::RightArrow | Kind::MapsTo);
                if has_dot || (is_attached && !is_numeral(word)) {
                    return None;
                }
                self.has_numbers |= is_numeral(word) || word.starts_with(['+', '-']);
                self.has_words |= !is_numeral(word) && !word.starts_with(['+', '-']);
                self.is_customary |= is_attached && lambda.of(text) == "\\";
                lexer.next();
                return Some(Some(word));
            }
            // `(λ (x y) t)` is an S-expression.
            Kind::OpenParen => {
                ahead.next();
                let first = ahead.peek();
                while ahead.peek().kind == Kind::Name && !is_numeral(ahead.peek().span.of(text)) {
                    ahead.next();
                }
                if first.kind == Kind::Name && ahead.peek().kind == Kind::CloseParen {
                    return None;
                }
            }
            Kind::Dot if lambda.of(text) == "\\lambda" => return Some(Some("lambda")),
            Kind::Dot => self.has_dots = true,
            Kind::Lambda | Kind::End => {}
            _ => return None,
        }
        self.lacks_a_name = true;
        Some(None)
    }
}
