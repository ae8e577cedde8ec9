//! A state in the paper's notation, as tokens that text, LaTeX and HTML each spell their own way.

use std::fmt::Write;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::State;
use crate::machine::snapshot::{ColumnOf, Form, Kind, Piece, Record, Snapshot, pieces};
use crate::syntax::notation::{Notation, subscript};
use crate::term::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'s> {
    /// Notation, in Unicode.
    Symbol(&'static str),
    /// A name of the user's.
    Name(&'s str),
    /// An ESC variable or an environment, whose number is a subscript.
    Indexed(&'s str),
    /// The number after a job's `⟩`.
    Job(usize),
    Begin(Mark),
    End(Mark),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    /// The term that decides the next rule.
    Active,
    /// The cut or the entry that its variable refers to.
    Partner,
    /// A redex that a reader may choose, by its number.
    Choice(usize),
}

#[derive(Clone, Copy)]
enum Task<'s> {
    Token(Token<'s>),
    Term(usize),
    /// In parentheses if it is an abstraction.
    Function(usize),
    /// In parentheses unless it is one piece.
    Argument(usize),
    /// The `[…]` of a cut, an entry or a binding.
    Bracket(usize),
}

struct Writer<'s> {
    snapshot: &'s Snapshot,
    partner: Option<usize>,
    /// The number of the job that points at a node.
    jobs: FxHashMap<usize, usize>,
    choices: FxHashMap<usize, usize>,
    /// The local environments that were mentioned by name.
    mentioned: IndexSet<usize>,
    out: Vec<Token<'s>>,
}

pub(super) fn columns(state: &State) -> Vec<(&'static str, Vec<Token<'_>>)> {
    columns_of(&state.snapshot, &state.choices)
}

pub(super) fn columns_of<'s>(
    snapshot: &'s Snapshot,
    choices: &[usize],
) -> Vec<(&'static str, Vec<Token<'s>>)> {
    let choices = choices.iter().copied().zip(0..).collect();
    let pieces = pieces(&snapshot.columns);
    let jobs = pieces
        .iter()
        .filter_map(|piece| if let Piece::Job(node) = piece { Some(*node) } else { None });
    let (jobs, partner) = (jobs.zip(1..).collect(), snapshot.partner());
    let mut writer =
        Writer { snapshot, partner, jobs, choices, mentioned: IndexSet::new(), out: Vec::new() };
    let written = snapshot.columns.iter().filter(|column| column.form != Form::Pool);
    let mut columns: Vec<_> = written.map(|column| (column.title, writer.column(column))).collect();
    if pieces.iter().any(|piece| matches!(piece, Piece::Bindings(_))) {
        columns.push(("where", writer.definitions()));
    }
    columns
}

fn symbol<'s>(text: &'static str) -> Task<'s> {
    Task::Token(Token::Symbol(text))
}

