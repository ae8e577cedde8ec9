//! The rewriting relations, and their redexes.

use std::fmt;
use std::sync::Arc;

use super::lsc::Evaluation;
use super::rewrite::Rewrite;
use super::tree::{Site, Tree};
use super::{esc, lsc, positive};
use crate::error::Result;
use crate::rule::Rule;
use crate::term::{Id, Language, Term};

/// A rewriting relation: a calculus, or a strategy in one.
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

/// A place in a term at which a rule applies.
#[derive(Clone)]
pub struct Redex {
    tree: Arc<Tree>,
    site: Site,
}

impl Calculus {
    /// The most memory that a step or a comparison takes, for each cell of a term.
    pub(crate) const BYTES_PER_CELL: usize = 256;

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
    pub fn redexes(self, term: &Term) -> Result<Vec<Redex>> {
        Ok(self.search(term, |_| true)?.collect())
    }

    /// The outermost step that erases nothing, or else the outermost weakening, with its result.
    /// A normal term has none.
    ///
    /// # Errors
    ///
    /// As for [`Calculus::redexes`].
    pub fn step(self, term: &Term) -> Result<Option<(Rule, Term)>> {
        Ok(self.next_redex(term)?.map(|redex| (redex.rule(), redex.contract())))
    }

    pub(super) fn next_redex(self, term: &Term) -> Result<Option<Redex>> {
        match self.search(term, |rule| rule != Rule::Weakening)?.next() {
            None => Ok(self.search(term, |_| true)?.next()),
            found => Ok(found),
        }
    }

    /// `term` as this calculus rewrites it.
    pub(super) fn tree(self, term: &Term) -> Result<Tree> {
        let term = match self.language() {
            Language::Lsc => {
                term.require(&[Language::Lambda, Language::Lsc], &self.to_string())?;
                let by_value = matches!(self, Calculus::ValueLr | Calculus::ValueRl);
                if by_value { term.with_strict_recursion() } else { term.clone() }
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
    ) -> Result<impl Iterator<Item = Redex>> {
        let tree = Arc::new(self.tree(term)?);
        let sites = match self.language() {
            Language::Esc => esc::sites(&tree),
            Language::Positive => positive::sites(&tree),
            _ => lsc::sites(&tree, self.evaluation()),
        };
        let sites = sites.into_iter().filter(move |site| wanted(site.rule));
        let redexes = sites.map(move |site| Redex { tree: Arc::clone(&tree), site });
        Ok(redexes.filter(move |Redex { tree, site }| match self {
            Calculus::Right => positive::is_right(tree, site.position),
            Calculus::Basic => esc::is_basic(tree, site.position),
            Calculus::Good => esc::is_good(tree, site.position),
            _ => true,
        }))
    }
}

impl Redex {
    /// The rule that applies.
    pub fn rule(&self) -> Rule {
        self.site.rule
    }

    /// The whole term after the step.
    #[must_use]
    pub fn contract(&self) -> Term {
        let language = self.tree.term.language();
        self.rewrite().finish(if language == Language::Lambda { Language::Lsc } else { language })
    }

    pub(super) fn rewrite(&self) -> Rewrite<'_> {
        match self.tree.term.language() {
            Language::Esc => esc::contract(&self.tree, self.site),
            Language::Positive => positive::contract(&self.tree, self.site),
            _ => lsc::contract(&self.tree, self.site),
        }
    }

    /// The way down to the redex: at each constructor, 0 for a function, a value or an only
    /// subterm, and else 1. A rule at a distance is where the occurrence that it acts on is.
    pub fn path(&self) -> Vec<usize> {
        let mut path: Vec<usize> = self.tree.context(self.site.position).map(|f| f.index).collect();
        path.reverse();
        path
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

impl fmt::Debug for Redex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Redex").field("rule", &self.rule()).finish_non_exhaustive()
    }
}

impl fmt::Display for Calculus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Calculus::Name => "the calculus Name",
            Calculus::ValueLr => "the calculus ValueLR",
            Calculus::ValueRl => "the calculus ValueRL",
            Calculus::Need => "the calculus Need",
            Calculus::Positive => "the positive λ-calculus",
            Calculus::Right => "the right strategy",
            Calculus::Esc => "ESC",
            Calculus::Basic => "basic evaluation",
            Calculus::Good => "the good strategy",
        })
    }
}
