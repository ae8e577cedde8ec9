//! Bytes to text.

use std::borrow::Cow;
use std::io::{self, BufRead};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, ErrorKind, Result};

/// The text of a file in UTF-8 or UTF-16, with or without a byte-order mark.
///
/// Bytes of any other encoding become U+FFFD, which a [`Reader`](super::Reader) skips in a
/// comment and reports anywhere else.
///
/// # Errors
///
/// If the file is UTF-32.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        let error = Error::new(ErrorKind::Syntax, "the encoding is UTF-32");
        return Err(error.with_help("save the file as UTF-8"));
    }
    // A byte-order mark overrides the guess.
    Ok(guess(bytes).decode(bytes).0)
}

/// The lines of a stream, each as soon as it is whole, [decoded](decode) and without its end.
///
/// ```
/// let bytes: Vec<u8> = "λx.x\r\ny".encode_utf16().flat_map(u16::to_le_bytes).collect();
/// let lines: Vec<String> = cutfree::syntax::lines(&bytes[..]).flatten().collect();
/// assert_eq!(lines, ["λx.x", "y"]);
/// ```
pub fn lines(mut source: impl BufRead) -> impl Iterator<Item = io::Result<String>> {
    let mut decoder: Option<Decoder> = None;
    // What is decoded, and how much of it has been given out and searched for a line end.
    let (mut text, mut given, mut searched) = (String::new(), 0_usize, 0_usize);
    let (mut has_ended, mut follows_return) = (false, false);
    std::iter::from_fn(move || {
        loop {
            let end = text[searched..].find(['\n', '\r']).map(|offset| searched + offset + 1);
            if let Some(end) = end.or((has_ended && given < text.len()).then_some(text.len())) {
                let line = text[given..end].trim_end_matches(['\n', '\r']).to_owned();
                let completes_line_end = follows_return && &text[given..end] == "\n";
                (given, searched, follows_return) = (end, end, text[..end].ends_with('\r'));
                if completes_line_end {
                    continue;
                }
                return Some(Ok(line));
            }
            if has_ended {
                return None;
            }
            text.drain(..given);
            (given, searched) = (0, text.len());
            let bytes = match source.fill_buf() {
                Ok(bytes) => bytes,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Some(Err(error)),
            };
            let decoder = decoder.get_or_insert_with(|| guess(bytes).new_decoder());
            text.reserve(decoder.max_utf8_buffer_length(bytes.len())?);
            has_ended = bytes.is_empty();
            let (_, taken, _) = decoder.decode_to_string(bytes, &mut text, has_ended);
            source.consume(taken);
        }
    })
}

/// UTF-16 is no clean UTF-8, and one of its two byte orders shows the signs that terms are made of.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(4096)];
    let controls = sample.iter().filter(|&&byte| byte < b'\t').count();
    let is_valid = !str::from_utf8(sample).is_err_and(|error| error.error_len().is_some());
    if controls == 0 || (is_valid && controls * 8 < sample.len()) {
        return UTF_8;
    }
    // Letters only break a tie, since the other order makes them of some Chinese characters.
    let score = |unit: fn([u8; 2]) -> u16| -> (usize, usize) {
        let units =
            sample.as_chunks().0.iter().filter_map(|&pair| char::from_u32(unit(pair).into()));
        let signs = units.clone().filter(|&c| "\n .()\\-#=λ".contains(c)).count();
        (signs, units.filter(|c| matches!(c, '\t'..='~' | 'Α'..='я')).count())
    };
    match (score(u16::from_be_bytes), score(u16::from_le_bytes)) {
        ((0, 0), (0, 0)) => UTF_8,
        (high_first, low_first) if high_first > low_first => UTF_16BE,
        _ => UTF_16LE,
    }
}
