//! One state of a run: a machine's columns, or the term that a reduction has reached.

use std::fmt;

use super::scene::{Link, Vertex};
use super::text::{self, Mark, Token};
use super::{Derivation, Look, columns, graph, terms};
use crate::engine::{Engine, Run, View};
use crate::error::Result;
use crate::machine::snapshot::Snapshot;
use crate::rule::{Redex, Rule};
use crate::stats::Stats;
use crate::stop::StopReason;

/// A copy of one state of a [`Run`].
///
/// It displays in the paper's notation, with `|` between the columns, or in ASCII with `{:#}`.
pub struct State {
    pub(super) engine: Engine,
    pub(super) is_term: bool,
    pub(super) rule: Option<Rule>,
    pub(super) next_rule: Option<Rule>,
    pub(super) halted: Option<StopReason>,
    pub(super) stats: Stats,
    pub(super) snapshot: Snapshot,
    /// The redexes that a reader may choose from, if that was asked for.
    pub(super) choices: Vec<usize>,
    /// Whether a reader has chosen some of the run's steps in place of the engine.
    pub(super) is_steered: bool,
    pub(super) derivation: Option<Derivation>,
    pub(super) repeats: Option<u64>,
}

impl Run {
    /// The present state, to print or to draw. Definitions that a strategy has yet to unfold show
    /// as names. It has no columns if the engine has no steps, or if it does not fit in memory.
    pub fn state(&self) -> State {
        self.try_state().unwrap_or_else(|_| self.state_with(Snapshot::empty(), false))
    }

    pub(super) fn try_state(&self) -> Result<State> {
        Ok(match self.execution.view()? {
            View::Graph(snapshot) => self.state_with(snapshot, false),
            View::Term(term, next) => {
                let path = next.as_ref().map(|redex| &redex.path[..]);
                self.state_with(terms::snapshot(&term, path), true)
            }
        })
    }

    fn state_with(&self, snapshot: Snapshot, is_term: bool) -> State {
        State {
            engine: self.engine().clone(),
            is_term,
            rule: self.last_rule,
            next_rule: self.next_rule(),
            halted: self.halted(),
            stats: self.stats(),
            snapshot,
            choices: Vec::new(),
            is_steered: false,
            derivation: None,
            repeats: None,
        }
    }

