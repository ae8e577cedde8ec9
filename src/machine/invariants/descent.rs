//! Checking a search transition in constant time.
//!
//! A *descent* moves the root of the active term into the context, and goes on with its parts. The
//! state then reads back as before, and keeps its invariants unless that root was a redex. A normal
//! term takes no other transitions.

use super::{cuts, entries};
use crate::graph::{Kind, Label, Layer, Link, Ref};

/// How many of the jobs that wait are compared.
const JOBS: usize = 2;

/// What a descent must make of a state.
pub(crate) struct Descent<'a> {
    root: Ref<'a>,
    becomes: Fields<'a>,
    /// The first layers of the next state, and whether it has no others.
    layers: Vec<Layer<'a>>,
    is_whole: bool,
    /// The anchor of the environment that the root joins.
    environment: Link<'a>,
}

#[derive(PartialEq)]
struct Fields<'a> {
    kind: Kind,
    label: Label,
    head: Link<'a>,
    value: Link<'a>,
    body: Link<'a>,
}

impl<'a> Fields<'a> {
    /// Those of `node` once it is in the context, where a cut is an entry.
    fn passed(node: Ref<'a>) -> Self {
        let kind = if node.kind() == Kind::Cut { Kind::Entry } else { node.kind() };
        Fields { kind, ..Fields::of(node) }
    }

    fn of(node: Ref<'a>) -> Self {
        let [head, value, body] = [&node.head, &node.value, &node.body].map(|link| link.get());
        Fields { kind: node.kind(), label: node.label.get(), head, value, body }
    }
}

impl<'a> Descent<'a> {
    /// The descent from the state with these `layers`, if it has one.
    pub(crate) fn expect(mut layers: impl Iterator<Item = Layer<'a>>) -> Option<Self> {
        let focus = layers.next()?.node();
        match focus.kind() {
            Kind::Anchor => Descent::of_job(focus, layers),
            Kind::Cut => Descent::of_substitution(focus, layers.collect()),
            _ => None,
        }
    }

    /// `⟨c(t,s)⟩ ⇝ c(⟨t⟩,⟨s⟩)`, but that the value of a cut is no job.
    fn of_job(anchor: Ref<'a>, mut jobs: impl Iterator<Item = Layer<'a>>) -> Option<Self> {
        let root = Some(jobs.next()?.node()).filter(|root| !cuts::has_cut(root))?;
        let parts = match root.kind() {
            Kind::Cut => [None, root.body.get()],
            Kind::Par => [None, root.body().body.get()],
            _ => [root.value.get(), root.body.get()],
        };
        let mut layers = vec![Layer::Focus(anchor)];
        layers.extend(parts.into_iter().flatten().map(Layer::Job));
        layers.extend(jobs.by_ref().take(JOBS));
        let (becomes, is_whole) = (Fields::passed(root), jobs.next().is_none());
        Some(Descent { root, becomes, layers, is_whole, environment: None })
    }

    /// `S | t[x←b] | E ⇝ S | t | [x←b]:E`
    fn of_substitution(root: Ref<'a>, mut layers: Vec<Layer<'a>>) -> Option<Self> {
        let anchor = layers.last().filter(|_| !entries::is_redex(root.value()))?.node();
        layers.insert(0, Layer::Focus(root.body()));
        let becomes = Fields { body: anchor.body.get(), ..Fields::passed(root) };
        Some(Descent { root, becomes, layers, is_whole: true, environment: Some(anchor) })
    }

    /// Whether the state with these `layers` is the one that was expected.
    pub(crate) fn led_to(self, layers: impl Iterator<Item = Layer<'a>>) -> bool {
        Fields::of(self.root) == self.becomes
            && self.environment.is_none_or(|anchor| anchor.body.get() == Some(self.root))
            && layers.take(self.layers.len() + usize::from(self.is_whole)).eq(self.layers)
    }
}
