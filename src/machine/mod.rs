//! The twelve machines, in a folder for each paper, and the one driver that runs them.

mod distilled;
mod imell;
mod positive;

#[cfg(test)]
pub(crate) mod broken;
mod catalogue;
mod columns;
mod driver;
mod environment;
mod identities;
mod run;
pub(crate) mod snapshot;
mod transitions;

pub use catalogue::Machine;
pub use run::{Run, Setup};

/// What a machine's file needs.
mod prelude {
    pub(super) use super::columns::{Column, Form, Piece};
    pub(super) use super::transitions::{About, Figure, Gate, Halt, Step, Transitions};
    pub(super) use crate::calculus::Calculus;
    pub(super) use crate::graph::Kind::*;
    pub(super) use crate::graph::{Graph, Layer, Ref};
    pub(super) use crate::rule::Rule;
}
