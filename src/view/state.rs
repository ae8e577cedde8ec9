//! One state of a machine, or one term of a reduction.

use std::fmt;

use super::scene::{Link, Vertex};
use super::subject::Subject;
use super::text::{self, Mark, Token};
use super::{Look, graph};
use crate::machine::snapshot::Snapshot;
use crate::rule::{Rule, Stats};
use crate::stop::StopReason;

/// A copy of one state of a [`Run`](crate::Run), or of the term that a reduction has reached.
///
/// It displays in the paper's notation, with `|` between the columns, or in ASCII with `{:#}`.
pub struct State {
    pub(super) subject: Subject,
    pub(super) rule: Option<Rule>,
    pub(super) next_rule: Option<Rule>,
    pub(super) halted: Option<StopReason>,
    pub(super) stats: Stats,
    pub(super) snapshot: Snapshot,
    /// The redexes that a reader may choose from, if that was asked for.
    pub(super) choices: Vec<usize>,
}

impl State {
    /// How many transitions lead here.
    pub fn step(&self) -> u64 {
        self.stats.transitions()
    }

    /// The transition that led here, if [`Run::step`](crate::Run::step) or a [`Trace`](super::Trace) took it.
    pub fn rule(&self) -> Option<Rule> {
        self.rule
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
        let columns = text::columns(self).into_iter();
        columns.map(|(title, tokens)| (title, text::plain(&tokens, ascii))).collect()
    }

    /// The same, with what the next step acts on between `open` and `close`.
    ///
    /// ```
    /// use cutfree::strategy::{Reduction, Strategy};
    ///
    /// let term = r"f ((\x.x) y)".parse()?;
    /// let state = Reduction::new(Strategy::Normal, &term, &Default::default())?.state()?;
    /// assert_eq!(state.marked_columns(false, "«", "»")[0].1, "f («(λx.x) y»)");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    pub fn marked_columns(
        &self,
        ascii: bool,
        open: &str,
        close: &str,
    ) -> Vec<(&'static str, String)> {
        let spell = |token: &Token<'_>| match token {
            Token::Begin(Mark::Active) if self.next_rule.is_some() => open.to_owned(),
            Token::End(Mark::Active) if self.next_rule.is_some() => close.to_owned(),
            _ => text::plain(&[*token], ascii),
        };
        let columns = text::columns(self).into_iter();
        columns.map(|(title, tokens)| (title, tokens.iter().map(spell).collect())).collect()
    }

    /// The whole state as a graph, with a vertex for each constructor and each of the machine's
    /// pointers.
    pub fn graph(&self) -> petgraph::graph::DiGraph<Vertex, Link> {
        graph::whole(self)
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
    pub fn svg(&self) -> crate::Result<String> {
        let mut film = super::Film::new(Look::new());
        film.push(self);
        Ok(film.picture(self.step()).unwrap_or_default())
    }

    pub(super) fn title(&self) -> String {
        let taken = match self.rule {
            Some(rule) => format!(": {rule}"),
            None if self.step() == 0 => ": initial state".to_owned(),
            None => String::new(),
        };
        format!("{}, step {}{taken} ({})", self.subject, self.step(), self.outlook())
    }

    /// The definition of the rule just taken.
    pub(super) fn definition(&self) -> Option<&'static str> {
        let found = self.subject.rules().into_iter().find(|&(rule, _)| Some(rule) == self.rule);
        found.map(|(_, definition)| definition).filter(|definition| !definition.is_empty())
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
        write!(f, "{} step {}: {self}", self.subject, self.step())
    }
}
