//! `--profile`, and naming the definition that was running.

use crate::{cutfree, cutfree_in};

fn definitions(report: &str) -> Vec<&str> {
    let rows = report.lines().filter(|line| line.contains('%'));
    rows.filter_map(|row| row.split_whitespace().last()).collect()
}

#[test]
fn run_lists_the_dearest_definition_first_and_names_the_one_that_clashes() {
    let text = "ratio = \\n.div 100 n\ndown = \\n.eq n 0 (ratio n) (down (sub n 1))\ndown 50";
    let ran = cutfree("run --profile --prelude --numerals native", text);
    assert_eq!((ran.code, definitions(&ran.err)[0]), (4, "down"), "{ran:?}");
    assert!(ran.err.contains("divides by zero, in `ratio`"), "{ran:?}");
    let ran = cutfree("run --json --prelude --numerals native", text);
    assert!(ran.out.contains(r#""status":"clash","definition":"ratio""#), "{ran:?}");
    assert_eq!(cutfree("run --profile -m kam", r"\x.x").code, 2);
}

#[test]
fn exec_keeps_the_profile_out_of_its_output() {
    let ran = cutfree(r"exec --profile -e (\copy.copy)(\x.x)", "text");
    assert_eq!((ran.code, &*ran.out), (0, "text"), "{ran:?}");
    assert!(definitions(&ran.err).contains(&"(main)"), "{ran:?}");
}

#[test]
fn run_and_exec_name_the_running_definition_with_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let library = "-- A library.\nratio = \\n.div 100 n\nspin = \\n.spin n\n";
    std::fs::write(folder.path().join("lib.lam"), library).unwrap();
    for command in ["run", "exec"] {
        let run = |rest: &str| {
            let flags = format!("{command} --prelude --numerals native lib.lam {rest}");
            cutfree_in(folder.path(), &flags, "")
        };
        run(r"-e \x.ratio(0)").says(4, "divides by zero, in `ratio` at lib.lam:2:1");
        run("--fuel 100 -e spin(0)").says(3, "100 principal steps, in `spin` at lib.lam:3:1");
        run("--timeout 0.2 -e spin(0)").says(3, "steps, in `spin` at lib.lam:3:1");
    }
}
