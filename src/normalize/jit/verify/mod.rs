//! Checks a trace in debug builds. Machine code checks no address, so its safety rests on this.
//!
//! On every path:
//! - jumps go forwards, each label is bound once, no path falls into one, and each ends in a side exit;
//! - a vreg is set before it is read, and holds what its reader expects: a word or a number;
//! - new objects and pushes stay within the room, and β-steps within the fuel, that the trace
//!   checks for at its start;
//! - the side exit claims every new word that was written;
//! - an access to an object whose header was tested stays within that object;
//! - a jump to another trace names a header that exists.
//!
//! It takes on trust what the program guarantees with no guard: the sizes of captured functions,
//! records and thunks under update, and the words that lie under a frame.

use super::ir::{
    Destination, FRAME, Label, NEXT, Number, OBJECT, Op, Operand, Size, TOP, Test, Trace, VREGS,
    VReg,
};
use crate::normalize::object::{Header, LONG, MOST_OPERANDS};
use crate::normalize::program::Program;

type Check = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Check {
    if holds { Ok(()) } else { Err(fault) }
}

/// What a vreg holds.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Undefined,
    Word,
    /// The address of an object of so many words.
    Object(u32),
    /// The header of the object in this vreg.
    HeaderOf(VReg),
    Number,
}

impl Content {
    fn is_word(self) -> bool {
        matches!(self, Content::Word | Content::Object(_))
    }

    /// What is known where a path with this meets one with `other`.
    fn join(self, other: Content) -> Content {
        match self == other {
            true => self,
            false if self.is_word() && other.is_word() => Content::Word,
            false => Content::Undefined,
        }
    }
}

/// What is known at one point of a path.
#[derive(Clone)]
struct Path {
    vregs: [Content; VREGS],
    /// How many words have been written from [`NEXT`] up, and from [`TOP`] down.
    allocated: i32,
    pushed: i32,
    /// How far [`NEXT`] has moved. It is `None` until the path starts to set the machine's registers.
    claimed: Option<i32>,
    remembered: u32,
}

/// A label, as the instructions are read in order.
#[derive(Clone)]
enum Target {
    Unused,
    Awaited(Box<Path>),
    Bound,
}

struct Verifier<'v> {
    trace: &'v Trace,
    program: &'v Program,
    labels: Vec<Target>,
}

/// The first fault of a trace whose registers are allocated, with its instruction.
pub(super) fn verify(trace: &Trace, program: &Program) -> Result<(), String> {
    let mut verifier =
        Verifier { trace, program, labels: vec![Target::Unused; trace.labels.into()] };
    let mut vregs = [Content::Undefined; VREGS];
    vregs[..OBJECT.into()].fill(Content::Word);
    vregs[usize::from(OBJECT)] = Content::Object(program.size(trace.root));
    // `None` where no path leads, as after a side exit.
    let mut path = Some(Path { vregs, allocated: 0, pushed: 0, claimed: None, remembered: 0 });
    for (index, &op) in trace.ops.iter().enumerate() {
        verifier.advance(op, &mut path).map_err(|fault| format!("{fault}, at {index}: {op}"))?;
    }
    require(path.is_none(), "the last path has no side exit")?;
    let is_awaited = |target: &Target| matches!(target, Target::Awaited(_));
    Ok(require(!verifier.labels.iter().any(is_awaited), "a label is never bound")?)
}

