//! Normalises one function and leaves no sign of it.
//!
//! The stepper runs on a heap and a stack of its own, past the end of the real ones. The thunks that
//! it evaluates are put back afterwards. It gives up wherever the evaluator would have to step in,
//! so it raises no clash, and calls only the pure ones among a host's functions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::form::{Form, Part, PartId};
use super::{Memory, NeedsRoom};
use crate::normalize::frame::Frame;
use crate::normalize::heap::Registers;
use crate::normalize::object::{
    Address, BOUND, FREE, FRESH, Header, NEUTRAL, WRITTEN, Word, from_index, is_small, is_stuck,
};
use crate::normalize::program::{Kind, Source};
use crate::normalize::rules::{self, Stop};
use crate::normalize::stepper::Stepper;
use crate::normalize::tuning::{MOST_CAPTURES, MOST_FORM_PARTS, TRIAL_START, WORDS_PER_WORK};

pub(super) enum Unsuccessful {
    /// The function has no normal form that is cheap to find and safe to use.
    GaveUp,
    /// The trial's own heap is full.
    Cramped,
    NeedsRoom,
}

impl From<NeedsRoom> for Unsuccessful {
    fn from(_: NeedsRoom) -> Self {
        Unsuccessful::NeedsRoom
    }
}

type Outcome<T> = Result<T, Unsuccessful>;

fn require(condition: bool) -> Outcome<()> {
    if condition { Ok(()) } else { Err(Unsuccessful::GaveUp) }
}

/// A bit for each *group* of binders around a part, from the outermost. A group's binders take
/// their arguments together, with no work between them.
type Groups = u64;

pub(super) struct Trial<'t, 'm> {
    memory: &'t mut Memory<'m>,
    /// The registers of the real run, and where its objects end.
    real: Registers,
    start: Address,
    /// The real thunks that were entered, with the words that an update overwrites.
    trail: Vec<(Address, [Word; 2])>,
    slots: Vec<Word>,
    /// About one for each β-step, each thunk and each part.
    work: u64,
    most_work: u64,
    /// The β-steps that each call of the function takes, and that its normal form would not.
    saved: i64,
    /// By header, what earlier trials saved in each call; and the sum of that over this one's calls.
    worth: (&'t FxHashMap<Header, u64>, u64),
    form: Form,
    imports: Vec<Word>,
    /// The values that are in the form, each with the groups that it mentions.
    written: FxHashMap<Word, (PartId, Groups)>,
    /// The stuck values that thunks got.
    shared: FxHashSet<Word>,
    /// How many values were looked at.
    visited: usize,
}

impl<'t, 'm> Trial<'t, 'm> {
    pub(super) fn new(
        memory: &'t mut Memory<'m>,
        most_work: u64,
        room: u32,
        worth: &'t FxHashMap<Header, u64>,
    ) -> Self {
        let heap = &mut *memory.heap;
        let (real, start) = (heap.registers, heap.extent() as Address);
        let end = start + room;
        heap.words.resize(heap.words.len().max(end as usize), 0);
        heap.registers = Registers {
            fuel: i64::MAX,
            next: start,
            top: end,
            frame: end,
            old: Address::MAX,
            ..real
        };
        heap.push_frame(Frame::Caller);
        Trial {
            memory,
            real,
            start,
            trail: Vec::new(),
            slots: Vec::new(),
            work: TRIAL_START,
            most_work,
            saved: 0,
            worth: (worth, 0),
            form: Form::default(),
            imports: Vec::new(),
            written: FxHashMap::default(),
            shared: FxHashSet::default(),
            visited: 0,
        }
    }

    /// The normal form of `function`, and the values that it imports.
    pub(super) fn normalize(&mut self, function: Word) -> Outcome<(Form, Vec<Word>)> {
        self.write(function, 0)?;
        Ok((std::mem::take(&mut self.form), std::mem::take(&mut self.imports)))
    }

    /// Puts everything back. Returns the work, the β-steps that the form saves in each call, and
    /// those that earlier forms saved in it.
    pub(super) fn finish(self) -> (u64, u64, u64) {
        let heap = &mut *self.memory.heap;
        self.trail.into_iter().for_each(|(thunk, words)| heap.set(thunk, words));
        heap.registers = self.real;
        (self.work, self.saved.max(0) as u64, self.worth.1)
    }

    /// Adds the normal form of `word`, which lies under `depth` groups. This recurses, but only on
    /// as many values as a form may have.
    fn write(&mut self, word: Word, depth: u32) -> Outcome<(PartId, Groups)> {
        let value = self.evaluate(word)?;
        self.write_value(value, depth)
    }

