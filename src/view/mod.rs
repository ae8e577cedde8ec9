//! States as text, graphs, pictures, pages and tables.
//!
//! ```
//! use cutfree::{Machine, Run};
//!
//! let mut run = Run::new(Machine::Mam, &r"(\x.x) (\y.y)".parse()?)?;
//! run.step();
//! assert_eq!(run.state().to_string(), "λx.x | λy.y:ε | ε");
//! assert!(run.state().dot().starts_with("digraph"));
//! # Ok::<(), cutfree::Error>(())
//! ```

mod dot;
mod graph;
mod latex;
mod page;
pub(crate) mod steps;
#[cfg(feature = "svg")]
mod svg;
mod text;
mod theme;
mod trace;
mod window;

use std::fmt;

pub use graph::{Link, Vertex};
pub use latex::Table;
pub use page::Page;
pub use petgraph;
pub use trace::Trace;

use crate::limits::StopReason;
use crate::machine::snapshot::Snapshot;
use crate::machine::{Machine, Run};
use crate::rule::{Rule, Stats};

/// A copy of one state of a [`Run`].
///
/// It displays in the paper's notation, with `|` between the columns, or in ASCII with `{:#}`.
pub struct State {
    machine: Machine,
    rule: Option<Rule>,
    next_rule: Option<Rule>,
    halted: Option<StopReason>,
    stats: Stats,
    snapshot: Snapshot,
}

impl State {
    pub(crate) fn new(run: &Run, rule: Option<Rule>, snapshot: Snapshot) -> State {
        let (machine, next_rule, halted) = (run.machine(), run.next_rule(), run.halted());
        State { machine, rule, next_rule, halted, stats: run.stats(), snapshot }
    }

    /// How many transitions lead here.
    pub fn step(&self) -> u64 {
        self.stats.transitions()
    }

    /// The transition that led here, if [`Run::step`] took it.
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

    /// The paper's columns, each with its title, such as `code` or `stack`.
    ///
    /// A job of SESAME is marked `⟨…⟩` in its place. Local environments are named, and a last
    /// column, `where`, defines them.
    pub fn columns(&self, ascii: bool) -> Vec<(&'static str, String)> {
        let columns = text::columns(&self.snapshot).into_iter();
        columns.map(|(title, tokens)| (title, text::plain(&tokens, ascii))).collect()
    }

    /// The whole state as a graph, with a vertex for each constructor and each of the machine's
    /// pointers.
    pub fn graph(&self) -> petgraph::graph::DiGraph<Vertex, Link> {
        graph::build(&self.snapshot, self.next_rule.is_some(), usize::MAX).graph
    }

    /// The graph in Graphviz's language. A large one is cut down around the active pointer, and
    /// its title says so.
    pub fn dot(&self) -> String {
        let picture = self.picture();
        dot::write(&picture.graph, &self.caption(&picture), self.legend())
    }

    /// The picture of [`State::dot`], laid out by Graphviz if `dot` is on the `PATH`, and
    /// otherwise by a built-in engine.
    ///
    /// # Errors
    ///
    /// If `dot` is there, but fails.
    #[cfg(feature = "svg")]
    pub fn svg(&self) -> crate::Result<String> {
        Ok(svg::with_graphviz(&self.dot())?.unwrap_or_else(|| {
            let picture = self.picture();
            svg::built_in(&picture.graph, &self.caption(&picture), self.legend())
        }))
    }

    fn picture(&self) -> graph::Picture {
        graph::build(&self.snapshot, self.next_rule.is_some(), theme::MOST_NODES)
    }

    /// The title, the definition of the rule just taken, and what was left out.
    fn caption(&self, picture: &graph::Picture) -> Vec<String> {
        let taken = match self.rule {
            Some(rule) => format!(": {rule}"),
            None if self.step() == 0 => ": initial state".to_owned(),
            None => String::new(),
        };
        let title = format!("{}, step {}{taken} ({})", self.machine, self.step(), self.outlook());
        let definition = self.machine.rules().find(|&(rule, _)| Some(rule) == self.rule);
        let definition = definition.map(|(_, text)| text.to_owned());
        [title].into_iter().chain(definition).chain(picture.omission()).collect()
    }

    fn outlook(&self) -> String {
        match (self.next_rule, self.halted) {
            (Some(rule), _) => format!("next: {rule}"),
            (_, Some(StopReason::Clash)) => "clash".to_owned(),
            _ => "final".to_owned(),
        }
    }

    fn legend(&self) -> &'static str {
        theme::legend(self.machine.language())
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
        write!(f, "{} step {}: {self}", self.machine, self.step())
    }
}
