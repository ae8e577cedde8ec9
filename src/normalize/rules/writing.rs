//! The rules that write a result on the sheet.

use super::machine::{Machine, Stop};
use crate::normalize::frame::{FRAME, Frame};
use crate::normalize::program::Program;

/// Gives a variable's node to the place that waits for it.
#[inline(always)]
pub(super) fn write_variable<M: Machine>(machine: &mut M, variable: M::Word) {
    let node = machine.field(variable, 1);
    fill(machine, node);
    let next = machine.argument(0);
    machine.pop(1);
    machine.enter(next);
}

/// Gives a stuck application its node. Its function is written next, and then its argument.
#[inline(always)]
pub(super) fn write_application<M: Machine>(
    program: &Program,
    machine: &mut M,
    application: M::Word,
) -> Result<(), M::Halt> {
    machine.afford(FRAME + 2, 0)?;
    let [node, last, first] = machine.new_node(program.sheet)?.ok_or(Stop::Value)?;
    let (function, argument) = (machine.field(application, 1), machine.field(application, 2));
    machine.mark(application, node);
    fill(machine, node);
    await_node(machine, last);
    machine.push(argument);
    await_node(machine, first);
    machine.enter(function);
    Ok(())
}

#[inline(always)]
fn await_node<M: Machine>(machine: &mut M, place: M::Word) {
    machine.push(place);
    machine.push_frame(M::constant(Frame::Write.word()));
}

/// Gives `node` to the place that waits for it.
#[inline(always)]
fn fill<M: Machine>(machine: &mut M, node: M::Word) {
    machine.pop_frame();
    let place = machine.argument(0);
    machine.write(place, node);
    machine.pop(1);
}
