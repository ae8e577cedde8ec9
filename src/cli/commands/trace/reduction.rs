//! `cutfree trace --calculus`

use std::io::Write;
use std::time::Instant;

use cutfree::syntax::Style;
use cutfree::{Language, Rule, StopReason, Term, typing};

use super::Args;
use crate::failure::{Exit, Failure, Outcome};
use crate::interrupt;
use crate::options::Common;
use crate::output::{self, Output};

/// The most memory that a step of a calculus takes, for each constructor of its term.
const BYTES_PER_CONSTRUCTOR: u64 = 256;

pub(super) fn show(args: &Args, term: &Term, common: &Common, out: &mut Output) -> Outcome {
    let (machine, start, _watching) =
        (args.choice.stepper(term)?, Instant::now(), interrupt::watch());
    // No machine takes an LSC term, but the calculi of those for λ-terms do.
    let mut term = match term.language() {
        Language::Lsc if machine.language() == Language::Lambda => term.clone(),
        _ => args.choice.start(term, &common.limits())?.program().clone(),
    };
    let mut rule: Option<Rule> = None;
    for step in 0_u64.. {
        if step >= args.from {
            let (name, text) = (rule.map(Rule::name), output::text(&term, Style::Named, common)?);
            match args.json {
                true => out.json(
                    &serde_json::json!({ "step": step, "rule": name, "term": text.to_string() }),
                )?,
                false => writeln!(out, "{step:>4}  {:<6}  {text}", name.unwrap_or_default())?,
            }
        }
        let limit = if interrupt::TOKEN.is_cancelled() {
            Some(StopReason::Interrupted)
        } else if args.budget.timeout.is_some_and(|timeout| start.elapsed() > timeout) {
            Some(StopReason::Timeout)
        } else {
            (!common.affords(&term, BYTES_PER_CONSTRUCTOR)).then_some(StopReason::OutOfMemory)
        };
        limit.map_or(Ok(()), |reason| Err(Failure::stopped(reason, step)))?;
        let Some((taken, reduct)) = machine.calculus().step(&term)? else { break };
        if args.budget.fuel == Some(step) {
            return Err(Failure::stopped(StopReason::OutOfFuel, step));
        }
        if step >= args.from.saturating_add(args.count()) {
            out.flush()?;
            args.note_the_rest(step);
            return Ok(Exit::Success);
        }
        (rule, term) = (Some(taken), reduct);
    }
    out.flush()?;
    Ok(match typing::clashes(&term).unwrap_or_default().first() {
        Some(clash) => Failure::new(Exit::Clash, format!("clash: {clash}"), None).report(),
        None => Exit::Success,
    })
}
