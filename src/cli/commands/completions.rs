//! `cutfree completions`

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::failure::{Exit, Outcome};
use crate::output::Output;

#[derive(clap::Args)]
#[command(after_help = "For bash: source <(cutfree completions bash)")]
pub(crate) struct Args {
    /// The shell
    shell: Shell,
}

pub(crate) fn main(args: &Args, out: &mut Output) -> Outcome {
    // The generator panics when a write fails, which a vector's never does.
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "cutfree", &mut script);
    out.write_all(&script)?;
    Ok(Exit::Success)
}
