//! A term on its way through a calculus, one step at a time.

use std::fmt;

use super::numbering::Numbering;
use super::relation::{Calculus, Redex};
use super::rewrite::Rewrite;
use crate::error::Result;
use crate::rule::{Rule, Stats};
use crate::stop::StopReason;
use crate::term::Term;
use crate::typing;

/// The steps of [`Calculus::step`], with names to follow them by: no two binders ever have the
/// same name, and each keeps its own.
///
/// ```
/// use cutfree::calculus::{Calculus, Reduction};
///
/// let mut reduction = Reduction::new(Calculus::Name, &r"(\x.x x) (\x.x x)".parse()?)?;
/// for _ in 0..3 {
///     reduction.step();
/// }
/// assert_eq!(reduction.term().to_string(), "(x2 x2)[x2←x][x←λx1.x1 x1]");
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Clone)]
pub struct Reduction {
    calculus: Calculus,
    term: Term,
    next: Option<Redex>,
    numbering: Numbering,
    stats: Stats,
}

impl Reduction {
    /// The reduction of `term`, which may be open, before its first step.
    ///
    /// # Errors
    ///
    /// As for [`Calculus::redexes`].
    pub fn new(calculus: Calculus, term: &Term) -> Result<Reduction> {
        let tree = calculus.tree(term)?;
        let mut numbering = Numbering::new(tree.term.store());
        let term = Rewrite::all_new(&tree).named(&mut numbering).finish(tree.term.language());
        let next = calculus.next_redex(&term)?;
        Ok(Reduction { calculus, term, next, numbering, stats: Stats::default() })
    }

    /// The calculus or strategy that takes the steps.
    pub fn calculus(&self) -> Calculus {
        self.calculus
    }

    /// The term that has been reached.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// The redex that [`Reduction::step`] would contract.
    pub(crate) fn next_redex(&self) -> Option<&Redex> {
        self.next.as_ref()
    }

    /// Takes one step, or none if the term is normal.
    pub fn step(&mut self) -> Option<Rule> {
        let redex = self.next.take()?;
        Some(self.take(&redex))
    }

    /// Takes the step at this index of [`Calculus::redexes`] instead, if there is one.
    pub fn contract(&mut self, index: usize) -> Option<Rule> {
        let redex = self.calculus.search(&self.term, |_| true).ok()?.nth(index)?;
        Some(self.take(&redex))
    }

    /// [`StopReason::Done`] or [`StopReason::Clash`], once no step applies.
    pub fn halted(&self) -> Option<StopReason> {
        self.next.is_none().then(|| match typing::clashes(&self.term) {
            Ok(clashes) if !clashes.is_empty() => StopReason::Clash,
            _ => StopReason::Done,
        })
    }

    /// The steps so far, by rule.
    pub fn stats(&self) -> Stats {
        self.stats.clone()
    }

    /// The most memory that a step from here takes.
    pub(crate) fn bytes(&self) -> usize {
        self.term.store().len() * Calculus::BYTES_PER_CELL
    }

    fn take(&mut self, redex: &Redex) -> Rule {
        self.term = redex.rewrite().named(&mut self.numbering).finish(self.calculus.language());
        self.next =
            self.calculus.next_redex(&self.term).expect("a reduct is a tree of the calculus");
        self.stats.counts[redex.rule() as usize] += 1;
        redex.rule()
    }
}

impl fmt::Debug for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Reduction");
        fields.field("calculus", &self.calculus).field("term", &self.term).finish_non_exhaustive()
    }
}
