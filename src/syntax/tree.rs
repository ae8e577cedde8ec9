//! What the grammar of λ-terms builds. Names stay unresolved.

use super::source::Span;

/// A parse tree. Spans are those of names.
#[derive(Clone, Copy)]
pub(super) enum Tree<'b> {
    Name(Span),
    /// A name in parentheses, which stays one argument when it is read by letters.
    Grouped(Span),
    /// The span is empty for a binder with no name.
    Abstraction(Span, &'b Tree<'b>),
    Application(&'b Tree<'b>, &'b Tree<'b>),
    /// `let name = value in body`
    Let(Span, &'b Tree<'b>, &'b Tree<'b>),
    /// `body[name←value]`, as name, value and body.
    Substitution(Span, &'b Tree<'b>, &'b Tree<'b>),
}

/// Where an item's trees live. They go all at once, however deep they are.
pub(super) type Trees<'b> = typed_arena::Arena<Tree<'b>>;

/// A term, or the definition `name = term`.
pub(super) struct Item<'b> {
    pub(super) name: Option<Span>,
    pub(super) tree: &'b Tree<'b>,
    pub(super) start: Span,
    pub(super) habits: Habits,
}

/// What the way of writing says about runs of letters.
#[derive(Clone, Copy, Default)]
pub(super) struct Habits {
    /// Some argument has no space before it.
    pub(super) is_tight: bool,
    /// Some binder has several letters.
    pub(super) has_long_binder: bool,
    /// There is a `let`, or a list of binders with spaces or commas.
    pub(super) has_lists: bool,
    /// Some abstraction is written as in a programming language.
    pub(super) is_code: bool,
}

impl Tree<'_> {
    /// The first name in the tree, to point a message at.
    pub(super) fn span(&self) -> Span {
        let mut tree = self;
        loop {
            match *tree {
                Tree::Name(span) | Tree::Grouped(span) => return span,
                Tree::Abstraction(span, _) | Tree::Let(span, ..) => return span,
                Tree::Application(first, _) | Tree::Substitution(_, _, first) => tree = first,
            }
        }
    }

    /// The parts of an application from the last to the first, each with all that precedes it.
    pub(super) fn backwards(&self) -> impl Iterator<Item = (Option<&Self>, &Self)> {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let last;
            (rest, last) = match rest? {
                Tree::Application(function, argument) => (Some(*function), *argument),
                head => (None, head),
            };
            Some((rest, last))
        })
    }

    pub(super) fn name(&self) -> Option<Span> {
        match *self {
            Tree::Name(span) => Some(span),
            _ => None,
        }
    }
}
