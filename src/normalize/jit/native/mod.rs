//! The machine code back end. It does what `interpret` does, on the same memory, so a run can
//! switch from one to the other between any two traces.

#![expect(unsafe_code, reason = "calls generated code; docs/performance.md has the gain")]

mod assembler;
mod memory;
mod perf;
#[cfg_attr(target_arch = "aarch64", path = "aarch64/mod.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64/mod.rs")]
#[allow(clippy::useless_conversion, reason = "`dynasm!` converts every register to `u8`")]
mod target;
#[cfg(test)]
mod tests;

use std::fmt::{self, Display};
use std::hint::cold_path;
use std::ops::Range;
use std::sync::Arc;

use assembler::{Assembler, Code};
use dynasmrt::{DynasmApi, cache_control};
use memory::{ALIGNMENT, CodeMemory};

use super::ir::{Exit, Trace};
use crate::normalize::heap::Heap;
use crate::normalize::object::{Address, Header};
use crate::normalize::program::{Operands, Pure};

/// What the entry stub returns, in two registers.
#[repr(C)]
struct Outcome {
    exit: u32,
    /// The new end of the remembered set.
    remembered: *mut Address,
}

/// What a trace gets back from a host's pure function, in two registers.
#[repr(C)]
struct Returned {
    has_result: u64,
    number: i64,
}

impl Returned {
    #[inline]
    fn of(function: &Pure, operands: &Operands) -> Returned {
        let result = (function.code)(operands);
        Returned { has_result: result.is_some().into(), number: result.unwrap_or(0) }
    }
}

pub(super) struct Native {
    memory: CodeMemory,
    /// The address of the entry stub, which loads the machine's registers and calls a trace.
    entry: usize,
    /// The address of the stub that exits with [`Exit::Untraced`].
    untraced: usize,
    /// By header, the address of its trace, or else `untraced`.
    table: Vec<usize>,
    /// The host's pure functions, whose addresses the code holds.
    functions: Vec<Arc<Pure>>,
}

impl Native {
    /// `None` if the system is known to forbid generated code.
    pub(super) fn new() -> Option<Native> {
        let memory = CodeMemory::new()?;
        Some(Native { memory, entry: 0, untraced: 0, table: Vec::new(), functions: Vec::new() })
    }

    /// Returns the size of the code in bytes. Returns `None` if the system refuses executable
    /// memory, or a trace is too long for its jumps. After that, none of the code may run again.
    /// `describe` names a header for the perf map.
    pub(super) fn install(
        &mut self,
        traces: &[Trace],
        functions: &[Arc<Pure>],
        describe: impl Fn(Header) -> String,
    ) -> Option<usize> {
        self.functions.extend_from_slice(&functions[self.functions.len()..]);
        let mut code = assembler::code_for(traces);
        // The stubs go with the first traces, which saves two system calls.
        let stubs = self.memory.is_empty().then(|| {
            let untraced = |code: &mut Code| target::exit(code, Exit::Untraced);
            [function(&mut code, target::entry), function(&mut code, untraced)]
        });
        let assemble =
            |trace| function(&mut code, |code| Assembler::assemble(code, trace, &self.functions));
        let bodies: Vec<_> = traces.iter().map(assemble).collect();
        let bytes = code.finalize().ok()?;
        let base = self.memory.append(&bytes)?;

        let publish = |range: Range<usize>, name: &dyn Display| {
            perf::name(base + range.start, range.len(), name);
            base + range.start
        };
        if let Some([entry, untraced]) = stubs {
            self.entry = publish(entry, &"entry");
            self.untraced = publish(untraced, &"untraced");
        }
        for (&Trace { root, .. }, body) in traces.iter().zip(bodies) {
            let name = fmt::from_fn(|f| write!(f, "trace {root} ({})", describe(root)));
            self.cover(root as usize + 1);
            self.table[root as usize] = publish(body, &name);
        }
        Some(bytes.len())
    }

    pub(super) fn remove(&mut self, root: Header) {
        if let Some(address) = self.table.get_mut(root as usize) {
            *address = self.untraced;
        }
    }

    /// Extends the table to so many headers. Something must have been installed.
    pub(super) fn cover(&mut self, headers: usize) {
        assert!(!self.memory.is_empty());
        self.table.resize(self.table.len().max(headers), self.untraced);
    }

    /// As [`Interpreter::run`](super::interpret::Interpreter::run). The table must cover the program.
    #[inline(always)]
    pub(super) fn run(&mut self, header: Header, heap: &mut Heap) -> Exit {
        // On aarch64 this is a barrier, since another thread may have written the code.
        cache_control::prepare_for_execution(&[]);
        let Heap { registers, words, remembered, .. } = heap;
        if ((remembered.capacity() - remembered.len()) as i64) < registers.fuel {
            cold_path();
            remembered.reserve(registers.fuel as usize);
        }
        let spare = remembered.spare_capacity_mut().as_mut_ptr().cast();
        let (trace, table) = (self.table[header as usize], self.table.as_ptr());
        // SAFETY: `entry` is a function of this signature, in memory that `self` keeps mapped. It
        // touches the words that the interpreter would, after the same checks for room, and the
        // interpreter's indices are always in bounds: each address is that of an object or of the
        // stack; `verify` says what is checked of that in debug builds. The table has code for every
        // header. Each remembered object takes a step of fuel that was checked for, so they fit what
        // was reserved, and are initialised. The host's functions that it calls are kept in `self`,
        // and do not unwind.
        let exit = unsafe {
            let entry = std::mem::transmute::<*const u8, target::Entry>(
                std::ptr::with_exposed_provenance(self.entry),
            );
            let outcome = entry(registers, trace, words.as_mut_ptr(), table, spare);
            if outcome.remembered != spare {
                cold_path();
                let added = outcome.remembered.offset_from_unsigned(spare);
                remembered.set_len(remembered.len() + added);
                registers.fuel += added as i64;
            }
            outcome.exit
        };
        if exit == Exit::Value as u32 { Exit::Value } else { Exit::ALL[exit as usize] }
    }
}

/// Appends what `emit` writes at an aligned offset, and returns where it lies.
fn function(code: &mut Code, emit: impl FnOnce(&mut Code)) -> Range<usize> {
    code.align(ALIGNMENT, 0);
    let start = code.offset().0;
    emit(code);
    start..code.offset().0
}
