//! `cutfree family`

use std::io::Write;

use cutfree::Family;

use crate::failure::{Exit, Failure, Outcome};
use crate::options::{self, Common, Print};
use crate::output::{self, Output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The family
    #[arg(value_parser = options::family())]
    name: Family,
    /// The size, for all but the three omegas
    #[arg(value_parser = options::count)]
    n: Option<u64>,
    /// How to write the term
    #[arg(long, value_enum, default_value_t, value_name = "STYLE")]
    print: Print,
}

pub(crate) fn main(Args { name, n, print }: &Args, common: &Common, out: &mut Output) -> Outcome {
    let term = match (name.diverges(), n) {
        (true, Some(_)) => {
            return Err(Failure::usage(
                format!("{name} is one term, and has no sizes"),
                "leave out N",
            ));
        }
        (false, None) => {
            return Err(Failure::usage(
                format!("{name} needs a size"),
                &format!("as in `cutfree family {name} 3`"),
            ));
        }
        _ => common.member(*name, n.unwrap_or(0))?,
    };
    if let Some(style) = print.style() {
        writeln!(out, "{}", output::text(&term, style, common)?)?;
    }
    Ok(Exit::Success)
}
