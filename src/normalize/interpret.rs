//! Weak head evaluation, by interpreting blocks. It defines what native code must do.

use super::heap::{Heap, Registers};
use super::program::{
    APPLY, Address, BLACK_HOLE, Block, FRAME, INDIRECTION, Kind, NULL, Operand, Program,
};

/// Why evaluation handed back control. Entering the same object again goes on from there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// The object is a function or is stuck, and the stack is empty.
    Value,
    OutOfFuel,
    OutOfRoom,
}

type Flow = Result<(), Exit>;

/// Enters objects until there is a reason to stop. `scratch` has room for any block's fetches
/// and pushes.
pub(super) fn evaluate(program: &Program, heap: &mut Heap, scratch: &mut [u32]) -> Exit {
    let (words, registers) = (&mut heap.words[..], heap.registers);
    let mut interpreter = Interpreter { program, words, scratch, at: registers };
    let exit = loop {
        if let Err(exit) = interpreter.enter() {
            break exit;
        }
    };
    heap.registers = interpreter.at;
    exit
}

struct Interpreter<'i> {
    program: &'i Program,
    words: &'i mut [u32],
    scratch: &'i mut [u32],
    at: Registers,
}

impl Interpreter<'_> {
    #[inline(always)]
    fn enter(&mut self) -> Flow {
        let object = self.at.object;
        let layout = self.program.layout(self.word(object));
        let has_enough = self.at.frame - self.at.top >= layout.wants;
        match layout.kind {
            Kind::Code(block) if has_enough => self.run(&self.program.blocks[block as usize]),
            Kind::Partial if has_enough => self.unwind(),
            Kind::Code(_) | Kind::Partial | Kind::Stuck => self.give_back(layout.applied),
            Kind::Apply => self.apply(),
            Kind::Indirection => {
                self.at.object = self.word(object + 1);
                Ok(())
            }
            Kind::Inert => unreachable!("no thunk needs its own value"),
        }
    }

    #[inline(always)]
    fn run(&mut self, block: &Block) -> Flow {
        self.require(block.room())?;
        if self.at.fuel < i64::from(block.cost) {
            return Err(Exit::OutOfFuel);
        }
        self.at.fuel -= i64::from(block.cost);
        let fetches = self.program.fetches(block);
        for (index, fetch) in fetches.iter().enumerate() {
            self.scratch[index] = self.word(self.read(fetch.record) + fetch.field);
        }
        let (words, pushes) =
            (self.program.operands(&block.words), self.program.operands(&block.pushes));
        for (address, &operand) in (self.at.next..).zip(words) {
            self.words[address as usize] = self.read(operand);
        }
        // The pushes overwrite the arguments, so all are read first.
        for (index, &operand) in pushes.iter().enumerate() {
            self.scratch[fetches.len() + index] = self.read(operand);
        }
        let target = self.read(block.target);
        self.at.next += words.len() as u32;
        self.at.top += block.arity;
        if block.arity == 0 {
            self.begin_update();
        }
        for index in (0..pushes.len()).rev() {
            self.push(self.scratch[fetches.len() + index]);
        }
        self.at.object = target;
        Ok(())
    }

    #[inline(always)]
    fn read(&self, operand: Operand) -> u32 {
        match operand {
            Operand::Constant(word) => word,
            Operand::Argument(index) => self.word(self.at.top + index),
            Operand::Field(index) => self.word(self.at.object + index),
            Operand::Fresh(offset) => self.at.next + offset,
            Operand::Itself => self.at.object,
            Operand::Fetched(index) => self.scratch[index as usize],
        }
    }

    /// Enters the function of an application, with the argument pushed.
    #[inline(always)]
    fn unwind(&mut self) -> Flow {
        self.require(1)?;
        self.push(self.word(self.at.object + 2));
        self.at.object = self.word(self.at.object + 1);
        Ok(())
    }

    #[inline(always)]
    fn apply(&mut self) -> Flow {
        let object = self.at.object;
        let (mut function, argument) = (self.word(object + 1), self.word(object + 2));
        while self.word(function) == INDIRECTION {
            function = self.word(function + 1);
        }
        match self.program.layout(self.word(function)).applied {
            NULL => {
                self.require(self.program.layout(APPLY).size)?;
                self.begin_update();
                self.push(argument);
                self.at.object = function;
            }
            value => self.set(object, [value, function]),
        }
        Ok(())
    }

    /// Arranges for the entered thunk to get its value. If another waits for the very same value,
    /// this one points at that, so a chain of tail calls needs no stack.
    #[inline(always)]
    fn begin_update(&mut self) {
        let Registers { object, top, frame, .. } = self.at;
        if top == frame && self.word(frame) != NULL {
            return self.set(object, [INDIRECTION, self.word(frame)]);
        }
        self.set(object, [BLACK_HOLE]);
        self.at.top -= FRAME;
        self.at.frame = self.at.top;
        self.set(self.at.top, [object, frame - self.at.top]);
    }

    /// The entered object is a value that cannot run. It takes one more argument, under the
    /// header `applied`, or else it is the value of the thunk that waits.
    #[inline(always)]
    fn give_back(&mut self, applied: u32) -> Flow {
        let Registers { object, next, top, frame, .. } = self.at;
        if top < frame {
            self.require(3)?;
            self.set(next, [applied, object, self.word(top)]);
            self.at = Registers { object: next, next: next + 3, top: top + 1, ..self.at };
            return Ok(());
        }
        match self.word(frame) {
            NULL => return Err(Exit::Value),
            thunk => self.set(thunk, [INDIRECTION, object]),
        }
        (self.at.top, self.at.frame) = (top + FRAME, frame + self.word(frame + 1));
        Ok(())
    }

    #[inline(always)]
    fn require(&self, room: u32) -> Flow {
        if self.at.top - self.at.next < room { Err(Exit::OutOfRoom) } else { Ok(()) }
    }

    #[inline(always)]
    fn word(&self, address: Address) -> u32 {
        self.words[address as usize]
    }

    #[inline(always)]
    fn set<const N: usize>(&mut self, address: Address, words: [u32; N]) {
        self.words[address as usize..][..N].copy_from_slice(&words);
    }

    #[inline(always)]
    fn push(&mut self, word: u32) {
        self.at.top -= 1;
        self.set(self.at.top, [word]);
    }
}
