//! A fast λ-normaliser, and twelve abstract machines that rewrite term graphs in place.

pub mod calculus;
mod error;
mod family;
mod graph;
pub mod limits;
mod machine;
mod normalize;
mod rule;
pub mod syntax;
pub mod term;
mod translate;
pub mod typing;
mod verify;
pub mod view;

pub use error::{Error, ErrorKind, Location, Result};
pub use family::Family;
pub use limits::{CancelToken, Limits, StopReason};
pub use machine::{Machine, Run, Setup};
pub use normalize::{Compiled, Normalizer, equal, normalize};
pub use rule::{Rule, Stats};
pub use term::{Language, Term};
pub use translate::Translation;
pub use verify::{Verified, verify};
