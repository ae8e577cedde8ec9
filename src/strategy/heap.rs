//! Immutable terms with de Bruijn indices, which share whatever a step leaves alone.
//!
//! A pointer carries a shift of the indices below it, so an argument is never copied. A node knows
//! its size, its greatest free index and the normal forms that it is in, so neither a substitution
//! nor the search for a redex enters a subterm that has nothing for it.

use super::definition::Forms;
use crate::term::{Store, Symbol};

/// A term: a node, with `shift` added to each of its free indices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pointer {
    pub(super) node: u32,
    pub(super) shift: u32,
}

impl Pointer {
    /// The index 0. Shifted, it is any other.
    pub(super) const BOUND: Pointer = Pointer { node: 0, shift: 0 };

    /// A closed term ignores its shift, which may therefore wrap.
    pub(super) fn shifted(self, by: u32) -> Pointer {
        Pointer { shift: self.shift.wrapping_add(by), ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Bound,
    Free(Symbol),
    Abstraction {
        name: Symbol,
        body: Pointer,
    },
    Application {
        function: Pointer,
        argument: Pointer,
    },
    /// It stands for `body`, which is closed. A numeral has no name.
    Abbreviation {
        name: Option<Symbol>,
        body: Pointer,
    },
}

/// All but the shape is said of the term with its abbreviations unfolded.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) shape: Shape,
    /// The constructors as a tree, saturating.
    pub(super) size: u32,
    /// How many binders it takes to close the term.
    pub(super) reach: u32,
    pub(super) forms: Forms,
    pub(super) is_abstraction: bool,
}

/// Each node comes after its children.
#[derive(Clone)]
pub(super) struct Heap(Vec<Node>);

impl std::ops::Index<Pointer> for Heap {
    type Output = Node;

    #[inline(always)]
    fn index(&self, pointer: Pointer) -> &Node {
        &self.0[pointer.node as usize]
    }
}

impl Node {
    fn variable(shape: Shape, reach: u32) -> Node {
        Node { shape, size: 1, reach, forms: Forms::ALL, is_abstraction: false }
    }

    fn pointers(&mut self) -> impl Iterator<Item = &mut Pointer> {
        let pointers = match &mut self.shape {
            Shape::Bound | Shape::Free(_) => [None, None],
            Shape::Abstraction { body, .. } | Shape::Abbreviation { body, .. } => {
                [Some(body), None]
            }
            Shape::Application { function, argument } => [Some(function), Some(argument)],
        };
        pointers.into_iter().flatten()
    }
}

impl Heap {
    /// The memory for a node, with its share of the stacks and of the terms on either side.
    pub(super) const BYTES_PER_NODE: usize = 80;

    pub(super) fn most_nodes(memory: usize) -> usize {
        (memory / Heap::BYTES_PER_NODE).min(Store::CAPACITY / 2)
    }

    pub(super) fn with_capacity(nodes: usize) -> Heap {
        let mut heap = Heap(Vec::with_capacity(nodes));
        heap.push(Node::variable(Shape::Bound, 1));
        heap
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Takes the memory for `nodes` in all, and no more.
    pub(super) fn reserve(&mut self, nodes: usize) {
        self.0.reserve_exact(nodes.saturating_sub(self.len()));
    }

    /// How many binders it takes to close the term.
    #[inline(always)]
    pub(super) fn reach(&self, term: Pointer) -> u32 {
        match self[term].reach {
            0 => 0,
            reach => reach + term.shift,
        }
    }

    #[inline(always)]
    fn push(&mut self, node: Node) -> Pointer {
        let pointer = Pointer { node: self.0.len() as u32, shift: 0 };
        self.0.push(node);
        pointer
    }

    pub(super) fn free(&mut self, name: Symbol) -> Pointer {
        self.push(Node::variable(Shape::Free(name), 0))
    }

    pub(super) fn abbreviation(&mut self, name: Option<Symbol>, body: Pointer) -> Pointer {
        self.push(Node { shape: Shape::Abbreviation { name, body }, ..self[body] })
    }

    #[inline(always)]
    pub(super) fn abs(&mut self, name: Symbol, body: Pointer) -> Pointer {
        self.push(Node {
            shape: Shape::Abstraction { name, body },
            size: self[body].size.saturating_add(1),
            reach: self.reach(body).saturating_sub(1),
            forms: Forms::of_abstraction(self[body].forms),
            is_abstraction: true,
        })
    }

    #[inline(always)]
    pub(super) fn app(&mut self, function: Pointer, argument: Pointer) -> Pointer {
        let (left, right) = (&self[function], &self[argument]);
        self.push(Node {
            shape: Shape::Application { function, argument },
            size: left.size.saturating_add(right.size).saturating_add(1),
            reach: self.reach(function).max(self.reach(argument)),
            forms: match left.is_abstraction {
                true => Forms::NONE,
                false => Forms::of_application(left.forms, right.forms),
            },
            is_abstraction: false,
        })
    }

    /// The term behind any abbreviations.
    #[inline(always)]
    pub(super) fn unfolded(&self, mut term: Pointer) -> Pointer {
        while let Shape::Abbreviation { body, .. } = self[term].shape {
            term = body;
        }
        term
    }

    /// Drops the nodes that `roots` do not lead to, and moves the others together.
    pub(super) fn collect(&mut self, mut roots: Vec<&mut Pointer>) {
        // First 1 for a live node, and then its new place.
        let mut places = vec![0_u32; self.len()];
        roots.iter().for_each(|root| places[root.node as usize] = 1);
        for index in (1..self.len()).rev() {
            if places[index] != 0 {
                self.0[index].pointers().for_each(|child| places[child.node as usize] = 1);
            }
        }
        places[0] = 0;
        let mut kept: usize = 1;
        for index in 1..self.len() {
            if places[index] != 0 {
                let mut node = self.0[index];
                node.pointers().for_each(|child| child.node = places[child.node as usize]);
                (self.0[kept], places[index]) = (node, kept as u32);
                kept += 1;
            }
        }
        self.0.truncate(kept);
        roots.iter_mut().for_each(|root| root.node = places[root.node as usize]);
    }
}
