//! The evaluator's transitions, written once for any [`Machine`]: the stepper, which runs on
//! memory, and the recorder, which runs on an abstract state to compile a trace.
//!
//! It is a push/enter machine. The stack holds arguments, and frames that wait for a value.
//!
//! The rules are always inlined. If one were called, the stepper's registers would live in memory.

mod machine;
mod operations;

use std::hint::cold_path;

pub(super) use machine::{Machine, Stop};
use operations::{LONG_SIZE, call_pure, operate, speculate};
pub(super) use operations::{arithmetic, await_operand, holds, return_operand, unpack};

use super::frame::{FRAME, Frame};
use super::object::{Header, LONG, NEUTRAL, NULL, is_stuck};
use super::program::{Block, Kind, Layout, Program, Slot};
use super::tuning::WINDOW;
use crate::term::Operation;

/// One transition. `slots` is working memory.
#[inline(always)]
pub(super) fn step<M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut Vec<M::Word>,
) -> Result<(), M::Halt> {
    let (object, header) = machine.entered()?;
    step_into(program, machine, slots, object, header)
}

/// The same, for a caller that has looked at the entered object.
#[inline(always)]
pub(super) fn step_into<M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut Vec<M::Word>,
    object: M::Word,
    header: Header,
) -> Result<(), M::Halt> {
    let (layout, size) = (program.layout(header), program.size(header));
    if layout.wants > 0 && !machine.has_arguments(layout.wants)? {
        return match layout.wants > 1 && machine.has_arguments(1)? {
            true => take_one(program, machine, slots, object, header),
            false => return_value(program, machine, slots, object, header),
        };
    }
    // A partial application of a closed function holds just its arguments, in the order of the
    // block's slots. So the block runs on it directly, with no need to push them.
    let (code, function) = match layout.kind {
        Kind::Partial(code)
            if let function = program.layout(code)
                && function.home != NULL =>
        {
            (code, function)
        }
        _ => (header, layout),
    };
    if let Some(mut block) = function.block.as_ref() {
        let mut arity = layout.wants;
        if let Some(whole) = &block.whole {
            cold_path();
            if machine.has_arguments(arity + whole.rest)? {
                block = whole.block.as_ref().ok_or(Stop::NoBlock(code))?;
                arity += whole.rest;
            }
        }
        machine.afford(block.room + FRAME, block.cost)?;
        if slots.len() < block.slots as usize + WINDOW {
            cold_path();
            slots.resize(block.slots as usize + WINDOW, object);
        }
        return run(program, machine, slots, block, object, size, arity);
    }
    match layout.kind {
        Kind::Code(_) | Kind::Stub => Err(Stop::NoBlock(code))?,
        Kind::Partial(_) if matches!(function.kind, Kind::Code(_)) => Err(Stop::NoBlock(code))?,
        Kind::Partial(code) => {
            machine.afford(size, 0)?;
            let (function, first) = match program.layout(code).home {
                NULL => (machine.field(object, 1), 2),
                home => (M::constant(home), 1),
            };
            machine.assume(function, code);
            unwind(machine, object, first..size, function);
        }
        Kind::Apply => {
            machine.afford(size + FRAME, 0)?;
            let function = machine.field(object, 1);
            machine.begin_update(object);
            unwind(machine, object, 2..size, function);
        }
        Kind::Delayed(operation, caller) => {
            begin_call(machine, object, size, caller)?;
            unwind(machine, object, 1..size, M::constant(program.arithmetic().function(operation)));
        }
        Kind::Operation(operation) => operate(program, machine, operation)?,
        Kind::Stuck if machine.has_arguments(1)? => {
            machine.afford(program.size(NEUTRAL), 0)?;
            let fields = [object, machine.argument(0)];
            let application = machine.allocate(NEUTRAL, fields.into_iter());
            machine.pop(1);
            machine.enter(application);
        }
        Kind::Stuck | Kind::Datum => return_value(program, machine, slots, object, header)?,
        Kind::Glued => {
            let unfolding = machine.field(object, 2);
            machine.enter(unfolding);
        }
        Kind::Open => Err(Stop::Open)?,
        Kind::Strict(index, next) => {
            machine.afford(1 + FRAME, 0)?;
            let argument = machine.argument(index.into());
            machine.push(M::constant(next));
            machine.push_frame(M::constant(Frame::STRICT.word()));
            machine.enter(argument);
        }
        Kind::Pure(function, next) => {
            machine.afford(LONG_SIZE, 0)?;
            let argument = |machine: &mut M, at: usize| machine.argument(at as u32);
            let result = call_pure(machine, program.pure(function), argument)?;
            if result.is_some() {
                machine.pop(layout.wants);
            }
            machine.enter(result.unwrap_or(M::constant(next)));
        }
        Kind::DelayedPure(function, caller) => {
            begin_call(machine, object, size, caller)?;
            let function = program.pure(function);
            let operands = size - function.arity() as u32..size;
            unwind(machine, object, operands, M::constant(function.home));
        }
        Kind::Host(function) => Err(Stop::Host(function))?,
        Kind::Inert => Err(Stop::Circular)?,
    }
    Ok(())
}

