//! What the MAM and the WAMs share. A variable points at its entry, so looking it up takes
//! constant time, and so do splitting and rejoining the environment there.

use crate::graph::link;
use crate::machine::environment::Environment;
use crate::machine::prelude::*;

/// `E₁` and the `x` after it, split off an environment while x is evaluated.
#[derive(Clone, Copy)]
pub(super) struct Prefix<'a> {
    /// It ends with `entry`.
    entries: Environment<'a>,
    pub(super) entry: Ref<'a>,
}

impl<'a> Environment<'a> {
    /// `E₁:entry:E₂` becomes `E₂`.
    #[inline]
    pub(super) fn split_at(&mut self, entry: Ref<'a>, graph: &mut Graph<'a>) -> Prefix<'a> {
        let older = Environment(graph.anchor(None));
        link(&older.0.body, entry.body.take());
        Prefix { entries: std::mem::replace(self, older), entry }
    }

    /// `E₂` becomes `E₁:entry:E₂`.
    #[inline]
    pub(super) fn rejoin(&mut self, prefix: Prefix<'a>, graph: &mut Graph<'a>) {
        link(&prefix.entry.body, self.0.body.get());
        graph.release(self.0);
        *self = prefix.entries;
    }
}

impl<'a> Prefix<'a> {
    pub(super) fn layer(self) -> Layer<'a> {
        self.entries.layer()
    }

    pub(super) fn pieces(self) -> [Piece<Ref<'a>>; 2] {
        [Piece::Prefix(self.entries.0), Piece::Variable(self.entry)]
    }
}

/// Consumes an occurrence, for its entry. That stays in use until its value is [`substituted`].
#[inline]
pub(super) fn look_up<'a>(occurrence: Ref<'a>, graph: &mut Graph<'a>) -> Ref<'a> {
    let entry = occurrence.head();
    graph.count_work(1);
    graph.release(occurrence);
    entry
}

/// `tᵅ`, for the occurrence that found `[x←t]`.
#[inline]
pub(super) fn substituted<'a>(entry: Ref<'a>, graph: &mut Graph<'a>) -> Ref<'a> {
    graph.drop_use(entry);
    graph.copy(entry.value())
}

/// `[x←t]` becomes `[x←□]`. Returns t.
#[inline]
pub(super) fn take_value(entry: Ref<'_>) -> Ref<'_> {
    entry.value.take().expect("no variable needs its own value")
}

/// `[x←□]` becomes `[x←v]`. Returns `vᵅ`.
#[inline]
pub(super) fn update<'a>(entry: Ref<'a>, value: Ref<'a>, graph: &mut Graph<'a>) -> Ref<'a> {
    entry.value.set(Some(value));
    substituted(entry, graph)
}
