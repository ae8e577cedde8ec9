//! One node of the graph.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use crate::term::Symbol;

pub(crate) type Ref<'a> = &'a Node<'a>;
pub(crate) type Link<'a> = Option<Ref<'a>>;
/// A place that holds a term. A job is one of these.
pub(crate) type Slot<'a> = &'a Cell<Link<'a>>;

/// What a node is, and which of `head`, `value` and `body` it uses, in that order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `x`: its binder.
    Occurrence,
    /// `λx.t`: t in `body`.
    Abstraction,
    /// `!t`: t in `body`.
    Promotion,
    /// `(t,s)`: t and s.
    Pair,
    /// `[v→x]t` or `t[x←v]`, before the machine reaches it: v and t.
    Cut,
    /// `[m▷v,x]t`: the binder of m, v and t.
    Subtraction,
    /// `[e?x]t`: the binder of e, and t.
    Dereliction,
    /// `[m⅋x,y]t`, as the binder of x: the binder of m, and the `ParRight`.
    Par,
    /// The binder of a par's y: t in `body`.
    ParRight,
    /// `t u`: t and u.
    Application,
    /// A cut in the context, or `[x←v]` in a global environment: v, and what comes next.
    /// It has no value while that is being evaluated.
    Entry,
    /// `t[x←·]`: t in `body`.
    Slice,
    /// A binder whose variable was renamed. It forwards to the new binder.
    Renamed,
    /// The binder of a free variable.
    Free,
    /// `(t,e)`: t in `value`, and the first binding of e in `forward`.
    Closure,
    /// `[x←c]` in a local environment, which the closure c has become. It also has the binder of x
    /// in `head`, and the next binding in `body`.
    Binding,
    /// Holds a root in `body`, so that every term has a slot.
    #[default]
    Anchor,
}

/// The name of the variable that a node binds, and the ESC kinds of that variable and the node.
/// A box binds nothing, and has the number of nodes in it instead.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Label(u32);

impl Label {
    pub(crate) const NONE: Label = Label(0);
    const EXPONENTIAL_VALUE: u32 = 1;
    const EXPONENTIAL_VARIABLE: u32 = 2;

    pub(crate) fn new(name: Symbol, binds_exponential: bool, is_exponential: bool) -> Label {
        Label(name.0 << 2 | u32::from(binds_exponential) << 1 | u32::from(is_exponential))
    }

    pub(super) fn of_box(contents: u32) -> Label {
        Label(contents << 2 | Label::EXPONENTIAL_VALUE)
    }
}

/// A constructor. A binder *is* its variable: occurrences point at it, so a binder can change
/// its kind, say from an abstraction to a cut, and they all follow.
#[derive(Default)]
// In this order, one aligned store clears `uses` and the bytes after it.
#[repr(C)]
pub(crate) struct Node<'a> {
    pub(crate) head: Cell<Link<'a>>,
    pub(crate) value: Cell<Link<'a>>,
    pub(crate) body: Cell<Link<'a>>,
    /// Where occurrences of this binder go in a copy: to its own last copy, or to the node itself
    /// once it has [joined the context](Node::settle).
    /// A closure keeps its environment here.
    pub(super) forward: Cell<Link<'a>>,
    /// The slot that holds this node, kept for entries.
    pub(crate) back: Cell<Option<Slot<'a>>>,
    /// For a binder, how many nodes point at it for its variable. The rules that consume a
    /// multiplicative variable remove its cut themselves, and leave this as it is.
    pub(super) uses: Cell<u32>,
    pub(super) mark: Cell<u8>,
    /// Whether this node has been given an identity since it was allocated, and whether it has
    /// been given another as a binding.
    pub(crate) seen: [Cell<bool>; 2],
    /// For a cut, how many others it folds. For a cut's value, the length of the chain that it
    /// starts, whose end is in the slot `back`. See `machine/imell/chain.rs`.
    pub(crate) span: Cell<u8>,
    pub(crate) label: Cell<Label>,
    kind: Cell<Kind>,
}

#[inline]
fn follow<'a>(link: &Cell<Link<'a>>) -> Ref<'a> {
    link.get().expect("a node has the parts of its kind")
}

/// Puts the rest of a list in `slot`, and tells its first node so.
#[inline]
pub(crate) fn link<'a>(slot: Slot<'a>, rest: Link<'a>) {
    slot.set(rest);
    if let Some(first) = rest {
        first.back.set(Some(slot));
    }
}

impl<'a> Node<'a> {
    #[inline]
    pub(super) fn reset(&self, kind: Kind, label: Label) {
        self.kind.set(kind);
        self.label.set(label);
        self.uses.set(0);
        self.mark.set(0);
        self.seen.iter().for_each(|seen| seen.set(false));
        self.span.set(0);
    }

