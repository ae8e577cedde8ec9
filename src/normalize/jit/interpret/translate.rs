//! Translates a trace into bytecode.

use super::bytecode::{Argument, Bytecode, End, Instruction, Mode, OPERANDS, Slot, Step, fuse};
use super::machine::HEADROOM;
use crate::normalize::jit::header_guard::HeaderGuard;
use crate::normalize::jit::ir::{
    Destination, FRAME, Label, NEXT, Number, Op, Operand, Size, TOP, Test, Trace, VReg,
};
use crate::normalize::object::{BIAS, Header, Word};
use crate::normalize::switches::Optimization;
use crate::term::Operation;

/// A vreg that always holds 0, so that a constant is a sum like any other.
const ZERO: VReg = Slot::MAX as VReg;
/// Vregs for operands that need an instruction of their own.
const SCRATCH: VReg = ZERO - 1;
const OTHER_SCRATCH: VReg = ZERO - 2;

#[derive(Clone, Default)]
struct Target<'t> {
    /// The index of its instruction.
    index: usize,
    /// Earlier branches that were merged into the one that jumps here. They are repeated here, to
    /// find out which of them failed.
    merged: &'t [Op],
}

#[derive(Default)]
struct Translator<'t> {
    instructions: Vec<Instruction>,
    ends: Vec<End>,
    /// By label.
    targets: Vec<Target<'t>>,
    /// The instructions that may jump, by index.
    jumps: Vec<(usize, Label)>,
}

pub(super) fn translate(trace: &Trace) -> Bytecode {
    let mut translator = Translator {
        instructions: Vec::with_capacity(trace.ops.len() + 1),
        targets: vec![Target::default(); trace.labels.into()],
        ..Translator::default()
    };
    let mut ops = &trace.ops[..];
    while !ops.is_empty() {
        let length = translator.pattern(ops).unwrap_or_else(|| {
            translator.single(ops[0]);
            1
        });
        ops = &ops[length..];
    }
    let Translator { mut instructions, ends, targets, jumps } = translator;
    for (index, label) in jumps {
        instructions[index].y.constant = (targets[usize::from(label)].index - index) as i32;
    }
    if Optimization::Fusion.is_on() {
        // Pairs overlap, so that a jump may land on any instruction.
        for index in 1..instructions.len() {
            if let Some(pair) = fuse(instructions[index - 1].opcode, instructions[index].opcode) {
                instructions[index - 1].opcode = pair;
            }
        }
    }
    instructions.push(Instruction::default());
    let (fuel, room) = (trace.fuel.into(), trace.room);
    Bytecode { instructions: instructions.into(), ends: ends.into(), fuel, room }
}

impl<'t> Translator<'t> {
    fn push(&mut self, step: Step, operands: Instruction) {
        self.instructions.push(Instruction { opcode: step.opcode(), ..operands });
    }

    fn push_jump(&mut self, step: Step, operands: Instruction, to: Label) {
        self.jumps.push((self.instructions.len(), to));
        self.push(step, operands);
    }

    /// Translates the first few of `ops` as one instruction, if there is one. Returns how many.
    fn pattern(&mut self, ops: &'t [Op]) -> Option<usize> {
        match ops[0] {
            Op::Set { to: NEXT | TOP | FRAME, from: Operand::Sum(..) } | Op::SideExit { .. } => {
                Some(self.side_exit(ops))
            }
            Op::Set { to, from } => {
                let guard =
                    HeaderGuard::at_start_of(&ops[1..]).filter(|guard| guard.object == to)?;
                self.header_guard(guard, from);
                Some(3)
            }
            Op::Resolve { object, .. } => {
                self.header_guard(HeaderGuard::at_start_of(ops)?, Operand::Sum(object, 0));
                Some(2)
            }
            Op::Branch { .. } => self.depth_guard(ops),
            Op::Store { base, offset, from: Operand::Constant(header) } => {
                self.object(base, offset, header, ops)
            }
            _ => None,
        }
    }

