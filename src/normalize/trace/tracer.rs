//! Runs cold code step by step and hot code as traces, and decides which is which.

use rustc_hash::FxHashMap;

use super::code::{Exit, Trace};
use super::explore::{MOST_STEPS, Sample, explore};
use super::interpret::Interpreter;
use super::native::Native;
use crate::normalize::heap::Heap;
use crate::normalize::object::{Header, Word};
use crate::normalize::program::{Kind, Program};
use crate::normalize::rules::{Stop, step, step_into};
use crate::normalize::stepper::{Answer, Stepper};

/// How eagerly traces are written.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// The portions of fuel that a run takes before any of it counts as hot.
    pub(crate) warm_up: u32,
    /// How often the stepper enters a header before it is hot.
    pub(crate) hot: u16,
    /// The samples for a header's first trace. It is written again at four times as many.
    pub(crate) samples: usize,
    pub(crate) is_native: bool,
}

impl Pace {
    pub(crate) const DEFAULT: Pace = Pace { warm_up: 2, hot: 256, samples: 4, is_native: true };
}

/// The heat of a header that has a trace, and of one that can have none.
const TRACED: u16 = u16::MAX;
const UNTRACEABLE: u16 = u16::MAX - 1;
/// The steps of the samples for a first trace, which must pay off soon.
const FIRST_STEPS: u32 = 24;
/// How many of a header's latest samples are kept.
const KEPT_SAMPLES: usize = 64;
/// The most samples between two traces for one header.
const MOST_BETWEEN: usize = 512;
/// Past this, or an eighth of the memory limit, all traces are dropped.
const MOST_BYTES: usize = 64 << 20;

#[derive(Default)]
struct Profile {
    samples: Vec<Sample>,
    /// How many were ever taken, and how many make it time to write the trace again.
    taken: usize,
    due: usize,
    /// How often the trace has had no path for its first step.
    surprises: u64,
    mentioned: Vec<Header>,
}

enum Backend {
    Native(Native),
    Interpreter(Interpreter),
}

pub(crate) struct Tracer {
    pace: Pace,
    /// The portions of fuel since it was reset.
    portions: u32,
    is_sample_due: bool,
    /// By header.
    heat: Vec<u16>,
    profiles: FxHashMap<Header, Profile>,
    backend: Option<Backend>,
    /// What the traces were written for.
    has_integers: bool,
    /// The headers and the integers of a program whose traces can be run at once. No sample is due.
    ready_for: Option<(usize, bool)>,
    /// The most room that any of them needs.
    room: u32,
    bytes: usize,
    slots: Vec<Word>,
    answers: Vec<Answer>,
    /// The β-steps that traces took, in the interpreter and as machine code.
    #[cfg(test)]
    pub(crate) traced: [i64; 2],
}

