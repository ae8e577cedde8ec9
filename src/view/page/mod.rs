//! A run as one web page that steps through it.
//!
//! The page lays its graphs out itself: calling a layout engine for each step would take minutes
//! on a long run, and would move every node whenever one changes.

use std::fmt;

use indexmap::IndexSet;

use super::State;
use super::graph::{Link, Role, Vertex};
use super::text::{self, Mark, Token};
use crate::machine::Machine;

/// A longer column is cut down around its active part.
const MOST_TOKENS: usize = 600;

/// States as the steps of a page. It displays as HTML that needs no other file and no network.
#[derive(Clone, Debug, Default)]
pub struct Page {
    machine: Option<Machine>,
    /// Most vertices, edges and texts last many steps, so the steps refer to them by number.
    parts: IndexSet<String>,
    steps: Vec<String>,
}

impl Page {
    /// A page with no steps.
    pub fn new() -> Page {
        Page::default()
    }

    /// Adds a step. All must be of one machine.
    pub fn push(&mut self, state: &State) {
        self.machine = Some(state.machine);
        let picture = state.picture();
        let graph = &picture.graph;
        let vertices = list(graph.node_weights().map(|vertex| self.part(describe(vertex))));
        let edges = list(graph.raw_edges().iter().map(|edge| {
            let ends = [edge.source(), edge.target()].map(|end| graph[end].id());
            self.part(list([ends[0], ends[1], link_name(edge.weight)].map(string)))
        }));
        let columns = list(text::columns(&state.snapshot).into_iter().map(|(title, tokens)| {
            self.part(list([string(title), segments(&text::shorten(tokens, MOST_TOKENS))]))
        }));
        let counts = list(state.machine.rules().map(|(rule, _)| state.stats.count(rule)));
        self.steps.push(format!(
            "{{\"step\":{},\"rule\":{},\"outlook\":{},\"note\":{},\"counts\":{counts},\
             \"columns\":{columns},\"vertices\":{vertices},\"edges\":{edges}}}",
            state.step(),
            string(state.rule.map_or("", |rule| rule.name())),
            string(&state.outlook()),
            string(&picture.omission().unwrap_or_default()),
        ));
    }

    fn part(&mut self, json: String) -> usize {
        self.parts.insert_full(json).0
    }
}

impl FromIterator<State> for Page {
    fn from_iter<I: IntoIterator<Item = State>>(states: I) -> Page {
        let mut page = Page::new();
        states.into_iter().for_each(|state| page.push(&state));
        page
    }
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let machine = self.machine.unwrap_or(Machine::Sesame);
        let rules = machine.rules().map(|(rule, definition)| {
            list([string(rule.name()), rule.is_principal().to_string(), string(definition)])
        });
        write!(
            f,
            include_str!("page.html"),
            machine = machine,
            strategy = machine.strategy(),
            paper = machine.paper(),
            legend = super::theme::legend(machine.language()).replace('\n', " · "),
            style = include_str!("page.css"),
            rules = list(rules),
            // These two may be most of the memory in use, so they are not copied.
            parts = fmt::from_fn(|f| write_list(f, &self.parts)),
            steps = fmt::from_fn(|f| write_list(f, &self.steps)),
            script =
                [include_str!("layout.js"), include_str!("draw.js"), include_str!("controls.js")]
                    .concat(),
        )
    }
}

fn describe(vertex: &Vertex) -> String {
    let role = match vertex.role {
        Role::Constructor => "constructor",
        Role::Variable => "variable",
        Role::Promotion => "promotion",
        Role::Bracket => "bracket",
        Role::Entry => "entry",
        Role::Pointer => "pointer",
        Role::Omitted => "omitted",
    };
    let marks = [(vertex.is_redex(), " redex"), (vertex.is_changed(), " changed")];
    let marks: String =
        marks.iter().filter(|(applies, _)| *applies).map(|(_, mark)| *mark).collect();
    list([vertex.id(), vertex.label(), role, &marks].map(string))
}

fn link_name(link: Link) -> &'static str {
    match link {
        Link::Value => "value",
        Link::Body => "body",
        Link::Variable => "variable",
        Link::Back => "back",
        Link::Pointer => "pointer",
    }
}

/// A column as pairs of a class and a text.
fn segments(tokens: &[Token<'_>]) -> String {
    let mut open: Vec<Mark> = Vec::new();
    list(tokens.split_inclusive(|token| matches!(token, Token::Begin(_) | Token::End(_))).map(
        |run| {
            let class = match open.last() {
                Some(Mark::Active) => "active",
                Some(Mark::Partner) => "partner",
                None => "",
            };
            match run.last() {
                Some(&Token::Begin(mark)) => open.push(mark),
                Some(Token::End(_)) => drop(open.pop()),
                _ => {}
            }
            list([string(class), string(&text::plain(run, false))])
        },
    ))
}

fn list(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let mut text = String::new();
    write_list(&mut text, items).expect("a string takes any text");
    text
}

fn write_list(
    out: &mut impl fmt::Write,
    items: impl IntoIterator<Item = impl fmt::Display>,
) -> fmt::Result {
    out.write_str("[")?;
    for (index, item) in items.into_iter().enumerate() {
        write!(out, "{}{item}", if index == 0 { "" } else { "," })?;
    }
    out.write_str("]")
}

/// A JSON string that cannot end the `<script>` that holds it.
fn string(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '<' | '>' | '&' | '\0'..='\x1F' => {
                out.push_str(&format!("\\u{:04x}", c as u32))
            }
            _ => out.push(c),
        }
    }
    out + "\""
}
