//! The operations that the rules are written with.
//!
//! Every binder has a variable of its own, so moving a subterm never captures anything.

use super::tree::{Position, Tree};
use crate::term::{Id, Language, Node, Store, Term};

/// A list of binding constructors, outermost first: the L of `L⟨v⟩`, or the O of `O⟨x⟩`.
pub(super) type List = Vec<Node>;

pub(super) struct Rewrite<'t> {
    tree: &'t Tree,
    store: Store,
    root: Id,
}

/// `term` as `L⟨v⟩`.
pub(super) fn split(store: &Store, mut term: Id) -> (List, Id) {
    let mut list = List::new();
    while let node @ (Node::Substitution { body, .. }
    | Node::Cut { body, .. }
    | Node::Subtraction { body, .. }
    | Node::Dereliction { body, .. }
    | Node::Par { body, .. }) = store.node(term)
    {
        list.push(node);
        term = body;
    }
    (list, term)
}

impl<'t> Rewrite<'t> {
    pub(super) fn of(tree: &'t Tree) -> Self {
        Rewrite { tree, store: tree.term.store().clone(), root: tree.term.root() }
    }

    /// The constructor at `position`, with the changes made below it so far.
    pub(super) fn node(&self, position: Position) -> Node {
        self.store.node(self.tree.id(position))
    }

    pub(super) fn build(&mut self, node: Node) -> Id {
        self.store.push(node)
    }

    /// Fills the hole of a position's context with another term.
    pub(super) fn put(&mut self, position: Position, term: Id) {
        match self.tree.context(position).next() {
            None => self.root = term,
            Some(frame) => {
                let parent = self.node(frame.position).with_child(frame.index, term);
                self.store.replace(self.tree.id(frame.position), parent);
            }
        }
    }

    /// `termᵅ`, for a subterm of the original.
    pub(super) fn copy(&mut self, term: Id) -> Id {
        self.store.copy_tree(self.tree.term.store(), term, |_, variable| variable)
    }

    /// `term{from←to}`, for a subterm of the original.
    pub(super) fn rename(&mut self, term: Id, from: Id, to: Id) -> Id {
        self.store.copy_tree(self.tree.term.store(), term, |_, x| if x == from { to } else { x })
    }

    pub(super) fn split(&self, term: Id) -> (List, Id) {
        split(&self.store, term)
    }

    /// `list⟨term⟩`
    pub(super) fn plug(&mut self, list: &[Node], term: Id) -> Id {
        list.iter().rev().fold(term, |body, node| self.build(node.with_body(body)))
    }

    pub(super) fn finish(self, language: Language) -> Term {
        self.store.extract(self.root, language)
    }
}
