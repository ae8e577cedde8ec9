//! The collector. It marks what a state can still reach and unlinks the entries that no
//! occurrence needs; the allocator sweeps the rest as it goes.

use super::{Graph, Kind, Layer, Ref, Slot};

pub(crate) struct Collection<'a, 'g> {
    graph: &'g mut Graph<'a>,
    pending: Vec<Ref<'a>>,
    /// The slots at which a list of entries starts.
    lists: Vec<Slot<'a>>,
}

impl<'a> Graph<'a> {
    /// Starts a collection. Hand it each layer of the state, then finish it.
    pub(crate) fn collect(&mut self) -> Collection<'a, '_> {
        self.epoch = self.epoch % u8::MAX + 1;
        (self.free, self.swept, self.in_use) = (None, 0, 0);
        Collection { graph: self, pending: Vec::new(), lists: Vec::new() }
    }
}

impl<'a> Collection<'a, '_> {
    /// Marks all that `layer` reaches, but for what follows a list of entries.
    pub(crate) fn keep(&mut self, layer: Layer<'a>) {
        self.trace(layer.node());
    }

    fn trace(&mut self, root: Ref<'a>) {
        self.mark(root);
        while let Some(node) = self.pending.pop() {
            self.scan(node);
        }
    }

    #[inline(always)]
    fn mark(&mut self, node: Ref<'a>) {
        if node.mark.replace(self.graph.epoch) != self.graph.epoch {
            self.graph.in_use += 1 + Graph::NODES_PER_FOLD * usize::from(node.folded());
            self.pending.push(node);
        }
    }

    #[inline(always)]
    fn scan(&mut self, node: Ref<'a>) {
        // An entry does not keep the next one: only occurrences do.
        if node.kind() != Kind::Entry {
            self.mark_slot(&node.body);
        }
        self.mark_slot(&node.value);
        if node.head.get().is_some() {
            let binder = node.binder();
            node.head.set(Some(binder));
            self.mark(binder);
        }
    }

    #[inline(always)]
    fn mark_slot(&mut self, slot: Slot<'a>) {
        match slot.get() {
            Some(node) if node.kind() == Kind::Entry => self.lists.push(slot),
            Some(node) => self.mark(node),
            None => {}
        }
    }

    /// Unlinks the unmarked entries, in the only walk over the lists. Whatever follows one learns
    /// its new slot. What follows a list needs no unmarked entry: it is a job, or is evaluated.
    pub(crate) fn finish(mut self) {
        while let Some(mut slot) = self.lists.pop() {
            let mut next = slot.get();
            while let Some(entry) = next.filter(|node| node.kind() == Kind::Entry) {
                next = entry.body.get();
                if entry.mark.get() == self.graph.epoch {
                    slot.set(Some(entry));
                    entry.back.set(Some(slot));
                    slot = &entry.body;
                }
            }
            slot.set(next);
            if let Some(node) = next {
                node.back.set(Some(slot));
                self.trace(node);
            }
        }
    }
}
