//! What can go wrong with recursive values, which are cycles in the heap.

use super::state::{Evaluator, Roots};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::StopReason;
use crate::normalize::frame::Frame;

impl Evaluator {
    /// The error for entering a thunk that is under evaluation.
    pub(super) fn circular(&self) -> Error {
        let (thunk, _) = self.heap.resolve(self.heap.registers.object);
        let cycle = || self.heap.frames().take_while(|&word| word != thunk).map(Frame::of);
        let name = cycle().filter_map(|frame| match frame {
            Frame::Defining(header) => self.program.value_name(header),
            _ => None,
        });
        let value = match name.last() {
            Some(name) => format!("`{name}`"),
            None if cycle().any(|frame| frame == Frame::Caller) && !self.callbacks.is_empty() => {
                return Error::new(ErrorKind::Misuse, "a value is needed to compute itself")
                    .with_help(
                        "a host's function evaluated a value whose evaluation had called it",
                    );
            }
            None => "a part of a recursive value".to_owned(),
        };
        Error::new(
            ErrorKind::Stopped(StopReason::NoNormalForm),
            format!("no normal form: {value} is needed to compute itself"),
        )
        .with_help(
            "a definition may mention itself only in a function, or in a part that is needed later",
        )
    }

    /// Takes fuel for going round a cycle with no β-step.
    pub(crate) fn spend(&mut self, steps: u32, roots: &mut dyn Roots) -> Result<()> {
        while self.heap.registers.fuel < steps.into() {
            self.refuel(roots)?;
        }
        self.heap.registers.fuel -= i64::from(steps);
        Ok(())
    }
}
