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
        let values = self.values_of(term);
        let module = self.compile(term, &self.meanings(&values), limits)?;
        Ok(self.instantiate(module, &values))
    }

    /// The same, but a small term reuses the code of an earlier copy, or else becomes a stub.
    pub(crate) fn load_lazily(&mut self, term: &Term, limits: &Limits) -> Result<Word> {
        if term.store().len() > MOST_STUB_NODES || term.language() != Language::Lambda {
            return self.load(term, limits);
        }
        limits.afford(term.bytes() as u64, 1)?;
        let values = self.values_of(term);
        if let Some(module) = self.program.reusable.get(term, &self.meanings(&values)) {
            self.follow_new_code();
            return Ok(self.instantiate(module, &values));
        }
        let values = values.iter().rfold(NULL, |rest, &it| self.heap.allocate([PAIR, it, rest]));
        let term = self.foreign(Foreign::Host(Host::new(term.clone()).size(term.bytes())));
        Ok(self.heap.allocate([self.program.stub_header(), term, values]))
    }

    /// Compiles the term of `stub`, and overwrites it with its thunk. No object moves.
    pub(crate) fn replace_stub(&mut self, stub: Address) -> Result<()> {
        let (module, values) = if self.is_member(stub) {
            let (layer, definition) = self.definition_of(stub);
            let definition = Arc::clone(definition);
            let values = self.values_in(layer, &definition);
            let module =
                self.compile(&definition.value, &self.meanings(&values), &Limits::new())?;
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
            (self.reuse_or_compile(&term, &values)?, values)
        };
        let thunk = self.instantiate(module, &values);
        self.heap.redirect(stub, thunk);
        Ok(())
    }

    fn reuse_or_compile(&mut self, term: &Term, values: &[Word]) -> Result<ModuleId> {
        let meanings = self.meanings(values);
        if let Some(module) = self.program.reusable.get(term, &meanings) {
            return Ok(module);
        }
        let module = self.compile(term, &meanings, &Limits::new())?;
        self.program.offer(term.clone(), meanings, module);
        Ok(module)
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
        let (thunk, header) = self.heap.resolve(value);
        let Some(mut module) = self.program.rooted_at(header) else { return Ok(()) };
        // Other copies of the term must not get the name.
        if let Some(own) = self.program.unshare(module) {
            self.program.mark_as_text(own);
            self.heap.set(thunk, [self.program.root(own).0]);
            (module, self.history.has_grown) = (own, true);
        }
        self.program.name_term(module, name);
        Ok(())
    }

    /// A word for each free variable of `term`, which is [`NULL`] if it stays free.
    fn values_of(&mut self, term: &Term) -> Vec<Word> {
        let (store, layers) = (term.store(), self.scope.layers());
        store.free_variables().map(|variable| self.find(store.name(variable), layers)).collect()
    }

    fn compile(&mut self, term: &Term, meanings: &[Meaning], limits: &Limits) -> Result<ModuleId> {
        self.history.has_grown = true;
        let meaning = |variable: Id| meanings[term.store().free_position(variable)];
        Ok(self.program.link(self.compiler.compile(term, &meaning, limits)?))
    }

    fn meanings(&self, values: &[Word]) -> Vec<Meaning> {
        values.iter().map(|&value| self.meaning(value)).collect()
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
