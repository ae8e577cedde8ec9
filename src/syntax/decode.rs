//! Bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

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

/// Terms are mostly ASCII, so UTF-16 shows as zero bytes on one side of its pairs.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes.chunks_exact(2).take(1024);
    let zeros = |side: usize| pairs.clone().filter(|pair| pair[side] == 0).count();
    let (high_first, low_first) = (zeros(0), zeros(1));
    if high_first.abs_diff(low_first) * 4 <= pairs.len() {
        UTF_8
    } else if high_first > low_first {
        UTF_16BE
    } else {
        UTF_16LE
    }
}
