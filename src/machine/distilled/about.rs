//! What the eight machines have in common.

use crate::machine::prelude::*;

/// All of them run closed λ-terms.
pub(super) const fn about(name: &'static str, calculus: Calculus, rules: Figure) -> About {
    About { name, calculus, takes_open_terms: false, paper: "Distilling Abstract Machines", rules }
}
