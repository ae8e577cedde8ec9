//! Every number that trades time against memory, or one kind of run against another. Each entry
//! gives its unit, and then what it does and why. None of them changes a result.
//!
//! Those that tests vary are fields of [`Tuning`], [`Pace`] and [`Rounds`]. The rest are constants.

use std::ops::RangeInclusive;

// ---- Lowering a term to blocks ----

/// Levels. `f (g (h …))` is built at once to this depth. The rest is a thunk, which keeps a block
/// short and its unused parts unbuilt.
pub(super) const EAGER_NESTING: u8 = 32;
/// Levels. Arithmetic is done ahead of need to this depth, which bounds the work that is wasted.
pub(super) const EAGER_ARITHMETIC: u8 = 4;
/// Binders. A longer run of them is split, since each call of a partial application takes all its
/// arguments again. Like the specialiser's numbers, this one shows in the count of β-steps.
pub(super) const MOST_PARAMETERS: u8 = 16;
/// Variables. A closure copies at most so many. With more it holds a tree that shares nodes with
/// its parent's, since copying is quadratic on deep terms.
pub(super) const MOST_CAPTURES: usize = 64;
/// Variables. A leaf of such a tree holds so many side by side: a cache line of them.
pub(super) const CAPTURES_PER_LEAF: usize = 16;
/// Fields. A longer constructor gets code of its own, so that the key of a shape stays short.
pub(super) const MOST_CONSTRUCTOR_FIELDS: usize = 16;
/// Nodes. Lowering reserves room for at most so many, since much of a term may never be lowered.
pub(super) const MOST_RESERVED_NODES: usize = 1 << 16;
/// Words. The stepper fills a block's slots so many at a time. Most lists are no longer, and a loop
/// costs more than the words that are copied in vain.
pub(super) const WINDOW: usize = 4;

// ---- Memory that is kept for the next term, since setting up costs as much as a small run ----

/// Nodes. A term up to this size reuses the passes' working memory, and needs no memory check.
pub(super) const SMALL_TERM_NODES: usize = 1 << 10;
/// Nodes. A runtime compiles a term up to this size only when it is first entered, since many a
/// small one never is. A larger one is compiled at once, within the limits of its own call.
pub(super) const MOST_STUB_NODES: usize = 1 << 8;
/// Nodes. A runtime keeps the code of small terms up to this total, to reuse for their copies. Then
/// it forgets them all.
pub(super) const MOST_REUSED_NODES: usize = 1 << 13;
/// Nodes. Each such term counts for so many more, since even a tiny module has its tables.
pub(super) const NODES_PER_MODULE: usize = 16;
/// Bytes. A dropped module up to this size lends its tables to the next one.
pub(super) const KEPT_MODULE_BYTES: usize = 1 << 14;
/// Bytes. A `Normalizer` or a `Compiled` keeps an idle evaluator up to this size.
pub(super) const KEPT_EVALUATOR_BYTES: usize = 4 << 20;
/// Bytes. Each thread keeps so much between calls of `normalize`. It is less, since no caller can
/// free it.
pub(super) const KEPT_THREAD_BYTES: usize = 128 << 10;
/// Handles. A thread keeps so many that were dropped, to use them again.
pub(super) const MOST_SPARE_HANDLES: usize = 1 << 10;
/// Pairs. A runtime keeps the tables of a comparison up to this size. Clearing them costs by it.
pub(super) const KEPT_PAIRS: usize = 1 << 7;

// ---- Quoting and comparing ----

