//! Finds the definition that was running at a limit or a clash.
//!
//! At a limit, the code that is about to run tells. At a clash only an operation and its operands
//! are left, and nothing says who called it. So some steps are *followed*: taken one at a time, with
//! a *trail* of who pushed each argument and who built each thunk that has no code of its own. A call
//! that may fail on some numbers needs no trail, since it leaves its caller on the stack.

use rustc_hash::FxHashMap;

use super::state::Evaluator;
use crate::error::{Error, ErrorKind};
use crate::limits::StopReason;
use crate::normalize::frame::{FRAME, Frame, PACKABLE};
use crate::normalize::heap::{Mover, Registers};
use crate::normalize::object::{Address, GLUED, Header, NULL, Word};
use crate::normalize::program::{Kind, Owner};
use crate::normalize::rules::{Stop, step};
use crate::normalize::stepper::Stepper;
use crate::normalize::tuning::{FOLLOWED_AFTER_NEW_CODE, MOST_FOLLOWED_THUNKS, NEARBY_WORDS};
use crate::term::Operation;

/// The header of a block, or [`NULL`] if that is not known.
type Author = Header;

#[derive(Default)]
pub(crate) struct Trail {
    /// How many more steps are followed.
    steps: u32,
    /// How many are followed once the next block has been written, if any are.
    pub(crate) after_new_code: u32,
    /// From the bottom of the stack: the depth from which an author's arguments lie on it.
    calls: Vec<(u32, Author)>,
    thunks: FxHashMap<Address, Author>,
}

impl Trail {
    #[inline]
    pub(super) fn is_kept(&self) -> bool {
        self.steps > 0
    }

    pub(super) fn forget(&mut self) {
        self.calls.clear();
        if !self.thunks.is_empty() {
            self.thunks = FxHashMap::default();
        }
    }

    /// Updates its addresses, which keep nothing alive, at the end of a collection.
    pub(super) fn sweep(&mut self, mover: &mut Mover<'_>) {
        let thunks = std::mem::take(&mut self.thunks).into_iter().take(MOST_FOLLOWED_THUNKS);
        let moved = |(mut thunk, author)| mover.survives(&mut thunk).then_some((thunk, author));
        self.thunks.extend(thunks.filter_map(moved));
    }

    /// Who pushed the argument over so many words of the stack.
    fn author_at(&self, depth: u32) -> Option<Author> {
        self.calls.iter().rfind(|&&(start, _)| start <= depth).map(|&(_, author)| author)
    }

    fn pop_calls_from(&mut self, depth: u32) {
        while self.calls.pop_if(|&mut (start, _)| start >= depth).is_some() {}
    }
}

/// Whether a thunk of this kind is a call that is built in place, with no code of its own.
fn is_bare_call(kind: Kind) -> bool {
    matches!(kind, Kind::Apply | Kind::Delayed(..) | Kind::DelayedPure(..))
}

impl Evaluator {
    /// Follows at least the next so many steps.
    pub(crate) fn follow(&mut self, steps: u32) {
        self.trail.steps = self.trail.steps.max(steps);
        self.jit.hold_back();
    }

    /// A clash ends a run, so it mostly comes from code that runs for the first time.
    pub(super) fn follow_new_code(&mut self) {
        let may_clash = self.program.has_integers || !self.callbacks.is_empty();
        if self.trail.after_new_code > 0 && self.program.has_names && may_clash {
            let steps = std::mem::replace(&mut self.trail.after_new_code, FOLLOWED_AFTER_NEW_CODE);
            self.follow(steps);
        }
    }

    /// Squeezes the stack, unless that would cut a short trail.
    pub(super) fn squeeze(&mut self) {
        if !self.trail.is_kept() {
            self.heap.squeeze();
            self.trail.calls.clear();
        }
    }

    /// Takes steps until one cannot be taken, or none is left to follow. A profile follows all.
    pub(super) fn step_followed(&mut self, folds: bool) -> Stop {
        self.jit.hold_back();
        while self.trail.is_kept() || self.profile.is_some() {
            let (object, header) = self.heap.resolve(self.heap.registers.object);
            self.trail.pop_calls_from(self.heap.stack_words() as u32);
            if let Kind::Operation(operation) = self.program.layout(header).kind {
                self.sign(operation);
            }
            let before = self.heap.registers;
            let outcome = match header {
                GLUED if folds => Err(Stop::Open),
                _ => step(&self.program, &mut Stepper::new(&mut self.heap, ()), &mut self.slots),
            };
            let outcome =
                if outcome == Err(Stop::Open) { self.own_step(object, header) } else { outcome };
            if self.profile.is_some() {
                self.charge(header);
            }
            if let Err(stop) = outcome {
                return stop;
            }
            self.note_step(before, object, header);
            self.trail.steps = self.trail.steps.saturating_sub(1);
        }
        self.trail.forget();
        Stop::Open
    }

