//! What lies between tokens: white space, comments, and LaTeX's spacing and delimiters.

use super::source::{Span, is_line_end};
use crate::term::name::is_name_char;

/// So many `(*` can nest. The bound keeps reading linear where `*` is a function.
const MOST_NESTING: usize = 8;

/// What decides whether a doubtful sign is blank.
#[derive(Clone, Copy, Default)]
pub(super) struct Blanks {
    /// The text has a `\)`, so `\(` is no λ before a parenthesis.
    closes_math: bool,
    /// The text has a `\right)`, so `\left(` binds no variable.
    closes_left: bool,
    in_math: bool,
    /// The term writes its λ otherwise than as `\`.
    pub(super) is_typeset: bool,
    /// Only names have come since the last λ.
    pub(super) in_binders: bool,
    /// Each `\` may be a λ with no name after it.
    is_nameless: bool,
    /// A `#t` or `#f` that started a comment.
    pub(super) truth_value: Option<Span>,
}

enum Blank {
    Space,
    LineEnd,
    /// Stands in the first column as well as the token after it would.
    Markup,
    Invisible,
}

impl Blanks {
    pub(super) fn new(text: &str, is_nameless: bool) -> Self {
        let closes_left = text.contains("\\right)") || text.contains("\\right]");
        Blanks { closes_math: text.contains("\\)"), closes_left, is_nameless, ..Blanks::default() }
    }

    pub(super) fn in_math(&self) -> bool {
        self.in_math
    }

    /// Where the first token from `at` on starts, and whether that is at the margin.
    #[inline]
    pub(super) fn skip(&mut self, text: &str, mut at: usize) -> (usize, bool) {
        let (mut in_first_column, mut at_margin) = (at == 0, at == 0);
        loop {
            let (blank, length) = match text.as_bytes()[at..] {
                [b' ', ..] => (Blank::Space, 1),
                [b'\n', ..] => (Blank::LineEnd, 1),
                [b'(', b'*', ..] => match balanced_comment(&text[at..]) {
                    Some(length) => (Blank::Markup, length),
                    None => break,
                },
                // The last two bytes are λ.
                [] | [b'a'..=b'z' | b'0'..=b'9' | b'(' | b')' | b'.', ..] | [0xCE, 0xBB, ..] => {
                    break;
                }
                _ => match self.blank(text, at, in_first_column) {
                    Some(found) => found,
                    None => break,
                },
            };
            at += length;
            match blank {
                Blank::LineEnd => (in_first_column, at_margin) = (true, true),
                Blank::Space => at_margin &= !std::mem::take(&mut in_first_column),
                Blank::Markup => in_first_column = false,
                Blank::Invisible => {}
            }
        }
        if at_margin {
            (self.is_typeset, self.in_binders) = (self.in_math, false);
        }
        (at, at_margin)
    }

    fn blank(&mut self, text: &str, at: usize, in_first_column: bool) -> Option<(Blank, usize)> {
        let rest = &text[at..];
        let first = rest.chars().next()?;
        let line = || rest.find(is_line_end).unwrap_or(rest.len());
        Some(match (first, rest.as_bytes().get(1)) {
            ('\u{FEFF}', _) => (Blank::Invisible, first.len_utf8()),
            _ if is_line_end(first) => (Blank::LineEnd, first.len_utf8()),
            // Besides white space: zero-width spaces and the DOS end of file.
            ('\u{200B}' | '\u{2060}' | '\u{1A}' | '~', _) => (Blank::Space, first.len_utf8()),
            _ if first.is_whitespace() => (Blank::Space, first.len_utf8()),
            ('#', _) => {
                let word = rest[1..].split(|c| !is_name_char(c)).next().unwrap_or_default();
                if matches!(word, "t" | "f" | "true" | "false") {
                    self.truth_value.get_or_insert(Span::new(at, at + 1 + word.len()));
                }
                (Blank::Space, line())
            }
            ('-', Some(b'-')) | ('/', Some(b'/')) => (Blank::Space, line()),
            ('/', Some(b'*')) => (Blank::Markup, rest[2..].find("*/")? + 4),
            ('{', Some(b'-')) => (Blank::Markup, nested_comment(rest)?),
            ('$', next) => {
                let length = if next == Some(&b'$') { 2 } else { 1 };
                // Haskell's `f $ x` is no formula, and must not be read as `f x`.
                let after = &rest[length..];
                let closer = after.find(|c| c == '$' || is_line_end(c));
                let is_closed = closer.is_some_and(|at| after[at..].starts_with('$'));
                let opens = in_first_column || (is_closed && !after.starts_with(' '));
                if !self.in_math && !opens && !text[..at].trim_end().is_empty() {
                    return None;
                }
                self.math(!self.in_math, length)
            }
            ('\\', _) => self.command(&text[..at], rest)?,
            _ => return None,
        })
    }