/// Nodes. The quoter checks the limits after so many, which is some tens of microseconds.
pub(super) const NODES_PER_CHECK: usize = 1 << 12;
/// Pairs. A quick phase of a comparison takes so many, and then the limits are checked.
pub(super) const QUICK_PAIRS: u32 = 1 << 10;
/// Pairs. A careful phase ends after so many new ones in a row. In all, a comparison takes at most
/// as many times its distinct pairs as a quick phase is longer.
pub(super) const CAREFUL_PAIRS: u32 = 8;
/// Tokens. A comparison may waste so many at first on objects that turn out not to be alike. That
/// spells a recursive function of a few pages.
pub(super) const FIRST_LIKENESS_EFFORT: usize = 1 << 13;
/// Tokens. Each quick phase adds so many, which is a small part of its own time.
pub(super) const LIKENESS_EFFORT: usize = 32;
/// Tokens. What a try costs before it has spelled anything.
pub(super) const LIKENESS_START: usize = 32;
/// Tokens. A try waits until it may take so many, so that a late one can still succeed.
pub(super) const LEAST_LIKENESS_EFFORT: usize = 1 << 10;
/// Tokens. The most for one try, which bounds its memory.
pub(super) const MOST_LIKENESS_EFFORT: usize = 1 << 16;
/// The most stubs that one test of likeness compiles. It starts again after each.
pub(super) const MOST_LIKENESS_STUBS: usize = 256;
/// β-steps. What a phase with none costs where values may be cycles, so that fuel bounds time.
pub(super) const CYCLE_FUEL: u32 = 64;
/// β-steps. Two terms with recursive values are compared for so long with those left to Y.
pub(super) const UNROLLING_FUEL: u64 = 1 << 14;

// ---- Open code and glued definitions ----

/// Calls. An abstraction of open code is compiled after so many. Only traces are much faster than
/// its interpreter, and they need about as many again.
pub(super) const OPEN_RUNS: u32 = 1 << 10;
/// Nodes. A larger one is left open, and only its parts are compiled. Code may share its parts, so
/// as a tree it may be of any size.
pub(super) const MOST_OPEN_NODES: usize = 1 << 14;
/// Levels. An application of a variable is built at once to this depth, which saves its thunk.
pub(super) const EAGER_SPINE: u32 = 3;
/// Steps. After so many in a row with no open code among them, traces take over. Going in and out
/// of those costs more than they save on fewer.
pub(super) const STEPS_BESIDE_OPEN: u32 = 32;
/// Steps. One attempt to keep or to match the names of definitions takes at most so many, since it
/// may evaluate what is not needed.
pub(super) const GLIMPSE_STEPS: u32 = 1 << 10;
/// Pairs. Each step of an attempt that fails is a debt of so many, which are then compared with no
/// attempt. So names cost a large comparison a small share of its time.
pub(super) const PAIRS_PER_GLIMPSE_STEP: u32 = 64;
/// Pairs. So much debt is allowed, which is that of sixteen long attempts.
pub(super) const MOST_GLIMPSE_DEBT: u32 = 1 << 20;

// ---- Libraries, and naming the definition that was running ----

/// Layers. A name may be looked up in so many. With one more, the smallest library is compiled.
pub(super) const MOST_LIBRARIES: usize = 16;
/// Steps. A runtime follows so many from its first block on, which is all of a short run.
pub(super) const FOLLOWED_AT_FIRST: u32 = 1 << 12;
/// Steps. It follows so many after each later block, which costs about what compiling that does.
pub(super) const FOLLOWED_AFTER_NEW_CODE: u32 = 64;
/// Thunks. The authors of so many outlast a collection, which visits them all.
pub(super) const MOST_FOLLOWED_THUNKS: usize = 1 << 14;
/// β-steps. A replay follows so many before the clash, which takes some tens of milliseconds.
pub(super) const FOLLOWED_IN_REPLAY: u64 = 1 << 20;
/// β-steps. A longer run is not replayed, since its error would be late by seconds.
pub(super) const MOST_REPLAYED: u64 = 1 << 30;
/// Words. At a limit, so much of the stack is searched for the code that is about to run.
pub(super) const NEARBY_WORDS: u32 = 16;

// ---- The collector ----

/// The sizes of the heap, and the pace of compiling.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// Words. What is free in a new heap. It is small, since most terms are.
    pub(crate) initial: u32,
    /// Words. What is free after a collection, once the heap has grown. It fits the L2 cache.
    pub(crate) nursery: usize,
    /// Words. A collection leaves so many young: enough for the heads of some streams.
    pub(crate) frontier: usize,
    /// Factor. Each root adds so many free words, so that scanning a deep stack stays a fixed share
    /// of the run.
    pub(crate) slack: usize,
    pub(crate) pace: Pace,
    pub(crate) rounds: Rounds,
}

impl Tuning {
    pub(crate) const DEFAULT: Tuning = Tuning {
        initial: 1 << 8,
        nursery: 1 << 17,
        frontier: 1 << 9,
        slack: 8,
        pace: Pace::DEFAULT,
        rounds: Rounds::DEFAULT,
    };
}

