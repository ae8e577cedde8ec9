//! Collecting entries, by counting the uses of each binder.
//!
//! A machine that rewrites its code releases each node that it consumes. Its only garbage is the
//! entries whose variable no longer occurs, so it never has to look at what is live.

use super::{Graph, Kind, Ref, Slot};

impl<'a> Graph<'a> {
    /// Makes an entry of the binder that `slot` holds.
    #[inline]
    pub(crate) fn enter(&mut self, entry: Ref<'a>, slot: Slot<'a>) {
        entry.become_a(Kind::Entry);
        entry.settle();
        entry.back.set(Some(slot));
        self.note_if_unused(entry);
    }

    /// Renames the variable of `binder` to that of `target`, everywhere and in constant time.
    /// `target` must be free or in the environment, so that it is not renamed in turn.
    #[inline]
    pub(crate) fn forward(&mut self, binder: Ref<'a>, target: Ref<'a>) {
        binder.become_a(Kind::Renamed);
        binder.forward.set(Some(target.used()));
        binder.value.set(None);
        binder.body.set(None);
        self.note_if_unused(binder);
    }

    /// Points the head of `node` at another binder.
    #[inline]
    pub(crate) fn redirect(&mut self, node: Ref<'a>, binder: Ref<'a>) {
        self.drop_use(node.head());
        node.head.set(Some(binder.used()));
    }

    /// Takes back an occurrence, and the use that it was.
    #[inline]
    pub(crate) fn consume(&mut self, occurrence: Ref<'a>) {
        self.drop_use(occurrence.head());
        self.release(occurrence);
    }

    #[inline]
    pub(crate) fn drop_use(&mut self, binder: Ref<'a>) {
        binder.uses.update(|uses| uses - 1);
        self.note_if_unused(binder);
    }

    #[inline]
    fn note_if_unused(&mut self, binder: Ref<'a>) {
        if binder.uses.get() == 0 && matches!(binder.kind(), Kind::Entry | Kind::Renamed) {
            self.unused.push(binder);
        }
    }

    /// Erases the entries that are unused, and those that only they used.
    pub(crate) fn erase_unused(&mut self) {
        while let Some(garbage) = self.unused.pop() {
            match garbage.kind() {
                Kind::Entry => {
                    garbage.unlink();
                    self.erase(garbage.value());
                }
                _ => self.drop_use(garbage.forward.get().expect("it was renamed")),
            }
            self.release(garbage);
        }
    }

    #[inline]
    fn erase(&mut self, term: Ref<'a>) {
        let mut next = Some(term);
        while let Some(node) = next.or_else(|| Some(self.pending.pop()?.0)) {
            if let Some(binder) = node.head.get() {
                self.drop_use(binder);
            }
            if let Some(value) = node.value.get() {
                self.pending.push((value, &node.value));
            }
            next = node.body.get();
            self.release(node);
        }
    }
}
