//! The intermediate representation as text. `docs/compiler.md` explains the notation.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::ir::{Destination, Exit, Number, Op, Operand, Size, Test, Trace, VReg};
use crate::normalize::frame::{FIRST_MARK, Frame};
use crate::normalize::object::{Header, is_small, number_of};
use crate::normalize::program::Program;

impl Trace {
    /// Its instructions, with a note on each header that it tests or jumps to.
    pub(super) fn listing(&self, program: &Program) -> impl Display {
        fmt::from_fn(move |f| {
            let Trace { root, fuel, room, .. } = *self;
            writeln!(
                f,
                "trace {root} ({}) needs fuel {fuel}, room {room}",
                program.describe(root)
            )?;
            // The vregs that hold a header, so that the constants beside them can be explained.
            let mut headers: BTreeSet<VReg> = BTreeSet::new();
            let mut at_label = vec![BTreeSet::new(); self.labels.into()];
            for &(mut op) in &self.ops {
                if let Op::Label(label) = op {
                    headers = std::mem::take(&mut at_label[usize::from(label)]);
                } else if let Some(label) = op.target() {
                    at_label[usize::from(label)].clone_from(&headers);
                }
                let named: Option<Header> = match op {
                    Op::Branch {
                        test: Test::Unequal,
                        left,
                        right: Operand::Constant(header),
                        ..
                    } if headers.contains(&left) => Some(header),
                    Op::SideExit { to: Destination::Known(header), .. } => Some(header),
                    _ => None,
                };
                let line = op.to_string();
                match named {
                    _ if matches!(op, Op::Label(_)) => writeln!(f, "{line}")?,
                    Some(header) => writeln!(f, "    {line:40} ; {}", program.describe(header))?,
                    None => writeln!(f, "    {line}")?,
                }
                if let Op::Resolve { header, .. } = op {
                    headers.insert(header);
                } else if let (Some(set), _) = op.vregs() {
                    headers.remove(set);
                }
            }
            Ok(())
        })
    }
}

/// The name of a vreg.
fn name(vreg: VReg) -> impl Display {
    fmt::from_fn(move |f| match ["next", "top", "frame"].get(usize::from(vreg)) {
        Some(name) => f.write_str(name),
        None => write!(f, "v{vreg}"),
    })
}

/// An offset with its sign, or nothing for 0.
fn signed(offset: i32) -> impl Display {
    fmt::from_fn(move |f| if offset == 0 { Ok(()) } else { write!(f, "{offset:+}") })
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Operand::Constant(word) if is_small(word) => write!(f, "#{}", number_of(word)),
            Operand::Constant(word) if word >= FIRST_MARK => match Frame::of(word) {
                Frame::Operand(operation, index) => write!(f, "<{} {index}>", operation.name()),
                Frame::Packed(operation, thunk) => {
                    write!(f, "<{} packed {thunk}>", operation.name())
                }
                Frame::Defining(thunk) => write!(f, "<defining {thunk}>"),
                Frame::Caller | Frame::Update => f.write_str("<caller>"),
            },
            Operand::Constant(word) => write!(f, "{word}"),
            Operand::Sum(vreg, offset) => write!(f, "{}{}", name(vreg), signed(offset)),
            Operand::Memory(vreg, offset) => write!(f, "[{}]", Operand::Sum(vreg, offset)),
        }
    }
}

impl Display for Number {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Number::Constant(number) => write!(f, "{number}"),
            Number::VReg(vreg) => name(vreg).fmt(f),
        }
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Test::Equal => "==",
            Test::Unequal => "!=",
            Test::Less => "<",
            Test::AtLeast => ">=",
        })
    }
}

impl Display for Exit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Exit::Value => "value",
            Exit::Step => "step",
            Exit::GuardFailure => "guard failure",
            Exit::Untraced => "untraced",
            Exit::Short => "short of fuel or room",
            Exit::Host => "host",
            Exit::Pause => "pause",
        })
    }
}

impl Display for Op {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Op::Label(label) => write!(f, "L{label}:"),
            Op::Set { to, from } => write!(f, "{} = {from}", name(to)),
            Op::Store { base, offset, from } => {
                write!(f, "{} = {from}", Operand::Memory(base, offset))
            }
            Op::Resolve { object, header } => {
                write!(f, "{} = resolve {}", name(header), name(object))
            }
            Op::Branch { test, left, right, to } => {
                write!(f, "if {} {test} {right} goto L{to}", name(left))
            }
            Op::Remember(object) => write!(f, "remember {}", name(object)),
            Op::Combine { to, left, right, is_sum, offset } => {
                let sign = if is_sum { '+' } else { '-' };
                write!(f, "{} = {} {sign} {}", name(to), name(left), name(right))?;
                write!(f, " + {offset}")
            }
            Op::Divide { to, from, divisor, is_remainder } => {
                let sign = if is_remainder { '%' } else { '/' };
                write!(f, "{} = {} {sign} {divisor}", name(to), name(from))
            }
            Op::Tag { to, from } => write!(f, "{} = tag {}", name(to), name(from)),
            Op::Unbox { to, from, size } => {
                let size = match size {
                    Size::Small => "small",
                    Size::Long => "long",
                    Size::Either => "either",
                };
                write!(f, "{} = unbox {size} {}", name(to), name(from))
            }
            Op::StoreLong { base, offset, from } => {
                write!(f, "{} = long {}", Operand::Memory(base, offset), name(from))
            }
            Op::Compute { operation, to, left, right, failure } => {
                write!(f, "{} = {} {left} {right} else goto L{failure}", name(to), operation.name())
            }
            Op::Compare { test, left, right, to } => {
                write!(f, "if long {left} {test} {right} goto L{to}")
            }
            Op::BranchOnSize { number, if_small, to } => {
                let size = if if_small { "small" } else { "long" };
                write!(f, "if {} is {size} goto L{to}", name(number))
            }
            Op::Pass { from, .. } => write!(f, "pass {from}"),
            Op::Call { function, to, failure, .. } => {
                write!(f, "{} = call {function} else goto L{failure}", name(to))
            }
            Op::SideExit { cost, object, to } => {
                write!(f, "spend {cost}, enter {object}")?;
                match to {
                    Destination::Unknown => Ok(()),
                    Destination::Known(header) => write!(f, " in trace {header}"),
                    Destination::Exit(exit) => write!(f, ", exit: {exit}"),
                }
            }
        }
    }
}

#[test]
fn a_vreg_holds_a_header_only_on_the_path_that_loaded_one() {
    use super::ir::{OBJECT, TOP};
    let unless =
        |word| Op::Branch { test: Test::Unequal, left: 4, right: Operand::Constant(word), to: 0 };
    let ops = vec![
        Op::Set { to: 4, from: Operand::Memory(TOP, 0) },
        unless(FIRST_MARK),
        Op::Resolve { object: OBJECT, header: 4 },
        Op::Label(0),
        unless(FIRST_MARK),
    ];
    let trace = Trace { root: 0, fuel: 0, room: 0, has_integers: true, labels: 1, ops };
    let listing = trace.listing(&Program::new()).to_string();
    assert!(listing.ends_with("L0:\n    if v4 != <caller> goto L0\n"), "{listing}");
}
