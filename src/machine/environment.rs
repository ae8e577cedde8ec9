//! A global environment, as the positive machines, the MAM and the WAMs have.

use super::prelude::*;
use crate::graph::link;

/// A list of entries, newest first, by the node that holds the first.
#[derive(Clone, Copy)]
pub(super) struct Environment<'a>(pub(super) Ref<'a>);

impl<'a> Environment<'a> {
    pub(super) fn new(graph: &mut Graph<'a>) -> Self {
        Environment(graph.anchor(None))
    }

    /// The `E₂` of `E₁:entry:E₂`.
    #[inline]
    pub(super) fn after(entry: Ref<'a>) -> Self {
        Environment(entry)
    }

    /// Turns `λx.t` into `[x←value]` at the front, and returns t.
    #[inline]
    pub(super) fn bind(self, binder: Ref<'a>, value: Ref<'a>, graph: &mut Graph<'a>) -> Ref<'a> {
        let body = binder.body();
        binder.value.set(Some(value));
        link(&binder.body, self.0.body.replace(Some(binder)));
        graph.enter(binder, &self.0.body);
        body
    }

    pub(super) fn layer(self) -> Layer<'a> {
        Layer::Entries(self.0)
    }

    pub(super) fn column(self) -> Column<'a> {
        Column::entries(self.0)
    }
}
