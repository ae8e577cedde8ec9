//! The evaluator's transitions, written once for any [`Machine`]: the one that runs on memory, and
//! the one that runs on descriptions of it to write traces.
//!
//! It is a push/enter machine. The stack holds arguments, and frames that wait for a value.

use std::hint::cold_path;

use super::frame::{FRAME, Frame};
use super::object::{BOUND, Header, LONG, NEUTRAL, NULL, Word, boolean, is_stuck};
use super::program::{Block, Kind, Layout, Program, Slot, WINDOW};
use super::sheet::Sheet;
use crate::term::Operation;

/// The words of an integer of 64 bits.
const LONG_SIZE: u32 = 3;

/// Why there is no next transition. Nothing has changed, so the same step can be tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The object is a value, and nothing waits for it but the caller, or a place on the sheet that
    /// only the quoter can fill.
    Value,
    OutOfFuel,
    OutOfRoom(u32),
    /// The object's block is yet to be written.
    NoBlock(Header),
    /// The header for this function with one more argument is yet to be made.
    NoPartial(Header),
    /// The host's function with this index has its arguments.
    Host(u32),
    /// The operands are values, and the result needs more than 64-bit arithmetic.
    Compute(Operation),
    /// The object is the value of this operand, and no integer of 64 bits.
    Operand(Operation, u32),
    /// An integer or a host's value has an argument.
    NotFunction,
    /// A thunk needs its own value, which only a host's function can arrange.
    Circular,
}

/// An entered object, a stack and a heap. A step asks all its questions before it touches the
/// stack, so it can be abandoned at any of them.
pub(super) trait Machine {
    type Word: Copy;
    /// An integer of 64 bits.
    type Number: Copy;
    type Halt: From<Stop>;

    /// The entered object, past any indirections, and its header.
    fn entered(&mut self) -> Result<(Self::Word, Header), Self::Halt>;
    /// Whether so many arguments lie above the topmost frame.
    fn has_arguments(&mut self, count: u32) -> Result<bool, Self::Halt>;
    /// The frame on top of the stack, unless an argument is.
    fn frame(&mut self) -> Result<Option<Frame>, Self::Halt>;
    /// The number that `word` is, without evaluating it.
    fn number(&mut self, word: Self::Word) -> Result<Option<Self::Number>, Self::Halt>;
    /// The result of arithmetic, if it is defined and has at most 64 bits.
    fn compute(
        &mut self,
        operation: Operation,
        operands: [Self::Number; 2],
    ) -> Result<Option<Self::Word>, Self::Halt>;
    fn compare(&mut self, test: Operation, operands: [Self::Number; 2])
    -> Result<bool, Self::Halt>;
    /// Takes the next node of the sheet, if there is room: its index, and the places of its
    /// argument and its function.
    fn new_node(&mut self, sheet: Sheet) -> Result<Option<[Self::Word; 3]>, Self::Halt>;
    /// Makes sure of so many free words and β-steps.
    fn afford(&mut self, room: u32, cost: u32) -> Result<(), Self::Halt>;

    fn constant(word: Word) -> Self::Word;
    fn field(&mut self, object: Self::Word, index: u32) -> Self::Word;
    fn argument(&mut self, index: u32) -> Self::Word;
    /// Puts the first `count` fields at the start of `slots`. It may overwrite [`WINDOW`] of them.
    fn fields(&mut self, object: Self::Word, count: u32, slots: &mut [Self::Word]) {
        (0..count).for_each(|index| slots[index as usize] = self.field(object, 1 + index));
    }
    /// The same for arguments.
    fn arguments(&mut self, count: u32, slots: &mut [Self::Word]) {
        (0..count).for_each(|index| slots[index as usize] = self.argument(index));
    }
    fn allocate(&mut self, header: Header, fields: impl Iterator<Item = Self::Word>) -> Self::Word;
    /// Takes note of a header that need not be asked for.
    fn assume(&mut self, object: Self::Word, header: Header);

