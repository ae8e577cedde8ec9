//! The back end for any platform, in safe Rust. It defines what machine code must do.

mod instruction;

use instruction::{At, Instruction, Place, Slot, Sum};

use super::code::{Exit, Test, Trace};
use super::code::{FRAME, NEXT, OBJECT, TOP};
use crate::normalize::heap::{Heap, Registers, resolve};
use crate::normalize::object::{Header, SMALL_BIT, Word, long_fields, long_of, number_of, small};
use crate::normalize::rules;

/// Where a trace starts, and what it needs.
#[derive(Clone, Copy)]
struct Entry {
    place: Place,
    fuel: u32,
    room: u32,
}

/// A number is in the same cell as a word, and shares its low half.
struct Cells([i64; 256]);

pub(super) struct Interpreter {
    code: Vec<Instruction>,
    /// By header.
    table: Vec<Option<Entry>>,
    cells: Box<Cells>,
}

impl Default for Interpreter {
    fn default() -> Interpreter {
        Interpreter { code: Vec::new(), table: Vec::new(), cells: Box::new(Cells([0; 256])) }
    }
}

impl Cells {
    #[inline(always)]
    fn number(&self, &Sum(slot, constant): &Sum) -> i64 {
        self.0[usize::from(slot)] + i64::from(constant)
    }

    #[inline(always)]
    fn sum(&self, &Sum(slot, constant): &Sum) -> Word {
        (self.0[usize::from(slot)] as Word).wrapping_add(constant as Word)
    }

    #[inline(always)]
    fn at(&self, &At(slot, offset): &At) -> usize {
        self.sum(&Sum(slot, offset.into())) as usize
    }

    #[inline(always)]
    fn word(&self, slot: Slot) -> Word {
        self.0[usize::from(slot)] as Word
    }

    #[inline(always)]
    fn set(&mut self, slot: Slot, value: impl Into<i64>) {
        self.0[usize::from(slot)] = value.into();
    }
}

impl Interpreter {
    /// Returns the bytes that the trace takes.
    pub(super) fn install(&mut self, trace: &Trace) -> usize {
        let (start, root) = (self.code.len(), trace.root as usize);
        instruction::translate(trace, &mut self.code);
        self.table.resize(self.table.len().max(root + 1), None);
        self.table[root] =
            Some(Entry { place: start as Place, fuel: trace.fuel, room: trace.room });
        size_of_val(&self.code[start..])
    }

    pub(super) fn remove(&mut self, root: Header) {
        self.table.get_mut(root as usize).map(Option::take);
    }

    /// Runs the trace of `header`, which the entered object has, and those that it leads to.
    pub(super) fn run(&mut self, mut header: Header, heap: &mut Heap) -> Exit {
        let (cells, registers) = (&mut *self.cells, heap.registers);
        let Registers { mut fuel, object, next, top, frame, .. } = registers;
        let [next_at, top_at, frame_at, object_at] =
            [NEXT, TOP, FRAME, OBJECT].map(|cell| cell as Slot);
        for (slot, word) in [(next_at, next), (top_at, top), (frame_at, frame), (object_at, object)]
        {
            cells.set(slot, word);
        }
        let exit = loop {
            let Some(&Some(entry)) = self.table.get(header as usize) else { break Exit::Untraced };
            if fuel < entry.fuel.into() || cells.word(next_at) + entry.room > cells.word(top_at) {
                break Exit::Short;
            }
            let Instruction::Leave { frame, top, next, cost, object, exit } =
                *follow(&self.code, entry.place, cells, heap)
            else {
                unreachable!("each path ends so")
            };
            let entered;
            (entered, header) = resolve(&heap.words, cells.sum(&object));
            cells.set(frame_at, cells.at(&frame) as Word);
            cells.set(top_at, cells.sum(&Sum(top_at, top.into())));
            cells.set(next_at, cells.sum(&Sum(next_at, next.into())));
            cells.set(object_at, entered);
            fuel -= i64::from(cost);
            if let Some(exit) = exit {
                break exit;
            }
        };
        let [next, top, frame, object] =
            [next_at, top_at, frame_at, object_at].map(|slot| cells.word(slot));
        heap.registers = Registers { fuel, object, next, top, frame, ..registers };
        exit
    }
}

