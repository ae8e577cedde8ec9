//! A module for each command.

pub(crate) mod bench;
pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod completions;
pub(crate) mod convert;
pub(crate) mod equal;
pub(crate) mod exec;
pub(crate) mod family;
pub(crate) mod machines;
pub(crate) mod repl;
pub(crate) mod run;
pub(crate) mod trace;
pub(crate) mod verify;

use std::borrow::Borrow;
use std::io::Write;

use cutfree::Term;

use crate::failure::{Exit, Outcome};
use crate::input::Entry;
use crate::output::Output;

/// Does `work` on each term. One that fails does not stop those after it, but Ctrl-C and a
/// failure of the output do.
fn each(
    entries: impl IntoIterator<Item = impl Borrow<Entry>>,
    out: &mut Output,
    mut work: impl FnMut(&Term, &mut Output) -> Outcome,
) -> Outcome {
    let mut exit = Exit::Success;
    for entry in entries {
        let Entry { term, label } = entry.borrow();
        let outcome = work(term, out);
        out.flush()?;
        exit = exit.then(match outcome {
            Err(failure) if failure.kind.is_some() => failure.about(label.as_deref()).report(),
            other => other?,
        });
        if exit == Exit::Interrupted {
            break;
        }
    }
    Ok(exit)
}
