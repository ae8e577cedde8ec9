//! What the evaluator does to the stack between steps.

use super::space::Heap;
use crate::normalize::frame::{FRAME, Frame};
use crate::normalize::object::{APPLY, Address, BLACK_HOLE, MOST_APPLIED, NULL, Word};
use crate::normalize::program::Program;

impl Heap {
    #[inline]
    pub(crate) fn push(&mut self, word: Word) {
        self.registers.top -= 1;
        self.set(self.registers.top, [word]);
    }

    #[inline]
    pub(crate) fn argument(&self, index: u32) -> Word {
        self.word(self.registers.top + index)
    }

    pub(in crate::normalize) fn push_frame(&mut self, frame: Frame) {
        self.push(self.registers.frame);
        self.push(frame.word());
        self.registers.frame = self.registers.top;
    }

    /// Pushes a frame for `thunk`, which becomes a black hole.
    #[inline]
    pub(crate) fn begin_update(&mut self, thunk: Address) {
        self.set(thunk, [BLACK_HOLE]);
        self.push(self.registers.frame);
        self.push(thunk);
        self.registers.frame = self.registers.top;
    }

    pub(crate) fn pop_frame(&mut self) {
        let frame = self.registers.frame;
        (self.registers.top, self.registers.frame) = (frame + FRAME, self.word(frame + 1));
    }

    /// A thunk for `function` applied to `arguments`.
    #[inline]
    pub(crate) fn apply(&mut self, mut function: Word, arguments: &[Word]) -> Word {
        for chunk in arguments.chunks(MOST_APPLIED as usize) {
            let mut words = [function; 2 + MOST_APPLIED as usize];
            words[0] = APPLY + chunk.len() as u32 - 1;
            words[2..][..chunk.len()].copy_from_slice(chunk);
            function = self.allocate_slice(&words[..2 + chunk.len()]);
        }
        function
    }

    /// Gives up the evaluation under way, down to its caller. Each thunk under evaluation is
    /// updated with an application for what it had left to do, so no work is lost.
    pub(crate) fn abandon(&mut self, program: &Program) {
        let mut rest = std::mem::replace(&mut self.registers.object, NULL);
        loop {
            let frame = self.registers.frame;
            let waiting = self.word(frame);
            while waiting != Frame::Caller.word() && self.registers.top < frame {
                let mut arguments = [NULL; MOST_APPLIED as usize];
                let count = MOST_APPLIED.min(frame - self.registers.top);
                (0..count).for_each(|index| arguments[index as usize] = self.argument(index));
                self.registers.top += count;
                rest = self.apply(rest, &arguments[..count as usize]);
            }
            if waiting == Frame::Caller.word() {
                return self.registers.top = frame;
            }
            self.pop_frame();
            let (operation, index, other) = match Frame::of(waiting) {
                Frame::STRICT => {
                    self.registers.top += 1;
                    rest = program.first_stage(self.word(frame + FRAME));
                    continue;
                }
                Frame::Operand(operation, index) => {
                    self.registers.top += 1;
                    (operation, index, self.word(frame + FRAME))
                }
                Frame::Packed(operation, header) => {
                    let (top, held) = (self.registers.top as usize, program.captured(header));
                    let mut thunk = [&[header], &self.words[top..][..held as usize]].concat();
                    thunk.resize(program.size(header) as usize, NULL);
                    self.registers.top += held;
                    (operation, 0, self.allocate_slice(&thunk))
                }
                Frame::Update => {
                    self.pass_on(waiting, rest);
                    rest = waiting;
                    continue;
                }
                Frame::Defining(_) => continue,
                Frame::Caller => unreachable!("the loop ends at the caller"),
            };
            let operands = if index == 0 { [rest, other] } else { [other, rest] };
            rest = self.apply(program.arithmetic().function(operation), &operands);
        }
    }

    /// Makes a thunk under evaluation stand for `other`. One that would then stand for itself stays
    /// a black hole.
    fn pass_on(&mut self, thunk: Address, other: Word) {
        if self.unfolded(other).0 != thunk {
            self.redirect(thunk, other);
        }
    }

    /// The first word of each frame, from the top.
    pub(crate) fn frames(&self) -> impl Iterator<Item = Word> {
        let next =
            |&frame: &Address| Some(self.word(frame + 1)).filter(|&next| next < self.registers.old);
        std::iter::successors(Some(self.registers.frame), next).map(|frame| self.word(frame))
    }

    /// Stack squeezing. Adjacent update frames wait for the same value, so all but one are removed,
    /// and their thunks point at the one that stays. A chain of tail calls thus needs no stack.
    pub(crate) fn squeeze(&mut self) {
        let (mut frame, old) = (self.registers.frame, self.registers.old);
        let is_update = |heap: &Heap, frame: Address| Frame::of(heap.word(frame)) == Frame::Update;
        // The first and the last frame of each run of them, and how many runs from the top must
        // move.
        let (mut runs, mut moving): (Vec<[Address; 2]>, usize) = (Vec::new(), 0);
        while frame < old {
            let mut last = frame;
            if is_update(self, frame) {
                while self.word(last + 1) == last + FRAME && is_update(self, last + FRAME) {
                    last += FRAME;
                }
            }
            let thunk = self.word(last);
            (frame..last)
                .step_by(FRAME as usize)
                .for_each(|other| self.pass_on(self.word(other), thunk));
            runs.push([frame, last]);
            moving = if last > frame { runs.len() } else { moving };
            frame = self.word(last + 1);
        }
        let Some((&[mut read, mut kept], above)) = runs[..moving].split_last() else { return };
        for &[first, last] in above.iter().rev() {
            let frame = self.slide(last + FRAME..read, kept) - FRAME;
            self.set(frame, [self.word(last), kept]);
            (read, kept) = (first, frame);
        }
        self.registers.top = self.slide(self.registers.top..read, kept);
        self.registers.frame = kept;
    }

    /// Moves `range` so that it ends at `end`. Returns its new start.
    fn slide(&mut self, range: std::ops::Range<Address>, end: Address) -> Address {
        let start = end - range.len() as Address;
        if !range.is_empty() {
            self.words.copy_within(range.start as usize..range.end as usize, start as usize);
        }
        start
    }
}
