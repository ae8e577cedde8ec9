//! The [`Machine`] that records a trace. Where the stepper reads or writes memory, it reads or
//! writes the abstract state. Where that has no answer, it halts the step with a guard.

use super::ir::{Operand, TOP};
use super::numbers::Integer;
use super::state::{Guard, Halt, Item, Recorder};
use super::values::{Symbol, SymbolicValue};
use crate::normalize::frame::Frame;
use crate::normalize::object::{Header, MOST_OPERANDS, NULL, Word};
use crate::normalize::program::{Pure, Sort};
use crate::normalize::rules::{Machine, Stop};
use crate::normalize::tuning::MOST_BLOCK_WORDS;
use crate::term::Operation;

impl Recorder<'_> {
    pub(super) fn note_header(&mut self, object: Symbol, header: Header) {
        let values = &mut self.state.values;
        if let Symbol::Value(id) = values.forwarded(object) {
            let home = self.program.layout(header).home;
            values[id].header = Some(header);
            // A function with no fields has just one object, so its header tells its address.
            values[id].forward = (home != NULL).then_some(Symbol::Constant(home));
        }
    }
}

impl Machine for Recorder<'_> {
    type Word = Symbol;
    type Number = Integer;
    type Halt = Halt;

    const ZERO: Integer = Integer::Constant(0);

    fn entered(&mut self) -> Result<(Symbol, Header), Halt> {
        self.state.position += 1;
        match self.header(self.state.object) {
            (_, Some(header)) if self.program.size(header) > MOST_BLOCK_WORDS => {
                Err(Stop::OutOfRoom(0))?
            }
            (object, Some(header)) => Ok((object, header)),
            (Symbol::Value(id), None) => Err(Halt::Guard(Guard::Header(id))),
            (Symbol::Constant(_), None) => unreachable!("a constant has a header"),
        }
    }

    fn has_arguments(&mut self, count: u32) -> Result<bool, Halt> {
        let state = &mut *self.state;
        state.position += 1;
        let at_hand =
            state.items.iter().rev().take_while(|item| matches!(item, Item::Argument(_))).count();
        match count.saturating_sub(at_hand as u32) {
            0 => Ok(true),
            missing if at_hand < state.items.len() || missing > state.most_arguments => Ok(false),
            missing if missing <= state.least_arguments => Ok(true),
            missing => Err(Halt::Guard(Guard::Arguments(missing))),
        }
    }

    fn frame(&mut self) -> Result<Option<Frame>, Halt> {
        self.state.position += 1;
        match self.state.items.last() {
            Some(&Item::Frame(Symbol::Constant(word))) => Ok(Some(Frame::of(word))),
            Some(Item::Frame(_)) => Ok(Some(Frame::Update)),
            None if self.state.least_arguments == 0 => Err(Halt::Guard(Guard::Frame)),
            _ => Ok(None),
        }
    }

    fn number(&mut self, word: Symbol, sort: Sort) -> Result<Option<Integer>, Halt> {
        self.state.position += 1;
        self.integer(word, sort).map_err(Halt::Guard)
    }

    fn compute(
        &mut self,
        operation: Operation,
        operands: [Integer; 2],
    ) -> Result<Option<Symbol>, Halt> {
        self.state.position += 1;
        let guard = Guard::Compute(operation, operands);
        self.result(operation, operands).map(Some).ok_or(Halt::Guard(guard))
    }

    fn compare(&mut self, test: Operation, operands: [Integer; 2]) -> Result<bool, Halt> {
        self.state.position += 1;
        self.state.numbers.holds(test, operands).ok_or(Halt::Guard(Guard::Compare(test, operands)))
    }

    fn call(
        &mut self,
        function: &Pure,
        operands: [Integer; MOST_OPERANDS],
    ) -> Result<Option<Integer>, Halt> {
        self.state.position += 1;
        let call = (function.index, operands);
        let known = self.state.numbers.calls.iter().find(|(made, _)| *made == call);
        known.map(|&(_, result)| Some(Integer::Long(result))).ok_or(Halt::Guard(Guard::Call(call)))
    }

    /// A trace checks for fuel and room once, at its start, so this only turns large blocks away.
    fn afford(&mut self, room: u32, cost: u32) -> Result<(), Halt> {
        if room.max(cost) > MOST_BLOCK_WORDS { Err(Stop::OutOfRoom(room))? } else { Ok(()) }
    }

    fn constant(word: Word) -> Symbol {
        Symbol::Constant(word)
    }

    fn field(&mut self, object: Symbol, index: u32) -> Symbol {
        let values = &mut self.state.values;
        let id = match values.forwarded(object) {
            Symbol::Constant(object) => {
                return Symbol::Constant(self.program.statics[(object + index) as usize]);
            }
            Symbol::Value(id) => id,
        };
        // A record of captured variables is read without a guard on its header.
        let Some(header) = values[id].header else {
            let (vreg, offset) = values.address(id, self.ops);
            return values.unknown(Operand::Memory(vreg, offset + index as i32));
        };
        let first = values.fields_of(id, self.program.size(header), self.ops);
        values.fields[first + index as usize - 1]
    }

    fn argument(&mut self, index: u32) -> Symbol {
        let state = &mut *self.state;
        // Arguments move from memory to the bottom of the abstract stack as they are needed.
        while state.items.len() <= index as usize {
            let argument = state.values.unknown(Operand::Memory(TOP, state.popped));
            state.items.insert(0, Item::Argument(argument));
            state.popped += 1;
            (state.least_arguments, state.most_arguments) =
                (state.least_arguments.saturating_sub(1), state.most_arguments.saturating_sub(1));
        }
        let (Item::Argument(argument) | Item::Frame(argument)) =
            state.items[state.items.len() - 1 - index as usize];
        argument
    }

    fn allocate(&mut self, header: Header, fields: impl Iterator<Item = Symbol>) -> Symbol {
        let values = &mut self.state.values;
        let first = Some(values.fields.len() as u16);
        values.fields.extend(fields);
        values.add(SymbolicValue {
            header: Some(header),
            fields: first,
            ..SymbolicValue::default()
        })
    }

    fn bits(&mut self, bits: Integer) -> Symbol {
        self.boxed(bits)
    }

    fn assume(&mut self, object: Symbol, header: Header) {
        if !self.program.layout(header).is_replaced {
            self.note_header(object, header);
        }
    }

    fn spend(&mut self, cost: u32) {
        self.state.cost += cost;
    }

    fn pop(&mut self, count: u32) {
        self.argument(count - 1);
        self.state.items.truncate(self.state.items.len() - count as usize);
    }

    fn push(&mut self, word: Symbol) {
        self.state.items.push(Item::Argument(word));
    }

    fn push_frame(&mut self, word: Symbol) {
        self.state.items.push(Item::Frame(word));
    }

    fn pop_frame(&mut self) {
        self.state.items.pop();
    }

    fn begin_update(&mut self, thunk: Symbol) {
        if let Symbol::Value(thunk) = thunk {
            self.black_hole(thunk);
        }
        self.push_frame(thunk);
    }

    fn finish_update(&mut self) {
        if let Some(Item::Frame(Symbol::Value(thunk))) = self.state.items.pop() {
            self.update(thunk, self.state.values.forwarded(self.state.object));
        }
    }

    fn enter(&mut self, word: Symbol) {
        self.state.object = word;
    }
}
