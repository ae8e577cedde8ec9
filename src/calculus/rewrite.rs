//! The operations that the rules are written with.
//!
//! Every binder has a variable of its own, so moving a subterm never captures anything.

use super::numbering::Numbering;
use super::tree::{Position, Tree};
use crate::term::{Event, Id, Language, Node, Role, Store, Term};

/// A list of binding constructors, outermost first: the L of `L⟨v⟩`, or the O of `O⟨x⟩`.
pub(super) type List = Vec<Node>;

pub(super) struct Rewrite<'t> {
    tree: &'t Tree,
    store: Store,
    root: Id,
    /// The subterm whose binders are new.
    new: Option<Id>,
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
        Rewrite { tree, store: tree.term.store().clone(), root: tree.term.root(), new: None }
    }

    /// The term as it is, but with all its binders yet to be named.
    pub(super) fn all_new(tree: &'t Tree) -> Self {
        Rewrite { new: Some(tree.term.root()), ..Rewrite::of(tree) }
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
        *self.new.insert(self.store.copy_tree(self.tree.term.store(), term, |_, x| x))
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

    /// Gives the new binders names of their own.
    pub(super) fn named(mut self, numbering: &mut Numbering) -> Self {
        let mut variables: Vec<Id> = Vec::new();
        for event in self.new.into_iter().flat_map(|new| self.store.walk(new)) {
            if let Event::Enter(id) = event {
                variables.extend(self.store.node(id).binders());
            }
        }
        for variable in variables {
            let number = numbering.binder(&self.store, self.store.symbol(variable));
            let name = self.store.intern(&Numbering::spell(self.store.name(variable), number));
            self.store.replace(variable, Node::Variable { name, role: Role::Plain });
        }
        self
    }

    pub(super) fn finish(self, language: Language) -> Term {
        self.store.extract(self.root, language)
    }
}
