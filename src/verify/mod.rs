//! A machine against its calculus, transition by transition.

mod checker;
#[cfg(test)]
mod tests;

use crate::error::{ErrorKind, Result};
use crate::limits::{Limits, StopReason};
use crate::machine::Run;
use crate::rule::Stats;
use checker::Checker;

/// The most memory that checking a step takes, for each node of the state's term.
const BYTES_PER_NODE: usize = 256;

/// How far a run was verified.
#[derive(Clone, Debug)]
pub struct Verified {
    reason: StopReason,
    stats: Stats,
}

impl Verified {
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
/// [calculus](crate::Machine::calculus), of the same kind; a final state is normal; nothing larger than
/// the initial term is copied; and the search transitions stay within the paper's bound.
///
/// For ESC and positive terms, read-backs are compared up to α. The other machines follow their
/// calculi only up to structural equivalence, so the calculus runs in lockstep, and the kinds of
/// the steps and the unfolded terms are compared.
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
/// [`ErrorKind::Mismatch`], naming the transition and showing both terms. A run that has already
/// left its initial state fails in this way too.
pub fn verify(mut run: Run, limits: &Limits) -> Result<Verified> {
    let reason = match check(&mut run, limits) {
        Ok(reason) => reason,
        Err(error) => match error.kind() {
            ErrorKind::Stopped(reason) => reason,
            _ => return Err(error),
        },
    };
    Ok(Verified { reason, stats: run.stats() })
}

fn check(run: &mut Run, limits: &Limits) -> Result<StopReason> {
    let (watch, mut fuel) = (limits.watch(), limits.fuel);
    let read_back = |run: &Run| {
        let term = run.read_back()?;
        limits.afford(term.store().len() as u64, BYTES_PER_NODE).map(|()| term)
    };
    let mut checker = Checker::new(run.machine().calculus(), run.program(), read_back(run)?)?;
    while let Some(rule) = run.next_rule() {
        if let Err(reason) = watch.check() {
            return Ok(reason);
        }
        match fuel.checked_sub(rule.is_principal().into()) {
            Some(left) => fuel = left,
            None => return Ok(StopReason::OutOfFuel),
        }
        run.step();
        checker.transition(rule, read_back(run)?)?;
    }
    match run.halted() {
        Some(StopReason::Clash) => Ok(StopReason::Clash),
        _ => checker.finish().map(|()| StopReason::Done),
    }
}