    /// A side exit, with the changes to the machine's registers before it.
    fn side_exit(&mut self, ops: &[Op]) -> usize {
        let (mut frame, mut top, mut next) = (argument(FRAME, 0), 0, 0);
        for (length, &op) in (1..).zip(ops) {
            match op {
                Op::Set { to: FRAME, from } => frame = self.sum(from),
                Op::Set { to: TOP, from: Operand::Sum(TOP, offset) } => top = offset,
                Op::Set { to: NEXT, from: Operand::Sum(NEXT, offset) } => next = offset,
                Op::SideExit { cost, mut object, to } => {
                    // The step reads the object before the registers change.
                    if let Operand::Sum(NEXT, offset) | Operand::Memory(NEXT, offset) = &mut object
                    {
                        *offset += next;
                    }
                    let ((mode, x), word) = (source(object), self.ends.len() as Word);
                    let exit = if let Destination::Exit(exit) = to { Some(exit) } else { None };
                    self.ends.push(End { frame, top, next, cost, exit });
                    self.push(Step::SideExit(mode), Instruction { word, x, ..on(ZERO) });
                    return length;
                }
                _ => break,
            }
        }
        unreachable!("the machine's registers change only at a side exit")
    }

    /// `object` is what the guard's vreg is set to first.
    fn header_guard(&mut self, guard: HeaderGuard, object: Operand) {
        let ((mode, x), y) = (source_or_stack(object), argument(guard.header, 0));
        let operands = Instruction { word: guard.expected, x, y, ..on(guard.object) };
        self.push_jump(Step::HeaderGuard(mode), operands, guard.failure);
    }

    /// The branches at the start of `ops` that compare one frame with the top of the stack, to count
    /// the arguments above it.
    fn depth_guard(&mut self, ops: &'t [Op]) -> Option<usize> {
        let (mut least, mut most, mut length, mut last) = (i32::MIN, i32::MAX, 0, None);
        while let Some(&Op::Branch { test, left, right: Operand::Sum(TOP, depth), to }) =
            ops.get(length)
            && last.is_none_or(|(frame, _)| frame == left)
        {
            match test {
                Test::Less => least = least.max(depth),
                Test::AtLeast => most = most.min(depth - 1),
                Test::Equal | Test::Unequal => break,
            }
            (length, last) = (length + 1, Some((left, to)));
        }
        let (frame, to) = last?;
        self.targets[usize::from(to)].merged = &ops[..length - 1];
        let (word, x) = (most.abs_diff(least), argument(ZERO, least));
        self.push_jump(Step::DepthGuard, Instruction { word, x, ..on(frame) }, to);
        Some(length)
    }

    /// The stores of a header and the first one or two fields after it.
    fn object(&mut self, base: VReg, start: i32, word: Header, ops: &[Op]) -> Option<usize> {
        let field = |index: i32| match *ops.get(index as usize)? {
            Op::Store { base: same, offset, from } if (same, offset) == (base, start + index) => {
                Some(source(from))
            }
            _ => None,
        };
        let ((first, x), (second, y)) = (field(1)?, field(2).unzip());
        let (step, slot) = match place(base, start) {
            (Mode::Young, at) => (Step::New(first, second), at.slot.into()),
            _ if start == 0 && base > TOP => (Step::Update(first, second), base),
            _ => return None,
        };
        self.push(step, Instruction { word, x, y: y.unwrap_or_default(), ..on(slot) });
        let length = 2 + usize::from(second.is_some());
        Some(length + usize::from(ops.get(length) == Some(&Op::Remember(base))))
    }

