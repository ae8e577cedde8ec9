//! The x86-64 code for each header of a program.
//!
//! Each object's code ends in a jump of its own, so the processor learns where each one leads.

#![expect(clippy::useless_conversion, reason = "in the expansion of `dynasm!`")]

use std::mem::offset_of;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{
    AssemblyOffset, DynamicLabel, DynasmApi, DynasmLabelApi, ExecutableBuffer, VecAssembler,
};

use crate::normalize::heap::Registers;
use crate::normalize::program::{
    BLACK_HOLE, Block, FRAME, Header, INDIRECTION, Kind, Layout, NULL, Operand, Program,
};

/// `heap`, `table` and `scratch` are pointers. `object`, `next`, `top` and `frame` are indices of
/// words, as in [`Registers`]. rax, rcx, rdx and r8 to r11 are free.
macro_rules! asm {
    ($self:ident $($text:tt)*) => {
        dynasmrt::dynasm!($self.code
            ; .arch x64
            ; .alias heap, rbx ; .alias table, r12 ; .alias scratch, rbp ; .alias fuel, r13
            ; .alias object, rsi ; .alias object32, esi
            ; .alias next, rdi ; .alias next32, edi
            ; .alias top, r14 ; .alias top32, r14d
            ; .alias frame, r15 ; .alias frame32, r15d
            $($text)*
        )
    };
}

const RAX: u8 = 0;
const RDX: u8 = 2;
/// Where arguments wait while the stack is rewritten: r8 to r11.
const HOLDING: [u8; 4] = [8, 9, 10, 11];
/// The most words that a block may fill and push to be assembled more than once.
const SHORT_BLOCK: u32 = 24;

#[derive(Clone, Copy)]
struct Labels {
    entry: DynamicLabel,
    /// Past the check for enough arguments.
    saturated: DynamicLabel,
}

struct Assembler<'p> {
    code: VecAssembler<X64Relocation>,
    program: &'p Program,
    labels: Vec<Labels>,
    /// Whether the top of the stack is in ecx too.
    holds_first_argument: bool,
}

/// The code, its entry, and the offsets for the table.
pub(super) fn assemble(
    program: &Program,
) -> Option<(ExecutableBuffer, AssemblyOffset, Vec<AssemblyOffset>)> {
    let mut code = VecAssembler::new(0);
    let labels =
        |_| Labels { entry: code.new_dynamic_label(), saturated: code.new_dynamic_label() };
    let labels = program.layouts.iter().map(labels).collect();
    let mut assembler = Assembler { code, program, labels, holds_first_argument: false };
    let entry = assembler.call_from_rust();
    let headers = 0..program.layouts.len() as Header;
    let mut offsets: Vec<AssemblyOffset> = headers.clone().map(|h| assembler.entry(h)).collect();
    offsets.extend(headers.map(|header| assembler.application_of(header)));
    let bytes = assembler.code.finalize().ok()?;
    let mut buffer = dynasmrt::mmap::MutableBuffer::new(bytes.len()).ok()?;
    buffer.set_len(bytes.len());
    buffer.copy_from_slice(&bytes);
    Some((buffer.make_exec().ok()?, entry, offsets))
}

