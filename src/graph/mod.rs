//! The term graph that all the machines rewrite in place.

mod collect;
mod copy;
mod fold;
mod load;
mod node;
mod read_back;
mod rename;

use typed_arena::Arena;

pub(crate) use node::{Kind, Label, Link, Node, Ref, Slot};
pub(crate) use read_back::{Environments, Layer, ReadBack};

/// How many nodes the arena hands out, and the sweeper visits, at a time.
const BLOCK: usize = 256;

/// The allocator of nodes, and the counters of what is done with them.
pub(crate) struct Graph<'a> {
    arena: &'a Arena<Node<'a>>,
    blocks: Vec<&'a [Node<'a>]>,
    /// The blocks from here on still hold the garbage that the last collection found.
    swept: usize,
    /// Linked through `body`.
    free: Link<'a>,
    /// The mark of the nodes that the last collection reached, and of those allocated since,
    /// which may lie in a block that is yet to be swept. Never 0.
    epoch: u8,
    in_use: usize,
    peak: usize,
    work: u64,
    /// Falls with each node allocated or visited, so that the driver knows when to look up.
    credit: isize,
    /// What a walk has yet to visit: a subterm, and the slot for its copy.
    pending: Vec<(Ref<'a>, Slot<'a>)>,
    /// The last binding that was made, or the original of the last copy.
    newest: Link<'a>,
}

impl<'a> Graph<'a> {
    pub(crate) const NODE_BYTES: usize = size_of::<Node<'_>>();

    /// A cut between variables is a binder and an occurrence.
    const NODES_PER_FOLD: usize = 2;

    pub(crate) fn arena() -> Arena<Node<'a>> {
        Arena::with_capacity(BLOCK)
    }

    pub(crate) fn new(arena: &'a Arena<Node<'a>>) -> Self {
        Graph {
            arena,
            blocks: Vec::new(),
            swept: 0,
            free: None,
            epoch: 1,
            in_use: 0,
            peak: 0,
            work: 0,
            credit: 0,
            pending: Vec::new(),
            newest: None,
        }
    }

    /// A node that binds nothing and has no head.
    #[inline(always)]
    pub(crate) fn node(&mut self, kind: Kind, value: Link<'a>, body: Link<'a>) -> Ref<'a> {
        let node = match self.free {
            Some(node) => node,
            None => self.refill(),
        };
        self.free = node.body.get();
        self.count_allocated(1);
        node.reset(kind, Label::NONE);
        node.head.set(None);
        node.value.set(value);
        node.body.set(body);
        node
    }

    /// A node whose body is a root: a whole term, or a list of entries.
    pub(crate) fn anchor(&mut self, body: Link<'a>) -> Ref<'a> {
        self.node(Kind::Anchor, None, body)
    }

    /// `[x←closure]:rest`, given the binder of x.
    #[inline(always)]
    pub(crate) fn binding(&mut self, binder: Ref<'a>, closure: Ref<'a>, rest: Link<'a>) -> Ref<'a> {
        let binding = self.node(Kind::Binding, Some(closure), rest);
        binding.head.set(Some(binder));
        self.newest.insert(binding)
    }

    pub(crate) fn forget_newest(&mut self) {
        self.newest = None;
    }

    /// The binding, or the nodes of the copy, that a transition made since [`Graph::forget_newest`].
    pub(crate) fn newest(&self) -> impl Iterator<Item = Ref<'a>> {
        let binding = self.newest.filter(|node| node.kind() == Kind::Binding);
        let originals = self.newest.filter(|_| binding.is_none()).into_iter().flat_map(Node::tree);
        originals.filter_map(|original| original.forward.get()).chain(binding)
    }

    /// Takes back a node that a transition consumed.
    #[inline(always)]
    pub(crate) fn release(&mut self, node: Ref<'a>) {
        node.body.set(self.free.replace(node));
        self.in_use -= 1;
    }

    /// Consumes `t u`, for t and u.
    #[inline(always)]
    pub(crate) fn split(&mut self, application: Ref<'a>) -> (Ref<'a>, Ref<'a>) {
        let parts = (application.value(), application.body());
        self.release(application);
        parts
    }

    #[inline(always)]
    fn count_allocated(&mut self, nodes: usize) {
        self.in_use += nodes;
        if self.in_use > self.peak {
            std::hint::cold_path();
            self.peak = self.in_use;
        }
        self.credit -= nodes as isize;
    }

    /// Counts nodes that a transition visited.
    #[inline(always)]
    pub(crate) fn count_work(&mut self, nodes: usize) {
        self.work += nodes as u64;
        self.credit -= nodes as isize;
    }

    /// A new free list. Sweeping one block at a time hands out nodes that are still in cache.
    #[cold]
    #[inline(never)]
    fn refill(&mut self) -> Ref<'a> {
        let epoch = self.epoch;
        while let Some(block) = self.blocks.get(self.swept) {
            self.swept += 1;
            if let Some(first) = chain(block.iter().filter(|node| node.mark.get() != epoch), epoch)
            {
                return first;
            }
        }
        let block = &*self.arena.alloc_extend(std::iter::repeat_with(Node::default).take(BLOCK));
        self.blocks.push(block);
        self.swept += 1;
        chain(block.iter(), epoch).expect("a block has nodes")
    }

    /// Lets transitions allocate or visit about this many nodes before [`Graph::is_due`].
    pub(crate) fn grant(&mut self, nodes: usize) {
        self.credit = nodes as isize;
    }

    #[inline(always)]
    pub(crate) fn is_due(&self) -> bool {
        self.credit < 0
    }

    pub(crate) fn in_use(&self) -> usize {
        self.in_use
    }

    pub(crate) fn peak(&self) -> usize {
        self.peak
    }

    pub(crate) fn work(&self) -> u64 {
        self.work
    }
}

/// A free list of `nodes`, which are marked as allocated ahead of time.
#[inline(always)]
fn chain<'a>(nodes: impl DoubleEndedIterator<Item = Ref<'a>>, epoch: u8) -> Link<'a> {
    nodes.rfold(None, |rest, node| {
        node.mark.set(epoch);
        node.body.set(rest);
        Some(node)
    })
}
