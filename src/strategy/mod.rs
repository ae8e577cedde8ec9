//! Plain β-reduction under the seven strategies of Peter Sestoft's *Demonstrating Lambda Calculus
//! Reduction*.
//!
//! ```
//! use cutfree::strategy::{Reduction, Strategy};
//! use cutfree::{Limits, Term};
//!
//! let (term, limits): (Term, _) = (r"(\x.x x) ((\y.y) z)".parse()?, Limits::new());
//! assert_eq!(Strategy::Name.reduce(&term, &limits)?.to_string(), "z ((λy.y) z)");
//!
//! let mut reduction = Reduction::new(Strategy::Value, &term, &limits)?;
//! reduction.step();
//! assert_eq!(reduction.term()?.to_string(), "(λx.x x) z");
//! # Ok::<(), cutfree::Error>(())
//! ```
//!
//! A definition or a numeral of the text that a term was read from is an abbreviation. It stays a
//! name until the strategy needs its body, and unfolding it is no β-step.

mod cursor;
mod definition;
mod heap;
mod load;
mod read_back;
mod reduction;
mod reducts;
mod relation;
mod substitute;

pub use cursor::Redex;
pub use definition::Strategy;
pub use reduction::Reduction;
pub use reducts::{Reduct, Reducts};
pub use relation::Step;

use crate::error::Result;
use crate::limits::Limits;
use crate::stop::StopReason;
use crate::term::Term;

impl Strategy {
    /// The term at which the strategy ends.
    ///
    /// # Errors
    ///
    /// As for [`Reduction::new`], or if a limit is reached.
    pub fn reduce(self, term: &Term, limits: &Limits) -> Result<Term> {
        let mut reduction = Reduction::new(self, term, limits)?;
        match reduction.run(limits) {
            StopReason::Done => reduction.term(),
            reason => Err(limits.error(reason)),
        }
    }
}
