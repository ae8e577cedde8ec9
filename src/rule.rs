//! The names of transitions and rewriting steps, and their counts.

use std::fmt;

macro_rules! rules {
    ($($(#[$doc:meta])* $variant:ident $name:literal $principal:literal,)*) => {
        /// The name of a transition of a machine, or of a step of a calculus.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Rule { $($(#[$doc])* $variant,)* }

        impl Rule {
            pub(crate) const ALL: &[Rule] = &[$(Rule::$variant,)*];

            /// The name in traces and in JSON, such as `sea1` or `lolli`.
            pub fn name(self) -> &'static str {
                match self { $(Rule::$variant => $name,)* }
            }

            /// Whether it is a step of the calculus, which costs fuel, rather than a search.
            #[inline]
            pub fn is_principal(self) -> bool {
                match self { $(Rule::$variant => $principal,)* }
            }
        }
    };
}

rules! {
    /// The BAM passes a cut.
    Sea "sea" false,
    /// SESAME passes a cut; a POM passes an abstraction.
    Sea1 "sea1" false,
    /// SESAME passes a subtraction; a POM passes an inert application.
    Sea2 "sea2" false,
    /// SESAME passes a dereliction; the sliced POM resumes a slice.
    Sea3 "sea3" false,
    /// SESAME enters an abstraction.
    Sea4 "sea4" false,
    /// SESAME enters a box.
    Sea5 "sea5" false,
    /// SESAME ends a job.
    Sea6 "sea6" false,
    /// SESAME passes a par.
    Sea7 "sea7" false,
    /// SESAME enters a pair.
    Sea8 "sea8" false,
    /// The one commutative transition of the KAM and the MAM.
    C "c" false,
    /// A commutative transition into an application.
    C1 "c1" false,
    /// A commutative transition to an argument, a function or a definition.
    C2 "c2" false,
    /// A multiplicative value replaces its variable.
    Axm1 "axm1" true,
    /// A multiplicative variable is renamed.
    Axm2 "axm2" true,
    /// An abstraction meets a subtraction.
    Lolli "lolli" true,
    /// A pair meets a par.
    Tensor "tensor" true,
    /// A copy of an exponential value replaces its variable.
    Axe1 "axe1" true,
    /// An exponential variable is renamed.
    Axe2 "axe2" true,
    /// A copy of a box is opened by a dereliction.
    Bang "bang" true,
    /// An unused exponential cut is erased. Only the calculus does this.
    Weakening "w" true,
    /// The multiplicative step: β, with the substitution delayed.
    M "m" true,
    /// The pointing WAM's `m` with an empty dump.
    M1 "m1" true,
    /// The pointing WAM's `m` inside a definition.
    M2 "m2" true,
    /// The exponential step: one occurrence is substituted.
    E "e" true,
    /// A β-step of the normaliser or of a strategy.
    Beta "beta" true,
    /// A strategy replaces a defined name or a numeral by what it stands for.
    Unfold "unfold" false,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What a run has done so far.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Stats {
    pub(crate) counts: [u64; Rule::ALL.len()],
    pub(crate) work: u64,
    pub(crate) peak_nodes: u64,
}

impl Stats {
    /// How often `rule` was taken.
    pub fn count(&self, rule: Rule) -> u64 {
        self.counts[rule as usize]
    }

    /// The rules that were taken, each with its count.
    pub fn steps(&self) -> impl Iterator<Item = (Rule, u64)> {
        Rule::ALL.iter().copied().zip(self.counts).filter(|&(_, count)| count > 0)
    }

    /// The number of principal transitions.
    pub fn principal(&self) -> u64 {
        self.steps().filter(|(rule, _)| rule.is_principal()).map(|(_, count)| count).sum()
    }

    /// The number of search transitions.
    pub fn search(&self) -> u64 {
        self.transitions() - self.principal()
    }

    /// The number of all transitions.
    pub fn transitions(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// The nodes that transitions visited to copy, rename or look up: the cost that the papers
    /// bound. For the normaliser, the heap words that it filled.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The most nodes in use at once, with garbage that was yet to be collected. For the
    /// normaliser, heap words.
    pub fn peak_nodes(&self) -> u64 {
        self.peak_nodes
    }
}

impl fmt::Debug for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = self.steps().map(|(rule, count)| (rule.name(), count));
        let totals = [("work", self.work), ("peak_nodes", self.peak_nodes)];
        f.debug_map().entries(steps).entries(totals).finish()
    }
}
