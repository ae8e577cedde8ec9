//! Instruction selection for x86-64.
//!
//! A register that holds a word has zeros in its upper half, so that it can index the heap.

/// `dynasm!`, with names for the registers that have a fixed use.
macro_rules! x64 {
    ($code:expr; $($instructions:tt)*) => {
        dynasmrt::dynasm!($code
            ; .arch x64
            ; .alias heap, rbx
            ; .alias table, r12
            ; .alias fuel, r13
            ; $($instructions)*
        )
    };
}

mod arithmetic;
mod operands;

use std::mem::offset_of;

use dynasmrt::x64::Rq::{self, RAX, RDX};
pub(super) use dynasmrt::x64::X64Relocation as Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};
use operands::{HOMES, clobbered, home};

use super::assembler::{Assembler, Code, ColdPath};
use super::{Outcome, Returned};
use crate::normalize::heap::Registers;
use crate::normalize::jit::header_guard::HeaderGuard;
use crate::normalize::jit::ir::{
    Destination, Exit, Label, NEXT, OBJECT, Op, Operand, Size, TOP, Test, VREGS, VReg,
};
use crate::normalize::object::{Address, BIAS, INDIRECTION, SMALL, Word};
use crate::normalize::program::{Operands, Pure};

/// Takes the machine's registers, the trace to call, the heap, the table of traces and the end of
/// the remembered set. The convention is System V's on Windows too.
pub(super) type Entry = unsafe extern "sysv64" fn(
    *mut Registers,
    usize,
    *mut Word,
    *const usize,
    *mut Address,
) -> Outcome;

/// The native stack frame, by offsets from `rsp` in a trace. The return address is at 0.
const OLD: i32 = 8;
const REMEMBERED: i32 = 16;
const DIVISOR: i32 = 24;
const OPERANDS: i32 = 32;
const SPILLS: i32 = OPERANDS + size_of::<Operands>() as i32;
/// With the entry stub's pushes and two return addresses, this aligns `rsp` for a call.
const FRAME_BYTES: i32 = SPILLS + 8 * VREGS as i32 + 8;
const _: () = assert!(FRAME_BYTES % 16 == 8);

pub(super) extern "sysv64" fn call_pure(function: &Pure, operands: &Operands) -> Returned {
    Returned::of(function, operands)
}

pub(super) fn entry(code: &mut Code) {
    let [next, top, frame, object, ..] = HOMES;
    x64!(code
        ; push rbx; push rbp; push r12; push r13; push r14; push r15
        ; push rdi
        ; sub rsp, FRAME_BYTES
        ; mov heap, rdx
        ; mov table, rcx
        ; mov [rsp + REMEMBERED - 8], r8
        ; mov rcx, rdi
        ; mov rdx, rsi
        ; mov eax, [rcx + offset_of!(Registers, old) as i32]
        ; mov [rsp + OLD - 8], eax
        ; mov fuel, [rcx + offset_of!(Registers, fuel) as i32]
        ; mov Rd(next), [rcx + offset_of!(Registers, next) as i32]
        ; mov Rd(top), [rcx + offset_of!(Registers, top) as i32]
        ; mov Rd(frame), [rcx + offset_of!(Registers, frame) as i32]
        ; mov Rd(object), [rcx + offset_of!(Registers, object) as i32]

        ; call rdx

        ; mov rdx, [rsp + REMEMBERED - 8]
        ; add rsp, FRAME_BYTES
        ; pop rcx
        ; mov [rcx + offset_of!(Registers, fuel) as i32], fuel
        ; mov [rcx + offset_of!(Registers, next) as i32], Rd(next)
        ; mov [rcx + offset_of!(Registers, top) as i32], Rd(top)
        ; mov [rcx + offset_of!(Registers, frame) as i32], Rd(frame)
        ; mov [rcx + offset_of!(Registers, object) as i32], Rd(object)
        ; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx
        ; ret
    );
}

/// Returns to the entry stub.
pub(super) fn exit(code: &mut Code, exit: Exit) {
    x64!(code; mov eax, exit as i32; ret);
}

