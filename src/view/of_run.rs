//! The state of a run, to look at.
