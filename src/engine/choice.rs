//! The things that can evaluate a term, by name.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::strategy::Strategy;
use crate::term::Language;

/// A way to evaluate. It parses from its name, in any case.
///
/// ```
/// use cutfree::{Machine, engine::Engine};
///
/// assert_eq!("KAM".parse::<Engine>()?, Engine::Machine(Machine::Kam));
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The compiled normaliser. It has no steps to show.
    Normalize,
    /// One of the papers' machines.
    Machine(Machine),
    /// Plain β-reduction.
    Strategy(Strategy),
}

impl Engine {
    /// The normaliser, the machines, then the strategies.
    pub fn all() -> impl Iterator<Item = Engine> {
        let machines = Machine::all().map(Engine::Machine);
        [Engine::Normalize].into_iter().chain(machines).chain(Strategy::all().map(Engine::Strategy))
    }

    /// The name on the command line, such as `normalize`, `sliced-pom` or `applicative`.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Normalize => "normalize",
            Engine::Machine(machine) => machine.name(),
            Engine::Strategy(strategy) => strategy.name(),
        }
    }

    /// The order of evaluation, in a few words.
    pub fn description(self) -> &'static str {
        match self {
            Engine::Normalize => "strong call-by-need, compiled",
            Engine::Machine(machine) => machine.strategy(),
            Engine::Strategy(strategy) => strategy.description(),
        }
    }

    /// The languages that it takes, its own first, as `--lang` names them.
    pub fn languages(self) -> &'static [&'static str] {
        match self {
            Engine::Normalize => &["lambda", "esc", "positive", "lsc"],
            Engine::Machine(machine) if machine.language() == Language::Esc => &["esc", "lambda"],
            Engine::Machine(machine) if machine.language() == Language::Positive => {
                &["positive", "lambda"]
            }
            Engine::Machine(_) | Engine::Strategy(_) => &["lambda"],
        }
    }

    /// Whether terms may have free variables.
    pub fn takes_open_terms(self) -> bool {
        self.machine().is_none_or(Machine::takes_open_terms)
    }

    /// The machine, if it is one.
    pub fn machine(self) -> Option<Machine> {
        if let Engine::Machine(machine) = self { Some(machine) } else { None }
    }
}

impl From<Machine> for Engine {
    fn from(machine: Machine) -> Engine {
        Engine::Machine(machine)
    }
}

impl From<Strategy> for Engine {
    fn from(strategy: Strategy) -> Engine {
        Engine::Strategy(strategy)
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Engine> {
        let wanted = name.replace(['_', ' '], "-");
        let found = Engine::all().find(|engine| engine.name().eq_ignore_ascii_case(&wanted));
        let names = Engine::all().map(Engine::name);
        found.ok_or_else(|| Error::unknown("machine or strategy", name, names))
    }
}
