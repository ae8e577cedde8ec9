//! A state as a `petgraph` graph, from which every picture is drawn.

use petgraph::graph::{DiGraph, NodeIndex};

use super::{text, window};
use crate::machine::snapshot::{ColumnOf, Form, Kind, Piece, Snapshot};
use crate::term::Language;

/// A constructor, or one of the machine's pointers.
#[derive(Clone, Debug)]
pub struct Vertex {
    id: String,
    label: String,
    pub(super) role: Role,
    is_redex: bool,
    is_changed: bool,
    enclosing_box: Option<NodeIndex>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Constructor,
    Variable,
    /// `!`, which its box holds too.
    Promotion,
    /// A `[…]` that the machine has yet to reach.
    Bracket,
    /// A cut in the context, or a part of an environment.
    Entry,
    Pointer,
    /// Stands for what was cut away.
    Omitted,
}

/// What an edge of a state's graph stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Link {
    /// To the first of two subterms: a function, a left component, or the value in a `[…]`.
    Value,
    /// To the last subterm, or to the next entry of an environment.
    Body,
    /// From an occurrence to its binder.
    Variable,
    /// From a cut in the context to the holder of its slot.
    Back,
    /// From a part of the machine, or from a closure, into the graph.
    Pointer,
}

impl Vertex {
    /// A name that the vertex keeps from step to step, and that no other ever has.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The constructor, such as `λx` or `[e?m]`, or the pointer, such as `job 1`.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Whether it is a part of the machine rather than of a term.
    pub fn is_pointer(&self) -> bool {
        self.role == Role::Pointer
    }

    /// Whether the next transition acts on it.
    pub fn is_redex(&self) -> bool {
        self.is_redex
    }

    /// Whether it is new or has changed since the state that was taken before.
    pub fn is_changed(&self) -> bool {
        self.is_changed
    }

    /// The `!` of the innermost box around it.
    pub fn enclosing_box(&self) -> Option<NodeIndex> {
        self.enclosing_box
    }

    fn new(id: String, label: String, role: Role) -> Vertex {
        Vertex { id, label, role, is_redex: false, is_changed: false, enclosing_box: None }
    }
}

pub(super) type StateGraph = DiGraph<Vertex, Link>;

pub(super) struct Picture {
    pub(super) graph: StateGraph,
    shown: usize,
    total: usize,
}

impl Picture {
    pub(super) fn omission(&self) -> Option<String> {
        let Picture { shown, total, .. } = self;
        (shown < total)
            .then(|| format!("cut down to {shown} of {total} nodes, around the active pointer"))
    }
}

struct Builder<'s> {
    snapshot: &'s Snapshot,
    graph: StateGraph,
    vertices: Vec<Option<NodeIndex>>,
    /// The most items of a stack, and pieces of an item, that are drawn.
    most_items: usize,
}

pub(super) fn build(snapshot: &Snapshot, has_next: bool, most: usize) -> Picture {
    let nodes = &snapshot.nodes;
    let most_items = if nodes.len() > most { most / 10 } else { usize::MAX };
    let mut builder = Builder {
        snapshot,
        graph: StateGraph::new(),
        vertices: vec![None; nodes.len()],
        most_items,
    };
    let redex = [snapshot.active, snapshot.partner()].map(|node| node.filter(|_| has_next));
    let is_drawn = |&index: &usize| !matches!(nodes[index].kind, Kind::Anchor | Kind::ParRight);
    let kept = window::nearest(snapshot, most);
    let drawn: Vec<usize> =
        (0..nodes.len()).filter(is_drawn).filter(|&index| kept[index]).collect();
    drawn.iter().for_each(|&index| builder.vertex(index, redex.contains(&Some(index))));
    snapshot
        .columns
        .iter()
        .zip(&snapshot.moved)
        .for_each(|(column, moved)| builder.pointers(column, moved));
    drawn.iter().for_each(|&index| builder.edges(index));
    builder.fill_boxes();
    Picture {
        graph: builder.graph,
        shown: drawn.len(),
        total: (0..nodes.len()).filter(is_drawn).count(),
    }
}

