//! Where a result is all applications, the machine writes it on its sheet, at the speed of traces.

use super::{Hole, Quoter, Task};
use crate::error::Result;
use crate::normalize::evaluator::Evaluator;
use crate::normalize::frame::{FRAME, Frame};
use crate::normalize::object::{Address, boolean, from_index};
use crate::normalize::sheet::{NODE, Sheet};
use crate::term::Id;

impl Quoter {
    /// Notes that something else than an application was written.
    #[inline(always)]
    pub(super) fn break_streak(&mut self, evaluator: &Evaluator) {
        self.dictates_at = self.store.len() + evaluator.tuning.streak;
    }

    /// Hands `application` to the machine, if that is likely to pay.
    #[inline(never)]
    pub(super) fn dictate(
        &mut self,
        application: Address,
        hole: Hole,
        evaluator: &mut Evaluator,
    ) -> bool {
        // A smaller result would not repay the making of a sheet.
        let least = if self.consumes { evaluator.tuning.sheet as usize } else { usize::MAX };
        if self.store.len() < least || evaluator.heap.free() < FRAME + 2 {
            self.dictates_at = least;
            return false;
        }
        evaluator.heap.registers.object = application;
        if evaluator.program.sheet == Sheet::default() {
            evaluator.program.add_sheet(evaluator.tuning.sheet);
            evaluator.publish(self);
        }
        let (sheet, heap, first) =
            (evaluator.program.sheet, &mut evaluator.heap, self.store.len() as u32);
        self.fill(hole, Id(first));
        heap.set(sheet.pen, [from_index(first), sheet.start]);
        // When all is written, any value will do for the caller.
        heap.push(boolean(true));
        heap.push(sheet.margin());
        heap.push_frame(Frame::Write);
        self.tasks.push(Task::Dictation);
        true
    }

    /// Runs the machine for as long as it can write. What it had yet to write becomes tasks.
    #[inline(never)]
    pub(super) fn take_dictation(&mut self, evaluator: &mut Evaluator) -> Result<()> {
        let mut object =
            evaluator.resume(self).inspect_err(|_| self.tasks.push(Task::Dictation))?;
        let (sheet, heap) = (evaluator.program.sheet, &mut evaluator.heap);
        let (first, waiting) = (self.store.len() as u32, self.tasks.len());
        let written = &heap.words[sheet.start as usize..heap.word(sheet.pen + 1) as usize];
        let parts = written.as_chunks().0.iter().map(|&[argument, function]| [function, argument]);
        self.store.extend_applications(parts);
        while heap.argument(0) == Frame::Write.word() {
            heap.pop_frame();
            // Holes are numbered in the order of the sheet's places.
            let hole = Hole(NODE * first + heap.argument(0) - sheet.start);
            self.tasks.push(Task::Quote(object, hole));
            object = heap.argument(1);
            heap.registers.top += 2;
        }
        self.tasks[waiting..].reverse();
        if self.store.len() < first as usize + evaluator.tuning.streak {
            self.break_streak(evaluator);
        }
        Ok(())
    }
}
