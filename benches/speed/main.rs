//! Every benchmark. Those on the terms of lambda-n-ways need `CUTFREE_CORPUS` to name their folder.

mod clock;
mod host;
mod hosted;
mod languages;
mod machines;
mod normalize;
mod peer;
mod strategy;
mod syntax;
mod wide;

use std::path::{Path, PathBuf};
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode};
use cutfree::Term;
use cutfree::syntax::{Definitions, Numerals, Reader};

fn main() {
    if std::env::args().any(|word| word == "wide") {
        return wide::main();
    }
    if std::env::args().any(|word| word == "peers") {
        return languages::main();
    }
    let mut criterion = Criterion::default().configure_from_args();
    normalize::all(&mut criterion);
    host::all(&mut criterion);
    machines::all(&mut criterion);
    peer::all(&mut criterion);
    strategy::all(&mut criterion);
    syntax::all(&mut criterion);
    criterion.final_summary();
}

/// A group of runs that each take milliseconds or more.
fn group<'c>(criterion: &'c mut Criterion, name: &str) -> BenchmarkGroup<'c, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_millis(1500));
    group
}

/// A path under `benches`.
fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(relative)
}

/// The files of a folder under `benches`, in order.
fn files(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(path(folder)).expect("the folder is there").flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.is_file());
    paths.sort();
    paths
}

fn workload(name: &str) -> String {
    std::fs::read_to_string(path(&format!("workloads/{name}.lam"))).expect("the workload is there")
}

/// How to read a workload, in the library and as flags of the command.
fn reader_of(workload: &str) -> (Reader, &'static str) {
    if !workload.starts_with("native") {
        return (Reader::new(), "");
    }
    let native = Reader::new().numerals(Numerals::Native);
    (native.definitions(Definitions::native_prelude()), "--numerals native --prelude")
}

fn parse(text: &str) -> Term {
    text.parse().expect("the text is a term")
}

fn corpus(name: &str) -> Option<Vec<Term>> {
    let folder = PathBuf::from(std::env::var_os("CUTFREE_CORPUS")?);
    let text = std::fs::read_to_string(folder.join(name)).expect("the corpus has the file");
    Some(Reader::new().read(&text).expect("the file holds terms").terms().to_vec())
}
