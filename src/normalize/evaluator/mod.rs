//! A program with its memory, under limits: weak head evaluation that can stop and go on.

mod cycles;
mod drive;
mod fuel;
mod glue;
mod interpret;
mod load;
mod memory;
mod open;
mod primitives;
mod profile;
mod rounds;
mod scope;
mod state;
mod trail;
mod variables;

pub(super) use glue::Comparison;
pub(super) use state::{Callback, Evaluator, Roots};
