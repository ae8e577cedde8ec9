//! The machines of *Positive Sharing and Abstract Machines*.

mod natural_pom;
mod sliced_pom;

mod bites;

pub(super) use natural_pom::NaturalPom;
pub(super) use sliced_pom::SlicedPom;
