//! Church numerals and booleans, in and out.

use super::{Id, Language, Node, Role, Store, Term};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_NUMERAL;

impl Term {
    /// The Church numeral `λf.λx.f (… (f x))`.
    ///
    /// ```
    /// assert_eq!(cutfree::Term::nat(42)?.to_nat(), Some(42));
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `n` is above [`MAX_NUMERAL`].
    pub fn nat(n: u64) -> Result<Term> {
        if n > MAX_NUMERAL {
            let message = format!("the numeral {n} is above the limit of {MAX_NUMERAL}");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let mut store = Store::default();
        let root = store.numeral(n);
        Ok(store.finish_tree(root, Language::Lambda))
    }

    /// The Church boolean `λt.λf.t` or `λt.λf.f`.
    pub fn bool(value: bool) -> Term {
        Term::abs("t", Term::abs("f", Term::var(if value { "t" } else { "f" })))
    }

    /// The number, if the term is a Church numeral as it stands. `λx.x`, the η-short 1, counts.
    pub fn to_nat(&self) -> Option<u64> {
        let (successor, body) = self.store.as_abstraction(self.root)?;
        if body == successor {
            return Some(1);
        }
        let (zero, mut rest) = self.store.as_abstraction(body)?;
        let mut count: u64 = 0;
        while rest != zero {
            match self.node(rest) {
                Node::Application { function, argument } if function == successor => {
                    rest = argument;
                }
                _ => return None,
            }
            count += 1;
        }
        Some(count)
    }

    /// The truth value, if the term is a Church boolean as it stands.
    ///
    /// ```
    /// // False and zero are the same term.
    /// assert_eq!(cutfree::Term::nat(0)?.to_bool(), Some(false));
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    pub fn to_bool(&self) -> Option<bool> {
        let (first, body) = self.store.as_abstraction(self.root)?;
        let (second, chosen) = self.store.as_abstraction(body)?;
        (chosen == first || chosen == second).then_some(chosen == first)
    }
}

impl Store {
    /// The Church numeral `n`, which takes `n + 4` cells.
    pub(crate) fn numeral(&mut self, n: u64) -> Id {
        let name = self.intern("f");
        let successor = self.push(Node::Variable { name, role: Role::Numeral });
        let zero = self.fresh_named("x");
        let body = (0..n).fold(zero, |rest, _| self.app(successor, rest));
        let inner = self.abs(zero, body);
        self.abs(successor, inner)
    }
}
