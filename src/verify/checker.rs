//! The theorems, as checks on a sequence of rules and read-backs.

use rustc_hash::FxHashMap;

use crate::calculus::{Calculus, Contraction};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::rule::Rule;
use crate::stats::Stats;
use crate::syntax::notation::excerpt;
use crate::term::{Language, Node, Term};

const TOO_MUCH_SEARCH: &str = "there are more search transitions than the paper's bound";

pub(super) struct Checker {
    calculus: Calculus,
    limits: Limits,
    /// The size of the initial term.
    size: u64,
    /// The last read-back, or an equivalent term if that is only small as a graph. Both take the
    /// same steps, since ≡ is a strong bisimulation.
    term: Term,
    counts: FxHashMap<Rule, u64>,
    last: Option<Rule>,
    /// How many transitions before the last one were not read back.
    unread: u64,
}

impl Checker {
    pub(super) fn new(
        calculus: Calculus,
        program: &Term,
        read_back: Term,
        limits: &Limits,
    ) -> Result<Checker> {
        let (size, counts, limits) = (program.size(), FxHashMap::default(), limits.clone());
        let term = program.clone();
        let checker = Checker { calculus, limits, size, term, counts, last: None, unread: 0 };
        if read_back != *program {
            return Err(checker.mismatch("it does not read back as the term", &read_back, program));
        }
        Ok(checker)
    }

    pub(super) fn transition(&mut self, rule: Rule, read_back: Term) -> Result<()> {
        self.count(rule);
        if rule.is_principal() {
            self.term = self.project(rule, &read_back)?;
        }
        let fault = if !rule.is_principal() && !self.agree(&read_back, &self.term)? {
            "a search transition changed the read-back"
        } else if largest_value(&read_back) > self.size {
            "a value is larger than the initial term"
        } else if !self.search_is_bounded() {
            TOO_MUCH_SEARCH
        } else {
            if !read_back.has_sharing() {
                self.term = read_back;
            }
            self.unread = 0;
            return Ok(());
        };
        Err(self.mismatch(fault, &read_back, &self.term))
    }

    /// A search transition that is known to have kept the read-back.
    pub(super) fn descent(&mut self, rule: Rule) -> Result<()> {
        self.count(rule);
        if !self.search_is_bounded() {
            return Err(mismatch(self.last, self.transitions(), TOO_MUCH_SEARCH));
        }
        self.unread += 1;
        Ok(())
    }

    pub(super) fn broken_invariant(&mut self, rule: Rule, failure: &str) -> Error {
        self.count(rule);
        self.fail(&format!("it breaks the invariant {failure}"))
    }

    pub(super) fn finish(&self) -> Result<()> {
        match self.redexes()?.next() {
            None => Ok(()),
            Some(redex) => {
                let fault = format!(
                    "the state is final, but {} has a {} step",
                    self.calculus,
                    redex.rule()
                );
                Err(self.mismatch(&fault, &self.term, &redex.contract()))
            }
        }
    }

    fn count(&mut self, rule: Rule) {
        self.last = Some(rule);
        *self.counts.entry(rule).or_default() += 1;
    }

    fn transitions(&self) -> u64 {
        self.counts.values().sum()
    }

    /// The step of the strategy that the transition stands for.
    fn project(&self, rule: Rule, read_back: &Term) -> Result<Term> {
        let kind = if matches!(rule, Rule::M1 | Rule::M2) { Rule::M } else { rule };
        for redex in self.calculus.search(&self.term, |rule| rule == kind)? {
            let reduct = redex.contract();
            if !self.agree(read_back, &reduct)? {
                continue;
            }
            if redex.duplicated_size() > self.size {
                return Err(self.mismatch(
                    "the step copies more than the initial term",
                    read_back,
                    &reduct,
                ));
            }
            return Ok(reduct);
        }
        let fault = format!("it is no {kind} step of {}", self.calculus);
        let nearest = self.redexes()?.min_by_key(|redex| redex.rule() != kind);
        Err(match nearest {
            Some(redex) => self.mismatch(
                &format!("{fault}, whose step is {}", redex.rule()),
                read_back,
                &redex.contract(),
            ),
            None => self.mismatch(&format!("{fault}, which has stopped"), read_back, &self.term),
        })
    }

    fn redexes(&self) -> Result<impl Iterator<Item = Contraction>> {
        self.calculus.search(&self.term, |rule| rule != Rule::Weakening)
    }

    fn agree(&self, read_back: &Term, term: &Term) -> Result<bool> {
        match self.calculus.language() {
            Language::Lsc => self.calculus.equivalent(read_back, term, &self.limits),
            _ => Ok(read_back == term),
        }
    }

    fn search_is_bounded(&self) -> bool {
        let stats = Stats::new(self.counts.clone(), 0, 0);
        let count = |rule: Rule| stats.count(rule);
        let (search, principal) = (stats.search(), stats.principal());
        let within = |searches: u64, rounds: u64| searches <= self.size.saturating_mul(rounds + 1);
        match self.calculus {
            // Lemma 6 of the positive paper.
            Calculus::Positive | Calculus::Right => {
                count(Rule::Sea3) <= count(Rule::M)
                    && within(search - count(Rule::Sea3), count(Rule::M))
            }
            // Theorem 11.3 of Distilling Abstract Machines.
            Calculus::ValueLr | Calculus::ValueRl => within(search.div_ceil(2), principal),
            // Its Lemma 11.4 and Theorem 11.5.
            Calculus::Need => {
                count(Rule::C2) <= principal && within(count(Rule::C1), principal + count(Rule::C2))
            }
            // Theorem 11.3 again, and Lemma 22 of the IMELL paper.
            Calculus::Name | Calculus::Esc | Calculus::Basic | Calculus::Good => {
                within(search, principal)
            }
        }
    }

    fn mismatch(&self, fault: &str, machine: &Term, calculus: &Term) -> Error {
        let [machine, calculus] = [machine, calculus].map(|term| excerpt(term, 2000));
        self.fail(&format!("{fault}\n  machine:  {machine}\n  calculus: {calculus}"))
    }

    fn fail(&self, fault: &str) -> Error {
        let error = mismatch(self.last, self.transitions(), fault);
        match self.unread {
            0 => error,
            n => {
                error.with_help(format!("the cause may be in the {n} search transitions before it"))
            }
        }
    }
}

/// The error for a `fault` of the state that `last` led to.
pub(super) fn mismatch(last: Option<Rule>, transitions: u64, fault: &str) -> Error {
    let place = match last {
        Some(rule) => format!("transition {transitions} ({rule})"),
        None => "the initial state".to_owned(),
    };
    Error::new(ErrorKind::Mismatch, format!("{place}: {fault}"))
}

/// The largest that a machine could copy: a cut's value in ESC, and otherwise an abstraction.
fn largest_value(term: &Term) -> u64 {
    let sizes = term.sizes();
    let values = term.preorder().filter_map(|id| match term.node(id) {
        Node::Cut { value, .. } => Some(value),
        Node::Abstraction { .. } if term.language() != Language::Esc => Some(id),
        _ => None,
    });
    values.map(|value| sizes[value.index()]).max().unwrap_or(0)
}
