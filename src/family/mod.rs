//! Families of terms: those of the papers, all the closed terms of a size, and your own.

mod closed;
mod papers;

pub use closed::{Closed, closed};
pub use papers::Family;
