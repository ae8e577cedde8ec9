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
    /// `(t,e)`: t, and the first binding of e.
    Closure,
    /// `[x←c]` in a local environment: the binder of x, c, and the next binding.
    Binding,
    /// Holds a root in `body`, so that every term has a slot.
    #[default]
    Anchor,
}

/// The name of the variable that a node binds, and the ESC kinds of that variable and the node.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Label(u32);

impl Label {
    pub(crate) const NONE: Label = Label(0);
    const EXPONENTIAL_VALUE: u32 = 1;
    const EXPONENTIAL_VARIABLE: u32 = 2;

    pub(crate) fn new(name: Symbol, binds_exponential: bool, is_exponential: bool) -> Label {
        Label(name.0 << 2 | u32::from(binds_exponential) << 1 | u32::from(is_exponential))
    }
}

/// A constructor. A binder *is* its variable: occurrences point at it, so a binder can change
/// its kind, say from an abstraction to a cut, and they all follow.
#[derive(Default)]
pub(crate) struct Node<'a> {
    pub(crate) head: Cell<Link<'a>>,
    pub(crate) value: Cell<Link<'a>>,
    pub(crate) body: Cell<Link<'a>>,
    /// Where occurrences of this binder go in a copy. It is the node itself, except in the
    /// original of a copy; and as those never run, a binder in the context is never stale.
    /// A binding keeps its closure's environment here, which is then one load nearer.
    pub(super) forward: Cell<Link<'a>>,
    /// The slot that holds this node, kept for the cuts in an ESC context.
    pub(crate) back: Cell<Option<Slot<'a>>>,
    pub(crate) label: Cell<Label>,
    pub(super) mark: Cell<u8>,
    /// Whether this node has been given an identity since it was allocated.
    pub(crate) seen: Cell<bool>,
    /// For a cut, how many others it folds. For a box, the length of the chain that it starts,
    /// whose end is in the slot `back`. See `machine/imell/chain.rs`.
    pub(crate) span: Cell<u8>,
    kind: Cell<Kind>,
}

#[inline]
fn follow<'a>(link: &Cell<Link<'a>>) -> Ref<'a> {
    link.get().expect("a node has the parts of its kind")
}

impl<'a> Node<'a> {
    #[inline]
    pub(super) fn reset(&self, kind: Kind, label: Label) {
        self.kind.set(kind);
        self.label.set(label);
        self.seen.set(false);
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
    pub(crate) fn bound_environment(&self) -> Link<'a> {
        self.forward.get()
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
        if self.kind() == Kind::Promotion { 0 } else { self.span.get() }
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

    /// Renames this binder's variable to that of `binder`, everywhere and in constant time.
    /// `binder` must be free or in the environment, so that it is not renamed in turn.
    #[inline]
    pub(crate) fn rename_to(&self, binder: Ref<'a>) {
        self.kind.set(Kind::Renamed);
        self.forward.set(Some(binder));
        self.value.set(None);
        self.body.set(None);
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
