//! α-copy, in one pass and with no table.

use super::{Graph, Link, Node, Ref};

impl<'a> Graph<'a> {
    /// `termᵅ`. A binder is copied before its occurrences, which find the copy in its forwarding
    /// field. A binder outside `term` forwards to itself.
    #[inline]
    pub(crate) fn copy(&mut self, term: Ref<'a>) -> Ref<'a> {
        let mut free = self.free;
        let mut count: usize = 1;
        let root = self.copy_node(term, &mut free);
        let (mut original, mut copy) = (term, root);
        loop {
            match original.value.get() {
                Some(value) => self.pending.push((value, &copy.value)),
                None => copy.value.set(None),
            }
            let slot;
            (original, slot) = match original.body.get() {
                Some(body) => (body, &copy.body),
                None => {
                    copy.body.set(None);
                    let Some(next) = self.pending.pop() else { break };
                    next
                }
            };
            copy = self.copy_node(original, &mut free);
            slot.set(Some(copy));
            count += 1;
        }
        (self.free, self.copied) = (free, Some(term));
        self.count_allocated(count);
        self.count_work(count);
        root
    }

    /// Consumes `!s`, for s. It stands for `sᵅ`, and counts as much work.
    #[inline]
    pub(crate) fn unbox(&mut self, promotion: Ref<'a>) -> Ref<'a> {
        let contents = promotion.body();
        self.count_work(promotion.contents());
        self.release(promotion);
        contents
    }

    /// Copies all but the children.
    #[inline]
    fn copy_node(&mut self, original: Ref<'a>, free: &mut Link<'a>) -> Ref<'a> {
        let copy = match *free {
            Some(node) => node,
            None => self.refill(),
        };
        *free = copy.body.get();
        copy.reset(original.kind(), original.label.get());
        copy.forward.set(Some(copy));
        copy.head.set(original.head.get().and_then(|binder| binder.forward.get()).map(Node::used));
        original.forward.set(Some(copy));
        copy
    }
}
