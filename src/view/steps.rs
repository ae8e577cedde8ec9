//! What a [`Trace`](super::Trace) can follow.

use super::subject::Subject;
use super::text::{self, Mark, Token};
use super::{State, terms};
use crate::error::Result;
use crate::machine::Run;
use crate::machine::snapshot::Snapshot;
use crate::rule::{Rule, Stats};
use crate::stop::StopReason;
use crate::{calculus, strategy};

/// A term up to this size is not worth measuring exactly.
const SMALL: u64 = 10_000;
/// No view shows more redexes than this at once.
const MOST_CHOICES: usize = 1000;

/// Anything that is run a step at a time. Other crates cannot name it, so it may change.
#[allow(unreachable_pub, reason = "it bounds a public type")]
pub trait Steps {
    fn step(&mut self) -> Option<Rule>;
    fn next_rule(&self) -> Option<Rule>;
    fn halted(&self) -> Option<StopReason>;
    fn stats(&self) -> Stats;
    /// It fails only for want of memory.
    fn state(&self) -> Result<State>;
    /// How many nodes a state may have.
    fn nodes(&self) -> usize;
    fn bytes(&self) -> usize;

    /// Drops what no later state needs. Returns whether the states now lack something.
    fn collect_garbage(&mut self) -> bool {
        false
    }

    /// The rule and the path of each redex that could be taken in place of the next step.
    fn choices(&self) -> Vec<(Rule, Vec<usize>)> {
        Vec::new()
    }

    /// Takes one of [`Steps::choices`].
    fn contract(&mut self, _redex: usize) -> Option<Rule> {
        None
    }
}

/// The methods that every run has under the same names.
macro_rules! as_inherent {
    () => {
        fn step(&mut self) -> Option<Rule> {
            self.step()
        }

        fn halted(&self) -> Option<StopReason> {
            self.halted()
        }

        fn stats(&self) -> Stats {
            self.stats()
        }

        fn bytes(&self) -> usize {
            self.bytes()
        }
    };
}

impl Steps for Run {
    as_inherent!();

    fn next_rule(&self) -> Option<Rule> {
        self.next_rule()
    }

    fn state(&self) -> Result<State> {
        Ok(self.state())
    }

    fn nodes(&self) -> usize {
        self.nodes()
    }

    fn collect_garbage(&mut self) -> bool {
        self.collect_garbage();
        true
    }
}

impl strategy::Reduction {
    /// The present term, to print or to draw. Definitions that are still folded show as names.
    ///
    /// # Errors
    ///
    /// If the term does not fit in memory.
    pub fn state(&self) -> Result<State> {
        let next = self.next_redex();
        let snapshot =
            terms::snapshot(&self.abbreviated()?, next.as_ref().map(|redex| redex.path()));
        Ok(State::of(self, Subject::Strategy(self.strategy()), self.last_rule(), snapshot))
    }

    /// The present term with its [redexes](Self::redexes) numbered from 1.
    ///
    /// ```
    /// use cutfree::strategy::{Reduction, Strategy};
    ///
    /// let term = r"(\x.x) ((\y.y) z)".parse()?;
    /// let reduction = Reduction::new(Strategy::Normal, &term, &Default::default())?;
    /// assert_eq!(reduction.numbered(false)?, "⟨(λx.x) (⟨(λy.y) z⟩₂)⟩₁");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the term does not fit in memory.
    pub fn numbered(&self, ascii: bool) -> Result<String> {
        let mut state = self.state()?;
        state.offer(self.redexes().map(|redex| redex.path().to_vec()));
        let tokens = text::columns(&state).into_iter().flat_map(|(_, tokens)| tokens);
        let tokens = tokens.flat_map(|token| match token {
            Token::Begin(Mark::Choice(_)) => vec![Token::Symbol("⟨")],
            Token::End(Mark::Choice(index)) => vec![Token::Symbol("⟩"), Token::Job(index + 1)],
            token => vec![token],
        });
        Ok(text::plain(&tokens.collect::<Vec<Token<'_>>>(), ascii))
    }
}

impl Steps for strategy::Reduction {
    as_inherent!();

    fn next_rule(&self) -> Option<Rule> {
        self.next_rule()
    }

    fn state(&self) -> Result<State> {
        self.state()
    }

    fn nodes(&self) -> usize {
        // A definition that is still folded takes one node, but to count so takes a pass.
        let size = match self.size() {
            size @ ..=SMALL => size,
            _ => self.abbreviated().map_or(u64::MAX, |term| term.size()),
        };
        usize::try_from(size).unwrap_or(usize::MAX)
    }

    fn choices(&self) -> Vec<(Rule, Vec<usize>)> {
        self.redexes()
            .take(MOST_CHOICES)
            .map(|redex| (redex.rule(), redex.path().to_vec()))
            .collect()
    }

    fn contract(&mut self, redex: usize) -> Option<Rule> {
        self.contract(redex)
    }
}

impl Steps for calculus::Reduction {
    as_inherent!();

    fn next_rule(&self) -> Option<Rule> {
        self.next_redex().map(calculus::Redex::rule)
    }

    fn state(&self) -> Result<State> {
        let path = self.next_redex().map(calculus::Redex::path);
        let snapshot = terms::snapshot(self.term(), path.as_deref());
        Ok(State::of(self, Subject::Calculus(self.calculus()), None, snapshot))
    }

    fn nodes(&self) -> usize {
        self.term().store().len()
    }

    fn choices(&self) -> Vec<(Rule, Vec<usize>)> {
        let redexes = self.calculus().redexes(self.term()).unwrap_or_default();
        redexes.iter().take(MOST_CHOICES).map(|redex| (redex.rule(), redex.path())).collect()
    }

    fn contract(&mut self, redex: usize) -> Option<Rule> {
        self.contract(redex)
    }
}

impl State {
    /// Lets a reader choose among the redexes at these paths.
    pub(super) fn offer(&mut self, paths: impl Iterator<Item = Vec<usize>>) {
        self.choices =
            paths.map(|path| terms::follow(&self.snapshot.nodes, &path).unwrap_or(0)).collect();
    }

    fn of(steps: &impl Steps, subject: Subject, rule: Option<Rule>, snapshot: Snapshot) -> State {
        let (next_rule, halted, stats) = (steps.next_rule(), steps.halted(), steps.stats());
        State { subject, rule, next_rule, halted, stats, snapshot, choices: Vec::new() }
    }

    pub(crate) fn new(run: &Run, rule: Option<Rule>, snapshot: Snapshot) -> State {
        State::of(run, Subject::Machine(run.machine()), rule, snapshot)
    }
}
