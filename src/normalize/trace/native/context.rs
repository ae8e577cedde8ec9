//! What Rust and machine code hand each other.

use crate::normalize::heap::Registers;
use crate::normalize::object::{Address, Word};

#[repr(C)]
pub(super) struct Context {
    pub(super) registers: *mut Registers,
    pub(super) words: *mut Word,
    /// By header, the code of its trace.
    pub(super) table: *const usize,
    /// Where the next remembered object goes.
    pub(super) remembered: *mut Address,
}
