//! `cutfree machines`

use crate::failure::{Exit, Outcome};
use crate::options::EngineName;
use crate::output::Output;
use crate::table::Table;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// List the strategies of --strategy instead
    #[arg(long)]
    strategies: bool,
    /// Write one JSON object a line
    #[arg(long)]
    json: bool,
}

pub(crate) fn main(args: &Args, out: &mut Output) -> Outcome {
    let mut engines = EngineName { is_strategy: args.strategies }.all();
    if args.json {
        engines.try_for_each(|engine| out.json(&engine))?;
        return Ok(Exit::Success);
    }
    let mut table = Table::new(match args.strategies {
        true => ["strategy", "input", "terms", "order", ""],
        false => ["machine", "input", "terms", "strategy", "paper"],
    });
    for engine in engines {
        let terms = if engine.takes_open_terms() { "open or closed" } else { "closed" };
        let paper = engine.machine().map_or("", |machine| machine.paper());
        let languages = engine.languages().join(", ");
        table.push(
            [engine.name(), &languages, terms, engine.description(), paper].map(str::to_owned),
        );
    }
    table.flush(out)?;
    Ok(Exit::Success)
}
