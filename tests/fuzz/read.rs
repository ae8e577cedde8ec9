//! Fuzzes the five readers. The first byte chooses one.

#![no_main]

mod round_trip;

use round_trip::{SYNTAXES, check_bytes};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((&choice, text)) = bytes.split_first() {
        check_bytes(SYNTAXES[usize::from(choice) % SYNTAXES.len()], text);
    }
});
