//! Top-level definitions, and wrapping a term in those that it needs.

mod mutual;

use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Location;
use crate::term::{Id, Language, Node, Role, Store, Term};

/// Named terms that other terms of the same language can mention. Cheap to clone, `Send` and `Sync`.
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
    /// In order, with the ones that were defined again later, which others may still need. Clones
    /// share the layers, and each is under half the one before, so there are logarithmically many.
    layers: Vec<Arc<Layer>>,
    has_abbreviations: bool,
}

#[derive(Clone, Debug, Default)]
struct Layer {
    /// The number of its first definition.
    start: usize,
    definitions: Vec<Arc<Definition>>,
    latest: FxHashMap<Arc<str>, usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    name: Arc<str>,
    /// Where its name stood.
    pub(crate) place: Option<Location>,
    /// No text can mention it.
    is_hidden: bool,
    /// Its place in an order in which each definition comes after those that it mentions.
    rank: usize,
    /// That of the text in which it stood.
    pub(super) language: Language,
    /// The definitions that it mentions are free in it.
    pub(crate) value: Term,
    pub(crate) mentions: Vec<Mention>,
    pub(super) size: u64,
    /// The size of this definition and all before it.
    total: u64,
}

/// The names that a text defines after its first item, each with the number of its first definition.
pub(super) type Later = FxHashMap<Box<str>, usize>;

/// A free variable, and the number of the definition that it stands for.
pub(crate) type Mention = (Id, usize);

impl Definitions {
    /// No definitions.
    pub fn new() -> Self {
        Definitions::default()
    }

