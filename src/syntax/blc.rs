//! Binary lambda calculus: `00` abstraction, `01` application, `1ⁿ0` the variable of index n.
//! It comes as a text of digits, or packed eight to a byte.

use std::io::{self, BufRead};

use super::lexer::{Kind, Lexer};
use super::source::{Budget, Parsed, Span};
use crate::error::{Error, ErrorKind, Result};
use crate::term::Term;
use crate::term::nameless::{Prefix, unbound};

const HELP: &str = "binary lambda calculus is `00` t, `01` t u, or n times `1` and then `0`";
const CLOSED: &str = "a binary term must be closed";

/// So many bytes are decoded between two looks at the budget.
const CHUNK: usize = 4096;
/// The most digits of a term that is checked without being built.
const SHORT: usize = 128;

/// Takes bits as they come, so that it never needs one past the term's end.
#[derive(Default)]
pub(super) struct Decoder {
    prefix: Prefix,
    /// The ones of the variable that is being read.
    ones: usize,
    /// Whether the last bit was the `0` that starts an abstraction or an application.
    is_half_way: bool,
    /// The cells that the budget knows of.
    counted: usize,
}

/// Why the decoder takes no more bits.
enum Stop {
    Complete,
    Unbound,
    NoDigit,
}

impl Decoder {
    /// Takes up to a chunk of `bytes`. If it stops, says at which of them.
    fn feed<const PACKED: bool>(&mut self, bytes: &[u8]) -> Result<usize, (Stop, usize)> {
        let chunk = &bytes[..bytes.len().min(CHUNK)];
        let (mut ones, mut is_half_way) = (self.ones, self.is_half_way);
        let mut outcome = Ok(chunk.len());
        for position in 0..if PACKED { 8 * chunk.len() } else { chunk.len() } {
            let (at, bit) = match PACKED {
                true => (position / 8, chunk[position / 8] >> (7 - position % 8) & 1),
                false => (position, chunk[position].wrapping_sub(b'0')),
            };
            match (is_half_way, bit) {
                (false, 1) => ones += 1,
                (false, 0) if ones == 0 => is_half_way = true,
                (false, 0) => {
                    let Some(variable) = self.prefix.variable(ones) else {
                        outcome = Err((Stop::Unbound, at));
                        break;
                    };
                    ones = 0;
                    if self.prefix.leaf(variable) {
                        outcome = Err((Stop::Complete, at));
                        break;
                    }
                }
                (true, 0 | 1) => {
                    if bit == 0 {
                        self.prefix.abstraction()
                    } else {
                        self.prefix.application()
                    }
                    is_half_way = false;
                }
                _ => {
                    outcome = Err((Stop::NoDigit, at));
                    break;
                }
            }
        }
        (self.ones, self.is_half_way) = (ones, is_half_way);
        outcome
    }

    fn account(&mut self, budget: &mut Budget, at: Span) -> Parsed<()> {
        let before = std::mem::replace(&mut self.counted, self.prefix.cells());
        budget.build((self.counted - before) as u64, at)
    }

    fn finish(&mut self) -> Term {
        self.counted = 0;
        self.prefix.finish()
    }

    /// The next term of a text, across white space and comments.
    pub(super) fn term(&mut self, lexer: &mut Lexer<'_>, budget: &mut Budget) -> Parsed<Term> {
        loop {
            let token = lexer.peek();
            if token.kind != Kind::Name {
                return Err(lexer.unexpected("a binary digit", HELP));
            }
            let start = token.span.start;
            let fed = self.feed::<false>(&lexer.text.as_bytes()[start as usize..]);
            self.account(budget, token.span)?;
            match fed {
                Ok(taken) | Err((Stop::NoDigit, taken)) => lexer.resume_at(start + taken as u32),
                Err((Stop::Unbound, at)) => {
                    let end = start + at as u32 + 1;
                    let span = Span { start: end - 1 - self.ones.min(at) as u32, end };
                    return Err(span.error(unbound(self.ones, self.prefix.depth()), CLOSED));
                }
                Err((Stop::Complete, at)) => break lexer.resume_at(start + at as u32 + 1),
            }
        }
        let next = lexer.peek();
        if next.kind != Kind::End && !next.at_margin {
            let help = "a new term starts in the first column";
            return Err(next.span.error("the term ends before this", help));
        }
        Ok(self.finish())
    }
}

