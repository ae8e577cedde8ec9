//! Families of terms: those of the papers, all the closed terms of a size, and your own.

mod clauses;
mod closed;
mod papers;
mod template;

pub use closed::{Closed, closed};
pub use papers::Family;
pub use template::Template;