    /// The defined names, in the order in which they were first defined.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let mut seen: FxHashSet<&str> = FxHashSet::default();
        let named = self.all().filter(|definition| !definition.is_hidden);
        named.map(|definition| &*definition.name).filter(move |name| seen.insert(name))
    }

    /// Whether `name` is defined.
    pub fn contains(&self, name: &str) -> bool {
        self.number_of(name).is_some()
    }

    /// The value of `name`, in a `let` of the definitions that it needs.
    pub fn get(&self, name: &str) -> Option<Term> {
        let Definition { value, mentions, .. } = &**self.nth(self.number_of(name)?);
        Some(self.wrap(value.clone(), mentions))
    }

    /// A free variable applied to `names`, in one `let` of the λ-definitions that they need.
    pub(crate) fn tuple(&self, names: &[&str]) -> Term {
        let body = Term::var("()").apply(names.iter().map(|name| Term::var(name)));
        let mentions = self.mentioned_in(body.store(), None);
        self.wrap(body, &mentions)
    }

    /// Defines `name` for later λ-terms, as the λ-term that `value` stands for. The free variables
    /// of `value` stay free, whatever is defined.
    pub fn define(&mut self, name: &str, value: &Term) {
        self.push(name, None, Language::Lambda, value.to_lambda(), Vec::new());
    }

    /// The number of `name`, if its latest definition is a λ-term.
    pub(crate) fn lambda_named(&self, name: &str) -> Option<usize> {
        self.number_of(name).filter(|&number| self.nth(number).language == Language::Lambda)
    }

    fn all(&self) -> impl Iterator<Item = &Definition> {
        self.layers.iter().flat_map(|layer| &layer.definitions).map(|definition| &**definition)
    }

    /// How many definitions were ever made.
    pub(crate) fn count(&self) -> usize {
        self.layers.last().map_or(0, |layer| layer.start + layer.definitions.len())
    }

    /// Whether some definition is of another language than λ.
    pub(super) fn has_abbreviations(&self) -> bool {
        self.has_abbreviations
    }

    pub(super) fn language_of(&self, name: &str) -> Option<Language> {
        Some(self.nth(self.number_of(name)?).language)
    }

    /// The definition of `name`, if texts of `language` can mention it.
    #[inline]
    pub(super) fn find(&self, name: &str, language: Language) -> Option<&Definition> {
        Some(&**self.nth(self.number_of(name)?)).filter(|found| found.language == language)
    }

    #[inline]
    pub(super) fn number_of(&self, name: &str) -> Option<usize> {
        self.layers.iter().rev().find_map(|layer| layer.latest.get(name).copied())
    }

    pub(crate) fn nth(&self, number: usize) -> &Arc<Definition> {
        let layer = &self.layers[self.layers.partition_point(|layer| layer.start <= number) - 1];
        &layer.definitions[number - layer.start]
    }

    pub(super) fn push(
        &mut self,
        name: &str,
        place: Option<Location>,
        language: Language,
        value: Term,
        mentions: Vec<Mention>,
    ) {
        let rank = self.count();
        self.insert(Definition { rank, place, ..Definition::new(name, language, value, mentions) });
    }

    fn insert(&mut self, mut definition: Definition) {
        let start = self.count();
        definition.total = self.total_size() + definition.size + 2;
        self.has_abbreviations |= definition.language != Language::Lambda;
        if self.layers.last_mut().and_then(Arc::get_mut).is_none() {
            self.layers.push(Arc::new(Layer { start, ..Layer::default() }));
        }
        let last = self.layers.len() - 1;
        Arc::make_mut(&mut self.layers[last]).push(Arc::new(definition));
        while let [.., lower, upper] = &mut self.layers[..]
            && lower.definitions.len() <= 2 * upper.definitions.len()
        {
            let lower = Arc::make_mut(lower);
            upper.definitions.iter().for_each(|definition| lower.push(Arc::clone(definition)));
            self.layers.pop();
        }
    }

    /// The most constructors that [`Definitions::wrap`] can add.
    pub(super) fn total_size(&self) -> u64 {
        self.count().checked_sub(1).map_or(0, |last| self.nth(last).total)
    }

    /// The definitions that the free variables of a λ-term stand for: the latest, else one to come.
    pub(super) fn mentioned_in(&self, store: &Store, later: Option<&Later>) -> Vec<Mention> {
        let mention = |variable: Id| {
            let name = store.name(variable);
            Some((variable, self.lambda_named(name).or_else(|| later?.get(name).copied())?))
        };
        store.free_variables().filter_map(mention).collect()
    }

    /// The definitions that `mentions` lead to, each before those that it mentions.
    fn needed_by(&self, mentions: &[Mention]) -> Vec<&Definition> {
        let ranked = |&(_, number): &Mention| (self.nth(number).rank, number);
        let mut pending: BinaryHeap<(usize, usize)> = mentions.iter().map(ranked).collect();
        let mut needed: Vec<&Definition> = Vec::new();
        while let Some((rank, number)) = pending.pop() {
            if needed.last().is_none_or(|last| last.rank != rank) {
                pending.extend(self.nth(number).mentions.iter().map(ranked));
                needed.push(self.nth(number));
            }
        }
        needed
    }

    /// How many constructors [`Definitions::wrap`] adds, and how many definitions.
    pub(super) fn cost_of(&self, mentions: &[Mention]) -> (u64, usize) {
        let needed = self.needed_by(mentions);
        (needed.iter().map(|definition| definition.size + 2).sum(), needed.len())
    }

    /// `body` in a `let` of each definition that it needs.
    pub(super) fn wrap(&self, body: Term, mentions: &[Mention]) -> Term {
        if mentions.is_empty() {
            return body;
        }
        let needed = self.needed_by(mentions);
        let place = |number: usize| {
            let rank = self.nth(number).rank;
            needed.partition_point(|other| other.rank > rank)
        };
        let (mut store, mut root) = body.into_lambda_parts();
        let mut binders: Vec<Option<Id>> = vec![None; needed.len()];
        for &(variable, number) in mentions {
            binders[place(number)] = Some(store.capture(store.symbol(variable)));
        }
        let mut is_tree = true;
        for (index, definition) in needed.iter().enumerate() {
            let Definition { name, value, mentions, .. } = definition;
            let variable = binders[index].expect("a later definition or the body has mentioned it");
            let name = store.intern(name);
            store.replace(variable, Node::Variable { name, role: Role::Definition });
            store.places.extend(definition.place.clone().map(|at| (variable, at)));
            // The name is a stand-in until the binder's own turn.
            let mut binder =
                |number| *binders[place(number)].get_or_insert_with(|| store.fresh(name));
            let known: Vec<(Id, Id)> = mentions.iter().map(|&(x, n)| (x, binder(n))).collect();
            is_tree &= !value.has_sharing();
            let (function, value) = (store.abs(variable, root), store.import_with(value, &known));
            root = store.app(function, value);
        }
        let finish = if is_tree { Store::finish_tree } else { Store::finish };
        finish(store, root, Language::Lambda)
    }
}

impl Definition {
    /// Its name, unless it is hidden.
    pub(crate) fn name(&self) -> Option<&str> {
        (!self.is_hidden).then_some(&self.name)
    }

    fn new(name: &str, language: Language, value: Term, mentions: Vec<Mention>) -> Definition {
        let size = if value.has_sharing() { value.graph_size() } else { value.size() };
        let (name, place) = (name.into(), None);
        Definition {
            name,
            place,
            is_hidden: false,
            rank: 0,
            language,
            value,
            mentions,
            size,
            total: 0,
        }
    }
}

impl Layer {
    fn push(&mut self, definition: Arc<Definition>) {
        if !definition.is_hidden {
            self.latest.insert(Arc::clone(&definition.name), self.start + self.definitions.len());
        }
        self.definitions.push(definition);
    }
}
