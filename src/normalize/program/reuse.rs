//! Finds the code of a small term that is loaded again, as a type checker's are all the time.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::layout::{ModuleId, Program};
use crate::normalize::compile::Meaning;
use crate::term::Term;

/// What the runtime makes of each free variable of a term, which its code depends on.
pub(crate) type Meanings = Vec<Meaning>;

fn key(term: &Term, meanings: &[Meaning]) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    term.store().hash_contents(&mut hasher);
    meanings.hash(&mut hasher);
    hasher.finish()
}

impl Program {
    /// The module of an earlier copy of `term`, if that is still there.
    pub(crate) fn recall(&self, term: &Term, meanings: &[Meaning]) -> Option<ModuleId> {
        let module = *self.reusable.get(&key(term, meanings))?;
        let (known, (_, meant)) =
            (&self.units(module).term, self.modules[module as usize].reuse.as_ref()?);
        let is_copy = known.root() == term.root() && known.store().has_contents_of(term.store());
        (is_copy && meant == meanings).then_some(module)
    }

    /// Lets later copies of its term use `module`, for as long as it is not dropped.
    pub(crate) fn offer(&mut self, module: ModuleId, meanings: Meanings) {
        let key = key(&self.units(module).term, &meanings);
        self.charge(module, size_of_val(meanings.as_slice()) + size_of::<[u64; 3]>());
        self.reusable.insert(key, module);
        self.module(module).reuse = Some((key, meanings));
    }

    /// Another module for the term of `module`, if copies of it may be using that one.
    pub(crate) fn unshare(&mut self, module: ModuleId) -> Option<ModuleId> {
        let is_offered = self.modules[module as usize].reuse.is_some();
        is_offered.then(|| self.link(Arc::clone(self.units(module))))
    }

    /// Forgets a module that is being dropped.
    pub(super) fn withdraw(&mut self, module: ModuleId) {
        if let Some((key, _)) = self.module(module).reuse.take() {
            self.reusable.remove(&key);
        }
    }
}
