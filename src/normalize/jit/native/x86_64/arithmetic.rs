//! Arithmetic on 64-bit numbers, and the division of small integers. A constant divisor becomes
//! shifts or a multiplication, as in *Division by Invariant Integers using Multiplication*.

use dynasmrt::x64::Rq::{self, RAX, RDX};
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::{Assembler, DIVISOR, home};
use crate::normalize::jit::ir::{Number, Operand, VReg};
use crate::normalize::object::BIAS;
use crate::term::Operation;

impl Assembler<'_> {
    /// Returns the register that holds the result: that of `to`, or a scratch register.
    pub(super) fn compute(
        &mut self,
        operation: Operation,
        to: VReg,
        [left, right]: [Number; 2],
        failure: DynamicLabel,
    ) -> Rq {
        // Loading the left operand must not overwrite the right one.
        let result = if right == Number::VReg(to) { RAX } else { home(to, RAX) };
        match (operation, right) {
            (Operation::Div, Number::Constant(divisor @ 2..)) => {
                self.quotient(left, divisor);
                return RDX;
            }
            (Operation::Mod, Number::Constant(divisor @ 2..)) => {
                self.remainder(result, left, divisor);
            }
            (Operation::Div | Operation::Mod, _) => {
                self.divide(left, right, failure);
                return if operation == Operation::Div { RAX } else { RDX };
            }
            _ => {
                self.load_number(result, left);
                let right = self.number(right, RDX);
                match operation {
                    Operation::Add => x64!(self.code; add Rq(result), Rq(right)),
                    Operation::Sub => x64!(self.code; sub Rq(result), Rq(right)),
                    _ => x64!(self.code; imul Rq(result), Rq(right)),
                }
                x64!(self.code; jo =>failure);
            }
        }
        result
    }

    /// Leaves the quotient in `rax` and the remainder in `rdx`. Fails on a divisor of 0 or −1, on
    /// which `idiv` may trap.
    fn divide(&mut self, left: Number, right: Number, failure: DynamicLabel) {
        self.load_number(RAX, left);
        let right = self.number(right, RDX);
        x64!(self.code
            ; mov [rsp + DIVISOR], Rq(right)
            ; lea rdx, [Rq(right) + 1]
            ; cmp rdx, 1
            ; jbe =>failure
            ; cqo
            ; idiv QWORD [rsp + DIVISOR]
        );
    }

    /// Leaves the quotient in `rdx`.
    fn quotient(&mut self, dividend: Number, divisor: i64) {
        let bits = log2_ceiling(divisor);
        if divisor.count_ones() == 1 {
            self.rounding(dividend, bits);
            let dividend = self.number(dividend, RAX);
            return x64!(self.code; add rdx, Rq(dividend); sar rdx, bits);
        }
        // The reciprocal has its top bit set, which `imul` takes for a sign. Adding the dividend
        // corrects that.
        let reciprocal = (1_u128 << (63 + bits)) / divisor as u128 + 1;
        self.load_number(RDX, dividend);
        x64!(self.code; mov rax, QWORD reciprocal as i64; imul rdx);
        self.load_number(RAX, dividend);
        x64!(self.code; add rdx, rax; sar rdx, bits - 1; shr rax, 63; add rdx, rax);
    }

    fn remainder(&mut self, result: Rq, dividend: Number, divisor: i64) {
        if divisor.count_ones() == 1 {
            let bits = log2_ceiling(divisor);
            self.rounding(dividend, bits);
            self.load_number(result, dividend);
            x64!(self.code; add Rq(result), rdx; shl Rq(result), 64 - bits; shr Rq(result), 64 - bits);
        } else {
            self.quotient(dividend, divisor);
            self.load_number(RAX, Number::Constant(divisor));
            x64!(self.code; imul rdx, rax);
            self.load_number(result, dividend);
        }
        x64!(self.code; sub Rq(result), rdx);
    }

    /// Sets `rdx` to 2^`bits` − 1 if the dividend is negative, and else to 0. Adding that makes a
    /// shift round towards 0.
    fn rounding(&mut self, dividend: Number, bits: i8) {
        self.load_number(RDX, dividend);
        if bits > 1 {
            x64!(self.code; sar rdx, 63);
        }
        x64!(self.code; shr rdx, 64 - bits);
    }

    /// The dividend and the result are not negative, so each word is 30 bits of number under two
    /// set bits.
    pub(super) fn divide_natural(
        &mut self,
        to: VReg,
        from: VReg,
        divisor: i32,
        is_remainder: bool,
    ) {
        let (result, bits) = (home(to, RAX), log2_ceiling(divisor.into()));
        if divisor.count_ones() == 1 {
            self.load(result, Operand::Sum(from, 0));
            if is_remainder {
                x64!(self.code; and Rd(result), -BIAS | (divisor - 1));
            } else {
                x64!(self.code; and Rd(result), BIAS - 1; shr Rd(result), bits; or Rd(result), -BIAS);
            }
        } else {
            // For a dividend of 30 bits, a reciprocal of 31 is exact.
            let reciprocal = (1_u64 << (30 + bits)).div_ceil(divisor as u64);
            self.load(RAX, Operand::Sum(from, BIAS));
            x64!(self.code; imul rdx, rax, reciprocal as i32; shr rdx, 30 + bits);
            if is_remainder {
                x64!(self.code; imul rdx, rdx, -divisor; add rdx, rax);
            }
            x64!(self.code; lea Rd(result), [rdx - BIAS]);
        }
        self.write(to, result);
    }
}

fn log2_ceiling(divisor: i64) -> i8 {
    (divisor as u64).next_power_of_two().ilog2() as i8
}