impl Verifier<'_> {
    fn advance(&mut self, op: Op, path: &mut Option<Path>) -> Check {
        if let Op::Label(label) = op {
            require(path.is_none(), "a path falls into a label")?;
            *path = match std::mem::replace(self.target(label)?, Target::Bound) {
                Target::Unused => None,
                Target::Awaited(path) => Some(*path),
                Target::Bound => return Err("a label is bound twice"),
            };
        } else if let Some(reached) = path {
            self.check(op, reached)?;
            path.take_if(|_| matches!(op, Op::SideExit { .. }));
        }
        Ok(())
    }

    fn check(&mut self, op: Op, path: &mut Path) -> Check {
        let is_ending = matches!(op, Op::Set { to: NEXT | TOP | FRAME, .. } | Op::SideExit { .. });
        require(is_ending || path.claimed.is_none(), "the machine's registers have moved")?;
        match op {
            Op::Label(_) => Ok(()),
            Op::Set { to: to @ (NEXT | TOP | FRAME), from } => path.set_register(to, from),
            Op::Set { to, from } => {
                path.read(from)?;
                path.set(to, Content::Word)
            }
            Op::Store { base, offset, from } => {
                path.read(from)?;
                path.write(base, offset)
            }
            Op::StoreLong { base, offset, from } => {
                path.number(Number::VReg(from))?;
                path.write(base, offset).and(path.write(base, offset + 1))
            }
            Op::Resolve { object, header } => {
                path.word(object)?;
                require(object != header, "an object and its header share a vreg")?;
                path.set(object, Content::Word).and(path.set(header, Content::HeaderOf(object)))
            }
            Op::Branch { test, left, right, to } => {
                path.read(right)?;
                self.jump(to, path)?;
                let Content::HeaderOf(object) = path.get(left) else { return path.word(left) };
                if let (Test::Unequal, Operand::Constant(header)) = (test, right) {
                    path.set(object, Content::Object(self.size(header)?))?;
                }
                path.set(left, Content::Undefined)
            }
            Op::Remember(object) => {
                path.remembered += 1;
                path.word(object)
            }
            Op::Combine { to, left, right, .. } => {
                path.word(left).and(path.word(right))?;
                path.set(to, Content::Word)
            }
            Op::Divide { to, from, divisor, .. } => {
                path.word(from).and(require(divisor > 0, "the divisor is not positive"))?;
                path.set(to, Content::Word)
            }
            Op::Tag { to, from } => {
                path.number(Number::VReg(from))?;
                path.set(to, Content::Word)
            }
            Op::Unbox { to, from, size } => {
                let last = self.program.size(LONG) as i32 - 1;
                if size == Size::Long {
                    path.field(from, last)?
                } else {
                    path.word(from)?
                }
                path.set(to, Content::Number)
            }
            Op::Compute { to, left, right, failure, .. } => {
                path.number(left).and(path.number(right))?;
                path.set(to, Content::Undefined)?;
                self.jump(failure, path)?;
                path.set(to, Content::Number)
            }
            Op::Compare { left, right, to, .. } => {
                path.number(left).and(path.number(right))?;
                self.jump(to, path)
            }
            Op::BranchOnSize { number, to, .. } => {
                path.number(Number::VReg(number))?;
                self.jump(to, path)
            }
            Op::Pass { index, from } => {
                require(usize::from(index) < MOST_OPERANDS, "there is no such operand")?;
                path.number(from)
            }
            Op::Call { function, to, live, failure } => {
                let functions = self.program.pure_functions.len();
                require((function as usize) < functions, "there is no such function")?;
                for dead in (0..VREGS as VReg).filter(|&vreg| live >> vreg & 1 == 0 || vreg == to) {
                    path.set(dead, Content::Undefined)?;
                }
                self.jump(failure, path)?;
                path.set(to, Content::Number)
            }
            Op::SideExit { cost, object, to } => self.side_exit(cost, object, to, path),
        }
    }

    fn side_exit(&self, cost: u32, object: Operand, to: Destination, path: &Path) -> Check {
        require(!matches!(object, Operand::Memory(TOP, _)), "the stack is read after it moved")?;
        path.read(object)?;
        if let Destination::Known(header) = to {
            self.size(header)?;
        }
        let claimed = path.claimed.unwrap_or(0);
        require(path.allocated <= claimed, "a new word is left unclaimed")?;
        require(claimed + path.pushed <= self.trace.room as i32, "the path needs more room")?;
        require(cost + path.remembered <= self.trace.fuel, "the path needs more fuel")
    }

    fn size(&self, header: Header) -> Result<u32, &'static str> {
        require(self.program.is_in_use(header), "there is no such header")?;
        Ok(self.program.size(header))
    }

    fn target(&mut self, label: Label) -> Result<&mut Target, &'static str> {
        self.labels.get_mut(usize::from(label)).ok_or("there is no such label")
    }

    /// Notes a jump. Where several lead to one label, only what they agree on is known there.
    fn jump(&mut self, label: Label, path: &Path) -> Check {
        match self.target(label)? {
            target @ Target::Unused => *target = Target::Awaited(Box::new(path.clone())),
            Target::Awaited(first) => {
                let effects = |path: &Path| (path.allocated, path.pushed, path.remembered);
                require(effects(first) == effects(path), "two jumps differ in their stores")?;
                first.vregs.iter_mut().zip(path.vregs).for_each(|(a, b)| *a = a.join(b));
            }
            Target::Bound => return Err("a jump goes backwards"),
        }
        Ok(())
    }
}

impl Path {
    fn get(&self, vreg: VReg) -> Content {
        self.vregs.get(usize::from(vreg)).copied().unwrap_or(Content::Undefined)
    }

    fn set(&mut self, vreg: VReg, content: Content) -> Check {
        require((OBJECT..VREGS as VReg).contains(&vreg), "the vreg cannot be set")?;
        self.vregs[usize::from(vreg)] = content;
        Ok(())
    }

    fn set_register(&mut self, register: VReg, from: Operand) -> Check {
        self.read(from)?;
        let claimed = self.claimed.get_or_insert(0);
        match (register, from) {
            (NEXT, Operand::Sum(NEXT, words @ 0..)) => *claimed += words,
            (TOP, Operand::Sum(TOP, words)) => self.pushed = self.pushed.max(-words),
            (FRAME, _) => {}
            _ => return Err("the register may only move by a constant"),
        }
        Ok(())
    }

    fn word(&self, vreg: VReg) -> Check {
        require(self.get(vreg).is_word(), "the vreg holds no word")
    }

    fn number(&self, number: Number) -> Check {
        let Number::VReg(vreg) = number else { return Ok(()) };
        require(self.get(vreg) == Content::Number, "the vreg holds no number")
    }

    fn read(&self, operand: Operand) -> Check {
        match operand {
            Operand::Constant(_) => Ok(()),
            Operand::Sum(vreg, _) => self.word(vreg),
            Operand::Memory(NEXT, offset) => {
                let offset = offset + self.claimed.unwrap_or(0);
                require((0..self.allocated).contains(&offset), "free memory is read")
            }
            Operand::Memory(TOP, offset) => require(offset >= 0, "free memory is read"),
            Operand::Memory(object, offset) => self.field(object, offset),
        }
    }

    fn write(&mut self, base: VReg, offset: i32) -> Check {
        match base {
            NEXT if offset >= 0 => self.allocated = self.allocated.max(offset + 1),
            TOP => self.pushed = self.pushed.max(-offset),
            object => self.field(object, offset)?,
        }
        Ok(())
    }

    fn field(&self, object: VReg, offset: i32) -> Check {
        self.word(object)?;
        let size =
            if let Content::Object(size) = self.get(object) { size as i32 } else { i32::MAX };
        require((0..size).contains(&offset), "the access is outside its object")
    }
}

#[cfg(test)]
mod tests;
