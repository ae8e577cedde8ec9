//! The machine as a trace knows it, some steps after its start. The rules run on it as on memory,
//! until they ask what it does not know.

use super::code::{Cell, FRAME, NEXT, OBJECT, Op, Operand, TOP};
use super::numbers::{Integer, Numbers};
use super::things::{Symbol, Thing, Things};
use crate::normalize::frame::Frame;
use crate::normalize::object::{
    APPLY, BLACK_HOLE, BOUND, Header, INDIRECTION, NEUTRAL, ONLY_RESULT, SMALL, Word, is_small,
};
use crate::normalize::program::{Kind, Program};
use crate::normalize::rules::{Machine, Stop};
use crate::normalize::sheet::{NODE, Sheet};
use crate::term::Operation;

/// A longer block is left to the stepper.
const MOST_ROOM: u32 = 128;

#[derive(Clone, Copy)]
pub(super) enum Item {
    Argument(Symbol),
    Frame(Symbol),
}

/// What only a run can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Question {
    Header(u16),
    Number(u16),
    /// Whether so many arguments lie under the items.
    Arguments(u32),
    /// What frame lies under the items.
    Frame,
    Compute(Operation, [Integer; 2]),
    Compare(Operation, [Integer; 2]),
    /// Whether the sheet has room for another node.
    Sheet,
}

pub(super) enum Halt {
    Stop(Stop),
    Ask(Question),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

#[derive(Clone)]
pub(super) struct Sketch {
    pub(super) things: Things,
    pub(super) object: Symbol,
    /// The top of the stack, which is not in memory, or not as it is here.
    pub(super) items: Vec<Item>,
    /// How many words of the stack in memory those replace.
    pub(super) taken: i32,
    /// The topmost frame under the items, and the bounds on the arguments above it.
    pub(super) frame: Symbol,
    pub(super) least: u32,
    pub(super) most: u32,
    /// A thunk in memory whose update waits, since its value may change before anything can see it.
    unwritten: Option<u16>,
    pub(super) numbers: Numbers,
    pub(super) pen: Option<Pen>,
    pub(super) cost: u32,
    pub(super) remembered: u32,
    /// How many questions the rules have asked, known or not: the place in a sample.
    pub(super) asked: usize,
}

/// The cells with the index and the address of the sheet's next node, and how many were taken since.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) cells: [Cell; 2],
    pub(super) taken: i32,
}

impl Pen {
    /// The index and the address of the next node now.
    pub(super) fn next(self) -> [Operand; 2] {
        let [node, address] = self.cells;
        [Operand::Sum(node, self.taken), Operand::Sum(address, NODE as i32 * self.taken)]
    }
}

/// A sketch at work.
pub(super) struct Sketcher<'s> {
    pub(super) sketch: &'s mut Sketch,
    pub(super) program: &'s Program,
    pub(super) ops: &'s mut Vec<Op>,
}

impl Sketch {
    pub(super) fn new() -> Sketch {
        let mut things = Things::new();
        let [object, frame] = [OBJECT, FRAME].map(|cell| things.unknown(Operand::Sum(cell, 0)));
        Sketch {
            things,
            object,
            items: Vec::with_capacity(16),
            taken: 0,
            frame,
            least: 0,
            most: u32::MAX,
            unwritten: None,
            numbers: Numbers::default(),
            pen: None,
            cost: 0,
            remembered: 0,
            asked: 0,
        }
    }
}

