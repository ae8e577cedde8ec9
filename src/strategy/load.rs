//! From a [`Term`] to the heap, with its sharing.

use rustc_hash::FxHashSet;

use super::heap::{Heap, Pointer};
use crate::term::{Id, Node, Store, Symbol, Term};

/// What a node of the term has become, under `depth` binders. A closed one has depth 0.
#[derive(Clone, Copy)]
struct Image {
    pointer: Pointer,
    depth: u32,
}

const NOT_LOADED: Image = Image { pointer: Pointer::BOUND, depth: u32::MAX };

/// A node that waits for a part.
enum Waiting {
    Body { id: Id, variable: Id },
    Function { id: Id, argument: Id },
    Argument { id: Id, function: Pointer },
}

struct Loader<'t> {
    store: &'t Store,
    heap: Heap,
    images: Vec<Image>,
    waiting: Vec<Waiting>,
    /// A shared abstraction is loaded again if it is met under fewer binders. Its variable then has
    /// another depth, so the open nodes up to this one are no longer to be used.
    last_stale: u32,
    most_nodes: usize,
}

/// The heap and the root, unless that takes more than `most_nodes`.
pub(super) fn load(term: &Term, most_nodes: usize) -> Option<(Heap, Pointer)> {
    let store = term.store();
    let mut loader = Loader {
        store,
        heap: Heap::with_capacity((store.len() + 256).min(most_nodes)),
        images: vec![NOT_LOADED; store.len()],
        waiting: Vec::with_capacity(32),
        last_stale: 0,
        most_nodes,
    };
    let (definitions, body) = definitions(term);
    // A name that has a second meaning in the term would mislead, so its body is shown instead.
    let mut taken: FxHashSet<Symbol> = FxHashSet::default();
    let mut is_clear =
        |x: Id| store.find_free(store.name(x)).is_none() && taken.insert(store.symbol(x));
    let is_named: Vec<bool> = definitions.iter().rev().map(|&(x, _)| is_clear(x)).collect();
    for (&(variable, value), &is_named) in definitions.iter().zip(is_named.iter().rev()) {
        let mut pointer = loader.load(value)?;
        if is_named {
            pointer = loader.heap.abbreviation(Some(store.symbol(variable)), pointer);
        }
        loader.images[variable.index()] = Image { pointer, depth: 0 };
    }
    let root = loader.load(body)?;
    Some((loader.heap, root))
}

/// The variables and the values of the definitions that `term` is wrapped in, and what is inside.
fn definitions(term: &Term) -> (Vec<(Id, Id)>, Id) {
    let (store, mut definitions, mut rest) = (term.store(), Vec::new(), term.root());
    while let Some((function, value)) = store.as_application(rest)
        && let Some((variable, body)) = store.as_abstraction(function)
        && !store.is_free(variable)
        && false
    {
        definitions.push((variable, value));
        rest = body;
    }
    (definitions, rest)
}

impl Loader<'_> {
    fn load(&mut self, mut id: Id) -> Option<Pointer> {
        let mut depth: u32 = 0;
        loop {
            let mut done = loop {
                let image = self.images[id.index()];
                if image.depth <= depth && !self.is_stale(image) {
                    break image.pointer.shifted(depth - image.depth);
                }
                id = match self.store.node(id) {
                    Node::Abstraction { variable, body } => {
                        if image.depth != NOT_LOADED.depth {
                            self.last_stale = self.heap.len() as u32 - 1;
                        }
                        depth += 1;
                        self.images[variable.index()] = Image { pointer: Pointer::BOUND, depth };
                        self.waiting.push(Waiting::Body { id, variable });
                        body
                    }
                    Node::Application { function, argument } => {
                        self.waiting.push(Waiting::Function { id, argument });
                        function
                    }
                    _ => {
                        let pointer = self.heap.free(self.store.symbol(id));
                        self.images[id.index()] = Image { pointer, depth: 0 };
                        break pointer;
                    }
                };
            };
            loop {
                let finished;
                (finished, done) = match self.waiting.pop() {
                    None => return Some(done),
                    Some(Waiting::Function { id: parent, argument }) => {
                        self.waiting.push(Waiting::Argument { id: parent, function: done });
                        id = argument;
                        break;
                    }
                    Some(Waiting::Argument { id, function }) => (id, self.heap.app(function, done)),
                    Some(Waiting::Body { id, variable }) => {
                        depth -= 1;
                        (id, self.abstraction(variable, done))
                    }
                };
                let depth = if self.heap[done].reach == 0 { 0 } else { depth };
                self.images[finished.index()] = Image { pointer: done, depth };
                if self.heap.len() > self.most_nodes {
                    return None;
                }
            }
        }
    }

    fn is_stale(&self, Image { pointer, depth }: Image) -> bool {
        (1..=self.last_stale).contains(&pointer.node) && depth > 0
    }

    #[inline(always)]
    fn abstraction(&mut self, variable: Id, body: Pointer) -> Pointer {
        self.heap.abs(self.store.symbol(variable), body)
    }
}