impl Assembler<'_> {
    fn call_from_rust(&mut self) -> AssemblyOffset {
        let start = self.code.offset();
        let [fuel_at, object_at, next_at, top_at, frame_at] = [
            offset_of!(Registers, fuel),
            offset_of!(Registers, object),
            offset_of!(Registers, next),
            offset_of!(Registers, top),
            offset_of!(Registers, frame),
        ]
        .map(|offset| offset as i32);
        asm!(self
            ; push rbx ; push rbp ; push r12 ; push r13 ; push r14 ; push r15 ; push rdi
            ; mov heap, rsi ; mov table, rdx ; mov scratch, rcx
            ; mov fuel, [rdi + fuel_at] ; mov object32, [rdi + object_at]
            ; mov top32, [rdi + top_at] ; mov frame32, [rdi + frame_at] ; mov next32, [rdi + next_at]
        );
        self.enter();
        asm!(self
            ; ->out_of_room: ; mov eax, 2 ; jmp >leave
            ; ->out_of_fuel: ; mov eax, 1 ; jmp >leave
            ; ->value: ; xor eax, eax
            ; leave: ; pop rcx
            ; mov [rcx + fuel_at], fuel ; mov [rcx + object_at], object32
            ; mov [rcx + top_at], top32 ; mov [rcx + frame_at], frame32 ; mov [rcx + next_at], next32
            ; pop r15 ; pop r14 ; pop r13 ; pop r12 ; pop rbp ; pop rbx ; ret
        );
        start
    }

    /// The code that enters an object with this header.
    fn entry(&mut self, header: Header) -> AssemblyOffset {
        let (layout, labels) = (*self.program.layout(header), self.labels[header as usize]);
        let too_few = self.code.new_dynamic_label();
        asm!(self ; .align 16);
        let start = self.code.offset();
        asm!(self ; =>labels.entry);
        self.check_arguments(layout.wants, too_few);
        asm!(self ; =>labels.saturated);
        match layout.kind {
            Kind::Code(block) => self.block(&self.program.blocks[block as usize]),
            Kind::Partial => self.unwind(),
            Kind::Indirection => {
                asm!(self ; mov object32, [heap + object * 4 + 4]);
                self.enter();
            }
            Kind::Apply => {
                asm!(self ; mov edx, [heap + object * 4 + 4] ; mov ecx, [heap + object * 4 + 8]);
                self.dispatch_on_function();
            }
            Kind::Stuck => {}
            Kind::Inert => asm!(self ; ud2),
        }
        asm!(self ; =>too_few);
        if layout.wants > 0 || layout.kind == Kind::Stuck {
            self.give_back(layout, labels.entry);
        }
        start
    }

    /// The rest of entering an `APPLY` whose function, in edx, has this header. The argument is
    /// in ecx.
    fn application_of(&mut self, header: Header) -> AssemblyOffset {
        let layout = *self.program.layout(header);
        asm!(self ; .align 16);
        let start = self.code.offset();
        match (layout.kind, layout.applied) {
            (Kind::Inert, _) => asm!(self ; ud2),
            (Kind::Indirection, _) => {
                asm!(self ; mov edx, [heap + rdx * 4 + 4] ; mov [heap + object * 4 + 4], edx);
                self.dispatch_on_function();
            }
            (_, NULL) => {
                self.require(1 + FRAME);
                self.update_later(|assembler, mark_thunk| {
                    mark_thunk(assembler);
                    assembler.call(header);
                });
            }
            (kind, value) => {
                let as_value = self.labels[value as usize].entry;
                asm!(self ; mov DWORD [heap + object * 4], value as i32);
                if kind == Kind::Stuck {
                    asm!(self ; jmp =>as_value);
                } else {
                    self.check_arguments(layout.wants - 1, as_value);
                    self.require(1);
                    self.call(header);
                }
            }
        }
        start
    }

    /// Enters the object in edx, which has this header, with the argument in ecx pushed. A short
    /// function is assembled again on the spot, which saves a jump and a trip through memory.
    fn call(&mut self, header: Header) {
        asm!(self ; dec top32 ; mov [heap + top * 4], ecx ; mov object32, edx);
        match self.program.layout(header).kind {
            Kind::Code(index)
                if let block = &self.program.blocks[index as usize]
                    && block.arity > 0
                    && block.room() <= SHORT_BLOCK =>
            {
                self.holds_first_argument = true;
                self.block(block);
                self.holds_first_argument = false;
            }
            Kind::Partial => self.unwind(),
            _ => asm!(self ; jmp =>self.labels[header as usize].saturated),
        }
    }

    /// Enters the function of a partial application, which has all that it wants.
    fn unwind(&mut self) {
        self.require(1);
        asm!(self
            ; mov eax, [heap + object * 4 + 8] ; mov object32, [heap + object * 4 + 4]
            ; dec top32 ; mov [heap + top * 4], eax
        );
        self.enter();
    }

    fn block(&mut self, block: &Block) {
        let (words, pushes) =
            (self.program.operands(&block.words), self.program.operands(&block.pushes));
        let refund = self.code.new_dynamic_label();
        if !words.is_empty() || block.arity == 0 || pushes.len() as u32 > block.arity {
            self.require(block.room());
        }
        if block.cost > 0 {
            asm!(self ; sub fuel, block.cost as i32 ; js =>refund);
        }
        for (index, fetch) in (0..).zip(self.program.fetches(block)) {
            self.load(RAX, fetch.record);
            asm!(self ; mov eax, [heap + rax * 4 + bytes(fetch.field)] ; mov [scratch + bytes(index)], eax);
        }
        let returned = self.returned_closure(block);
        self.fill(0, &words[..returned]);
        if let [header, field] = words[returned..] {
            self.return_in_place(block, returned as u32, [header, field]);
            self.fill(returned as u32, &words[returned..]);
        }
        self.load(RDX, block.target);
        if block.arity == 0 {
            self.update_later(|assembler, mark_thunk| {
                assembler.rewrite_stack(block);
                mark_thunk(assembler);
                assembler.leave(block);
            });
        } else {
            self.rewrite_stack(block);
            self.leave(block);
        }
        asm!(self ; =>refund ; add fuel, block.cost as i32 ; jmp ->out_of_fuel);
    }

    fn fill(&mut self, start: u32, words: &[Operand]) {
        for (offset, &operand) in (start..).zip(words) {
            if let Operand::Constant(word) = operand {
                asm!(self ; mov DWORD [heap + next * 4 + bytes(offset)], word as i32);
            } else {
                self.load(RAX, operand);
                asm!(self ; mov [heap + next * 4 + bytes(offset)], eax);
            }
        }
    }

    /// Where the function that a block returns starts among its words, if it comes last, fits a
    /// thunk and is known to nothing else. Otherwise, the end of the words.
    fn returned_closure(&self, block: &Block) -> usize {
        let words = self.program.operands(&block.words);
        let start = words.len().saturating_sub(2);
        let returns = block.arity > 0 && block.pushes.is_empty() && block.known.is_some();
        let is_last =
            block.target == Operand::Fresh(start as u32) && !words.contains(&block.target);
        if returns && is_last { start } else { words.len() }
    }

    /// If a thunk waits for the closure, builds it in the thunk, which saves an indirection.
    fn return_in_place(&mut self, block: &Block, filled: u32, [header, field]: [Operand; 2]) {
        asm!(self
            ; lea eax, [top + block.arity as i32] ; cmp eax, frame32 ; jne >elsewhere
            ; mov edx, [heap + frame * 4] ; test edx, edx ; jz >elsewhere
        );
        for (offset, operand) in [(0, header), (4, field)] {
            self.load(RAX, operand);
            asm!(self ; mov [heap + rdx * 4 + offset], eax);
        }
        self.pop_frame();
        asm!(self ; add next32, filled as i32);
        self.jump_to_target(block);
        asm!(self ; elsewhere:);
    }

    /// Replaces the block's arguments with its pushes.
    fn rewrite_stack(&mut self, block: &Block) {
        let pushes = self.program.operands(&block.pushes);
        let shift = block.arity as i32 - pushes.len() as i32;
        let stays = |slot: i32, operand: Operand| matches!(operand, Operand::Argument(i) if i as i32 == slot);
        let moves =
            (shift..).zip(pushes.iter().copied()).filter(|&(slot, operand)| !stays(slot, operand));
        let (arguments, others): (Vec<_>, Vec<_>) =
            moves.partition(|(_, operand)| matches!(operand, Operand::Argument(_)));
        let spill = |index: usize| bytes(block.fetches.len() as u32 + index as u32);
        for (index, &(_, operand)) in arguments.iter().enumerate() {
            self.load(*HOLDING.get(index).unwrap_or(&RAX), operand);
            if index >= HOLDING.len() {
                asm!(self ; mov [scratch + spill(index)], eax);
            }
        }
        for (index, &(slot, _)) in arguments.iter().enumerate() {
            if index >= HOLDING.len() {
                asm!(self ; mov eax, [scratch + spill(index)]);
            }
            asm!(self ; mov [heap + top * 4 + slot * 4], Rd(*HOLDING.get(index).unwrap_or(&RAX)));
        }
        for (slot, operand) in others {
            self.load(RAX, operand);
            asm!(self ; mov [heap + top * 4 + slot * 4], eax);
        }
        if shift != 0 {
            asm!(self ; add top32, shift);
        }
    }

    fn leave(&mut self, block: &Block) {
        if !block.words.is_empty() {
            asm!(self ; add next32, block.words.len() as i32);
        }
        self.jump_to_target(block);
    }

    /// Enters the object in edx.
    fn jump_to_target(&mut self, block: &Block) {
        asm!(self ; mov object32, edx);
        let Some(header) = block.known else { return self.enter() };
        let labels = self.labels[header as usize];
        let is_saturated = block.pushes.len() as u32 >= self.program.layout(header).wants;
        let label = if is_saturated { labels.saturated } else { labels.entry };
        asm!(self ; jmp =>label);
    }

    /// Pushes an update frame, or shares the one on top. `rest` is assembled for each case, and is
    /// given the code that overwrites the thunk, for when it has read the fields.
    fn update_later(&mut self, rest: impl Fn(&mut Self, fn(&mut Self))) {
        let (own, shared) = (self.code.new_dynamic_label(), self.code.new_dynamic_label());
        asm!(self
            ; cmp top32, frame32 ; je =>shared
            ; =>own
            ; sub top32, FRAME as i32 ; sub frame32, top32
            ; mov [heap + top * 4], object32 ; mov [heap + top * 4 + 4], frame32 ; mov frame32, top32
        );
        rest(self, |this| asm!(this ; mov DWORD [heap + object * 4], BLACK_HOLE as i32));
        asm!(self ; =>shared ; mov r11d, [heap + frame * 4] ; test r11d, r11d ; jz =>own);
        rest(self, |this| {
            asm!(this ; mov DWORD [heap + object * 4], INDIRECTION as i32 ; mov [heap + object * 4 + 4], r11d);
        });
    }

    fn give_back(&mut self, layout: Layout, again: DynamicLabel) {
        if layout.applied != NULL {
            asm!(self ; cmp top32, frame32 ; jne >argument);
        }
        asm!(self
            ; mov eax, [heap + frame * 4] ; test eax, eax ; jz ->value
            ; mov DWORD [heap + rax * 4], INDIRECTION as i32 ; mov [heap + rax * 4 + 4], object32
        );
        self.pop_frame();
        asm!(self ; jmp =>again);
        if layout.applied != NULL {
            let applied = self.labels[layout.applied as usize].entry;
            asm!(self ; argument:);
            self.require(3);
            self.fill(
                0,
                &[Operand::Constant(layout.applied), Operand::Itself, Operand::Argument(0)],
            );
            asm!(self ; mov object32, next32 ; add next32, 3 ; inc top32 ; jmp =>applied);
        }
    }

    fn pop_frame(&mut self) {
        asm!(self ; lea top32, [frame + FRAME as i32] ; add frame32, [heap + frame * 4 + 4]);
    }

    fn check_arguments(&mut self, wanted: u32, too_few: DynamicLabel) {
        match wanted {
            0 => {}
            1 => asm!(self ; cmp top32, frame32 ; je =>too_few),
            _ => asm!(self ; lea rax, [top + wanted as i32] ; cmp rax, frame ; ja =>too_few),
        }
    }

    fn require(&mut self, room: u32) {
        asm!(self ; lea rax, [next + room as i32] ; cmp rax, top ; ja ->out_of_room);
    }

    fn enter(&mut self) {
        asm!(self ; mov eax, [heap + object * 4] ; jmp QWORD [table + rax * 8]);
    }

    fn dispatch_on_function(&mut self) {
        let second_half = self.program.layouts.len() as i32 * 8;
        asm!(self ; mov eax, [heap + rdx * 4] ; jmp QWORD [table + rax * 8 + second_half]);
    }

    fn load(&mut self, register: u8, operand: Operand) {
        match operand {
            Operand::Constant(word) => asm!(self ; mov Rd(register), word as i32),
            Operand::Argument(0) if self.holds_first_argument => asm!(self ; mov Rd(register), ecx),
            Operand::Argument(index) => {
                asm!(self ; mov Rd(register), [heap + top * 4 + bytes(index)])
            }
            Operand::Field(index) => {
                asm!(self ; mov Rd(register), [heap + object * 4 + bytes(index)])
            }
            Operand::Fresh(offset) => asm!(self ; lea Rd(register), [next + offset as i32]),
            Operand::Itself => asm!(self ; mov Rd(register), object32),
            Operand::Fetched(index) => asm!(self ; mov Rd(register), [scratch + bytes(index)]),
        }
    }
}

fn bytes(words: u32) -> i32 {
    words as i32 * 4
}
