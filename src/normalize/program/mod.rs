//! All the code of a runtime: what each header means, and the static objects.
//!
//! Code is added a term at a time and never moves. Each term is a module, whose blocks are written
//! when they are first entered, and which is dropped once nothing can reach it.

mod block;
mod callers;
mod describe;
mod emit;
mod host;
mod layout;
mod link;
mod modules;
mod names;
mod origins;
mod pure;
mod replace;
mod reuse;

pub(super) use block::{Block, Slot};
pub(super) use emit::Draft;
pub(super) use layout::{Kind, Layout, ModuleId, PERMANENT, Program, Source};
pub(super) use origins::Owner;
pub(super) use pure::{Operands, Pure, Sort, Sorts};
pub(super) use replace::{Field, Template};