/// Words. The room for static objects in a new heap, which serves a small term. The interpreter
/// relies on so many words lying before the stack.
pub(super) const LEAST_STATICS: u32 = 64;
/// Factor. A new heap's free words grow by this at each collection, so five reach the full nursery.
pub(super) const NURSERY_GROWTH: usize = 4;
/// Factor. Where much survives, the nursery grows up to this many times, so that more of it dies.
pub(super) const MOST_NURSERIES: usize = 8;
/// Words. The frontier grows by so many for each old object that was updated since the last
/// collection, which makes it cost about as much as scanning those.
pub(super) const FRONTIER_PER_UPDATE: usize = 2;
/// Factor. It grows up to this many times, which is a small part of the nursery.
pub(super) const MOST_FRONTIERS: usize = 16;
/// Factor. The old objects grow to this many times those that were live before a major collection,
/// which bounds how often each is copied.
pub(super) const OLD_GROWTH: usize = 3;
/// Divisor. While less than this part of the nursery is live, every collection is a major one. It
/// is then about as quick, and keeps nothing that only a dead old object refers to.
pub(super) const LITTLE_LIVE: usize = 16;
/// Major collections. A minor one that promoted much is not tried again for about so many.
pub(super) const MAJORS_TO_FORGET: usize = 128;
/// Divisor. Memory has run out when less than this part of the live heap is spare, since nearly all
/// the time would then go to collecting.
pub(super) const LEAST_SPARE: usize = 8;
/// Bytes. So much new code, or so much in foreign values, is not worth a collection.
pub(super) const NEGLIGIBLE_BYTES: usize = 1 << 18;
/// Words. After a major collection, a larger heap gives back the memory that it will not need before
/// the next. A smaller one would only have to page it in again.
pub(super) const LARGE_HEAP: usize = 1 << 22;
/// Words. The collector copies so many of any object at once. Most are no larger, and a copy of a
/// fixed size has no branch to mispredict. Each space has so many words to spare.
pub(super) const COPIED_WORDS: usize = 4;
/// Levels. Below so many the collector copies breadth first, which bounds its own memory.
pub(super) const MOST_WAITING: usize = 1 << 16;
/// Words. A collection of at most so many finds them in the L2 cache, and so does not prefetch.
pub(super) const CACHED_WORDS: u32 = 1 << 18;
/// Objects. The collector asks for a remembered object so many before it scans it, which covers a
/// miss in the cache.
pub(super) const PREFETCHED_OBJECTS: usize = 16;

// ---- Specialising. Its unit of *work* is about one β-step of the stepper ----

/// When the specialiser runs, and what it takes for a gain.
#[derive(Clone, Copy)]
pub(crate) struct Rounds {
    /// β-steps. The first round comes after so many, when it costs a few per cent of the run.
    pub(crate) least_wait: u64,
    /// β-steps. The most between two rounds, so that a late phase waits a fraction of a second.
    pub(crate) most_wait: u64,
    /// Work. A round may do so much, which takes a tower of small functions up twenty levels.
    pub(crate) least_effort: u64,
    /// β-steps. A function is replaced if each call saves so many, which few ordinary ones do.
    pub(crate) least_saving: u64,
}

impl Rounds {
    pub(crate) const DEFAULT: Rounds =
        Rounds { least_wait: 1 << 17, most_wait: 1 << 26, least_effort: 1 << 11, least_saving: 32 };
}

