//! `cargo bench -- peers`: the workloads beside the same programs in other languages.
//!
//! `benches/peers/NAME.EXTENSION` goes with `benches/workloads/NAME.lam`. A language that is not
//! installed is left out. Words after `peers` choose the programs whose names contain them all.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::clock::seconds;
use crate::{files, hosted, path, reader_of};

const RUNS: usize = 7;

/// The commands run in a shell, in a folder that has the program as `main.EXTENSION`.
struct Language {
    extension: &'static str,
    tool: &'static str,
    build: &'static str,
    run: &'static str,
    read: fn(&str) -> Option<Answer<'_>>,
}

/// The result in a run's output, and the seconds that it reports if those are to count.
type Answer<'o> = (&'o str, Option<f64>);

const LANGUAGES: [Language; 5] = [
    Language {
        extension: "hs",
        tool: "ghc",
        build: r#"ghc -O2 -i"$PEERS" -outputdir . main.hs -o main"#,
        run: "exec ./main",
        read: plainly,
    },
    Language {
        extension: "ml",
        tool: "ocamlopt",
        build: "ocamlopt main.ml -o main",
        run: "ulimit -s hard; exec ./main",
        read: plainly,
    },
    Language {
        extension: "ss",
        tool: "chezscheme",
        build: r#"echo '(compile-program "main.ss")' | chezscheme --quiet --optimize-level 3"#,
        run: "exec chezscheme --program main.so",
        read: plainly,
    },
    Language { extension: "lua", tool: "lua5.4", build: "", run: "lua5.4 main.lua", read: plainly },
    Language { extension: "v", tool: "coqc", build: "", run: "coqc main.v", read: as_coq },
];

fn plainly(output: &str) -> Option<Answer<'_>> {
    Some((output.trim(), None))
}

/// Reads `= RESULT : TYPE Finished transaction in 0.3 secs (0.2u,0.1s)`. That leaves out Coq's start.
fn as_coq(output: &str) -> Option<Answer<'_>> {
    let (user, system) = output.split_once("secs (")?.1.split_once("s)")?.0.split_once("u,")?;
    let time = user.parse::<f64>().ok()? + system.parse::<f64>().ok()?;
    Some((output.split_whitespace().nth(1)?, Some(time)))
}

pub(crate) fn main() {
    let is_word = |word: &String| word != "peers" && word != "--bench";
    let words: Vec<String> = std::env::args().skip(1).filter(is_word).collect();
    println!("{:32}{:>22}{:>22}{:>22}", "", "cutfree, ms", "peer, ms", "times as fast");
    for program in files("peers") {
        let name = program.file_name().expect("a file has a name").to_string_lossy();
        let (workload, _) = name.split_once('.').expect("it has an extension");
        let language =
            LANGUAGES.iter().find(|it| program.extension() == Some(it.extension.as_ref()));
        let is_chosen = words.iter().all(|word| name.contains(word))
            && (is_hosted(workload) || path(&format!("workloads/{workload}.lam")).exists());
        if let Some(language) = language.filter(|_| is_chosen) {
            println!("{name:32}{}", compare(workload, &program, language));
        }
    }
}

/// A row of the table, from runs of the two sides in turn.
fn compare(workload: &str, program: &Path, language: &Language) -> String {
    let folder = TempDir::new().expect("there is a temporary folder");
    let folder = folder.path();
    if shell(&format!("command -v {}", language.tool), folder).is_none() {
        return format!("  needs {}", language.tool);
    }
    fs::copy(program, folder.join("main").with_extension(language.extension)).expect("it is there");
    shell(language.build, folder).expect("the peer compiles");

    let mut columns: [Vec<f64>; 3] = Default::default();
    for _ in 0..RUNS {
        let (result, ours) = own_run(workload, folder).expect("the workload runs");
        let (output, theirs) = shell(language.run, folder).expect("the peer runs");
        let (their_result, reported) = (language.read)(&output).expect("the peer gives a result");
        assert_eq!(result.trim(), their_result, "the results of {workload} differ");
        let theirs = reported.unwrap_or(theirs);
        for (column, value) in columns.iter_mut().zip([ours * 1e3, theirs * 1e3, theirs / ours]) {
            column.push(value);
        }
    }
    columns.map(|column| format!("{:>22}", spread(column))).concat()
}

fn is_hosted(workload: &str) -> bool {
    path(&format!("workloads/host/{workload}.lam")).exists()
}

/// The result of a workload, and its seconds. One that needs a host runs in this process.
fn own_run(workload: &str, folder: &Path) -> Option<(String, f64)> {
    if is_hosted(workload) {
        let mut result = None;
        let time = seconds(|| result = hosted::run(workload).ok());
        return Some((result?, time));
    }
    let (file, (_, flags)) = (format!("$PEERS/../workloads/{workload}.lam"), reader_of(workload));
    shell(&format!(r#"exec "$CUTFREE" run "{file}" {flags} --decode auto"#), folder)
}

/// The output of a command that succeeds, and its seconds.
fn shell(line: &str, folder: &Path) -> Option<(String, f64)> {
    let mut command = Command::new("bash");
    command.args(["-c", line]).current_dir(folder);
    command.env("PEERS", path("peers")).env("CUTFREE", env!("CARGO_BIN_EXE_cutfree"));
    let mut output = None;
    let time = seconds(|| output = command.output().ok());
    let output = output.filter(|output| output.status.success())?;
    Some((String::from_utf8_lossy(&output.stdout).into_owned(), time))
}

/// The median, with the least and the greatest.
fn spread(mut values: Vec<f64>) -> String {
    values.sort_by(f64::total_cmp);
    let [least, median, greatest] = [0, values.len() / 2, values.len() - 1].map(|at| values[at]);
    let digits = if median < 10.0 { 2 } else { 0 };
    format!("{median:.digits$} ({least:.digits$}–{greatest:.digits$})")
}
