//! Tokens, comments and layout, for all the languages.

use super::source::{Fault, Span, is_line_end};
use crate::term::name::{is_lambda, is_name_char, is_prime};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Lambda,
    Dot,
    RightArrow,
    LeftArrow,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    Let,
    In,
    Equals,
    Semicolon,
    Comma,
    Bang,
    Question,
    Triangle,
    Par,
    Unknown,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
    /// In the first column, where a new term may start.
    pub(super) at_margin: bool,
}

/// How far a name reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// To the end of the word.
    Words,
    /// One letter and its decorations, so that `\m1m1` has two.
    Esc,
    /// One binary digit.
    Bits,
}

/// A position in a text, with one token read ahead. Copy it to look further.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'s> {
    pub(super) text: &'s str,
    dialect: Dialect,
    ahead: Token,
    /// The end of the last token taken.
    behind: u32,
}

/// LaTeX commands that a term copied from a paper's source holds. In ESC none can be a binder.
const ESC_COMMANDS: [(&str, Kind); 6] = [
    ("\\lambda", Kind::Lambda),
    ("\\rightarrow", Kind::RightArrow),
    ("\\to", Kind::RightArrow),
    ("\\triangleright", Kind::Triangle),
    ("\\rhd", Kind::Triangle),
    ("\\parr", Kind::Par),
];

impl<'s> Lexer<'s> {
    pub(super) fn new(text: &'s str, dialect: Dialect) -> Self {
        let start = Token { kind: Kind::End, span: Span { start: 0, end: 0 }, at_margin: true };
        let mut lexer = Lexer { text, dialect, ahead: start, behind: 0 };
        lexer.next();
        lexer
    }

    pub(super) fn peek(&self) -> Token {
        self.ahead
    }

    pub(super) fn peek_second(&self) -> Token {
        let mut copy = *self;
        copy.next();
        copy.ahead
    }

    pub(super) fn next(&mut self) -> Token {
        let taken = self.ahead;
        self.behind = taken.span.end;
        let rest = skip_blanks(&self.text[taken.span.end as usize..]);
        let start = self.text.len() - rest.len();
        let before = self.text[..start].trim_end_matches('\u{FEFF}');
        let (kind, length) = self.scan(rest);
        self.ahead = Token {
            kind,
            span: Span { start: start as u32, end: (start + length) as u32 },
            at_margin: before.chars().next_back().is_none_or(is_line_end),
        };
        taken
    }

    /// Goes on from `offset`, as if a token had ended there.
    pub(super) fn resume_at(&mut self, offset: u32) {
        self.ahead.span.end = offset;
        self.next();
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let matches = self.ahead.kind == kind;
        if matches {
            self.next();
        }
        matches
    }

    /// Takes a token of `kind`, which a message would call `wanted`.
    pub(super) fn expect(&mut self, kind: Kind, wanted: &str, help: &str) -> Result<Token, Fault> {
        if self.ahead.kind == kind { Ok(self.next()) } else { Err(self.unexpected(wanted, help)) }
    }

    /// The error for a next token that is not `wanted`.
    pub(super) fn unexpected(&self, wanted: &str, help: &str) -> Fault {
        let Token { kind, span, .. } = self.ahead;
        match (kind, span.of(self.text)) {
            (Kind::End, _) => Span { start: self.behind, end: self.behind }
                .error(format!("expected {wanted}, but the text ends"), help)
                .unfinished(),
            (_, "\u{FFFD}" | "\0") => span.error(
                "these bytes are in an encoding other than UTF-8 or UTF-16",
                "save the file as UTF-8",
            ),
            (Kind::Unknown, found) => {
                span.error(format!("expected {wanted}, found `{}`", found.escape_debug()), help)
            }
            _ => span.error(format!("expected {wanted}, found {}", span.quoted(self.text)), help),
        }
    }