impl<'s> Writer<'s> {
    fn column(&mut self, column: &ColumnOf<usize>) -> Vec<Token<'s>> {
        let empty = vec![Piece::Text("ε")];
        let mut items: Vec<&Vec<Piece<usize>>> = column.items.iter().collect();
        items.extend((column.form != Form::Single).then_some(&empty));
        if column.form == Form::Slices {
            items.reverse();
        }
        for (index, item) in items.into_iter().enumerate() {
            self.out.extend((index > 0).then_some(Token::Symbol(":")));
            item.iter().for_each(|&piece| self.piece(piece));
        }
        std::mem::take(&mut self.out)
    }

    fn piece(&mut self, piece: Piece<usize>) {
        let nodes = &self.snapshot.nodes;
        let chain = |first: Option<usize>| {
            let links = std::iter::successors(first, |&node| nodes[node].body);
            links
                .take_while(|&node| matches!(nodes[node].kind, Kind::Entry | Kind::Binding))
                .collect()
        };
        match piece {
            Piece::Text(text) => self.write(symbol(text)),
            Piece::Term(node) | Piece::Job(node) => self.write(Task::Term(node)),
            Piece::Variable(binder) => self.write(self.name(binder)),
            Piece::Entries(anchor) => self.list(chain(nodes[anchor].body)),
            Piece::Bindings(first) => self.list(chain(first)),
            Piece::Prefix(anchor) => {
                let mut entries: Vec<usize> = chain(nodes[anchor].body);
                entries.pop();
                self.list(entries);
            }
        }
    }

    fn list(&mut self, entries: Vec<usize>) {
        let is_context = self.snapshot.language == Language::Esc;
        for (index, &entry) in entries.iter().enumerate() {
            self.out.extend((index > 0 && !is_context).then_some(Token::Symbol(":")));
            self.write(Task::Bracket(entry));
        }
        match (is_context, entries.is_empty()) {
            (true, _) => self.write(symbol("⟨·⟩")),
            (false, true) => self.write(symbol("ε")),
            (false, false) => {}
        }
    }

    fn definitions(&mut self) -> Vec<Token<'s>> {
        let mut defined: usize = 0;
        while let Some(&binding) = self.mentioned.get_index(defined) {
            self.out.extend((defined > 0).then_some(Token::Symbol("; ")));
            defined += 1;
            for task in [self.environment(Some(binding)), symbol(" = "), Task::Bracket(binding)] {
                self.write(task);
            }
            if let Some(next) = self.node(binding).body {
                let rest = self.environment(Some(next));
                [symbol(":"), rest].into_iter().for_each(|task| self.write(task));
            }
        }
        std::mem::take(&mut self.out)
    }

    fn write(&mut self, task: Task<'s>) {
        let mut tasks = vec![task];
        while let Some(task) = tasks.pop() {
            let grouped = |node: usize| vec![symbol("("), Task::Term(node), symbol(")")];
            let parts = match task {
                Task::Token(token) => {
                    self.out.push(token);
                    continue;
                }
                Task::Function(node) | Task::Argument(node)
                    if self.node(node).kind == Kind::Abstraction =>
                {
                    grouped(node)
                }
                Task::Argument(node) if self.node(node).kind == Kind::Application => grouped(node),
                Task::Term(node) | Task::Function(node) | Task::Argument(node) => self.term(node),
                Task::Bracket(node) => {
                    marked(self.bracket(node), Mark::Partner, self.partner == Some(node))
                }
            };
            tasks.extend(parts.into_iter().rev());
        }
    }

    fn term(&mut self, index: usize) -> Vec<Task<'s>> {
        let node = self.node(index);
        // A missing part is a hole: that of a slice, or of an entry under evaluation.
        let part =
            |link: Option<usize>, task: fn(usize) -> Task<'s>| link.map_or(symbol("·"), task);
        let (value, body) = (part(node.value, Task::Term), part(node.body, Task::Term));
        let head = node.head.map_or(symbol("·"), |binder| self.name(binder));
        let (open, close, x) = (symbol("["), symbol("]"), self.name(index));
        let mut parts = match node.kind {
            Kind::Occurrence => vec![head],
            Kind::Abstraction => vec![symbol("λ"), x, symbol("."), body],
            Kind::Application => {
                vec![part(node.value, Task::Function), symbol(" "), part(node.body, Task::Argument)]
            }
            Kind::Promotion => vec![symbol("!"), body],
            Kind::Pair => vec![symbol("("), value, symbol(","), body, symbol(")")],
            Kind::Closure => {
                vec![symbol("("), value, symbol(","), self.environment(node.body), symbol(")")]
            }
            Kind::Subtraction => vec![open, head, symbol("▷"), value, symbol(","), x, close, body],
            Kind::Dereliction => vec![open, head, symbol("?"), x, close, body],
            Kind::Par => vec![open, head, symbol("⅋"), x, symbol(","), body],
            Kind::ParRight => vec![x, close, body],
            _ if self.snapshot.language == Language::Esc => vec![Task::Bracket(index), body],
            _ => vec![part(node.body, Task::Argument), Task::Bracket(index)],
        };
        if let Some(&number) = self.jobs.get(&index) {
            parts.insert(0, symbol("⟨"));
            parts.extend([symbol("⟩"), Task::Token(Token::Job(number))]);
        }
        if let Some(&number) = self.choices.get(&index) {
            parts = marked(parts, Mark::Choice(number), true);
        }
        marked(parts, Mark::Active, self.snapshot.active == Some(index))
    }

    fn bracket(&self, index: usize) -> Vec<Task<'s>> {
        let node = self.node(index);
        let hole = symbol(if node.kind == Kind::Slice { "·" } else { "□" });
        let (value, x) =
            (node.value.map_or(hole, Task::Term), self.name(node.head.unwrap_or(index)));
        match self.snapshot.language {
            Language::Esc => vec![symbol("["), value, symbol("→"), x, symbol("]")],
            _ => vec![symbol("["), x, symbol("←"), value, symbol("]")],
        }
    }

    fn environment(&mut self, first: Option<usize>) -> Task<'s> {
        self.mentioned.extend(first);
        first.map_or(symbol("ε"), |binding| self.name(binding))
    }

    fn name(&self, binder: usize) -> Task<'s> {
        Task::Token(name(self.snapshot, binder))
    }

    fn node(&self, index: usize) -> &'s Record {
        &self.snapshot.nodes[index]
    }
}

