//! Instruction selection for aarch64.
//!
//! The upper half of a register that holds a word is undefined.

/// `dynasm!`, with names for the registers that have a fixed use. x18 is the system's.
macro_rules! a64 {
    ($code:expr; $($instructions:tt)*) => {
        dynasmrt::dynasm!($code
            ; .arch aarch64
            ; .alias heap, x19
            ; .alias table, x20
            ; .alias fuel, x21
            ; .alias old, w22
            ; .alias remembered, x23
            ; $($instructions)*
        )
    };
}

mod operands;

use std::mem::offset_of;

pub(super) use dynasmrt::aarch64::Aarch64Relocation as Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};
pub(super) use operands::Pointers;
use operands::{FIRST, Register, SECOND, WIDE, clobbered, home};

use super::assembler::{Assembler, Code, ColdPath};
use super::{Outcome, Returned};
use crate::normalize::heap::Registers;
use crate::normalize::jit::header_guard::HeaderGuard;
use crate::normalize::jit::ir::{
    Destination, Exit, FRAME, Label, NEXT, Number, OBJECT, Op, Operand, Size, TOP, Test, VREGS,
    VReg,
};
use crate::normalize::object::{Address, BIAS, INDIRECTION, SMALL, Word};
use crate::normalize::program::{Operands, Pure};
use crate::term::Operation;

/// Takes the machine's registers, the trace to call, the heap, the table of traces and the end of
/// the remembered set.
pub(super) type Entry =
    unsafe extern "C" fn(*mut Registers, usize, *mut Word, *const usize, *mut Address) -> Outcome;

/// The register that is also called `fuel`.
const FUEL: Register = 21;

/// The native stack frame, by offsets from `sp`. The caller's x19 to x30 come first.
const REGISTERS: u32 = 96;
const RETURN_ADDRESS: u32 = 104;
const OPERANDS: u32 = 112;
const SPILLS: u32 = OPERANDS + size_of::<Operands>() as u32;
const FRAME_BYTES: u32 = (SPILLS + 8 * VREGS as u32).next_multiple_of(16);

pub(super) extern "C" fn call_pure(function: &Pure, operands: &Operands) -> Returned {
    Returned::of(function, operands)
}

pub(super) fn entry(code: &mut Code) {
    let [next, top, frame, object] = [NEXT, TOP, FRAME, OBJECT].map(|vreg| home(vreg, FIRST));
    a64!(code
        ; sub sp, sp, FRAME_BYTES
        ; stp x19, x20, [sp]; stp x21, x22, [sp, 16]; stp x23, x24, [sp, 32]
        ; stp x25, x26, [sp, 48]; stp x27, x28, [sp, 64]; stp x29, x30, [sp, 80]
        ; add x29, sp, 80
        ; str x0, [sp, REGISTERS]
        ; mov x17, x0
        ; mov x16, x1
        ; mov heap, x2
        ; mov table, x3
        ; mov remembered, x4
        ; ldr old, [x17, offset_of!(Registers, old) as u32]
        ; ldr fuel, [x17, offset_of!(Registers, fuel) as u32]
        ; ldr W(next), [x17, offset_of!(Registers, next) as u32]
        ; ldr W(top), [x17, offset_of!(Registers, top) as u32]
        ; ldr W(frame), [x17, offset_of!(Registers, frame) as u32]
        ; ldr W(object), [x17, offset_of!(Registers, object) as u32]

        ; blr x16

        ; ldr x17, [sp, REGISTERS]
        ; str fuel, [x17, offset_of!(Registers, fuel) as u32]
        ; str W(next), [x17, offset_of!(Registers, next) as u32]
        ; str W(top), [x17, offset_of!(Registers, top) as u32]
        ; str W(frame), [x17, offset_of!(Registers, frame) as u32]
        ; str W(object), [x17, offset_of!(Registers, object) as u32]
        ; mov w0, w16
        ; mov x1, remembered
        ; ldp x19, x20, [sp]; ldp x21, x22, [sp, 16]; ldp x23, x24, [sp, 32]
        ; ldp x25, x26, [sp, 48]; ldp x27, x28, [sp, 64]; ldp x29, x30, [sp, 80]
        ; add sp, sp, FRAME_BYTES
        ; ret
    );
}

