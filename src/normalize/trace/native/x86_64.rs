//! The instructions of a trace as x86-64 code.

#![expect(clippy::useless_conversion, reason = "in the expansion of `dynasm!`")]

use std::mem::offset_of;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler};

use super::context::Context;
use crate::normalize::object::{INDIRECTION, SMALL, SMALL_BIT};
use crate::normalize::trace::code::{
    CELLS, Cell, Destination, Exit, Label, Number, OBJECT, Op, Operand, Test, Trace,
};
use crate::term::Operation;

pub(super) type Entry = unsafe extern "sysv64" fn(*mut Context, usize) -> u32;

/// `heap` and `table` are pointers, and the others are as in the registers of the heap.
macro_rules! asm {
    ($code:expr ; $($text:tt)*) => {
        dynasmrt::dynasm!($code
            ; .arch x64
            ; .alias heap, rbx ; .alias table, r12 ; .alias fuel, r13
            ; .alias next, edi ; .alias top, r14d ; .alias frame, r15d ; .alias entered, esi
            ; $($text)*
        )
    };
}

/// The registers of the first cells. The others are on the thread's stack.
const HOMES: [u8; 10] = [7, 14, 15, 6, 1, 5, 8, 9, 10, 11];
/// The two registers that no cell has.
const RAX: u8 = 0;
const RDX: u8 = 2;

/// What is on the thread's stack while a trace runs, above its return address.
const OLD: i32 = 8;
const REMEMBERED: i32 = 16;
const DIVISOR: i32 = 24;
const SPILLED: i32 = 32;
const STACK_BYTES: i32 = SPILLED + 8 * CELLS as i32;

type Code = VecAssembler<X64Relocation>;

/// A rare case, which is kept out of the way until the end of the trace.
enum Aside {
    Indirection { object: u8, cell: Cell, back: DynamicLabel },
    Remember { object: u8, back: DynamicLabel },
}

struct Assembler<'t> {
    code: Code,
    trace: &'t Trace,
    start: DynamicLabel,
    labels: Vec<DynamicLabel>,
    asides: Vec<(DynamicLabel, Aside)>,
}

pub(super) fn entry() -> Option<Vec<u8>> {
    let mut code = Code::new(0);
    macro_rules! at {
        ($($field:tt)*) => { offset_of!(Context, $($field)*) as i32 };
    }
    let (fuel_at, object_at, next_at) =
        (at!(registers.fuel), at!(registers.object), at!(registers.next));
    let (top_at, frame_at, remembered_at) =
        (at!(registers.top), at!(registers.frame), at!(remembered));
    let (old_at, words_at, table_at) = (at!(registers.old), at!(words), at!(table));
    asm!(code
        ; push rbx ; push rbp ; push r12 ; push r13 ; push r14 ; push r15 ; push rdi
        ; sub rsp, STACK_BYTES ; mov rdx, rsi ; mov rcx, rdi
        ; mov eax, [rcx + old_at] ; mov [rsp + OLD - 8], eax
        ; mov rax, [rcx + remembered_at] ; mov [rsp + REMEMBERED - 8], rax
        ; mov heap, [rcx + words_at] ; mov table, [rcx + table_at] ; mov fuel, [rcx + fuel_at]
        ; mov entered, [rcx + object_at] ; mov next, [rcx + next_at]
        ; mov top, [rcx + top_at] ; mov frame, [rcx + frame_at]
        ; call rdx
        ; mov rdx, [rsp + REMEMBERED - 8] ; add rsp, STACK_BYTES ; pop rcx
        ; mov [rcx + remembered_at], rdx ; mov [rcx + fuel_at], fuel
        ; mov [rcx + object_at], entered ; mov [rcx + next_at], next
        ; mov [rcx + top_at], top ; mov [rcx + frame_at], frame
        ; pop r15 ; pop r14 ; pop r13 ; pop r12 ; pop rbp ; pop rbx ; ret
    );
    code.finalize().ok()
}

pub(super) fn untraced() -> Option<Vec<u8>> {
    let mut code = Code::new(0);
    asm!(code ; mov eax, Exit::Untraced as i32 ; ret);
    code.finalize().ok()
}

pub(super) fn assemble(trace: &Trace) -> Option<Vec<u8>> {
    let labels = usize::from(trace.labels);
    let mut code =
        Code::new_with_capacity(0, 12 * trace.ops.len(), 0, 0, 4 * labels, 0, 6 * labels);
    let (start, short) = (code.new_dynamic_label(), code.new_dynamic_label());
    let labels = (0..labels).map(|_| code.new_dynamic_label()).collect();
    asm!(code ; =>start);
    if trace.fuel > 0 {
        asm!(code ; cmp fuel, trace.fuel as i32 ; jl =>short);
    }
    if trace.room > 0 {
        asm!(code ; lea eax, [rdi + trace.room as i32] ; cmp eax, top ; ja =>short);
    }
    let mut assembler = Assembler { code, trace, start, labels, asides: Vec::new() };
    trace.ops.iter().for_each(|&op| assembler.op(op));
    std::mem::take(&mut assembler.asides)
        .into_iter()
        .for_each(|(label, aside)| assembler.aside(label, aside));
    asm!(assembler.code ; =>short ; mov eax, Exit::Short as i32 ; ret);
    assembler.code.finalize().ok()
}