impl Sketcher<'_> {
    /// `symbol` as far as it is known, and its header if that is.
    pub(super) fn header(&mut self, symbol: Symbol) -> (Symbol, Option<Header>) {
        let things = &mut self.sketch.things;
        let (symbol, thing) = match things.settle(symbol) {
            Symbol::Constant(word) if is_small(word) => {
                return (Symbol::Constant(word), Some(SMALL));
            }
            Symbol::Constant(word) => {
                return (Symbol::Constant(word), Some(self.program.statics[word as usize]));
            }
            symbol @ Symbol::Thing(thing) => (symbol, thing),
        };
        // A thunk that is in memory may have been evaluated under another name.
        let Thing { place, header, evaluated, .. } = things[thing];
        if things[thing]
            .offset()
            .is_some_and(|offset| offset < things.exposed && evaluated.is_none())
            && header.is_some_and(|header| {
                header != BLACK_HOLE && !self.program.layout(header).is_value()
            })
        {
            things[thing] = Thing { place, ..Thing::default() };
        }
        (symbol, things[thing].header)
    }

    pub(super) fn read(&mut self, from: Operand) -> Cell {
        self.sketch.things.read(from, self.ops)
    }

    /// Whether `thunk` only gave a function an argument, and the next one waits. Then nothing else
    /// sees `value`, and making it again costs less than an update.
    fn needs_no_update(&self, thunk: u16, value: Symbol) -> bool {
        let (Sketch { things, items, cost, .. }, Symbol::Thing(value)) = (&*self.sketch, value)
        else {
            return false;
        };
        let is_partial = |header| matches!(self.program.layout(header).kind, Kind::Partial(_));
        things[thunk].began_at == Some(*cost)
            && things[value].place.is_none()
            && things[value].header.is_some_and(is_partial)
            && matches!(items.last(), Some(Item::Argument(_)))
    }

    /// Writes the update that waits. No header may be read before, since it may be that thunk's.
    pub(super) fn write_update(&mut self) {
        if let Some(thunk) = self.sketch.unwritten.take() {
            self.overwrite(thunk, self.sketch.things.settle(Symbol::Thing(thunk)));
        }
    }

    /// Overwrites a thunk that is in memory. A value that is not built yet goes into it, if it fits.
    fn overwrite(&mut self, thunk: u16, value: Symbol) {
        let (things, program, ops) = (&mut self.sketch.things, self.program, &mut *self.ops);
        let (Thing { size, fields, place, evaluated, .. }, (base, offset)) =
            (things[thunk], things.address(thunk, ops));
        if let (Symbol::Thing(value), Some(_)) = (value, evaluated) {
            things[value].place = place;
            return;
        }
        let inside = match value {
            Symbol::Thing(value) if things[value].place.is_none() => {
                Some((value, things.size(value, program)))
                    .filter(|&(_, words)| words <= size.into())
            }
            _ => None,
        };
        for index in 1..inside.map_or(2, |(_, words)| words) {
            let field = fields.map(|first| things.fields[usize::from(first) + index as usize - 1]);
            if let Some(Symbol::Thing(field)) = field
                && things[field].place == Some(Operand::Memory(base, offset + index as i32))
            {
                things.load(field, ops);
            }
        }
        let has_pointer = match inside {
            Some((value, _)) => things.build_at(value, (base, offset), program, ops),
            None => {
                let from = things.build(value, program, ops);
                ops.push(Op::Store { base, offset, from: Operand::Constant(INDIRECTION) });
                ops.push(Op::Store { base, offset: offset + 1, from });
                things.may_be_young(value)
            }
        };
        if has_pointer && base != NEXT {
            ops.push(Op::Remember(base));
            self.sketch.remembered += 1;
        }
    }
}

