//! The built-in machines, in a folder for each paper, and the one driver that runs them.
//!
//! To add one, write a file that implements `Transitions`, and enter it here.

/// *IMELL Cut Elimination with Linear Overhead*
mod imell {
    pub(super) mod bam;
    pub(super) mod sesame;

    mod chain;
    mod job;
}

/// *Positive Sharing and Abstract Machines*
mod positive {
    pub(super) mod natural_pom;
    pub(super) mod sliced_pom;

    mod bites;
}

/// *Distilling Abstract Machines*
mod distilled {
    pub(super) mod cek;
    pub(super) mod kam;
    pub(super) mod lam;
    pub(super) mod mam;
    pub(super) mod merged_wam;
    pub(super) mod pointing_wam;
    pub(super) mod split_cek;
    pub(super) mod wam;

    mod dump;
    mod global;
    mod local;
}

#[cfg(test)]
pub(crate) mod broken;
mod columns;
mod drawn;
mod driver;
mod environment;
pub(crate) mod file;
mod identities;
mod invariants;
mod prelude;
pub(crate) mod snapshot;
mod transitions;

use std::fmt;
use std::str::FromStr;

use crate::calculus::Calculus;
use crate::error::{Error, Result};
use crate::rule::Rule;
pub(crate) use driver::{Driver, Listed};
pub(crate) use identities::Identities;
pub(crate) use invariants::Initial;
use transitions::{About, Transitions};

macro_rules! machines {
    ($($paper:ident::$file:ident::$machine:ident $doc:literal,)*) => {
        pub(crate) static MACHINES: &[Listed] = &[$(Listed {
            about: $paper::$file::$machine::ABOUT,
            start: |term, graph| driver::start::<$paper::$file::$machine<'_>>(term, graph),
        }),*];

        #[allow(non_upper_case_globals, reason = "they are used like the variants of an enum")]
        impl Machine {$(
            #[doc = $doc]
            pub const $machine: Machine = Machine($paper::$file::$machine::ABOUT.name);
        )*}
    };
}

machines! {
    imell::sesame::Sesame "The strong exponential substitution abstract machine without erasure.",
    imell::bam::Bam "The basic abstract machine, for closed ESC terms.",
    positive::sliced_pom::SlicedPom "The positive machine with a stack of slices, which is linear.",
    positive::natural_pom::NaturalPom "The positive machine whose renamings make it quadratic.",
    distilled::kam::Kam "Krivine's machine: by name, with local environments.",
    distilled::mam::Mam "The Milner machine: by name, with a global environment.",
    distilled::cek::Cek "By value, left to right, with local environments.",
    distilled::split_cek::SplitCek "The CEK with its functions on a dump, like the SECD.",
    distilled::lam::Lam "The Leroy machine: by value, right to left.",
    distilled::wam::Wam "The Wadsworth machine: by need, with parts of the environment on a dump.",
    distilled::merged_wam::MergedWam "The WAM with its dump merged into its stack.",
    distilled::pointing_wam::PointingWam "The WAM with one environment, into which its dump points.",
}

/// The name of one of the papers' machines. It converts into its [`Engine`](crate::engine::Engine).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Machine(&'static str);

impl Machine {
    /// Every machine.
    pub fn all() -> impl Iterator<Item = Machine> {
        MACHINES.iter().map(|listed| Machine(listed.about.name))
    }

    /// The name on the command line, such as `sliced-pom`.
    pub fn name(self) -> &'static str {
        self.0
    }

    /// The strategy that the machine implements. For ESC, the machine leaves out the weakenings.
    pub fn calculus(self) -> Calculus {
        self.about().calculus
    }

    /// The transitions, each with its definition in the paper's notation.
    pub fn rules(self) -> impl Iterator<Item = (Rule, &'static str)> {
        self.about().rules.iter().copied()
    }

    fn about(self) -> &'static About {
        let mut all = MACHINES.iter().map(|listed| &listed.about);
        all.find(|about| about.name == self.0).expect("every machine is listed")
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
