//! Whole programs on the normaliser, in machine code and interpreted.
//!
//! Nothing is ever tuned to those in `workloads/untuned`. Move one out before you profile it.

use std::fs;
use std::path::PathBuf;

use cutfree::engine::Plan;

use super::case::Case;
use crate::{files, reader_of};

pub(super) fn all() -> Vec<Case> {
    let groups = [
        ("compiled/known", "workloads", false),
        ("compiled/untuned", "workloads/untuned", false),
        ("interpreted/known", "workloads", true),
        ("interpreted/untuned", "workloads/untuned", true),
    ];
    let cases = groups.map(|(group, folder, is_interpreted)| {
        files(folder).into_iter().map(move |path| case(group, path, is_interpreted))
    });
    cases.into_iter().flatten().collect()
}

fn case(group: &'static str, path: PathBuf, is_interpreted: bool) -> Case {
    let name = path.file_stem().expect("a file has a name").to_string_lossy().into_owned();
    let (reader, numerals) = reader_of(&name);
    let interpret = if is_interpreted { "--interpret" } else { "" };
    Case {
        group,
        name,
        size: None,
        text: Box::new(move || fs::read_to_string(&path).expect("the workload is text")),
        command: Some(format!("run input --print none {numerals} {interpret}")),
        library: Some(Box::new(move |text| {
            let term = reader.read(text)?.into_term()?;
            Plan::new().interpreted(is_interpreted).evaluate(&term)?.result().map(drop)
        })),
    }
}