impl Builder<'_> {
    fn vertex(&mut self, index: usize, is_redex: bool) {
        let node = &self.snapshot.nodes[index];
        let (x, head) = (self.name(Some(index)), self.name(node.head));
        let hole = if node.value.is_none() && node.kind == Kind::Entry { "□" } else { "·" };
        let (label, role) = match node.kind {
            Kind::Occurrence => (head, Role::Variable),
            Kind::Free => (format!("free {x}"), Role::Variable),
            Kind::Abstraction => (format!("λ{x}"), Role::Constructor),
            Kind::Application => ("@".to_owned(), Role::Constructor),
            Kind::Pair => ("⊗".to_owned(), Role::Constructor),
            Kind::Promotion => ("!".to_owned(), Role::Promotion),
            Kind::Closure => (
                format!("(·,{})", node.body.map_or("ε".to_owned(), |_| self.name(node.body))),
                Role::Constructor,
            ),
            Kind::Subtraction => (format!("[{head}▷·,{x}]"), Role::Bracket),
            Kind::Dereliction => (format!("[{head}?{x}]"), Role::Bracket),
            Kind::Par => (format!("[{head}⅋{x},{}]", self.name(node.body)), Role::Bracket),
            Kind::Binding => (format!("{x}: [{head}←·]"), Role::Entry),
            kind => {
                let is_esc = self.snapshot.language == Language::Esc;
                let label = if is_esc { format!("[·→{x}]") } else { format!("[{x}←{hole}]") };
                (label, if kind == Kind::Entry { Role::Entry } else { Role::Bracket })
            }
        };
        let vertex = Vertex::new(format!("n{}", node.serial), label, role);
        self.vertices[index] =
            Some(self.graph.add_node(Vertex { is_redex, is_changed: node.changed, ..vertex }));
        if let (Kind::Par, Some(right)) = (node.kind, node.body) {
            self.vertices[right] = self.vertices[index];
        }
    }

    fn edges(&mut self, index: usize) {
        let (nodes, Some(from)) = (&self.snapshot.nodes, self.vertices[index]) else { return };
        let node = &nodes[index];
        let body = if node.kind == Kind::Par {
            node.body.and_then(|right| nodes[right].body)
        } else {
            node.body
        };
        let links =
            if node.kind == Kind::Closure { [Link::Pointer; 2] } else { [Link::Value, Link::Body] };
        for (child, link) in [node.value, body].into_iter().zip(links) {
            child.into_iter().for_each(|child| self.point(from, child, link));
        }
        let binder = node.head.filter(|_| node.kind != Kind::Binding);
        for (target, link) in [(binder, Link::Variable), (node.back, Link::Back)] {
            if let Some(to) = target.and_then(|target| self.vertices[target]) {
                self.graph.add_edge(from, to, link);
            }
        }
        // The slot of the outermost cut is the root, which only a pointer stands for.
        let is_outermost = node.back.is_none_or(|holder| nodes[holder].kind == Kind::Anchor);
        if node.kind == Kind::Entry && self.snapshot.language == Language::Esc && is_outermost {
            let holders = self.graph.neighbors_directed(from, petgraph::Incoming);
            if let Some(root) = holders.filter(|&holder| self.graph[holder].is_pointer()).last() {
                self.graph.add_edge(from, root, Link::Back);
            }
        }
    }

    /// An edge to a node, or to a `…` if that was cut away.
    fn point(&mut self, from: NodeIndex, target: usize, link: Link) {
        let to = *self.vertices[target].get_or_insert_with(|| {
            let id = format!("n{}_omitted", self.snapshot.nodes[target].serial);
            self.graph.add_node(Vertex::new(id, "…".to_owned(), Role::Omitted))
        });
        self.graph.add_edge(from, to, link);
    }

    fn pointers(&mut self, column: &ColumnOf<usize>, moved: &[bool]) {
        let (title, id) = (column.title, column.title.replace(' ', "_"));
        for (number, item) in (1..).zip(&column.items).take(self.most_items) {
            let (shape, targets) = self.describe(item);
            let name = if column.form != Form::Single {
                format!("{title} {number}")
            } else {
                title.to_owned()
            };
            let label = if shape == "·" { name } else { format!("{name}: {shape}") };
            // Counted from the bottom, an item of a stack keeps its number while it is there.
            let id = format!("{id}_{}", column.items.len() + 1 - number);
            let pointer =
                Vertex { is_changed: moved[number - 1], ..Vertex::new(id, label, Role::Pointer) };
            let from = self.graph.add_node(pointer);
            targets.into_iter().for_each(|target| self.point(from, target, Link::Pointer));
        }
        let rest = match column.items.len().checked_sub(self.most_items) {
            _ if column.items.is_empty() => "ε".to_owned(),
            Some(more @ 1..) => format!("{more} more"),
            _ => return,
        };
        self.graph.add_node(Vertex::new(id, format!("{title}: {rest}"), Role::Pointer));
    }

    /// An item with a `·` for each pointer, and where those point.
    fn describe(&self, item: &[Piece<usize>]) -> (String, Vec<usize>) {
        let nodes = &self.snapshot.nodes;
        let (mut shape, mut targets) = (String::new(), Vec::new());
        for &piece in item.iter().take(self.most_items) {
            let entry = |link: Option<usize>| link.filter(|&node| nodes[node].kind == Kind::Entry);
            let (text, target) = match piece {
                Piece::Text(text) => (Some(text.to_owned()), None),
                Piece::Variable(binder) => (Some(self.name(Some(binder))), Some(binder)),
                Piece::Term(node) | Piece::Job(node) => (None, Some(node)),
                Piece::Bindings(first) => (None, first),
                Piece::Entries(anchor) => (None, entry(nodes[anchor].body)),
                Piece::Prefix(anchor) => {
                    (None, nodes[anchor].body.filter(|&first| nodes[first].body.is_some()))
                }
            };
            shape.push_str(text.as_deref().unwrap_or(if target.is_some() { "·" } else { "ε" }));
            targets.extend(target);
        }
        (if item.len() > self.most_items { shape + "…" } else { shape }, targets)
    }

    fn fill_boxes(&mut self) {
        use petgraph::visit::EdgeRef;
        let is_part = |link: &Link| matches!(link, Link::Value | Link::Body);
        let graph = &mut self.graph;
        let is_root = |&vertex: &NodeIndex| {
            !graph.edges_directed(vertex, petgraph::Incoming).any(|edge| is_part(edge.weight()))
        };
        let has_boxes = self.snapshot.language == Language::Esc;
        let mut pending: Vec<NodeIndex> =
            graph.node_indices().filter(|_| has_boxes).filter(is_root).collect();
        while let Some(parent) = pending.pop() {
            let around = if graph[parent].role == Role::Promotion {
                Some(parent)
            } else {
                graph[parent].enclosing_box
            };
            let start = pending.len();
            pending.extend(
                graph.edges(parent).filter(|edge| is_part(edge.weight())).map(|edge| edge.target()),
            );
            pending[start..].iter().for_each(|&child| graph[child].enclosing_box = around);
        }
    }

    fn name(&self, binder: Option<usize>) -> String {
        binder
            .map(|binder| text::plain(&[text::name(self.snapshot, binder)], false))
            .unwrap_or_default()
    }
}
