//! The text of a family, cut up into its clauses `name(n) = …` and the rest.

use std::ops::Range;

use indexmap::IndexMap;

use crate::error::{Error, ErrorKind, Location, Result};
use crate::term::name::is_name_char;

pub(super) type Span = Range<usize>;

/// The word that stands for the size.
pub(super) const SIZE: &str = "n";

#[derive(Clone, Debug)]
pub(super) enum Piece {
    Text(Span),
    /// The word `n`.
    Size(Span),
    /// `name(argument)`, with the index of the name.
    Call(Span, usize, Argument),
    LineBreak(Span),
}

#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub(super) pattern: Pattern,
    pub(super) body: Vec<Piece>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Pattern {
    Exactly(u64),
    /// `n+k`, or `n` if k is 0.
    Above(u64),
}

/// A number or `n`, which is `None`; or two of those and an operator.
#[derive(Clone, Copy, Debug)]
pub(super) struct Argument(Option<u64>, char, Option<u64>);

/// The clauses of each name, in the order of the text.
pub(super) type Clauses = IndexMap<String, Vec<Clause>>;

impl Pattern {
    pub(super) fn is_exact(self) -> bool {
        matches!(self, Pattern::Exactly(_))
    }

    /// What n is, if the clause is one for this `argument`.
    pub(super) fn bind(self, argument: u64) -> Option<u64> {
        match self {
            Pattern::Exactly(size) => (size == argument).then_some(size),
            Pattern::Above(offset) => argument.checked_sub(offset),
        }
    }
}

impl Argument {
    const N: Argument = Argument(None, '+', Some(0));

    fn read(text: &str) -> Option<Argument> {
        let operand = |text: &str| match text.trim() {
            SIZE => Some(None),
            digits => digits.parse().ok().filter(|_| !digits.starts_with('+')).map(Some),
        };
        let text = text.replace('−', "-");
        let Some(at) = text.find(['+', '-', '*', '/', '^']) else {
            return Some(Argument(operand(&text)?, '+', Some(0)));
        };
        let operator = char::from(text.as_bytes()[at]);
        Some(Argument(operand(&text[..at])?, operator, operand(&text[at + 1..])?))
    }

    /// The value, unless it is no natural number of 64 bits.
    pub(super) fn at(self, n: u64) -> Option<u64> {
        let (left, right) = (self.0.unwrap_or(n), self.2.unwrap_or(n));
        match self.1 {
            '+' => left.checked_add(right),
            '-' => left.checked_sub(right),
            '*' => left.checked_mul(right),
            '/' => left.checked_div(right),
            _ => left.checked_pow(right.try_into().ok()?),
        }
    }

    pub(super) fn mentions_the_size(self) -> bool {
        self.0.is_none() || self.2.is_none()
    }
}

/// The clauses, and the text without them. If that is blank, it is the last clause's name at n.
pub(super) fn read(text: &str) -> Result<(Clauses, Vec<Piece>)> {
    let items = items(text);
    let heads: Vec<_> = items.iter().map(|item| head(text, item)).collect();
    let names =
        heads.iter().flatten().map(|(name, ..)| (text[name.clone()].to_owned(), Vec::new()));
    let mut clauses: Clauses = names.collect();
    let (mut rest, mut last): (Vec<Piece>, Option<Piece>) = (Vec::new(), None);
    for (item, head) in items.iter().zip(heads) {
        let Some((name, pattern, start)) = head else {
            rest.extend(pieces(text, item.clone(), &clauses, usize::MAX)?);
            rest.extend(
                text[item.end..].starts_with(';').then_some(Piece::LineBreak(item.clone())),
            );
            last.take_if(|_| !is_blank(text, item.clone()));
            continue;
        };
        let pattern = match Argument::read(&text[pattern.clone()]) {
            Some(Argument(Some(size), '+', Some(0))) => Pattern::Exactly(size),
            Some(Argument(None, '+', Some(offset))) => Pattern::Above(offset),
            _ => return Err(fault(text, pattern, "a clause is for a number, `n` or `n+1`")),
        };
        if is_blank(text, start..item.end) {
            return Err(fault(text, name, "this clause has nothing after its `=`"));
        }
        let own = clauses.get_index_of(&text[name.clone()]).expect("the names were gathered");
        let body = pieces(text, trimmed(text, start..item.end), &clauses, own)?;
        clauses[own].push(Clause { pattern, body });
        last = Some(Piece::Call(name, own, Argument::N));
    }
    rest.extend(last.into_iter().flat_map(|call| [Piece::LineBreak(0..0), call]));
    Ok((clauses, rest))
}

