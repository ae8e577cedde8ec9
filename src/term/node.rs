//! The constructors of all the languages.

use super::Symbol;

/// The place of a node in its store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(pub(crate) u32);

impl Id {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the text had where a variable's binder stands. It never changes what a term means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    /// The `x` of `(λx.body) value`, for a top-level definition.
    Definition,
    /// The same for a `let`.
    Let,
    /// The `x` of `Y (λx.value)`, for a recursive definition.
    Recursion,
    /// An `x` inside that Y, which evaluation by value makes a Z.
    Knot,
    /// The outer binder of a Church numeral.
    Numeral,
}

/// One constructor.
///
/// A variable is one node, which its binder and all its occurrences point at. It has at most one
/// binder, and that lies on every path to an occurrence. So names never matter, nothing is ever
/// captured, and a subterm can be shared at any depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    /// `x`
    Variable { name: Symbol, role: Role },
    /// `λx.t`
    Abstraction { variable: Id, body: Id },
    /// `t u`
    Application { function: Id, argument: Id },
    /// `t[x←u]`
    Substitution { value: Id, variable: Id, body: Id },
    /// `!t`
    Promotion { body: Id },
    /// `(t,s)`
    Pair { left: Id, right: Id },
    /// `[v→x]t`
    Cut { value: Id, variable: Id, body: Id },
    /// `[m▷v,x]t`
    Subtraction { head: Id, argument: Id, variable: Id, body: Id },
    /// `[e?x]t`
    Dereliction { head: Id, variable: Id, body: Id },
    /// `[m⅋x,y]t`
    Par { head: Id, left: Id, right: Id, body: Id },
}

impl Node {
    /// The subterms, with the one that the node's binders scope over last.
    #[inline]
    pub(crate) fn children(self) -> impl DoubleEndedIterator<Item = Id> {
        let (first, last) = match self {
            Node::Variable { .. } => (None, None),
            Node::Abstraction { body, .. }
            | Node::Promotion { body }
            | Node::Dereliction { body, .. }
            | Node::Par { body, .. } => (None, Some(body)),
            Node::Application { function: first, argument: last }
            | Node::Pair { left: first, right: last }
            | Node::Substitution { value: first, body: last, .. }
            | Node::Cut { value: first, body: last, .. }
            | Node::Subtraction { argument: first, body: last, .. } => (Some(first), Some(last)),
        };
        first.into_iter().chain(last)
    }

    /// The variables that the node binds.
    pub(crate) fn binders(self) -> impl DoubleEndedIterator<Item = Id> {
        let (first, second) = match self {
            Node::Abstraction { variable, .. }
            | Node::Substitution { variable, .. }
            | Node::Cut { variable, .. }
            | Node::Subtraction { variable, .. }
            | Node::Dereliction { variable, .. } => (Some(variable), None),
            Node::Par { left, right, .. } => (Some(left), Some(right)),
            _ => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// The variable that a subtraction, a dereliction or a par acts on.
    pub(crate) fn head(self) -> Option<Id> {
        match self {
            Node::Subtraction { head, .. }
            | Node::Dereliction { head, .. }
            | Node::Par { head, .. } => Some(head),
            _ => None,
        }
    }

    pub(crate) fn is_variable(self) -> bool {
        matches!(self, Node::Variable { .. })
    }

    /// The same constructor with `child` applied to each subterm, in order, and `variable` to
    /// its head and binders.
    pub(crate) fn map(
        self,
        mut variable: impl FnMut(Id) -> Id,
        mut child: impl FnMut(Id) -> Id,
    ) -> Node {
        let mut node = self;
        let (variables, children): (&mut [&mut Id], &mut [&mut Id]) = match &mut node {
            Node::Variable { .. } => (&mut [], &mut []),
            Node::Abstraction { variable, body } => (&mut [variable], &mut [body]),
            Node::Application { function, argument } => (&mut [], &mut [function, argument]),
            Node::Promotion { body } => (&mut [], &mut [body]),
            Node::Pair { left, right } => (&mut [], &mut [left, right]),
            Node::Substitution { value, variable, body } | Node::Cut { value, variable, body } => {
                (&mut [variable], &mut [value, body])
            }
            Node::Subtraction { head, argument, variable, body } => {
                (&mut [head, variable], &mut [argument, body])
            }
            Node::Dereliction { head, variable, body } => (&mut [head, variable], &mut [body]),
            Node::Par { head, left, right, body } => (&mut [head, left, right], &mut [body]),
        };
        variables.iter_mut().for_each(|id| **id = variable(**id));
        children.iter_mut().for_each(|id| **id = child(**id));
        node
    }

    /// The same constructor with `child` as its subterm number `index`.
    pub(crate) fn with_child(self, index: usize, child: Id) -> Node {
        let mut indices = 0..;
        self.map(|variable| variable, |old| if indices.next() == Some(index) { child } else { old })
    }

    /// The same binding constructor around another body.
    pub(crate) fn with_body(self, body: Id) -> Node {
        self.with_child(self.children().count() - 1, body)
    }
}