    fn single(&mut self, op: Op) {
        match op {
            Op::Label(label) => {
                let target = &mut self.targets[usize::from(label)];
                target.index = self.instructions.len();
                target.merged.chunks(1).for_each(|branch| _ = self.depth_guard(branch));
            }
            Op::Set { to, from } => {
                let (mode, x) = source_or_stack(from);
                self.push(Step::Set(mode), Instruction { x, ..on(to) });
            }
            Op::Store { base, offset, from } => {
                let ((from, x), (to, y)) = (source(from), place(base, offset));
                self.push(Step::Store(from, to), Instruction { x, y, ..on(ZERO) });
            }
            Op::Resolve { object, header } => {
                self.push(Step::Resolve, Instruction { y: argument(header, 0), ..on(object) });
            }
            Op::Branch { test, left, right, to } => {
                let x = self.sum(right);
                self.push_jump(Step::Branch(test), Instruction { x, ..on(left) }, to);
            }
            Op::Remember(object) => self.push(Step::Remember, on(object)),
            Op::Combine { to, left, right, is_sum, offset } => {
                let (x, y) = (argument(left, offset), argument(right, 0));
                self.push(Step::Combine { is_sum }, Instruction { x, y, ..on(to) });
            }
            Op::Divide { to, from, divisor, is_remainder } => {
                let (x, word) = (argument(from, BIAS), divisor as Word);
                self.push(Step::Divide { is_remainder }, Instruction { x, word, ..on(to) });
            }
            Op::Tag { to, from } => {
                self.push(Step::Tag, Instruction { x: argument(from, 0), ..on(to) });
            }
            Op::Unbox { to, from, size } => {
                let (step, field) = match size {
                    Size::Small => (Step::Untag, 0),
                    Size::Long => (Step::LoadLong, 1),
                    Size::Either => (Step::Unbox, 1),
                };
                self.push(step, Instruction { x: argument(from, field), ..on(to) });
            }
            Op::StoreLong { base, offset, from } => {
                self.push(Step::StoreLong, Instruction { x: argument(base, offset), ..on(from) });
            }
            Op::Compute { operation, to, mut left, mut right, failure } => {
                // A constant on the left would take an instruction of its own.
                if let (Operation::Add | Operation::Mul, Number::Constant(_)) = (operation, left) {
                    (left, right) = (right, left);
                }
                let (y, x) = self.numbers(left, right);
                self.push_jump(Step::Compute(operation), Instruction { x, y, ..on(to) }, failure);
            }
            Op::Compare { test, left, right, to } => {
                let (y, x) = self.numbers(left, right);
                self.push_jump(Step::Compare(test), Instruction { x, y, ..on(ZERO) }, to);
            }
            Op::BranchOnSize { number, if_small, to } => {
                self.push_jump(Step::BranchOnSize { if_small }, on(number), to);
            }
            Op::Pass { index, from } => _ = self.set_number((OPERANDS + index).into(), from),
            Op::Call { function, to, failure, .. } => {
                self.push_jump(Step::Call, Instruction { word: function, ..on(to) }, failure);
            }
            Op::SideExit { .. } => unreachable!("it is a pattern"),
        }
    }

    /// `operand` in the mode [`Mode::Sum`], after a load if it needs one.
    fn sum(&mut self, operand: Operand) -> Argument {
        match source(operand) {
            (Mode::Sum, sum) => return sum,
            (mode, x) => self.push(Step::Set(mode), Instruction { x, ..on(SCRATCH) }),
        }
        argument(SCRATCH, 0)
    }

    /// The operands of arithmetic. The left one has no constant.
    fn numbers(&mut self, left: Number, right: Number) -> (Argument, Argument) {
        let first = match left {
            Number::VReg(vreg) => argument(vreg, 0),
            Number::Constant(_) => self.set_number(SCRATCH, left),
        };
        match split(right) {
            (0, second) => (first, second),
            _ => (first, self.set_number(OTHER_SCRATCH, right)),
        }
    }

    fn set_number(&mut self, to: VReg, from: Number) -> Argument {
        let (word, x) = split(from);
        self.push(Step::SetNumber, Instruction { word, x, ..on(to) });
        argument(to, 0)
    }
}

fn on(vreg: VReg) -> Instruction {
    Instruction { slot: vreg as Slot, ..Instruction::default() }
}

fn argument(vreg: VReg, constant: i32) -> Argument {
    Argument { slot: vreg as Slot, constant }
}

/// A number as a multiple of 2³², and the rest.
fn split(number: Number) -> (Word, Argument) {
    match number {
        Number::VReg(vreg) => (0, argument(vreg, 0)),
        Number::Constant(number) => {
            let low = number as i32;
            ((number.wrapping_sub(low.into()) >> 32) as Word, argument(ZERO, low))
        }
    }
}

/// `operand` in the mode [`Mode::Sum`] or [`Mode::Heap`].
fn source(operand: Operand) -> (Mode, Argument) {
    match operand {
        Operand::Constant(word) => (Mode::Sum, argument(ZERO, word as i32)),
        Operand::Sum(vreg, offset) => (Mode::Sum, argument(vreg, offset)),
        Operand::Memory(vreg, offset) => (Mode::Heap, argument(vreg, offset)),
    }
}

/// The same, for a step that also has a variant for [`Mode::Stack`].
fn source_or_stack(operand: Operand) -> (Mode, Argument) {
    match operand {
        Operand::Memory(TOP, offset) => place(TOP, offset),
        _ => source(operand),
    }
}

/// A word of memory, in a window if it lies in one.
fn place(base: VReg, offset: i32) -> (Mode, Argument) {
    match base {
        NEXT if let Ok(slot) = Slot::try_from(offset) => (Mode::Young, argument(slot.into(), 0)),
        TOP if let Ok(slot) = Slot::try_from(offset + HEADROOM as i32) => {
            (Mode::Stack, argument(slot.into(), 0))
        }
        _ => (Mode::Heap, argument(base, offset)),
    }
}
