//! From a term to a graph.

use std::cell::Cell;

use super::{Graph, Kind, Label, Link, Ref, Slot};
use crate::limits::tick;
use crate::term::name::is_exponential;
use crate::term::{Id, Language, Node, Symbol, Term};

impl<'a> Graph<'a> {
    /// The graph of `term`, which must have no sharing.
    pub(crate) fn load(&mut self, term: &Term) -> Ref<'a> {
        let anchor = self.anchor(None);
        let (binders, sizes) = (vec![None; term.store().len()], sizes(term));
        let mut loader = Loader { graph: self, term, binders, sizes };
        let mut pending: Vec<(Id, Slot<'a>)> = vec![(term.root(), &anchor.body)];
        while let Some((id, slot)) = pending.pop() {
            tick(1);
            let (first, last) = loader.node(id);
            slot.set(Some(first));
            let slots: [&Cell<Link<'a>>; 2] = [&last.body, &last.value];
            pending.extend(term.node(id).children().rev().zip(slots));
        }
        let root = anchor.body();
        self.release(anchor);
        root
    }
}

/// How many nodes each subterm takes, if `term` may have boxes.
fn sizes(term: &Term) -> Vec<u32> {
    if term.language() != Language::Esc {
        return Vec::new();
    }
    let mut sizes = vec![0; term.store().len()];
    for id in term.postorder() {
        let constructor = term.node(id);
        let own = if matches!(constructor, Node::Par { .. }) { 2 } else { 1 };
        sizes[id.index()] = own + constructor.children().map(|it| sizes[it.index()]).sum::<u32>();
    }
    sizes
}

impl Kind {
    /// What a constructor is, before a machine reaches it.
    pub(crate) fn of(constructor: Node) -> Kind {
        match constructor {
            Node::Variable { .. } => Kind::Occurrence,
            Node::Abstraction { .. } => Kind::Abstraction,
            Node::Application { .. } => Kind::Application,
            Node::Substitution { .. } | Node::Cut { .. } => Kind::Cut,
            Node::Promotion { .. } => Kind::Promotion,
            Node::Pair { .. } => Kind::Pair,
            Node::Subtraction { .. } => Kind::Subtraction,
            Node::Dereliction { .. } => Kind::Dereliction,
            Node::Par { .. } => Kind::Par,
        }
    }
}

struct Loader<'a, 'g> {
    graph: &'g mut Graph<'a>,
    term: &'g Term,
    binders: Vec<Link<'a>>,
    sizes: Vec<u32>,
}

impl<'a> Loader<'a, '_> {
    /// The node for a constructor, and the one that holds its children. They differ for a par.
    fn node(&mut self, id: Id) -> (Ref<'a>, Ref<'a>) {
        let constructor = self.term.node(id);
        let kind = Kind::of(constructor);
        let head = constructor.head().or(constructor.is_variable().then_some(id));
        let head =
            head.map(|x| self.binders[x.index()].unwrap_or_else(|| self.binder(Kind::Free, x)));
        let mut variables = constructor.binders();
        let first = match variables.next() {
            Some(variable) => self.binder(kind, variable),
            None => {
                let node = self.graph.node(kind, None, None);
                node.label.set(match constructor {
                    Node::Promotion { body } => Label::of_box(self.sizes[body.index()]),
                    _ => Label::new(Symbol(0), false, head.is_some_and(|x| x.binds_exponential())),
                });
                node
            }
        };
        first.head.set(head.map(|binder| binder.used()));
        let second = variables.next().map(|variable| self.binder(Kind::ParRight, variable));
        first.body.set(second);
        (first, second.unwrap_or(first))
    }

    fn binder(&mut self, kind: Kind, variable: Id) -> Ref<'a> {
        let store = self.term.store();
        let label = Label::new(store.symbol(variable), is_exponential(store.name(variable)), false);
        let node = self.graph.binder(kind, label, None, None);
        self.binders[variable.index()] = Some(node);
        node
    }
}
