//! The evaluator's memory, and its generational copying collector.

mod collect;
mod foreign;
mod handles;
pub(super) mod pages;
mod space;
mod stack;

pub(super) use collect::{Collection, Mover};
pub use foreign::Host;
pub(super) use foreign::{Foreign, Foreigners};
pub(super) use handles::{Handle, Handles};
pub(super) use space::{Heap, LEAST_STATICS, Registers, resolve};
