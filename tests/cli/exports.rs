use std::fs;
use std::path::Path;

use tempfile::tempdir;

use crate::{BINARY, OMEGA, SECTION_6, cutfree_in, finish, root};

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<String> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn a_used_folder_keeps_no_stale_step_and_loses_nothing_else() {
    let folder = tempdir().unwrap();
    cutfree_in(folder.path(), "trace --dot .", SECTION_6).says(0, "");
    assert_eq!(names(folder.path()).len(), 14);
    for other in ["notes.txt", "step-0009.dot.bak", "step-final.dot"] {
        fs::write(folder.path().join(other), "mine").unwrap();
    }
    cutfree_in(folder.path(), "trace --dot . --count 1", SECTION_6).says(0, "");
    assert_eq!(
        names(folder.path()),
        ["notes.txt", "step-0000.dot", "step-0001.dot", "step-0009.dot.bak", "step-final.dot"]
    );
}

#[test]
fn a_failed_export_leaves_the_earlier_one() {
    let folder = tempdir().unwrap();
    let steps = folder.path().join("steps");
    cutfree_in(folder.path(), "trace --dot steps", SECTION_6).says(0, "");
    let contents = || {
        names(&steps).into_iter().map(|name| fs::read(steps.join(name)).ok()).collect::<Vec<_>>()
    };
    let before = contents();
    cutfree_in(folder.path(), "trace --dot steps", "(x").says(2, "never closed");
    cutfree_in(folder.path(), "trace --dot steps -m kam", "x").says(2, "free");
    cutfree_in(folder.path(), "trace --dot steps", "x\ny").says(2, "--term N");
    cutfree_in(folder.path(), "trace --dot steps --html missing/run.html", OMEGA)
        .says(2, "cannot write missing/run.html");
    cutfree_in(folder.path(), "trace --dot steps/step-0000.dot/below", OMEGA)
        .says(2, "cannot write steps/step-0000.dot/below");
    assert_eq!(contents(), before);
}

#[test]
fn a_page_never_replaces_its_input() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("in.lam"), "x").unwrap();
    cutfree_in(folder.path(), "trace in.lam --html ./in.lam", "").says(2, "replace the input");
    cutfree_in(folder.path(), "trace in.lam --dot in.lam", "").says(2, "not a directory");
    assert_eq!(fs::read_to_string(folder.path().join("in.lam")).unwrap(), "x");
}

#[test]
fn svg_needs_no_graphviz() {
    let folder = tempdir().unwrap();
    for machine in cutfree::Machine::all() {
        let mut command = assert_cmd::Command::new(BINARY);
        command.env("PATH", folder.path()).current_dir(folder.path());
        finish(command.args([
            "trace",
            "-m",
            machine.name(),
            "--svg",
            "out",
            "--count",
            "12",
            "-e",
            OMEGA,
        ]))
        .says(0, "");
        let svg = fs::read_to_string(folder.path().join("out/step-0012.svg")).unwrap();
        assert!(
            svg.starts_with("<svg")
                && svg.contains(&format!("{machine}, step 12"))
                && !svg.contains("NaN")
        );
    }
}

#[test]
fn a_plot_and_a_latex_table() {
    let folder = tempdir().unwrap();
    cutfree_in(folder.path(), "bench omega3 --sizes 100,200 --plot plot.svg", "").says(0, "");
    assert!(
        fs::read_to_string(folder.path().join("plot.svg")).unwrap().contains("sliced-pom: n^1.00")
    );
    let latex = cutfree_in(folder.path(), "trace --latex", SECTION_6).out;
    assert!(latex.is_ascii() && latex.ends_with("\\end{document}\n"));
    assert_eq!(latex.matches(r"\leadsto").count(), 13);
}

#[test]
fn the_gallery_is_current() {
    let runs = fs::read_to_string(root().join("graphs/runs.txt")).unwrap();
    for line in runs.lines().filter(|line| !line.starts_with('#')) {
        let [name, machine, steps, _] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let (kept, fresh) = (root().join("graphs").join(name), tempdir().unwrap());
        let term = names(&kept).into_iter().find(|name| name.starts_with("term.")).unwrap();
        let ran = cutfree_in(
            fresh.path(),
            &format!("trace -m {machine} --count {steps} --dot ."),
            &fs::read_to_string(kept.join(term)).unwrap(),
        );
        let stale = format!("graphs/{name} is stale: run graphs/make");
        assert_eq!(ran.out, fs::read_to_string(kept.join("trace.txt")).unwrap(), "{stale}");
        let steps: Vec<String> =
            names(&kept).into_iter().filter(|name| name.ends_with(".dot")).collect();
        assert_eq!(steps, names(fresh.path()), "{stale}");
        assert!(
            steps.iter().all(|step| fs::read(kept.join(step)).unwrap()
                == fs::read(fresh.path().join(step)).unwrap()),
            "{stale}"
        );
    }
}
