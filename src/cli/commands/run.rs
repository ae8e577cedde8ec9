//! `cutfree run`

use std::num::NonZeroUsize;

use cutfree::{Error, StopReason};
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use crate::engine::{Evaluation, Plan};
use crate::failure::{Exit, Failure, Outcome};
use crate::input::{Entry, Input};
use crate::options::{self, Budget, Choice, Common};
use crate::output::{Format, Output};
use crate::{interrupt, report};

/// How many terms each thread evaluates before their results are written.
const BATCH: usize = 8;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    budget: Budget,
    /// Evaluate terms on N threads, which share the memory limit; the output stays in order
    #[arg(short, long, value_name = "N", default_value = "1", value_parser = options::positive)]
    jobs: usize,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    format: Format,
    /// Write the counts and the time to standard error
    #[arg(long)]
    stats: bool,
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    let entries = args.input.read(common)?;
    args.choice.warn_of_unused_translation();
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = args.jobs.min(entries.len()).min(4 * cores);
    let evaluate = |entry: &Entry| {
        let plan = Plan {
            engine: args.choice.engine(&entry.term),
            translation: args.choice.translation.get(),
            budget: args.budget,
            limits: common.limits().memory(common.memory() / threads),
            shows_progress: threads == 1,
        };
        plan.evaluate(&entry.term)
    };
    // If the system refuses threads, one does the work.
    let pool =
        (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten();
    let (mut exit, _watching) = (Exit::Success, interrupt::watch());
    for batch in entries.chunks(if pool.is_some() { BATCH * threads } else { 1 }) {
        let evaluations: Vec<Result<Evaluation, Error>> = match &pool {
            Some(pool) => pool.install(|| batch.par_iter().with_max_len(1).map(evaluate).collect()),
            None => batch.iter().map(evaluate).collect(),
        };
        for (entry, evaluation) in batch.iter().zip(evaluations) {
            exit = exit.then(write(args, entry, evaluation, common, out)?);
            if exit == Exit::Interrupted {
                return Ok(exit);
            }
        }
    }
    Ok(if interrupt::TOKEN.is_cancelled() { Exit::Interrupted } else { exit })
}

fn write(
    args: &Args,
    entry: &Entry,
    evaluation: Result<Evaluation, Error>,
    common: &Common,
    out: &mut Output,
) -> Outcome {
    let fault = match evaluation {
        Ok(evaluation) => {
            let summary = (args.stats || evaluation.status == StopReason::Interrupted)
                .then(|| evaluation.summary());
            let fault = args.format.write(evaluation, common, out)?;
            summary.inspect(|summary| report::line(summary));
            fault
        }
        Err(error) => Some(Failure::from(error)),
    };
    Ok(fault.map_or(Exit::Success, |fault| fault.about(entry.label.as_deref()).report()))
}
