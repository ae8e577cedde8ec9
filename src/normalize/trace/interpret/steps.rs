//! What each kind of instruction does.

use super::machine::{Machine, Slot};
use super::operands::{At, Source, Sum, Target};
use crate::normalize::object::{Header, SMALL_BIT, long_fields, long_of, number_of, small};
use crate::normalize::rules;
use crate::normalize::trace::code::{Exit, FRAME, NEXT, TOP, Test};
use crate::term::Operation;

/// An index into the instructions. Until a trace is whole, it is a label.
pub(super) type Place = Packed<u32>;

/// A field that needs no padding.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(super) struct Packed<T: Copy>(pub(super) T);

pub(super) trait Step {
    /// Returns where to jump, unless what follows comes next.
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place>;

    fn target(&mut self) -> Option<&mut Place> {
        None
    }
}

#[derive(Clone, Copy)]
pub(super) struct Set<S>(pub(super) Slot, pub(super) S);

#[derive(Clone, Copy)]
pub(super) struct Store<T, S>(pub(super) T, pub(super) S);

/// A header and the first field.
#[derive(Clone, Copy)]
pub(super) struct Object1<T, X>(pub(super) T, pub(super) Packed<Header>, pub(super) X);

#[derive(Clone, Copy)]
pub(super) struct Object2<T, X, Y>(
    pub(super) T,
    pub(super) Packed<Header>,
    pub(super) X,
    pub(super) Y,
);

/// Resolves a word into `object`. If its header is not the expected one, keeps that and jumps.
#[derive(Clone, Copy)]
pub(super) struct Expect<S> {
    pub(super) from: S,
    pub(super) object: Slot,
    pub(super) header: Slot,
    pub(super) expected: Packed<Header>,
    pub(super) to: Place,
}

/// Jumps if the cell is less than the sum, or with `IS_LESS` false, if it is another word.
#[derive(Clone, Copy)]
pub(super) struct Branch<const IS_LESS: bool>(pub(super) Slot, pub(super) Sum, pub(super) Place);

/// Sets a cell, and jumps if it is less than the sum.
#[derive(Clone, Copy)]
pub(super) struct SetIfLess<S>(pub(super) Set<S>, pub(super) Sum, pub(super) Place);

/// Enters the object, sets the frame, and moves the top and the next free word on.
#[derive(Clone, Copy)]
pub(super) struct Leave<S> {
    pub(super) object: S,
    pub(super) frame: At,
    pub(super) top: Packed<i16>,
    pub(super) next: Packed<i16>,
    pub(super) cost: Packed<u16>,
    pub(super) exit: Option<Exit>,
}

/// What pure terms seldom need, or never.
#[derive(Clone, Copy)]
pub(super) enum Other {
    Resolve { object: Slot, header: Slot },
    IfAtLeast(Slot, Sum, Place),
    Remember(Slot),
    Tag(Slot, Slot),
    Untag(Slot, Slot),
    LoadLong(Slot, Slot),
    StoreLong(At, Slot),
    Number(Slot, Packed<i32>),
    Compute { operation: Operation, result: Slot, left: Slot, right: Sum, to: Place },
    Compare { test: Test, left: Slot, right: Sum, to: Place },
    IfSize { number: Slot, is_small: bool, to: Place },
}

impl<S: Source> Step for Set<S> {
    #[inline(always)]
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place> {
        machine.set(self.0, self.1.read(machine));
        None
    }
}

impl<T: Target, S: Source> Step for Store<T, S> {
    #[inline(always)]
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place> {
        self.0.write(machine, [self.1.read(machine)]);
        None
    }
}

impl<T: Target, X: Source> Step for Object1<T, X> {
    #[inline(always)]
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place> {
        self.0.write(machine, [self.1.0, self.2.read(machine)]);
        self.0.remember(machine);
        None
    }
}

impl<T: Target, X: Source, Y: Source> Step for Object2<T, X, Y> {
    #[inline(always)]
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place> {
        self.0.write(machine, [self.1.0, self.2.read(machine), self.3.read(machine)]);
        self.0.remember(machine);
        None
    }
}