/// Words, comments and single characters.
fn tokens(text: &str, span: Span) -> impl Iterator<Item = (Span, &str)> {
    let mut at = span.start;
    std::iter::from_fn(move || {
        let rest = &text[at..span.end];
        let length = match rest.chars().next()? {
            _ if is_comment(rest) => rest.find(['\n', '\r']),
            first if is_name_char(first) => rest.find(|c| !is_name_char(c)),
            first => Some(first.len_utf8()),
        };
        let token = at..at + length.unwrap_or(rest.len());
        at = token.end;
        Some((token.clone(), &text[token]))
    })
}

fn is_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("--")
}

fn is_space(token: &str) -> bool {
    is_comment(token) || token.trim().is_empty()
}

fn is_blank(text: &str, span: Span) -> bool {
    tokens(text, span).all(|(_, token)| is_space(token))
}

/// `span` without the spaces and comments at its ends.
fn trimmed(text: &str, span: Span) -> Span {
    let solid = tokens(text, span.clone()).filter(|(_, token)| !is_space(token));
    solid.map(|(span, _)| span).reduce(|a, b| a.start..b.end).unwrap_or(span.end..span.end)
}

/// An item ends at a `;` or before the first column, unless a bracket or a `let` is open.
fn items(text: &str) -> Vec<Span> {
    let (mut items, mut start, mut open): (Vec<Span>, usize, usize) = (Vec::new(), 0, 0);
    for (span, token) in tokens(text, 0..text.len()) {
        if span.start == start && is_space(token) {
            start = span.end;
            continue;
        }
        let is_first = span.start > start && text[..span.start].ends_with(['\n', '\r']);
        if open == 0 && (token == ";" || (is_first && !is_space(token))) {
            items.push(start..span.start);
            start = if token == ";" { span.end } else { span.start };
        }
        match token {
            "(" | "[" | "let" => open += 1,
            ")" | "]" | "in" => open = open.saturating_sub(1),
            _ => {}
        }
    }
    items.push(start..text.len());
    items
}

/// What stands between the parentheses that open at `start`, if they do.
fn parenthesised(text: &str, start: usize, end: usize) -> Option<Span> {
    let length = text[start..end].strip_prefix('(')?.find(')')?;
    Some(start + 1..start + 1 + length)
}

/// The name and the pattern of a clause, and where its body starts.
fn head(text: &str, item: &Span) -> Option<(Span, Span, usize)> {
    let (name, _) =
        tokens(text, item.clone()).next().filter(|(_, t)| t.starts_with(is_name_char))?;
    let pattern = parenthesised(text, name.end, item.end)?;
    let sign = text[pattern.end + 1..item.end].trim_start();
    let body = sign.strip_prefix(":=").or(sign.strip_prefix('='))?;
    Some((name, pattern, item.end - body.len()))
}

/// `latest` is the index of the last name that `span` may mention.
fn pieces(text: &str, span: Span, clauses: &Clauses, latest: usize) -> Result<Vec<Piece>> {
    let (mut pieces, mut start): (Vec<Piece>, usize) = (Vec::new(), span.start);
    for (word, token) in tokens(text, span.clone()) {
        let name = clauses.get_index_of(token);
        let piece = match name.and_then(|n| Some((n, parenthesised(text, word.end, span.end)?))) {
            _ if word.start < start => continue,
            Some((name, _)) if name > latest => {
                return Err(fault(text, word, "a clause sees only its own name and those above"));
            }
            Some((name, inside)) => {
                let Some(argument) = Argument::read(&text[inside.clone()]) else {
                    let message = "a size is a number or `n`, or two of them with one of + - * / ^";
                    return Err(fault(text, inside, message));
                };
                Piece::Call(word.start..inside.end + 1, name, argument)
            }
            None if token == SIZE => Piece::Size(word.clone()),
            None => continue,
        };
        pieces.push(Piece::Text(start..word.start));
        start = piece.span().end;
        pieces.push(piece);
    }
    pieces.push(Piece::Text(start..span.end));
    Ok(pieces)
}

impl Piece {
    pub(super) fn span(&self) -> Span {
        let (Piece::Text(span)
        | Piece::Size(span)
        | Piece::Call(span, ..)
        | Piece::LineBreak(span)) = self;
        span.clone()
    }
}

pub(super) fn fault(text: &str, span: Span, message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Syntax, message).at(locate(text, span))
}

pub(super) fn locate(text: &str, span: Span) -> Location {
    let before = text[..span.start].replace("\r\n", "\n");
    let lines = before.split(['\n', '\r']);
    let column = lines.clone().next_back().map_or(0, |line| line.chars().count());
    Location::new(span, lines.count(), column + 1)
}
