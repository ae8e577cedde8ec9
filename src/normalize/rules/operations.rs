//! The rules for the operations on integers, and for a host's pure functions.

use super::machine::{Machine, Stop};
use crate::normalize::frame::{FRAME, Frame};
use crate::normalize::object::{Header, MOST_OPERANDS, NULL, boolean};
use crate::normalize::program::{Program, Pure, Sort};
use crate::term::Operation;

/// The words of an object of 64 bits.
pub(super) const LONG_SIZE: u32 = 3;

/// Does arithmetic at once if both operands are numbers already. That is cheaper than a thunk, and
/// takes no β-step.
#[inline(always)]
pub(super) fn speculate<M: Machine>(
    machine: &mut M,
    operation: Operation,
    [left, right]: [M::Word; 2],
) -> Result<Option<M::Word>, M::Halt> {
    let Some(left) = machine.number(left, Sort::Integer)? else { return Ok(None) };
    let Some(right) = machine.number(right, Sort::Integer)? else { return Ok(None) };
    machine.compute(operation, [left, right])
}

/// Evaluates the first operand that is not a number yet, or else gives the result.
#[inline(always)]
pub(super) fn operate<M: Machine>(
    program: &Program,
    machine: &mut M,
    operation: Operation,
) -> Result<(), M::Halt> {
    machine.afford(LONG_SIZE + FRAME, 0)?;
    let operands = [machine.argument(0), machine.argument(1)];
    let left = if operation == Operation::Seq {
        None
    } else {
        machine.number(operands[0], Sort::Integer)?
    };
    let right = if left.is_some() { machine.number(operands[1], Sort::Integer)? } else { None };
    let result = match (operation, left.zip(right)) {
        (_, None) => {
            await_operand(machine, operation, left.is_some().into());
            return Ok(());
        }
        (Operation::Eq | Operation::Lt | Operation::Leq, Some(numbers)) => {
            let holds = machine.compare(operation, numbers.into())?;
            M::constant(boolean(holds))
        }
        (Operation::Pow, Some((base, exponent))) => {
            let function = program.pure(program.arithmetic().power);
            call(machine, function, [base, exponent, M::ZERO, M::ZERO])?
                .ok_or(Stop::Compute(operation))?
        }
        (_, Some(numbers)) => {
            machine.compute(operation, numbers.into())?.ok_or(Stop::Compute(operation))?
        }
    };
    machine.pop(2);
    machine.enter(result);
    Ok(())
}

/// The result of a host's pure function, if it has one and its operands are numbers already.
#[inline(always)]
pub(super) fn call_pure<M: Machine>(
    machine: &mut M,
    function: &Pure,
    operand: impl Fn(&mut M, usize) -> M::Word,
) -> Result<Option<M::Word>, M::Halt> {
    let mut numbers = [M::ZERO; MOST_OPERANDS];
    for (at, &sort) in function.sorts.operands.iter().enumerate() {
        let word = operand(machine, at);
        let Some(number) = machine.number(word, sort)? else { return Ok(None) };
        numbers[at] = number;
    }
    call(machine, function, numbers)
}

#[inline(always)]
fn call<M: Machine>(
    machine: &mut M,
    function: &Pure,
    numbers: [M::Number; MOST_OPERANDS],
) -> Result<Option<M::Word>, M::Halt> {
    let Some(result) = machine.call(function, numbers)? else { return Ok(None) };
    match function.sorts.result {
        Sort::Bits => Ok(Some(machine.bits(result))),
        // Adding 0 makes a word of the number.
        Sort::Integer => machine.compute(Operation::Add, [result, M::ZERO]),
        Sort::Boolean => {
            let is_false = machine.compare(Operation::Eq, [result, M::ZERO])?;
            Ok(Some(M::constant(boolean(!is_false))))
        }
    }
}

/// Enters an operand. The stack no longer refers to it, so a trace may not have to update it.
#[inline(always)]
pub(in crate::normalize) fn await_operand<M: Machine>(
    machine: &mut M,
    operation: Operation,
    index: u32,
) {
    let (operand, other) = (machine.argument(index), machine.argument(1 - index));
    machine.pop(2);
    machine.push(other);
    machine.push_frame(M::constant(Frame::Operand(operation, index).word()));
    machine.enter(operand);
}

/// Undoes [`await_operand`], with `value` for that operand, and enters the operation again.
#[inline(always)]
pub(in crate::normalize) fn return_operand<M: Machine>(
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

/// Turns a [`Frame::Packed`] into a [`Frame::Operand`], by allocating its thunk.
#[inline(always)]
pub(in crate::normalize) fn unpack<M: Machine>(
    program: &Program,
    machine: &mut M,
    slots: &mut Vec<M::Word>,
    (operation, header): (Operation, Header),
) -> Result<(), M::Halt> {
    let (size, held) = (program.size(header), program.captured(header));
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

/// What [`Machine::compute`] computes.
#[inline]
pub(in crate::normalize) fn arithmetic(
    operation: Operation,
    [left, right]: [i64; 2],
) -> Option<i64> {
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
#[inline]
pub(in crate::normalize) fn holds(test: Operation, order: std::cmp::Ordering) -> bool {
    match test {
        Operation::Lt => order.is_lt(),
        Operation::Leq => order.is_le(),
        _ => order.is_eq(),
    }
}
