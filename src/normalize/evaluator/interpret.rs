//! Takes the steps that the machine leaves to the evaluator: those of open code, and of what is
//! glued or blocked. The steps between them go to the stepper.

use super::open::ROOM;
use super::state::Evaluator;
use crate::normalize::frame::Frame;
use crate::normalize::object::{
    APPLY, Address, BLOCKED, GLUED, Header, NEUTRAL, OPEN_FUNCTION, OPEN_THUNK,
};
use crate::normalize::rules::{Machine, Stop, step_into, unpack};
use crate::normalize::stepper::Stepper;
use crate::normalize::tuning::STEPS_BESIDE_OPEN;

impl Evaluator {
    /// Whether `object` is left to the evaluator, or is the application of one that is.
    #[inline]
    pub(super) fn is_open(&self, object: Address, header: Header) -> bool {
        let head =
            if header == APPLY { self.heap.resolve(self.heap.word(object + 1)).1 } else { header };
        (BLOCKED..=OPEN_FUNCTION).contains(&head)
    }

    /// Takes steps for as long as such objects keep coming. Gives no stop if traces should go on.
    #[inline]
    pub(super) fn step_open(&mut self) -> Option<Stop> {
        let (mut object, mut header) = self.heap.resolve(self.heap.registers.object);
        if !self.is_open(object, header) {
            return None;
        }
        loop {
            if let Err(stop) = self.own_step(object, header) {
                return Some(stop);
            }
            match self.machine_steps(BLOCKED, &mut { STEPS_BESIDE_OPEN })? {
                Stop::Open => (object, header) = self.heap.resolve(self.heap.registers.object),
                stop => return Some(stop),
            }
        }
    }

    /// Takes steps that unfold a definition only for an operation. Gives no stop once `steps` are
    /// used up.
    pub(super) fn step_folded(&mut self, steps: &mut u32) -> Option<Stop> {
        loop {
            let stop = self.machine_steps(GLUED, steps)?;
            if stop != Stop::Open {
                return Some(stop);
            }
            let (object, header) = self.heap.resolve(self.heap.registers.object);
            if let Err(stop) = self.own_step(object, header) {
                return Some(stop);
            }
        }
    }

    /// Runs the stepper, up to an object that it cannot enter or that has the header `own`.
    #[inline(never)]
    fn machine_steps(&mut self, own: Header, steps: &mut u32) -> Option<Stop> {
        let mut stepper = Stepper::new(&mut self.heap, ());
        loop {
            *steps = steps.checked_sub(1)?;
            let (object, header) = stepper.shortcut(&self.program);
            if header == own || header == OPEN_THUNK {
                return Some(Stop::Open);
            } else if stepper.has_ended(header) {
                return Some(Stop::Value);
            }
            if let Err(stop) =
                step_into(&self.program, &mut stepper, &mut self.slots, object, header)
            {
                return Some(stop);
            }
        }
    }

    /// Enters `object`, if that is the evaluator's job.
    #[inline]
    pub(super) fn own_step(&mut self, object: Address, header: Header) -> Result<(), Stop> {
        let heap = &mut self.heap;
        if heap.free() < ROOM {
            return Err(Stop::OutOfRoom(ROOM));
        }
        match header {
            OPEN_THUNK => {
                let [code, scope] = heap.fields(object);
                heap.begin_update(object);
                heap.run_code(code, scope);
            }
            OPEN_FUNCTION if heap.registers.top == heap.registers.frame => {}
            OPEN_FUNCTION => self.call_open(object)?,
            APPLY => {
                let [function, argument] = heap.fields(object);
                heap.begin_update(object);
                heap.push(argument);
                heap.registers.object = function;
                if let (function, OPEN_FUNCTION) = heap.resolve(function) {
                    self.call_open(function)?;
                }
            }
            BLOCKED if heap.is_solved(object) => {
                heap.registers.object = heap.word(object + 2);
                heap.begin_update(object);
            }
            _ => self.step_wrapped(object, header)?,
        }
        Ok(())
    }

    /// What is glued or blocked takes an argument on both its sides, or else is a value.
    fn step_wrapped(&mut self, object: Address, header: Header) -> Result<(), Stop> {
        let [spine, unfolding, third] = self.heap.fields(object);
        // If a metavariable is solved by a definition of itself, that definition unfolds to the
        // thunk that is about to be updated with it.
        let waiting = self.heap.argument(0);
        let is_circular = header == GLUED
            && self.heap.registers.top == self.heap.registers.frame
            && Frame::of(waiting) == Frame::Update
            && self.heap.unfolded(unfolding).0 == waiting;
        let mut stepper = Stepper::new(&mut self.heap, ());
        stepper.enter(object);
        match stepper.frame()? {
            None => {
                let argument = stepper.argument(0);
                let spine = stepper.allocate(NEUTRAL, [spine, argument].into_iter());
                let unfolding = stepper.allocate(APPLY, [unfolding, argument].into_iter());
                let applied = stepper.allocate(header, [spine, unfolding, third].into_iter());
                stepper.pop(1);
                stepper.enter(applied);
            }
            Some(Frame::Caller) => return Err(Stop::Value),
            Some(Frame::Update) if is_circular => stepper.enter(unfolding),
            Some(Frame::Update) => stepper.finish_update(),
            Some(Frame::Defining(_)) => stepper.pop_frame(),
            Some(_) if header == GLUED => stepper.enter(unfolding),
            Some(Frame::Operand(operation, index)) => return Err(Stop::Operand(operation, index)),
            Some(Frame::Packed(operation, thunk)) => {
                unpack(&self.program, &mut stepper, &mut self.slots, (operation, thunk))?
            }
        }
        Ok(())
    }
}