    fn spend(&mut self, cost: u32);
    fn pop(&mut self, count: u32);
    fn push(&mut self, word: Self::Word);
    fn push_frame(&mut self, word: Self::Word);
    fn pop_frame(&mut self);
    /// Pushes a frame for `thunk`, which becomes a black hole.
    fn begin_update(&mut self, thunk: Self::Word);
    /// Pops such a frame. Its thunk gets the entered value.
    fn finish_update(&mut self);
    fn enter(&mut self, word: Self::Word);

    /// Puts the index of a node in a place on the sheet.
    fn write(&mut self, place: Self::Word, node: Self::Word);
    /// Leaves of a stuck application only its node, which makes it as good as a variable.
    fn mark(&mut self, application: Self::Word, node: Self::Word);
}

/// One transition. `slots` is room to work in.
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
            false => give_back(program, machine, slots, object, header),
        };
    }
    // The arguments that a static function has stand where the fields of another would.
    let (code, function) = match layout.kind {
        Kind::Partial(code)
            if let function = program.layout(code)
                && function.home != NULL =>
        {
            (code, function)
        }
        _ => (header, layout),
    };
    if let Some(block) = &function.block {
        machine.afford(block.room + FRAME, block.cost)?;
        if slots.len() < block.slots as usize + WINDOW {
            cold_path();
            slots.resize(block.slots as usize + WINDOW, object);
        }
        return run(program, machine, slots, block, object, size, layout.wants);
    }
    match layout.kind {
        Kind::Code(_) => Err(Stop::NoBlock(code))?,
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
        Kind::Delayed(operation) => {
            machine.afford(size + FRAME, 0)?;
            machine.begin_update(object);
            unwind(machine, object, 1..size, M::constant(program.arithmetic().function(operation)));
        }
        Kind::Operation(operation) => operate(machine, operation)?,
        Kind::Stuck if machine.has_arguments(1)? => {
            machine.afford(program.size(NEUTRAL), 0)?;
            let fields = [object, machine.argument(0)];
            let application = machine.allocate(NEUTRAL, fields.into_iter());
            machine.pop(1);
            machine.enter(application);
        }
        Kind::Stuck | Kind::Datum => give_back(program, machine, slots, object, header)?,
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
    pushes.iter().for_each(|&slot| machine.push(slots[slot as usize]));
    machine.enter(slots[block.target as usize]);
    Ok(())
}

/// Fills the slots of `block` after its inputs, and returns its pushes.
#[inline(always)]
fn build<'b, M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut [M::Word],
    block: &'b Block,
    mut filled: usize,
) -> Result<&'b [Slot], M::Halt> {
    let (constants, mut objects, pushes) = block.lists();
    for window in constants {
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
            Some(Kind::Delayed(operation)) => {
                speculate(machine, operation, [0, 1].map(|index| slots[fields[index] as usize]))?
            }
            _ => None,
        };
        let fields = fields.iter().map(|&slot| slots[slot as usize]);
        slots[filled] = result.unwrap_or_else(|| machine.allocate(*header, fields));
        filled += 1;
    }
    Ok(pushes)
}

