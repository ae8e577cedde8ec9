//! When to collect, how large the heap may be, and when memory has run out.

use super::state::{Evaluator, History, Roots};
use crate::error::{Error, Result};
use crate::normalize::heap::{Collection, Holders, drop_chains};
use crate::normalize::object::{Address, LEAST_THUNK, Word};
use crate::normalize::program::{ModuleId, PERMANENT};
use crate::normalize::switches::Optimization;
use crate::normalize::tuning::{
    FRONTIER_PER_UPDATE, LEAST_SPARE, LITTLE_LIVE, MAJORS_TO_FORGET, MOST_FRONTIERS,
    MOST_NURSERIES, NEGLIGIBLE_BYTES, NURSERY_GROWTH, OLD_GROWTH,
};

/// The largest heap. Its addresses stay well under the marks of frames.
const MOST_WORDS: usize = 3 << 29;

impl Evaluator {
    /// Checks the limits on time and memory.
    #[inline]
    pub(crate) fn check(&mut self, roots: &mut dyn Roots) -> Result<()> {
        self.tidy(roots)?;
        self.look_at_the_clock()
    }

    #[inline]
    pub(crate) fn look_at_the_clock(&self) -> Result<()> {
        self.watch.check().map_err(Error::stopped)
    }

    /// As [`Evaluator::tidy`], with a quick test first, for hot paths.
    #[inline]
    pub(crate) fn glance(&mut self, roots: &mut dyn Roots) -> Result<()> {
        if self.may_be_untidy() { self.tidy(roots) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn may_be_untidy(&self) -> bool {
        self.history.has_grown || self.is_crowded() || self.is_full()
    }

    /// Whether new objects start out old. No step has asked for room, if the host made them all.
    #[inline]
    fn is_full(&self) -> bool {
        self.heap.free() < LEAST_THUNK
    }

    /// Whether the remembered set and the new handles have outgrown the nursery.
    #[inline]
    fn is_crowded(&self) -> bool {
        self.heap.remembered.len() + self.handles.fresh() > self.history.free / 2 + 64
    }

    /// Collects if something has grown that a full nursery would not signal: roots, foreign values
    /// or code.
    pub(crate) fn tidy(&mut self, roots: &mut dyn Roots) -> Result<()> {
        let most = self.most_words(roots);
        let is_due = self.is_crowded()
            || self.is_full()
            || self.foreigners.bytes()
                > self.history.foreign + self.allowance(self.history.foreign_at_major / 4)
            || self.has_outgrown_code()
            || self.heap.extent() > most;
        if is_due {
            self.collect(0, roots)?;
        } else {
            self.heap.trim(most);
        }
        self.history.has_grown = false;
        Ok(())
    }

    /// Makes sure that `bytes` more, outside the heap, would be within the limit.
    pub(crate) fn afford(&mut self, bytes: usize, roots: &mut dyn Roots) -> Result<()> {
        let fits = |this: &Evaluator, roots: &dyn Roots| {
            this.bytes(roots).saturating_add(bytes) <= this.memory
        };
        if bytes <= self.memory && !fits(self, roots) {
            self.collect_all(roots);
        }
        if fits(self, roots) { Ok(()) } else { Err(Error::out_of_memory(self.memory)) }
    }

    #[inline]
    pub(crate) fn make_room(&mut self, words: u32, roots: &mut dyn Roots) -> Result<()> {
        if self.heap.free() >= words { Ok(()) } else { self.collect(words, roots) }
    }

    /// Brings the program's new static objects into the heap, before any word points at them.
    #[inline]
    pub(crate) fn publish(&mut self, roots: &mut dyn Roots) {
        if !self.heap.publish(&mut self.program) {
            self.major(self.heap.free() as usize, false, roots);
            self.foreigners.drop_dead();
        }
    }

    /// Drops all that nothing reaches, code too.
    pub(crate) fn collect_all(&mut self, roots: &mut dyn Roots) {
        self.program.reusable.clear();
        self.major(self.tuning.initial as usize, true, roots);
        self.foreigners.drop_dead();
        self.heap.trim(0);
    }

    /// The same when handles are the only roots, and then all that the dead hosts held.
    pub(crate) fn collect_chains(&mut self) {
        self.program.reusable.clear();
        loop {
            self.major(self.tuning.initial as usize, true, &mut ());
            if !drop_chains(&self.heap, &self.program, &self.handles, &mut self.foreigners) {
                return self.heap.trim(0);
            }
        }
    }

    /// Gives the heap's memory back, once it is cleared, if that is more than `bytes`.
    pub(crate) fn shrink(&mut self, bytes: usize) {
        if self.heap.words.len() - self.heap.static_room() > bytes / size_of::<[Word; 2]>() {
            self.collect_all(&mut ());
        }
    }

    /// The memory that counts towards the limit.
    pub(crate) fn bytes(&self, roots: &dyn Roots) -> usize {
        self.bytes_beside_heap(roots) + self.heap.extent() * size_of::<[Word; 2]>()
    }

    #[inline]
    fn bytes_beside_heap(&self, roots: &dyn Roots) -> usize {
        let code = self.program.bytes() - self.program.exempt_bytes;
        let own = code + self.jit.bytes() + self.handles.bytes();
        own + self.foreigners.bytes() + roots.bytes()
    }

    /// The longest heap that fits beside everything else, with room to copy it.
    #[inline]
    fn most_words(&self, roots: &dyn Roots) -> usize {
        let bytes = self.memory.saturating_sub(self.bytes_beside_heap(roots));
        (bytes / size_of::<[Word; 2]>()).min(MOST_WORDS)
    }

    /// How much what lives outside the heap may grow between two collections.
    #[inline]
    fn allowance(&self, bytes: usize) -> usize {
        bytes + NEGLIGIBLE_BYTES + self.history.live
    }

    #[inline]
    fn has_outgrown_code(&self) -> bool {
        (self.program.live_modules() > 1 || self.has_open)
            && self.program.bytes() > self.history.code + self.allowance(self.history.code)
    }

    /// Collects, and leaves at least `needed` words free.
    #[inline(never)]
    pub(super) fn collect(&mut self, needed: u32, roots: &mut dyn Roots) -> Result<()> {
        // This comes first, or the frames that it removes would count as a deep stack and get more
        // room.
        self.squeeze();
        let (needed, most) = (needed as usize, self.most_words(roots));
        let wanted = self.wanted_free(needed, 0, roots);
        if Optimization::Generations.is_on() && self.is_minor_enough(needed, wanted, most) {
            let before = self.heap.old_words();
            self.run_collection(Collection::Minor, None, roots);
            self.history.promoted = self.heap.old_words() - before;
            self.foreigners.drop_dead();
        } else {
            self.history.promoted -= self.history.promoted / MAJORS_TO_FORGET;
            // Only a major collection can make more room. So a deep stack gets as much as that has
            // to copy, or it would need another each time that it doubles.
            let is_deep = self.tuning.slack * self.heap.stack_words() > self.tuning.nursery;
            let free = self.wanted_free(needed, if is_deep { self.history.live } else { 0 }, roots);
            let is_tight = self.heap.extent() > most;
            if is_tight {
                self.program.reusable.clear();
            }
            self.major(free, is_tight || self.has_outgrown_code(), roots);
            self.foreigners.drop_dead();
            let most = self.most_words(roots);
            self.heap.trim(most);
            let taken = self.heap.extent() - self.heap.free() as usize;
            if taken + taken / LEAST_SPARE + needed > most {
                return Err(Error::out_of_memory(self.memory));
            }
        }
        Ok(())
    }

    /// Whether a minor collection will do, to have `needed` words free and about `wanted`.
    fn is_minor_enough(&self, needed: usize, wanted: usize, most: usize) -> bool {
        let History { live, promoted, foreign_at_major, .. } = self.history;
        let (heap, statics, nursery) =
            (&self.heap, self.program.statics.len(), self.tuning.nursery);
        // The last minor collection may have had a far larger nursery.
        let promoted = promoted.min(heap.young_words());
        let is_little_live =
            live + statics / LITTLE_LIVE < (nursery / LITTLE_LIVE).max(2 * promoted);
        let room = (heap.free() as usize + heap.young_words()).saturating_sub(self.frontier());
        let is_room_right =
            (needed.max(wanted / 2 + 1)..=MOST_NURSERIES * 2 * wanted + live).contains(&room);
        let survivors_fit = heap.extent() + heap.young_words() <= most;
        let has_grown = heap.old_words() >= OLD_GROWTH * live + statics + nursery / 4
            || self.foreigners.bytes() >= foreign_at_major + self.allowance(foreign_at_major)
            || self.has_outgrown_code();
        is_room_right && survivors_fit && !is_little_live && !has_grown
    }

    /// The most words to leave young. Each old thunk that was updated may be the dead start of a
    /// stream, so it grows with their number. The next collection rescans the roots that point at
    /// the frontier, so with many such roots there is none.
    fn frontier(&self) -> usize {
        let (least, kept) = (self.tuning.frontier, self.history.remembered);
        let updated = self.heap.remembered.len().saturating_sub(kept);
        let most = (FRONTIER_PER_UPDATE * updated).clamp(least, MOST_FRONTIERS * least);
        let visited = kept + self.handles.fresh() + self.foreigners.fresh();
        let is_cheap = visited <= most && !self.is_crowded();
        if is_cheap && Optimization::Frontier.is_on() { most } else { 0 }
    }

    /// The free words that the young objects should have: `needed`, and at least `least` more if
    /// the limit allows.
    fn wanted_free(&self, needed: usize, least: usize, roots: &dyn Roots) -> usize {
        let (stack, tuning) = (self.heap.stack_words(), self.tuning);
        // Where much survives, more time between collections lets more of it die. With much live
        // besides, that would only push the young objects out of the cache.
        let History { promoted, live, .. } = self.history;
        let survivors = if live < tuning.nursery { promoted.min(live) } else { 0 };
        let nursery =
            (2 * tuning.slack * survivors).clamp(tuning.nursery, MOST_NURSERIES * tuning.nursery);
        let for_roots = tuning.slack * (stack + roots.scanned());
        let grown =
            NURSERY_GROWTH * self.history.free + (NURSERY_GROWTH - 1) * tuning.initial as usize;
        let wanted = (nursery + for_roots).min(grown.max(for_roots)).max(least);
        let taken = self.heap.static_room() + stack + self.history.live;
        let spare = self.most_words(roots).saturating_sub(taken);
        needed + wanted.min((spare / 2).max(taken / 16))
    }

    /// It leaves the dead foreign values for the caller to drop.
    fn major(&mut self, free: usize, drops_code: bool, roots: &mut dyn Roots) {
        let (length, room) = (self.program.statics.len(), self.heap.static_room());
        let statics = if length > room { length + length / 2 + 64 } else { room };
        let mut held: Vec<Address> = Vec::new();
        self.history.free = free;
        self.run_collection(
            Collection::Major { statics, free },
            drops_code.then_some(&mut held),
            roots,
        );
        self.heap.publish(&mut self.program);
        (self.history.live, self.history.foreign_at_major) =
            (self.heap.old_words(), self.foreigners.bytes());
        if drops_code {
            self.drop_dead_code(&held);
        }
    }

    fn run_collection(
        &mut self,
        kind: Collection,
        held: Option<&mut Vec<Address>>,
        roots: &mut dyn Roots,
    ) {
        self.history.peak = self.history.peak.max(self.heap.used());
        self.history.filled += self.heap.young_words() as u64;
        let before = self.heap.used();
        let frontier = if held.is_some() { 0 } else { self.frontier() };
        let holders = match kind {
            Collection::Minor => Holders::default(),
            Collection::Major { .. } => Holders::find(&self.foreigners, &self.handles),
        };
        self.heap.collect(kind, frontier, &self.program, held, |mover| {
            self.handles.keep(mover, |handle| holders.is_root(handle));
            roots.keep(mover);
            holders.finish(mover);
            self.handles.age(mover);
            roots.follow(mover);
            self.trail.sweep(mover);
            self.foreigners.sweep(mover);
        });
        log::debug!(
            target: "cutfree::gc",
            "{kind} collection: {before} words in use before, {} after, of which {} are stack",
            self.heap.used(),
            self.heap.stack_words(),
        );
        self.history.filled -= self.heap.young_words() as u64;
        self.history.foreign = self.foreigners.bytes();
        self.history.remembered = self.heap.remembered.len();
    }

    /// After a major collection, drops the modules and the names that neither the heap nor `held`
    /// refers to.
    fn drop_dead_code(&mut self, held: &[Address]) {
        let mut is_live = vec![false; self.program.modules()];
        let mut mark = |module: ModuleId| {
            if module != PERMANENT {
                is_live[module as usize] = true;
            }
        };
        let mut is_held = vec![false; self.program.statics.len()];
        held.iter().for_each(|&address| is_held[address as usize] = true);
        let program = &self.program;
        self.heap.survey(program, &mut is_held, |header| mark(program.layout(header).module));
        let statics = (0..).zip(&is_held).filter(|&(_, &is_held)| is_held);
        statics.map(|(address, _)| program.owner(address)).chain(self.pinned).for_each(mark);
        let kept = self.specializer.modules().chain(program.reusable.modules());
        kept.for_each(|module| is_live[module as usize] = true);
        self.drop_modules(|module| !is_live[module as usize]);
        self.program.drop_names(is_held);
        self.heap.publish(&mut self.program);
        self.history.code = self.program.bytes();
    }

    pub(crate) fn drop_modules(&mut self, is_dead: impl Fn(ModuleId) -> bool) {
        for module in (0..self.program.modules() as ModuleId).filter(|&module| is_dead(module)) {
            if self.program.drop_module(module) {
                self.trail.forget();
            }
        }
        self.jit.forget_dead(&self.program);
        if let Some(profile) = &mut self.profile {
            profile.forget();
        }
        self.history.code = self.program.bytes();
    }
}
