//! Each `$` line in a `console` block of the manual is run, and must print the lines below it.
//! `…` stands for any text.

#![cfg(unix)]

use std::fs;

use crate::{root, shell};

fn matches(expected: &str, actual: &str) -> bool {
    let Some((before, after)) = expected.split_once('…') else { return expected == actual };
    let Some(rest) = actual.strip_prefix(before) else { return false };
    (0..=rest.len()).filter_map(|start| rest.get(start..)).any(|rest| matches(after, rest))
}

#[test]
fn the_commands_of_the_manual_print_what_it_shows() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["examples", "benches"] {
        std::os::unix::fs::symlink(root().join(name), folder.path().join(name)).unwrap();
    }
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in pages.chain([root().join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let blocks =
            text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
            let ran = shell(folder.path(), &command.replace("cargo run --release --", "cutfree"));
            let printed = ran.out + &ran.err;
            assert!(
                matches(expected.trim_end(), printed.trim_end()),
                "{}: {command}\n{printed}",
                page.display()
            );
            commands += 1;
        }
    }
    assert!(commands >= 15);
}
