//! The twelve machines, a file each, and the one driver that runs them.

mod columns;
mod driver;
mod dump;
mod global;
mod linear;
mod local;
mod positive;
mod run;
pub(crate) mod snapshot;

use std::fmt;
use std::str::FromStr;

pub use run::{Run, Setup};

use crate::calculus::Calculus;
use crate::error::{Error, Result};
use crate::graph::{Graph, Layer, Ref};
use crate::rule::Rule;
use crate::term::Language;
use columns::Column;
use driver::{Driver, Gate, Step};

/// A machine's state, with its figure.
trait Transitions<'a>: Sized {
    const ABOUT: About;

    /// The initial state on `term`.
    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self;

    /// Takes one transition. Each rule asks `gate` before it changes anything.
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step;

    /// The paper's decoding: the parts of the state, from the active term outwards.
    fn decode(&self, plug: impl FnMut(Layer<'a>));

    /// The state in the paper's columns.
    fn columns(&self) -> Vec<Column<'a>>;

    /// The node that decides the next rule, if there is one.
    fn active(&self) -> Option<Ref<'a>>;

    /// The memory of the state outside the graph.
    fn stack_bytes(&self) -> usize;

    /// Lets a machine that points at slots find them again, since `collect` unlinks their owners.
    fn around_collection(&mut self, collect: impl FnOnce(&Self)) {
        collect(self);
    }
}

/// What there is to know about a machine without running it.
struct About {
    name: &'static str,
    calculus: Calculus,
    takes_open_terms: bool,
    paper: &'static str,
    rules: &'static [(Rule, &'static str)],
}

const IMELL: &str = "IMELL Cut Elimination with Linear Overhead";

impl About {
    /// A machine of *Distilling Abstract Machines*. They all run closed λ-terms.
    const fn distilled(
        name: &'static str,
        calculus: Calculus,
        rules: &'static [(Rule, &'static str)],
    ) -> About {
        About {
            name,
            calculus,
            takes_open_terms: false,
            paper: "Distilling Abstract Machines",
            rules,
        }
    }
}

macro_rules! machines {
    ($($module:ident::$machine:ident $doc:literal,)*) => {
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
                match self { $(Machine::$machine => &$module::$machine::ABOUT,)* }
            }

            fn start<'a>(self, term: Ref<'a>, graph: Graph<'a>) -> Box<dyn Driver + 'a> {
                match self { $(Machine::$machine => driver::start::<$module::$machine<'a>>(term, graph),)* }
            }
        }
    };
}

// The modules stand outside the macro so that rustfmt finds them.
mod bam;
mod cek;
mod kam;
mod lam;
mod mam;
mod merged_wam;
mod natural_pom;
mod pointing_wam;
mod sesame;
mod sliced_pom;
mod split_cek;
mod wam;

machines! {
    sesame::Sesame "The strong exponential substitution abstract machine without erasure.",
    bam::Bam "The basic abstract machine, for closed ESC terms.",
    sliced_pom::SlicedPom "The positive machine with a stack of slices, which is linear.",
    natural_pom::NaturalPom "The positive machine whose renamings make it quadratic.",
    kam::Kam "Krivine's machine: by name, with local environments.",
    mam::Mam "The Milner machine: by name, with a global environment.",
    cek::Cek "By value, left to right, with local environments.",
    split_cek::SplitCek "The CEK with its functions on a dump, like the SECD.",
    lam::Lam "The Leroy machine: by value, right to left.",
    wam::Wam "The Wadsworth machine: by need, with parts of the environment on a dump.",
    merged_wam::MergedWam "The WAM with its dump merged into its stack.",
    pointing_wam::PointingWam "The WAM with one environment, into which its dump points.",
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

/// What a machine's file needs.
mod prelude {
    pub(super) use super::columns::{Column, Form, Piece};
    pub(super) use super::driver::{Gate, Halt, Step};
    pub(super) use super::{About, Transitions};
    pub(super) use crate::calculus::Calculus;
    pub(super) use crate::graph::Kind::*;
    pub(super) use crate::graph::{Graph, Layer, Ref};
    pub(super) use crate::rule::Rule;
}
