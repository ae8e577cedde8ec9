//! A store's table of names.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A name in a store's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(crate) u32);

/// Up to so many names are searched one by one, which spares a tiny term the hash table.
const FEW: usize = 8;

/// Names, end to end in one string.
#[derive(Clone)]
pub(super) struct Symbols {
    text: String,
    bounds: Vec<(u32, u32)>,
    /// Empty while the names are few.
    index: HashTable<u32>,
}

impl Symbols {
    pub(super) const fn new() -> Self {
        Symbols { text: String::new(), bounds: Vec::new(), index: HashTable::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.bounds.len()
    }

    #[inline]
    pub(super) fn text(&self, symbol: Symbol) -> &str {
        let (start, end) = self.bounds[symbol.0 as usize];
        &self.text[start as usize..end as usize]
    }

    /// The last few dozen bytes of the names.
    pub(super) fn latest(&self) -> &[u8] {
        self.text.as_bytes().rchunks(64).next().unwrap_or_default()
    }

    #[inline]
    pub(super) fn find(&self, name: &str) -> Option<Symbol> {
        let spells = |&(start, end): &(u32, u32)| {
            let known = &self.text.as_bytes()[start as usize..end as usize];
            // Names are too short to repay a call of `memcmp`.
            known.len() == name.len() && (0..known.len()).all(|at| known[at] == name.as_bytes()[at])
        };
        if self.index.is_empty() {
            return self.bounds.iter().position(spells).map(|index| Symbol(index as u32));
        }
        let matches = |&index: &u32| spells(&self.bounds[index as usize]);
        self.index.find(FxBuildHasher.hash_one(name), matches).copied().map(Symbol)
    }

    /// Adds a name that is not there yet.
    pub(super) fn push(&mut self, name: &str) -> Symbol {
        if self.bounds.is_empty() {
            self.text.reserve(3 * FEW);
            self.bounds.reserve(FEW);
        }
        let start = self.text.len() as u32;
        self.text.push_str(name);
        self.bounds.push((start, self.text.len() as u32));
        if self.len() > FEW {
            let mut table = std::mem::take(&mut self.index);
            let hash = |&index: &u32| FxBuildHasher.hash_one(self.text(Symbol(index)));
            for index in table.len() as u32..self.len() as u32 {
                table.insert_unique(hash(&index), index, hash);
            }
            self.index = table;
        }
        Symbol(self.len() as u32 - 1)
    }
}
