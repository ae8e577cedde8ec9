//! Where traces are kept and run: as machine code if that can be had, and else in the interpreter.

use super::interpret::Interpreter;
use super::ir::{Exit, Trace};
use super::native::Native;
use crate::normalize::heap::Heap;
use crate::normalize::object::Header;
use crate::normalize::program::Program;

/// `repr(u8)` gives it an explicit tag, which is quicker to test than a niche.
#[derive(Default)]
#[repr(u8)]
pub(super) enum Backend {
    #[default]
    Empty,
    Native(Native),
    Interpreter(Interpreter),
}

impl Backend {
    /// Returns the bytes that the traces take, or `None` if the system refuses executable memory.
    pub(super) fn install(
        &mut self,
        traces: &[Trace],
        is_native: bool,
        program: &Program,
    ) -> Option<usize> {
        let functions = &program.pure_functions;
        match self {
            Backend::Native(native) => {
                native.install(traces, functions, |root| program.describe(root))
            }
            Backend::Interpreter(interpreter) => {
                Some(traces.iter().map(|trace| interpreter.install(trace, functions)).sum())
            }
            Backend::Empty => {
                let native = is_native.then(Native::new).flatten().map(Backend::Native);
                *self = native.unwrap_or_else(|| Backend::Interpreter(Interpreter::default()));
                self.install(traces, is_native, program)
            }
        }
    }

    pub(super) fn is_interpreter(&self) -> bool {
        matches!(self, Backend::Interpreter(_))
    }

    pub(super) fn remove(&mut self, root: Header) {
        match self {
            Backend::Native(native) => native.remove(root),
            Backend::Interpreter(interpreter) => interpreter.remove(root),
            Backend::Empty => {}
        }
    }

    /// Asks for an [`Exit::Pause`] after so many traces. Machine code does not count them.
    pub(super) fn pause_after(&mut self, traces: u32) {
        if let Backend::Interpreter(interpreter) = self {
            interpreter.pause_after(traces);
        }
    }

    /// Extends the table of traces to so many headers.
    pub(super) fn cover(&mut self, headers: usize) {
        if let Backend::Native(native) = self {
            native.cover(headers);
        }
    }

    /// Runs the trace of `header`, which the entered object has, and those that it leads to.
    #[inline(always)]
    pub(super) fn run(&mut self, header: Header, heap: &mut Heap) -> Exit {
        match self {
            Backend::Native(native) => native.run(header, heap),
            Backend::Interpreter(interpreter) => interpreter.run(header, heap),
            Backend::Empty => Exit::Untraced,
        }
    }
}
