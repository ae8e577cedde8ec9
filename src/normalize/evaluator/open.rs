//! Open code: a term with de Bruijn indices that lies in the heap, so that making it costs only its
//! words and the collector frees it. An index is a small word, from 0. A *scope* is a list of pairs.
//!
//! It is interpreted until an abstraction has run often. That one is then compiled as a term whose
//! imports are its free indices and its values. Its *template* is the thunk of that term, with the
//! code for each import in place of its value.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::state::Evaluator;
use crate::limits::Limits;
use crate::normalize::compile::Meaning;
use crate::normalize::frame::FRAME;
use crate::normalize::heap::Heap;
use crate::normalize::object::{
    ABSTRACTION, Address, EMBEDDED, NEUTRAL, NULL, OPEN_FUNCTION, OPEN_THUNK, PAIR, Word,
    from_index, index_of, is_small, is_stuck,
};
use crate::normalize::rules::Stop;
use crate::normalize::tuning::{EAGER_SPINE, MOST_OPEN_NODES, OPEN_RUNS};
use crate::term::{Nameless, Term};

/// The free words that one move of the interpreter asks for. If it allocates more, that starts out
/// old.
pub(super) const ROOM: u32 = 16 + FRAME;

impl Heap {
    /// A lazy value for `code` in `scope`.
    #[inline]
    pub(crate) fn delay(&mut self, code: Word, scope: Word) -> Word {
        self.delay_to(EAGER_SPINE, code, scope)
    }

    #[inline(always)]
    fn delay_to(&mut self, depth: u32, code: Word, scope: Word) -> Word {
        if let Some(value) = self.leaf(code, scope) {
            value
        } else if self.word(code) == ABSTRACTION {
            self.allocate([OPEN_FUNCTION, code, scope])
        } else {
            let stuck = if depth > 0 { self.stuck(depth, code, scope) } else { None };
            stuck.unwrap_or_else(|| self.allocate([OPEN_THUNK, code, scope]))
        }
    }

    /// The value that `code` is, if it has no parts.
    #[inline(always)]
    fn leaf(&self, code: Word, scope: Word) -> Option<Word> {
        if is_small(code) {
            let pair = (0..index_of(code)).fold(scope, |pair, _| self.word(pair + 2));
            return Some(self.word(pair + 1));
        }
        (self.word(code) == EMBEDDED).then(|| self.word(code + 1))
    }

    /// The value of `application`, if it gives a variable at most `depth` arguments.
    fn stuck(&mut self, depth: u32, application: Address, scope: Word) -> Option<Word> {
        let [function, argument] = self.fields(application);
        let function = match self.leaf(function, scope).map(|value| self.resolve(value)) {
            Some((value, header)) => is_stuck(header).then_some(value)?,
            None if depth > 1 && self.word(function) == PAIR => {
                self.stuck(depth - 1, function, scope)?
            }
            None => return None,
        };
        let argument = self.delay_to(depth - 1, argument, scope);
        Some(self.allocate([NEUTRAL, function, argument]))
    }

    /// Runs `code` up to its head, and enters that. It needs [`ROOM`].
    #[inline]
    pub(super) fn run_code(&mut self, mut code: Word, mut scope: Word) {
        self.registers.object = loop {
            if let Some(value) = self.leaf(code, scope) {
                break value;
            }
            let ([first, second], registers) = (self.fields(code), self.registers);
            if self.word(code) == PAIR {
                // The argument's slot is taken first, since delaying it may use up the room.
                self.push(NULL);
                let argument = self.delay(second, scope);
                self.set(self.registers.top, [argument]);
            } else if registers.top < registers.frame && registers.fuel > 0 && is_cold(second) {
                self.set(code + 2, [second + 1]);
                scope = self.allocate([PAIR, self.argument(0), scope]);
                self.registers.top += 1;
                self.registers.fuel -= 1;
            } else {
                break self.allocate([OPEN_FUNCTION, code, scope]);
            }
            code = first;
            if self.free() < ROOM - FRAME {
                break self.delay_to(0, code, scope);
            }
        };
    }
}

/// Whether an abstraction whose last field is `runs` is still to be interpreted.
#[inline]
fn is_cold(runs: Word) -> bool {
    (from_index(0)..from_index(OPEN_RUNS)).contains(&runs)
}

