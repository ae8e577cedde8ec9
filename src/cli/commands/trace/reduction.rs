//! `cutfree trace --calculus`

use std::io::Write;

use cutfree::view::{State, Trace};
use cutfree::{Rule, Run, StopReason, Term, typing};
use serde_json::json;

use super::Args;
use super::sinks::Sinks;
use crate::failure::{Exit, Failure, Outcome};
use crate::options::Common;
use crate::output::{self, Output};
use crate::{interrupt, report};

pub(super) fn show(args: &Args, term: &Term, common: &Common, out: &mut Output) -> Outcome {
    let (limits, _watching) = (args.budget.apply(common.limits()), interrupt::watch());
    let setup = Run::on(args.choice.stepper(term)?).translation(args.choice.translation.get());
    let reduction = setup.limits(&limits).reduction(term)?;
    let mut sinks = Sinks::open(args, common)?;
    let mut trace = Trace::new(reduction).from(args.from).limits(&limits);
    for (_, state) in (0..=args.count()).zip(&mut trace) {
        match args.exports() || args.latex || args.quiet {
            true => sinks.push(&state, out)?,
            false => line(&state, args.json, common.ascii, out)?,
        }
    }
    let (reason, reduction) = (trace.reason(), trace.into_run());
    sinks.close(reason, out)?;
    out.flush()?;
    let stats = reduction.stats();
    if args.stats {
        report::line(&format!("{}:\n{}", reduction.calculus(), output::describe(&stats)));
    }
    match (reason, typing::clashes(reduction.term()).unwrap_or_default().first()) {
        (None, _) => args.note_the_rest(stats.transitions()),
        (Some(StopReason::Done), _) => {}
        (Some(StopReason::Clash), Some(clash)) => {
            return Ok(Failure::new(Exit::Clash, format!("clash: {clash}"), None).report());
        }
        (Some(reason), _) => return Err(Failure::stopped(reason, stats.principal())),
    }
    Ok(Exit::Success)
}

fn line(state: &State, as_json: bool, ascii: bool, out: &mut Output) -> std::io::Result<()> {
    let (step, rule) = (state.step(), state.rule().map(Rule::name));
    let term = if ascii { format!("{state:#}") } else { state.to_string() };
    match as_json {
        true => out.json(&json!({ "step": step, "rule": rule, "term": term })),
        false => writeln!(out, "{step:>4}  {:<6}  {term}", rule.unwrap_or_default()),
    }
}
