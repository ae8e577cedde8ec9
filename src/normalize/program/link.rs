//! Gives a term's variables their headers and static objects in one program, as they are needed.

use std::sync::Arc;

use super::layout::{Kind, Layout, ModuleId, Program};
use crate::normalize::compile::{Captures, Definition, UnitId, Units, Var};
use crate::normalize::object::{APPLY, Header, NULL, Word};
use crate::normalize::tuning::{MOST_CONSTRUCTOR_FIELDS, MOST_PARAMETERS};

impl Program {
    /// The header of a thunk for the whole term of `module`, and the units whose imports it holds.
    pub(crate) fn root(&mut self, module: ModuleId) -> (Header, Arc<Units>) {
        let units = Arc::clone(self.units(module));
        (Linker { program: self, module, units: &units }.header(0), units)
    }
}

/// What a constructor's code depends on: the names of its parameters, and the pattern of its call.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Shape {
    words: [u32; 2 + MOST_PARAMETERS as usize + MOST_CONSTRUCTOR_FIELDS],
    length: usize,
}

impl Shape {
    #[inline]
    pub(super) fn of(units: &Units, constructor: UnitId) -> Shape {
        let parameters = units.parameters(constructor);
        let names = parameters.clone().map(|x| units.term.store().symbol(units.source(x)).0);
        let position =
            |x: &Var| if parameters.contains(x) { x - parameters.start } else { u32::MAX };
        let parts = names.chain(units.call(constructor).iter().map(position));
        let mut words = [parameters.len() as u32; _];
        let length = 1 + words[1..].iter_mut().zip(parts).map(|(slot, part)| *slot = part).count();
        Shape { words, length }
    }

    fn words(&self) -> &[u32] {
        &self.words[..self.length]
    }
}

pub(super) struct Linker<'l> {
    pub(super) program: &'l mut Program,
    pub(super) module: ModuleId,
    pub(super) units: &'l Units,
}

impl<'l> Linker<'l> {
    #[inline]
    pub(super) fn place(&mut self, variable: Var) -> &mut [u32; 2] {
        &mut self.program.module(self.module).places[variable as usize]
    }

    /// The header of the object that a local, or an operation, stands for.
    #[inline]
    pub(super) fn header(&mut self, variable: Var) -> Header {
        let Definition::Call(call) = self.units.variable(variable).definition else {
            return self.own_header(variable);
        };
        let [function, ref arguments @ ..] = *self.units.list(call) else {
            unreachable!("a call has a head")
        };
        let about = self.units.variable(function);
        match about.definition {
            _ if about.arity == 0 => APPLY,
            Definition::Operation(operation) if arguments.len() == usize::from(about.arity) => {
                let header = self.program.load_arithmetic().delayed(operation);
                self.with_caller(header, variable)
            }
            Definition::Pure(function) if arguments.len() == usize::from(about.arity) => {
                self.with_caller(self.program.pure(function).delayed, variable)
            }
            _ => arguments.iter().fold(self.own_header(function), |h, _| self.program.applied(h)),
        }
    }

    /// The header of a variable that is not defined by a call.
    #[inline]
    pub(super) fn own_header(&mut self, variable: Var) -> Header {
        match *self.place(variable) {
            [0, _] => self.add_header(variable),
            [header, _] => header,
        }
    }

    #[inline(never)]
    fn add_header(&mut self, variable: Var) -> Header {
        let header = if let Definition::Unit(unit) = self.units.variable(variable).definition {
            self.header_of_unit(unit)
        } else {
            let function = self.constant(variable);
            self.program.statics[function as usize]
        };
        self.place(variable)[0] = header;
        header
    }

    fn header_of_unit(&mut self, unit: UnitId) -> Header {
        let (units, parameters) = (self.units, self.units.parameters(unit));
        let layout = Layout::new(Kind::Code(unit), parameters.len() as u32, self.module);
        let fields = match units.unit(unit).captures {
            Captures::Flat(list) => return self.program.add_header(layout, list.1 - list.0),
            Captures::Wide(_) => return self.program.add_header(layout, 1),
            Captures::Constructor(list) => list.1 - list.0,
        };
        let shape = Shape::of(units, unit);
        self.program.module(self.module).shapes.get(shape.words()).copied().unwrap_or_else(|| {
            let header = self.program.add_header(layout, fields);
            self.program.module(self.module).shapes.insert(shape.words().into(), header);
            header
        })
    }

    /// The fields of a local's object, unless it is wide.
    #[inline]
    pub(super) fn fields(&self, variable: Var, header: Header) -> &'l [Var] {
        let about = self.units.variable(variable);
        let held = self.units.held(about);
        match about.definition {
            // If the function is closed, the header implies it, and it takes no field.
            Definition::Call(_) => &held[held.len() + 1 - self.program.size(header) as usize..],
            _ => held,
        }
    }

    /// The word of a static variable. Data is built in full, with no code.
    pub(super) fn constant(&mut self, variable: Var) -> Word {
        let mut unfilled: Vec<(Var, usize)> = Vec::new();
        let word = self.reserve(variable, &mut unfilled);
        while let Some((variable, address)) = unfilled.pop() {
            for (index, &field) in
                self.fields(variable, self.program.statics[address]).iter().enumerate()
            {
                self.program.statics[address + 1 + index] = self.reserve(field, &mut unfilled);
            }
        }
        word
    }

    fn reserve(&mut self, variable: Var, unfilled: &mut Vec<(Var, usize)>) -> Word {
        if let [_, word @ (1..)] = *self.place(variable) {
            return word;
        }
        let word = match self.units.variable(variable).definition {
            Definition::Small(word) => {
                self.program.has_integers = true;
                word
            }
            Definition::Long(fields) => self.program.add_long(fields, self.module),
            Definition::Operation(operation) => self.program.load_arithmetic().function(operation),
            Definition::Pure(function) => self.program.pure(function).home,
            Definition::Free(id) => self.program.variable(self.units.term.store().name(id)),
            _ => {
                let header = self.header(variable);
                let mut address = self.program.layout(header).home;
                if address == NULL {
                    address = self.program.add_static(header);
                    unfilled.push((variable, address as usize));
                }
                address
            }
        };
        self.place(variable)[1] = word;
        word
    }
}