/// Arithmetic on operands that are known costs less than delaying it, and no β-step.
#[inline(always)]
fn speculate<M: Machine>(
    machine: &mut M,
    operation: Operation,
    [left, right]: [M::Word; 2],
) -> Result<Option<M::Word>, M::Halt> {
    let Some(left) = machine.number(left)? else { return Ok(None) };
    let Some(right) = machine.number(right)? else { return Ok(None) };
    machine.compute(operation, [left, right])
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

/// Evaluates the first operand that is not a number yet, or else gives the result.
#[inline(always)]
fn operate<M: Machine>(machine: &mut M, operation: Operation) -> Result<(), M::Halt> {
    machine.afford(LONG_SIZE + FRAME, 0)?;
    let operands = [machine.argument(0), machine.argument(1)];
    let left = if operation == Operation::Seq { None } else { machine.number(operands[0])? };
    let right = if left.is_some() { machine.number(operands[1])? } else { None };
    let result = match (operation, left.zip(right)) {
        (_, None) => {
            await_operand(machine, operation, left.is_some().into());
            return Ok(());
        }
        (Operation::Eq | Operation::Lt | Operation::Leq, Some(numbers)) => {
            let holds = machine.compare(operation, numbers.into())?;
            M::constant(boolean(holds))
        }
        (Operation::Pow, _) => Err(Stop::Compute(operation))?,
        (_, Some(numbers)) => {
            machine.compute(operation, numbers.into())?.ok_or(Stop::Compute(operation))?
        }
    };
    machine.pop(2);
    machine.enter(result);
    Ok(())
}

/// Enters an operand. The stack lets go of it meanwhile, so it may never need an update.
#[inline(always)]
pub(super) fn await_operand<M: Machine>(machine: &mut M, operation: Operation, index: u32) {
    let (operand, other) = (machine.argument(index), machine.argument(1 - index));
    machine.pop(2);
    machine.push(other);
    machine.push_frame(M::constant(Frame::Operand(operation, index).word()));
    machine.enter(operand);
}

/// The reverse: `value` is that operand, and the operation is entered again.
#[inline(always)]
pub(super) fn return_operand<M: Machine>(
    program: &Program,
    machine: &mut M,
    (operation, index): (Operation, u32),
    value: M::Word,
) {
    machine.pop_frame();
    let mut operands = [machine.argument(0); 2];
    operands[index as usize] = value;
    machine.pop(1);
    machine.push(operands[1]);
    machine.push(operands[0]);
    machine.enter(M::constant(program.arithmetic().function(operation)));
}

/// Makes a [`Frame::Packed`] into a plain one, with its thunk.
#[inline(always)]
fn unpack<M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut Vec<M::Word>,
    (operation, header): (Operation, Header),
) -> Result<(), M::Halt> {
    let (size, held) = (program.size(header), program.held(header));
    machine.afford(size + FRAME, 0)?;
    machine.pop_frame();
    slots.resize(slots.len().max(size as usize), M::constant(NULL));
    for index in 0..size - 1 {
        slots[index as usize] =
            if index < held { machine.argument(index) } else { M::constant(NULL) };
    }
    let thunk = machine.allocate(header, slots[..size as usize - 1].iter().copied());
    (0..held).for_each(|_| machine.pop(1));
    machine.push(thunk);
    machine.push_frame(M::constant(Frame::Operand(operation, 0).word()));
    Ok(())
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

/// The entered object is a value that takes no argument, and goes to what waits for it.
#[inline(always)]
fn give_back<M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut Vec<M::Word>,
    value: M::Word,
    header: Header,
) -> Result<(), M::Halt> {
    match machine.frame()?.ok_or(Stop::NotFunction)? {
        Frame::Caller => Err(Stop::Value)?,
        Frame::Update => machine.finish_update(),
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
        Frame::Write if header == BOUND => {
            let node = machine.field(value, 1);
            fill(machine, node);
            let next = machine.argument(0);
            machine.pop(1);
            machine.enter(next);
        }
        Frame::Write if header == NEUTRAL => write_application(program, machine, value)?,
        Frame::Write => Err(Stop::Value)?,
    }
    Ok(())
}

/// Gives a stuck application its node. Its function is written next, and then its argument.
#[inline(always)]
fn write_application<M: Machine>(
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

/// What [`Machine::compute`] computes.
#[inline(always)]
pub(super) fn arithmetic(operation: Operation, [left, right]: [i64; 2]) -> Option<i64> {
    match operation {
        Operation::Add => left.checked_add(right),
        Operation::Sub => left.checked_sub(right),
        Operation::Mul => left.checked_mul(right),
        Operation::Div => left.checked_div(right),
        Operation::Mod => left.checked_rem(right),
        _ => None,
    }
}

/// What [`Machine::compare`] decides.
#[inline(always)]
pub(super) fn holds(test: Operation, order: std::cmp::Ordering) -> bool {
    match test {
        Operation::Lt => order.is_lt(),
        Operation::Leq => order.is_le(),
        _ => order.is_eq(),
    }
}