    /// The present term with its [redexes](Run::redexes) numbered from 1.
    ///
    /// ```
    /// let run = cutfree::Run::new(cutfree::Strategy::Normal, &r"(\x.x) ((\y.y) z)".parse()?)?;
    /// assert_eq!(run.numbered(false)?, "⟨(λx.x) (⟨(λy.y) z⟩₂)⟩₁");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the term does not fit in memory.
    pub fn numbered(&self, ascii: bool) -> Result<String> {
        let mut state = self.try_state()?;
        state.offer(&self.redexes(usize::MAX));
        let tokens = state.tokens().into_iter().flat_map(|(_, tokens)| tokens);
        let tokens = tokens.flat_map(|token| match token {
            Token::Begin(Mark::Choice(_)) => vec![Token::Symbol("⟨")],
            Token::End(Mark::Choice(index)) => vec![Token::Symbol("⟩"), Token::Job(index + 1)],
            token => vec![token],
        });
        Ok(text::plain(&tokens.collect::<Vec<Token<'_>>>(), ascii))
    }
}

impl State {
    /// Whether it is a plain term, and no machine's columns.
    pub fn is_term(&self) -> bool {
        self.is_term
    }

    /// How many transitions lead here.
    pub fn step(&self) -> u64 {
        self.stats.transitions()
    }

    /// The transition that led here, if [`Run::step`] or a [`Trace`](super::Trace) took it.
    pub fn rule(&self) -> Option<Rule> {
        self.rule
    }

    /// The earlier step at which a strategy's [`Trace`](super::Trace) had the same term, up to α.
    pub fn repeats(&self) -> Option<u64> {
        self.repeats
    }

    /// The transition that leads on.
    pub fn next_rule(&self) -> Option<Rule> {
        self.next_rule
    }

    /// The counts up to here.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The paper's columns, each with its title, such as `code` or `stack`. A reduction has only
    /// `term`.
    ///
    /// A job of SESAME is marked `⟨…⟩` in its place. Local environments are named, and a last
    /// column, `where`, defines them.
    pub fn columns(&self, ascii: bool) -> Vec<(&'static str, String)> {
        let columns = self.tokens().into_iter();
        columns.map(|(title, tokens)| (title, text::plain(&tokens, ascii))).collect()
    }

    /// The same, with what the next step acts on between `open` and `close`.
    ///
    /// ```
    /// let term = r"f ((\x.x) y)".parse()?;
    /// let state = cutfree::Run::new(cutfree::Strategy::Normal, &term)?.state();
    /// assert_eq!(state.marked_columns(false, "«", "»")[0].1, "f («(λx.x) y»)");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    pub fn marked_columns(
        &self,
        ascii: bool,
        open: &str,
        close: &str,
    ) -> Vec<(&'static str, String)> {
        let marked = |token| match token {
            Token::Begin(Mark::Active) if self.next_rule.is_some() => Token::Name(open),
            Token::End(Mark::Active) if self.next_rule.is_some() => Token::Name(close),
            _ => token,
        };
        let spell =
            |tokens: Vec<_>| text::plain(&Vec::from_iter(tokens.into_iter().map(marked)), ascii);
        self.tokens().into_iter().map(|(title, tokens)| (title, spell(tokens))).collect()
    }

    /// The whole state as a graph, with a vertex for each constructor and each of the machine's
    /// pointers.
    pub fn graph(&self) -> petgraph::graph::DiGraph<Vertex, Link> {
        graph::whole(self.source())
    }

    /// The graph in Graphviz's language. A large one is cut down around the active pointer, and
    /// its title says so.
    pub fn dot(&self) -> String {
        Look::new().dot(self)
    }

    /// The picture of [`State::dot`], on the built-in layout. A [`Film`](super::Film) draws
    /// several states so that they hold still.
    ///
    /// # Errors
    ///
    /// None at present.
    #[cfg(feature = "svg")]
    pub fn svg(&self) -> Result<String> {
        Ok(Look::new().svg(self))
    }

    /// The term as a proof, if it comes from [`Trace::of_proof`](super::Trace::of_proof). Pictures,
    /// pages and LaTeX then show that.
    pub fn derivation(&self) -> Option<&Derivation> {
        self.derivation.as_ref()
    }

    pub(super) fn tokens(&self) -> Vec<(&'static str, Vec<Token<'_>>)> {
        columns::of(&self.snapshot, &self.choices)
    }

    pub(super) fn source(&self) -> graph::Source<'_> {
        let State { snapshot, is_term, next_rule, choices, .. } = self;
        graph::Source { snapshot, is_term: *is_term, next_rule: *next_rule, choices }
    }

    /// Lets a reader choose among these redexes.
    pub(super) fn offer(&mut self, redexes: &[Redex]) {
        let node = |redex: &Redex| terms::follow(&self.snapshot.nodes, &redex.path).unwrap_or(0);
        self.choices = redexes.iter().map(node).collect();
    }

    /// What takes the steps.
    pub(super) fn subject(&self) -> String {
        let title = &self.engine.about().title;
        if self.is_steered { format!("chosen redexes, then {title}") } else { title.to_string() }
    }

    pub(super) fn title(&self) -> String {
        let taken = match self.rule {
            Some(rule) => format!(": {rule}"),
            None if self.step() == 0 => ": initial state".to_owned(),
            None => String::new(),
        };
        format!("{}, step {}{taken} ({})", self.subject(), self.step(), self.outlook())
    }

    /// The definition of the rule just taken.
    pub(super) fn definition(&self) -> Option<&str> {
        let found = self.engine.about().rules.iter().find(|(rule, _)| Some(*rule) == self.rule);
        found.map(|(_, definition)| &definition[..]).filter(|definition| !definition.is_empty())
    }

    pub(super) fn outlook(&self) -> String {
        match (self.next_rule, self.halted) {
            (Some(rule), _) => format!("next: {rule}"),
            (_, None | Some(StopReason::Done)) => "final".to_owned(),
            (_, Some(reason)) => reason.to_string(),
        }
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.columns(f.alternate()).into_iter().map(|(_, text)| text);
        f.write_str(&columns.filter(|text| !text.is_empty()).collect::<Vec<String>>().join(" | "))
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} step {}: {self}", self.engine.about().title, self.step())
    }
}
