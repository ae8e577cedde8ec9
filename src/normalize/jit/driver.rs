//! Runs cold code in the stepper and hot code as traces, and handles the exits between them.

use super::backend::Backend;
use super::ir::Exit;
use super::profiles::Profiles;
use super::schedule::{Batch, Schedule};
use crate::normalize::heap::Heap;
use crate::normalize::object::{Header, Word};
use crate::normalize::program::{Kind, Program};
use crate::normalize::rules::{Stop, step_into};
use crate::normalize::stepper::{Answer, Stepper};
use crate::normalize::switches::Optimization;
use crate::normalize::tuning::{HOT_PER_GUARD_FAILURE, MOST_TRACE_BYTES, Pace, TRACE_SHARE};

/// What the tables of traces depend on, in one word: the number of headers, and whether there are
/// integers. The default matches no program.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Stamp(usize);

impl Stamp {
    #[inline]
    fn of(program: &Program) -> Stamp {
        Stamp(2 * program.headers() + usize::from(program.has_integers))
    }
}

pub(crate) struct Jit {
    pub(super) pace: Pace,
    pub(super) schedule: Schedule,
    pub(super) is_sample_due: bool,
    /// By header, how often the stepper has entered it.
    pub(super) heat: Vec<u16>,
    pub(super) profiles: Profiles,
    pub(super) batch: Batch,
    pub(super) backend: Backend,
    /// Whether the traces were compiled for a program with integers.
    has_integers: bool,
    /// While the program has this stamp, the tables cover it and no sample is due, so traces can
    /// run with no further check.
    pub(super) ready_for: Stamp,
    /// The most free words that any trace needs.
    pub(super) room: u32,
    /// The size of the compiled code.
    pub(super) bytes: usize,
    /// The stepper's working memory.
    pub(super) slots: Vec<Word>,
    /// The sample that is being taken.
    pub(super) answers: Vec<Answer>,
    /// The β-steps that traces took, in the interpreter and as machine code.
    #[cfg(test)]
    pub(crate) traced: [i64; 2],
    /// By header, its latest trace.
    #[cfg(test)]
    pub(super) installed: std::collections::BTreeMap<Header, super::ir::Trace>,
}

impl Jit {
    pub(crate) fn new(pace: Pace) -> Jit {
        let warm_up = if Optimization::Traces.is_on() { pace.warm_up } else { u32::MAX };
        let youth = if Optimization::Baseline.is_on() { pace.youth } else { 0 };
        Jit {
            pace: Pace { warm_up, youth, ..pace },
            schedule: Schedule::default(),
            is_sample_due: false,
            heat: Vec::new(),
            profiles: Profiles::default(),
            batch: Batch::default(),
            backend: Backend::Empty,
            has_integers: false,
            ready_for: Stamp::default(),
            room: 0,
            bytes: 0,
            slots: Vec::with_capacity(32),
            answers: Vec::new(),
            #[cfg(test)]
            traced: [0; 2],
            #[cfg(test)]
            installed: Default::default(),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes + self.profiles.bytes
    }

    /// Drops all traces, and starts as a new run does.
    pub(crate) fn reset(&mut self) {
        if std::mem::take(&mut self.schedule).portions >= self.pace.warm_up {
            self.flush();
        }
    }

    /// Drops all traces and samples.
    pub(crate) fn flush(&mut self) {
        log::debug!(target: "cutfree::jit", "dropping {} bytes of traces", self.bytes);
        self.heat.clear();
        (self.profiles, self.batch, self.backend, self.ready_for) = Default::default();
        (self.room, self.bytes, self.schedule.pauses) = (0, 0, 0);
    }

    pub(crate) fn set_native(&mut self, is_native: bool) {
        if std::mem::replace(&mut self.pace.is_native, is_native) != is_native {
            self.flush();
        }
    }

    /// The fuel until the next [`Jit::tick`].
    pub(crate) fn portion(&self) -> u32 {
        self.schedule.portion()
    }

    /// Notes that a portion of fuel is spent. The run is probably in hot code, so a sample may be due.
    pub(crate) fn tick(&mut self, memory: usize) {
        self.schedule.finish_portion();
        self.is_sample_due =
            self.schedule.is_sampled() && !self.is_young() && !self.backend.is_interpreter();
        self.ready_for = Stamp::default();
        if self.schedule.portions == self.pace.youth
            || self.bytes() > MOST_TRACE_BYTES.min(memory / TRACE_SHARE)
        {
            self.flush();
        }
    }

    /// Keeps traces from running until the next [`Jit::run`].
    pub(crate) fn hold_back(&mut self) {
        self.ready_for = Stamp::default();
    }

    fn is_young(&self) -> bool {
        self.schedule.portions < self.pace.youth
    }

    /// Drops the traces and samples that mention a header of a dropped module.
    pub(crate) fn forget_dead(&mut self, program: &Program) {
        self.profiles.forget_dead(program, |root| {
            self.heat[root as usize] = 0;
            self.backend.remove(root);
        });
    }

    /// Takes steps until one cannot be taken. When a trace lacks fuel, `has_more_fuel` decides
    /// between stopping for another portion and spending the rest in the stepper.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        program: &Program,
        heap: &mut Heap,
        has_more_fuel: impl FnOnce() -> bool,
    ) -> Stop {
        // The quoter and hosts evaluate many small values, so this path is kept short.
        let is_ready = self.ready_for == Stamp::of(program);
        match if is_ready { self.run_traces(heap) } else { Exit::Untraced } {
            Exit::Value => Stop::Value,
            Exit::Host
                if let Kind::Host(index) =
                    program.layout(heap.word(heap.registers.object)).kind =>
            {
                Stop::Host(index)
            }
            _ if self.schedule.portions < self.pace.warm_up => self.run_stepper(program, heap),
            exit => self.handle_exits(exit, program, heap, has_more_fuel()),
        }
    }