/// Returns to the entry stub.
pub(super) fn exit(code: &mut Code, exit: Exit) {
    a64!(code; movz w16, exit as u32; ret);
}

impl Assembler<'_> {
    pub(super) fn check_fuel_and_room(&mut self, short: DynamicLabel) {
        if self.trace.fuel > 0 {
            self.constant(FIRST, self.trace.fuel as i32);
            a64!(self.code; cmp fuel, X(FIRST); b.lt =>short);
        }
        if self.trace.room > 0 {
            let end = self.operand(Operand::Sum(NEXT, self.trace.room as i32), FIRST);
            a64!(self.code; cmp W(end), W(home(TOP, SECOND)); b.hi =>short);
        }
    }

    pub(super) fn op(&mut self, op: Op) {
        match op {
            Op::Label(label) => {
                self.pointers = Pointers::default();
                self.code.dynamic_label(self.label(label));
            }
            Op::Set { to, from } => self.set(to, from),
            Op::Store { base, offset, from } => {
                let (from, (pointer, bytes)) =
                    (self.operand(from, FIRST), self.address(base, offset));
                a64!(self.code; stur W(from), [XSP(pointer), bytes]);
            }
            Op::Resolve { object, header } => {
                self.resolve(object, home(header, FIRST));
                self.write(header, home(header, FIRST));
            }
            Op::Branch { test, left, right, to } => {
                let left = self.read(left, FIRST);
                self.compare(left, right);
                self.jump_if(test, to);
            }
            Op::Remember(object) => {
                let (cold, back) = self.defer(ColdPath::Remember(object));
                let object = self.read(object, SECOND);
                a64!(self.code; cmp W(object), old; b.hs =>cold; =>back);
            }
            Op::Combine { to, left, right, is_sum, offset } => {
                let (left, right) = (self.read(left, FIRST), self.read(right, SECOND));
                if is_sum {
                    a64!(self.code; add W(FIRST), W(left), W(right));
                } else {
                    a64!(self.code; sub W(FIRST), W(left), W(right));
                }
                self.write_sum(to, FIRST, offset);
            }
            Op::Divide { to, from, divisor, is_remainder } => {
                let from = self.read(from, FIRST);
                a64!(self.code; ubfx X(FIRST), X(from), 0, 30);
                self.constant(SECOND, divisor);
                self.divide(FIRST, SECOND, is_remainder);
                self.write_sum(to, FIRST, -BIAS);
            }
            Op::Tag { to, from } => self.set(to, Operand::Sum(from, -BIAS)),
            Op::Unbox { to, from, size: Size::Long } => {
                let (pointer, bytes) = self.address(from, 1);
                a64!(self.code; ldur X(home(to, FIRST)), [XSP(pointer), bytes]);
                self.write(to, home(to, FIRST));
            }
            Op::Unbox { to, from, size: Size::Small } => {
                let from = self.read(from, FIRST);
                a64!(self.code; sxtw X(FIRST), W(from));
                self.write_sum(to, FIRST, BIAS);
            }
            Op::Unbox { to, from, size: Size::Either } => {
                // For a small integer, the load reads the object at address 0.
                let from = self.read(from, FIRST);
                a64!(self.code
                    ; bic W(SECOND), W(from), W(from), asr 31
                    ; add XSP(SECOND), heap, W(SECOND), uxtw 2
                    ; ldur X(SECOND), [XSP(SECOND), 4]
                    ; cmp WSP(from), 0
                    ; sxtw X(FIRST), W(from)
                );
                self.add(FIRST, FIRST, BIAS);
                a64!(self.code; csel X(home(to, FIRST)), X(FIRST), X(SECOND), lt);
                self.write(to, home(to, FIRST));
            }
            Op::StoreLong { base, offset, from } => {
                let (from, (pointer, bytes)) = (self.read(from, FIRST), self.address(base, offset));
                a64!(self.code; stur X(from), [XSP(pointer), bytes]);
            }
            Op::Compute { operation, to, left, right, failure } => {
                self.compute(operation, [left, right], self.label(failure));
                self.write(to, FIRST);
            }
            Op::Compare { test, left, right, to } => {
                let (left, right) = (self.number(left, FIRST), self.number(right, SECOND));
                a64!(self.code; cmp X(left), X(right));
                self.jump_if(test, to);
            }
            Op::BranchOnSize { number, if_small, to } => {
                let number = self.read(number, SECOND);
                a64!(self.code; sbfx X(FIRST), X(number), 0, 31; cmp X(FIRST), X(number));
                self.jump_if(if if_small { Test::Equal } else { Test::Unequal }, to);
            }
            Op::Pass { index, from } => {
                let from = self.number(from, FIRST);
                a64!(self.code; str X(from), [sp, OPERANDS + 8 * u32::from(index)]);
            }
            Op::Call { function, to, live, failure } => {
                self.call(function, live);
                a64!(self.code; cmp XSP(SECOND), 0);
                self.jump_if(Test::Equal, failure);
                self.write(to, FIRST);
            }
            Op::SideExit { cost, object, to } => self.side_exit(cost, object, to),
        }
    }

    /// Leaves the result in [`FIRST`], and whether there is one in [`SECOND`].
    fn call(&mut self, function: u32, live: u64) {
        for (register, slot) in clobbered(live) {
            a64!(self.code; str X(register), [sp, slot]);
        }
        let [code, function] = self.callee(function);
        self.wide_constant(FIRST, code);
        self.wide_constant(0, function);
        a64!(self.code
            ; add x1, sp, OPERANDS
            ; str x30, [sp, RETURN_ADDRESS]
            ; blr X(FIRST)
            ; ldr x30, [sp, RETURN_ADDRESS]
            ; mov X(SECOND), x0
            ; mov X(FIRST), x1
        );
        for (register, slot) in clobbered(live) {
            a64!(self.code; ldr X(register), [sp, slot]);
        }
    }

    /// If these are stores to neighbouring words, emits them as one instruction and returns true.
    pub(super) fn try_store_pair(&mut self, first: Op, second: Op) -> bool {
        let (Op::Store { base, offset: i, from: a }, Op::Store { base: other, offset: j, from: b }) =
            (first, second)
        else {
            return false;
        };
        let may_read_first = match b {
            Operand::Memory(vreg, offset) if vreg == base => offset == i,
            // Nothing else points at an object that is being built.
            Operand::Memory(..) => base != NEXT,
            _ => false,
        };
        if base != other || i.abs_diff(j) != 1 || may_read_first {
            return false;
        }
        let (a, b) = (self.operand(a, FIRST), self.operand(b, SECOND));
        let (low, high) = if i < j { (a, b) } else { (b, a) };
        let (pointer, bytes) = self.address(base, i.min(j));
        a64!(self.code; stp W(low), W(high), [XSP(pointer), bytes]);
        true
    }

    /// Leaves the result in [`FIRST`].
    fn compute(&mut self, operation: Operation, operands: [Number; 2], failure: DynamicLabel) {
        let (left, right) = (self.number(operands[0], FIRST), self.number(operands[1], SECOND));
        match operation {
            Operation::Add => a64!(self.code; adds X(FIRST), X(left), X(right); b.vs =>failure),
            Operation::Sub => a64!(self.code; subs X(FIRST), X(left), X(right); b.vs =>failure),
            // The product fits if its upper half only repeats the sign.
            Operation::Mul => a64!(self.code
                ; smulh X(WIDE), X(left), X(right)
                ; mul X(FIRST), X(left), X(right)
                ; cmp X(WIDE), X(FIRST), asr 63
                ; b.ne =>failure
            ),
            _ => {
                // Fails on a divisor of 0 or −1.
                if !matches!(operands[1], Number::Constant(1..)) {
                    a64!(self.code; add XSP(WIDE), XSP(right), 1; cmp XSP(WIDE), 1; b.ls =>failure);
                }
                self.divide(left, right, operation == Operation::Mod);
            }
        }
    }

    /// Leaves the result in [`FIRST`].
    fn divide(&mut self, left: Register, right: Register, is_remainder: bool) {
        if is_remainder {
            a64!(self.code; sdiv X(WIDE), X(left), X(right); msub X(FIRST), X(WIDE), X(right), X(left));
        } else {
            a64!(self.code; sdiv X(FIRST), X(left), X(right));
        }
    }

    fn side_exit(&mut self, cost: u32, object: Operand, to: Destination) {
        self.set(OBJECT, object);
        self.add(FUEL, FUEL, -(cost as i32));
        match to {
            Destination::Exit(reason) => return exit(self.code, reason),
            Destination::Known(header) if header == self.trace.root => {
                return self.jump(self.start);
            }
            Destination::Known(header) => self.constant(FIRST, header as i32),
            Destination::Unknown => self.resolve(OBJECT, FIRST),
        }
        a64!(self.code; ldr X(FIRST), [table, W(FIRST), uxtw 3]; br X(FIRST));
    }

    /// Jumps to `cold` unless the object itself has the expected header.
    pub(super) fn header_guard(&mut self, guard: HeaderGuard, cold: DynamicLabel) {
        // The cold path changes both.
        self.pointers.forget(guard.object);
        self.pointers.forget(guard.header);
        let object = self.read(guard.object, SECOND);
        self.load_header(FIRST, object);
        self.compare(FIRST, Operand::Constant(guard.expected));
        a64!(self.code; b.ne =>cold);
    }

    /// Moves `object` past any indirections, and loads its header.
    fn resolve(&mut self, object: VReg, header: Register) {
        let (cold, retry) = self.defer(ColdPath::Indirection(object));
        self.pointers.forget(object);
        let object = self.read(object, SECOND);
        a64!(self.code; =>retry);
        self.load_header(header, object);
        a64!(self.code; cmp WSP(header), INDIRECTION; b.eq =>cold);
    }

    fn load_header(&mut self, header: Register, object: Register) {
        let done = self.code.new_dynamic_label();
        if self.trace.has_integers {
            a64!(self.code; movz W(header), SMALL; tbnz W(object), 31, =>done);
        }
        a64!(self.code; ldr W(header), [heap, W(object), uxtw 2]; =>done);
    }

    /// If `object` is spilled, the hot path has loaded it into [`SECOND`].
    pub(super) fn follow_indirection(&mut self, object: VReg) {
        let register = home(object, SECOND);
        a64!(self.code; add XSP(WIDE), heap, W(register), uxtw 2; ldr W(register), [XSP(WIDE), 4]);
        self.write(object, register);
    }

    /// If `object` is spilled, the hot path has loaded it into [`SECOND`].
    pub(super) fn remember(&mut self, object: VReg) {
        a64!(self.code; str W(home(object, SECOND)), [remembered], 4; sub fuel, fuel, 1);
    }

    pub(super) fn jump(&mut self, to: DynamicLabel) {
        a64!(self.code; b =>to);
    }

    fn jump_if(&mut self, test: Test, to: Label) {
        let to = self.label(to);
        match test {
            Test::Equal => a64!(self.code; b.eq =>to),
            Test::Unequal => a64!(self.code; b.ne =>to),
            Test::Less => a64!(self.code; b.lt =>to),
            Test::AtLeast => a64!(self.code; b.ge =>to),
        }
    }
}
