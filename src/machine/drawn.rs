//! The graph as the papers draw it.

use crate::graph::{Kind, Ref};

/// A node of a picture. A binding shares its node of the graph with its closure, so that node is
/// drawn twice: once as the binding, and once as the closure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Drawn<'a> {
    pub(super) node: Ref<'a>,
    pub(super) is_binding: bool,
}

impl<'a> Drawn<'a> {
    pub(super) fn of(node: Ref<'a>) -> Self {
        Drawn { node, is_binding: node.kind() == Kind::Binding }
    }

    pub(super) fn kind(self) -> Kind {
        match self.node.kind() {
            Kind::Binding if !self.is_binding => Kind::Closure,
            kind => kind,
        }
    }

    /// What it points at: its head, its value and its body.
    pub(super) fn parts(self) -> [Option<Self>; 3] {
        let node = self.node;
        let [head, value, body] =
            [node.head.get().map(|_| node.binder()), node.value.get(), node.body.get()]
                .map(|link| link.map(Drawn::of));
        match self.kind() {
            Kind::Binding => [head, Some(Drawn { node, is_binding: false }), body],
            Kind::Closure => [None, value, node.environment().map(Drawn::of)],
            _ => [head, value, body],
        }
    }
}