    /// Does what each exit asks for and returns to the traces, until the run must stop.
    #[inline(never)]
    fn handle_exits(
        &mut self,
        mut exit: Exit,
        program: &Program,
        heap: &mut Heap,
        has_more_fuel: bool,
    ) -> Stop {
        if std::mem::replace(&mut self.has_integers, program.has_integers) != program.has_integers {
            self.flush();
        }
        if self.prepare(program) && !self.is_sample_due && exit == Exit::Untraced {
            exit = self.run_traces(heap);
        }
        loop {
            log::trace!(
                target: "cutfree::exit",
                "{exit} at header {}",
                heap.resolve(heap.registers.object).1,
            );
            let outcome = match exit {
                Exit::Value => Err(Stop::Value),
                Exit::Untraced | Exit::GuardFailure if self.is_young() => {
                    self.step_young(program, heap)
                }
                Exit::Untraced => self.step_until_hot(program, heap),
                Exit::Short if heap.free() < self.room => Err(Stop::OutOfRoom(self.room)),
                Exit::Short if has_more_fuel => Err(Stop::OutOfFuel),
                Exit::GuardFailure
                    if let (_, header) = heap.resolve(heap.registers.object)
                        && self.profiles.count_guard_failure(
                            header,
                            (self.pace.hot / HOT_PER_GUARD_FAILURE).into(),
                        ) =>
                {
                    self.sample(header, true, program, heap)
                }
                Exit::Pause => {
                    self.schedule.pauses = self.schedule.pauses.saturating_add(1);
                    self.sample(heap.resolve(heap.registers.object).1, false, program, heap)
                }
                _ => self.single_step(program, heap),
            };
            if let Err(stop) = outcome {
                return stop;
            }
            self.prepare(program);
            exit = self.run_traces(heap);
        }
    }

    /// Extends the tables to all of the program's headers. Says whether they were out of date.
    #[inline]
    fn prepare(&mut self, program: &Program) -> bool {
        let has_changed = self.ready_for != Stamp::of(program);
        if has_changed {
            self.cover(program);
        }
        has_changed
    }

    fn cover(&mut self, program: &Program) {
        self.heat.resize(program.headers(), 0);
        self.backend.cover(program.headers());
        self.ready_for = if self.is_sample_due { Stamp::default() } else { Stamp::of(program) };
    }

    #[inline]
    fn run_traces(&mut self, heap: &mut Heap) -> Exit {
        let header;
        (heap.registers.object, header) = heap.resolve(heap.registers.object);
        self.run_trace(header, heap)
    }

    /// Runs traces from that of `header`, which the entered object has, if they are ready. Says
    /// whether they reached its value. If not, [`Jit::run`] continues.
    #[inline(always)]
    pub(crate) fn finishes(&mut self, header: Header, program: &Program, heap: &mut Heap) -> bool {
        self.ready_for == Stamp::of(program) && self.run_trace(header, heap) == Exit::Value
    }

    #[inline(always)]
    fn run_trace(&mut self, header: Header, heap: &mut Heap) -> Exit {
        #[cfg(test)]
        let fuel = heap.registers.fuel;
        let exit = self.backend.run(header, heap);
        #[cfg(test)]
        {
            self.traced[usize::from(matches!(self.backend, Backend::Native(_)))] +=
                fuel - heap.registers.fuel;
        }
        exit
    }

    /// Takes steps without counting or sampling them.
    #[inline(never)]
    fn run_stepper(&mut self, program: &Program, heap: &mut Heap) -> Stop {
        let mut stepper = Stepper::new(heap, ());
        loop {
            let (object, header) = stepper.shortcut(program);
            if stepper.has_ended(header) {
                return Stop::Value;
            }
            if let Err(stop) = step_into(program, &mut stepper, &mut self.slots, object, header) {
                std::hint::cold_path();
                return stop;
            }
        }
    }
}