pub(super) fn name(snapshot: &Snapshot, binder: usize) -> Token<'_> {
    let node = &snapshot.nodes[binder];
    let is_indexed = snapshot.language == Language::Esc || node.kind == Kind::Binding;
    let name = node.name.as_deref().unwrap_or_default();
    if is_indexed { Token::Indexed(name) } else { Token::Name(name) }
}

fn marked(mut parts: Vec<Task<'_>>, mark: Mark, applies: bool) -> Vec<Task<'_>> {
    if applies {
        parts.insert(0, Task::Token(Token::Begin(mark)));
        parts.push(Task::Token(Token::End(mark)));
    }
    parts
}

/// At most about `most` tokens, from around the first mark, with `…` for the rest.
pub(super) fn shorten(tokens: Vec<Token<'_>>, most: usize) -> Vec<Token<'_>> {
    if tokens.len() <= most {
        return tokens;
    }
    let focus = tokens.iter().position(|token| *token == Token::Begin(Mark::Active));
    let start = focus.unwrap_or(0).saturating_sub(most / 2).min(tokens.len() - most);
    let mut kept = Vec::new();
    for (index, &token) in tokens.iter().enumerate() {
        if (start..start + most).contains(&index)
            || matches!(token, Token::Begin(_) | Token::End(_))
        {
            kept.push(token);
        } else if index + 1 == start || index == start + most {
            kept.push(Token::Symbol("…"));
        }
    }
    kept
}

pub(super) fn plain(tokens: &[Token<'_>], ascii: bool) -> String {
    let (mut out, notation) = (String::new(), Notation::new(ascii));
    for token in tokens {
        match *token {
            Token::Symbol(text) if ascii => out.push_str(&in_ascii(text)),
            Token::Symbol(text) | Token::Name(text) => out.push_str(text),
            Token::Indexed(name) => _ = write!(out, "{}", notation.esc_name(name)),
            Token::Job(number) if ascii => out.push_str(&number.to_string()),
            Token::Job(number) => out.extend(number.to_string().chars().map(subscript)),
            Token::Begin(_) | Token::End(_) => {}
        }
    }
    out
}

/// Notation, and the definitions of rules, in ASCII.
pub(super) fn in_ascii(text: &str) -> String {
    let (mut out, notation) = (String::new(), Notation::new(true));
    for c in text.chars() {
        let mut buffer = [0; 4];
        out.push_str(match c {
            'λ' => notation.lambda,
            '→' => notation.cut,
            '←' => notation.substitution,
            '▷' => notation.subtraction,
            '⅋' => notation.par,
            '⟨' => "{",
            '⟩' => "}",
            '·' => ".",
            'ε' => "nil",
            '□' => "#",
            '⊗' => "*",
            '…' => "...",
            '⇝' => "~>",
            'π' => "pi",
            'β' => "beta",
            'ᵅ' => "^a",
            '₁' => "1",
            '₂' => "2",
            _ => c.encode_utf8(&mut buffer),
        });
    }
    out
}

/// `text` with its middle left out if it has more than `most` characters. The end tells numbered
/// names apart.
pub(super) fn abridged(text: String, most: usize, ascii: bool) -> String {
    let length = text.chars().count();
    if length <= most {
        return text;
    }
    let (start, end) = (text.chars().take(most * 2 / 3), text.chars().skip(length - most / 4));
    start.chain(if ascii { "..." } else { "…" }.chars()).chain(end).collect()
}
