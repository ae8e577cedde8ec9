//! A program with its memory, under limits: weak head evaluation that can stop and go on.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::heap::{Heap, Mover};
use super::interpret::{self, Exit};
use super::native::Native;
use super::program::{APPLY, Address, Header, NEUTRAL, NULL, Program, QUOTED};
use crate::limits::{Limits, StopReason, Watch};
use crate::rule::{Rule, Stats};

/// When the evaluator collects and when it compiles. Tests make it do both all the time.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The free words of a new heap. It doubles at each collection until it has `nursery`.
    pub(super) initial: usize,
    /// The free words beside few live ones. Both halves of the heap then fit the L2 cache.
    pub(super) nursery: usize,
    /// The free words for each live one.
    pub(super) slack: usize,
    /// The β-steps for each block of the program that are interpreted before it is compiled.
    pub(super) warm_up: Option<i64>,
}

impl Tuning {
    pub(super) const DEFAULT: Tuning =
        Tuning { initial: 1 << 9, nursery: 1 << 15, slack: 5, warm_up: Some(64) };
}

/// The most β-steps between two looks at the clock.
const PATIENCE: i64 = 1 << 20;
/// A larger program is always interpreted: little of it can be hot.
const MOST_NATIVE_BYTES: usize = 4 << 20;

/// Pairs of values with a number, forgotten once the collector drops either.
pub(super) type Memo = FxHashMap<(Address, Address), u32>;

