//! Errors and notes, on standard error.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use cutfree::Location;

/// The most characters shown on each side of a place in a long line.
const CONTEXT: usize = 50;

static ASCII: AtomicBool = AtomicBool::new(false);

#[derive(Debug)]
pub(crate) struct Diagnostic {
    level: Level<'static>,
    pub(crate) message: String,
    /// Follows the message: the definition that was running, and its place.
    pub(crate) during: String,
    pub(crate) help: Option<String>,
    place: Option<Place>,
}

#[derive(Debug)]
struct Place {
    /// File, line and column.
    origin: String,
    line: usize,
    text: String,
    span: std::ops::Range<usize>,
}

pub(crate) fn keep_to_ascii(ascii: bool) {
    ASCII.store(ascii, Ordering::Relaxed);
}

pub(crate) fn note(message: impl Into<String>, help: Option<&str>) {
    Diagnostic::new(Level::NOTE, message, help).print();
}

/// Writes a line to standard error. If even that fails, nobody is left to tell.
pub(crate) fn line(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// `text` with the notation in ASCII, if that was asked for.
pub(crate) fn notation(text: &str) -> String {
    const SYMBOLS: [(&str, &str); 10] = [
        ("λ-", "lambda "),
        ("λ", "\\"),
        ("β", "beta"),
        ("η", "eta"),
        ("→", "->"),
        ("←", "<-"),
        ("▷", ">"),
        ("⅋", "&"),
        ("⊸", "-o"),
        ("⊗", "*"),
    ];
    if !ASCII.load(Ordering::Relaxed) {
        return text.to_owned();
    }
    let digit = |c: char| {
        if ('₀'..='₉').contains(&c) {
            char::from(b'0' + (c as u32 - '₀' as u32) as u8)
        } else {
            c
        }
    };
    let text: String = text.chars().map(digit).collect();
    SYMBOLS
        .iter()
        .fold(text, |text, (symbol, ascii)| text.replace(symbol, ascii))
        .replace('…', "...")
}

/// The same for a message about a place in a text. The names that it quotes are the user's, and
/// two of them may differ only in what ASCII would lose.
fn notation_around_names(message: &str) -> String {
    let in_name = |c: char| c != 'λ' && (c.is_alphanumeric() || "_'".contains(c));
    let parts = message.split('`').enumerate().map(|(index, part)| match index % 2 {
        1 if part.chars().all(in_name) => part.to_owned(),
        _ => notation(part),
    });
    parts.collect::<Vec<String>>().join("`")
}

impl Diagnostic {
    pub(crate) fn new(
        level: Level<'static>,
        message: impl Into<String>,
        help: Option<&str>,
    ) -> Self {
        let (message, help) = (message.into(), help.map(str::to_owned));
        Diagnostic { level, message, during: String::new(), help, place: None }
    }

    pub(crate) fn error(message: impl Into<String>, help: Option<&str>) -> Self {
        Diagnostic::new(Level::ERROR, message, help)
    }

    /// Shows the place in `source`, which is the text of the file `name`.
    pub(crate) fn locate(&mut self, name: &str, source: &str, location: &Location) {
        let in_line = |c: &char| !matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}');
        let span = location.span();
        let before: Vec<char> =
            source[..span.start].chars().rev().take_while(in_line).take(CONTEXT).collect();
        let before: String = before.into_iter().rev().collect();
        let rest: String =
            source[span.start..].chars().take_while(in_line).take(2 * CONTEXT).collect();
        self.place = Some(Place {
            origin: format!("{name}:{location}"),
            line: location.line(),
            span: before.len()..before.len() + span.len().min(rest.len()),
            text: before + &rest,
        });
    }

    pub(crate) fn print(&self) {
        line(&self.render());
    }

    pub(crate) fn render(&self) -> String {
        let help = self.help.as_deref().map(notation);
        let title = match &self.place {
            Some(place) => format!("{}: {}", place.origin, notation_around_names(&self.message)),
            None => notation(&self.message) + &self.during,
        };
        let snippet = self.place.as_ref().map(|place| {
            let annotation = AnnotationKind::Primary.span(place.span.clone());
            Snippet::source(&place.text).line_start(place.line).annotation(annotation)
        });
        let group = Group::with_title(self.level.clone().primary_title(title))
            .elements(snippet)
            .elements(help.map(|help| Level::HELP.message(help)));
        Renderer::styled().term_width(4 * CONTEXT).render(&[group])
    }
}
