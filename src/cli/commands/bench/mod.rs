//! `cutfree bench`

mod fit;
mod plot;
mod write;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use cutfree::{Family, Machine, Stats, StopReason};
use indicatif::{ProgressBar, ProgressStyle};

use crate::engine::{Engine, Plan};
use crate::export;
use crate::failure::{Exit, Failure, Outcome};
use crate::options::{self, Budget, Common, Translate};
use crate::output::Output;
use fit::Growth;

/// A short run is repeated for this long, and its best time counts.
const REPEAT_FOR: Duration = Duration::from_millis(100);
const MOST_SIZES: u64 = 1000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The family
    #[arg(value_parser = options::family())]
    name: Family,
    /// The machines to measure [default: those that the family is known for]
    #[arg(short, long, value_name = "A,B", value_delimiter = ',', value_parser = options::engine())]
    machine: Vec<Engine>,
    /// The sizes, as in 100,1e3 or 10..16; for a diverging family the size is the fuel
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = sizes)]
    sizes: Vec<std::ops::RangeInclusive<u64>>,
    #[command(flatten)]
    translation: Translate,
    #[command(flatten)]
    budget: Budget,
    /// Write the table as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write one JSON object for each machine
    #[arg(long)]
    json: bool,
    /// Draw the measurements as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

struct Point {
    size: u64,
    status: StopReason,
    stats: Stats,
    seconds: f64,
    /// Whether the run did all that its size asks.
    is_complete: bool,
}

struct Series {
    engine: Engine,
    points: Vec<Point>,
}

#[derive(Clone, Copy)]
enum Measure {
    Work,
    Time,
}

fn sizes(text: &str) -> Result<std::ops::RangeInclusive<u64>, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let (first, last) = (options::count(first.trim())?, options::count(last.trim())?);
    match last.checked_sub(first) {
        Some(..MOST_SIZES) => Ok(first..=last),
        _ => Err(format!("a range goes upwards, over at most {MOST_SIZES} sizes")),
    }
}

fn defaults(family: Family) -> (Vec<Engine>, Vec<u64>) {
    let doubling = |first: u64| (0..5).map(|power| first << power).collect();
    let on = |machines: &[Machine]| machines.iter().copied().map(Engine::Machine).collect();
    match family {
        Family::Omega => (on(&[Machine::Kam, Machine::Cek, Machine::Wam]), doubling(100_000)),
        Family::Omega3 | Family::PositiveOmega3 => {
            (on(&[Machine::NaturalPom, Machine::SlicedPom]), doubling(1000))
        }
        Family::Delta | Family::Sigma => (on(&[Machine::Sesame]), (12..=18).collect()),
        Family::Pi => (on(&[Machine::Sesame]), doubling(10_000)),
        _ => (vec![Engine::Normalize], doubling(10_000)),
    }
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    if args.name.diverges() && args.budget.fuel.is_some() {
        return Err(Failure::usage(
            format!("for {} the sizes are the fuel", args.name),
            "use --sizes, not --fuel",
        ));
    }
    let (default_engines, default_sizes) = defaults(args.name);
    let engines = if args.machine.is_empty() { &default_engines } else { &args.machine };
    let sizes: Vec<u64> = if args.sizes.is_empty() {
        default_sizes
    } else {
        args.sizes.iter().cloned().flatten().collect()
    };
    let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let progress = ProgressBar::new((engines.len() * sizes.len()) as u64)
        .with_style(style.progress_chars("=> "));
    let progress = progress.with_finish(indicatif::ProgressFinish::AndClear);
    let (mut all, mut exit): (Vec<Series>, Exit) = (Vec::new(), Exit::Success);
    for &engine in engines {
        let mut points: Vec<Point> = Vec::new();
        for &size in sizes.iter().take_while(|_| !crate::interrupt::TOKEN.is_cancelled()) {
            progress.set_message(format!("{} at {size}", engine.name()));
            let point = measure(args, engine, size, common)?;
            exit = exit.then(if point.is_complete { Exit::Success } else { point.status.into() });
            points.push(point);
            progress.inc(1);
        }
        all.push(Series { engine, points });
    }
    progress.finish_and_clear();
    let plotted = match &args.plot {
        Some(path) if exit != Exit::Interrupted => {
            plot::draw(args.name, &all).and_then(|svg| export::file(path, &svg))
        }
        _ => Ok(()),
    };
    match (args.csv, args.json) {
        (true, _) => write::csv(args.name, &all, out)?,
        (_, true) => write::json(args.name, &all, out)?,
        _ => write::table(&all, out)?,
    }
    plotted.map(|()| exit)
}

fn measure(args: &Args, engine: Engine, size: u64, common: &Common) -> Outcome<Point> {
    let (term, diverges) = (common.member(args.name, size)?, args.name.diverges());
    let budget =
        Budget { fuel: if diverges { Some(size) } else { args.budget.fuel }, ..args.budget };
    let plan = Plan {
        engine,
        translation: args.translation.get(),
        budget,
        limits: common.limits(),
        shows_progress: false,
    };
    let (start, mut best, _watching) = (Instant::now(), f64::INFINITY, crate::interrupt::watch());
    loop {
        let evaluation = plan.evaluate(&term)?;
        let is_complete =
            evaluation.status == if diverges { StopReason::OutOfFuel } else { StopReason::Done };
        best = best.min(evaluation.seconds);
        if !is_complete || start.elapsed() >= REPEAT_FOR {
            return Ok(Point {
                size,
                status: evaluation.status,
                stats: evaluation.stats,
                seconds: best,
                is_complete,
            });
        }
    }
}

impl Series {
    /// The complete runs, as far as logarithms can be taken of them.
    fn values(&self, measure: Measure) -> Vec<(f64, f64)> {
        let value = |point: &Point| match measure {
            Measure::Work => point.stats.work() as f64,
            Measure::Time => point.seconds,
        };
        let complete = self.points.iter().filter(|point| point.is_complete);
        complete
            .map(|point| (point.size as f64, value(point)))
            .filter(|&(x, y)| x > 0.0 && y > 0.0)
            .collect()
    }

    fn growth(&self, measure: Measure) -> Option<Growth> {
        fit::growth(&self.values(measure))
    }
}
