//! Names that no two binders of a run or a reduction share.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::name::stem;
use crate::term::{Store, Symbol};

/// The first binder of a name keeps it. Each later one gets its stem and the next free number.
#[derive(Clone, Default)]
pub(crate) struct Numbering {
    /// By symbol of the initial term, whether the name is still to be had as it is.
    is_vacant: Vec<bool>,
    stems: FxHashMap<String, Numbers>,
}

#[derive(Clone, Default)]
struct Numbers {
    last: u64,
    /// Those that names of the initial term end in.
    reserved: FxHashSet<u64>,
}

impl Numbering {
    pub(crate) fn new(store: &Store) -> Numbering {
        let mut stems: FxHashMap<String, Numbers> = FxHashMap::default();
        for name in (0..store.symbols()).map(|index| store.text(Symbol(index as u32))) {
            if let Some(Ok(number)) = name.strip_prefix(stem(name)).map(str::parse) {
                stems.entry(stem(name).to_owned()).or_default().reserved.insert(number);
            }
        }
        let mut is_vacant = vec![true; store.symbols()];
        store.free_variables().for_each(|x| is_vacant[store.symbol(x).0 as usize] = false);
        Numbering { is_vacant, stems }
    }

    /// The number for a new binder called `name`, or none if it keeps that name.
    pub(crate) fn binder(&mut self, store: &Store, name: Symbol) -> Option<u64> {
        let keeps = self.is_vacant.get_mut(name.0 as usize).is_some_and(std::mem::take);
        (!keeps).then(|| self.next(stem(store.text(name))))
    }

    pub(crate) fn next(&mut self, stem: &str) -> u64 {
        let numbers = match self.stems.get_mut(stem) {
            Some(numbers) => numbers,
            None => self.stems.entry(stem.to_owned()).or_default(),
        };
        numbers.last += 1;
        while numbers.reserved.contains(&numbers.last) {
            numbers.last += 1;
        }
        numbers.last
    }

    /// `name` with the number that it was given.
    pub(crate) fn spell(name: &str, number: Option<u64>) -> String {
        number.map_or_else(|| name.to_owned(), |number| format!("{}{number}", stem(name)))
    }
}
