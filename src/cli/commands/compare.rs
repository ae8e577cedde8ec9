//! `cutfree compare`

use std::io::Write;
use std::time::Duration;

use cutfree::syntax::Style;
use cutfree::{Error, ErrorKind, StopReason, Term};

use crate::engine::{Engine, Evaluation, Plan};
use crate::failure::{Exit, Outcome};
use crate::input::Input;
use crate::options::{self, Budget, Common, Translate};
use crate::output::{self, Format, Output};
use crate::report;
use crate::table::Table;

const DEFAULT_FUEL: u64 = 2_000_000;
/// The natural POM can take hours over the default fuel.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(3);
/// A longer result is cut short in the table.
const LONGEST_RESULT: usize = 60;

#[derive(clap::Args)]
#[command(
    after_help = "Without --fuel or --timeout, each machine gets 2000000 principal steps and 3 seconds."
)]
pub(crate) struct Args {
    /// Compare only these machines
    #[arg(short, long, value_name = "A,B", value_delimiter = ',', value_parser = options::engine())]
    machine: Vec<Engine>,
    #[command(flatten)]
    translation: Translate,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    format: Format,
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    let mut is_first = true;
    super::each(&args.input.read(common)?, out, |term, out| {
        if !std::mem::take(&mut is_first) && !args.format.json {
            writeln!(out)?;
        }
        compare(args, term, common, out)
    })
}

/// A machine that does not finish is a finding, so it is a failure only if none does.
fn compare(args: &Args, term: &Term, common: &Common, out: &mut Output) -> Outcome {
    let budget = match args.budget {
        Budget { fuel: None, timeout: None } => {
            Budget { fuel: Some(DEFAULT_FUEL), timeout: Some(DEFAULT_TIMEOUT) }
        }
        given => given,
    };
    let engines: Vec<Engine> =
        if args.machine.is_empty() { Engine::all().collect() } else { args.machine.clone() };
    let mut table =
        Table::new(["machine", "status", ">principal", ">search", ">work", ">time", "result"]);
    let (mut statuses, mut refusals): (Vec<StopReason>, Vec<(Engine, Error)>) =
        (Vec::new(), Vec::new());
    for engine in engines {
        let plan = Plan {
            engine,
            translation: args.translation.get(),
            budget,
            limits: common.limits(),
            shows_progress: true,
        };
        match plan.evaluate(term) {
            Ok(evaluation) => {
                statuses.push(evaluation.status);
                match args.format.json {
                    true => drop(args.format.write(evaluation, common, out)?),
                    false => table.push(row(&evaluation, args.format, common)),
                }
            }
            Err(error) => refusals.push((engine, error)),
        }
        if statuses.last() == Some(&StopReason::Interrupted) {
            break;
        }
    }
    if let ([], [(_, error), ..]) = (&statuses[..], &refusals[..]) {
        return Err(error.clone().into());
    }
    if !args.format.json {
        table.flush(out)?;
    }
    refusals.retain(|(_, error)| error.kind() != ErrorKind::Language || !args.machine.is_empty());
    if let Some((_, error)) = refusals.first() {
        let names: Vec<&str> = refusals.iter().map(|(engine, _)| engine.name()).collect();
        report::note(format!("left out {}: {}", names.join(", "), error.message()), None);
    }
    let exits = statuses.iter().map(|&status| Exit::from(status));
    let exit = exits.fold(Exit::Success, Exit::then);
    Ok(if exit != Exit::Interrupted && statuses.contains(&StopReason::Done) {
        Exit::Success
    } else {
        exit
    })
}

fn row(evaluation: &Evaluation, format: Format, common: &Common) -> Vec<String> {
    let Evaluation { engine, status, stats, seconds, result } = evaluation;
    let result = result.as_ref().ok().map(|term| {
        match (format.decode.map(|decode| decode.of(term)), format.print.style()) {
            (Some(Ok(decoded)), _) => decoded.to_string(),
            (_, Some(style)) => summary(term, style, common),
            (_, None) => String::new(),
        }
    });
    let counts = [stats.principal(), stats.search(), stats.work()].map(|count| count.to_string());
    let start = [engine.name().to_owned(), status.to_string()].into_iter().chain(counts);
    start.chain([output::duration(*seconds), result.unwrap_or_default()]).collect()
}

fn summary(term: &Term, style: Style, common: &Common) -> String {
    let size = term.size();
    let text = (size <= 10_000)
        .then(|| output::text(term, style, common).ok())
        .flatten()
        .map(|text| text.to_string());
    match text {
        Some(text) if text.chars().count() <= LONGEST_RESULT => text,
        Some(text) => {
            format!("{}... (size {size})", text.chars().take(LONGEST_RESULT).collect::<String>())
        }
        None if size == u64::MAX => format!("(size over 2^64, as a graph {})", term.graph_size()),
        None => format!("(size {size})"),
    }
}
