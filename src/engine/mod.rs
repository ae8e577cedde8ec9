//! One front door to every way of evaluating a term.
