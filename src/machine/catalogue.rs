//! The list of the machines, and what is known of each without running it.

use std::fmt;
use std::str::FromStr;

use super::driver::{self, Driver};
use super::transitions::{About, Transitions};
use super::{distilled, imell, positive};
use crate::calculus::Calculus;
use crate::error::{Error, Result};
use crate::graph::{Graph, Ref};
use crate::rule::Rule;
use crate::term::Language;

macro_rules! machines {
    ($($paper:ident::$machine:ident $doc:literal,)*) => {
        /// One of the abstract machines.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Machine { $(#[doc = $doc] $machine,)* }

        impl Machine {
            /// Every machine.
            pub fn all() -> impl Iterator<Item = Machine> {
                [$(Machine::$machine,)*].into_iter()
            }

            fn about(self) -> &'static About {
                match self { $(Machine::$machine => &$paper::$machine::ABOUT,)* }
            }

            pub(super) fn start<'a>(self, term: Ref<'a>, graph: Graph<'a>) -> Box<dyn Driver + 'a> {
                match self { $(Machine::$machine => driver::start::<$paper::$machine<'a>>(term, graph),)* }
            }
        }
    };
}

machines! {
    imell::Sesame "The strong exponential substitution abstract machine without erasure.",
    imell::Bam "The basic abstract machine, for closed ESC terms.",
    positive::SlicedPom "The positive machine with a stack of slices, which is linear.",
    positive::NaturalPom "The positive machine whose renamings make it quadratic.",
    distilled::Kam "Krivine's machine: by name, with local environments.",
    distilled::Mam "The Milner machine: by name, with a global environment.",
    distilled::Cek "By value, left to right, with local environments.",
    distilled::SplitCek "The CEK with its functions on a dump, like the SECD.",
    distilled::Lam "The Leroy machine: by value, right to left.",
    distilled::Wam "The Wadsworth machine: by need, with parts of the environment on a dump.",
    distilled::MergedWam "The WAM with its dump merged into its stack.",
    distilled::PointingWam "The WAM with one environment, into which its dump points.",
}

impl Machine {
    /// The name on the command line, such as `sliced-pom`.
    pub fn name(self) -> &'static str {
        self.about().name
    }

    /// The language that the machine runs. Each also takes λ-terms, and translates them.
    pub fn language(self) -> Language {
        match self.calculus().language() {
            Language::Lsc => Language::Lambda,
            language => language,
        }
    }

    /// The strategy that the machine implements. For ESC, the machine leaves out the weakenings.
    pub fn calculus(self) -> Calculus {
        self.about().calculus
    }

    /// Whether terms may have free variables.
    pub fn takes_open_terms(self) -> bool {
        self.about().takes_open_terms
    }

    /// The evaluation strategy, in a few words.
    pub fn strategy(self) -> &'static str {
        match self.calculus() {
            Calculus::Name => "weak call-by-name",
            Calculus::ValueLr => "weak call-by-value, left to right",
            Calculus::ValueRl => "weak call-by-value, right to left",
            Calculus::Need => "weak call-by-need",
            Calculus::Positive | Calculus::Right => "right strategy, open call-by-value",
            Calculus::Basic => "basic evaluation",
            Calculus::Esc | Calculus::Good => "good strategy, strong",
        }
    }

    /// The title of the paper that defines the machine.
    pub fn paper(self) -> &'static str {
        self.about().paper
    }

    /// The transitions, each with its definition in the paper's notation.
    pub fn rules(self) -> impl Iterator<Item = (Rule, &'static str)> {
        self.about().rules.iter().copied()
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Machine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Machine> {
        let found = Machine::all().find(|machine| machine.name() == name);
        found.ok_or_else(|| Error::unknown("machine", name, Machine::all().map(Machine::name)))
    }
}