impl<S: Source> Step for Expect<S> {
    #[inline(always)]
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place> {
        let word = self.from.read(machine);
        let header = machine.header(word);
        if header == self.expected.0 {
            machine.set(self.object, word);
            return None;
        }
        let (object, header) = machine.resolve(word, header);
        machine.set(self.header, header);
        machine.set(self.object, object);
        (header != self.expected.0).then_some(&self.to)
    }

    fn target(&mut self) -> Option<&mut Place> {
        Some(&mut self.to)
    }
}

impl<const IS_LESS: bool> Step for Branch<IS_LESS> {
    #[inline(always)]
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place> {
        let (left, right) = (machine.word(self.0) as i32, self.1.read(machine) as i32);
        if IS_LESS { left < right } else { left != right }.then_some(&self.2)
    }

    fn target(&mut self) -> Option<&mut Place> {
        Some(&mut self.2)
    }
}

impl<S: Source> Step for SetIfLess<S> {
    #[inline(always)]
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place> {
        let SetIfLess(Set(slot, from), right, to) = self;
        let word = from.read(machine);
        machine.set(*slot, word);
        ((word as i32) < right.read(machine) as i32).then_some(to)
    }

    fn target(&mut self) -> Option<&mut Place> {
        Some(&mut self.2)
    }
}

impl<S: Source> Step for Leave<S> {
    #[inline(always)]
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place> {
        let object = self.object.read(machine);
        machine.set(FRAME as Slot, self.frame.address(machine));
        machine.set(TOP as Slot, At(TOP as Slot, self.top.0).address(machine));
        machine.set(NEXT as Slot, At(NEXT as Slot, self.next.0).address(machine));
        machine.fuel -= i64::from(self.cost.0);
        machine.enter(machine.resolve(object, machine.header(object)), self.exit);
        None
    }
}

impl Step for Other {
    #[inline(always)]
    fn take(&self, machine: &mut Machine<'_>) -> Option<&Place> {
        let numbers = |left: Slot, Sum(slot, constant): Sum| {
            [machine.number(left), machine.number(slot) + i64::from(constant)]
        };
        match *self {
            Other::Resolve { object: slot, header: header_slot } => {
                let word = machine.word(slot);
                let (object, header) = machine.resolve(word, machine.header(word));
                machine.set(slot, object);
                machine.set(header_slot, header);
            }
            Other::IfAtLeast(left, right, ref to) => {
                return (machine.word(left) as i32 >= right.read(machine) as i32).then_some(to);
            }
            Other::Remember(object) => At(object, 0).remember(machine),
            Other::Tag(to, from) => machine.set(to, machine.word(from) | SMALL_BIT),
            Other::Untag(to, from) => machine.set(to, number_of(machine.word(from))),
            Other::LoadLong(to, from) => {
                machine.set(to, long_of([At(from, 1).read(machine), At(from, 2).read(machine)]));
            }
            Other::StoreLong(at, from) => at.write(machine, long_fields(machine.number(from))),
            Other::Number(to, number) => machine.set(to, number.0),
            Other::Compute { operation, result, left, right, ref to } => {
                let Some(number) = rules::arithmetic(operation, numbers(left, right)) else {
                    return Some(to);
                };
                machine.set(result, number);
            }
            Other::Compare { test, left, right, ref to } => {
                let [left, right] = numbers(left, right);
                let holds = match test {
                    Test::Equal => left == right,
                    Test::Unequal => left != right,
                    Test::Less => left < right,
                    Test::AtLeast => left >= right,
                };
                return holds.then_some(to);
            }
            Other::IfSize { number, is_small, ref to } => {
                let holds = small(machine.number(number)).is_some() == is_small;
                return holds.then_some(to);
            }
        }
        None
    }

    fn target(&mut self) -> Option<&mut Place> {
        match self {
            Other::IfAtLeast(.., to)
            | Other::Compute { to, .. }
            | Other::Compare { to, .. }
            | Other::IfSize { to, .. } => Some(to),
            _ => None,
        }
    }
}
