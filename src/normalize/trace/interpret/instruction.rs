//! The instructions: each step for each shape of its operands, and pairs of those. Dispatching one
//! costs as much as carrying it out, so the commonest pairs are one instruction.

use super::machine::Machine;
use super::operands::{At, Stack, Sum, Young};
use super::steps::{self, Branch, Object1, Object2, Other, Place, SetIfLess, Step, Store};

macro_rules! instructions {
    ($($single:ident: $step:ty,)* ; $($pair:ident = $first:ident + $second:ident,)*) => {
        mod shapes {
            use super::*;
            $(pub(in super::super) type $single = $step;)*
        }

        #[derive(Clone, Copy)]
        #[repr(u8, align(32))]
        pub(super) enum Instruction {
            $($single(shapes::$single),)*
            $($pair(shapes::$first, shapes::$second),)*
        }

        $(impl From<$step> for Instruction {
            fn from(step: $step) -> Instruction {
                Instruction::$single(step)
            }
        })*

        impl Instruction {
            /// The instruction that does this one and then `next`, if there is one.
            pub(super) fn then(self, next: Instruction) -> Option<Instruction> {
                use Instruction::*;
                match (self, next) {
                    $(($first(first), $second(second)) => Some($pair(first, second)),)*
                    _ => None,
                }
            }

            pub(super) fn targets(&mut self) -> [Option<&mut Place>; 2] {
                match self {
                    $(Instruction::$single(step) => [step.target(), None],)*
                    $(Instruction::$pair(first, second) => [first.target(), second.target()],)*
                }
            }

            #[inline(always)]
            pub(super) fn take(&self, machine: &mut Machine<'_>) {
                match self {
                    $(Instruction::$single(step) => _ = goes_on(step, machine),)*
                    $(Instruction::$pair(first, second) => {
                        _ = goes_on(first, machine) && goes_on(second, machine);
                    })*
                }
            }
        }
    };
}

#[inline(always)]
fn goes_on(step: &impl Step, machine: &mut Machine<'_>) -> bool {
    let Some(to) = step.take(machine) else { return true };
    machine.jump(to.0);
    false
}

// In these names, each P puts a sum and each C copies a word of memory. The pairs are those that
// were counted most often in the workloads, LambdaLisp, and Tromp's primes and sort.
instructions! {
    Set: steps::Set<Sum>,
    Load: steps::Set<At>,
    P: Store<At, Sum>,
    C: Store<At, At>,
    FillP: Store<Young, Sum>,
    FillC: Store<Young, At>,
    PushP: Store<Stack, Sum>,
    PushC: Store<Stack, At>,
    NewP: Object1<Young, Sum>,
    NewC: Object1<Young, At>,
    NewPp: Object2<Young, Sum, Sum>,
    NewPc: Object2<Young, Sum, At>,
    NewCp: Object2<Young, At, Sum>,
    NewCc: Object2<Young, At, At>,
    UpdateP: Object1<At, Sum>,
    UpdateC: Object1<At, At>,
    UpdatePp: Object2<At, Sum, Sum>,
    UpdatePc: Object2<At, Sum, At>,
    UpdateCp: Object2<At, At, Sum>,
    UpdateCc: Object2<At, At, At>,
    Held: steps::Expect<Sum>,
    Field: steps::Expect<At>,
    Argument: steps::Expect<Stack>,
    Unequal: Branch<false>,
    Less: Branch<true>,
    Frame: SetIfLess<Stack>,
    LeaveP: steps::Leave<Sum>,
    LeaveC: steps::Leave<At>,
    Rest: Other,
    ;
    FieldField = Field + Field,
    LessArgument = Less + Argument,
    LessField = Less + Field,
    LessFrame = Less + Frame,
    LessLess = Less + Less,
    ArgumentField = Argument + Field,
    UnequalField = Unequal + Field,
    FrameArgument = Frame + Argument,
    FrameUpdateP = Frame + UpdateP,
    LoadLess = Load + Less,
    LoadField = Load + Field,
    LoadPushC = Load + PushC,
    LoadUpdateCp = Load + UpdateCp,
    PushPPushP = PushP + PushP,
    PushPPushC = PushP + PushC,
    PushCPushP = PushC + PushP,
    PushCPushC = PushC + PushC,
    PP = P + P,
    PPushP = P + PushP,
    FillCFillC = FillC + FillC,
    FillCFillP = FillC + FillP,
    FillPFillC = FillP + FillC,
    FillPFillP = FillP + FillP,
    NewPNewP = NewP + NewP,
    NewCNewP = NewC + NewP,
    NewPUpdateP = NewP + UpdateP,
    NewCcUpdateP = NewCc + UpdateP,
    NewPpNewP = NewPp + NewP,
    PushCLeaveP = PushC + LeaveP,
    PushPLeaveP = PushP + LeaveP,
    NewPpNewPp = NewPp + NewPp,
    NewPcNewPp = NewPc + NewPp,
    NewCpNewPp = NewCp + NewPp,
    NewCpNewCp = NewCp + NewCp,
}

const _: () = assert!(size_of::<Instruction>() == 32, "a pair is too large");