/// The length of the short closed term that `text` starts with, and a bound on its cells.
pub(super) fn recognise(text: &[u8]) -> Option<(usize, u64)> {
    let text = &text[..text.len().min(SHORT)];
    // The depth of each application that lacks its argument.
    let (mut waiting, mut count) = ([0_u8; SHORT / 2], 0_usize);
    let (mut rest, mut depth) = (text, 0_u8);
    loop {
        rest = match rest {
            [b'0', b'0', rest @ ..] => {
                depth += 1;
                rest
            }
            [b'0', b'1', rest @ ..] => {
                (waiting[count], count) = (depth, count + 1);
                rest
            }
            _ => {
                let index = rest.iter().take_while(|&&digit| digit == b'1').count();
                let is_bound = (1..=depth.into()).contains(&index);
                let rest = rest[index..].strip_prefix(b"0").filter(|_| is_bound)?;
                let length = text.len() - rest.len();
                let Some(last) = count.checked_sub(1) else { return Some((length, length as u64)) };
                (depth, count) = (waiting[last], last);
                rest
            }
        };
    }
}

/// The term at the start of `source`, which keeps all that follows the term's last byte.
pub(super) fn stream(
    source: &mut dyn BufRead,
    is_packed: bool,
    mut budget: Budget,
) -> Result<Term> {
    let mut decoder = Decoder::default();
    let mut offset: usize = 0;
    let failed = |error: io::Error| Error::new(ErrorKind::Io, format!("cannot read: {error}"));
    loop {
        let refusal = |at: usize, message: &str, help: &str| {
            let message = format!("byte {}: {message}", offset + at + 1);
            Err(Error::new(ErrorKind::Syntax, message).with_help(help))
        };
        let bytes = match source.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok([]) => return refusal(0, "the bits end inside the term", HELP),
            bytes => bytes.map_err(failed)?,
        };
        let fed =
            if is_packed { decoder.feed::<true>(bytes) } else { decoder.feed::<false>(bytes) };
        decoder.account(&mut budget, Span::default()).map_err(|fault| fault.error)?;
        let taken = match fed {
            Ok(taken) => taken,
            Err((Stop::NoDigit, at)) if bytes[at].is_ascii_whitespace() => at + 1,
            Err((Stop::NoDigit, at)) => return refusal(at, "expected a binary digit", HELP),
            Err((Stop::Unbound, at)) => {
                return refusal(at, &unbound(decoder.ones, decoder.prefix.depth()), CLOSED);
            }
            Err((Stop::Complete, at)) => {
                source.consume(at + 1);
                return Ok(decoder.finish());
            }
        };
        source.consume(taken);
        offset += taken;
    }
}

#[test]
fn a_term_is_recognised_just_if_it_is_decoded() {
    let all = (0..1 << 16).map(|bits| format!("{bits:016b}"));
    let long = ["00".repeat(63) + "10", "01".repeat(64), "00 10".into(), "0012".into()];
    for text in all.chain(long) {
        let mut decoder = Decoder::default();
        let expected = match decoder.feed::<false>(text.as_bytes()) {
            Err((Stop::Complete, at)) => Some(at + 1),
            _ => None,
        };
        let found = recognise(text.as_bytes());
        assert_eq!(found.map(|(length, _)| length), expected, "{text}");
        assert!(found.is_none_or(|(_, cells)| decoder.prefix.cells() as u64 <= cells));
    }
}
