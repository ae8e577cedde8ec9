//! The five readers, on any bytes. `tests/fuzz/run` builds this for libFuzzer; as a test, it
//! replays the texts by which the fuzzer reached new code.

#![cfg_attr(fuzzing, no_main)]

mod round_trip;

use cutfree::Limits;
use cutfree::syntax::{Reader, Syntax, decode};

const SYNTAXES: [Syntax; 5] =
    [Syntax::Lambda, Syntax::Esc, Syntax::Positive, Syntax::Lsc, Syntax::Blc];

/// Any bytes are refused with a place, or read as terms that print and read back as themselves.
/// Returns how many terms the readers found.
fn check_bytes(bytes: &[u8]) -> usize {
    let Ok(text) = decode(bytes) else { return 0 };
    let limits = Limits::new().memory(1 << 18);
    let mut terms = 0;
    for syntax in SYNTAXES {
        match Reader::new().syntax(syntax).limits(&limits).read(&text) {
            Ok(document) => {
                document.terms().iter().for_each(round_trip::check_term);
                terms += document.terms().len();
            }
            Err(error) => assert!(text.get(error.location().unwrap().span()).is_some()),
        }
    }
    terms
}

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check_bytes(bytes);
});

#[cfg(not(fuzzing))]
#[test]
fn what_the_fuzzer_found_is_refused_or_reads_back() {
    let texts = include_str!("found.jsonl")
        .lines()
        .map(|line| serde_json::from_str::<String>(line).unwrap());
    let (read, refused): (Vec<_>, Vec<_>) =
        texts.partition(|text| check_bytes(text.as_bytes()) > 0);
    assert!(read.len() > 100 && refused.len() > 100);
}