/// Factor. Each wait is so many times the last.
pub(super) const WAIT_GROWTH: u64 = 3;
/// β-steps. So many earn a round one unit of work, a fortieth of their time in the fastest code.
pub(super) const STEPS_PER_EFFORT: u64 = 1 << 11;
/// Work. While rounds find exponential gains, each β-step earns so much. So fuel still bounds time.
pub(super) const EFFORT_PER_STEP: u64 = 2;
/// Work. The most in one round, which then takes a few milliseconds with no check of the limits.
pub(super) const MOST_EFFORT: u64 = 1 << 18;
/// Work. A round follows one edge for so much, in its search for functions.
pub(super) const EFFORT_PER_EDGE: u64 = 4;
/// Divisor. One function may take this part of a round, so that a hopeless one does not end it.
pub(super) const TRIALS_PER_ROUND: u64 = 4;
/// Work. The most for one function, which bounds a trial's memory to about a megabyte.
pub(super) const MOST_TRIAL_WORK: u64 = 1 << 13;
/// Work. What a trial costs before its first step.
pub(super) const TRIAL_START: u64 = 8;
/// Words. Building so many counts as one unit of work.
pub(super) const WORDS_PER_WORK: u32 = 8;
/// Words. The room that a trial gets at first, which serves most.
pub(super) const LEAST_TRIAL_ROOM: u32 = 1 << 12;
/// Parts. About the largest normal form. A larger one is data, which is no quicker as code.
pub(super) const MOST_FORM_PARTS: usize = 192;
/// Parts. A larger form must save more than [`Rounds::least_saving`], in proportion.
pub(super) const PLAIN_FORM_PARTS: u64 = 16;
/// Forms. So many keep their code, a few megabytes at most. Then the specialiser starts over.
pub(super) const MOST_FORMS: usize = 256;

// ---- When to sample and compile ----

/// How soon code is compiled.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// Portions. A run compiles nothing before it has spent so many, so a small term pays nothing.
    pub(crate) warm_up: u32,
    /// Portions. A run is young for so many, a quarter of a million β-steps. Long traces would not
    /// pay in that time, so it gets traces of single steps.
    pub(crate) youth: u32,
    /// Steps. A young run takes so many in the stepper before its first batch of traces, since
    /// installing machine code costs two system calls.
    pub(crate) batch: u32,
    /// Entries. A header is hot once the stepper has entered it so often, which costs about as much
    /// as compiling it.
    pub(crate) hot: u16,
    /// Samples. A header's first trace waits for so many, to tell its usual path from a rare one.
    pub(crate) samples: usize,
    /// Traces. The interpreter runs at least so many between two samples. It counts traces and not
    /// fuel, since going from one to the next is what costs time there.
    pub(crate) traces: u32,
    /// How far a trace goes, unless it is one of the interpreter's long ones.
    pub(crate) reach: Reach,
    /// Whether traces become machine code, where there is a back end.
    pub(crate) is_native: bool,
}

impl Pace {
    pub(crate) const DEFAULT: Pace = Pace {
        warm_up: 1,
        youth: 40,
        batch: 192,
        hot: 256,
        samples: 4,
        traces: 256,
        reach: NEAR,
        is_native: true,
    };
}

/// β-steps. The bounds of a portion of fuel. The end of each is a chance to sample and to check
/// the limits, so the longest takes well under a millisecond.
pub(super) const PORTION: RangeInclusive<u32> = 1 << 10..=1 << 17;
/// β-steps. Each portion is so much longer than the last, so that sampling fades as a run goes on.
pub(super) const PORTION_GROWTH: u32 = 288;
/// Bits. A portion varies by so many, so that samples do not fall into step with a loop.
pub(super) const PORTION_JITTER: u32 = 10;
/// Portions. After each so many, one more portion goes by between two samples. They cannot grow
/// longer instead, and a sample for each would take a twentieth of the fastest loops' time.
pub(super) const PORTIONS_PER_FADE: u32 = 512;
/// Portions. The most between two samples, so that a late phase of a run is still sampled.
pub(super) const MOST_UNSAMPLED_PORTIONS: u32 = 7;
/// Traces. Each of the interpreter's pauses comes so much later than the last, for the same reason.
pub(super) const PAUSE_GROWTH: u32 = 4;
/// Traces. The most that this adds, so that a late phase of a run is still sampled.
pub(super) const MOST_PAUSE_GROWTH: u32 = 1 << 14;
/// Bits. The same as [`PORTION_JITTER`], for those pauses.
pub(super) const PAUSE_JITTER: u32 = 6;
/// Entries. A young run compiles a header after so many, since most code runs once or twice.
pub(super) const WARM: u16 = 2;
/// Steps. A sample grows by so many at a time, for as long as an earlier one went the same way.
/// Those for a first trace stop at one stride, since that trace must pay off soon.
pub(super) const SAMPLE_STRIDE: u32 = 24;
/// Samples. A header keeps so many of its latest, so that its trace follows the run's phases.
pub(super) const KEPT_SAMPLES: usize = 64;
/// Factor. A trace is compiled again when its header has so many times the samples that it had,
/// which keeps compiling a shrinking share of the run.
pub(super) const SAMPLE_GROWTH: usize = 3;
/// Samples. It never waits for more new ones than this, or it would miss a late phase.
pub(super) const MOST_SAMPLES_BETWEEN: usize = 512;
/// Divisor. A trace whose first step has failed for this part of [`Pace::hot`] is compiled again,
/// since each failure costs several steps of the stepper. Then the count has to double.
pub(super) const HOT_PER_GUARD_FAILURE: u16 = 8;
/// Guard failures. It never waits for more than so many.
pub(super) const MOST_GUARD_FAILURES: u64 = 1 << 14;
/// β-steps. Compiling one instruction is a debt of so many, which take the stepper about four times
/// as long. So a run whose traces never pay takes about a quarter longer than with no compiler.
pub(super) const STEPS_PER_INSTRUCTION: u64 = 96;
/// β-steps. Nothing is compiled while the debt is greater. It allows some milliseconds of compiling
/// at once, which is all that most programs need.
pub(super) const MOST_COMPILING_DEBT: u64 = 1 << 21;
/// Bytes. When traces and samples take more, all are dropped. That clears out the replaced ones.
pub(super) const MOST_TRACE_BYTES: usize = 64 << 20;
/// Divisor. Nor may they take more than this part of the memory limit, which is for the term.
pub(super) const TRACE_SHARE: usize = 8;

