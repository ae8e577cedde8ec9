//! Blocks as x86-64 code, for runs that last. It does what `interpret` does, on the same memory,
//! so a run can change over at any block. This is the crate's only unsafe code.

#![expect(unsafe_code, reason = "calls generated code; docs/performance.md has the gain")]

mod assemble;

use dynasmrt::{AssemblyOffset, ExecutableBuffer};

use super::heap::{Heap, Registers};
use super::interpret::Exit;
use super::program::Program;

/// What generated code returns an index into.
const EXITS: [Exit; 3] = [Exit::Value, Exit::OutOfFuel, Exit::OutOfRoom];

type Entry = unsafe extern "sysv64" fn(*mut Registers, *mut u32, *const usize, *mut u32) -> usize;

pub(super) struct Native {
    code: ExecutableBuffer,
    entry: AssemblyOffset,
    /// By header, the code that enters an object. After that, by the header of the function, the
    /// code that goes on with an `APPLY`.
    table: Vec<usize>,
}

impl Native {
    /// The code of `program`, unless the system refuses executable memory.
    pub(super) fn new(program: &Program) -> Option<Native> {
        let (code, entry, offsets) = assemble::assemble(program)?;
        let table = offsets.into_iter().map(|offset| code.ptr(offset).addr()).collect();
        Some(Native { code, entry, table })
    }

    /// As [`evaluate`](super::interpret::evaluate), for a heap of this code's program.
    #[inline(always)]
    pub(super) fn evaluate(&self, heap: &mut Heap, scratch: &mut [u32]) -> Exit {
        // SAFETY: `entry` is a function of this signature, in a buffer that `self` keeps mapped.
        // It touches the words that the interpreter would, with the same checks for room, and
        // the interpreter's indices are always in bounds: each address in the heap is that of an
        // object, each header is one of the program's, and `scratch` fits its largest block.
        let exit = unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(self.code.ptr(self.entry));
            let (words, table) = (heap.words.as_mut_ptr(), self.table.as_ptr());
            entry(&mut heap.registers, words, table, scratch.as_mut_ptr())
        };
        EXITS[exit]
    }
}