impl Tracer {
    pub(crate) fn new(pace: Pace) -> Tracer {
        Tracer {
            pace,
            portions: 0,
            is_sample_due: false,
            heat: Vec::new(),
            profiles: FxHashMap::default(),
            backend: None,
            has_integers: false,
            ready_for: None,
            room: 0,
            bytes: 0,
            slots: Vec::with_capacity(32),
            answers: Vec::new(),
            #[cfg(test)]
            traced: [0; 2],
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Drops all traces, and starts as a new run does.
    pub(crate) fn reset(&mut self) {
        self.portions = 0;
        self.flush();
    }

    fn flush(&mut self) {
        self.heat.clear();
        self.profiles.clear();
        (self.backend, self.ready_for, self.room, self.bytes) = (None, None, 0, 0);
    }

    pub(crate) fn set_native(&mut self, is_native: bool) {
        if std::mem::replace(&mut self.pace.is_native, is_native) != is_native {
            self.flush();
        }
    }

    /// Notes that a portion of fuel is spent. Wherever the run is now is likely to be hot.
    pub(crate) fn tick(&mut self, memory: usize) {
        (self.portions, self.is_sample_due) = (self.portions.saturating_add(1), true);
        self.ready_for = None;
        if self.bytes > MOST_BYTES.min(memory / 8) {
            self.flush();
        }
    }

    /// Drops what depends on headers that have lost their meaning.
    pub(crate) fn forget_dead(&mut self, program: &Program) {
        let is_dead = |root: &Header, profile: &mut Profile| {
            profile.mentioned.iter().chain([root]).any(|&header| program.is_vacant(header))
        };
        for (root, profile) in self.profiles.extract_if(is_dead) {
            self.heat[root as usize] = 0;
            self.bytes -=
                profile.samples.iter().map(|sample| size_of_val(&**sample)).sum::<usize>();
            match &mut self.backend {
                Some(Backend::Native(native)) => native.remove(root),
                Some(Backend::Interpreter(interpreter)) => interpreter.remove(root),
                None => {}
            }
        }
    }

    /// Takes steps until one cannot be taken. `has_more_fuel` says whether to stop for another
    /// portion when a trace needs it.
    #[inline(always)]
    pub(crate) fn run(&mut self, program: &Program, heap: &mut Heap, has_more_fuel: bool) -> Stop {
        // Quoting and hosts evaluate many small things, so the way through one trace is kept short.
        let header;
        (heap.registers.object, header) = heap.resolve(heap.registers.object);
        let is_ready = self.ready_for == Some((program.headers(), program.has_integers));
        match if is_ready { self.run_traces(header, heap) } else { Exit::Untraced } {
            Exit::Value => Stop::Value,
            Exit::Host
                if let Kind::Host(index) =
                    program.layout(heap.word(heap.registers.object)).kind =>
            {
                Stop::Host(index)
            }
            exit => self.go_on(exit, program, heap, has_more_fuel),
        }
    }

    #[inline(never)]
    fn go_on(
        &mut self,
        mut exit: Exit,
        program: &Program,
        heap: &mut Heap,
        has_more_fuel: bool,
    ) -> Stop {
        if self.portions < self.pace.warm_up {
            return self.step_while(program, heap, |_, _| true).expect_err("only a stop ends it");
        }
        if std::mem::replace(&mut self.has_integers, program.has_integers) != program.has_integers {
            self.flush();
        }
        loop {
            self.prepare(program);
            let mut is_first = true;
            let outcome = match exit {
                Exit::Value => Err(Stop::Value),
                Exit::Untraced => self.warm(program, heap),
                Exit::Short if heap.free() < self.room => Err(Stop::OutOfRoom(self.room)),
                Exit::Short if has_more_fuel => Err(Stop::OutOfFuel),
                Exit::Surprise if let Some(header) = self.surprised(heap) => {
                    self.sample(header, true, program, heap)
                }
                _ => self.step_while(program, heap, |_, _| std::mem::take(&mut is_first)),
            };
            if let Err(stop) = outcome {
                return stop;
            }
            self.prepare(program);
            let header;
            (heap.registers.object, header) = heap.resolve(heap.registers.object);
            exit = self.run_traces(header, heap);
        }
    }

    /// Gives each header its place in the tables.
    fn prepare(&mut self, program: &Program) {
        if self.ready_for != Some((program.headers(), program.has_integers)) {
            self.heat.resize(program.headers(), 0);
            if let Some(Backend::Native(native)) = &mut self.backend {
                native.cover(program.headers());
            }
            self.ready_for =
                (!self.is_sample_due).then_some((program.headers(), program.has_integers));
        }
    }

    /// Takes steps until a header is hot, and samples that if it has no trace or a sample is due.
    fn warm(&mut self, program: &Program, heap: &mut Heap) -> Result<(), Stop> {
        let (hot, mut last) = (self.pace.hot, 0);
        self.step_while(program, heap, |heat, header| {
            let heat = &mut heat[header as usize];
            let is_cold = *heat < hot;
            (*heat, last) = (*heat + u16::from(is_cold), header);
            is_cold || *heat == UNTRACEABLE
        })?;
        match self.heat[last as usize] {
            TRACED if !self.is_sample_due => Ok(()),
            _ => self.sample(last, false, program, heap),
        }
    }

    /// Takes steps for as long as `goes_on` says so of the entered header.
    #[inline(never)]
    fn step_while(
        &mut self,
        program: &Program,
        heap: &mut Heap,
        mut goes_on: impl FnMut(&mut [u16], Header) -> bool,
    ) -> Result<(), Stop> {
        let mut stepper = Stepper::new(heap, ());
        while let (object, header) = stepper.shortcut(program)
            && goes_on(&mut self.heat, header)
        {
            step_into(program, &mut stepper, &mut self.slots, object, header)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn run_traces(&mut self, header: Header, heap: &mut Heap) -> Exit {
        #[cfg(test)]
        let fuel = heap.registers.fuel;
        let exit = match &mut self.backend {
            Some(Backend::Native(native)) => native.run(header, heap),
            Some(Backend::Interpreter(interpreter)) => interpreter.run(header, heap),
            None => Exit::Untraced,
        };
        #[cfg(test)]
        {
            self.traced[usize::from(matches!(self.backend, Some(Backend::Native(_))))] +=
                fuel - heap.registers.fuel;
        }
        exit
    }

    /// The entered header, if its trace has now been surprised often enough to be written again.
    fn surprised(&mut self, heap: &Heap) -> Option<Header> {
        let (_, header) = heap.resolve(heap.registers.object);
        let profile = self.profiles.get_mut(&header)?;
        profile.surprises += 1;
        let count = profile.surprises;
        (count >= u64::from(self.pace.hot / 8) && count.is_power_of_two()
            || count.is_multiple_of(1 << 14))
        .then_some(header)
    }

    /// Takes some steps and keeps their answers. Writes the header's trace if that is due.
    #[inline(never)]
    fn sample(
        &mut self,
        header: Header,
        is_urgent: bool,
        program: &Program,
        heap: &mut Heap,
    ) -> Result<(), Stop> {
        let is_new = self.heat[header as usize] != TRACED;
        let steps = if is_new { FIRST_STEPS } else { MOST_STEPS };
        self.answers.clear();
        let mut stepper = Stepper::new(heap, &mut self.answers);
        let outcome = (0..steps).try_for_each(|_| step(program, &mut stepper, &mut self.slots));
        drop(stepper);
        self.is_sample_due = false;
        let (profile, sample) =
            (self.profiles.entry(header).or_default(), Sample::from(&self.answers[..]));
        self.bytes += size_of_val(&*sample);
        match profile.samples.get_mut(profile.taken % KEPT_SAMPLES) {
            Some(oldest) => self.bytes -= size_of_val(&*std::mem::replace(oldest, sample)),
            None => profile.samples.push(sample),
        }
        profile.taken += 1;
        if is_urgent || profile.taken >= profile.due.max(self.pace.samples) {
            profile.due = profile.taken + MOST_BETWEEN.min(3 * profile.taken);
            match explore(header, &profile.samples, program) {
                Some((trace, mentioned)) => {
                    profile.mentioned = mentioned;
                    self.install(&trace);
                }
                None if self.heat[header as usize] != TRACED => {
                    self.heat[header as usize] = UNTRACEABLE
                }
                None => {}
            }
        }
        outcome
    }

    fn install(&mut self, trace: &Trace) {
        let is_native = self.pace.is_native;
        self.ready_for = None;
        let backend = self.backend.get_or_insert_with(|| {
            let native = is_native.then(Native::new).flatten();
            native.map_or_else(|| Backend::Interpreter(Interpreter::default()), Backend::Native)
        });
        let bytes = match backend {
            Backend::Native(native) => native.install(trace),
            Backend::Interpreter(interpreter) => Some(interpreter.install(trace)),
        };
        match bytes {
            Some(bytes) => {
                (self.bytes, self.room) = (self.bytes + bytes, self.room.max(trace.room));
                self.heat[trace.root as usize] = TRACED;
            }
            // The system has stopped giving executable memory.
            None => self.set_native(false),
        }
    }
}