    #[inline]
    pub(crate) fn kind(&self) -> Kind {
        self.kind.get()
    }

    #[inline]
    pub(crate) fn head(&self) -> Ref<'a> {
        follow(&self.head)
    }

    #[inline]
    pub(crate) fn value(&self) -> Ref<'a> {
        follow(&self.value)
    }

    #[inline]
    pub(crate) fn body(&self) -> Ref<'a> {
        follow(&self.body)
    }

    /// The binder that the head stands for, after a renaming.
    #[inline]
    pub(crate) fn binder(&self) -> Ref<'a> {
        let head = self.head();
        if head.kind() == Kind::Renamed { follow(&head.forward) } else { head }
    }

    #[inline]
    pub(crate) fn environment(&self) -> Link<'a> {
        self.forward.get()
    }

    /// Makes a closure hold `(code,environment)`.
    #[inline]
    pub(crate) fn enclose(&self, code: Ref<'a>, environment: Link<'a>) {
        self.value.set(Some(code));
        self.forward.set(environment);
    }

    /// Turns the closure c into `[x←c]:rest`, given the binder of x.
    #[inline]
    pub(crate) fn bind_to(&self, binder: Ref<'a>, rest: Link<'a>) {
        self.kind.set(Kind::Binding);
        self.head.set(Some(binder));
        self.body.set(rest);
    }

    /// How many nodes a box held when it was loaded or copied.
    #[inline]
    pub(super) fn contents(&self) -> usize {
        (self.label.get().0 >> 2) as usize
    }

    /// Notes that this node has joined the context, so that copies leave its variables alone.
    #[inline]
    pub(crate) fn settle(&'a self) {
        self.forward.set(Some(self));
        if self.kind() == Kind::Par {
            self.body().forward.set(self.body.get());
        }
    }

    #[inline]
    pub(crate) fn has_one_use(&self) -> bool {
        self.uses.get() == 1
    }

    /// This binder, with one more use counted.
    #[inline]
    pub(super) fn used(&self) -> &Self {
        self.uses.update(|uses| uses + 1);
        self
    }

    pub(crate) fn name(&self) -> Symbol {
        Symbol(self.label.get().0 >> 2)
    }

    #[inline]
    pub(crate) fn binds_exponential(&self) -> bool {
        self.label.get().0 & Label::EXPONENTIAL_VARIABLE != 0
    }

    /// Whether this is `!t` or an exponential variable.
    #[inline]
    pub(crate) fn is_exponential(&self) -> bool {
        self.label.get().0 & Label::EXPONENTIAL_VALUE != 0
    }

    /// Whether this is `[…]t`, a constructor of a left context.
    #[inline]
    pub(crate) fn is_left(&self) -> bool {
        use Kind::*;
        matches!(self.kind(), Cut | Subtraction | Dereliction | Par | ParRight)
    }

    /// How many cuts between variables stand before this one, without nodes of their own.
    #[inline]
    pub(crate) fn folded(&self) -> u8 {
        if matches!(self.kind(), Kind::Cut | Kind::Entry) { self.span.get() } else { 0 }
    }

    /// Changes a binder into another kind, which binds the same variable.
    #[inline]
    pub(crate) fn become_a(&self, kind: Kind) {
        self.kind.set(kind);
    }

    /// Changes a binder into one that gives its variable a value.
    #[inline]
    pub(crate) fn define(&self, kind: Kind, value: Ref<'a>) {
        self.kind.set(kind);
        self.head.set(None);
        self.value.set(Some(value));
    }

    /// Takes an entry out of its list in constant time, and returns the slot that held it.
    #[inline]
    pub(crate) fn unlink(&self) -> Slot<'a> {
        let holder = self.back.get().expect("an entry is in a list");
        link(holder, self.body.get());
        holder
    }

    /// The entries at the start of `body`, in order.
    pub(crate) fn entries(&self) -> impl Iterator<Item = Ref<'a>> + use<'a> {
        std::iter::successors(self.body.get(), |entry| entry.body.get())
            .take_while(|node| node.kind() == Kind::Entry)
    }

    /// The nodes of a term, in the order of its text.
    pub(crate) fn tree(&'a self) -> impl Iterator<Item = Ref<'a>> {
        let (mut next, mut pending): (Link<'a>, Vec<Ref<'a>>) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let node = next.or_else(|| pending.pop())?;
            pending.extend(node.value.get().and(node.body.get()));
            next = node.value.get().or(node.body.get());
            Some(node)
        })
    }

    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

/// A node is equal to itself only.
impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}
