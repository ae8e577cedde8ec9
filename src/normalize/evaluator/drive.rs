//! Evaluates to weak head normal form, and handles whatever stops the machine on the way.

use super::state::{Evaluator, Roots};
use crate::error::{Error, Result};
use crate::limits::StopReason;
use crate::normalize::frame::{FRAME, Frame};
use crate::normalize::object::{APPLY, Header, NEUTRAL, NULL, Word, is_stuck};
use crate::normalize::program::Kind;
use crate::normalize::rules::Stop;

impl Evaluator {
    /// The value of `word` and its header, if entering it would do no work.
    #[inline(always)]
    pub(crate) fn value(&mut self, word: Word) -> Option<(Word, Header)> {
        let (object, header) = self.heap.resolve(word);
        self.as_value(object, header)
    }

    /// The value of `word`, if it is one or if ready traces reach it. If not, the evaluation is
    /// left in the registers for [`Evaluator::resume`].
    #[inline(always)]
    pub(crate) fn force_quickly(&mut self, word: Word) -> Option<(Word, Header)> {
        let (object, header) = self.heap.resolve(word);
        if let Some(value) = self.as_value(object, header) {
            return Some(value);
        }
        if self.has_open && self.is_open(object, header) {
            return self.force_open(object);
        }
        self.heap.registers.object = object;
        if !self.jit.finishes(header, &self.program, &mut self.heap) {
            return None;
        }
        let value = std::mem::replace(&mut self.heap.registers.object, NULL);
        Some(self.heap.resolve(value))
    }

    #[inline(never)]
    fn force_open(&mut self, object: Word) -> Option<(Word, Header)> {
        let value = self.instantiate_open(object);
        self.heap.registers.object = if value.is_some() { NULL } else { object };
        value
    }

    #[inline(always)]
    fn as_value(&mut self, object: Word, header: Header) -> Option<(Word, Header)> {
        if header != APPLY {
            let is_value = is_stuck(header) || self.program.layout(header).is_value();
            return is_value.then_some((object, header));
        }
        let (_, function) = self.heap.resolve(self.heap.word(object + 1));
        is_stuck(function).then(|| {
            self.heap.set(object, [NEUTRAL]);
            (object, NEUTRAL)
        })
    }

    /// Evaluates `word`. After a stop, [`Evaluator::resume`] goes on.
    #[inline]
    pub(crate) fn force(&mut self, word: Word, roots: &mut dyn Roots) -> Result<(Word, Header)> {
        if let Some(value) = self.force_quickly(word) {
            return Ok(value);
        }
        self.resume(roots).map(|value| self.heap.resolve(value))
    }

    /// Evaluates `word` for a host's function, on top of the evaluation that called it.
    #[inline]
    pub(crate) fn force_inside(
        &mut self,
        word: Word,
        roots: &mut dyn Roots,
    ) -> Result<(Word, Header)> {
        if let Some(value) = self.value(word) {
            return Ok(value);
        }
        self.evaluate_inside(word, roots)
    }

    #[inline(never)]
    fn evaluate_inside(&mut self, word: Word, roots: &mut dyn Roots) -> Result<(Word, Header)> {
        self.heap.registers.object = word;
        self.make_room(FRAME, roots)?;
        self.heap.push_frame(Frame::Caller);
        let value = Nested(self).0.resume(roots)?;
        Ok(self.heap.resolve(value))
    }

    /// Enters the object in the registers until it is a value.
    #[inline]
    pub(crate) fn resume(&mut self, roots: &mut dyn Roots) -> Result<Word> {
        while !self.has_open && !self.trail.is_kept() {
            let outcome = match self
                .jit
                .run(&self.program, &mut self.heap, || self.meter.ends_portion())
            {
                Stop::Value => return Ok(std::mem::replace(&mut self.heap.registers.object, NULL)),
                Stop::Host(function) => self.call_host(function, roots),
                stop => self.attend(stop, roots),
            };
            outcome.map_err(|error| self.locate(error))?;
        }
        self.resume_open(roots).map_err(|error| self.locate(error))
    }

    /// The same, where there may be objects that the machine leaves to the evaluator, or steps to
    /// follow. For what is folded or blocked, it gives the spine.
    #[inline(never)]
    fn resume_open(&mut self, roots: &mut dyn Roots) -> Result<Word> {
        // A host's function is given its arguments unfolded.
        let folds = self.folds && self.outermost_call.is_none();
        loop {
            let stop = if self.profile.is_some() || self.trail.is_kept() {
                self.step_followed(folds)
            } else if folds {
                self.jit.hold_back();
                self.step_folded(&mut { u32::MAX }).unwrap_or(Stop::Open)
            } else if let Some(stop) = self.step_open() {
                stop
            } else {
                self.jit.run(&self.program, &mut self.heap, || self.meter.ends_portion())
            };
            match stop {
                Stop::Value => {
                    let value = std::mem::replace(&mut self.heap.registers.object, NULL);
                    return Ok(self.spine(value));
                }
                Stop::Open => {}
                Stop::Host(function) => self.call_host(function, roots)?,
                stop => self.attend(stop, roots)?,
            }
        }
    }

    /// Removes the cause of `stop`, or turns it into an error.
    #[inline(never)]
    pub(super) fn attend(&mut self, stop: Stop, roots: &mut dyn Roots) -> Result<()> {
        match stop {
            Stop::OutOfFuel => self.refuel(roots),
            Stop::OutOfRoom(words) => {
                self.collect(words, roots)?;
                self.look_at_the_clock()
            }
            Stop::NoBlock(header) if self.program.layout(header).kind == Kind::Stub => {
                self.replace_stub(self.heap.resolve(self.heap.registers.object).0)?;
                self.check(roots)
            }
            Stop::NoBlock(header) => {
                self.program.emit(header, &mut self.draft);
                self.follow_new_code();
                self.publish(roots);
                Ok(())
            }
            Stop::NoPartial(header) => {
                self.program.applied(header);
                Ok(())
            }
            Stop::Compute(operation) => self.compute(operation, roots),
            Stop::Operand(operation, index) => self.take_operand(operation, index, roots),
            Stop::NotFunction => Err(self.not_a_function()),
            Stop::Circular => Err(self.circular()),
            Stop::Value | Stop::Host(_) | Stop::Open => Ok(()),
        }
    }

    pub(super) fn refuel(&mut self, roots: &mut dyn Roots) -> Result<()> {
        self.check(roots)?;
        if !self.meter.has_more() {
            self.meter.run_out();
            return Err(Error::stopped(StopReason::OutOfFuel));
        }
        if self.meter.is_pausing() {
            self.specialize(roots);
            return Ok(());
        }
        self.jit.tick(self.memory);
        self.meter.start_portion(self.jit.portion(), &mut self.heap.registers.fuel);
        Ok(())
    }
}

/// An evaluation inside a host's function. Dropping it restores the stack, even after a panic.
struct Nested<'e>(&'e mut Evaluator);

impl Drop for Nested<'_> {
    #[inline]
    fn drop(&mut self) {
        let Evaluator { heap, program, .. } = self.0;
        if heap.registers.object != NULL {
            heap.abandon(program);
        }
        heap.pop_frame();
    }
}
