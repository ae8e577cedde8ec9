//! An engine against its calculus or its claim, transition by transition.

mod checker;
mod claim;
mod random;
#[cfg(test)]
mod tests;

use crate::calculus::Calculus;
use crate::engine::{Allowance, Run};
use crate::error::{ErrorKind, Result};
use crate::limits::{Limits, StopReason};
use crate::stats::Stats;
use checker::Checker;
pub use random::{Counterexample, Tested, verify_random};

/// A state of up to so many nodes is read back after every transition.
const SMALL_STATE: usize = 256;

/// How far a run was verified.
#[derive(Clone, Debug)]
pub struct Verified {
    follows: String,
    reason: StopReason,
    stats: Stats,
}

impl Verified {
    /// What the run was found to follow: a calculus, a strategy, or β-equality.
    pub fn follows(&self) -> &str {
        &self.follows
    }

    /// Why checking ended. Every transition until then was right.
    pub fn reason(&self) -> StopReason {
        self.reason
    }

    /// The transitions that were checked.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}

/// Takes a new run to its end or to a limit, and checks the papers' theorems at each transition.
///
/// A search transition leaves the read-back unchanged; a principal one is a step of the
/// [calculus](crate::engine::About::calculus), of the same kind; a final state is normal; nothing larger
/// than the initial term is copied; the search transitions stay within the paper's bound; and each
/// state keeps the paper's invariants.
///
/// ESC and positive terms are compared up to α, and the read-backs of the other machines up to
/// [structural equivalence](Calculus::equivalent).
///
/// A file of rules is checked against its [claim](crate::engine::Claim) instead.
///
/// ```
/// use cutfree::{Family, Limits, Machine, Run, StopReason};
///
/// let run = Run::new(Machine::Wam, &Family::Omega.member(0)?)?;
/// let verified = cutfree::verify(run, &Limits::new().fuel(50))?;
/// assert_eq!(verified.reason(), StopReason::OutOfFuel);
/// # Ok::<(), cutfree::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Mismatch`], naming the transition, with the invariant or both terms. A run that has already
/// left its initial state fails in this way too. [`ErrorKind::Misuse`] if the engine claims nothing.
pub fn verify(mut run: Run, limits: &Limits) -> Result<Verified> {
    let follows = match run.engine().about().claim.as_ref().map(|claim| claim.strategy) {
        Some(Some(strategy)) => format!("strategy {strategy}"),
        Some(None) => "β-equality".to_owned(),
        None => run.engine().calculus()?.to_string(),
    };
    let reason = check(&mut run, limits)?;
    Ok(Verified { follows, reason, stats: run.stats() })
}

fn check(run: &mut Run, limits: &Limits) -> Result<StopReason> {
    let engine = run.engine().clone();
    let outcome = limits.guard(|| match &engine.about().claim {
        Some(claim) => claim::check(run, claim, limits),
        None => check_theorems(run, engine.calculus()?, limits),
    });
    outcome.flatten().or_else(|error| match error.kind() {
        ErrorKind::Stopped(reason) => Ok(reason),
        _ => Err(error),
    })
}

fn check_theorems(run: &mut Run, calculus: Calculus, limits: &Limits) -> Result<StopReason> {
    let mut allowance = Allowance::new(limits);
    let read_back = |run: &Run| {
        let term = run.read_back()?;
        limits.afford(term.store().len() as u64, Calculus::BYTES_PER_CELL).map(|()| term)
    };
    let mut checker = Checker::new(calculus, run.program(), read_back(run)?, limits)?;
    while let Some(rule) = run.next_rule() {
        if let Err(reason) = allowance.spend(rule, run.execution.bytes()) {
            return Ok(reason);
        }
        let is_descent = run.execution.step_and_check() && !rule.is_principal();
        run.last_rule = Some(rule);
        // The last of a row of search transitions is read back, which shows that the others changed
        // nothing outside the nodes that were checked.
        let goes_on = run.next_rule().is_some_and(|next| !next.is_principal());
        if is_descent && goes_on && run.execution.nodes() > SMALL_STATE {
            checker.descent(rule)?;
            continue;
        }
        if let Some(failure) = run.execution.broken_invariant() {
            return Err(checker.broken_invariant(rule, failure));
        }
        checker.transition(rule, read_back(run)?)?;
    }
    match run.halted() {
        Some(StopReason::Clash) => Ok(StopReason::Clash),
        _ => checker.finish().map(|()| StopReason::Done),
    }
}
