//! Native integers and their operations, as they stand in terms.
//!
//! A constant is a free variable whose name starts with a mark that no text can spell. So it is
//! never captured, and whatever copies or compares free variables does the same for constants.

use super::{Id, Integer, Store, Term};
use crate::error::{Error, ErrorKind, Result};

const MARK: &str = "\0#";

macro_rules! operations {
    ($($(#[$doc:meta])* $variant:ident $name:literal $arity:literal,)*) => {
        /// What the normaliser can do with native integers. Tests give Church booleans.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Operation { $($(#[$doc])* $variant,)* }

        impl Operation {
            pub(crate) const ALL: &[Operation] = &[$(Operation::$variant,)*];

            pub(crate) fn name(self) -> &'static str {
                match self { $(Operation::$variant => $name,)* }
            }

            pub(crate) fn arity(self) -> u32 {
                match self { $(Operation::$variant => $arity,)* }
            }
        }
    };
}

operations! {
    Add "add" 2,
    Sub "sub" 2,
    Mul "mul" 2,
    /// Rounds towards zero.
    Div "div" 2,
    /// Has the sign of the dividend.
    Mod "mod" 2,
    Pow "pow" 2,
    Eq "eq" 2,
    Lt "lt" 2,
    Leq "leq" 2,
    /// Evaluates its first argument, and is its second.
    Seq "seq" 2,
}

/// What a marked name stands for.
pub(crate) enum Constant {
    Integer(Integer),
    Operation(Operation),
}

impl Constant {
    /// The text of the constant that `name` stands for: a decimal or an operation's name.
    pub(crate) fn spelling(name: &str) -> Option<&str> {
        name.strip_prefix(MARK)
    }

    pub(crate) fn named(name: &str) -> Option<Constant> {
        let spelling = Constant::spelling(name)?;
        match Operation::ALL.iter().find(|operation| operation.name() == spelling) {
            Some(&operation) => Some(Constant::Operation(operation)),
            None => spelling.parse().ok().map(Constant::Integer),
        }
    }

    /// The name of the free variable that stands for it.
    pub(crate) fn name(&self) -> String {
        match self {
            Constant::Integer(integer) => format!("{MARK}{integer}"),
            Constant::Operation(operation) => format!("{MARK}{}", operation.name()),
        }
    }
}

impl Store {
    pub(crate) fn constant(&mut self, constant: &Constant) -> Id {
        let name = self.intern(&constant.name());
        self.free(name)
    }
}

impl Term {
    /// A native integer. Of the evaluators, only the normaliser takes it.
    ///
    /// ```
    /// assert_eq!(cutfree::Term::integer(-7).to_integer(), Some((-7).into()));
    /// ```
    pub fn integer(value: impl Into<Integer>) -> Term {
        Term::var(&Constant::Integer(value.into()).name())
    }

    /// The native integer or operation that [`Shape::Constant`](super::Shape::Constant) spells so.
    pub fn constant(spelling: &str) -> Option<Term> {
        Constant::named(&format!("{MARK}{spelling}")).map(|constant| Term::var(&constant.name()))
    }

    /// The number, if the term is a native integer.
    pub fn to_integer(&self) -> Option<Integer> {
        match self.to_constant()? {
            Constant::Integer(integer) => Some(integer),
            Constant::Operation(_) => None,
        }
    }

    pub(crate) fn to_constant(&self) -> Option<Constant> {
        Constant::named(self.node(self.root).is_variable().then(|| self.store.name(self.root))?)
    }

    /// Refuses a term with native integers or their operations, which `consumer` cannot take.
    pub(crate) fn require_pure(&self, consumer: &str) -> Result<()> {
        let mut names = self.store.free_variables().map(|variable| self.store.name(variable));
        let Some(spelling) = names.find_map(Constant::spelling) else { return Ok(()) };
        let message = format!("{consumer} has no rule for native integers, such as `{spelling}`");
        Err(Error::new(ErrorKind::Language, message).with_help(
            "it follows a calculus without constants; use normalize, or Church numerals",
        ))
    }
}
