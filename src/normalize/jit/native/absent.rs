//! Stands in for `native` on a target without machine code, where every trace is interpreted.

use std::sync::Arc;

use super::ir::{Exit, Trace};
use crate::normalize::heap::Heap;
use crate::normalize::object::Header;
use crate::normalize::program::Pure;

pub(super) enum Native {}

impl Native {
    pub(super) fn new() -> Option<Native> {
        None
    }

    pub(super) fn install(
        &mut self,
        _: &[Trace],
        _: &[Arc<Pure>],
        _: impl Fn(Header) -> String,
    ) -> Option<usize> {
        match *self {}
    }

    pub(super) fn remove(&mut self, _: Header) {}

    pub(super) fn cover(&mut self, _: usize) {}

    pub(super) fn run(&mut self, _: Header, _: &mut Heap) -> Exit {
        match *self {}
    }
}
