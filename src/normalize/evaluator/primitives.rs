//! What the machine leaves to Rust: arithmetic past 64 bits, clashes, and calls to the host.

use std::num::NonZero;
use std::sync::Arc;

use super::state::{Evaluator, Roots};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::StopReason;
use crate::normalize::calculation::Calculation;
use crate::normalize::frame::Frame;
use crate::normalize::object::{BLOCKED, Header, NEUTRAL, NULL, Word, boolean, is_stuck};
use crate::normalize::program::Source;
use crate::normalize::rules;
use crate::normalize::stepper::Stepper;
use crate::term::{Integer, Operation};

/// The most of the thread's stack that calls to the host may take, with all that they evaluate.
const MOST_STACK_BYTES: usize = 192 << 10;
/// The memory that arithmetic takes while it works, for each byte of its result.
const WORKING_ROOM: u64 = 8;
/// Arithmetic on so many bits takes less time than a look at the limits.
const TRIFLING_BITS: u64 = 256;

#[cold]
fn nested_too_deeply() -> Error {
    Error::new(ErrorKind::TooLarge, "calls to the host are nested too deeply")
        .with_help("make the function strict, or return an application unevaluated")
}

/// A call to the host. However it ends, a panic too, its function is the entered object again.
struct Calling<'e> {
    evaluator: &'e mut Evaluator,
    home: Word,
    outer: Option<NonZero<usize>>,
}

impl Drop for Calling<'_> {
    #[inline]
    fn drop(&mut self) {
        (self.evaluator.heap.registers.object, self.evaluator.outermost_call) =
            (self.home, self.outer);
    }
}

impl Evaluator {
    /// The entered object is the value of an operand, and no integer of 64 bits.
    pub(super) fn take_operand(
        &mut self,
        operation: Operation,
        index: u32,
        roots: &mut dyn Roots,
    ) -> Result<()> {
        let (value, header) = self.heap.resolve(self.heap.registers.object);
        let is_stuck = is_stuck(header) || header == BLOCKED;
        if !is_stuck && self.as_integer(value).is_none() {
            return Err(self.mismatch(operation.name(), "an integer", value));
        }
        if Frame::Operand(operation, index) == Frame::STRICT {
            self.heap.pop_frame();
            self.heap.registers.object = self.program.first_stage(self.heap.argument(0));
            self.heap.registers.top += 1;
        } else {
            let mut stepper = Stepper::new(&mut self.heap, ());
            rules::return_operand(&self.program, &mut stepper, (operation, index), value);
        }
        if header == BLOCKED {
            self.heap.registers.object = self.block(self.heap.registers.object, value);
        } else if is_stuck {
            self.leave_stuck();
        } else if self.as_integer(self.heap.argument(1)).is_none() {
            rules::await_operand(&mut Stepper::new(&mut self.heap, ()), operation, 1);
        } else {
            self.compute(operation, roots)?;
        }
        Ok(())
    }

    /// Carries out an operation on two integers of any size.
    pub(super) fn compute(&mut self, operation: Operation, roots: &mut dyn Roots) -> Result<()> {
        let operand = |index| self.as_integer(self.heap.argument(index)).expect("it is evaluated");
        let (left, right) = (operand(0), operand(1));
        match operation {
            Operation::Div | Operation::Mod if right.to_i64() == Some(0) => {
                return Err(Error::clash(format!("`{}` divides by zero", operation.name())));
            }
            Operation::Pow if right.is_negative() => {
                return Err(Error::clash("`pow` has a negative exponent".to_owned()));
            }
            _ => {}
        }
        let calculation = Calculation::Operate(operation, [left, right]);
        self.glance(roots)?;
        let result = match calculation.bits() {
            ..=TRIFLING_BITS => calculation.result(),
            bits => self.calculate_within_limits(calculation, bits, roots)?,
        };
        let result = match operation {
            Operation::Eq | Operation::Lt | Operation::Leq => {
                boolean(rules::holds(operation, result.cmp(&0.into())))
            }
            _ => self.integer(result),
        };
        self.heap.registers.top += 2;
        self.heap.registers.object = result;
        Ok(())
    }