/// Carries out one path from `place` on, and returns the instruction that leaves it.
#[inline(always)]
fn follow<'c>(
    code: &'c [Instruction],
    place: Place,
    cells: &mut Cells,
    heap: &mut Heap,
) -> &'c Instruction {
    use Instruction::*;
    let (words, old) = (&mut heap.words[..], heap.registers.old);
    let mut rest = code[place as usize..].iter();
    macro_rules! jump_if {
        ($holds:expr, $to:expr) => {
            if $holds {
                rest = code[$to as usize..].iter();
            }
        };
    }
    macro_rules! value {
        (P $sum:expr) => {
            cells.sum($sum)
        };
        (C $sum:expr) => {
            words[cells.sum($sum) as usize]
        };
    }
    macro_rules! store {
        ($($at:expr => $kind:ident $sum:expr),*) => {{
            $(words[cells.at($at)] = value!($kind $sum);)*
        }};
    }
    macro_rules! object {
        ($at:expr, $header:expr, $($kind:ident $sum:expr),*) => {{
            let (at, object) = (cells.at($at), [$header, $(value!($kind $sum)),*]);
            words[at..at + object.len()].copy_from_slice(&object);
            if at >= old as usize {
                heap.remembered.push(at as Word);
            }
        }};
    }
    macro_rules! resolve {
        ($word:expr => $object:expr, $header:expr) => {{
            let (object, header) = resolve(words, $word);
            cells.set($object, object);
            cells.set($header, header);
            header
        }};
    }
    loop {
        let instruction = rest.next().expect("each path leaves");
        // Operands are read where they lie, since copying one out would pack and unpack it.
        match *instruction {
            Set(to, ref from) => cells.set(to, value!(P from)),
            Load(to, ref from) => cells.set(to, value!(C from)),
            Tag(to, from) => cells.set(to, cells.word(from) | SMALL_BIT),
            P(ref at, ref x) => store!(at => P x),
            C(ref at, ref x) => store!(at => C x),
            Pp(ref a, ref x, ref b, ref y) => store!(a => P x, b => P y),
            Pc(ref a, ref x, ref b, ref y) => store!(a => P x, b => C y),
            Cp(ref a, ref x, ref b, ref y) => store!(a => C x, b => P y),
            Cc(ref a, ref x, ref b, ref y) => store!(a => C x, b => C y),
            ObjectPp(ref at, header, ref x, ref y) => object!(at, header, P x, P y),
            ObjectPc(ref at, header, ref x, ref y) => object!(at, header, P x, C y),
            ObjectCp(ref at, header, ref x, ref y) => object!(at, header, C x, P y),
            ObjectCc(ref at, header, ref x, ref y) => object!(at, header, C x, C y),
            ObjectP(ref at, header, ref x) => object!(at, header, P x),
            ObjectC(ref at, header, ref x) => object!(at, header, C x),
            Resolve { object, header } => _ = resolve!(cells.word(object) => object, header),
            Expect { object, header, expected, to } => {
                jump_if!(resolve!(cells.word(object) => object, header) != expected, to);
            }
            LoadExpect { object, ref from, header, expected, to } => {
                jump_if!(resolve!(value!(C from) => object, header) != expected, to);
            }
            IfUnequal { left, ref right, to } => jump_if!(cells.word(left) != cells.sum(right), to),
            IfLess { left, ref right, to } => {
                jump_if!((cells.word(left) as i32) < cells.sum(right) as i32, to)
            }
            IfAtLeast { left, ref right, to } => {
                jump_if!(cells.word(left) as i32 >= cells.sum(right) as i32, to)
            }
            LoadIfLess { left, ref from, ref right, to } => {
                let word = value!(C from);
                cells.set(left, word);
                jump_if!((word as i32) < cells.sum(right) as i32, to);
            }
            Remember(object) if cells.word(object) >= old => {
                heap.remembered.push(cells.word(object))
            }
            Remember(_) => {}
            Untag(to, from) => cells.set(to, number_of(cells.word(from))),
            LoadLong(to, from) => {
                cells.set(to, long_of([1, 2].map(|field| value!(C & Sum(from, field)))))
            }
            StoreLong(ref at, from) => words[cells.at(at)..][..2]
                .copy_from_slice(&long_fields(cells.number(&Sum(from, 0)))),
            Number(to, number) => cells.set(to, number),
            Compute { operation, result, left, ref right, to } => {
                let number = rules::arithmetic(
                    operation,
                    [cells.number(&Sum(left, 0)), cells.number(right)],
                );
                number.inspect(|&number| cells.set(result, number));
                jump_if!(number.is_none(), to);
            }
            Compare { test, left, ref right, to } => {
                let order = cells.number(&Sum(left, 0)).cmp(&cells.number(right));
                let holds = match test {
                    Test::Equal => order.is_eq(),
                    Test::Unequal => order.is_ne(),
                    Test::Less => order.is_lt(),
                    Test::AtLeast => order.is_ge(),
                };
                jump_if!(holds, to);
            }
            IfSize { number, is_small, to } => {
                jump_if!(small(cells.number(&Sum(number, 0))).is_some() == is_small, to)
            }
            Leave { .. } => return instruction,
        }
    }
}