    fn write_value(
        &mut self,
        (value, header): (Word, Header),
        depth: u32,
    ) -> Outcome<(PartId, Groups)> {
        if let Some(&written) = self.written.get(&value) {
            return Ok(written);
        }
        (self.visited, self.work) = (self.visited + 1, self.work + 1);
        require(self.visited + self.form.len() <= 2 * MOST_FORM_PARTS)?;
        let program = &*self.memory.program;
        let layout = program.layout(header);
        let written = match header {
            NEUTRAL | WRITTEN => self.write_application(value, depth)?,
            // Two equal numbers may or may not be one object, so each is imported anew.
            _ if layout.kind == Kind::Datum => return self.import(value),
            FREE | BOUND | FRESH => self.import(value)?,
            _ if layout.wants == 0 => return Err(Unsuccessful::GaveUp),
            _ if let Source::Primitive(_) = program.source(header) => {
                require(layout.home == value)?;
                self.import(value)?
            }
            _ => self.write_function((value, header), depth)?,
        };
        self.written.insert(value, written);
        Ok(written)
    }

    fn import(&mut self, value: Word) -> Outcome<(PartId, Groups)> {
        require((value < self.start || is_small(value)) && self.imports.len() < MOST_CAPTURES)?;
        self.imports.push(value);
        Ok((self.form.add(Part::Import), 0))
    }

    fn write_application(&mut self, application: Address, depth: u32) -> Outcome<(PartId, Groups)> {
        let [function, argument] = self.memory.heap.fields(application);
        let (function, argument) = (self.write(function, depth)?, self.write(argument, depth)?);
        let groups = function.1 | argument.1;
        // In `λx.let y = x a in λz.y z`, all calls of the inner function share `y`. Its normal form
        // would evaluate `x a` in each.
        let may_be_outer = groups != 0 && groups >> (depth - 1) == 0;
        require(!(may_be_outer && self.shared.contains(&application)))?;
        Ok((self.form.add(Part::Application(function.0, argument.0)), groups))
    }

    /// Applies a function to fresh variables until it runs.
    fn write_function(
        &mut self,
        mut value: (Word, Header),
        depth: u32,
    ) -> Outcome<(PartId, Groups)> {
        require(depth + 1 < Groups::BITS)?;
        let (mut variables, work) = (Vec::new(), self.work);
        while self.work == work {
            let Memory { program, heap, .. } = &mut *self.memory;
            let wants = program.layout(value.1).wants;
            if heap.free() < wants * (program.size(BOUND) + 1) {
                return Err(Unsuccessful::Cramped);
            }
            heap.registers.top -= wants;
            for index in 0..wants {
                let name = program.parameter_name(value.1, index);
                let variable = self.form.add(Part::Variable(name.into()));
                let bound = heap.allocate([BOUND, from_index(0), from_index(0)]);
                heap.set(heap.registers.top + index, [bound]);
                self.written.insert(bound, (variable, 1 << depth));
                variables.push(variable);
            }
            self.saved -= i64::from(wants);
            value = self.evaluate(value.0)?;
        }
        let (body, groups) = self.write_value(value, depth + 1)?;
        let bind = |body, variable| self.form.add(Part::Abstraction(variable, body));
        Ok((variables.into_iter().rfold(body, bind), groups & !(1 << depth)))
    }

    /// The value of `word`, applied to what is on the stack.
    fn evaluate(&mut self, word: Word) -> Outcome<(Word, Header)> {
        self.memory.heap.registers.object = word;
        // The frame of the outermost real thunk under evaluation, whose steps a run takes only once.
        let mut once: Option<Address> = None;
        loop {
            let Memory { program, heap, .. } = &mut *self.memory;
            let (before, (object, header)) = (heap.registers, heap.resolve(heap.registers.object));
            let layout = program.layout(header);
            // A host can see the name of a glued definition, so that must stay. A stub has no code.
            require(!matches!(layout.kind, Kind::Glued | Kind::Open | Kind::Stub))?;
            let is_thunk = !layout.is_value();
            let is_real_thunk = is_thunk && object < self.start;
            let words = is_real_thunk.then(|| [header, heap.word(object + 1)]);
            let outcome = rules::step(program, &mut Stepper::new(heap, ()), &mut self.slots);
            match outcome {
                Ok(()) => {}
                Err(Stop::Value) => return Ok((object, header)),
                Err(Stop::NoBlock(header)) => {
                    self.memory.emit(header)?;
                    continue;
                }
                Err(Stop::NoPartial(header)) => {
                    program.applied(header);
                    continue;
                }
                Err(Stop::OutOfRoom(_)) => return Err(Unsuccessful::Cramped),
                Err(_) => return Err(Unsuccessful::GaveUp),
            }
            self.trail.extend(words.map(|words| (object, words)));
            let frame = heap.registers.frame;
            once = once.filter(|&once| frame <= once).or(is_real_thunk.then_some(frame));
            if is_stuck(header) && frame > before.frame {
                self.shared.insert(object);
            }
            let steps = before.fuel - heap.registers.fuel;
            let code = if let Kind::Partial(code) = layout.kind { code } else { header };
            if let Some(block) =
                program.layout(code).block.as_ref().filter(|_| is_thunk || steps > 0)
            {
                self.work += steps.max(1) as u64 + u64::from(block.room / WORDS_PER_WORK);
                require(self.work <= self.most_work)?;
                if once.is_none() {
                    let worth = self.worth.0.get(&code).copied().unwrap_or(0);
                    (self.saved, self.worth.1) =
                        (self.saved + steps, self.worth.1.saturating_add(worth));
                }
            }
        }
    }
}
