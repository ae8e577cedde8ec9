//! Adds a term's code to a program as a module, and drops it again.

use std::sync::Arc;

use super::layout::{Kind, Layout, Module, ModuleId, PERMANENT, Program};
use super::origins::Origin;
use crate::normalize::compile::Units;
use crate::normalize::object::{Address, Header};
use crate::normalize::tuning::KEPT_MODULE_BYTES;

impl Program {
    pub(crate) fn modules(&self) -> usize {
        self.modules.len()
    }

    pub(crate) fn live_modules(&self) -> usize {
        self.modules.len() - self.vacant_modules.len()
    }

    /// Counts memory that goes when `module` does.
    pub(super) fn charge(&mut self, module: ModuleId, bytes: usize) {
        self.bytes += bytes;
        self.module(module).bytes += bytes;
        self.exempt(module, bytes);
    }

    /// Takes memory of `module` out of the limit, if that is a definition of a library.
    #[inline]
    pub(super) fn exempt(&mut self, module: ModuleId, bytes: usize) {
        let module = &mut self.modules[module as usize];
        if module.origin.is_library {
            module.exempt_bytes += bytes;
            self.exempt_bytes += bytes;
        }
    }

    pub(crate) fn stub_header(&mut self) -> Header {
        self.stub.unwrap_or_else(|| {
            let header = self.add_header(Layout::new(Kind::Stub, 0, PERMANENT), 2);
            *self.stub.insert(header)
        })
    }

    /// Adds a term. Its code is written as it is needed.
    pub(crate) fn link(&mut self, units: Arc<Units>) -> ModuleId {
        let id = self.vacant_modules.pop().unwrap_or_else(|| {
            self.modules.push(Module::default());
            self.modules.len() as ModuleId - 1
        });
        let module = &mut self.modules[id as usize];
        if units.variables() > module.places.capacity() {
            // Zeroed pages cost nothing until they are used.
            module.places = vec![[0; 2]; units.variables()];
        }
        module.places.resize(units.variables(), [0; 2]);
        module.bytes = size_of::<Module>() + size_of_val(module.places.as_slice()) + units.bytes();
        self.has_cycles |= units.has_recursive_values();
        module.units = Some(units);
        self.bytes += module.bytes;
        id
    }

    /// Drops a module that nothing refers to. Its headers will come to mean something else. Says
    /// whether it was still there.
    pub(crate) fn drop_module(&mut self, id: ModuleId) -> bool {
        let module = &mut self.modules[id as usize];
        if module.units.take().is_none() {
            return false;
        }
        self.bytes -= module.bytes;
        self.exempt_bytes -= std::mem::take(&mut module.exempt_bytes);
        (module.origin, module.is_shared) = (Origin::default(), false);
        self.vacant_modules.push(id);
        for address in module.statics.drain(..) {
            let size = self.sizes[self.statics[address as usize] as usize];
            vacate(&mut self.vacant_statics, address, size);
        }
        for &header in &module.headers {
            self.layouts[header as usize] = Layout::new(Kind::Inert, 0, PERMANENT);
            self.sizes[header as usize] = 0;
            self.original_blocks.remove(&header);
        }
        self.vacant_headers.append(&mut module.headers);
        module.places.clear();
        module.shapes.clear();
        if module.bytes > KEPT_MODULE_BYTES || self.vacant_modules.len() > 1 {
            *module = Module::default();
        }
        true
    }
}

/// Offers the place of a static object of `size` words to the next one of that size.
pub(super) fn vacate(vacant: &mut Vec<Vec<Address>>, address: Address, size: u32) {
    vacant.resize_with(vacant.len().max(size as usize + 1), Vec::new);
    vacant[size as usize].push(address);
}
