//! What names mean in a runtime, and how terms get into it.
//!
//! A *library* is a set of definitions that any number of runtimes share. Each definition that a
//! runtime mentions becomes a *stub*, which is compiled and replaced when it is first entered.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::state::Evaluator;
use crate::error::Result;
use crate::limits::Limits;
use crate::normalize::compile::Meaning;
use crate::normalize::heap::Handle;
use crate::normalize::object::{Address, NULL, Word, from_index, index_of};
use crate::normalize::program::{Kind, ModuleId};
use crate::normalize::tuning::MOST_LIBRARIES;
use crate::syntax::Definitions;
use crate::term::{Constant, Term};

/// The layers from the oldest to the latest. A library sees only those before its own.
#[derive(Default)]
pub(crate) struct Scope(Vec<Layer>);

/// A library, and the names that were defined between it and the next.
#[derive(Default)]
struct Layer {
    /// How stubs find it. It grows from layer to layer.
    serial: u32,
    library: Definitions,
    /// The library's definitions that have been mentioned, by number.
    mentioned: IndexMap<usize, Handle, FxBuildHasher>,
    defined: FxHashMap<Box<str>, Handle>,
}

/// What a name is defined as.
#[derive(Clone, Copy)]
enum Entry {
    Value(Word),
    /// The definition with this number in the library of a layer.
    Member {
        layer: usize,
        number: usize,
    },
}

/// Looks up the free variables of one term.
type Finder<'f> = &'f dyn Fn(&Evaluator, &str) -> Option<Entry>;

impl Scope {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Evaluator {
    pub(crate) fn define(&mut self, name: &str, value: Word) {
        self.program.name_term(self.heap.resolve(value).1, name);
        let layers = &mut self.scope.0;
        layers.resize_with(layers.len().max(1), Layer::default);
        let latest = layers.len() - 1;
        layers[latest].defined.insert(name.into(), self.handles.hold(value));
    }

    pub(crate) fn add_library(&mut self, library: &Definitions) -> Result<()> {
        let layers = &mut self.scope.0;
        let serial = layers.last().map_or(0, |latest| latest.serial + 1);
        layers.push(Layer { serial, library: library.clone(), ..Layer::default() });
        let inner = 1..layers.len() - 1;
        match inner.min_by_key(|&layer| layers[layer].library.count()) {
            Some(smallest) if layers.len() > MOST_LIBRARIES => self.dissolve(smallest),
            _ => Ok(()),
        }
    }

    /// Compiles what can still be reached of a layer's library, and moves the layer's names to the
    /// one before.
    fn dissolve(&mut self, layer: usize) -> Result<()> {
        let [library, next] = [layer, layer + 1].map(|it| self.scope.0[it].library.clone());
        let mut names: Vec<(Box<str>, Handle)> = Vec::new();
        for name in library.names().filter(|name| next.lambda_named(name).is_none()) {
            if let Some(number) = library.lambda_named(name) {
                names.push((name.into(), self.member(layer, number).clone()));
            }
        }
        let mut index = 0;
        while let Some((_, handle)) = self.scope.0[layer].mentioned.get_index(index) {
            let (object, header) = self.heap.resolve(self.word_of(handle));
            if self.program.layout(header).kind == Kind::Stub {
                self.replace_stub(object)?;
            }
            index += 1;
        }
        let Layer { defined, .. } = self.scope.0.remove(layer);
        self.scope.0[layer - 1].defined.extend(names.into_iter().chain(defined));
        Ok(())
    }

    /// A thunk for `term`, in which defined names have their values.
    pub(crate) fn load(&mut self, term: &Term, limits: &Limits) -> Result<Word> {
        let find: Finder<'_> = &|this, name| this.find(name, this.scope.0.len());
        let module = self.compile(term, find, limits)?;
        Ok(self.thunk(module, find))
    }

    /// A new thunk for the whole term of `module`, which mentions no defined name.
    pub(crate) fn instantiate(&mut self, module: ModuleId) -> Word {
        self.thunk(module, &|_, _| None)
    }

    /// Compiles the definition that `stub` stands for, and overwrites the stub with its thunk.
    pub(super) fn replace_stub(&mut self, stub: Address) -> Result<()> {
        let [serial, number] = self.heap.fields(stub).map(index_of);
        let layer = self.scope.0.partition_point(|layer| layer.serial < serial);
        let definition = Arc::clone(self.scope.0[layer].library.nth(number as usize));
        let mentions: FxHashMap<&str, usize> = definition.mentions().collect();
        let find: Finder<'_> = &|this, name| match mentions.get(name) {
            Some(&number) => Some(Entry::Member { layer, number }),
            None if this.scope.0[layer].library.contains(name) => None,
            None => this.find(name, layer),
        };
        let module = self.compile(&definition.value, find, &Limits::new())?;
        self.program.mark_as_library(module, definition.name(), definition.place.as_ref());
        let thunk = self.thunk(module, find);
        self.heap.redirect(stub, thunk);
        Ok(())
    }

    /// What `name` means in the first so many layers.
    fn find(&self, name: &str, layers: usize) -> Option<Entry> {
        self.scope.0[..layers].iter().enumerate().rev().find_map(|(layer, it)| {
            let member = || Some(Entry::Member { layer, number: it.library.lambda_named(name)? });
            it.defined.get(name).map(|handle| Entry::Value(self.word_of(handle))).or_else(member)
        })
    }

    fn compile(&mut self, term: &Term, find: Finder<'_>, limits: &Limits) -> Result<ModuleId> {
        self.history.has_grown = true;
        let mut compiler = std::mem::take(&mut self.compiler);
        let meaning = |name: &str| match find(self, name) {
            None => Meaning::Free,
            Some(Entry::Value(word)) => self.program.meaning(self.heap.resolve(word).1),
            Some(Entry::Member { layer, number }) => {
                match self.scope.0[layer].library.nth(number).value.to_constant() {
                    Some(Constant::Operation(operation)) => Meaning::Operation(operation),
                    _ => Meaning::Import,
                }
            }
        };
        let units = compiler.compile(term, &meaning, limits);
        self.compiler = compiler;
        Ok(self.program.link(units?))
    }

    fn thunk(&mut self, module: ModuleId, find: Finder<'_>) -> Word {
        self.program.mark_as_text(module);
        let (header, units) = self.program.root(module);
        if units.imports().next().is_none() {
            return self.heap.allocate([header, NULL, NULL]);
        }
        let mut words = std::mem::take(&mut self.slots);
        words.clear();
        words.push(header);
        words.extend(units.imports().map(|name| match Constant::named(name) {
            Some(Constant::Integer(integer)) => self.integer(integer),
            _ => match find(self, name).expect("an import is defined") {
                Entry::Value(word) => word,
                Entry::Member { layer, number } => {
                    let handle = self.member(layer, number).clone();
                    self.word_of(&handle)
                }
            },
        }));
        words.resize(self.program.size(header) as usize, NULL);
        let thunk = self.heap.allocate_slice(&words);
        self.slots = words;
        thunk
    }

    /// A definition of a layer's library, which is a stub at its first mention.
    fn member(&mut self, layer: usize, number: usize) -> &Handle {
        let Layer { serial, mentioned, .. } = &mut self.scope.0[layer];
        mentioned.entry(number).or_insert_with(|| {
            let [serial, number] = [*serial, number as u32].map(from_index);
            self.handles.hold(self.heap.allocate([self.program.stub_header(), serial, number]))
        })
    }

    fn word_of(&self, handle: &Handle) -> Word {
        self.handles.get(handle).expect("it was made here")
    }
}
