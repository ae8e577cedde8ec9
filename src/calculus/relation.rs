//! The rewriting relations, and their redexes.

use std::fmt;
use std::sync::Arc;

use super::lsc::Evaluation;
use super::numbering::Numbering;
use super::rewrite::Rewrite;
use super::tree::{Site, Tree};
use super::{esc, lsc, positive};
use crate::error::Result;
use crate::rule::{Redex, Rule};
use crate::term::{Id, Language, Term};

/// A rewriting relation: a calculus, or a strategy in one. It converts into its
/// [`Engine`](crate::engine::Engine).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Calculus {
    /// The linear substitution calculus by name.
    Name,
    /// The linear substitution calculus by value, function first.
    ValueLr,
    /// The linear substitution calculus by value, argument first.
    ValueRl,
    /// The linear substitution calculus by need.
    Need,
    /// The positive λ-calculus, with all its redexes.
    Positive,
    /// The right strategy of the positive λ-calculus.
    Right,
    /// ESC with tensors and weakening, with all its redexes.
    Esc,
    /// Basic evaluation of ESC: only under cuts.
    Basic,
    /// The good strategy of ESC.
    Good,
}

/// A step that a term can take.
#[derive(Clone)]
pub struct Contraction {
    tree: Arc<Tree>,
    site: Site,
}

impl Calculus {
    /// The most memory that a step or a comparison takes, for each cell of a term.
    pub(crate) const BYTES_PER_CELL: usize = 256;

    pub(crate) const ALL: [Calculus; 9] = {
        use Calculus::*;
        [Name, ValueLr, ValueRl, Need, Positive, Right, Esc, Basic, Good]
    };

    /// Its name as an engine, what messages call it, and its order of evaluation.
    fn words(self) -> [&'static str; 3] {
        use Calculus::*;
        match self {
            Name => ["lsc-name", "the calculus Name", "weak call-by-name"],
            ValueLr => {
                ["lsc-value-lr", "the calculus ValueLR", "weak call-by-value, left to right"]
            }
            ValueRl => {
                ["lsc-value-rl", "the calculus ValueRL", "weak call-by-value, right to left"]
            }
            Need => ["lsc-need", "the calculus Need", "weak call-by-need"],
            Positive => ["positive", "the positive λ-calculus", "any redex, outermost first"],
            Right => ["right", "the right strategy", "right strategy, open call-by-value"],
            Esc => ["esc", "ESC", "any redex, outermost first"],
            Basic => ["basic", "basic evaluation", "basic evaluation"],
            Good => ["good", "the good strategy", "good strategy, strong"],
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.words()[0]
    }

    pub(crate) fn description(self) -> &'static str {
        self.words()[2]
    }

