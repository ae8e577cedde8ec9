//! `cargo bench -- wide`: one table of every feature, through the library and the command line.
//!
//! A feature's *growth* is its time at ten times the usual size, divided by its time at that size.
//! The steepest are listed again at the end.
//!
//! Words after `wide` choose the rows that contain them all. `--save-baseline NAME` keeps the
//! times, and `--baseline NAME` compares with them. `--beside PATH` times another build's command
//! in turn with this one's, and compares with that.

mod case;
mod feature;
mod features;
mod programs;
mod texts;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use case::Case;
use clap::Parser;

#[derive(Parser)]
struct Args {
    words: Vec<String>,
    #[arg(long)]
    save_baseline: Option<String>,
    #[arg(long)]
    baseline: Option<String>,
    #[arg(long, conflicts_with = "baseline")]
    beside: Option<PathBuf>,
    /// Each time is the least of so many runs.
    #[arg(long, default_value_t = 5)]
    runs: usize,
    /// Cargo passes this to every benchmark.
    #[arg(long, hide = true)]
    bench: bool,
}

/// Seconds through the library and through the command line, where a case has that side.
type Times = [Option<f64>; 2];

/// Linear growth is 10. Caches and noise account for a little more.
const STEEP: f64 = 15.0;

#[derive(Default)]
struct Row {
    group: &'static str,
    title: String,
    times: Times,
    growths: Times,
    /// To the baseline, or to the command beside.
    ratios: Times,
}

pub(crate) fn main() {
    let args = Args::parse_from(std::env::args().filter(|word| word != "wide"));
    let baseline = args.baseline.as_deref().map(load).unwrap_or_default();
    let mut rows: Vec<Row> = Vec::new();

    let heading = |side: &str| format!("{side:>13}{:>8}{:>8}", "growth", "ratio");
    println!("{:56}{}{}", "", heading("library, ms"), heading("command, ms"));
    let is_chosen = |case: &Case| args.words.iter().all(|word| case.title().contains(word));
    for case in programs::all().into_iter().chain(features::all()).filter(is_chosen) {
        let (title, (times, beside)) = (case.title(), measure(&case, &args));
        let usual = case.title_at(case.size.map(|size| size / 10));
        let usual = rows.last().filter(|row| row.title == usual).map(|row| row.times);
        let growths = divide(times, usual.unwrap_or_default());
        let ratios = divide(times, baseline.get(&title).copied().unwrap_or([None, beside]));
        let row = Row { group: case.group, title, times, growths, ratios };
        row.print();
        rows.push(row);
    }
    if let Some(name) = &args.save_baseline {
        let times: BTreeMap<&str, Times> =
            rows.iter().map(|row| (&*row.title, row.times)).collect();
        let json = serde_json::to_string_pretty(&times).expect("times are JSON");
        std::fs::write(baseline_path(name), json).expect("the baseline can be written");
    }

    println!("\nGeometric means:");
    for group in rows.chunk_by(|a, b| a.group == b.group) {
        let times = geometric_means(group.iter().map(|row| row.times));
        let ratios = geometric_means(group.iter().map(|row| row.ratios));
        Row { title: group[0].group.to_owned(), times, ratios, ..Row::default() }.print();
    }
    rows.retain(|row| row.growth() > STEEP);
    rows.sort_by(|a, b| b.growth().total_cmp(&a.growth()));
    println!("\nGrowth over {STEEP}, the steepest first:");
    rows.iter().for_each(Row::print);
}

/// This build's times, and that of the command beside it.
fn measure(case: &Case, args: &Args) -> (Times, Option<f64>) {
    let input = case.input();
    let own = Path::new(env!("CARGO_BIN_EXE_cutfree"));
    let mut least = [None; 3];
    for _ in 0..args.runs {
        let beside = args.beside.as_deref().and_then(|other| input.through_command(other));
        let command = input.through_command(own);
        assert_eq!(command.is_some(), case.command.is_some(), "{} fails", case.title());
        for (least, time) in least.iter_mut().zip([input.through_library(), command, beside]) {
            *least = time.map(|time| time.min(least.unwrap_or(time)));
        }
    }
    ([least[0], least[1]], least[2])
}

fn divide(times: Times, by: Times) -> Times {
    [0, 1].map(|side| Some(times[side]? / by[side]?))
}

impl Row {
    fn growth(&self) -> f64 {
        self.growths.into_iter().flatten().fold(0.0, f64::max)
    }

    fn print(&self) {
        print!("{:56}", self.title);
        let cell =
            |value: Option<f64>| value.map(|value| format!("{value:.2}")).unwrap_or_default();
        for side in [0, 1] {
            let time = cell(self.times[side].map(|seconds| seconds * 1e3));
            print!("{time:>13}{:>8}{:>8}", cell(self.growths[side]), cell(self.ratios[side]));
        }
        println!();
    }
}

fn geometric_means(rows: impl Iterator<Item = Times> + Clone) -> Times {
    [0, 1].map(|side| {
        let logarithms: Vec<f64> = rows.clone().filter_map(|row| Some(row[side]?.ln())).collect();
        let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
        (!logarithms.is_empty()).then(|| mean.exp())
    })
}

fn baseline_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("wide-{name}.json"))
}

fn load(name: &str) -> BTreeMap<String, Times> {
    let json = std::fs::read_to_string(baseline_path(name)).expect("the baseline was saved");
    serde_json::from_str(&json).expect("a baseline holds times")
}
