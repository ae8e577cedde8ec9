//! What an evaluator is made of.

use std::num::NonZero;
use std::sync::Arc;

use super::fuel::Meter;
use super::glue::Comparison;
use super::profile::Profile;
use super::scope::Scope;
use super::trail::Trail;
use crate::error::Result;
use crate::limits::{DEFAULT_MEMORY, Limits, Watch};
use crate::normalize::compile::Compiler;
use crate::normalize::heap::{Foreign, Foreigners, Handles, Heap, Mover};
use crate::normalize::jit::Jit;
use crate::normalize::object::{
    BITS, FOREIGN, LONG, NULL, SMALL, Word, long_fields, long_of, number_of, small,
};
use crate::normalize::program::{Draft, ModuleId, Program};
use crate::normalize::specialize::Specializer;
use crate::normalize::tuning::Tuning;
use crate::rule::Rule;
use crate::stats::Stats;
use crate::term::Integer;

/// The objects that the evaluator's caller still needs, which a collection must keep and update.
pub(crate) trait Roots {
    fn keep(&mut self, _: &mut Mover<'_>) {}
    /// Updates the weak references, after all that is live has moved.
    fn follow(&mut self, _: &mut Mover<'_>) {}
    /// How many addresses those two visit.
    fn scanned(&self) -> usize {
        0
    }
    fn bytes(&self) -> usize {
        0
    }
}

impl Roots for () {}

/// A host's function, whose arguments are on the stack. It pops them and gives its result, or else
/// leaves them and gives [`NULL`] if it is stuck, or itself as a value that is blocked.
pub(crate) type Callback =
    Arc<dyn Fn(&mut Evaluator, &mut dyn Roots) -> Result<Word> + Send + Sync>;

/// What the last collections found, and what they decided.
#[derive(Default)]
pub(super) struct History {
    /// The old words after the last major collection.
    pub(super) live: usize,
    /// The words that the last minor collection promoted. The figure decays with each major one.
    pub(super) promoted: usize,
    /// The old objects that stayed in the remembered set after the last collection.
    pub(super) remembered: usize,
    /// The free words after the last major collection.
    pub(super) free: usize,
    /// The bytes of foreign values after it, and after the last collection of any kind.
    pub(super) foreign_at_major: usize,
    pub(super) foreign: usize,
    /// The bytes of the program after dead code was last dropped.
    pub(super) code: usize,
    /// Whether foreign values or terms were added, or the limit changed, since memory was last
    /// checked.
    pub(super) has_grown: bool,
    /// The words that were allocated before the last collection.
    pub(super) filled: u64,
    pub(super) peak: usize,
}

pub(crate) struct Evaluator {
    pub(crate) program: Program,
    pub(crate) heap: Heap,
    pub(crate) handles: Handles,
    pub(crate) foreigners: Foreigners,
    pub(crate) scope: Scope,
    /// The host's functions. Each has a spare clone that a call borrows, so that only nested calls
    /// touch the reference count.
    pub(crate) callbacks: Vec<(Callback, Option<Callback>)>,
    pub(crate) jit: Jit,
    pub(super) specializer: Specializer,
    pub(crate) meter: Meter,
    /// Whether there may be open code, named variables, metavariables, glue or a profile.
    pub(crate) has_open: bool,
    pub(crate) has_glue: bool,
    /// Whether the present call leaves glued definitions folded.
    pub(crate) folds: bool,
    pub(crate) comparison: Comparison,
    pub(super) profile: Option<Box<Profile>>,
    pub(crate) trail: Trail,
    /// A module that is kept even if no object refers to it.
    pub(crate) pinned: Option<ModuleId>,
    /// The address on the thread's stack of the outermost call to the host, while one runs.
    pub(super) outermost_call: Option<NonZero<usize>>,
    pub(crate) compiler: Compiler,
    /// Working memory, as for the steps that are taken beside open code.
    pub(crate) slots: Vec<Word>,
    pub(super) draft: Draft,
    pub(crate) tuning: Tuning,
    pub(super) history: History,
    pub(super) watch: Watch,
    pub(crate) memory: usize,
    /// The steps that were taken before the counts were last cleared.
    origin: i64,
}

impl Evaluator {
    pub(crate) fn new(tuning: Tuning) -> Evaluator {
        let (mut program, mut heap) = (Program::new(), Heap::new(tuning.initial));
        heap.publish(&mut program);
        let (jit, specializer) = (Jit::new(tuning.pace), Specializer::new(tuning.rounds));
        let mut meter = Meter::new(jit.portion());
        meter.pause_after(specializer.first_wait());
        Evaluator {
            program,
            heap,
            handles: Handles::new(),
            foreigners: Foreigners::default(),
            scope: Scope::default(),
            callbacks: Vec::new(),
            meter,
            specializer,
            jit,
            has_open: false,
            has_glue: false,
            folds: false,
            comparison: Comparison::default(),
            profile: None,
            trail: Trail::default(),
            pinned: None,
            outermost_call: None,
            compiler: Compiler::default(),
            slots: Vec::new(),
            draft: Draft::default(),
            tuning,
            history: History::default(),
            watch: Limits::new().watch(),
            memory: DEFAULT_MEMORY,
            origin: 0,
        }
    }

    /// Forgets all objects and counts, and keeps the code. There must be no handles.
    pub(crate) fn clear(&mut self) {
        self.meter.settle(&mut self.heap.registers.fuel);
        self.origin = self.meter.steps(0);
        self.restart_rounds();
        self.heap.clear();
        self.trail.forget();
        self.foreigners = Foreigners::default();
        self.history =
            History { code: self.history.code, free: self.history.free, ..History::default() };
    }

    /// Forgets the code too. Only its allocated memory then tells it from a new evaluator.
    pub(crate) fn reset(&mut self) {
        self.clear();
        self.jit.reset();
        (self.meter, self.origin) = (Meter::new(self.jit.portion()), 0);
        self.meter.pause_after(self.specializer.first_wait());
        self.drop_modules(|_| true);
        (self.program.has_cycles, self.program.has_names) = (false, false);
    }

    /// Starts a call under `limits`.
    #[inline]
    pub(crate) fn grant(&mut self, limits: &Limits) {
        self.watch(limits);
        self.grant_fuel(limits);
    }

    /// Sets the limits on time and memory, which hold even for a call that takes no step.
    #[inline]
    pub(crate) fn watch(&mut self, limits: &Limits) {
        self.watch.renew(limits);
        self.limit_memory(limits.memory);
    }

    #[inline]
    pub(crate) fn grant_fuel(&mut self, limits: &Limits) {
        self.meter.grant(limits.fuel, &mut self.heap.registers.fuel);
        self.folds = false;
    }

    #[inline]
    pub(crate) fn limit_memory(&mut self, bytes: usize) {
        self.history.has_grown |= std::mem::replace(&mut self.memory, bytes) != bytes;
    }

    /// Gives up the evaluation that was stopped, if there is one.
    #[inline]
    pub(crate) fn abandon(&mut self) {
        if self.is_suspended() {
            self.heap.abandon(&self.program);
            self.meter.settle(&mut self.heap.registers.fuel);
        }
    }

    /// Whether an evaluation waits to go on.
    #[inline]
    pub(crate) fn is_suspended(&self) -> bool {
        self.heap.registers.object != NULL
    }

    /// The word for `integer`, in the smallest form that holds it.
    pub(crate) fn integer(&mut self, integer: Integer) -> Word {
        match integer.to_i64() {
            Some(number) => self.number(number),
            None => self.foreign(Foreign::Integer(integer)),
        }
    }

    #[inline]
    pub(crate) fn number(&mut self, number: i64) -> Word {
        self.program.has_integers = true;
        let [low, high] = long_fields(number);
        small(number).unwrap_or_else(|| self.heap.allocate([LONG, low, high]))
    }

    #[inline]
    pub(crate) fn bits(&mut self, bits: u64) -> Word {
        let [low, high] = long_fields(bits as i64);
        self.heap.allocate([BITS, low, high])
    }

    /// The host's bits that `word` is, without evaluating it.
    #[inline]
    pub(crate) fn as_bits(&self, word: Word) -> Option<u64> {
        let (object, header) = self.heap.resolve(word);
        (header == BITS).then(|| long_of(self.heap.fields(object)) as u64)
    }

    #[inline(never)]
    pub(crate) fn foreign(&mut self, value: Foreign) -> Word {
        self.history.has_grown = true;
        self.foreigners.add(value, &mut self.heap)
    }

    /// The integer that `word` is, without evaluating it.
    #[inline]
    pub(crate) fn as_integer(&self, word: Word) -> Option<Integer> {
        match self.heap.resolve(word) {
            (word, SMALL) => Some(number_of(word).into()),
            (object, LONG) => Some(long_of(self.heap.fields(object)).into()),
            (object, FOREIGN) => match self.foreigners.get(object, &self.heap) {
                Foreign::Integer(integer) => Some(integer.clone()),
                Foreign::Host(_) => None,
            },
            _ => None,
        }
    }

    /// The β-steps since the counts were last cleared.
    pub(crate) fn steps(&self) -> u64 {
        (self.meter.steps(self.heap.registers.fuel) - self.origin).max(0) as u64
    }

    /// The words that were allocated since then.
    pub(super) fn allocated(&self) -> u64 {
        self.history.filled + self.heap.young_words() as u64
    }

    pub(crate) fn stats(&self) -> Stats {
        let peak_nodes = self.history.peak.max(self.heap.used()) as u64;
        let mut stats = Stats::new([(Rule::Beta, self.steps())], self.allocated(), peak_nodes);
        stats.profile = self.profile.as_deref().map_or_else(Vec::new, Profile::costs);
        stats
    }
}
