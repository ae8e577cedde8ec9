//! `cutfree equal`

use std::io::Write;

use cutfree::{Error, ErrorKind};
use serde_json::json;

use crate::failure::{Exit, Failure, Outcome};
use crate::input::Input;
use crate::options::{Budget, Common};
use crate::output::Output;
use crate::progress::with_spinner;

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
    let mut entries = args.input.entries(common)?;
    let total = entries.len();
    let (2, Some(left), Some(right)) = (total, entries.next(), entries.next()) else {
        let message = format!("equal compares two terms, and the input has {total}");
        return Err(Failure::usage(message, "give two files, or -e twice"));
    };
    let limits = args.budget.apply(common.limits());
    let answer = with_spinner("comparing; Ctrl-C stops", || {
        cutfree::equal(&left.term, &right.term, &limits)
    });
    match (args.json, answer.as_ref().map_err(Error::kind)) {
        (true, Ok(is_equal)) => out.json(&json!({ "status": "done", "equal": is_equal }))?,
        (true, Err(ErrorKind::Stopped(reason))) => {
            out.json(&json!({ "status": reason.to_string() }))?
        }
        (false, Ok(is_equal)) => {
            writeln!(out, "{}", if *is_equal { "equal" } else { "different" })?
        }
        (_, Err(_)) => {}
    }
    Ok(if answer? { Exit::Success } else { Exit::No })
}