impl Machine for Sketcher<'_> {
    type Word = Symbol;
    type Number = Integer;
    type Halt = Halt;

    fn entered(&mut self) -> Result<(Symbol, Header), Halt> {
        self.sketch.asked += 1;
        match self.header(self.sketch.object) {
            (_, Some(header)) if self.program.size(header) > MOST_ROOM => Err(Stop::OutOfRoom(0))?,
            (object, Some(header)) => Ok((object, header)),
            (Symbol::Thing(thing), None) => Err(Halt::Ask(Question::Header(thing))),
            (Symbol::Constant(_), None) => unreachable!("a constant has a header"),
        }
    }

    fn has_arguments(&mut self, count: u32) -> Result<bool, Halt> {
        let sketch = &mut *self.sketch;
        sketch.asked += 1;
        let at_hand =
            sketch.items.iter().rev().take_while(|item| matches!(item, Item::Argument(_))).count();
        match count.saturating_sub(at_hand as u32) {
            0 => Ok(true),
            missing if at_hand < sketch.items.len() || missing > sketch.most => Ok(false),
            missing if missing <= sketch.least => Ok(true),
            missing => Err(Halt::Ask(Question::Arguments(missing))),
        }
    }

    fn frame(&mut self) -> Result<Option<Frame>, Halt> {
        self.sketch.asked += 1;
        match self.sketch.items.last() {
            Some(&Item::Frame(Symbol::Constant(word))) => Ok(Some(Frame::of(word))),
            Some(Item::Frame(_)) => Ok(Some(Frame::Update)),
            None if self.sketch.least == 0 => Err(Halt::Ask(Question::Frame)),
            _ => Ok(None),
        }
    }

    fn number(&mut self, word: Symbol) -> Result<Option<Integer>, Halt> {
        self.sketch.asked += 1;
        self.integer(word).map_err(Halt::Ask)
    }

    fn compute(
        &mut self,
        operation: Operation,
        operands: [Integer; 2],
    ) -> Result<Option<Symbol>, Halt> {
        self.sketch.asked += 1;
        let question = Question::Compute(operation, operands);
        self.result(operation, operands).map(Some).ok_or(Halt::Ask(question))
    }

    fn compare(&mut self, test: Operation, operands: [Integer; 2]) -> Result<bool, Halt> {
        self.sketch.asked += 1;
        self.sketch
            .numbers
            .holds(test, operands)
            .ok_or(Halt::Ask(Question::Compare(test, operands)))
    }

    fn new_node(&mut self, _: Sheet) -> Result<Option<[Symbol; 3]>, Halt> {
        self.sketch.asked += 1;
        let pen = self.sketch.pen.as_mut().ok_or(Halt::Ask(Question::Sheet))?;
        let ([node, last], first) =
            (pen.next(), Operand::Sum(pen.cells[1], NODE as i32 * pen.taken + 1));
        pen.taken += 1;
        Ok(Some([node, last, first].map(|word| self.sketch.things.unknown(word))))
    }

    fn afford(&mut self, room: u32, cost: u32) -> Result<(), Halt> {
        if room.max(cost) > MOST_ROOM { Err(Stop::OutOfRoom(room))? } else { Ok(()) }
    }

    fn constant(word: Word) -> Symbol {
        Symbol::Constant(word)
    }

    fn field(&mut self, object: Symbol, index: u32) -> Symbol {
        let things = &mut self.sketch.things;
        let thing = match things.settle(object) {
            Symbol::Constant(object) => {
                return Symbol::Constant(self.program.statics[(object + index) as usize]);
            }
            Symbol::Thing(thing) => thing,
        };
        let Some(header) = things[thing].header else {
            let (cell, offset) = things.address(thing, self.ops);
            return things.unknown(Operand::Memory(cell, offset + index as i32));
        };
        let first = things.fields_of(thing, self.program.size(header), self.ops);
        things.fields[first + index as usize - 1]
    }

    fn argument(&mut self, index: u32) -> Symbol {
        let sketch = &mut *self.sketch;
        while sketch.items.len() <= index as usize {
            let argument = sketch.things.unknown(Operand::Memory(TOP, sketch.taken));
            sketch.items.insert(0, Item::Argument(argument));
            sketch.taken += 1;
            (sketch.least, sketch.most) =
                (sketch.least.saturating_sub(1), sketch.most.saturating_sub(1));
        }
        let (Item::Argument(argument) | Item::Frame(argument)) =
            sketch.items[sketch.items.len() - 1 - index as usize];
        argument
    }

    fn allocate(&mut self, header: Header, fields: impl Iterator<Item = Symbol>) -> Symbol {
        let things = &mut self.sketch.things;
        let first = Some(things.fields.len() as u16);
        things.fields.extend(fields);
        things.add(Thing { header: Some(header), fields: first, ..Thing::default() })
    }

    fn assume(&mut self, object: Symbol, header: Header) {
        let things = &mut self.sketch.things;
        if let Symbol::Thing(thing) = things.settle(object) {
            let home = self.program.layout(header).home;
            things[thing].is_found |= things[thing].header.is_none();
            things[thing].header = Some(header);
            things[thing].forward = (home != 0).then_some(Symbol::Constant(home));
        }
    }

    fn spend(&mut self, cost: u32) {
        self.sketch.cost += cost;
    }

    fn pop(&mut self, count: u32) {
        self.argument(count - 1);
        self.sketch.items.truncate(self.sketch.items.len() - count as usize);
    }

    fn push(&mut self, word: Symbol) {
        self.sketch.items.push(Item::Argument(word));
    }

    fn push_frame(&mut self, word: Symbol) {
        self.sketch.items.push(Item::Frame(word));
    }

    fn pop_frame(&mut self) {
        self.sketch.items.pop();
    }

    fn begin_update(&mut self, thunk: Symbol) {
        let things = &mut self.sketch.things;
        if let Symbol::Thing(thing) = thunk {
            let size = things.size(thing, self.program);
            things.fields_of(thing, size, self.ops);
            if things[thing].place.is_some() && things[thing].offset().is_none() {
                things.exposed = things.filled;
            }
            let Thing { place, header, evaluated, .. } = things[thing];
            let is_application = place.is_some() && evaluated.or(header) == Some(APPLY);
            things[thing].began_at = is_application.then_some(self.sketch.cost);
            (things[thing].header, things[thing].size) = (Some(BLACK_HOLE), size as u16);
        }
        self.push_frame(thunk);
    }

    fn finish_update(&mut self) {
        let value = self.sketch.things.settle(self.sketch.object);
        if let Some(Item::Frame(Symbol::Thing(thunk))) = self.sketch.items.pop() {
            if self.needs_no_update(thunk, value) {
                return self.sketch.things.let_be(thunk, self.ops);
            } else if self.sketch.things[thunk].place.is_some() {
                self.write_update();
                let things = &self.sketch.things;
                let is_new = matches!(value, Symbol::Thing(value) if things[value].place.is_none());
                match is_new && things[thunk].evaluated.is_none() {
                    true => self.sketch.unwritten = Some(thunk),
                    false => self.overwrite(thunk, value),
                }
            }
            self.sketch.things[thunk].forward = Some(value);
        }
    }

    fn enter(&mut self, word: Symbol) {
        self.sketch.object = word;
    }

    fn write(&mut self, place: Symbol, node: Symbol) {
        let Symbol::Thing(place) = place else { unreachable!("the pen gave it") };
        let (base, offset) = self.sketch.things.address(place, self.ops);
        let from = self.sketch.things.build(node, self.program, self.ops);
        self.ops.push(Op::Store { base, offset, from });
    }

    fn mark(&mut self, application: Symbol, node: Symbol) {
        let Symbol::Thing(thing) = application else { unreachable!("none is static") };
        let variable = self.allocate(BOUND, [node, Symbol::Constant(ONLY_RESULT)].into_iter());
        if self.sketch.things[thing].place.is_some() {
            self.sketch.things[thing].size = self.program.size(NEUTRAL) as u16;
            self.overwrite(thing, variable);
            self.sketch.things.forget_other_names(thing);
        }
        self.sketch.things[thing].forward = Some(variable);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_marked_application_may_be_any_that_was_found() {
        let (mut sketch, program, mut ops) = (Sketch::new(), Program::new(), Vec::new());
        let mut sketcher = Sketcher { sketch: &mut sketch, program: &program, ops: &mut ops };
        let [marked, found] = [0, 1].map(|index| sketcher.argument(index));
        [marked, found].into_iter().for_each(|word| sketcher.assume(word, NEUTRAL));
        let [built, unbuilt] = [(); 2].map(|()| sketcher.allocate(NEUTRAL, [found; 2].into_iter()));
        sketcher.sketch.things.build(built, &program, sketcher.ops);
        sketcher.mark(marked, Symbol::Constant(ONLY_RESULT));
        let headers = [marked, found, built, unbuilt].map(|word| sketcher.header(word).1);
        assert_eq!(headers, [Some(BOUND), None, None, Some(NEUTRAL)]);
    }
}
