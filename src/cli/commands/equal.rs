//! `cutfree equal`

use std::io::Write;

use crate::engine::with_spinner;
use crate::failure::{Exit, Failure, Outcome};
use crate::input::Input;
use crate::options::{Budget, Common};
use crate::output::Output;

#[derive(clap::Args)]
#[command(
    after_help = "The input must hold two terms. The exit code is 0 if they are equal, else 1."
)]
pub(crate) struct Args {
    #[command(flatten)]
    budget: Budget,
    /// Write a JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    let entries = args.input.read(common)?;
    let [left, right] = &entries[..] else {
        let message = format!("equal compares two terms, and the input has {}", entries.len());
        return Err(Failure::usage(message, "give two files, or -e twice"));
    };
    let limits = args.budget.apply(common.limits());
    let is_equal = with_spinner("comparing; Ctrl-C stops", || {
        cutfree::equal(&left.term, &right.term, &limits)
    })?;
    match args.json {
        true => out.json(&serde_json::json!({ "equal": is_equal }))?,
        false => writeln!(out, "{}", if is_equal { "equal" } else { "different" })?,
    }
    Ok(if is_equal { Exit::Success } else { Exit::No })
}
