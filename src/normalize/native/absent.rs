//! Stands in for `native` on a platform that has no code generator, where all is interpreted.

use super::heap::Heap;
use super::interpret::Exit;
use super::program::Program;

pub(super) enum Native {}

impl Native {
    pub(super) fn new(_: &Program) -> Option<Native> {
        None
    }

    pub(super) fn evaluate(&self, _: &mut Heap, _: &mut [u32]) -> Exit {
        match *self {}
    }
}
