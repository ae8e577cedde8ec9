//! What the machines with local environments share: closures. Their code is never rewritten.

use crate::graph::Link;
use crate::machine::prelude::*;

pub(super) const E: (Rule, &str) = (Rule::E, "x | e | π  ⇝  t | e' | π, where e(x) = (t,e')");

/// `t | e`, the closure under evaluation.
#[derive(Clone, Copy)]
pub(super) struct Active<'a> {
    pub(super) code: Ref<'a>,
    environment: Link<'a>,
}

/// A frame of the CEK's or the LAM's stack, with its closure.
#[derive(Clone, Copy)]
pub(super) enum Frame<'a> {
    Argument(Ref<'a>),
    Function(Ref<'a>),
}

impl<'a> Active<'a> {
    pub(super) fn start(code: Ref<'a>) -> Self {
        Active { code, environment: None }
    }

    #[inline]
    pub(super) fn of(closure: Ref<'a>) -> Self {
        Active { code: closure.value(), environment: closure.environment() }
    }

    /// `(code,e)`
    #[inline]
    pub(super) fn close(self, code: Ref<'a>, graph: &mut Graph<'a>) -> Ref<'a> {
        graph.closure(code, self.environment)
    }

    /// Makes `closure` active, and returns it holding what was active.
    #[inline]
    pub(super) fn swap(&mut self, closure: Ref<'a>) -> Ref<'a> {
        let before = std::mem::replace(self, Active::of(closure));
        closure.enclose(before.code, before.environment);
        closure
    }

    /// `λx.t | e` becomes `t | [x←closure]:e`.
    #[inline]
    pub(super) fn bind(&mut self, closure: Ref<'a>) {
        closure.bind_to(self.code, self.environment);
        *self = Active { code: self.code.body(), environment: Some(closure) };
    }

    /// Takes the rule [`E`].
    #[inline(always)]
    pub(super) fn look_up(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        gate.take(Rule::E)?;
        let (binder, mut visited) = (self.code.head(), 1);
        let mut binding = self.environment.expect("the closure is closed");
        while binding.head.get() != Some(binder) {
            (binding, visited) = (binding.body(), visited + 1);
        }
        graph.count_work(visited);
        *self = Active::of(binding);
        Ok(())
    }

    pub(super) fn decode(self) -> impl Iterator<Item = Layer<'a>> {
        once(Layer::Focus(self.code)).chain(self.environment.map(Layer::Bindings))
    }

    pub(super) fn columns(self, rest: impl IntoIterator<Item = Column<'a>>) -> Vec<Column<'a>> {
        let mut columns = vec![Column::code(self.code), Column::bindings(self.environment)];
        columns.extend(rest);
        columns
    }
}

impl<'a> Frame<'a> {
    pub(super) fn layer(&self) -> Layer<'a> {
        match *self {
            Frame::Argument(closure) => Layer::AppliedTo(closure),
            Frame::Function(closure) => Layer::ArgumentOf(closure),
        }
    }

    pub(super) fn column(stack: &[Frame<'a>]) -> Column<'a> {
        Column::stack("stack", stack, |frame| match *frame {
            Frame::Argument(closure) => vec![Piece::Text("a"), Piece::Term(closure)],
            Frame::Function(closure) => vec![Piece::Text("f"), Piece::Term(closure)],
        })
    }
}
