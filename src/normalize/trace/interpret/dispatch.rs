//! The loop over a trace's instructions, made from the list of opcodes.

/// Takes the single steps with their types, and then the runs with their steps.
macro_rules! opcodes {
    ($($single:ident: $step:ty,)* ; $($run:ident = $($part:ident)+,)*) => {
        $(type $single = $step;)*

        opcodes! { $($run = $($part)+,)* $($single = $single,)* }
    };
    ($($opcode:ident = $($part:ident)+,)*) => {
        use super::operands::Fields;
        use super::machine::{Memory, State};
        use super::steps::{Flow, Step};

        #[derive(Clone, Copy)]
        pub(super) enum Opcode {
            $($opcode,)*
        }

        /// One step. If its opcode is that of a run, those after it have the fields of the others.
        pub(super) struct Instruction {
            pub(super) opcode: Opcode,
            pub(super) fields: Fields,
        }

        /// The opcode for as many of the first of these single steps as one takes.
        pub(super) fn fuse(singles: &[Opcode]) -> Opcode {
            match singles {
                $([$(Opcode::$part,)+ ..] => Opcode::$opcode,)*
                _ => unreachable!("they are single steps"),
            }
        }

        /// Takes one path through `trace`, and returns its end.
        #[inline(always)]
        pub(super) fn follow<'t>(
            trace: &'t [Instruction],
            state: &mut State,
            memory: &Memory<'_>,
        ) -> &'t [Instruction; 2] {
            let (mut code, mut opcode) = (trace, trace[0].opcode);
            'next: loop {
                let place = match opcode {
                    $(Opcode::$opcode => 'jump: {
                        // One check serves the whole run, and the instruction after it.
                        assert!(code.len() > [$(Opcode::$part),+].len());
                        $(match $part::take(&code[0].fields, state, memory) {
                            Flow::Next => code = &code[1..],
                            Flow::Jump => {
                                std::hint::cold_path();
                                break 'jump code[0].fields.y.1 as u32 as usize;
                            }
                            Flow::End => return code.first_chunk().expect("it was checked"),
                        })+
                        opcode = code[0].opcode;
                        continue 'next;
                    })*
                };
                (opcode, code) = (trace[place].opcode, &trace[place..]);
            }
        }
    };
}

pub(super) use opcodes;