impl Assembler<'_> {
    pub(super) fn check_fuel_and_room(&mut self, short: DynamicLabel) {
        if self.trace.fuel > 0 {
            x64!(self.code; cmp fuel, self.trace.fuel as i32; jl =>short);
        }
        if self.trace.room > 0 {
            self.load(RAX, Operand::Sum(NEXT, self.trace.room as i32));
            x64!(self.code; cmp eax, Rd(home(TOP, RDX)); ja =>short);
        }
    }

    pub(super) fn op(&mut self, op: Op) {
        match op {
            Op::Label(label) => self.code.dynamic_label(self.label(label)),
            Op::Set { to, from } => self.set(to, from),
            Op::Store { base, offset, from } => self.store(base, offset, from),
            Op::Resolve { object, header } => {
                self.resolve(object, home(header, RAX));
                self.write(header, home(header, RAX));
            }
            Op::Branch { test, left, right, to } => {
                let left = self.read(left, RDX);
                self.compare(left, right);
                self.jump_if(test, to);
            }
            Op::Remember(object) => {
                let (cold, back) = self.defer(ColdPath::Remember(object));
                let object = self.read(object, RDX);
                x64!(self.code; cmp Rd(object), [rsp + OLD]; jae =>cold; =>back);
            }
            Op::Combine { to, left, right, is_sum: true, offset } => {
                let (left, right) = (self.read(left, RAX), self.read(right, RDX));
                x64!(self.code; lea Rd(home(to, RAX)), [Rq(left) + Rq(right) + offset]);
                self.write(to, home(to, RAX));
            }
            Op::Combine { to, left, right, is_sum: false, offset } => {
                self.load(RAX, Operand::Sum(left, offset));
                let right = self.read(right, RDX);
                x64!(self.code; sub eax, Rd(right));
                self.write(to, RAX);
            }
            Op::Divide { to, from, divisor, is_remainder } => {
                self.divide_natural(to, from, divisor, is_remainder);
            }
            Op::Tag { to, from } => self.set(to, Operand::Sum(from, -BIAS)),
            Op::Unbox { to, from, size } => self.unbox(to, from, size),
            Op::StoreLong { base, offset, from } => {
                let (from, base) = (self.read(from, RAX), self.read(base, RDX));
                x64!(self.code; mov [heap + Rq(base) * 4 + 4 * offset], Rq(from));
            }
            Op::Compute { operation, to, left, right, failure } => {
                let result = self.compute(operation, to, [left, right], self.label(failure));
                self.write(to, result);
            }
            Op::Compare { test, left, right, to } => {
                let (left, right) = (self.number(left, RAX), self.number(right, RDX));
                x64!(self.code; cmp Rq(left), Rq(right));
                self.jump_if(test, to);
            }
            Op::BranchOnSize { number, if_small, to } => {
                let number = self.read(number, RAX);
                x64!(self.code; lea rax, [Rq(number) + BIAS]; shr rax, 31);
                self.jump_if(if if_small { Test::Equal } else { Test::Unequal }, to);
            }
            Op::Pass { index, from } => {
                let from = self.number(from, RAX);
                x64!(self.code; mov [rsp + OPERANDS + 8 * i32::from(index)], Rq(from));
            }
            Op::Call { function, to, live, failure } => {
                self.call(function, live);
                x64!(self.code; test eax, eax);
                self.jump_if(Test::Equal, failure);
                self.write(to, RDX);
            }
            Op::SideExit { cost, object, to } => self.side_exit(cost, object, to),
        }
    }

    /// Leaves a [`Returned`] in `rax` and `rdx`.
    fn call(&mut self, function: u32, live: u64) {
        let [code, function] = self.callee(function);
        for (register, slot) in clobbered(live) {
            x64!(self.code; mov [rsp + slot], Rq(register));
        }
        x64!(self.code
            ; mov rdi, QWORD function as i64
            ; lea rsi, [rsp + OPERANDS]
            ; mov rax, QWORD code as i64
            ; call rax
        );
        for (register, slot) in clobbered(live) {
            x64!(self.code; mov Rq(register), [rsp + slot]);
        }
    }

    fn unbox(&mut self, to: VReg, from: VReg, size: Size) {
        let (from, number) = (self.read(from, RDX), home(to, RAX));
        let long = |code: &mut Code| x64!(code; mov Rq(number), [heap + Rq(from) * 4 + 4]);
        let small = |code: &mut Code| x64!(code; movsxd Rq(number), Rd(from); add Rq(number), BIAS);
        match size {
            Size::Small => small(self.code),
            Size::Long => long(self.code),
            // The guard before it took the same branch, so this one is predicted.
            Size::Either => {
                let [is_small, done] = [(); 2].map(|()| self.code.new_dynamic_label());
                x64!(self.code; test Rd(from), Rd(from); js BYTE =>is_small);
                long(self.code);
                x64!(self.code; jmp BYTE =>done; =>is_small);
                small(self.code);
                x64!(self.code; =>done);
            }
        }
        self.write(to, number);
    }

    fn side_exit(&mut self, cost: u32, object: Operand, to: Destination) {
        self.set(OBJECT, object);
        if cost > 0 {
            x64!(self.code; sub fuel, cost as i32);
        }
        match to {
            Destination::Unknown => {
                self.resolve(OBJECT, RAX);
                x64!(self.code; jmp QWORD [table + rax * 8]);
            }
            Destination::Known(header) if header == self.trace.root => self.jump(self.start),
            Destination::Known(header) => x64!(self.code; jmp QWORD [table + 8 * header as i32]),
            Destination::Exit(reason) => exit(self.code, reason),
        }
    }

    /// Jumps to `cold` unless the object itself has the expected header.
    pub(super) fn header_guard(&mut self, guard: HeaderGuard, cold: DynamicLabel) {
        let object = self.read(guard.object, RDX);
        if guard.expected == SMALL {
            return x64!(self.code; test Rd(object), Rd(object); jns =>cold);
        }
        if self.trace.has_integers {
            x64!(self.code; test Rd(object), Rd(object); js =>cold);
        }
        x64!(self.code; cmp DWORD [heap + Rq(object) * 4], guard.expected as i32; jne =>cold);
    }

    /// Moves `object` past any indirections, and loads its header.
    fn resolve(&mut self, object: VReg, header: Rq) {
        let (cold, retry) = self.defer(ColdPath::Indirection(object));
        let (object, done) = (self.read(object, RDX), self.code.new_dynamic_label());
        x64!(self.code; =>retry);
        if self.trace.has_integers {
            const { assert!(SMALL == 0) };
            x64!(self.code; xor Rd(header), Rd(header); test Rd(object), Rd(object); js BYTE =>done);
        }
        x64!(self.code
            ; mov Rd(header), [heap + Rq(object) * 4]
            ; cmp Rd(header), INDIRECTION as i32
            ; je =>cold
            ; =>done
        );
    }

    /// If `object` is spilled, the hot path has loaded it into `rdx`.
    pub(super) fn follow_indirection(&mut self, object: VReg) {
        let register = home(object, RDX);
        x64!(self.code; mov Rd(register), [heap + Rq(register) * 4 + 4]);
        self.write(object, register);
    }

    /// If `object` is spilled, the hot path has loaded it into `rdx`.
    pub(super) fn remember(&mut self, object: VReg) {
        x64!(self.code
            ; mov rax, [rsp + REMEMBERED]
            ; mov [rax], Rd(home(object, RDX))
            ; add QWORD [rsp + REMEMBERED], 4
            ; sub fuel, 1
        );
    }

    pub(super) fn jump(&mut self, to: DynamicLabel) {
        x64!(self.code; jmp =>to);
    }

    fn jump_if(&mut self, test: Test, to: Label) {
        let to = self.label(to);
        match test {
            Test::Equal => x64!(self.code; je =>to),
            Test::Unequal => x64!(self.code; jne =>to),
            Test::Less => x64!(self.code; jl =>to),
            Test::AtLeast => x64!(self.code; jge =>to),
        }
    }
}
