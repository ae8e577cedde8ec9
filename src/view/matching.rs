//! Which nodes of a term were in the term a step before.
//!
//! A machine rewrites in place, so its nodes know. A reduction gives a new term at each step.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::State;
use crate::machine::snapshot::{Kind, Record};
use crate::rule::Rule;
use crate::walk::descend;

/// The last term that was shown.
#[derive(Default)]
pub(super) struct Past {
    nodes: Vec<Old>,
    /// The application that the next step contracts, if that is a β-step.
    beta: Option<usize>,
    serials: u64,
}

struct Old {
    serial: u64,
    likeness: Likeness,
    children: [Option<usize>; 2],
}

struct Likeness {
    kind: Kind,
    binds: Option<Arc<str>>,
    /// Of the node alone, and of its whole subterm.
    own: u64,
    whole: u64,
}

impl Past {
    /// Gives the nodes of `state` the serials that they had, and marks the others as changed.
    pub(super) fn continue_with(&mut self, state: &mut State) {
        let nodes = &mut state.snapshot.nodes;
        let likenesses = likenesses(nodes);
        let origins = self.origins(nodes, &likenesses);
        for ((node, origin), likeness) in nodes.iter_mut().zip(origins).zip(&likenesses) {
            let origin = origin.map(|origin| &self.nodes[origin]);
            self.serials += u64::from(origin.is_none());
            node.serial = origin.map_or(self.serials, |old| old.serial);
            node.changed =
                !self.nodes.is_empty() && origin.is_none_or(|old| old.likeness.own != likeness.own);
        }
        let old = |(node, likeness): (&Record, Likeness)| Old {
            serial: node.serial,
            likeness,
            children: [node.value, node.body],
        };
        self.nodes = nodes.iter().zip(likenesses).map(old).collect();
        self.beta = state.snapshot.active.filter(|_| state.next_rule == Some(Rule::Beta));
    }

    /// Pairs the terms from their roots down. Where they part, a subterm is paired with an equal
    /// one that is left over, or a binder with the one of its name, and the descent goes on.
    fn origins(&self, nodes: &[Record], likenesses: &[Likeness]) -> Vec<Option<usize>> {
        let (mut origins, mut is_taken) = (vec![None; nodes.len()], vec![false; self.nodes.len()]);
        let pair = |first: (usize, usize), origins: &mut [Option<usize>], is_taken: &mut [bool]| {
            descend([first], |(old, new), pairs| {
                let old = self.contractum(old).unwrap_or(old);
                if !is_taken[old]
                    && origins[new].is_none()
                    && self.nodes[old].likeness.may_become(&likenesses[new])
                {
                    (origins[new], is_taken[old]) = (Some(old), true);
                    let children = self.nodes[old].children.into_iter();
                    let children = children.zip([nodes[new].value, nodes[new].body]);
                    pairs.extend(children.filter_map(|(old, new)| old.zip(new)));
                }
            });
        };
        if self.nodes.is_empty() || nodes.is_empty() {
            return origins;
        }
        pair((0, 0), &mut origins, &mut is_taken);

        let left_over = || self.nodes.iter().enumerate().filter(|&(old, _)| !is_taken[old]);
        let mut by_subterm = Queues::new(left_over().map(|(old, it)| (it.likeness.whole, old)));
        let mut by_name = Queues::new(
            left_over().filter_map(|(old, it)| Some((it.likeness.binds.as_deref()?, old))),
        );
        for (new, likeness) in likenesses.iter().enumerate() {
            if origins[new].is_none()
                && let Some(old) = by_subterm
                    .next(likeness.whole, &is_taken)
                    .or_else(|| by_name.next(likeness.binds.as_deref()?, &is_taken))
            {
                pair((old, new), &mut origins, &mut is_taken);
            }
        }
        origins
    }

    /// The body of the function, if `old` is the β-redex: it takes the redex's place.
    fn contractum(&self, old: usize) -> Option<usize> {
        let function = self.nodes[self.beta.filter(|&beta| beta == old)?].children[0]?;
        self.nodes[function].children[1]
    }
}

/// For each key, a queue of nodes. They are linked lists in one vector, since most have one node.
struct Queues<K> {
    firsts: FxHashMap<K, Option<usize>>,
    /// Each node, with the link to the next.
    links: Vec<(usize, Option<usize>)>,
}

impl<K: Hash + Eq> Queues<K> {
    fn new(nodes: impl DoubleEndedIterator<Item = (K, usize)>) -> Self {
        let (mut firsts, mut links) = (FxHashMap::default(), Vec::new());
        for (key, node) in nodes.rev() {
            links.push((node, firsts.insert(key, Some(links.len())).flatten()));
        }
        Queues { firsts, links }
    }

    /// Removes nodes up to the first that is not taken.
    fn next(&mut self, key: K, is_taken: &[bool]) -> Option<usize> {
        let first = self.firsts.get_mut(&key)?;
        loop {
            let node;
            (node, *first) = self.links[(*first)?];
            if !is_taken[node] {
                return Some(node);
            }
        }
    }
}

impl Likeness {
    /// A β-step may rename an abstraction, and a calculus makes one a substitution.
    fn may_become(&self, new: &Likeness) -> bool {
        match (self.kind, new.kind) {
            (Kind::Abstraction, Kind::Abstraction) => true,
            (old, kind) => self.binds == new.binds && (old == kind || self.binds.is_some()),
        }
    }
}

/// Children come after their parents.
fn likenesses(nodes: &[Record]) -> Vec<Likeness> {
    let own = |node: &Record| {
        FxBuildHasher.hash_one((
            node.kind as u8,
            &node.name,
            node.head.map(|binder| &nodes[binder].name),
        ))
    };
    let likeness = |node: &Record| Likeness {
        kind: node.kind,
        binds: node.name.clone(),
        own: own(node),
        whole: 0,
    };
    let mut likenesses: Vec<Likeness> = nodes.iter().map(likeness).collect();
    for (index, node) in nodes.iter().enumerate().rev() {
        let children =
            [node.value, node.body].map(|child| child.map(|child| likenesses[child].whole));
        likenesses[index].whole = FxBuildHasher.hash_one((likenesses[index].own, children));
    }
    likenesses
}
