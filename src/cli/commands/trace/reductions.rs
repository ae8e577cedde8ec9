//! `cutfree trace --reductions`

use std::io::Write;
use std::path::{Path, PathBuf};

use cutfree::Term;
use cutfree::engine::Engine;
use cutfree::strategy::{Reducts, Strategy};

use super::Args;
use crate::failure::{Exit, Failure, Outcome};
use crate::options::{self, Common};
use crate::output::Output;
use crate::{export, interrupt, report};

#[derive(clap::Args)]
#[command(next_help_heading = "Reduction graph")]
pub(super) struct Graph {
    /// Draw all reducts in FILE.svg or FILE.dot, with the path of --strategy [default: normal]
    #[arg(long, value_name = "FILE", conflicts_with_all = [
        "machine", "translate", "calculus", "fuel", "max_size", "from", "count", "principal", "dot",
        "svg", "html", "latex", "json", "stats",
    ])]
    pub(super) reductions: Option<PathBuf>,
    /// Draw at most N terms
    #[arg(long, value_name = "N", default_value = "60", value_parser = options::positive, requires = "reductions")]
    max_nodes: usize,
}

pub(super) fn draw(
    args: &Args,
    path: &Path,
    term: &Term,
    common: &Common,
    out: &mut Output,
) -> Outcome {
    let extension = path.extension().map(|extension| extension.to_ascii_lowercase());
    let write = match extension.as_ref().and_then(|extension| extension.to_str()) {
        Some("svg") => Reducts::svg,
        Some("dot" | "gv") => Reducts::dot,
        _ => {
            let message = format!("the name {} gives no format for the graph", path.display());
            return Err(Failure::usage(message, "end it in .svg or .dot"));
        }
    };
    if args.input.is_read_from(path) {
        let message = format!("the graph would replace the input {}", path.display());
        return Err(Failure::usage(message, "give it a name of its own, such as reducts.svg"));
    }
    let strategy = match args.reducing.strategy {
        // It refuses a term that is not of the λ-calculus.
        Some(Engine::Strategy(strategy)) => {
            args.reducing.apply(args.choice.plan(&common.limits())).stepper(term)?;
            strategy
        }
        _ => Strategy::Normal,
    };
    let reducts = {
        let (limits, _watching) = (args.budget.apply(common.limits()), interrupt::watch());
        Reducts::new(strategy, term, args.graph.max_nodes, &limits)?
    };
    export::file(path, &write(&reducts, args.drawing.look(common)))?;
    if !args.quiet {
        writeln!(out, "{reducts}")?;
    }
    if let Some(omission) = reducts.omission() {
        let is_full = reducts.graph().node_count() == args.graph.max_nodes;
        report::note(omission, is_full.then_some("--max-nodes N sets the bound"));
    }
    Ok(Exit::Success)
}
