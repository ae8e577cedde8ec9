//! From a [`Term`] to the heap, with its sharing.
//!
//! For a small term this is much of the work, so it takes two scans of the term's array and no
//! walk: backwards for the depth of each node, and forwards to build it.

use rustc_hash::FxHashSet;

use super::Strategy;
use super::heap::{Heap, Pointer};
use crate::error::{Error, Result};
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
    if term.store().len() > Heap::most_nodes(limits.memory) {
        return Err(Error::out_of_memory(limits.memory));
    }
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
        loader.images[variable.index()] = value;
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

const UNREACHED: u32 = u32::MAX;

struct Loader<'t> {
    store: &'t Store,
    /// Whether it has met a recursive definition.
    has_knot: bool,
    heap: Heap,
    /// For each node, the fewest binders that it stands under, and what it is there.
    depths: Vec<u32>,
    images: Vec<Pointer>,
    /// The nodes before this one are built.
    next: u32,
}

impl<'t> Loader<'t> {
    /// A loader of what `root` leads to, if each node of that comes after its children.
    fn new(store: &'t Store, root: Id) -> Option<Loader<'t>> {
        let mut depths = vec![UNREACHED; root.index() + 1];
        depths[root.index()] = 0;
        for index in (0..depths.len()).rev() {
            let (id, (earlier, rest)) = (Id(index as u32), depths.split_at_mut(index));
            let depth = rest[0];
            if depth == UNREACHED {
                continue;
            }
            let mut lower =
                |child: Id, to: u32| earlier.get_mut(child.index()).map(|at| *at = to.min(*at));
            if let Some((function, argument)) = store.as_application(id) {
                lower(function, depth).and(lower(argument, depth))?;
            } else if let Some((variable, body)) = store.as_abstraction(id) {
                lower(variable, depth + 1).and(lower(body, depth + 1))?;
            }
        }
        let (mut heap, mut images) =
            (Heap::with_capacity(depths.len() + 256), vec![Pointer::BOUND; depths.len()]);
        for variable in store.free_variables().filter(|&variable| variable <= root) {
            images[variable.index()] = heap.free(store.symbol(variable));
        }
        Some(Loader { store, has_knot: false, heap, depths, images, next: 0 })
    }

    /// Builds everything up to `root`, which stands under no binder.
    fn build(&mut self, root: Id) -> Pointer {
        let Loader { store, heap, .. } = self;
        let (depths, images) = (&self.depths[..=root.index()], &mut self.images[..=root.index()]);
        for index in self.next as usize..depths.len() {
            let (id, depth) = (Id(index as u32), depths[index]);
            let image = |child: Id, depth: u32| {
                images[child.index()].shifted((depth - depths[child.index()]) as i32)
            };
            if depth == UNREACHED {
            } else if let Some((function, argument)) = store.as_application(id) {
                images[index] = heap.app(image(function, depth), image(argument, depth));
            } else if let Some((variable, body)) = store.as_abstraction(id) {
                images[index] = heap.abs(store.symbol(variable), image(body, depth + 1));
                match store.role(variable) {
                    Role::Numeral => images[index] = heap.abbreviation(None, images[index]),
                    role => self.has_knot |= role == Role::Knot,
                }
            }
        }
        self.next = self.next.max(root.0 + 1);
        images[root.index()]
    }
}