impl Assembler<'_> {
    fn op(&mut self, op: Op) {
        match op {
            Op::Label(label) => asm!(self.code ; =>self.labels[usize::from(label)]),
            Op::Set { to, from } => self.set(to, from),
            Op::Store { base, offset, from: Operand::Constant(word) } => {
                let base = self.word(base, RDX);
                asm!(self.code ; mov DWORD [heap + Rq(base) * 4 + 4 * offset], word as i32);
            }
            Op::Store { base, offset, from } => {
                let (from, base) = (self.operand(from), self.word(base, RDX));
                asm!(self.code ; mov [heap + Rq(base) * 4 + 4 * offset], Rd(from));
            }
            Op::Resolve { object, header } => {
                let register = home(header, RAX);
                self.resolve(object, register);
                self.spill(header, register);
            }
            Op::Branch { test, left, right, to } => {
                let left = self.word(left, RDX);
                if let Operand::Constant(word) = right {
                    self.compare_word(left, word as i32);
                } else {
                    let right = self.operand(right);
                    asm!(self.code ; cmp Rd(left), Rd(right));
                }
                self.jump_if(test, to);
            }
            Op::Remember(cell) => {
                let (object, back) = (self.word(cell, RDX), self.code.new_dynamic_label());
                let aside = self.later(Aside::Remember { object, back });
                asm!(self.code ; cmp Rd(object), [rsp + OLD] ; jae =>aside ; =>back);
            }
            Op::Unbox { to, from, is_long } => {
                let (from, result) = (self.word(from, RDX), home(to, RAX));
                match is_long {
                    true => asm!(self.code ; mov Rq(result), [heap + Rq(from) * 4 + 4]),
                    false => {
                        asm!(self.code ; mov Rd(result), Rd(from) ; shl Rq(result), 33 ; sar Rq(result), 33)
                    }
                }
                self.spill(to, result);
            }
            Op::StoreLong { base, offset, from } => {
                let (from, base) = (self.number(Number::Cell(from), RAX), self.word(base, RDX));
                asm!(self.code ; mov [heap + Rq(base) * 4 + 4 * offset], Rq(from));
            }
            Op::Compute { operation, to, left, right, failure } => {
                let result =
                    self.compute(operation, left, right, self.labels[usize::from(failure)]);
                match HOMES.get(usize::from(to)) {
                    Some(&register) => asm!(self.code ; mov Rq(register), Rq(result)),
                    None => self.spill(to, result),
                }
            }
            Op::Compare { test, left, right, to } => {
                let (left, right) = (self.number(left, RAX), self.number(right, RDX));
                asm!(self.code ; cmp Rq(left), Rq(right));
                self.jump_if(test, to);
            }
            Op::BranchOnSize { number, if_small, to } => {
                let number = self.number(Number::Cell(number), RAX);
                asm!(self.code ; lea rax, [Rq(number) + (1 << 30)] ; shr rax, 31);
                self.jump_if(if if_small { Test::Equal } else { Test::Unequal }, to);
            }
            Op::Leave { cost, object, to } => self.leave(cost, object, to),
        }
    }

    fn leave(&mut self, cost: u32, object: Operand, to: Destination) {
        self.set(OBJECT, object);
        if cost > 0 {
            asm!(self.code ; sub fuel, cost as i32);
        }
        match to {
            Destination::Unknown => {
                self.resolve(OBJECT, RAX);
                asm!(self.code ; jmp QWORD [table + rax * 8]);
            }
            Destination::Known(header) if header == self.trace.root => {
                asm!(self.code ; jmp =>self.start)
            }
            Destination::Known(header) => asm!(self.code ; jmp QWORD [table + 8 * header as i32]),
            Destination::Exit(exit) => asm!(self.code ; mov eax, exit as i32 ; ret),
        }
    }

    fn resolve(&mut self, cell: Cell, header: u8) {
        let (back, done) = (self.code.new_dynamic_label(), self.code.new_dynamic_label());
        let object = self.word(cell, RDX);
        let aside = self.later(Aside::Indirection { object, cell, back });
        asm!(self.code ; =>back);
        if self.trace.has_integers {
            const { assert!(SMALL == 0) };
            asm!(self.code ; xor Rd(header), Rd(header) ; test Rd(object), Rd(object) ; js =>done);
        }
        asm!(self.code
            ; mov Rd(header), [heap + Rq(object) * 4] ; cmp Rd(header), BYTE INDIRECTION as i32 ; je =>aside
            ; =>done
        );
    }

    /// Returns the register of the result.
    fn compute(
        &mut self,
        operation: Operation,
        left: Number,
        right: Number,
        failure: DynamicLabel,
    ) -> u8 {
        let left = self.number(left, RAX);
        if left != RAX {
            asm!(self.code ; mov rax, Rq(left));
        }
        let right = self.number(right, RDX);
        match operation {
            Operation::Add => asm!(self.code ; add rax, Rq(right) ; jo =>failure),
            Operation::Sub => asm!(self.code ; sub rax, Rq(right) ; jo =>failure),
            Operation::Mul => asm!(self.code ; imul rax, Rq(right) ; jo =>failure),
            _ => asm!(self.code
                ; mov [rsp + DIVISOR], Rq(right) ; lea rdx, [Rq(right) + 1] ; cmp rdx, 1 ; jbe =>failure
                ; cqo ; idiv QWORD [rsp + DIVISOR]
            ),
        }
        if operation == Operation::Mod { RDX } else { RAX }
    }

    fn later(&mut self, aside: Aside) -> DynamicLabel {
        let label = self.code.new_dynamic_label();
        self.asides.push((label, aside));
        label
    }

    fn aside(&mut self, label: DynamicLabel, aside: Aside) {
        asm!(self.code ; =>label);
        match aside {
            Aside::Indirection { object: register, cell, back } => {
                asm!(self.code ; mov Rd(register), [heap + Rq(register) * 4 + 4]);
                self.spill(cell, register);
                asm!(self.code ; jmp =>back);
            }
            Aside::Remember { object: register, back } => asm!(self.code
                ; mov rax, [rsp + REMEMBERED] ; mov [rax], Rd(register) ; add rax, 4
                ; mov [rsp + REMEMBERED], rax ; dec fuel ; jmp =>back
            ),
        }
    }

    fn compare_word(&mut self, register: u8, word: i32) {
        match i8::try_from(word) {
            Ok(byte) => asm!(self.code ; cmp Rd(register), BYTE byte.into()),
            Err(_) => asm!(self.code ; cmp Rd(register), word),
        }
    }

    fn jump_if(&mut self, test: Test, to: Label) {
        let to = self.labels[usize::from(to)];
        match test {
            Test::Equal => asm!(self.code ; je =>to),
            Test::Unequal => asm!(self.code ; jne =>to),
            Test::Less => asm!(self.code ; jl =>to),
            Test::AtLeast => asm!(self.code ; jge =>to),
        }
    }

    fn set(&mut self, to: Cell, from: Operand) {
        let register = home(to, RAX);
        self.load(register, from);
        self.spill(to, register);
    }

    fn load(&mut self, register: u8, operand: Operand) {
        match operand {
            Operand::Constant(word) => asm!(self.code ; mov Rd(register), word as i32),
            Operand::Sum(cell, offset) => match (self.word(cell, register), offset) {
                (from, 0) if from == register => {}
                (from, 0) => asm!(self.code ; mov Rd(register), Rd(from)),
                (from, _) => asm!(self.code ; lea Rd(register), [Rq(from) + offset]),
            },
            Operand::Memory(cell, offset) => {
                let base = self.word(cell, register);
                asm!(self.code ; mov Rd(register), [heap + Rq(base) * 4 + 4 * offset]);
            }
            Operand::Small(cell) => {
                self.load(register, Operand::Sum(cell, 0));
                asm!(self.code ; or Rd(register), SMALL_BIT as i32);
            }
        }
    }

    /// A register that holds `operand`: its cell's, or else rax.
    fn operand(&mut self, operand: Operand) -> u8 {
        if let Operand::Sum(cell, 0) = operand {
            return self.word(cell, RAX);
        }
        self.load(RAX, operand);
        RAX
    }

    /// A register that holds the word in `cell`: its own, or else `spare`.
    fn word(&mut self, cell: Cell, spare: u8) -> u8 {
        if usize::from(cell) >= HOMES.len() {
            asm!(self.code ; mov Rd(spare), [rsp + spilled(cell)]);
        }
        home(cell, spare)
    }

    fn number(&mut self, number: Number, spare: u8) -> u8 {
        match number {
            Number::Cell(cell) if usize::from(cell) < HOMES.len() => return home(cell, spare),
            Number::Cell(cell) => asm!(self.code ; mov Rq(spare), [rsp + spilled(cell)]),
            Number::Constant(number) => asm!(self.code ; mov Rq(spare), number),
        }
        spare
    }

    /// Stores `register` in `cell`, if that has no register of its own.
    fn spill(&mut self, cell: Cell, register: u8) {
        if usize::from(cell) >= HOMES.len() {
            asm!(self.code ; mov [rsp + spilled(cell)], Rq(register));
        }
    }
}

fn home(cell: Cell, spare: u8) -> u8 {
    HOMES.get(usize::from(cell)).copied().unwrap_or(spare)
}

fn spilled(cell: Cell) -> i32 {
    SPILLED + 8 * i32::from(cell)
}
