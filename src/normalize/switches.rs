//! A switch for each optimisation, which shows what it earns. `CUTFREE_OFF=packing,frontier` turns
//! those two off for a whole process. No switch changes a result. Only `specialization`, and those
//! that change what its rounds find, change a count of β-steps.

use std::sync::LazyLock;

macro_rules! optimizations {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Optimization { $($(#[$doc])* $variant,)* }

        impl Optimization {
            /// Each with its name in `CUTFREE_OFF`.
            pub(super) const ALL: &[(Optimization, &str)] = &[$((Optimization::$variant, $name),)*];
        }
    };
}

optimizations! {
    /// Hot functions are replaced by their normal forms, where those save many steps.
    Specialization = "specialization",
    /// All constructors of one shape, such as `λz.z a b`, share one block.
    SharedConstructors = "shared-constructors",
    /// Arithmetic whose operands are known is done at once, with no thunk.
    Speculation = "speculation",
    /// A collection may move just the young objects.
    Generations = "generations",
    /// The objects nearest to the stack stay young after a collection.
    Frontier = "frontier",
    /// Hot code is compiled. Without it, the stepper takes every step.
    Traces = "traces",
    /// A young run gets traces of single steps, compiled in batches.
    Baseline = "baseline",
    /// A trace is compiled again as its samples grow.
    Recompilation = "recompilation",
    /// A thunk's value is built over the thunk, with no indirection.
    InPlaceUpdates = "in-place-updates",
    /// A thunk's update waits until something could see it.
    DeferredUpdates = "deferred-updates",
    /// An application that only hands a function one more argument is not updated.
    SkippedUpdates = "skipped-updates",
    /// An application that is known to be a value is built as that value.
    EarlyValues = "early-values",
    /// An operand that nothing else refers to stays on the stack as its fields.
    Packing = "packing",
    /// Small integers are added, and divided by constants, without being unboxed.
    WordArithmetic = "word-arithmetic",
    /// A result that is often small and often long is stored as long, with no branch on its size.
    MixedResults = "mixed-results",
    /// Where a program compares both small and long integers, one path serves the two.
    MixedComparisons = "mixed-comparisons",
    /// Instructions whose results are never read are dropped.
    DeadCode = "dead-code",
    /// A back end tests an object's header first, and looks for an indirection only if that fails.
    HeaderGuards = "header-guards",
    /// The interpreter dispatches once for two steps in a row.
    Fusion = "fusion",
}

/// Whether `CUTFREE_PERF_MAP` is set, to give machine code names in Linux's `perf`.
#[allow(dead_code, reason = "some targets have no machine code")]
pub(super) fn wants_perf_map() -> bool {
    cfg!(target_os = "linux") && std::env::var_os("CUTFREE_PERF_MAP").is_some()
}

/// A bit for each optimisation that the environment turns off.
static OFF: LazyLock<u64> = LazyLock::new(|| {
    let names = std::env::var("CUTFREE_OFF").unwrap_or_default();
    names.split([',', ' ']).filter(|name| !name.is_empty()).fold(0, |off, name| off | bit_of(name))
});

/// A misspelt name would spoil a measurement unseen, so it is reported even without a logger.
fn bit_of(name: &str) -> u64 {
    let found = Optimization::ALL.iter().find(|(_, known)| *known == name);
    if found.is_none() {
        let known: Vec<&str> = Optimization::ALL.iter().map(|&(_, known)| known).collect();
        eprintln!("warning: CUTFREE_OFF names `{name}`, which is none of {}", known.join(", "));
    }
    found.map_or(0, |(optimization, _)| optimization.bit())
}

#[cfg(test)]
thread_local!(static OFF_IN_THREAD: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

impl Optimization {
    fn bit(self) -> u64 {
        1 << self as u32
    }

    #[inline]
    pub(super) fn is_on(self) -> bool {
        #[cfg(test)]
        if OFF_IN_THREAD.get() & self.bit() != 0 {
            return false;
        }
        *OFF & self.bit() == 0
    }

    /// Runs `work` with this optimisation off, in this thread alone.
    #[cfg(test)]
    pub(super) fn off_during<T>(self, work: impl FnOnce() -> T) -> T {
        let before = OFF_IN_THREAD.replace(OFF_IN_THREAD.get() | self.bit());
        let result = work();
        OFF_IN_THREAD.set(before);
        result
    }
}
