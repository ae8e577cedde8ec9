//! A function's normal form, apart from the values that it holds.

use crate::limits::Limits;
use crate::normalize::compile::{Compiler, Meaning};
use crate::normalize::program::{Program, Template};
use crate::term::{Id, Language, Store};

/// An index into a [`Form`].
pub(super) type PartId = usize;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// A bound variable with its name, which results show.
    Variable(Box<str>),
    /// The next of the values from outside.
    Import,
    Abstraction(PartId, PartId),
    Application(PartId, PartId),
}

/// Each part comes after its own parts, so the function is the last.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Form(Vec<Part>);

impl Form {
    pub(super) fn add(&mut self, part: Part) -> PartId {
        self.0.push(part);
        self.0.len() - 1
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Compiles the form as any term is compiled.
    pub(super) fn link(&self, program: &mut Program) -> Template {
        let (mut store, mut imports) = (Store::default(), Vec::new());
        let mut ids: Vec<Id> = Vec::new();
        for part in &self.0 {
            ids.push(match *part {
                Part::Variable(ref name) => store.fresh_named(name),
                Part::Import => {
                    let name = store.intern(&format!("import {}", imports.len()));
                    imports.push(store.free(name));
                    store.free(name)
                }
                Part::Abstraction(variable, body) => store.abs(ids[variable], ids[body]),
                Part::Application(function, argument) => store.app(ids[function], ids[argument]),
            });
        }
        let term = store.finish(ids[ids.len() - 1], Language::Lambda);
        let units = Compiler::default().compile(&term, &|_| Meaning::Import, &Limits::new());
        program.template(units.expect("a small λ-term compiles"), &imports)
    }
}