    fn calculate_within_limits(
        &mut self,
        calculation: Calculation,
        bits: u64,
        roots: &mut dyn Roots,
    ) -> Result<Integer> {
        let (bytes, fuel) = ((bits / 8).saturating_mul(WORKING_ROOM), Calculation::fuel(bits));
        self.afford(bytes.try_into().unwrap_or(usize::MAX), roots)?;
        if !self.meter.covers(fuel, self.heap.registers.fuel) {
            self.meter.run_out();
            return Err(Error::stopped(StopReason::OutOfFuel));
        }
        let result = self.calculate(calculation)?;
        self.meter.charge(fuel, &mut self.heap.registers.fuel);
        Ok(result)
    }

    /// `integer` in decimal, as a term holds it. After a stop, the next call goes on with it.
    pub(crate) fn spell(&mut self, integer: Integer) -> Result<Integer> {
        if integer.to_i64().is_some() {
            Ok(integer)
        } else {
            self.calculate(Calculation::Spell(integer))
        }
    }

    fn calculate(&mut self, calculation: Calculation) -> Result<Integer> {
        self.look_at_the_clock()?;
        self.foreigners.calculator.calculate(calculation, &self.watch).map_err(Error::stopped)
    }

    /// Calls the entered function. If it fails or panics, the machine is as it was.
    #[inline(never)]
    pub(super) fn call_host(&mut self, function: u32, roots: &mut dyn Roots) -> Result<()> {
        let here = std::ptr::from_ref(&function).addr();
        let outer = self.outermost_call;
        if outer.is_some_and(|outermost| outermost.get().abs_diff(here) > MOST_STACK_BYTES) {
            return Err(nested_too_deeply());
        }
        while self.heap.registers.fuel < 1 {
            self.refuel(roots)?;
        }
        self.look_at_the_clock()?;
        let (original, spare) = &mut self.callbacks[function as usize];
        let callback = spare.take().unwrap_or_else(|| Arc::clone(original));
        self.heap.registers.fuel -= 1;
        self.outermost_call = outer.or(NonZero::new(here));
        let calling = Calling { home: self.heap.registers.object, outer, evaluator: self };
        let outcome = callback(calling.evaluator, roots);
        drop(calling);
        self.callbacks[function as usize].1.get_or_insert(callback);
        match outcome {
            Ok(NULL) => self.leave_stuck(),
            Ok(result) => {
                self.heap.registers.object = result;
                self.glance(roots)?;
            }
            Err(error) => {
                self.meter.rewind(1, self.heap.registers.fuel);
                return Err(error);
            }
        }
        Ok(())
    }

    /// Enters the name of the entered primitive instead, which then takes its arguments as any
    /// free variable does.
    pub(crate) fn leave_stuck(&mut self) {
        let (_, header) = self.heap.resolve(self.heap.registers.object);
        if let Source::Primitive(name) = self.program.source(header) {
            self.heap.registers.object = name;
        }
    }

    /// A primitive that still wants arguments, as its `name` applied to those that it has.
    pub(crate) fn spell_out(&mut self, function: Word, header: Header, name: Word) -> Word {
        (1..self.program.size(header)).fold(name, |applied, field| {
            self.heap.allocate([NEUTRAL, applied, self.heap.word(function + field)])
        })
    }

    pub(super) fn not_a_function(&self) -> Error {
        Error::clash(format!(
            "{} is applied as a function",
            self.describe(self.heap.registers.object)
        ))
    }

    /// The clash of `consumer`, which wanted something other than `value`.
    pub(crate) fn mismatch(&self, consumer: &str, wanted: &str, value: Word) -> Error {
        Error::clash(format!("`{consumer}` takes {wanted}, and was given {}", self.describe(value)))
    }

    fn describe(&self, value: Word) -> String {
        match self.as_integer(value).map(i128::try_from) {
            Some(Ok(number)) => format!("the integer {number}"),
            Some(Err(_)) => "a large integer".to_owned(),
            None if self.program.layout(self.heap.resolve(value).1).wants > 0 => {
                "a function".to_owned()
            }
            None if self.as_bits(value).is_some() => "a `Value::bits`".to_owned(),
            None => "a value of the host's".to_owned(),
        }
    }
}
