//! Looking inside a term, one constructor at a time.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Constant, Id, Node, Term};

/// A part of a [`Term`].
#[derive(Clone, Copy)]
pub struct Subterm<'a> {
    pub(super) term: &'a Term,
    pub(super) id: Id,
}

/// A variable of a [`Term`]. It equals its binder and its other occurrences, and no other
/// variable, even of the same name.
#[derive(Clone, Copy)]
pub struct Variable<'a>(Subterm<'a>);

/// The outermost constructor of a term. A λ-term has only the first three, and constants.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Shape<'a> {
    /// `x`
    Var(Variable<'a>),
    /// `λx.t`, as x and t.
    Abs(Variable<'a>, Subterm<'a>),
    /// `t u`, as t and u.
    App(Subterm<'a>, Subterm<'a>),
    /// `t[x←u]`, as t, x and u.
    Substitution(Subterm<'a>, Variable<'a>, Subterm<'a>),
    /// `!t`
    Promotion(Subterm<'a>),
    /// `(t,s)`
    Pair(Subterm<'a>, Subterm<'a>),
    /// `[v→x]t`, as v, x and t.
    Cut(Subterm<'a>, Variable<'a>, Subterm<'a>),
    /// `[m▷v,x]t`, as m, v, x and t.
    Subtraction(Variable<'a>, Subterm<'a>, Variable<'a>, Subterm<'a>),
    /// `[e?x]t`, as e, x and t.
    Dereliction(Variable<'a>, Variable<'a>, Subterm<'a>),
    /// `[m⅋x,y]t`, as m, x, y and t.
    Par(Variable<'a>, Variable<'a>, Variable<'a>, Subterm<'a>),
    /// A native integer, in decimal, or the name of an operation on such integers.
    Constant(&'a str),
}

impl Term {
    /// The outermost constructor.
    ///
    /// ```
    /// use cutfree::{Term, term::Shape};
    ///
    /// let identity = Term::abs("x", Term::var("x"));
    /// let Shape::Abs(binder, body) = identity.shape() else { panic!("not an abstraction") };
    /// assert!(matches!(body.shape(), Shape::Var(variable) if variable == binder));
    /// ```
    pub fn shape(&self) -> Shape<'_> {
        Subterm { term: self, id: self.root }.shape()
    }
}

impl<'a> Subterm<'a> {
    /// The outermost constructor.
    pub fn shape(self) -> Shape<'a> {
        let part = |id: Id| Subterm { term: self.term, id };
        let var = |id: Id| Variable(part(id));
        match self.term.node(self.id) {
            Node::Variable { name, .. } => Constant::spelling(self.term.store().text(name))
                .map_or(Shape::Var(var(self.id)), Shape::Constant),
            Node::Abstraction { variable, body } => Shape::Abs(var(variable), part(body)),
            Node::Application { function, argument } => Shape::App(part(function), part(argument)),
            Node::Substitution { value, variable, body } => {
                Shape::Substitution(part(body), var(variable), part(value))
            }
            Node::Promotion { body } => Shape::Promotion(part(body)),
            Node::Pair { left, right } => Shape::Pair(part(left), part(right)),
            Node::Cut { value, variable, body } => {
                Shape::Cut(part(value), var(variable), part(body))
            }
            Node::Subtraction { head, argument, variable, body } => {
                Shape::Subtraction(var(head), part(argument), var(variable), part(body))
            }
            Node::Dereliction { head, variable, body } => {
                Shape::Dereliction(var(head), var(variable), part(body))
            }
            Node::Par { head, left, right, body } => {
                Shape::Par(var(head), var(left), var(right), part(body))
            }
        }
    }

    /// A number that is the same for each path to a shared subterm and differs between the nodes
    /// of one term. Key a cache with it to visit the graph and not the tree.
    pub fn id(self) -> usize {
        self.id.index()
    }
}

impl<'a> Variable<'a> {
    /// The name that the variable was given. Printing may change it to avoid a capture.
    pub fn name(self) -> &'a str {
        self.0.term.store().name(self.0.id)
    }

    /// Whether the variable is free in the whole term.
    pub fn is_free(self) -> bool {
        self.0.term.store().is_free(self.0.id)
    }
}

impl PartialEq for Variable<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id && std::ptr::eq(self.0.term.store(), other.0.term.store())
    }
}

impl Eq for Variable<'_> {}

impl Hash for Variable<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.id.hash(state);
    }
}

impl fmt::Debug for Variable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.name(), self.0.id())
    }
}

impl fmt::Debug for Subterm<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.id())
    }
}
