//! Moves between vregs, registers and the heap, and constants that no instruction has room for.

use dynasmrt::DynasmApi;

use super::{Assembler, SPILLS};
use crate::normalize::jit::ir::{NEXT, Number, Operand, TOP, VReg};

pub(super) type Register = u8;

/// So many vregs live in the register of their number. The others are spilled.
const HOMES: VReg = 16;
/// Scratch registers for an instruction's operands.
pub(super) const FIRST: Register = 16;
pub(super) const SECOND: Register = 17;
/// A scratch register for a large constant or offset, which any method here may overwrite.
pub(super) const WIDE: Register = 28;
const POINTERS: [Register; 4] = [24, 25, 26, 27];

/// No addressing mode adds a base, an index and an offset. So `heap + 4 * vreg` is computed once,
/// and cached in one of [`POINTERS`] until the vreg changes. This says which vreg each is for.
#[derive(Default)]
pub(crate) struct Pointers([Option<VReg>; POINTERS.len()]);

impl Pointers {
    /// The register for `vreg`, and whether it already holds the pointer.
    fn claim(&mut self, vreg: VReg) -> (Register, bool) {
        let index = match vreg {
            NEXT => 0,
            TOP => 1,
            _ => 2 + usize::from(vreg % 2),
        };
        (POINTERS[index], self.0[index].replace(vreg) == Some(vreg))
    }

    pub(super) fn forget(&mut self, vreg: VReg) {
        self.0 = self.0.map(|cached| cached.filter(|&cached| cached != vreg));
    }
}

/// The register of `vreg`, or `scratch` if it is spilled.
pub(super) fn home(vreg: VReg, scratch: Register) -> Register {
    if vreg < HOMES { vreg as Register } else { scratch }
}

/// The offset from `sp` of `vreg`, if it is spilled.
fn spill_slot(vreg: VReg) -> Option<u32> {
    (vreg >= HOMES).then(|| SPILLS + 8 * u32::from(vreg))
}

/// The registers of the `live` vregs that a call may overwrite, each with a slot to save it in.
pub(super) fn clobbered(live: u64) -> impl Iterator<Item = (Register, u32)> {
    let vregs = (0..HOMES as Register).filter(move |vreg| live >> vreg & 1 == 1);
    vregs.map(|vreg| (vreg, SPILLS + 8 * u32::from(vreg)))
}

impl Assembler<'_> {
    /// A register that holds `vreg`: its own, or else `scratch`.
    pub(super) fn read(&mut self, vreg: VReg, scratch: Register) -> Register {
        if let Some(slot) = spill_slot(vreg) {
            a64!(self.code; ldr X(scratch), [sp, slot]);
        }
        home(vreg, scratch)
    }

    /// Sets `vreg` to what is in `register`.
    pub(super) fn write(&mut self, vreg: VReg, register: Register) {
        self.pointers.forget(vreg);
        match spill_slot(vreg) {
            Some(slot) => a64!(self.code; str X(register), [sp, slot]),
            None => self.add(vreg as Register, register, 0),
        }
    }

    /// Sets `vreg` to what is in `register`, plus `constant`.
    pub(super) fn write_sum(&mut self, vreg: VReg, register: Register, constant: i32) {
        self.add(home(vreg, FIRST), register, constant);
        self.write(vreg, home(vreg, FIRST));
    }

    pub(super) fn set(&mut self, to: VReg, from: Operand) {
        let word = self.operand(from, home(to, FIRST));
        self.write(to, word);
    }

    /// A register that holds `operand`: its vreg's, or else `scratch`.
    pub(super) fn operand(&mut self, operand: Operand, scratch: Register) -> Register {
        match operand {
            Operand::Constant(word) => self.constant(scratch, word as i32),
            Operand::Sum(vreg, 0) => return self.read(vreg, scratch),
            Operand::Sum(vreg, offset) => {
                let word = self.read(vreg, scratch);
                self.add(scratch, word, offset);
            }
            Operand::Memory(vreg, offset) => {
                let (pointer, bytes) = self.address(vreg, offset);
                a64!(self.code; ldur W(scratch), [XSP(pointer), bytes]);
            }
        }
        scratch
    }

    /// A register that holds `number`: its vreg's, or else `scratch`.
    pub(super) fn number(&mut self, number: Number, scratch: Register) -> Register {
        match number {
            Number::VReg(vreg) => self.read(vreg, scratch),
            Number::Constant(number) if let Ok(number) = i32::try_from(number) => {
                self.operand(Operand::Constant(number as u32), scratch)
            }
            Number::Constant(number) => {
                self.wide_constant(scratch, number as u64);
                scratch
            }
        }
    }

    /// The address of a word of the heap, as a register and an offset that fits `ldur`, `stur` and
    /// `stp`.
    pub(super) fn address(&mut self, base: VReg, offset: i32) -> (Register, i32) {
        let (pointer, is_cached) = self.pointers.claim(base);
        if !is_cached {
            let index = self.read(base, pointer);
            a64!(self.code; add XSP(pointer), heap, W(index), uxtw 2);
        }
        if (-64..64).contains(&offset) {
            return (pointer, 4 * offset);
        }
        self.add(WIDE, pointer, 4 * offset);
        (WIDE, 0)
    }

    /// Compares two words. `left` is not [`SECOND`].
    pub(super) fn compare(&mut self, left: Register, right: Operand) {
        if let Operand::Constant(word @ ..=0xFFF) = right {
            return a64!(self.code; cmp WSP(left), word);
        }
        let right = self.operand(right, SECOND);
        a64!(self.code; cmp W(left), W(right));
    }

    pub(super) fn add(&mut self, to: Register, from: Register, constant: i32) {
        match constant {
            0 if to == from => {}
            0 => a64!(self.code; mov X(to), X(from)),
            1..=0xFFF => a64!(self.code; add XSP(to), XSP(from), constant.unsigned_abs()),
            -0xFFF..0 => a64!(self.code; sub XSP(to), XSP(from), constant.unsigned_abs()),
            _ => {
                self.constant(WIDE, constant);
                a64!(self.code; add X(to), X(from), X(WIDE));
            }
        }
    }

    pub(super) fn wide_constant(&mut self, to: Register, value: u64) {
        let part = |index: u32| u32::from((value >> (16 * index)) as u16);
        a64!(self.code
            ; movz X(to), part(0)
            ; movk X(to), part(1), lsl 16
            ; movk X(to), part(2), lsl 32
            ; movk X(to), part(3), lsl 48
        );
    }

    /// Loads `value` with its sign extended, 16 bits at a time.
    pub(super) fn constant(&mut self, to: Register, value: i32) {
        let (low, high) = (value as u32 & 0xFFFF, value as u32 >> 16);
        if value < 0 {
            a64!(self.code; movn X(to), low ^ 0xFFFF);
        } else {
            a64!(self.code; movz X(to), low);
        }
        if value >> 16 != value >> 31 {
            a64!(self.code; movk X(to), high, lsl 16);
        }
    }
}
