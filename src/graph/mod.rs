//! The term graph that all the machines rewrite in place.

mod blocks;
mod copy;
mod erase;
mod fold;
mod load;
mod mark;
mod node;
mod read_back;
mod rename;

use bumpalo::Bump;

use blocks::{BLOCK, Blocks};
pub(crate) use node::{Kind, Label, Link, Node, Ref, Slot, link};
pub(crate) use read_back::{Environments, Layer, ReadBack};

/// The allocator of nodes, and the counters of what is done with them.
pub(crate) struct Graph<'a> {
    blocks: Blocks<'a>,
    /// Linked through `body`.
    free: Link<'a>,
    /// The most nodes that were ever in use, and how many fewer are now.
    peak: usize,
    below_peak: isize,
    work: u64,
    /// The work at which the driver should look up. Each block of new nodes brings it nearer.
    due: u64,
    /// What a walk has yet to visit: a subterm, and if it is being copied, the slot for its copy.
    pending: Vec<(Ref<'a>, Slot<'a>)>,
    /// The original of the last copy.
    copied: Link<'a>,
    /// The entries and renamed binders that have lost their last use, until they are erased.
    unused: Vec<Ref<'a>>,
}

impl<'a> Graph<'a> {
    pub(crate) const NODE_BYTES: usize = size_of::<Node<'_>>();

    /// A cut between variables is a binder and an occurrence.
    const NODES_PER_FOLD: usize = 2;

    pub(crate) fn new(arena: &'a Bump) -> Self {
        Graph {
            blocks: Blocks::new(arena),
            free: None,
            peak: 0,
            below_peak: 0,
            work: 0,
            due: 0,
            pending: Vec::new(),
            copied: None,
            unused: Vec::new(),
        }
    }

    /// A node that binds nothing and has no head.
    #[inline]
    fn node(&mut self, kind: Kind, value: Link<'a>, body: Link<'a>) -> Ref<'a> {
        let node = self.free.unwrap_or_else(|| self.refill());
        self.free = node.body.get();
        self.count_allocated(1);
        node.reset(kind, Label::NONE);
        node.head.set(None);
        node.value.set(value);
        node.body.set(body);
        node
    }

    fn binder(&mut self, kind: Kind, label: Label, value: Link<'a>, body: Link<'a>) -> Ref<'a> {
        let binder = self.node(kind, value, body);
        binder.label.set(label);
        binder.forward.set(Some(binder));
        binder
    }

    /// A node whose body is a root: a whole term, or a list of entries.
    pub(crate) fn anchor(&mut self, body: Link<'a>) -> Ref<'a> {
        self.node(Kind::Anchor, None, body)
    }

    /// `(code,environment)`
    #[inline]
    pub(crate) fn closure(&mut self, code: Ref<'a>, environment: Link<'a>) -> Ref<'a> {
        let closure = self.node(Kind::Closure, None, None);
        closure.enclose(code, environment);
        closure
    }

    /// The nodes of the last copy, if there was one since the last call. Call it before the copy
    /// is rewritten.
    pub(crate) fn take_copy(&mut self) -> impl Iterator<Item = Ref<'a>> + use<'a> {
        let originals = self.copied.take().into_iter().flat_map(Node::tree);
        originals.filter_map(|original| original.forward.get())
    }

    /// Takes back a node that a transition consumed.
    #[inline]
    pub(crate) fn release(&mut self, node: Ref<'a>) {
        node.body.set(self.free.replace(node));
        self.below_peak += 1;
    }

    /// Consumes `t u`, for t and u.
    #[inline]
    pub(crate) fn split(&mut self, application: Ref<'a>) -> (Ref<'a>, Ref<'a>) {
        let parts = (application.value(), application.body());
        self.release(application);
        parts
    }

    #[inline]
    fn count_allocated(&mut self, nodes: usize) {
        self.below_peak -= nodes as isize;
        if self.below_peak < 0 {
            std::hint::cold_path();
            self.peak += std::mem::take(&mut self.below_peak).unsigned_abs();
        }
    }

    #[inline]
    fn refill(&mut self) -> Ref<'a> {
        self.due = self.due.saturating_sub(BLOCK as u64);
        self.blocks.sweep()
    }

    /// Counts nodes that a transition visited.
    #[inline]
    pub(crate) fn count_work(&mut self, nodes: usize) {
        self.work += nodes as u64;
    }

    /// Lets transitions allocate or visit about this many nodes before [`Graph::is_due`].
    pub(crate) fn grant(&mut self, nodes: usize) {
        self.due = self.work + nodes as u64;
    }

    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.work >= self.due
    }

    pub(crate) fn in_use(&self) -> usize {
        self.peak - self.below_peak as usize
    }

    pub(crate) fn peak(&self) -> usize {
        self.peak
    }

    pub(crate) fn work(&self) -> u64 {
        self.work
    }
}
