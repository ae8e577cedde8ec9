//! Arithmetic on numbers of 64 bits.

use super::encode::Opcode::{self, Lea, Load, Store};
use super::encode::Width::Long;
use super::encode::{Condition, Immediate, Label, Place, RAX, RDX, RSP, Register, Shift};
use super::{Assembler, DIVISOR, place};
use crate::normalize::trace::code::Number;
use crate::term::Operation;

impl Assembler<'_> {
    /// Returns the register of the result.
    pub(super) fn compute(
        &mut self,
        operation: Operation,
        left: Number,
        right: Number,
        failure: Label,
    ) -> Register {
        if let (
            Operation::Div | Operation::Mod,
            Number::Cell(cell),
            Number::Constant(divisor @ 2..),
        ) = (operation, left, right)
        {
            self.divide_by_constant(place(cell), divisor, operation == Operation::Mod);
            return RAX;
        }
        let left = self.number(left, RAX);
        self.code.op(Load, Long, RAX, Place::Register(left));
        match operation {
            Operation::Add => self.with_number(Opcode::Add, Immediate::Add, RAX, right),
            Operation::Sub => self.with_number(Opcode::Sub, Immediate::Sub, RAX, right),
            Operation::Mul => {
                let right = self.number(right, RDX);
                self.code.op(Opcode::Imul, Long, RAX, Place::Register(right));
            }
            _ => {
                let right = self.number(right, RDX);
                self.code.op(Store, Long, right, Place::At(RSP, DIVISOR));
                self.code.op(Lea, Long, RDX, Place::At(right, 1));
                self.code.immediate(Immediate::Cmp, Long, Place::Register(RDX), 1);
                self.code.jump(Some(Condition::BelowOrEqual), failure);
                self.code.divide(Place::At(RSP, DIVISOR));
                return if operation == Operation::Mod { RDX } else { RAX };
            }
        }
        self.code.jump(Some(Condition::Overflow), failure);
        RAX
    }

    /// Leaves the quotient or the remainder in rax, with shifts or a multiplication, as in
    /// *Division by Invariant Integers using Multiplication*.
    fn divide_by_constant(&mut self, dividend: Place, divisor: i32, is_remainder: bool) {
        let (code, bits) = (&mut self.code, (divisor - 1).ilog2() as u8 + 1);
        if divisor.count_ones() == 1 {
            // A negative dividend gets all ones under the divisor's bit, to round towards zero.
            code.op(Load, Long, RDX, dividend);
            if bits > 1 {
                code.shift(Shift::RightWithSign, RDX, 63);
            }
            code.shift(Shift::Right, RDX, 64 - bits);
            code.op(Load, Long, RAX, dividend);
            code.op(Opcode::Add, Long, RAX, Place::Register(RDX));
            if !is_remainder {
                return code.shift(Shift::RightWithSign, RAX, bits);
            }
            code.immediate(Immediate::And, Long, Place::Register(RAX), divisor - 1);
            return code.op(Opcode::Sub, Long, RAX, Place::Register(RDX));
        }
        // It has 64 bits without sign, and adding the dividend makes up for the one that it gets.
        let reciprocal = (1_u128 << (63 + bits)) / divisor as u128 + 1;
        code.multiply_high(reciprocal as i64, dividend);
        code.op(Opcode::Add, Long, RDX, dividend);
        code.shift(Shift::RightWithSign, RDX, bits - 1);
        code.op(Load, Long, RAX, dividend);
        code.shift(Shift::Right, RAX, 63);
        code.op(Opcode::Add, Long, RAX, Place::Register(RDX));
        if is_remainder {
            code.set(Long, Place::Register(RDX), -divisor);
            code.op(Opcode::Imul, Long, RAX, Place::Register(RDX));
            code.op(Opcode::Add, Long, RAX, dividend);
        }
    }

    pub(super) fn with_number(
        &mut self,
        opcode: Opcode,
        immediate: Immediate,
        left: Register,
        right: Number,
    ) {
        match right {
            Number::Cell(cell) => self.code.op(opcode, Long, left, place(cell)),
            Number::Constant(number) => {
                self.code.immediate(immediate, Long, Place::Register(left), number)
            }
        }
    }

    pub(super) fn number(&mut self, number: Number, spare: Register) -> Register {
        match number {
            Number::Cell(cell) => return self.register(cell, spare),
            Number::Constant(number) => self.code.set(Long, Place::Register(spare), number),
        }
        spare
    }
}
