use std::fs;

use crate::{OMEGA, cutfree, cutfree_in};

const SIGMA: &str = "d(1) = [f?_][f?e]e\nd(n) = [!d(1)->f]d(n-1)\n[!!\\m.m->f]d(n)\n";

#[test]
fn structural_equivalence_follows_the_machines_calculus() {
    let pair = "(x x)[x<-u]\nx[x<-u] x[x<-u]";
    cutfree("equal --lang lsc --structural -m kam", pair).prints("equal");
    assert_eq!(
        cutfree("equal --lang lsc --structural -m wam", pair).says(1, "").out,
        "different\n"
    );
    cutfree("equal --lang lsc --structural -m sesame", pair).says(2, "no structural equivalence");
}

#[test]
fn a_reduction_has_distinct_and_lasting_names() {
    cutfree("trace --calculus -m kam --from 3 --count 1", OMEGA).prints(
        "   3  m       (x2 x2)[x2←x][x←λx1.x1 x1]\n   4  e       (x x2)[x2←x][x←λx1.x1 x1]",
    );
}

#[test]
fn a_reduction_takes_open_terms_and_every_output() {
    let open = format!("x ({OMEGA})");
    assert_eq!(cutfree("trace --calculus -m kam", &open).says(0, "").out.lines().count(), 1);
    cutfree("trace --calculus -m lam --fuel 4", &open).says(3, "out of fuel after 4");
    cutfree("trace --calculus", r"[\m.m->e]e").says(4, "clash: the cut");
    assert_eq!(cutfree("trace --calculus -m kam --count 1 --json", OMEGA).json()[1]["rule"], "m");
    let latex = cutfree("trace --calculus -m wam --count 2 --latex", OMEGA).says(0, "");
    assert!(latex.out.starts_with(r"\documentclass"));
    let folder = tempfile::tempdir().unwrap();
    cutfree_in(folder.path(), "trace --calculus -m wam --count 2 --dot steps", OMEGA).says(0, "");
    assert!(folder.path().join("steps/step-0002.dot").is_file());
}

#[test]
fn a_family_of_ones_own_is_printed_and_measured() {
    cutfree("family - 2", SIGMA).prints(cutfree("family sigma 2", "").out.trim_end());
    cutfree(r"family --family \f.n(f) 1", "").prints("λf.(λf.λx.f x) f");
    let table = cutfree("bench - --sizes 8..10", SIGMA).says(0, "").out;
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("sesame axe1 bang sea1 sea4 sea5 sea6 8 "), "{table}");
    let csv = cutfree("bench - --sizes 8 --csv --rules", SIGMA).says(0, "").out;
    assert!(csv.lines().next().unwrap().contains(",seconds,axe1,bang,"), "{csv}");
    let series =
        cutfree("bench --family n(2) -m sesame --strategy normal --sizes 3 --json", "").json();
    assert_eq!(series[0]["runs"][0]["steps"]["lolli"], series[1]["runs"][0]["principal"]);
}

#[test]
fn files_are_measured_at_their_sizes() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("a.lam", "2 2"), ("b.lam", "3 2")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let bench = |flags| cutfree_in(folder.path(), &format!("bench a.lam b.lam {flags}"), "");
    let runs = &bench("--sizes 2,3 -m sesame --json").json()[0]["runs"];
    assert_eq!([&runs[1]["size"], &runs[1]["steps"]["lolli"]], [3, 14]);
    bench("--sizes 2").says(2, "2 files, and 1 sizes");
    bench("--sizes 2,3 --plot b.lam").says(2, "would replace the input");
}

#[test]
fn a_wrong_family_is_explained() {
    cutfree("bench sigam", "").says(2, "choose from omega");
    cutfree("bench -", OMEGA).says(2, "does not mention n");
    cutfree("bench - --diverging --sizes 10,20 -m cek", OMEGA).says(0, "");
    cutfree("bench -", "t(n) = f t(n-1)").says(2, "standard input:1:10");
}

#[test]
fn closed_terms_are_listed() {
    cutfree("family closed 8 --print blc", "").prints("00000010\n00011010");
    cutfree("family closed 5", "").prints("");
    cutfree("family closed", "").says(2, "needs a size");
}
