//! `cutfree check`

use std::fmt::Display;
use std::io::Write;

use cutfree::typing::{self, Typing};
use cutfree::{ErrorKind, Language, StopReason, Term};
use serde_json::json;

use crate::failure::{Exit, Failure, Outcome};
use crate::input::Input;
use crate::options::{Common, Translate};
use crate::output::Output;
use crate::report;

/// The most memory that typing takes, for each constructor.
const BYTES_PER_CONSTRUCTOR: u64 = 128;

#[derive(clap::Args)]
#[command(
    after_help = "Without --simple, a λ-term is translated to ESC first. Each use of a definition \
                  has a type of its own. The exit code is 1 if a term has no type."
)]
pub(crate) struct Args {
    /// Give the principal simple type of a λ-term
    #[arg(long, conflicts_with = "translate")]
    simple: bool,
    #[command(flatten)]
    translation: Translate,
    /// Write one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

struct Findings {
    /// The clashes of a proper ESC term.
    clashes: Option<Vec<String>>,
    /// The type, or why there is none.
    typing: Result<String, String>,
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    let (mut exit, mut has_noted) = (Exit::Success, args.simple);
    for entry in args.input.examine(common)? {
        exit = exit.then(match entry {
            Ok(entry) => super::each(&[entry], out, |term, out| {
                if term.language() == Language::Lambda && !std::mem::replace(&mut has_noted, true) {
                    let help = "--simple gives its simple type; --lang esc reads a term such as \
                                `\\m.m` as ESC";
                    report::note("a λ-term is checked through its translation to ESC", Some(help));
                }
                write(&examine(term, args, common)?, args, out)
            })?,
            // Here an improper term is an answer, not bad input.
            Err(failure) => {
                failure.report();
                let reason = failure.diagnostic.map(|diagnostic| diagnostic.message);
                let typing = Err(reason.unwrap_or_default());
                write(&Findings { clashes: None, typing }, args, out)?
            }
        });
        out.flush()?;
    }
    Ok(exit)
}

fn examine(term: &Term, args: &Args, common: &Common) -> Outcome<Findings> {
    let text = |finding: &dyn Display| {
        if common.ascii { format!("{finding:#}") } else { finding.to_string() }
    };
    let answer = |typing: cutfree::Result<Typing>| match typing {
        Ok(typing) => Ok(Ok(text(&typing))),
        Err(error) if error.kind() == ErrorKind::Untypable => {
            Ok(Err(report::notation(error.message())))
        }
        Err(error) => Err(Failure::from(error)),
    };
    let typed = match term.language() {
        Language::Lambda if args.simple => term.inline_definitions(),
        Language::Lambda => {
            term.inline_definitions().to_esc(args.translation.get(), &common.limits())?
        }
        _ => term.clone(),
    };
    if !common.affords(&typed, BYTES_PER_CONSTRUCTOR) {
        return Err(Failure::stopped(StopReason::OutOfMemory, 0));
    }
    if args.simple {
        return Ok(Findings { clashes: None, typing: answer(typing::simple(term))? });
    }
    let clashes = typing::clashes(&typed)?.iter().map(|clash| text(clash)).collect();
    Ok(Findings { clashes: Some(clashes), typing: answer(typing::infer(&typed))? })
}

fn write(Findings { clashes, typing }: &Findings, args: &Args, out: &mut Output) -> Outcome {
    let (is_proper, clashes) = (clashes.is_some(), clashes.as_deref().unwrap_or_default());
    if args.json {
        let mut object = if args.simple {
            json!({})
        } else {
            json!({ "proper": is_proper, "clashes": clashes })
        };
        object["type"] = json!(typing.as_ref().ok());
        if let Err(reason) = typing {
            object["reason"] = json!(reason);
        }
        out.json(&object)?;
    } else {
        if !args.simple {
            writeln!(out, "proper: {}", if is_proper { "yes" } else { "no" })?;
        }
        if is_proper && clashes.is_empty() {
            writeln!(out, "clashes: none")?;
        }
        clashes.iter().try_for_each(|clash| writeln!(out, "clash: {clash}"))?;
        match typing {
            Ok(typing) => writeln!(out, "type: {typing}")?,
            Err(reason) => writeln!(out, "no type: {reason}")?,
        }
    }
    Ok(if typing.is_ok() { Exit::Success } else { Exit::No })
}
