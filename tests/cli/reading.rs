//! The flags and files by which terms come in.

use std::fs;

use assert_cmd::Command;
use cutfree::{Term, normalize};
use serde_json::Value;

use crate::{BINARY, cutfree, cutfree_in, finish};

/// With both `want` and `says`, either will do.
#[test]
fn each_case_gives_its_result_or_names_the_cause() {
    for line in include_str!("../cases/reading.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let flags = case["args"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let text = case["text"].as_str().unwrap();
        let ran = finish(Command::new(BINARY).arg("run").args(flags).args(["-e", text]));
        let is_right = case["want"].as_str().is_some_and(|want| {
            ran.out.parse::<Term>().ok() == normalize(&want.parse().unwrap()).ok()
        });
        let says = |key: &str| case[key].as_str().is_some_and(|word| ran.err.contains(word));
        assert!((is_right || says("says")) && !says("never"), "{line}: {ran:?}");
    }
}

#[test]
fn packed_bits_are_written_and_read() {
    let folder = tempfile::tempdir().unwrap();
    let packed = cutfree("convert --to blc8", "2").out;
    assert_eq!(packed.as_bytes(), b"\x07\x3a");
    for name in ["two.blc8", "two.Blc"] {
        fs::write(folder.path().join(name), &packed).unwrap();
        assert_eq!(
            cutfree_in(folder.path(), &format!("run --decode nat {name}"), "").prints("2").err,
            ""
        );
    }
    cutfree("run --lang blc8", " more").prints("λx.x").says(0, "what follows the packed term");
    cutfree("run --lang blc8", "\0").says(2, "standard input: byte 2: the bits end");
    cutfree("convert --to blc8", "1\n2").says(2, "packed bits hold one term");
}

#[test]
fn indices_are_guessed_in_a_lam_file_unless_the_flag_says_names() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.lam"), "(λ 1 1) k").unwrap();
    cutfree_in(folder.path(), "run a.lam", "").prints("k k").says(0, "--lang lambda");
    cutfree_in(folder.path(), "run --lang lambda a.lam", "").prints("k");
    assert_eq!(cutfree_in(folder.path(), "run --lang debruijn a.lam", "").prints("k k").err, "");
}

#[test]
fn inline_gives_the_counts_of_the_plain_term() {
    let steps = |flags: &str, text: &str| {
        cutfree(&format!("run --json -m kam {flags}"), text).json()[0]["steps"].clone()
    };
    let (defined, plain) = ("d = \\x.x x\nd (\\y.y)", r"(\x.x x) (\y.y)");
    assert_eq!(steps("--inline", defined), steps("", plain));
    assert_ne!(steps("", defined), steps("", plain));
}

#[test]
fn a_translation_has_a_name_for_each_binder() {
    cutfree("convert --to positive", r"(\x.x x) (\x.x x)")
        .prints("v2[v2←(λx1.v3[v3←x1 x1]) v][v←λx.v1[v1←x x]]");
}

#[test]
fn terms_are_numbered_in_their_source_and_bad_input_is_all_that_is_reported() {
    let terms = "\\x.x\n".repeat(20_000);
    let ran =
        cutfree("convert --to blc", &format!("{terms}y")).says(2, "standard input, term 20001");
    assert_eq!(ran.out.lines().count(), 20_000);
    assert_eq!(cutfree("run", &format!("{terms})")).says(2, "20001:1").out, "");
    cutfree("convert --to blc -e 1 -e y", "").says(2, "-e, term 2");
}

#[test]
fn a_term_given_as_a_file_is_pointed_out() {
    cutfree("run λx.x", "").says(2, "put -e before it");
}
