//! `cutfree machines`

use cutfree::{Language, Machine};
use serde::Serialize;

use crate::engine::Engine;
use crate::failure::{Exit, Outcome};
use crate::output::Output;
use crate::table::Table;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Write one JSON object a line
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Record {
    name: &'static str,
    /// As `--lang` names them.
    languages: &'static [&'static str],
    open_terms: bool,
    strategy: &'static str,
    paper: Option<&'static str>,
}

pub(crate) fn main(args: &Args, out: &mut Output) -> Outcome {
    let mut table = Table::new(["machine", "input", "terms", "strategy", "paper"]);
    for record in Engine::all().map(describe) {
        if args.json {
            out.json(&record)?;
        }
        let terms = if record.open_terms { "open or closed" } else { "closed" };
        let cells = [
            record.name,
            &record.languages.join(", "),
            terms,
            record.strategy,
            record.paper.unwrap_or_default(),
        ];
        table.push(cells.map(str::to_owned));
    }
    if !args.json {
        table.flush(out)?;
    }
    Ok(Exit::Success)
}

fn describe(engine: Engine) -> Record {
    let machine: Option<Machine> =
        if let Engine::Machine(machine) = engine { Some(machine) } else { None };
    Record {
        name: engine.name(),
        languages: match machine.map(Machine::language) {
            Some(Language::Esc) => &["esc", "lambda"],
            Some(Language::Positive) => &["positive", "lambda"],
            _ => &["lambda"],
        },
        open_terms: machine.is_none_or(Machine::takes_open_terms),
        strategy: machine.map_or("strong call-by-need, compiled", Machine::strategy),
        paper: machine.map(Machine::paper),
    }
}
