//! The machines of *IMELL Cut Elimination with Linear Overhead*.

mod bam;
mod sesame;

mod chain;
mod job;

pub(super) use bam::Bam;
pub(super) use sesame::Sesame;
