//! Collecting closures, by marking those that a state can reach. The allocator sweeps the rest as
//! it goes. Most closures die young, and then cost nothing here.

use super::{Graph, Kind, Link, Ref};

impl<'a> Graph<'a> {
    /// Makes garbage of all that `roots` do not reach.
    pub(crate) fn keep_only(&mut self, roots: impl Iterator<Item = Ref<'a>>) {
        let epoch = self.blocks.next_epoch();
        let is_new = |node: &Ref<'a>| node.mark.replace(epoch) != epoch;
        let (mut pending, mut marked): (Vec<Ref<'a>>, usize) = (Vec::new(), 0);
        roots.filter(is_new).for_each(|root| {
            let mut next = Some(root);
            while let Some(node) = next.take().or_else(|| pending.pop()) {
                marked += 1;
                // Most nodes lead to just one new one, which then need not wait.
                let mut visit = |child: Link<'a>| {
                    if let Some(child) = child.filter(is_new) {
                        next.replace(child).into_iter().for_each(|waiting| pending.push(waiting));
                    }
                };
                visit(node.head.get());
                visit(node.value.get());
                visit(node.body.get());
                if matches!(node.kind(), Kind::Closure | Kind::Binding) {
                    visit(node.environment());
                }
            }
        });
        (self.free, self.below_peak) = (None, (self.peak - marked) as isize);
    }
}