    /// The paper that has it, and the machines that follow it.
    pub(crate) fn paper(self) -> &'static str {
        match self.language() {
            Language::Esc => "IMELL Cut Elimination with Linear Overhead",
            Language::Positive => "Positive Sharing and Abstract Machines",
            _ => "Distilling Abstract Machines",
        }
    }

    pub(crate) fn rules(self) -> &'static [Rule] {
        match self.language() {
            Language::Esc => &[
                Rule::Axm1,
                Rule::Axm2,
                Rule::Lolli,
                Rule::Tensor,
                Rule::Axe1,
                Rule::Axe2,
                Rule::Bang,
                Rule::Weakening,
            ],
            _ => &[Rule::M, Rule::E],
        }
    }

    /// Whether a recursive definition must go through Z to end.
    pub(crate) fn is_by_value(self) -> bool {
        matches!(self, Calculus::ValueLr | Calculus::ValueRl)
    }

    /// The language of the terms that it rewrites. λ-terms count as LSC terms.
    pub fn language(self) -> Language {
        match self {
            Calculus::Name | Calculus::ValueLr | Calculus::ValueRl | Calculus::Need => {
                Language::Lsc
            }
            Calculus::Positive | Calculus::Right => Language::Positive,
            Calculus::Esc | Calculus::Basic | Calculus::Good => Language::Esc,
        }
    }

    fn evaluation(self) -> Evaluation {
        match self {
            Calculus::ValueLr => Evaluation::ValueLr,
            Calculus::ValueRl => Evaluation::ValueRl,
            Calculus::Need => Evaluation::Need,
            _ => Evaluation::Name,
        }
    }

    /// The redexes of `term`, outermost first.
    ///
    /// # Errors
    ///
    /// If the term is of another language, or too large as a tree.
    pub fn redexes(self, term: &Term) -> Result<Vec<Contraction>> {
        Ok(self.search(term, |_| true)?.collect())
    }

    /// The outermost step that erases nothing, or else the outermost weakening, with its result.
    /// A normal term has none.
    ///
    /// # Errors
    ///
    /// As for [`Calculus::redexes`].
    pub fn step(self, term: &Term) -> Result<Option<(Rule, Term)>> {
        Ok(self.next_contraction(term)?.map(|redex| (redex.rule(), redex.contract())))
    }

    pub(crate) fn next_contraction(self, term: &Term) -> Result<Option<Contraction>> {
        match self.search(term, |rule| rule != Rule::Weakening)?.next() {
            None => Ok(self.search(term, |_| true)?.next()),
            found => Ok(found),
        }
    }

    /// `term` with a name of its own for each binder, and the numbering that gave them.
    pub(crate) fn named_apart(self, term: &Term) -> Result<(Term, Numbering)> {
        let tree = self.tree(term)?;
        let mut numbering = Numbering::new(tree.term.store());
        let term = Rewrite::all_new(&tree).named(&mut numbering).finish(tree.term.language());
        Ok((term, numbering))
    }

    /// `term` as this calculus rewrites it.
    fn tree(self, term: &Term) -> Result<Tree> {
        let term = match self.language() {
            Language::Lsc => {
                term.require(&[Language::Lambda, Language::Lsc], &self.to_string())?;
                if self.is_by_value() { term.with_strict_recursion() } else { term.clone() }
            }
            language => term.require(&[language], &self.to_string()).map(|()| term.clone())?,
        };
        term.require_pure(&self.to_string())?;
        Ok(Tree::new(term.unshared()?))
    }

    /// The redexes whose rule is `wanted`.
    pub(crate) fn search(
        self,
        term: &Term,
        wanted: impl Fn(Rule) -> bool,
    ) -> Result<impl Iterator<Item = Contraction>> {
        let tree = Arc::new(self.tree(term)?);
        let sites = match self.language() {
            Language::Esc if self == Calculus::Basic => esc::basic_sites(&tree),
            Language::Esc => esc::sites(&tree),
            Language::Positive => positive::sites(&tree),
            _ => lsc::sites(&tree, self.evaluation()),
        };
        let sites = sites.into_iter().filter(move |site| wanted(site.rule));
        let redexes = sites.map(move |site| Contraction { tree: Arc::clone(&tree), site });
        Ok(redexes.filter(move |Contraction { tree, site }| match self {
            Calculus::Right => positive::is_right(tree, site.position),
            Calculus::Good => esc::is_good(tree, site.position),
            _ => true,
        }))
    }
}

impl Contraction {
    /// The rule that applies.
    pub fn rule(&self) -> Rule {
        self.site.rule
    }

    /// The whole term after the step.
    #[must_use]
    pub fn contract(&self) -> Term {
        self.rewrite().finish(self.language())
    }

    /// The same, with the next names of `numbering` for the binders that it copies.
    pub(crate) fn contract_with_names(&self, numbering: &mut Numbering) -> Term {
        self.rewrite().named(numbering).finish(self.language())
    }

    fn language(&self) -> Language {
        match self.tree.term.language() {
            Language::Lambda => Language::Lsc,
            language => language,
        }
    }

    fn rewrite(&self) -> Rewrite<'_> {
        match self.tree.term.language() {
            Language::Esc => esc::contract(&self.tree, self.site),
            Language::Positive => positive::contract(&self.tree, self.site),
            _ => lsc::contract(&self.tree, self.site),
        }
    }

    /// Where the step is taken.
    pub fn redex(&self) -> Redex {
        let mut path: Vec<usize> = self.tree.context(self.site.position).map(|f| f.index).collect();
        path.reverse();
        Redex { rule: self.rule(), path }
    }

    /// The dominating free variables of the position of an ESC redex: a cut on one of them would
    /// make the position bad. Other calculi have none.
    pub fn dominating_variables(&self) -> Vec<&str> {
        let variables = esc::dominating_variables(&self.tree, self.site.position);
        variables.into_iter().map(|variable| self.tree.term.store().name(variable)).collect()
    }

    /// The size of what a step on an ESC or a positive term copies, or 0.
    pub(crate) fn duplicated_size(&self) -> u64 {
        let (tree, Site { rule, position, .. }) = (&self.tree, self.site);
        let value: Option<Id> = match (rule, tree.term.language()) {
            (Rule::Axe1 | Rule::Bang, _) => {
                esc::cut_on(tree, position).map(|cut| tree.first_child(cut))
            }
            (Rule::E, Language::Positive) => positive::called(tree, position),
            _ => None,
        };
        value.map_or(0, |value| tree.term.sizes()[value.index()])
    }
}

impl fmt::Debug for Contraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Contraction").field("rule", &self.rule()).finish_non_exhaustive()
    }
}

impl fmt::Display for Calculus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.words()[1])
    }
}
