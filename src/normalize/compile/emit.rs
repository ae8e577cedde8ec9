//! Lays out each unit's locals in the heap and writes its block.

use rustc_hash::FxHashMap;

use super::records::Records;
use super::{Definition, UnitId, Units, Var};
use crate::normalize::program::{APPLY, Block, Header, Layout, NULL, Operand, Program};
use crate::term::Store;

/// A function with at most this many parameters, locals and arguments gets a block for each
/// number of arguments that it is partly applied to. This is what makes constructors cheap.
const SMALL_FUNCTION: usize = 16;

/// A block to write: a unit, and how many of its parameters the closure already holds.
#[derive(Clone, Copy)]
struct Job {
    unit: UnitId,
    supplied: u32,
    header: Header,
}

#[derive(Clone, Copy)]
struct Place {
    /// The header of the variable's object, or [`NULL`] until it has one.
    header: Header,
    /// Where the block `valid_in` finds the variable. A constant holds in every block.
    operand: Operand,
    valid_in: Header,
}

struct Emitter<'e, 'b> {
    units: &'e mut Units<'b>,
    source: &'e Store,
    program: &'e mut Program,
    places: Vec<Place>,
    records: Records,
    specialised: FxHashMap<(UnitId, u32), Header>,
    jobs: Vec<Job>,
    job: Job,
}

pub(super) fn emit(units: &mut Units<'_>, source: &Store, program: &mut Program) -> Header {
    program.operands.reserve(3 * units.variables.len());
    program.blocks.reserve(units.units.len());
    program.layouts.reserve(units.units.len());
    let job = Job { unit: 0, supplied: 0, header: program.add_code(0, 1) };
    let unplaced = Place { header: NULL, operand: Operand::Itself, valid_in: NULL };
    let (places, specialised) = (vec![unplaced; units.variables.len()], FxHashMap::default());
    let (records, jobs) = (Records::default(), vec![job]);
    let mut emitter = Emitter { units, source, program, places, records, specialised, jobs, job };
    while let Some(job) = emitter.jobs.pop() {
        emitter.job = job;
        let block = emitter.block();
        emitter.program.set_block(job.header, block);
    }
    job.header
}

