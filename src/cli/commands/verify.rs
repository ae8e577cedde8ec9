//! `cutfree verify`

use std::io::Write;

use cutfree::StopReason;
use serde::Serialize;

use crate::engine::with_spinner;
use crate::failure::{Exit, Failure, Outcome};
use crate::input::Input;
use crate::options::{Budget, Choice, Common};
use crate::output::{Counts, Output, Streamed};

/// Each check takes time linear in the state, so a whole long run would take very long.
const DEFAULT_FUEL: u64 = 1000;

#[derive(clap::Args)]
#[command(after_help = "Without --fuel, the first 1000 principal transitions are checked.")]
pub(crate) struct Args {
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    budget: Budget,
    /// Write one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

#[derive(Serialize)]
struct Record<'s> {
    machine: &'static str,
    status: Streamed<StopReason>,
    #[serde(flatten)]
    counts: Counts<'s>,
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    args.choice.warn_of_unused_translation();
    let budget = Budget { fuel: args.budget.fuel.or(Some(DEFAULT_FUEL)), ..args.budget };
    let limits = budget.apply(common.limits());
    super::each(&args.input.read(common)?, out, |term, out| {
        let run = args.choice.start(term, &limits)?;
        let machine = run.machine();
        let verified = with_spinner("verifying; Ctrl-C stops", || cutfree::verify(run, &limits))?;
        let (reason, stats) = (verified.reason(), verified.stats());
        if args.json {
            out.json(&Record {
                machine: machine.name(),
                status: Streamed(reason),
                counts: Counts::of(stats),
            })?;
        } else {
            let extent = match reason {
                StopReason::Done => "to a normal form",
                StopReason::OutOfFuel => "up to the fuel",
                StopReason::Clash => "up to a clash",
                _ => "until stopped",
            };
            let (calculus, principal, search) =
                (machine.calculus(), stats.principal(), stats.search());
            writeln!(
                out,
                "verified {extent}: {machine} follows {calculus} ({principal} principal, {search} search)"
            )?;
        }
        match reason {
            // To check a diverging term up to the fuel is all that can be asked.
            StopReason::Done | StopReason::OutOfFuel => Ok(Exit::Success),
            _ => Err(Failure::stopped(reason, stats.principal())),
        }
    })
}
