//! What a file of rules claims: a right result, and perhaps a strategy, step for step.

use super::checker::mismatch;
use crate::engine::{Allowance, Claim, Run, equal};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, StopReason};
use crate::strategy::{Reduction, Strategy};
use crate::syntax::notation::excerpt;
use crate::term::Term;

/// The least β-steps for comparing a result with its term, and for finding where a strategy ends.
const EQUALITY_FUEL: u64 = 100_000;

pub(super) fn check(run: &mut Run, claim: &Claim, limits: &Limits) -> Result<StopReason> {
    // To a machine, a definition is a redex like any other.
    let program = run.program().without_roles();
    let mut follower = claim.strategy.map(|it| Follower::new(it, &program, limits)).transpose()?;
    let mut before = if follower.is_some() { read_back(run)? } else { None };
    if let Some(term) = before.as_ref().filter(|&term| *term != program) {
        return Err(differ(run, "it does not stand for the term", term, ("term", &program)));
    }
    let (mut allowance, mut searches) = (Allowance::new(limits), Searches::new(run));
    while let Some(rule) = run.next_rule() {
        if let Err(reason) = allowance.spend(rule, run.execution.bytes()) {
            return Ok(reason);
        }
        if run.step().is_none() {
            break;
        }
        if let Some(follower) = &mut follower {
            let (is_beta, after) = (claim.betas.contains(&rule), read_back(run)?);
            follower.count(run, is_beta)?;
            if let (Some(before), Some(after)) = (&before, &after) {
                follower.compare(run, is_beta, before, after)?;
            }
            before = after;
        } else if rule.is_principal() {
            searches = Searches::new(run);
        } else if searches.are_spent() {
            return Ok(StopReason::OutOfFuel);
        }
    }
    if let Some(reason) =
        run.halted().filter(|it| !matches!(it, StopReason::Done | StopReason::Clash))
    {
        return Ok(reason);
    }
    let result = read_back(run)?.ok_or_else(Error::unfinished)?;
    match follower {
        Some(follower) => follower.finish(run, &result)?,
        None => {
            let limits = limits.clone().fuel(limits.fuel.max(EQUALITY_FUEL));
            if let Ok(false) = equal(&result, &program, &limits) {
                let fault = "the result is not β-equal to the term";
                return Err(differ(run, fault, &result, ("term", &program)));
            }
        }
    }
    Ok(StopReason::Done)
}

/// The search transitions that may still be taken in a row. They cost no fuel, and could go on
/// for ever.
struct Searches(usize);

impl Searches {
    fn new(run: &Run) -> Searches {
        Searches(10_000 + 100 * run.execution.nodes())
    }

    fn are_spent(&mut self) -> bool {
        self.0 -= 1;
        self.0 == 0
    }
}

/// The term that the state stands for, if a `result` fits it.
fn read_back(run: &Run) -> Result<Option<Term>> {
    match run.read_back() {
        Ok(term) => Ok(Some(term)),
        Err(error) => match error.kind() {
            ErrorKind::Unfinished => Ok(None),
            ErrorKind::Stopped(StopReason::Clash) => Err(fail(run, error.message())),
            _ => Err(error),
        },
    }
}

/// A strategy that takes a step for each `beta` transition.
struct Follower<'f> {
    strategy: Strategy,
    reduction: Reduction,
    limits: &'f Limits,
    betas: u64,
    /// The transitions since the last of those.
    others: u64,
}

impl<'f> Follower<'f> {
    fn new(strategy: Strategy, program: &Term, limits: &'f Limits) -> Result<Self> {
        let reduction = Reduction::new(strategy, program, limits)?;
        Ok(Follower { strategy, reduction, limits, betas: 0, others: 0 })
    }

    fn count(&mut self, run: &Run, is_beta: bool) -> Result<()> {
        if is_beta {
            (self.betas, self.others) = (self.betas + 1, 0);
            if !step(&mut self.reduction)? {
                let (strategy, steps) = (self.strategy, self.betas - 1);
                return Err(fail(run, &format!("strategy {strategy} ends after {steps} β-steps")));
            }
            return Ok(());
        }
        self.others += 1;
        // Enough to visit each constructor ten times, each behind a chain of all the renamings.
        let enough = self.reduction.size().saturating_mul(10 * (self.betas + 1));
        if self.others > enough.saturating_add(200) {
            let fault = format!("it seems to loop: {} transitions had no β-step", self.others);
            return Err(fail(run, &fault));
        }
        Ok(())
    }

    fn compare(&self, run: &Run, is_beta: bool, before: &Term, after: &Term) -> Result<()> {
        if !is_beta {
            let fault = "it is no `beta` transition, but it changes the term";
            return require(run, fault, after, ("before", before));
        }
        let mut reduction = Reduction::new(self.strategy, before, self.limits)?;
        let fault = format!("it is not the next step of strategy {}", self.strategy);
        if !step(&mut reduction)? {
            return Err(differ(run, &fault, after, ("before", before)));
        }
        require(run, &fault, after, ("strategy", &reduction.term()?))
    }

    fn finish(mut self, run: &Run, result: &Term) -> Result<()> {
        let (strategy, betas) = (self.strategy, self.betas);
        if !step(&mut self.reduction)? {
            let fault = format!("the result is not that of strategy {strategy}");
            return require(run, &fault, result, ("strategy", &self.reduction.term()?));
        }
        let next = self.reduction.term()?;
        let fuel = self.limits.fuel.max(EQUALITY_FUEL);
        let ends = self.reduction.run(&self.limits.clone().fuel(fuel)) == StopReason::Done;
        let steps =
            format!("{}{}", if ends { "" } else { "over " }, self.reduction.stats().principal());
        let fault = format!(
            "the state is final, but strategy {strategy} goes on\n  \
             β-steps:  {betas} of the machine, {steps} of the strategy"
        );
        Err(differ(run, &fault, result, ("strategy", &next)))
    }
}

/// Takes a step, unless the strategy has ended.
fn step(reduction: &mut Reduction) -> Result<bool> {
    match (reduction.step(), reduction.halted()) {
        (Some(_), _) => Ok(true),
        (None, None | Some(StopReason::Done)) => Ok(false),
        (None, Some(reason)) => Err(Error::stopped(reason)),
    }
}

fn require(run: &Run, fault: &str, machine: &Term, other: (&str, &Term)) -> Result<()> {
    if machine == other.1 { Ok(()) } else { Err(differ(run, fault, machine, other)) }
}

fn differ(run: &Run, fault: &str, machine: &Term, (label, other): (&str, &Term)) -> Error {
    let [machine, other] = [machine, other].map(|term| excerpt(term, 2000));
    fail(run, &format!("{fault}\n  machine:  {machine}\n  {:<10}{other}", format!("{label}:")))
}

fn fail(run: &Run, fault: &str) -> Error {
    mismatch(run.last_rule, run.stats().transitions(), fault)
}