/// Runs the block of `object`, which has so many words and takes so many arguments.
#[inline(always)]
fn run<M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut [M::Word],
    block: &Block,
    object: M::Word,
    size: u32,
    arity: u32,
) -> Result<(), M::Halt> {
    slots[0] = object;
    machine.fields(object, size - 1, &mut slots[1..]);
    machine.arguments(arity, &mut slots[size as usize..]);
    let pushes = match block.only_pushes() {
        Some(pushes) => pushes,
        None => build(program, machine, slots, block, (size + arity) as usize)?,
    };
    machine.spend(block.cost);
    match arity {
        0 => machine.begin_update(object),
        _ => machine.pop(arity),
    }
    if block.frame != NULL {
        machine.push_frame(M::constant(block.frame));
    }
    pushes.iter().for_each(|&slot| machine.push(slots[slot as usize]));
    machine.enter(slots[block.target as usize]);
    Ok(())
}

/// Loads the constants of `block` and builds its objects, into the slots from `filled` on. Returns
/// the slots to push.
#[inline(always)]
fn build<'b, M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut [M::Word],
    block: &'b Block,
    mut filled: usize,
) -> Result<&'b [Slot], M::Halt> {
    let (constants, mut objects, pushes) = block.lists();
    for &window in constants {
        slots[filled..filled + WINDOW].copy_from_slice(&window.map(M::constant));
        filled += WINDOW;
    }
    if let Some(far) = &block.far {
        for &[record, index] in &far.fetches {
            slots[filled] = machine.field(slots[record as usize], index);
            filled += 1;
        }
        for &[slot, header] in &far.known {
            machine.assume(slots[slot as usize], header);
        }
    }
    while let [header, rest @ ..] = objects {
        let fields;
        (fields, objects) = rest.split_at(program.size(*header) as usize - 1);
        let result = match program.has_integers.then(|| program.layout(*header).kind) {
            Some(Kind::Delayed(operation, _)) => {
                let operands = [slots[fields[0] as usize], slots[fields[1] as usize]];
                speculate(machine, operation, operands)?
            }
            Some(Kind::DelayedPure(function, _)) => {
                let function = program.pure(function);
                let first = fields.len() - function.arity();
                call_pure(machine, function, |_, at| slots[fields[first + at] as usize])?
            }
            _ => None,
        };
        let fields = fields.iter().map(|&slot| slots[slot as usize]);
        slots[filled] = result.unwrap_or_else(|| machine.allocate(*header, fields));
        filled += 1;
    }
    Ok(pushes)
}

/// Pushes the frames for a delayed call of `size` words.
#[inline(always)]
fn begin_call<M: Machine>(
    machine: &mut M,
    thunk: M::Word,
    size: u32,
    caller: Header,
) -> Result<(), M::Halt> {
    machine.afford(size + 2 * FRAME, 0)?;
    machine.begin_update(thunk);
    if caller != NULL {
        machine.push_frame(M::constant(Frame::Defining(caller).word()));
    }
    Ok(())
}

/// Enters `function` with some fields of `object` as its arguments.
#[inline(always)]
fn unwind<M: Machine>(
    machine: &mut M,
    object: M::Word,
    fields: std::ops::Range<u32>,
    function: M::Word,
) {
    for index in fields.rev() {
        let argument = machine.field(object, index);
        machine.push(argument);
    }
    machine.enter(function);
}

/// The entered function takes one argument, which is too few for it to run.
#[inline(always)]
fn take_one<M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut Vec<M::Word>,
    function: M::Word,
    header: Header,
) -> Result<(), M::Halt> {
    let Layout { kind, applied, .. } = *program.layout(header);
    if applied == 0 {
        Err(Stop::NoPartial(header))?;
    }
    machine.afford(program.size(applied), 0)?;
    let held = program.size(applied) - 2;
    if slots.len() <= held as usize {
        slots.resize(held as usize + 1, function);
    }
    for index in 0..held {
        let is_partial = matches!(kind, Kind::Partial(_));
        slots[index as usize] =
            if is_partial { machine.field(function, 1 + index) } else { function };
    }
    slots[held as usize] = machine.argument(0);
    let object = machine.allocate(applied, slots[..=held as usize].iter().copied());
    machine.pop(1);
    machine.enter(object);
    Ok(())
}

/// Returns the entered value to the frame that waits for it.
#[inline(always)]
fn return_value<M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut Vec<M::Word>,
    value: M::Word,
    header: Header,
) -> Result<(), M::Halt> {
    match machine.frame()?.ok_or(Stop::NotFunction)? {
        Frame::Caller => Err(Stop::Value)?,
        Frame::Update => machine.finish_update(),
        Frame::Defining(_) => machine.pop_frame(),
        Frame::Operand(Operation::Seq, _) if !is_stuck(header) => {
            machine.pop_frame();
            let next = machine.argument(0);
            machine.pop(1);
            machine.enter(next);
        }
        Frame::Operand(operation, index) if header <= LONG => {
            return_operand(program, machine, (operation, index), value)
        }
        Frame::Operand(operation, index) => Err(Stop::Operand(operation, index))?,
        Frame::Packed(operation, thunk) => unpack(program, machine, slots, (operation, thunk))?,
    }
    Ok(())
}