    fn math(&mut self, opens: bool, length: usize) -> (Blank, usize) {
        (self.in_math, self.is_typeset) = (opens, true);
        (Blank::Markup, length)
    }

    fn command(&mut self, before: &str, rest: &str) -> Option<(Blank, usize)> {
        let after = &rest[1..];
        Some(match after.as_bytes() {
            [b',' | b';' | b':' | b'!', ..] => (Blank::Space, 2),
            [b' ', ..] if self.is_space(before, after) => (Blank::Space, 2),
            [b'(', ..] if self.closes_math => self.math(true, 2),
            [b'[', ..] => self.math(true, 2),
            [b')' | b']', ..] if self.in_math => self.math(false, 2),
            // LaTeX escapes the underscore of `[f?\_]`.
            [b'_', b']', ..] => (Blank::Markup, 1),
            [b'l', b'e', b'f', b't', b'(' | b'[', ..] if self.closes_left => (Blank::Markup, 5),
            [b'r', b'i', b'g', b'h', b't', b')' | b']', ..] => (Blank::Markup, 6),
            [b'q', ..] if self.is_typeset => {
                let command = ["quad ", "qquad "].into_iter().find(|c| after.starts_with(c))?;
                (Blank::Space, 1 + command.len())
            }
            _ => return None,
        })
    }

    /// Whether a `\ ` is LaTeX's space, and not a λ as in `\ x -> t`.
    fn is_space(&self, before: &str, after: &str) -> bool {
        let after_names = after.trim_start_matches(|c: char| c.is_whitespace() || is_name_char(c));
        if self.is_nameless {
            self.is_typeset
        } else if after_names.starts_with(['.', '→']) || after_names.starts_with("->") {
            self.is_typeset && self.in_binders
        } else {
            let follows_operand = before.ends_with(|c| is_name_char(c) || c == ')' || c == ']');
            self.is_typeset || (follows_operand && !self.in_binders)
        }
    }
}

/// The length of a `{- … -}`, which may hold others.
fn nested_comment(text: &str) -> Option<usize> {
    let (mut depth, mut at): (usize, usize) = (1, 2);
    while depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"{-" => (depth + 1, at + 2),
            b"-}" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// The length of a `(* … *)`, unless a plain `)` matches its `(`, as in `(* 2 3)`.
fn balanced_comment(text: &str) -> Option<usize> {
    // For each comment that is open, the parentheses that are open in it.
    let mut open = [0_u32; MOST_NESTING];
    let (mut depth, mut at): (usize, usize) = (0, 2);
    loop {
        match text.as_bytes()[at..] {
            [] => return None,
            [b'*', b')', ..] if depth == 0 => return Some(at + 2),
            [b'*', b')', ..] => (depth, at) = (depth - 1, at + 1),
            [b'(', b'*', ..] => {
                (depth, at) = (depth + 1, at + 1);
                *open.get_mut(depth)? = 0;
            }
            [b'(', ..] => open[depth] += 1,
            [b')', ..] if open[depth] == 0 => depth = depth.checked_sub(1)?,
            [b')', ..] => open[depth] -= 1,
            _ => {}
        }
        at += 1;
    }
}
