//! Finds the hot headers, samples them, and compiles their traces when those are due.

use super::driver::{Jit, Stamp};
use super::ir::Trace;
use crate::normalize::heap::Heap;
use crate::normalize::object::Header;
use crate::normalize::program::Program;
use crate::normalize::rules::{Stop, step, step_into};
use crate::normalize::stepper::Stepper;
use crate::normalize::switches::Optimization;
use crate::normalize::tuning::{FAR, SAMPLE_STRIDE, SAMPLES_FOR_FAR, WARM};

/// The heat of a header that has a trace, and of one that can have none.
const TRACED: u16 = u16::MAX;
const UNTRACEABLE: u16 = u16::MAX - 1;

impl Jit {
    /// Takes steps until a header is hot, and samples that if it has no trace or a sample is due.
    #[inline(never)]
    pub(super) fn step_until_hot(
        &mut self,
        program: &Program,
        heap: &mut Heap,
    ) -> Result<(), Stop> {
        let mut stepper = Stepper::new(heap, ());
        let (header, heat) = loop {
            let (object, header) = stepper.shortcut(program);
            match &mut self.heat[header as usize] {
                heat if *heat < self.pace.hot => *heat += 1,
                &mut UNTRACEABLE => {}
                &mut heat => break (header, heat),
            }
            step_into(program, &mut stepper, &mut self.slots, object, header)?;
        };
        drop(stepper);
        match heat {
            TRACED if !self.is_sample_due => Ok(()),
            _ => self.sample(header, false, program, heap),
        }
    }

    /// Takes a sample from `header`, which the entered object has. Compiles its trace if that is
    /// due, or `is_urgent`.
    pub(super) fn sample(
        &mut self,
        header: Header,
        is_urgent: bool,
        program: &Program,
        heap: &mut Heap,
    ) -> Result<(), Stop> {
        let is_new = self.heat[header as usize] != TRACED;
        if !self.schedule.may_compile() {
            // A header that stays hot will come back.
            self.heat[header as usize] = if is_new { 0 } else { TRACED };
            self.rest();
            return self.single_step(program, heap);
        }
        let goes_far =
            self.backend.is_interpreter() && self.profiles.taken(header) >= SAMPLES_FOR_FAR;
        let reach = if goes_far { FAR } else { self.pace.reach };
        self.answers.clear();
        let (mut outcome, mut steps) = (Ok(()), 0);
        // A branch needs two samples, so this one ends once no other has gone its way.
        while outcome.is_ok()
            && steps < reach.steps
            && (steps == 0 || !is_new && self.profiles.has(header, &self.answers))
        {
            outcome = self.sampled_steps(SAMPLE_STRIDE, program, heap);
            steps += SAMPLE_STRIDE;
        }
        let is_due = self.profiles.add(header, &self.answers, self.pace.samples);
        if is_due && (is_new || Optimization::Recompilation.is_on()) || is_urgent {
            match self.profiles.trace(header, reach, program) {
                Some(trace) => {
                    self.schedule.charge(trace.ops.len());
                    self.install(vec![trace], program);
                }
                None if is_new => self.heat[header as usize] = UNTRACEABLE,
                None => {}
            }
        }
        self.rest();
        outcome
    }

    /// Lets traces run until the next sample is due.
    fn rest(&mut self) {
        self.is_sample_due = false;
        self.backend.pause_after(self.pace.traces + self.schedule.pause_delay());
    }

    /// Takes a step that a young run has no trace for, and keeps it as a sample. The traces are
    /// compiled in batches, each of which waits about three times as long as the last.
    pub(super) fn step_young(&mut self, program: &Program, heap: &mut Heap) -> Result<(), Stop> {
        let outcome = self.single_step(program, heap);
        let (Ok(()) | Err(Stop::Value | Stop::Host(_)), &[header, ..]) =
            (outcome, &self.answers[..])
        else {
            return outcome;
        };
        let (heat, batch) = (&mut self.heat[header as usize], &mut self.batch);
        if *heat < WARM {
            *heat += 1;
        } else if !self.profiles.has(header, &self.answers) {
            self.profiles.add(header, &self.answers, 0);
            if !batch.roots.contains(&header) {
                batch.roots.push(header);
            }
        }
        batch.steps = batch.steps.saturating_add(1);
        if batch.steps - batch.compiled_at >= self.pace.batch + 2 * batch.compiled_at
            && !batch.roots.is_empty()
        {
            batch.compiled_at = batch.steps;
            let roots = batch.roots.drain(..);
            let traces = roots
                .filter_map(|root| self.profiles.trace(root, self.pace.reach, program))
                .collect();
            self.install(traces, program);
        }
        outcome
    }

    /// Takes one step, and leaves its answers in `answers`.
    pub(super) fn single_step(&mut self, program: &Program, heap: &mut Heap) -> Result<(), Stop> {
        self.answers.clear();
        self.sampled_steps(1, program, heap)
    }

    /// Takes so many steps, and adds their answers to `answers`.
    #[inline(never)]
    fn sampled_steps(
        &mut self,
        steps: u32,
        program: &Program,
        heap: &mut Heap,
    ) -> Result<(), Stop> {
        let mut stepper = Stepper::new(heap, &mut self.answers);
        (0..steps).try_for_each(|_| step(program, &mut stepper, &mut self.slots))
    }

    fn install(&mut self, traces: Vec<Trace>, program: &Program) {
        self.ready_for = Stamp::default();
        let Some(bytes) = self.backend.install(&traces, self.pace.is_native, program) else {
            log::warn!(target: "cutfree::jit", "machine code was refused; interpreting from now on");
            return self.set_native(false);
        };
        self.bytes += bytes;
        for trace in traces {
            log::debug!(target: "cutfree::jit", "{}", trace.listing(program));
            self.room = self.room.max(trace.room);
            self.heat[trace.root as usize] = TRACED;
            #[cfg(test)]
            self.installed.insert(trace.root, trace);
        }
    }

    /// The latest trace of each header, as text.
    #[cfg(test)]
    pub(crate) fn listings(&self, program: &Program) -> Vec<String> {
        self.installed.values().map(|trace| trace.listing(program).to_string()).collect()
    }
}
