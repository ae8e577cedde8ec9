//! A fast λ-normaliser, and twelve abstract machines that rewrite term graphs in place.

mod error;
pub mod limits;
pub mod syntax;
pub mod term;

pub use error::{Error, ErrorKind, Location, Result};
pub use limits::{CancelToken, Limits, StopReason};
pub use term::{Language, Term};
