//! The free variables: one static object for each name, for as long as something mentions it.

use super::layout::Program;
use super::modules::vacate;
use crate::normalize::object::{Address, FREE, Header, Word, from_index, index_of};

/// The memory that a name is charged.
fn bytes(name: &str) -> usize {
    name.len() + size_of::<[usize; 7]>()
}

impl Program {
    /// The one object of the free variable `name`.
    pub(crate) fn variable(&mut self, name: &str) -> Address {
        if let Some(&(address, _)) = self.names.get(name) {
            return address;
        }
        let (address, serial) = (self.add_static(FREE), self.next_serial());
        self.statics[address as usize + 1] = from_index(self.names.len() as u32);
        self.bytes += bytes(name);
        self.names.insert(name.into(), (address, serial));
        address
    }

    /// A number that no other variable has had.
    #[inline]
    pub(crate) fn next_serial(&mut self) -> u64 {
        self.serials += 1;
        self.serials
    }

    /// The name in the field of a free variable.
    pub(crate) fn name(&self, field: Word) -> &str {
        self.names.get_index(index_of(field) as usize).expect("the variable is live").0
    }

    /// The name of `object`, which has `header`, if it is a free variable.
    pub(crate) fn name_of(&self, object: Word, header: Header) -> Option<&str> {
        (header == FREE).then(|| self.name(self.statics[object as usize + 1]))
    }

    /// The free variable that has the name of a primitive's `variable`.
    pub(super) fn named_after(&self, variable: Address) -> Address {
        let words = &self.statics[variable as usize..];
        if words[0] == FREE { variable } else { words[3] }
    }

    /// The serial number of the free variable with this field.
    pub(crate) fn serial(&self, field: Word) -> u64 {
        self.names[index_of(field) as usize].1
    }

    /// Drops the free variables that no code mentions, unless `is_held` is set at their address.
    /// Those that stay must be published again.
    pub(crate) fn drop_names(&mut self, mut is_held: Vec<bool>) {
        let places = self.modules.iter().flat_map(|module| &module.places).map(|place| place[1]);
        let primitives = self.primitives.values().map(|&variable| self.named_after(variable));
        for word in places.chain(primitives) {
            if let Some(is_held) = is_held.get_mut(word as usize) {
                *is_held = true;
            }
        }
        let (size, mut index) = (self.size(FREE), 0);
        self.names.retain(|name, &mut (address, _)| {
            let field = address as usize + 1;
            if is_held[address as usize] {
                if std::mem::replace(&mut self.statics[field], from_index(index))
                    != from_index(index)
                {
                    self.unpublished.push(field..field + 1);
                }
                index += 1;
            } else {
                self.bytes -= bytes(name);
                vacate(&mut self.vacant_statics, address, size);
            }
            is_held[address as usize]
        });
        self.names.shrink_to(4 * self.names.len());
    }
}
