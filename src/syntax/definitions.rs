//! Top-level definitions, and wrapping a term in those that it needs.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;

use super::{Names, Reader};
use crate::term::{Id, Language, Store, Term};

/// Named λ-terms that later terms can mention. Cheap to clone.
///
/// ```
/// use cutfree::syntax::{Definitions, Reader};
///
/// let reader = Reader::new().definitions(Definitions::prelude());
/// let document = reader.read("double = \\n.add n n")?;
/// assert!(document.definitions().get("double").is_some());
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    /// In order, with the ones that were defined again later, which others may still need.
    all: Vec<Arc<Definition>>,
    latest: IndexMap<Arc<str>, usize>,
}

#[derive(Debug)]
struct Definition {
    name: Arc<str>,
    /// The definitions that it mentions are free in it.
    value: Term,
    mentions: Vec<usize>,
    size: u64,
}

impl Definitions {
    /// No definitions.
    pub fn new() -> Self {
        Definitions::default()
    }

    /// Combinators, booleans, Church arithmetic, pairs and lists.
    pub fn prelude() -> Self {
        static PRELUDE: LazyLock<Definitions> = LazyLock::new(|| {
            let document = Reader::new().names(Names::Words).read(include_str!("prelude.lam"));
            document.expect("the prelude is well formed").definitions().clone()
        });
        PRELUDE.clone()
    }

    /// The defined names, in the order in which they were first defined.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.latest.keys().map(|name| &**name)
    }

    /// The value of `name`, in a `let` of the definitions that it needs.
    pub fn get(&self, name: &str) -> Option<Term> {
        let definition = &self.all[*self.latest.get(name)?];
        let mut store = Store::default();
        let value = store.import(&definition.value);
        let root = self.wrap(&mut store, value, &self.needed_by(&definition.mentions));
        Some(store.finish(root, Language::Lambda))
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.latest.contains_key(name)
    }

    pub(super) fn define(&mut self, name: &str, value: Term) {
        let (name, mentions) = (Arc::<str>::from(name), self.mentioned_in(value.store()));
        self.latest.insert(Arc::clone(&name), self.all.len());
        self.all.push(Arc::new(Definition { name, size: value.size(), value, mentions }));
    }

    pub(super) fn mentioned_in(&self, store: &Store) -> Vec<usize> {
        let names = store.free_variables().map(|variable| store.name(variable));
        names.filter_map(|name| self.latest.get(name).copied()).collect()
    }

    /// The definitions that `mentions` lead to, latest first.
    pub(super) fn needed_by(&self, mentions: &[usize]) -> Vec<usize> {
        let mut pending: BTreeSet<usize> = mentions.iter().copied().collect();
        let mut needed = Vec::new();
        while let Some(index) = pending.pop_last() {
            pending.extend(&self.all[index].mentions);
            needed.push(index);
        }
        needed
    }

    /// How many constructors [`Definitions::wrap`] adds.
    pub(super) fn size_of(&self, needed: &[usize]) -> u64 {
        needed.iter().map(|&index| self.all[index].size + 2).sum()
    }

    /// Working outwards, each `let` captures just the mentions that were made after it.
    pub(super) fn wrap(&self, store: &mut Store, body: Id, needed: &[usize]) -> Id {
        needed.iter().fold(body, |body, &index| {
            let name = store.intern(&self.all[index].name);
            let variable = store.capture(name);
            let (function, value) =
                (store.abs(variable, body), store.import(&self.all[index].value));
            store.app(function, value)
        })
    }
}
