//! Cuts between variables that one cut stands for. They count as if they were there.

use super::{Graph, Kind, Ref};

impl<'a> Graph<'a> {
    /// Puts so many more folded cuts before `cut`.
    #[inline]
    pub(crate) fn fold_cuts(&mut self, cut: Ref<'a>, count: u8) {
        cut.span.update(|span| span + count);
        self.count_allocated(Graph::NODES_PER_FOLD * usize::from(count));
    }

    /// Takes back so many of the cuts that `cut` folds.
    #[inline]
    pub(crate) fn release_folded(&mut self, cut: Ref<'a>, count: u8) {
        cut.span.set(cut.span.get() - count);
        self.below_peak += Graph::NODES_PER_FOLD as isize * isize::from(count);
    }

    /// Turns the folding `[m→x]t` into `[m→n][n→x]t`, and returns the new cut on n.
    pub(crate) fn unfold_cut(&mut self, cut: Ref<'a>) -> Ref<'a> {
        self.release_folded(cut, 1);
        let label = cut.value().head().label.get();
        let outer = self.binder(cut.kind(), label, cut.value.get(), Some(cut));
        let occurrence = self.node(Kind::Occurrence, None, None);
        occurrence.head.set(Some(outer.used()));
        cut.value.set(Some(occurrence));
        outer
    }
}
