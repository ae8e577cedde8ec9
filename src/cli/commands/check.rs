//! `cutfree check`

use std::fmt::Display;
use std::io::Write;

use cutfree::{ErrorKind, Language, StopReason, Term, typing};
use serde::Serialize;

use crate::failure::{Exit, Failure, Outcome};
use crate::input::Input;
use crate::options::{Common, Translate};
use crate::output::Output;
use crate::report;

/// The most memory that typing takes, for each constructor.
const BYTES_PER_CONSTRUCTOR: u64 = 128;

#[derive(clap::Args)]
#[command(after_help = "A λ-term is translated first. The exit code is 1 if a term has no type.")]
pub(crate) struct Args {
    #[command(flatten)]
    translation: Translate,
    /// Write one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

#[derive(Serialize)]
struct Findings {
    proper: bool,
    clashes: Vec<String>,
    r#type: Option<String>,
    /// Why there is no type.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    let entries = match args.input.read(common) {
        // Here an improper term is an answer, not bad input.
        Err(failure) if failure.kind == Some(ErrorKind::Improper) => {
            failure.report();
            let reason = failure.diagnostic.map(|diagnostic| diagnostic.message);
            return write(
                &Findings { proper: false, clashes: Vec::new(), r#type: None, reason },
                args,
                out,
            );
        }
        entries => entries?,
    };
    if entries.iter().any(|entry| entry.term.language() == Language::Lambda) {
        let help = "--lang esc reads a term such as `\\m.m` as ESC";
        report::note("a λ-term is checked through its translation to ESC", Some(help));
    }
    super::each(&entries, out, |term, out| write(&examine(term, args, common)?, args, out))
}

fn examine(term: &Term, args: &Args, common: &Common) -> Outcome<Findings> {
    let term = match term.language() {
        Language::Lambda => &term.to_esc(args.translation.get(), &common.limits())?,
        _ => term,
    };
    if !common.affords(term, BYTES_PER_CONSTRUCTOR) {
        return Err(Failure::stopped(StopReason::OutOfMemory, 0));
    }
    let text = |finding: &dyn Display| {
        if common.ascii { format!("{finding:#}") } else { finding.to_string() }
    };
    let clashes = typing::clashes(term)?.iter().map(|clash| text(clash)).collect();
    let (r#type, reason) = match typing::infer(term) {
        Ok(typing) => (Some(text(&typing)), None),
        Err(error) => (None, Some(report::notation(error.message()))),
    };
    Ok(Findings { proper: true, clashes, r#type, reason })
}

fn write(findings: &Findings, args: &Args, out: &mut Output) -> Outcome {
    if args.json {
        out.json(findings)?;
    } else {
        writeln!(out, "proper: {}", if findings.proper { "yes" } else { "no" })?;
        if findings.proper && findings.clashes.is_empty() {
            writeln!(out, "clashes: none")?;
        }
        findings.clashes.iter().try_for_each(|clash| writeln!(out, "clash: {clash}"))?;
        findings.r#type.iter().try_for_each(|typing| writeln!(out, "type: {typing}"))?;
        findings.reason.iter().try_for_each(|reason| writeln!(out, "no type: {reason}"))?;
    }
    Ok(if findings.r#type.is_some() { Exit::Success } else { Exit::No })
}
