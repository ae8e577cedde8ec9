//! Finds the code of a small term that is loaded again, as a type checker's are all the time.
//!
//! Copies that share code may take fewer β-steps. So the table keeps its modules alive, and what it
//! holds depends on the host's calls alone, not on when code was last collected.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::layout::{ModuleId, Program};
use crate::normalize::compile::Meaning;
use crate::normalize::tuning::{MOST_REUSED_NODES, NODES_PER_MODULE};
use crate::term::Term;

#[derive(Default)]
pub(crate) struct Reusable {
    /// By a hash of the term and of what its free variables mean, since its code depends on those.
    entries: FxHashMap<u64, (Term, Vec<Meaning>, ModuleId)>,
    nodes: usize,
}

fn key(term: &Term, meanings: &[Meaning]) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    term.store().hash_contents(&mut hasher);
    meanings.hash(&mut hasher);
    hasher.finish()
}

impl Reusable {
    /// The module of an earlier copy of `term`.
    pub(crate) fn get(&self, term: &Term, meanings: &[Meaning]) -> Option<ModuleId> {
        let (known, meant, module) = self.entries.get(&key(term, meanings))?;
        let is_copy = known.root() == term.root() && known.store().has_contents_of(term.store());
        (is_copy && meant == meanings).then_some(*module)
    }

    pub(crate) fn modules(&self) -> impl Iterator<Item = ModuleId> {
        self.entries.values().map(|&(.., module)| module)
    }

    pub(crate) fn clear(&mut self) {
        *self = Reusable::default();
    }
}

impl Program {
    /// Lets later copies of `term` use its `module`. A term with definitions is left out, since a
    /// clash in one may be named only if its code has just been written.
    pub(crate) fn offer(&mut self, term: Term, meanings: Vec<Meaning>, module: ModuleId) {
        if self.units(module).has_definitions {
            return;
        }
        self.module(module).is_shared = true;
        let (reusable, nodes) = (&mut self.reusable, term.store().len() + NODES_PER_MODULE);
        if reusable.nodes + nodes > MOST_REUSED_NODES {
            reusable.clear();
        }
        reusable.nodes += nodes;
        reusable.entries.insert(key(&term, &meanings), (term, meanings, module));
    }

    /// Another module for the term of `module`, if copies of it may be using that one.
    pub(crate) fn unshare(&mut self, module: ModuleId) -> Option<ModuleId> {
        self.module(module).is_shared.then(|| self.link(Arc::clone(self.units(module))))
    }
}
