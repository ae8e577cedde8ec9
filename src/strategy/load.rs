//! From a [`Term`] to the heap, with its sharing.
//!
//! For a small term this is much of the work, so it takes two scans of the term's array and no
//! walk: backwards for the depth of each node, and forwards to build it.

use std::hint::select_unpredictable;

use rustc_hash::FxHashSet;

use super::Strategy;
use super::heap::{Heap, Pointer};
use crate::error::Result;
use crate::limits::Limits;
use crate::term::{Id, Language, Role, Store, Symbol, Term};

/// A term on a heap.
pub(super) struct Loaded {
    pub(super) heap: Heap,
    pub(super) root: Pointer,
    /// The term, which has the names.
    pub(super) source: Term,
}

/// Loads `term`. A strategy that evaluates functions by value gets Z for a recursive definition's Y.
pub(super) fn load(term: &Term, strategy: Strategy, limits: &Limits) -> Result<Loaded> {
    limits.afford(term.store().len() as u64, Heap::BYTES_PER_NODE)?;
    let (heap, root, has_knot) = load_as_it_is(term);
    if has_knot && strategy.definition().function == Strategy::Value {
        let source = term.with_strict_recursion();
        let (heap, root, _) = load_as_it_is(&source);
        return Ok(Loaded { heap, root, source });
    }
    Ok(Loaded { heap, root, source: term.clone() })
}

/// The heap, the root, and whether there is a recursive definition.
fn load_as_it_is(term: &Term) -> (Heap, Pointer, bool) {
    let (definitions, body) = definitions(term);
    if definitions.is_empty()
        && let Some(mut loader) = Loader::new(term.store(), body)
    {
        let root = loader.build(body);
        return (loader.heap, root, loader.has_knot);
    }
    // A copy of `(value variable) (… body)` has each part before whatever needs it.
    let mut store = term.store().clone();
    let list = definitions.iter().rev().fold(body, |rest, &(variable, value)| {
        let pair = store.app(value, variable);
        store.app(pair, rest)
    });
    let mut sorted = store.sibling();
    let mut rest = sorted.import(&store.finish(list, Language::Lambda));
    let mut loader = Loader::new(&sorted, rest).expect("a copy has its children first");
    let parts = |id: Id| sorted.as_application(id).expect("the list is of applications");
    for name in clear_names(term.store(), &definitions) {
        let pair;
        (pair, rest) = parts(rest);
        let (value, variable) = parts(pair);
        let value = loader.build(value);
        let value = name.map_or(value, |_| loader.heap.abbreviation(name, value));
        loader.places[variable.index()].node = value.node;
    }
    let root = loader.build(rest);
    (loader.heap, root, loader.has_knot)
}

/// The variables and the values of the definitions that `term` is wrapped in, and what is inside.
fn definitions(term: &Term) -> (Vec<(Id, Id)>, Id) {
    let (store, mut definitions, mut rest) = (term.store(), Vec::new(), term.root());
    while let Some((function, value)) = store.as_application(rest)
        && let Some((variable, body)) = store.as_abstraction(function)
        && store.role(variable) == Role::Definition
    {
        definitions.push((variable, value));
        rest = body;
    }
    (definitions, rest)
}

/// The name of each definition, unless it also means a free variable or a later definition.
fn clear_names(store: &Store, definitions: &[(Id, Id)]) -> impl Iterator<Item = Option<Symbol>> {
    let mut taken: FxHashSet<Symbol> = store.free_variables().map(|x| store.symbol(x)).collect();
    let names = definitions.iter().rev().map(|&(variable, _)| store.symbol(variable));
    names.map(|name| taken.insert(name).then_some(name)).collect::<Vec<_>>().into_iter().rev()
}

/// What a node of the term has become, under the fewest binders that it stands under.
#[derive(Clone, Copy)]
struct Place {
    node: u32,
    depth: u32,
}

const UNREACHED: u32 = u32::MAX;

struct Loader<'t> {
    store: &'t Store,
    /// Whether it has met a recursive definition.
    has_knot: bool,
    heap: Heap,
    places: Vec<Place>,
    /// The abstractions and applications that are yet to be built, last first.
    pending: Vec<Id>,
}

impl<'t> Loader<'t> {
    /// A loader of what `root` leads to, if each node of that comes after its children.
    fn new(store: &'t Store, root: Id) -> Option<Loader<'t>> {
        let mut places = vec![Place { node: Pointer::BOUND.node, depth: UNREACHED }; store.len()];
        let (mut pending, mut count) = (vec![root; root.index() + 1], 0);
        places[root.index()].depth = 0;
        for id in (0..=root.0).rev().map(Id) {
            // The kinds of node come in no order that a branch could foresee.
            let (abstraction, application) = (store.as_abstraction(id), store.as_application(id));
            let depth = places[id.index()].depth;
            let is_needed = abstraction.or(application).is_some() & (depth != UNREACHED);
            let parts = abstraction.or(application).unwrap_or((id, id));
            let (first, last) = select_unpredictable(is_needed, parts, (id, id));
            if first.max(last) > id {
                return None;
            }
            for child in [first, last] {
                let least = &mut places[child.index()].depth;
                *least = depth.saturating_add(abstraction.is_some().into()).min(*least);
            }
            pending[count] = id;
            count += usize::from(is_needed);
        }
        pending.truncate(count);
        let mut heap = Heap::with_capacity(count + 256);
        for variable in store.free_variables() {
            places[variable.index()].node = heap.free(store.symbol(variable)).node;
        }
        Some(Loader { store, has_knot: false, heap, places, pending })
    }

    /// Builds everything up to `root`, which stands under no binder.
    fn build(&mut self, root: Id) -> Pointer {
        while let Some(id) = self.pending.pop_if(|id| *id <= root) {
            let depth = self.places[id.index()].depth;
            let built = match (self.store.as_abstraction(id), self.store.as_application(id)) {
                (Some((x, body)), _) => self.abstraction(x, self.pointer(body, depth + 1)),
                (_, Some((t, u))) => self.heap.app(self.pointer(t, depth), self.pointer(u, depth)),
                _ => unreachable!("no variable is pending"),
            };
            self.places[id.index()] = Place { node: built.node, depth: depth - built.shift };
        }
        self.pointer(root, 0)
    }

    #[inline(always)]
    fn pointer(&self, id: Id, depth: u32) -> Pointer {
        let place = self.places[id.index()];
        Pointer { node: place.node, shift: depth.wrapping_sub(place.depth) }
    }

    #[inline(always)]
    fn abstraction(&mut self, variable: Id, body: Pointer) -> Pointer {
        let abstraction = self.heap.abs(self.store.symbol(variable), body);
        let role = self.store.role(variable);
        self.has_knot |= role == Role::Knot;
        if role == Role::Numeral { self.heap.abbreviation(None, abstraction) } else { abstraction }
    }
}