    fn scan(&self, rest: &str) -> (Kind, usize) {
        let Some(first) = rest.chars().next() else { return (Kind::End, 0) };
        let kind = match first {
            '0' | '1' if self.dialect == Dialect::Bits => Kind::Name,
            _ if self.dialect == Dialect::Bits => Kind::Unknown,
            '-' | '+'
                if self.dialect == Dialect::Words
                    && rest[1..].starts_with(|c: char| c.is_ascii_digit()) =>
            {
                return (
                    Kind::Name,
                    rest.len() - rest[1..].trim_start_matches(|c: char| c.is_ascii_digit()).len(),
                );
            }
            '\\' => return self.scan_backslash(rest),
            '-' if rest.starts_with("->") => return (Kind::RightArrow, 2),
            '<' if rest.starts_with("<-") => return (Kind::LeftArrow, 2),
            ':' | '∶' if rest[first.len_utf8()..].starts_with('=') => {
                return (Kind::Equals, first.len_utf8() + 1);
            }
            '-' if self.dialect == Dialect::Esc => Kind::RightArrow,
            '.' => Kind::Dot,
            '→' | '⟶' => Kind::RightArrow,
            '←' | '⟵' => Kind::LeftArrow,
            '(' => Kind::OpenParen,
            ')' => Kind::CloseParen,
            '[' => Kind::OpenBracket,
            ']' => Kind::CloseBracket,
            '=' | '≔' => Kind::Equals,
            ';' => Kind::Semicolon,
            ',' => Kind::Comma,
            '!' => Kind::Bang,
            '?' => Kind::Question,
            '>' | '▷' | '⊳' | '▹' => Kind::Triangle,
            '&' | '⅋' => Kind::Par,
            c if is_lambda(c) => Kind::Lambda,
            c if is_name_char(c) && self.dialect == Dialect::Esc => {
                let (name, after) = rest.split_at(esc_name_length(rest, c));
                let may_run_on = self.ahead.kind == Kind::Lambda && !after.starts_with('.');
                let binder = may_run_on.then(|| subscripted_binder(name)).flatten();
                return (Kind::Name, binder.unwrap_or(name).len());
            }
            c if is_name_char(c) => return scan_word(rest),
            _ => Kind::Unknown,
        };
        (kind, first.len_utf8())
    }

    fn scan_backslash(&self, rest: &str) -> (Kind, usize) {
        if self.dialect == Dialect::Esc {
            let command = ESC_COMMANDS.iter().find(|(command, _)| rest.starts_with(command));
            return command.map_or((Kind::Lambda, 1), |&(command, kind)| (kind, command.len()));
        }
        // `\lambda.t` binds a variable called lambda; `\lambda x.t` is LaTeX.
        let precedes_name =
            |after: &str| after.starts_with(' ') && after.trim_start().starts_with(is_name_char);
        if rest.strip_prefix("\\lambda").is_some_and(precedes_name) {
            (Kind::Lambda, "\\lambda".len())
        } else if rest.strip_prefix("\\leftarrow").is_some_and(|after| after.starts_with(' ')) {
            (Kind::LeftArrow, "\\leftarrow".len())
        } else {
            (Kind::Lambda, 1)
        }
    }
}

fn scan_word(rest: &str) -> (Kind, usize) {
    let length = rest.find(|c: char| !is_name_char(c)).unwrap_or(rest.len());
    match &rest[..length] {
        "let" => (Kind::Let, length),
        "in" => (Kind::In, length),
        _ => (Kind::Name, length),
    }
}

fn esc_name_length(rest: &str, first: char) -> usize {
    if first == '_' {
        return 1;
    }
    let after =
        rest[first.len_utf8()..].trim_start_matches(|c: char| c.is_numeric() || is_prime(c));
    let after = match after.strip_prefix('_') {
        Some(word) if word.starts_with(is_name_char) => word.trim_start_matches(is_name_char),
        _ => after,
    };
    rest.len() - after.len()
}

/// The `m_1` of LaTeX's `\lambda m_1m_1`, which would otherwise be one name.
fn subscripted_binder(name: &str) -> Option<&str> {
    let (_, word) = name.split_once('_')?;
    let body = word.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_subscripted = body.len() < word.len() && body.as_bytes().get(1) == Some(&b'_');
    is_subscripted.then(|| &name[..name.len() - body.len()])
}

/// What follows the white space and the comments at the start of `rest`.
fn skip_blanks(mut rest: &str) -> &str {
    loop {
        // Besides white space: byte-order marks, zero-width spaces and the DOS end of file.
        rest = rest.trim_start_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{2060}' | '\u{1A}')
        });
        if !rest.starts_with('#') && !rest.starts_with("--") {
            // LaTeX escapes the underscore of `[f?\_]`.
            return if rest.starts_with("\\_]") { &rest[1..] } else { rest };
        }
        rest = rest.trim_start_matches(|c: char| !is_line_end(c));
    }
}