impl<'b> Emitter<'_, 'b> {
    fn block(&mut self) -> Block {
        let Job { unit, supplied, .. } = self.job;
        let fetches = self.program.fetches.len() as u32;
        self.records.start_block();
        let names = self.place_inputs();
        let record_size = self.records.plan(unit, self.units);
        self.for_each_local(Emitter::choose_header);
        let mut offset = record_size;
        self.for_each_local(|emitter, local| offset = emitter.place_local(local, offset));

        let words = self.program.operands.len() as u32;
        if record_size > 0 {
            self.record(record_size);
        }
        self.for_each_local(Emitter::fill);
        let pushes = self.program.operands.len() as u32;
        self.words(self.units.unit(unit).arguments);
        let (head, cost) = (self.units.unit(unit).head, self.units.unit(unit).cost);
        let (target, header) = (self.operand(head), self.places[head as usize].header);
        Block {
            arity: self.units.unit(unit).parameters.len() as u32 - supplied,
            cost,
            names: names..self.program.names.len() as u32,
            fetches: fetches..self.program.fetches.len() as u32,
            words: words..pushes,
            pushes: pushes..self.program.operands.len() as u32,
            target,
            known: (self.program.layout(header).wants > 0).then_some(header),
        }
    }

    fn for_each_local(&mut self, mut visit: impl FnMut(&mut Self, Var)) {
        let mut next = self.units.unit(self.job.unit).locals;
        while let Some(local) = next {
            visit(self, local);
            next = self.units.variable(local).next_local;
        }
    }

    /// Places the parameters and the captures. Returns where the parameters' names start.
    fn place_inputs(&mut self) -> u32 {
        let (Job { unit, supplied, .. }, names) = (self.job, self.program.names.len() as u32);
        for (index, parameter) in (0..).zip(self.units.unit(unit).parameters.clone()) {
            if index < supplied {
                self.place(parameter, Operand::Field(1 + index));
            } else if let Definition::Parameter(id) = self.units.variable(parameter).definition {
                self.place(parameter, Operand::Argument(index - supplied));
                let name = self.program.store.import_name(self.source, id);
                self.program.names.push(name);
            }
        }
        let mut field: u32 = 0;
        for &captured in self.units.unit(unit).captures.unwrap_or_default() {
            if !self.units.variable(captured).is_static {
                field += 1;
                self.place(captured, Operand::Field(field));
            }
        }
        let itself = self.units.unit(unit).itself;
        if !self.units.variable(itself).is_static {
            self.place(itself, Operand::Itself);
        }
        names
    }

    /// Gives a unit its header. A function that captured only recursive ones, which have since
    /// proved static, is static too.
    fn choose_header(&mut self, local: Var) {
        let variable = *self.units.variable(local);
        let (Definition::Unit(unit), NULL) =
            (variable.definition, self.places[local as usize].header)
        else {
            return;
        };
        let is_dynamic = |x: &&Var| !self.units.variable(**x).is_static;
        let captures = self.units.unit(unit).captures;
        let fields = captures.map_or(1, |all| all.iter().filter(is_dynamic).count() as u32);
        // A thunk needs a field to become an indirection.
        let fields = if variable.arity == 0 { fields.max(1) } else { fields };
        let header = self.program.add_code(variable.arity, fields);
        self.places[local as usize].header = header;
        self.jobs.push(Job { unit, supplied: 0, header });
        if fields == 0 {
            self.units.variables[local as usize].is_static = true;
            let address = self.program.add_static(&[header]);
            self.place(local, Operand::Constant(address));
        }
    }

    /// Places a local at `offset` among the block's words. Returns the offset after it.
    fn place_local(&mut self, local: Var, offset: u32) -> u32 {
        let (address, size) = match self.units.variable(local).definition {
            _ if self.units.variable(local).is_static => return offset,
            Definition::Call(call) => match self.specialise(call) {
                Some(header) => {
                    self.places[local as usize].header = header;
                    (offset, call.len() as u32)
                }
                // A chain of applications, of which the last is the whole.
                None => (offset + 3 * (call.len() as u32 - 2), 3 * (call.len() as u32 - 1)),
            },
            _ => (offset, self.program.layout(self.places[local as usize].header).size),
        };
        self.place(local, Operand::Fresh(address));
        offset + size
    }

    /// The header of a closure that holds the arguments of `call`, if its function deserves one.
    fn specialise(&mut self, call: &[Var]) -> Option<Header> {
        let (function, supplied) = (self.units.variable(call[0]), call.len() as u32 - 1);
        let Definition::Unit(unit) = function.definition else { return None };
        let size = self.units.unit(unit).arguments.len().max(function.arity as usize);
        let is_small =
            size <= SMALL_FUNCTION && self.units.locals(unit).nth(SMALL_FUNCTION).is_none();
        (function.is_static && is_small).then(|| {
            *self.specialised.entry((unit, supplied)).or_insert_with(|| {
                let header = self.program.add_code(function.arity - supplied, supplied);
                self.jobs.push(Job { unit, supplied, header });
                header
            })
        })
    }

    fn fill(&mut self, local: Var) {
        let (variable, header) = (*self.units.variable(local), self.places[local as usize].header);
        match variable.definition {
            _ if variable.is_static => {}
            Definition::Call(call) if header == NULL => self.applications(local, call),
            Definition::Call(call) => {
                self.word(Operand::Constant(header));
                self.words(&call[1..]);
            }
            Definition::Unit(unit) => {
                let end = self.program.operands.len() + self.program.layout(header).size as usize;
                self.word(Operand::Constant(header));
                match self.units.unit(unit).captures {
                    None => self.word(Records::OWN),
                    Some(captures) => captures.iter().for_each(|&captured| {
                        if !self.units.variable(captured).is_static {
                            self.words(&[captured]);
                        }
                    }),
                }
                self.program.operands.resize(end, Operand::Constant(NULL));
            }
            _ => {}
        }
    }

    fn applications(&mut self, local: Var, call: &[Var]) {
        let Operand::Fresh(last) = self.operand(local) else { return };
        let (arity, mut function) = (self.units.variable(call[0]).arity, self.operand(call[0]));
        for (given, &argument) in (1..).zip(&call[1..]) {
            let header = if arity == 0 { APPLY } else { self.program.partial(arity - given) };
            self.word(Operand::Constant(header));
            self.word(function);
            self.words(&[argument]);
            function = Operand::Fresh(last - 3 * (call.len() as u32 - 1 - given));
        }
    }

    fn record(&mut self, size: u32) {
        let header = self.program.add_layout(Layout::inert(size));
        let links = self.records.links(self.job.unit, self.program);
        [Operand::Constant(header), links[0], links[1]]
            .into_iter()
            .for_each(|word| self.word(word));
        let members: Vec<Var> = Records::members(self.job.unit, self.units).collect();
        self.words(&members);
    }

    fn word(&mut self, operand: Operand) {
        self.program.operands.push(operand);
    }

    fn words(&mut self, variables: &[Var]) {
        for &variable in variables {
            let operand = self.operand(variable);
            self.word(operand);
        }
    }

    fn place(&mut self, variable: Var, operand: Operand) {
        let place = &mut self.places[variable as usize];
        (place.operand, place.valid_in) = (operand, self.job.header);
    }

    fn operand(&mut self, variable: Var) -> Operand {
        let place = self.places[variable as usize];
        if place.valid_in == self.job.header || matches!(place.operand, Operand::Constant(_)) {
            return place.operand;
        }
        let operand = match self.units.variable(variable).definition {
            Definition::Free(id) => {
                let name = self.program.store.import_name(self.source, id);
                Operand::Constant(self.program.free_variable(name))
            }
            _ => self.records.fetch(variable, self.job.unit, self.units, self.program),
        };
        self.place(variable, operand);
        operand
    }
}
