//! The runtime, with Python's functions, objects and integers in it.

mod calls;
mod classes;
mod inputs;
mod objects;
mod turn;
mod values;

pub(crate) use classes::Runtime;
pub(crate) use values::{Host, Value};
