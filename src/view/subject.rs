//! What takes the steps that a view shows.

use std::fmt;

use crate::calculus::Calculus;
use crate::machine::Machine;
use crate::rule::Rule;
use crate::strategy::Strategy;
use crate::term::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Machine(Machine),
    Strategy(Strategy),
    Calculus(Calculus),
}

impl Subject {
    pub(super) fn is_machine(self) -> bool {
        matches!(self, Subject::Machine(_))
    }

    pub(super) fn description(self) -> String {
        match self {
            Subject::Machine(machine) => {
                format!("{}, from {}", machine.strategy(), machine.paper())
            }
            Subject::Strategy(strategy) => strategy.description().to_owned(),
            Subject::Calculus(calculus) => format!("rewriting {} terms", calculus.language()),
        }
    }

    /// The rules, each with its definition if that fits a line.
    pub(super) fn rules(self) -> Vec<(Rule, &'static str)> {
        use Rule::*;
        match self {
            Subject::Machine(machine) => machine.rules().collect(),
            Subject::Strategy(_) => {
                vec![(Beta, "(λx.t) u  →  t{x←u}"), (Unfold, "a name gives way to its definition")]
            }
            Subject::Calculus(calculus) => {
                let rules: &[Rule] = match calculus.language() {
                    Language::Esc => &[Axm1, Axm2, Lolli, Tensor, Axe1, Axe2, Bang, Weakening],
                    _ => &[M, E],
                };
                rules.iter().map(|&rule| (rule, "")).collect()
            }
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Subject::Machine(machine) => machine.fmt(f),
            Subject::Strategy(strategy) => write!(f, "strategy {strategy}"),
            Subject::Calculus(calculus) => calculus.fmt(f),
        }
    }
}
