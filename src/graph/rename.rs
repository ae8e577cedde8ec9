//! Renaming by a walk over the whole scope, as the natural POM does.

use super::{Graph, Ref};

impl<'a> Graph<'a> {
    /// `term{x←z}`, given the binders of x and z. It costs the size of `term`.
    #[inline(never)]
    pub(crate) fn rename(&mut self, term: Ref<'a>, from: Ref<'a>, to: Ref<'a>) {
        let (mut node, mut visited) = (term, 0);
        loop {
            visited += 1;
            if node.head.get() == Some(from) {
                node.head.set(Some(to.used()));
            }
            node = match (node.value.get(), node.body.get()) {
                (Some(value), Some(body)) => {
                    self.pending.push((body, &node.body));
                    value
                }
                (_, Some(body)) => body,
                _ => match self.pending.pop() {
                    Some((next, _)) => next,
                    None => return self.count_work(visited),
                },
            };
        }
    }
}