/// Whoever drives the evaluator, with the objects that it still needs.
pub(super) trait Roots {
    fn keep(&mut self, mover: &mut Mover<'_>);
    /// Updates the addresses that keep nothing alive, once the rest has moved.
    fn follow(&mut self, mover: &Mover<'_>);
    /// How many addresses `keep` visits.
    fn scanned(&self) -> usize;
    fn bytes(&self) -> usize;
}

pub(super) struct Evaluator {
    pub(super) program: Arc<Program>,
    pub(super) heap: Heap,
    pub(super) memo: Memo,
    pub(super) tuning: Tuning,
    native: Option<Native>,
    scratch: Vec<u32>,
    /// The β-steps handed to the registers so far. Those still there are not taken.
    issued: i64,
    /// The β-steps that all calls so far allow.
    allowed: i64,
    /// The count at which the fuel last ran out. A block takes its steps together, so the last
    /// few of these are paid towards the next one.
    paid: i64,
    memory: usize,
    /// The heap words filled before the last collection, less those that it left.
    filled: i64,
    peak: usize,
}

impl Evaluator {
    pub(super) fn new(program: Arc<Program>, tuning: Tuning) -> Self {
        let fetches = program.blocks.iter().map(|block| block.fetches.len() + block.pushes.len());
        Evaluator {
            heap: Heap::new(&program, tuning.initial),
            memo: Memo::default(),
            tuning,
            native: None,
            scratch: vec![NULL; fetches.max().unwrap_or(0)],
            issued: 0,
            allowed: 0,
            paid: 0,
            memory: 0,
            filled: -(program.statics.len() as i64),
            peak: 0,
            program,
        }
    }

    /// A thunk for a whole term, in a heap that nothing has run in yet.
    pub(super) fn term(&mut self, header: Header) -> Address {
        self.initial([header, NULL])
    }

    pub(super) fn initial<const N: usize>(&mut self, words: [u32; N]) -> Address {
        if (self.heap.free() as usize) < N {
            self.heap.resize(2 * self.heap.words.len() + N);
        }
        self.heap.allocate(words)
    }

    /// Starts a call under `limits`.
    pub(super) fn grant(&mut self, limits: &Limits) {
        self.issued -= std::mem::take(&mut self.heap.registers.fuel);
        let fuel = i64::try_from(limits.fuel).unwrap_or(i64::MAX);
        self.allowed = self.steps().saturating_add(fuel).min(i64::MAX / 2);
        self.memory = limits.memory;
    }

    fn steps(&self) -> i64 {
        (self.issued - self.heap.registers.fuel).max(self.paid)
    }

    /// Pushes a variable that a function is applied to only to see inside. That is no β-step.
    #[inline(always)]
    pub(super) fn push_probe(&mut self, variable: Address) {
        self.heap.push(variable);
        self.heap.registers.fuel += 1;
    }

    /// Whether entering `object` with no arguments would do nothing. If so, it is now the value.
    #[inline(always)]
    pub(super) fn is_value(&mut self, object: &mut Address) -> bool {
        *object = self.heap.past_indirections(*object);
        match self.heap.word(*object) {
            APPLY => {}
            QUOTED | NEUTRAL => return true,
            header => return self.program.layout(header).wants > 0,
        }
        let function = self.heap.past_indirections(self.heap.word(*object + 1));
        let is_stuck = matches!(self.heap.word(function), QUOTED | NEUTRAL);
        if is_stuck {
            self.heap.set(*object, [NEUTRAL, function]);
        }
        is_stuck
    }

    /// Enters the object in the registers until it is a value.
    #[inline(always)]
    pub(super) fn evaluate(
        &mut self,
        roots: &mut impl Roots,
        watch: &Watch,
    ) -> Result<Address, StopReason> {
        loop {
            match self.enter() {
                Exit::Value => return Ok(self.heap.registers.object),
                Exit::OutOfFuel => self.refuel(roots, watch)?,
                Exit::OutOfRoom => self.collect(self.program.largest_block, roots, watch)?,
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self) -> Exit {
        if let Some(native) = &self.native {
            return native.evaluate(&mut self.heap, &mut self.scratch);
        }
        interpret::evaluate(&self.program, &mut self.heap, &mut self.scratch)
    }

    #[inline(never)]
    fn refuel(&mut self, roots: &impl Roots, watch: &Watch) -> Result<(), StopReason> {
        self.check(roots, watch)?;
        if self.issued >= self.allowed {
            self.paid = self.allowed;
            return Err(StopReason::OutOfFuel);
        }
        let warm = self.tuning.warm_up.map(|steps| steps * (self.program.blocks.len() as i64 + 32));
        let portion = match warm {
            Some(warm) if self.issued < warm => warm - self.issued,
            Some(_) => {
                self.compile();
                PATIENCE
            }
            None => PATIENCE,
        };
        let portion = portion.min(PATIENCE).min(self.allowed - self.issued);
        self.issued += portion;
        self.heap.registers.fuel += portion;
        Ok(())
    }

    fn compile(&mut self) {
        self.tuning.warm_up = None;
        if self.program.bytes() <= MOST_NATIVE_BYTES.min(self.memory / 64) {
            self.native = Native::new(&self.program);
        }
    }

    /// Looks at the clock and the memory.
    pub(super) fn check(&self, roots: &impl Roots, watch: &Watch) -> Result<(), StopReason> {
        if self.heap.words.len() > self.most_words(roots) + self.heap.words.len() / 4 {
            return Err(StopReason::OutOfMemory);
        }
        watch.check()
    }

    /// The longest heap that fits beside everything else, with its spare half.
    fn most_words(&self, roots: &impl Roots) -> usize {
        let memo = self.memo.capacity() * size_of::<[u32; 4]>();
        let rest = self.memory.saturating_sub(self.program.bytes() + memo + roots.bytes());
        (rest / size_of::<[u32; 2]>()).min(i32::MAX as usize)
    }

    #[inline(always)]
    pub(super) fn make_room(
        &mut self,
        words: u32,
        roots: &mut impl Roots,
        watch: &Watch,
    ) -> Result<(), StopReason> {
        if self.heap.free() >= words { Ok(()) } else { self.collect(words, roots, watch) }
    }

    /// Collects, and sizes the heap to leave at least `needed` words free.
    #[inline(never)]
    fn collect(
        &mut self,
        needed: u32,
        roots: &mut impl Roots,
        watch: &Watch,
    ) -> Result<(), StopReason> {
        self.peak = self.peak.max(self.heap.used());
        self.filled += i64::from(self.heap.registers.next);
        self.heap.collect(&self.program, |mover| {
            roots.keep(mover);
            mover.finish();
            roots.follow(mover);
            let survives =
                |((a, b), number)| Some(((mover.survivor(a)?, mover.survivor(b)?), number));
            self.memo = self.memo.drain().filter_map(survives).collect();
        });
        self.filled -= i64::from(self.heap.registers.next);

        let (Tuning { nursery, slack, .. }, length) = (self.tuning, self.heap.words.len());
        let (live, most) = (self.heap.used(), self.most_words(roots));
        let scanned = live + roots.scanned() + 4 * self.memo.len();
        // With less to spare, nearly all the time would go to collecting.
        let least = live + needed as usize + (live / 8).min(slack * live);
        let ideal = least + slack * scanned + nursery.min(2 * length);
        if least > most {
            return Err(StopReason::OutOfMemory);
        }
        let fits =
            (least.max(ideal - ideal / 3).min(most)..=(4 * ideal).min(most)).contains(&length);
        if !fits {
            self.heap.resize(ideal.min(most));
        }
        watch.check()
    }

    pub(super) fn stats(&self) -> Stats {
        let work = (self.filled + i64::from(self.heap.registers.next)) as u64;
        let mut stats =
            Stats { work, peak_nodes: self.peak.max(self.heap.used()) as u64, ..Stats::default() };
        stats.counts[Rule::Beta as usize] = self.steps() as u64;
        stats
    }
}
