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
use crate::normalize::heap::{Heap, put, resolve};
use crate::normalize::object::{
    ABSTRACTION, APPLY, Address, EMBEDDED, Header, NEUTRAL, NULL, OPEN_FUNCTION, OPEN_THUNK, PAIR,
    Word, from_index, index_of, is_small, is_stuck,
};
use crate::normalize::rules::Stop;
use crate::normalize::tuning::{EAGER_SPINE, MOST_OPEN_NODES, OPEN_RUNS};
use crate::term::{Nameless, Term};

/// The free words that one move of the interpreter asks for. If it allocates more, that starts out
/// old.
pub(super) const ROOM: u32 = 16 + FRAME;
/// The most words that delaying an application builds at once.
const SPINE_WORDS: u32 = 9 << EAGER_SPINE;

/// The value that `code` is, if it has no parts.
#[inline(always)]
fn leaf(words: &[Word], code: Word, scope: Word) -> Option<Word> {
    if is_small(code) {
        let pair = (0..index_of(code)).fold(scope, |pair, _| words[pair as usize + 2]);
        return Some(words[pair as usize + 1]);
    }
    (words[code as usize] == EMBEDDED).then(|| words[code as usize + 1])
}

/// The heap while it is known to have room, which can stay in the processor's registers.
struct Nursery<'h> {
    words: &'h mut [Word],
    next: Address,
}

impl Nursery<'_> {
    /// A lazy value for `code`. An application of a variable is built at once, to `depth`.
    #[inline(always)]
    fn delay(&mut self, depth: u32, code: Word, scope: Word) -> Word {
        if let Some(value) = leaf(self.words, code, scope) {
            value
        } else if self.words[code as usize] == ABSTRACTION {
            self.allocate([OPEN_FUNCTION, code, scope])
        } else {
            let stuck = if depth > 0 { self.stuck(depth, code, scope) } else { None };
            stuck.unwrap_or_else(|| self.allocate([OPEN_THUNK, code, scope]))
        }
    }

    /// The value of `code`, if it gives a variable at most `depth` arguments.
    fn stuck(&mut self, depth: u32, code: Address, scope: Word) -> Option<Word> {
        let &[PAIR, function, argument] = self.words[code as usize..].first_chunk()? else {
            return None;
        };
        let function = match leaf(self.words, function, scope).map(|it| resolve(self.words, it)) {
            Some((variable, header)) if is_stuck(header) => variable,
            None if depth > 1 => self.stuck(depth - 1, function, scope)?,
            _ => return None,
        };
        let argument = self.delay(depth - 1, argument, scope);
        Some(self.allocate([NEUTRAL, function, argument]))
    }

    #[inline(always)]
    fn allocate(&mut self, object: [Word; 3]) -> Address {
        put(self.words, self.next as usize, object);
        self.next += 3;
        self.next - 3
    }
}

impl Heap {
    /// A lazy value for `code` in `scope`.
    #[inline]
    pub(crate) fn delay(&mut self, code: Word, scope: Word) -> Word {
        self.delay_to(EAGER_SPINE, code, scope)
    }

    #[inline(always)]
    fn delay_to(&mut self, depth: u32, code: Word, scope: Word) -> Word {
        if let Some(value) = self.leaf(code, scope) {
            return value;
        }
        let is_abstraction = self.word(code) == ABSTRACTION;
        if !is_abstraction && depth > 0 && self.free() >= SPINE_WORDS {
            let mut nursery = Nursery { words: &mut self.words, next: self.registers.next };
            let value = nursery.delay(depth, code, scope);
            self.registers.next = nursery.next;
            return value;
        }
        self.allocate([if is_abstraction { OPEN_FUNCTION } else { OPEN_THUNK }, code, scope])
    }

    #[inline(always)]
    fn leaf(&self, code: Word, scope: Word) -> Option<Word> {
        leaf(&self.words, code, scope)
    }

    /// The body of an open function, with `variable` for its parameter. That takes no β-step.
    #[inline]
    pub(crate) fn body(&mut self, function: Address, variable: Word) -> Word {
        let [code, scope] = self.fields(function);
        let scope = self.allocate([PAIR, variable, scope]);
        self.delay(self.word(code + 1), scope)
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

    /// Takes the β-step of a delayed application of an open function, without the stack. That is
    /// how a type checker goes under a binder, and the body is mostly a value at once.
    #[inline]
    pub(crate) fn instantiate_open(&mut self, application: Word) -> Option<(Word, Header)> {
        let heap = &mut self.heap;
        let (application, APPLY) = heap.resolve(application) else { return None };
        let [function, argument] = heap.fields(application);
        let (function, OPEN_FUNCTION) = heap.resolve(function) else { return None };
        let runs = heap.word(function + 1) + 2;
        if !is_cold(heap.word(runs)) || heap.registers.fuel < 1 || self.profile.is_some() {
            return None;
        }
        let body = heap.body(function, argument);
        let (body, header) = heap.resolve(body);
        // A solution that holds its own metavariable can lead back here.
        if heap.unfolded(body).0 == application {
            return None;
        }
        heap.set(runs, [heap.word(runs) + 1]);
        heap.registers.fuel -= 1;
        heap.redirect(application, body);
        self.program.layout(header).is_value().then_some((body, header))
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
            return heap.body(function, variable);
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
        let number = |import| units.term.store().name(import).parse::<usize>().expect("a number");
        let imports = units.imports().map(|import| leaves[number(import)]);
        let mut words: Vec<Word> = [header].into_iter().chain(imports).collect();
        words.resize(self.program.size(header) as usize, NULL);
        Some(self.heap.allocate_slice(&words))
    }
}