// ---- How far a trace goes ----

/// The bounds on one trace. A longer one saves more allocation and dispatch, but takes longer to
/// compile, and its branches multiply.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// Steps. The most on one path.
    pub(super) steps: u32,
    /// Steps, arithmetic aside. After so many, a path ends where it enters a recursive function
    /// again. So loops are unrolled a little, and their traces lead back to themselves.
    pub(super) unrolled: u32,
    /// Guards on headers and frames. The branches of a tree share so many, by their samples.
    pub(super) guards: u32,
    /// The most of those guards on one path.
    pub(super) depth: u32,
    /// Divisor. An answer gets a branch if at least this part of all the samples gave it.
    pub(super) rarest: usize,
}

/// For machine code, where the jump to the next trace is cheap.
const NEAR: Reach = Reach { steps: 96, unrolled: 16, guards: 40, depth: 16, rarest: 16 };
/// For the interpreter, where that jump is dear.
pub(super) const FAR: Reach =
    Reach { steps: 160, unrolled: 56, guards: 240, depth: 40, rarest: 32 };
/// Samples. The interpreter uses [`FAR`] once a header has had so many, and so has proved hot.
pub(super) const SAMPLES_FOR_FAR: usize = 8;
/// Divisor. An answer also needs this part of the samples that reached its guard, so that a guard
/// with many answers ends the path and does not become a long chain of tests.
pub(super) const RAREST_AT_A_FORK: usize = 10;
/// Divisor. A result is always stored as long once this part of the samples gave it each size. With
/// fewer, the mispredicted branches cost less than the objects would.
pub(super) const RAREST_MIXED_SIZE: usize = 10;
/// Symbolic values. A path ends when it has so many, since each branch copies them all.
pub(super) const MOST_VALUES: usize = 400;
/// Words. A larger block or object is left to the stepper, so that one step cannot overfill a path.
/// This is enough for a case on a hundred constructors.
pub(super) const MOST_BLOCK_WORDS: u32 = 512;
/// Fields. A larger thunk is not packed on the stack, which every collection scans whole.
pub(super) const MOST_PACKED_FIELDS: u32 = 8;

// ---- The back ends ----

/// Bytes. Executable memory is mapped so much at a time. Each new trace changes the protection of
/// a whole chunk twice, which costs by its size. This is two of Apple's pages.
#[allow(dead_code, reason = "some targets have no machine code")]
pub(super) const CODE_CHUNK_BYTES: usize = 32 << 10;
/// Steps. Any two of the interpreter's first so many have an opcode as a pair. Its size and the
/// time to build it grow with the square of this.
pub(super) const FUSIBLE_STEPS: usize = 24;
