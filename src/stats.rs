//! The counts of a run.

use dashu_int::IBig;

use crate::rule::Rule;
use crate::term::Integer;

/// What a run has done so far.
///
/// A count of steps stops at `u64::MAX`, which only `shared-sesame` reaches. The methods named
/// `exact` give it whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    steps: Vec<(Rule, Integer)>,
    work: u64,
    peak_nodes: u64,
    pub(crate) space: Option<u64>,
    measures: Vec<(&'static str, u64)>,
    pub(crate) profile: Vec<Cost>,
}

/// What the code of one definition has spent. A lazy value is charged to the definition that made
/// it, and not to the one that needed it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// Its name, or `(main)` for the code outside all definitions.
    pub definition: String,
    /// The β-steps.
    pub steps: u64,
    /// The bytes that it allocated.
    pub bytes: u64,
}

impl Stats {
    /// From the count of each rule, in the order of the engine's table.
    pub fn new<N: Into<Integer>>(
        steps: impl IntoIterator<Item = (Rule, N)>,
        work: u64,
        peak_nodes: u64,
    ) -> Stats {
        let steps = steps.into_iter().map(|(rule, count)| (rule, count.into()));
        let steps = steps.filter(|(_, count)| count.to_i64() != Some(0)).collect();
        Stats { steps, work, peak_nodes, space: None, measures: Vec::new(), profile: Vec::new() }
    }

    /// With one more of the engine's own [measures](Stats::measures).
    #[must_use]
    pub fn with_measure(mut self, name: &'static str, value: u64) -> Stats {
        self.measures.push((name, value));
        self
    }

    /// The normaliser's costs by definition, the dearest first, if a
    /// [runtime](crate::Runtime::profiled) or a [plan](crate::engine::Plan::profiled) asked for them.
    pub fn profile(&self) -> &[Cost] {
        &self.profile
    }

    /// How often `rule` was taken.
    pub fn count(&self, rule: Rule) -> u64 {
        self.total(|taken| taken == rule)
    }

    /// The rules that were taken, each with its count.
    pub fn steps(&self) -> impl Iterator<Item = (Rule, u64)> {
        self.steps.iter().map(|(rule, count)| (*rule, saturated(count.clone())))
    }

    /// As [`Stats::steps`], at any size.
    pub fn exact_steps(&self) -> &[(Rule, Integer)] {
        &self.steps
    }

    /// The number of steps by the rules that `is_counted` accepts, at any size.
    pub fn exact_total(&self, is_counted: impl Fn(Rule) -> bool) -> Integer {
        let counted = self.steps.iter().filter(|(rule, _)| is_counted(*rule));
        Integer::new(counted.fold(IBig::ZERO, |total, (_, count)| total + &*count.to_big()))
    }

    /// [`Stats::principal`] and [`Stats::search`], at any size.
    pub fn exact_totals(&self) -> [Integer; 2] {
        [true, false]
            .map(|is_principal| self.exact_total(|rule| rule.is_principal() == is_principal))
    }

    /// The number of principal transitions.
    pub fn principal(&self) -> u64 {
        self.total(Rule::is_principal)
    }

    /// The number of search transitions.
    pub fn search(&self) -> u64 {
        self.total(|rule| !rule.is_principal())
    }

    /// The number of all transitions.
    pub fn transitions(&self) -> u64 {
        self.total(|_| true)
    }

    /// The nodes that transitions visited to copy, rename or look up: the cost that the papers
    /// bound. For a strategy, each β-redex and each constructor that its substitution copies. For
    /// the normaliser, the heap words that it filled. For `shared-sesame`, the constructors that it
    /// evaluated.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The most nodes in use at once, with garbage that was yet to be collected. For the
    /// normaliser, heap words.
    pub fn peak_nodes(&self) -> u64 {
        self.peak_nodes
    }

    /// The exact greatest size of the live state, if the plan [measured](crate::engine::Plan::space)
    /// it: the nodes that a machine can still reach and the words of its stacks, or the constructors
    /// of a strategy's term.
    pub fn space(&self) -> Option<u64> {
        self.space
    }

    /// The other quantities that the engine reports, by name.
    pub fn measures(&self) -> &[(&'static str, u64)] {
        &self.measures
    }

    fn total(&self, is_counted: impl Fn(Rule) -> bool) -> u64 {
        saturated(self.exact_total(is_counted))
    }
}

fn saturated(count: Integer) -> u64 {
    count.try_into().unwrap_or(u64::MAX)
}
