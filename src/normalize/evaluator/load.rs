//! How terms get into an evaluator.
//!
//! A *stub* is a term that is compiled when it is first needed, and then overwritten with its thunk.
//! For a definition of a library, its fields are the layer's serial and the definition's number.
//! For any other term they are the term, as a host's value, and a list of its free variables' values.

use std::sync::Arc;

use super::state::Evaluator;
use crate::error::Result;
use crate::limits::Limits;
use crate::normalize::compile::Meaning;
use crate::normalize::heap::{Foreign, Host};
use crate::normalize::object::{Address, NULL, PAIR, Word, is_small};
use crate::normalize::program::{Kind, ModuleId};
use crate::normalize::tuning::MOST_STUB_NODES;
use crate::term::{Constant, Id, Language, Term};

impl Evaluator {
    /// A thunk for `term`, in which defined names have their values.
    pub(crate) fn load(&mut self, term: &Term, limits: &Limits) -> Result<Word> {
        let (store, layers) = (term.store(), self.scope.layers());
        let values: Vec<Word> =
            store.free_variables().map(|x| self.find(store.name(x), layers)).collect();
        let module = self.compile(term, &values, limits)?;
        Ok(self.instantiate(module, &values))
    }

    /// The same, but a small term becomes a stub.
    pub(crate) fn load_lazily(&mut self, term: &Term, limits: &Limits) -> Result<Word> {
        let (store, layers) = (term.store(), self.scope.layers());
        if store.len() > MOST_STUB_NODES || term.language() != Language::Lambda {
            return self.load(term, limits);
        }
        limits.afford(term.bytes() as u64, 1)?;
        let values = store.free_variables().rfold(NULL, |rest, variable| {
            let value = self.find(store.name(variable), layers);
            self.heap.allocate([PAIR, value, rest])
        });
        let term = self.foreign(Foreign::Host(Host::new(term.clone()).size(term.bytes())));
        Ok(self.heap.allocate([self.program.stub_header(), term, values]))
    }

    /// Compiles the term of `stub`, and overwrites it with its thunk. No object moves.
    pub(crate) fn replace_stub(&mut self, stub: Address) -> Result<()> {
        let (module, values) = if self.is_member(stub) {
            let (layer, definition) = self.definition_of(stub);
            let definition = Arc::clone(definition);
            let values = self.values_in(layer, &definition);
            let module = self.compile(&definition.value, &values, &Limits::new())?;
            self.program.mark_as_library(module, definition.name(), definition.place.as_ref());
            (module, values)
        } else {
            let [term, list] = self.heap.fields(stub);
            let Foreign::Host(host) = self.foreigners.get(term, &self.heap) else {
                unreachable!("it holds a term")
            };
            let term: Term = host.get().cloned().expect("it holds a term");
            let mut rest = list;
            let next = |_| {
                let value;
                [value, rest] = self.heap.fields(rest);
                value
            };
            let values: Vec<Word> = term.store().free_variables().map(next).collect();
            (self.compile(&term, &values, &Limits::new())?, values)
        };
        let thunk = self.instantiate(module, &values);
        self.heap.redirect(stub, thunk);
        Ok(())
    }

    /// Whether `stub` stands for a definition of a library.
    fn is_member(&self, stub: Address) -> bool {
        is_small(self.heap.word(stub + 1))
    }

    /// Gives the code of `value` a name, if that is a whole term which is yet to run.
    pub(crate) fn name_term(&mut self, value: Word, name: &str) -> Result<()> {
        let (object, header) = self.heap.resolve(value);
        if self.program.layout(header).kind == Kind::Stub {
            self.replace_stub(object)?;
        }
        self.program.name_term(self.heap.resolve(value).1, name);
        Ok(())
    }

    /// `values` has a word for each free variable of `term`, which is [`NULL`] if it stays free.
    fn compile(&mut self, term: &Term, values: &[Word], limits: &Limits) -> Result<ModuleId> {
        self.history.has_grown = true;
        let mut compiler = std::mem::take(&mut self.compiler);
        let meaning = |variable: Id| self.meaning(values[term.store().free_position(variable)]);
        let units = compiler.compile(term, &meaning, limits);
        self.compiler = compiler;
        Ok(self.program.link(units?))
    }

    fn meaning(&self, value: Word) -> Meaning {
        match self.heap.resolve(value) {
            _ if value == NULL => Meaning::Free,
            (stub, header)
                if self.program.layout(header).kind == Kind::Stub
                    && self.is_member(stub)
                    && let Some(Constant::Operation(operation)) =
                        self.definition_of(stub).1.value.to_constant() =>
            {
                Meaning::Operation(operation)
            }
            (_, header) => self.program.meaning(header),
        }
    }

    /// A new thunk for the whole term of `module`, with the `values` that it was compiled for.
    pub(crate) fn instantiate(&mut self, module: ModuleId, values: &[Word]) -> Word {
        self.program.mark_as_text(module);
        let (header, units) = self.program.root(module);
        if units.imports().next().is_none() {
            return self.heap.allocate([header, NULL, NULL]);
        }
        let (store, mut words) = (units.term.store(), std::mem::take(&mut self.slots));
        words.clear();
        words.push(header);
        words.extend(units.imports().map(|import| match Constant::named(store.name(import)) {
            Some(Constant::Integer(integer)) => self.integer(integer),
            _ => values[store.free_position(import)],
        }));
        words.resize(self.program.size(header) as usize, NULL);
        let thunk = self.heap.allocate_slice(&words);
        self.slots = words;
        thunk
    }
}
