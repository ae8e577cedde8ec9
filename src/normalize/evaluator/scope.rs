//! What names mean in a runtime.
//!
//! A *library* is a set of definitions that any number of runtimes share. Each definition that a
//! runtime mentions becomes a [stub](super::load).

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::state::Evaluator;
use crate::error::Result;
use crate::normalize::heap::Handle;
use crate::normalize::object::{Address, NULL, Word, from_index, index_of};
use crate::normalize::program::Kind;
use crate::normalize::tuning::MOST_LIBRARIES;
use crate::syntax::{Definition, Definitions};
use crate::term::Id;

/// The layers from the oldest to the latest. A library sees only those before its own. The first
/// has no library, so that any library can be dissolved into the layer before.
#[derive(Default)]
pub(crate) struct Scope(Vec<Layer>);

/// A library, and the names that were defined between it and the next.
#[derive(Default)]
struct Layer {
    /// What its stubs call it, since its position changes when an earlier layer is dissolved. Later
    /// layers have larger ones.
    serial: u32,
    library: Definitions,
    /// The library's definitions that have been mentioned, by number.
    mentioned: IndexMap<usize, Handle, FxBuildHasher>,
    defined: FxHashMap<Box<str>, Handle>,
}

impl Scope {
    pub(crate) fn layers(&self) -> usize {
        self.0.len()
    }

    fn latest(&mut self) -> &mut Layer {
        self.0.resize_with(self.0.len().max(1), Layer::default);
        self.0.last_mut().expect("there is one")
    }
}

impl Evaluator {
    pub(crate) fn define(&mut self, name: &str, value: Word) -> Result<()> {
        self.name_term(value, name)?;
        self.scope.latest().defined.insert(name.into(), self.handles.hold(value));
        Ok(())
    }

    pub(crate) fn add_library(&mut self, library: &Definitions) -> Result<()> {
        let serial = self.scope.latest().serial + 1;
        let layers = &mut self.scope.0;
        layers.push(Layer { serial, library: library.clone(), ..Layer::default() });
        let inner = 1..layers.len() - 1;
        // A layer keeps its library's values alive, so one that this library replaces must go.
        let is_replaced =
            |&layer: &usize| layers[layer].library.names().all(|x| library.contains(x));
        let replaced = inner.clone().rfind(is_replaced);
        let smallest = inner.min_by_key(|&layer| layers[layer].library.count());
        let surplus = smallest.filter(|_| layers.len() - 1 > MOST_LIBRARIES);
        replaced.or(surplus).map_or(Ok(()), |layer| self.dissolve(layer))
    }

    /// Compiles what can still be reached of a layer's library, and moves the layer's names to the
    /// one before.
    fn dissolve(&mut self, layer: usize) -> Result<()> {
        let [library, next] = [layer, layer + 1].map(|it| self.scope.0[it].library.clone());
        let mut names: Vec<(Box<str>, Handle)> = Vec::new();
        for name in library.names().filter(|name| next.lambda_named(name).is_none()) {
            if let Some(number) = library.lambda_named(name) {
                let member = self.member(layer, number);
                names.push((name.into(), self.handles.hold(member)));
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

    /// The value of `name` in the first so many layers, or [`NULL`].
    pub(super) fn find(&mut self, name: &str, layers: usize) -> Word {
        for layer in (0..layers).rev() {
            let Layer { defined, library, .. } = &self.scope.0[layer];
            if let Some(handle) = defined.get(name) {
                return self.word_of(handle);
            } else if let Some(number) = library.lambda_named(name) {
                return self.member(layer, number);
            }
        }
        NULL
    }

    /// The layer and the definition of a library that `stub` stands for.
    pub(super) fn definition_of(&self, stub: Address) -> (usize, &Arc<Definition>) {
        let [serial, number] = self.heap.fields(stub).map(index_of);
        let layer = self.scope.0.partition_point(|layer| layer.serial < serial);
        (layer, self.scope.0[layer].library.nth(number as usize))
    }

    /// The value of each free variable of a `definition` in the library of `layer`, or [`NULL`].
    pub(super) fn values_in(&mut self, layer: usize, definition: &Definition) -> Vec<Word> {
        let (store, mut mentions) = (definition.value.store(), FxHashMap::default());
        mentions.extend(definition.mentions.iter().copied());
        let value = |variable: Id| match (mentions.get(&variable), store.name(variable)) {
            (Some(&number), _) => self.member(layer, number),
            (None, name) if self.scope.0[layer].library.contains(name) => NULL,
            (None, name) => self.find(name, layer),
        };
        store.free_variables().map(value).collect()
    }

    /// A definition of a layer's library, which is a stub at its first mention.
    fn member(&mut self, layer: usize, number: usize) -> Word {
        let Layer { serial, mentioned, .. } = &mut self.scope.0[layer];
        let handle = mentioned.entry(number).or_insert_with(|| {
            let [serial, number] = [*serial, number as u32].map(from_index);
            self.handles.hold(self.heap.allocate([self.program.stub_header(), serial, number]))
        });
        self.handles.get(handle).expect("it was made here")
    }

    fn word_of(&self, handle: &Handle) -> Word {
        self.handles.get(handle).expect("it was made here")
    }
}