    /// Puts a frame with its caller under an operation that is about to wait for an operand, since
    /// that may take longer than the trail lasts.
    fn sign(&mut self, operation: Operation) {
        let Evaluator { program, heap, trail, .. } = self;
        let Registers { top, frame, old, .. } = heap.registers;
        // `seq` goes on to its second operand, so a loop through it would pile up frames.
        if operation == Operation::Seq || frame - top < 2 || heap.free() < FRAME {
            return;
        }
        let operands = [heap.argument(1), heap.argument(0)];
        let is_signed =
            frame - top == 2 && matches!(Frame::of(heap.word(frame)), Frame::Defining(_));
        if let Some(author) = trail.author_at(old - top - 2).filter(|it| PACKABLE.contains(it))
            && operands.iter().any(|&operand| !program.layout(heap.resolve(operand).1).is_value())
            && !is_signed
        {
            heap.registers.top += 2;
            heap.push_frame(Frame::Defining(author));
            operands.into_iter().for_each(|operand| heap.push(operand));
        }
    }

    /// Adds to the trail the step that has entered `object` from the state `before`.
    fn note_step(&mut self, before: Registers, object: Word, header: Header) {
        let Evaluator { program, heap, trail, .. } = self;
        let (layout, given) = (program.layout(header), before.frame - before.top);
        let author = match layout.kind {
            _ if given < layout.wants => return,
            Kind::Code(_) => header,
            Kind::Partial(code) if matches!(program.layout(code).kind, Kind::Code(_)) => code,
            kind if is_bare_call(kind) => trail.thunks.remove(&object).unwrap_or(NULL),
            // One move of the interpreter may take and push any number of arguments.
            Kind::Open => return trail.calls.clear(),
            _ => return,
        };
        let whole = program.layout(author).block.as_ref().and_then(|block| block.whole.as_ref());
        let taken = whole.map(|whole| layout.wants + whole.rest).filter(|&all| all <= given);
        let start = before.old - before.top - taken.unwrap_or(layout.wants);
        trail.pop_calls_from(start);
        trail.calls.push((start, author));
        let mut built = before.next;
        while built < heap.registers.next {
            if is_bare_call(program.layout(heap.word(built)).kind) {
                trail.thunks.insert(built, author);
            }
            built += program.size(heap.word(built));
        }
    }

    /// Adds to a clash or a limit the definition that was running, if that is known.
    #[cold]
    pub(super) fn locate(&self, error: Error) -> Error {
        let owner = match error.kind() {
            _ if !self.program.has_names || error.definition().is_some() => None,
            ErrorKind::Stopped(StopReason::Clash) => self.caller(),
            ErrorKind::Stopped(reason) if !reason.is_final() => self.next_to_run(),
            _ => None,
        };
        match owner {
            Some(Owner::Definition(name, place)) => error.within(name, place),
            _ => error,
        }
    }

    /// Who pushed the argument that completed the call that has clashed.
    fn caller(&self) -> Option<Owner<'_>> {
        let Registers { object, top, frame, old, .. } = self.heap.registers;
        let taken = match frame - top {
            // An operation waits in a frame, over its other operand.
            0 => FRAME + 1,
            _ => self.program.layout(self.heap.resolve(object).1).wants.max(1),
        };
        let depth = (old - top).checked_sub(taken)?;
        // The frame of a recursive value says nothing of the calls above it.
        let signature = || match Frame::of(self.heap.word(top + taken)) {
            Frame::Defining(author) if self.program.value_name(author).is_none() => Some(author),
            _ => None,
        };
        let below = if top == frame { self.heap.word(frame + 1) } else { frame };
        let followed = self.trail.author_at(depth).filter(|&author| author != NULL);
        let author = followed.or_else(|| (top + taken == below).then(signature)?);
        Some(self.program.owner_of(author?))
    }

    /// The owner of the entered object. A boolean, an operation and the like have none, and lead
    /// to the branches and the operands that wait on top of the stack.
    fn next_to_run(&self) -> Option<Owner<'_>> {
        let (heap, registers) = (&self.heap, self.heap.registers);
        let header_of = |word: Word| match heap.resolve(word) {
            (call, header) if self.program.layout(header).kind == Kind::Apply => {
                heap.resolve(heap.word(call + 1)).1
            }
            (_, header) => header,
        };
        let mut headers: Vec<Header> = vec![header_of(registers.object)];
        let (mut at, mut frame) = (registers.top, registers.frame);
        while at < registers.old.min(registers.top + NEARBY_WORDS) {
            if at == frame {
                headers.extend(Frame::of(heap.word(frame)).header());
                (at, frame) = (frame + FRAME, heap.word(frame + 1));
            } else {
                // A function that is an argument may never be called.
                let is_thunk = |&header: &Header| !self.program.layout(header).is_value();
                headers.extend(Some(heap.resolve(heap.word(at)).1).filter(is_thunk));
                at += 1;
            }
        }
        let mut owners = headers.into_iter().map(|header| self.program.owner_of(header));
        owners.find(|&owner| owner != Owner::Unknown)
    }
}
