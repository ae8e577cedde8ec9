//! Plain β-reduction under a chosen strategy.
