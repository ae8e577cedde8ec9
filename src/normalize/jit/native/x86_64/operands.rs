//! Moves between vregs, registers and the heap.
//!
//! `dynasm!` gives a variable displacement four bytes, so the frequent instructions ask for one
//! byte where that is enough.

use dynasmrt::DynasmApi;
use dynasmrt::x64::Rq::{self, *};

use super::{Assembler, SPILLS};
use crate::normalize::jit::ir::{Number, Operand, VReg};

/// The registers of the first vregs. The others are spilled. `rax` and `rdx` are scratch registers.
pub(super) const HOMES: [Rq; 10] = [RDI, RBP, R15, RSI, RCX, R8, R9, R10, R11, R14];

/// The register of `vreg`, or `scratch` if it is spilled.
pub(super) fn home(vreg: VReg, scratch: Rq) -> Rq {
    HOMES.get(usize::from(vreg)).copied().unwrap_or(scratch)
}

/// The offset from `rsp` of `vreg`, if it is spilled.
fn spill_slot(vreg: VReg) -> Option<i32> {
    (usize::from(vreg) >= HOMES.len()).then(|| SPILLS + 8 * i32::from(vreg))
}

/// The registers of the `live` vregs that a call may overwrite, each with a slot to save it in.
pub(super) fn clobbered(live: u64) -> impl Iterator<Item = (Rq, i32)> {
    let is_lost =
        move |&(vreg, home): &(i32, Rq)| live >> vreg & 1 == 1 && !matches!(home, RBP | R14 | R15);
    (0..).zip(HOMES).filter(is_lost).map(|(vreg, home)| (home, SPILLS + 8 * vreg))
}

impl Assembler<'_> {
    /// A register that holds `vreg`: its own, or else `scratch`.
    pub(super) fn read(&mut self, vreg: VReg, scratch: Rq) -> Rq {
        if let Some(slot) = spill_slot(vreg) {
            x64!(self.code; mov Rq(scratch), [rsp + slot]);
        }
        home(vreg, scratch)
    }

    /// Sets `vreg` to what is in `register`.
    pub(super) fn write(&mut self, vreg: VReg, register: Rq) {
        match spill_slot(vreg) {
            Some(slot) => x64!(self.code; mov [rsp + slot], Rq(register)),
            None => self.copy(home(vreg, register), register),
        }
    }

    fn copy(&mut self, to: Rq, from: Rq) {
        if to != from {
            x64!(self.code; mov Rq(to), Rq(from));
        }
    }

    pub(super) fn set(&mut self, to: VReg, from: Operand) {
        self.load(home(to, RAX), from);
        self.write(to, home(to, RAX));
    }

    pub(super) fn load(&mut self, to: Rq, operand: Operand) {
        match operand {
            Operand::Constant(word) => x64!(self.code; mov Rd(to), word as i32),
            Operand::Sum(vreg, offset) => match (self.read(vreg, to), i8::try_from(offset)) {
                (from, Ok(0)) if from == to => {}
                (from, Ok(0)) => x64!(self.code; mov Rd(to), Rd(from)),
                (from, Ok(offset)) => x64!(self.code; lea Rd(to), [BYTE Rq(from) + offset]),
                (from, _) => x64!(self.code; lea Rd(to), [Rq(from) + offset]),
            },
            Operand::Memory(vreg, offset) => {
                match (self.read(vreg, to), i8::try_from(4 * offset)) {
                    (base, Ok(bytes)) => {
                        x64!(self.code; mov Rd(to), [BYTE heap + Rq(base) * 4 + bytes])
                    }
                    (base, _) => x64!(self.code; mov Rd(to), [heap + Rq(base) * 4 + 4 * offset]),
                }
            }
        }
    }

    pub(super) fn store(&mut self, base: VReg, offset: i32, from: Operand) {
        let (base, bytes) = (self.read(base, RDX), 4 * offset);
        match (from, i8::try_from(bytes)) {
            (Operand::Constant(word), Ok(bytes)) => {
                x64!(self.code; mov DWORD [BYTE heap + Rq(base) * 4 + bytes], word as i32);
            }
            (_, Ok(bytes)) => {
                let from = self.operand(from);
                x64!(self.code; mov [BYTE heap + Rq(base) * 4 + bytes], Rd(from));
            }
            _ => {
                let from = self.operand(from);
                x64!(self.code; mov [heap + Rq(base) * 4 + bytes], Rd(from));
            }
        }
    }

    /// Compares two words. `left` is not `rax`.
    pub(super) fn compare(&mut self, left: Rq, right: Operand) {
        if let Operand::Constant(word) = right {
            return x64!(self.code; cmp Rd(left), word as i32);
        }
        let right = self.operand(right);
        x64!(self.code; cmp Rd(left), Rd(right));
    }

    /// A register that holds `operand`: its vreg's, or else `rax`.
    fn operand(&mut self, operand: Operand) -> Rq {
        if let Operand::Sum(vreg, 0) = operand {
            return self.read(vreg, RAX);
        }
        self.load(RAX, operand);
        RAX
    }

    /// A register that holds `number`: its vreg's, or else `scratch`.
    pub(super) fn number(&mut self, number: Number, scratch: Rq) -> Rq {
        match number {
            Number::VReg(vreg) => return self.read(vreg, scratch),
            Number::Constant(number) => match i32::try_from(number) {
                Ok(number) => x64!(self.code; mov Rq(scratch), DWORD number),
                Err(_) => x64!(self.code; mov Rq(scratch), QWORD number),
            },
        }
        scratch
    }

    pub(super) fn load_number(&mut self, to: Rq, number: Number) {
        let from = self.number(number, to);
        self.copy(to, from);
    }
}
