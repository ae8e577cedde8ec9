//! The collector. It marks what a state can still reach and unlinks the entries that no
//! occurrence needs; the allocator sweeps the rest as it goes.

use super::{Graph, Kind, Layer, Link, Ref, Slot};

pub(crate) struct Collection<'a, 'g> {
    graph: &'g mut Graph<'a>,
    epoch: u8,
    pending: Vec<Ref<'a>>,
    /// The slots at which a list of entries starts.
    lists: Vec<Slot<'a>>,
}

impl<'a> Graph<'a> {
    /// Starts a collection. Hand it each layer of the state, then finish it.
    pub(crate) fn collect(&mut self) -> Collection<'a, '_> {
        (self.free, self.below_peak) = (None, self.peak as isize);
        Collection {
            epoch: self.blocks.next_epoch(),
            graph: self,
            pending: Vec::new(),
            lists: Vec::new(),
        }
    }
}

impl<'a> Collection<'a, '_> {
    /// Marks all that `layer` reaches, but for what follows a list of entries.
    pub(crate) fn keep(&mut self, layer: Layer<'a>) {
        self.trace(layer.node());
    }

    fn trace(&mut self, root: Ref<'a>) {
        let (epoch, mut marked) = (self.epoch, 0);
        let is_new = |node: &Ref<'a>| node.mark.replace(epoch) != epoch;
        let mut next = Some(root).filter(is_new);
        while let Some(node) = next.take().or_else(|| self.pending.pop()) {
            marked += 1 + Graph::NODES_PER_FOLD * usize::from(node.folded());
            // Most nodes lead to just one new one, which then need not wait.
            let mut visit = |child: Link<'a>| {
                if let Some(child) = child.filter(is_new) {
                    next.replace(child).into_iter().for_each(|waiting| self.pending.push(waiting));
                }
            };
            // An entry does not keep the next one: only occurrences do.
            if node.kind() != Kind::Entry {
                visit(unless_list(&node.body, &mut self.lists));
            }
            visit(unless_list(&node.value, &mut self.lists));
            if node.head.get().is_some() {
                node.head.set(Some(node.binder()));
                visit(node.head.get());
            }
        }
        self.graph.below_peak -= marked as isize;
    }

    /// Unlinks the unmarked entries, in the only walk over the lists. Whatever follows one learns
    /// its new slot. What follows a list needs no unmarked entry: it is a job, or is evaluated.
    pub(crate) fn finish(mut self) {
        while let Some(mut slot) = self.lists.pop() {
            let mut next = slot.get();
            while let Some(entry) = next.filter(|node| node.kind() == Kind::Entry) {
                next = entry.body.get();
                if entry.mark.get() == self.epoch {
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

/// What `slot` holds. A list of entries is set aside instead.
#[inline]
fn unless_list<'a>(slot: Slot<'a>, lists: &mut Vec<Slot<'a>>) -> Link<'a> {
    let node = slot.get()?;
    if node.kind() == Kind::Entry {
        lists.push(slot);
        return None;
    }
    Some(node)
}
