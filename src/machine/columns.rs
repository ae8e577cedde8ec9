//! A state as the papers lay it out: columns of pointers into the graph.

use crate::graph::{Link, Ref};

/// Something in a column. `N` is a pointer to a node.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Piece<N> {
    /// Notation.
    Text(&'static str),
    /// A term, a closure or a slice.
    Term(N),
    /// The variable of a binder.
    Variable(N),
    /// A global environment or a cut context, by its anchor.
    Entries(N),
    /// The same without its last entry, whose variable is written beside it.
    Prefix(N),
    /// A local environment, by its first binding.
    Bindings(Option<N>),
    /// The term that a job points at. It is written in its place, in the context.
    Job(N),
}

pub(crate) struct ColumnOf<N> {
    pub(crate) title: &'static str,
    /// One item, or those of a stack from the top down.
    pub(crate) items: Vec<Vec<Piece<N>>>,
    pub(crate) form: Form,
}

/// How a column is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Single,
    /// `top:…:ε`
    Stack,
    /// `ε:…:top`
    Slices,
    /// Not at all: jobs are marked where they are.
    Pool,
}

pub(super) type Column<'a> = ColumnOf<Ref<'a>>;

impl<'a> Column<'a> {
    pub(super) fn one(title: &'static str, piece: Piece<Ref<'a>>) -> Self {
        Column { title, items: vec![vec![piece]], form: Form::Single }
    }

    pub(super) fn code(code: Ref<'a>) -> Self {
        Column::one("code", Piece::Term(code))
    }

    pub(super) fn entries(anchor: Ref<'a>) -> Self {
        Column::one("environment", Piece::Entries(anchor))
    }

    pub(super) fn bindings(first: Link<'a>) -> Self {
        Column::one("environment", Piece::Bindings(first))
    }

    /// A stack whose top is the last of `frames`.
    pub(super) fn stack<T>(
        title: &'static str,
        frames: impl IntoIterator<Item = T, IntoIter: DoubleEndedIterator>,
        item: impl FnMut(T) -> Vec<Piece<Ref<'a>>>,
    ) -> Self {
        Column { title, items: frames.into_iter().rev().map(item).collect(), form: Form::Stack }
    }

    pub(super) fn written_as(self, form: Form) -> Self {
        Column { form, ..self }
    }

    pub(super) fn terms(title: &'static str, terms: &[Ref<'a>]) -> Self {
        Column::stack(title, terms, |&term| vec![Piece::Term(term)])
    }
}

/// The pieces of all the columns, in the order of the text.
pub(crate) fn pieces<N: Copy>(columns: &[ColumnOf<N>]) -> Vec<Piece<N>> {
    let mut pieces = Vec::new();
    for column in columns {
        column.items.iter().for_each(|item| pieces.extend_from_slice(item));
    }
    pieces
}

impl<N> Piece<N> {
    pub(crate) fn node(self) -> Option<N> {
        let mut found = None;
        self.map(|node| found = Some(node));
        found
    }

    pub(crate) fn map<M>(self, convert: impl FnOnce(N) -> M) -> Piece<M> {
        match self {
            Piece::Text(text) => Piece::Text(text),
            Piece::Term(node) => Piece::Term(convert(node)),
            Piece::Variable(node) => Piece::Variable(convert(node)),
            Piece::Entries(node) => Piece::Entries(convert(node)),
            Piece::Prefix(node) => Piece::Prefix(convert(node)),
            Piece::Bindings(first) => Piece::Bindings(first.map(convert)),
            Piece::Job(node) => Piece::Job(convert(node)),
        }
    }
}

/// `(parts…,π)`, an item of a dump.
pub(super) fn dumped<'a>(parts: &[Piece<Ref<'a>>], stack: &[Ref<'a>]) -> Vec<Piece<Ref<'a>>> {
    let mut item = vec![Piece::Text("(")];
    parts.iter().for_each(|&part| item.extend([part, Piece::Text(",")]));
    stack.iter().rev().for_each(|&term| item.extend([Piece::Term(term), Piece::Text(":")]));
    item.extend([Piece::Text("ε"), Piece::Text(")")]);
    item
}