impl Evaluator {
    /// Enters an open function that has an argument.
    #[inline]
    pub(super) fn call_open(&mut self, function: Address) -> Result<(), Stop> {
        let [code, scope] = self.heap.fields(function);
        if !is_cold(self.heap.word(code + 2)) {
            self.replace_by_compiled(function);
        } else if self.heap.registers.fuel < 1 {
            return Err(Stop::OutOfFuel);
        } else {
            self.heap.run_code(code, scope);
        }
        Ok(())
    }

    /// `function` applied to `variables`, only to see inside. For an abstraction that is no β-step.
    #[inline]
    pub(crate) fn look_inside(
        &mut self,
        function: Word,
        is_abstraction: bool,
        variables: &[Word],
    ) -> Word {
        let heap = &mut self.heap;
        if let (OPEN_FUNCTION, &[variable]) = (heap.word(function), variables) {
            let [code, scope] = heap.fields(function);
            let scope = heap.allocate([PAIR, variable, scope]);
            return heap.delay(heap.word(code + 1), scope);
        }
        heap.registers.fuel += if is_abstraction { variables.len() as i64 } else { 0 };
        heap.apply(function, variables)
    }

    /// Overwrites a hot function, so that whatever holds it finds the compiled one.
    #[inline(never)]
    fn replace_by_compiled(&mut self, function: Address) {
        let [code, scope] = self.heap.fields(function);
        if is_small(self.heap.word(code + 2)) {
            let Some(template) = self.template(code) else {
                return self.heap.set(code + 2, [from_index(0)]);
            };
            self.heap.set_field(code, 2, template);
        }
        let (template, heap) = (self.heap.word(code + 2), &mut self.heap);
        let imports = template + 1..template + self.program.size(heap.word(template));
        self.slots.clear();
        self.slots.push(heap.word(template));
        self.slots.extend(imports.map(|at| heap.leaf(heap.word(at), scope).unwrap_or(NULL)));
        let thunk = heap.allocate_slice(&self.slots);
        heap.redirect(function, thunk);
    }

    /// Compiles an abstraction, unless it is too large.
    fn template(&mut self, abstraction: Address) -> Option<Address> {
        let mut leaves: IndexSet<Word, FxBuildHasher> = IndexSet::default();
        // A part is an error if it is the import with that number.
        let mut parts: Vec<Result<Nameless<'_>, usize>> = Vec::new();
        let mut pending: Vec<(Word, u32)> = vec![(abstraction, 0)];
        while let Some((code, depth)) = pending.pop() {
            parts.push(match (!is_small(code)).then(|| self.heap.word(code)) {
                _ if parts.len() == MOST_OPEN_NODES => return None,
                None if index_of(code) < depth => Ok(Nameless::Index(index_of(code) as usize + 1)),
                None => Err(leaves.insert_full(code - depth).0),
                Some(EMBEDDED) => Err(leaves.insert_full(code).0),
                Some(ABSTRACTION) => {
                    pending.push((self.heap.word(code + 1), depth + 1));
                    Ok(Nameless::Abs)
                }
                Some(_) => {
                    pending.extend([2, 1].map(|field| (self.heap.word(code + field), depth)));
                    Ok(Nameless::App)
                }
            });
        }
        let names: Vec<Term> = (0..leaves.len()).map(|leaf| Term::var(&leaf.to_string())).collect();
        let parts =
            parts.into_iter().map(|part| part.unwrap_or_else(|leaf| Nameless::Term(&names[leaf])));
        let (term, limits) = (Term::from_indices(parts).ok()?, Limits::new().memory(self.memory));
        let module =
            self.program.link(self.compiler.compile(&term, &|_| Meaning::Import, &limits).ok()?);
        self.history.has_grown = true;
        let (header, units) = self.program.root(module);
        let imports = units.imports().map(|name| leaves[name.parse::<usize>().expect("a number")]);
        let mut words: Vec<Word> = [header].into_iter().chain(imports).collect();
        words.resize(self.program.size(header) as usize, NULL);
        Some(self.heap.allocate_slice(&words))
    }
}
