//! The quoter turns a value into its normal form: it evaluates the value, writes its outermost
//! constructor, and goes on with the parts.
//!
//! The result is built from the top down, so a last argument or a body needs no task to come back
//! to.

mod atom;
mod endless;
mod written;

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;
use written::Written;

use crate::error::{Error, Result};
use crate::normalize::evaluator::{Evaluator, Roots};
use crate::normalize::heap::{Heap, Mover};
use crate::normalize::object::{
    APPLY, Address, BOUND, FREE, FRESH, Header, NEUTRAL, NULL, WRITTEN, Word, from_index, index_of,
    is_stuck, serial_fields,
};
use crate::normalize::program::Source;
use crate::normalize::tuning::NODES_PER_CHECK;
use crate::term::{Id, Language, Store, Term};

/// The memory that a node of the result is charged, which includes measuring and printing it.
pub(super) const BYTES_PER_NODE: usize = 20;
/// The heap words to look under one binder: a bound variable, and its slot on the stack.
const WORDS_PER_PARAMETER: u32 = 4;

/// The place for a part of the normal form: twice its parent's index, plus 1 if it is the first
/// part.
#[derive(Clone, Copy, PartialEq)]
struct Hole(u32);

impl Hole {
    const ROOT: Hole = Hole(u32::MAX);

    /// The function of an application.
    fn first(parent: Id) -> Hole {
        Hole(2 * parent.0 + 1)
    }

    /// The argument of an application, or the body of an abstraction.
    fn last(parent: Id) -> Hole {
        Hole(2 * parent.0)
    }
}

#[derive(Clone, Copy)]
enum Task {
    /// Quotes a word into a hole. [`NULL`] stands for the evaluation that is under way.
    Quote(Word, Hole),
    /// A function has been quoted in full, and may be shared from now on. If it were shared sooner,
    /// a recursive one, which has no normal form, would become a cycle.
    Remember(Address, Id),
}

pub(super) struct Quoter {
    tasks: Vec<Task>,
    store: Store,
    root: Id,
    written: Written,
    /// The names that fresh variables have taken, each with the variable's node and serial number.
    lent_names: FxHashMap<String, (Id, u64)>,
    /// Tells the nodes that this run notes in the heap from those of other results.
    identity: [Word; 2],
    /// Whether nothing will look at the heap again, so that values can be overwritten.
    consumes: bool,
    /// The bytes of the integers that were written.
    digits: usize,
    /// The size of the result when it was last checked for being infinite.
    checked: usize,
}

impl Quoter {
    /// `store` is empty, and may know the names already.
    pub(super) fn new(term: Word, mut store: Store, consumes: bool) -> Self {
        static RESULTS: AtomicU64 = AtomicU64::new(1);
        let number = if consumes { 0 } else { RESULTS.fetch_add(1, Ordering::Relaxed) };
        let identity = serial_fields(number);
        let mut tasks = Vec::with_capacity(16);
        store.reserve(32);
        tasks.push(Task::Quote(term, Hole::ROOT));
        let (written, lent_names) = Default::default();
        Quoter {
            tasks,
            store,
            root: Id(0),
            written,
            lent_names,
            identity,
            consumes,
            digits: 0,
            checked: 0,
        }
    }

    /// After an error it can run again.
    pub(super) fn run(&mut self, evaluator: &mut Evaluator) -> Result<Term> {
        loop {
            evaluator.check(self)?;
            if evaluator.program.has_cycles {
                self.check_open_functions()?;
            }
            let end = self.store.len() + NODES_PER_CHECK;
            if end > Store::CAPACITY / 2 {
                return Err(Error::out_of_memory(evaluator.memory));
            }
            while self.store.len() < end {
                match self.tasks.pop() {
                    Some(Task::Quote(object, hole)) => self.quote(object, hole, end, evaluator)?,
                    // No task is left that could meet the function again.
                    Some(Task::Remember(..)) if self.tasks.is_empty() => {}
                    Some(Task::Remember(function, id)) => self.written.insert(function, id),
                    None => {
                        if evaluator.program.has_cycles {
                            self.check_acyclic()?;
                        }
                        let store = std::mem::take(&mut self.store);
                        return Ok(store.finish(self.root, Language::Lambda));
                    }
                }
            }
        }
    }

    /// Writes `object` and its last parts, until the store reaches `end`.
    #[inline]
    fn quote(
        &mut self,
        mut object: Word,
        mut hole: Hole,
        end: usize,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        while self.store.len() < end {
            let (value, header) =
                match (object != NULL).then(|| evaluator.force_quickly(object)).flatten() {
                    Some(value) => value,
                    None => self.resume(hole, evaluator)?,
                };
            let heap = &mut evaluator.heap;
            if let Some(id) = self.node(value, header, heap) {
                self.fill(hole, id);
                return Ok(());
            } else if matches!(header, NEUTRAL | WRITTEN) {
                (object, hole) = self.spine(value, hole, end, heap);
            } else if let Some(rest) = self.write_other(value, header, hole, evaluator)? {
                (object, hole) = rest;
            } else {
                return Ok(());
            }
        }
        self.tasks.push(Task::Quote(object, hole));
        Ok(())
    }

    #[inline(never)]
    fn resume(&mut self, hole: Hole, evaluator: &mut Evaluator) -> Result<(Word, Header)> {
        let value = evaluator.resume(self);
        let value = value.inspect_err(|_| self.tasks.push(Task::Quote(NULL, hole)))?;
        Ok(evaluator.heap.resolve(value))
    }

    /// Writes a stuck application down to its head, and then its first argument likewise if that is
    /// one too, until the store reaches `end`. Returns the leftmost part that is yet to be written,
    /// and the others become tasks.
    #[inline(never)]
    fn spine(
        &mut self,
        mut application: Address,
        hole: Hole,
        end: usize,
        heap: &mut Heap,
    ) -> (Word, Hole) {
        self.fill(hole, Id(self.store.len() as u32));
        // Two narrow loads: a wide one would stall on the two stores that have just written these.
        let (mut function, mut header) = heap.resolve(heap.word(application + 1));
        loop {
            let (argument, head) = (heap.word(application + 2), self.node(function, header, heap));
            // If this loop goes on, it is with the next node.
            let next = Id(self.store.len() as u32 + 1);
            let id = self.store.app(head.unwrap_or(next), next);
            self.mark(application, id, heap);
            let (part, hole) = match head {
                Some(_) => (argument, Hole::last(id)),
                None => {
                    self.tasks.push(Task::Quote(argument, Hole::last(id)));
                    (function, Hole::first(id))
                }
            };
            let kind;
            (application, kind) = heap.resolve(part);
            if kind != NEUTRAL && kind != APPLY || self.store.len() >= end {
                return (application, hole);
            }
            (function, header) = heap.resolve(heap.word(application + 1));
            if kind == APPLY && !is_stuck(header) {
                return (application, hole);
            }
        }
    }

    /// The node of a variable, or of a stuck application that has been written.
    #[inline(always)]
    fn node(&self, value: Word, header: Header, heap: &Heap) -> Option<Id> {
        if header == BOUND {
            let [node, result] = heap.fields(value);
            (result == self.identity[0]).then_some(Id(index_of(node)))
        } else if header == NEUTRAL {
            None
        } else {
            self.rare_node(value, header, heap)
        }
    }

    /// The same for the other headers. In one `match`, all would pay for an indirect jump.
    #[inline(never)]
    fn rare_node(&self, value: Word, header: Header, heap: &Heap) -> Option<Id> {
        match header {
            WRITTEN => {
                let [_, _, node, result @ ..] = heap.fields::<5>(value);
                (result == self.identity).then_some(Id(index_of(node)))
            }
            FREE | FRESH => self.written.get(value),
            _ => None,
        }
    }

    /// Notes its node in a stuck application, so that the result shares it.
    #[inline(always)]
    fn mark(&self, application: Address, id: Id, heap: &mut Heap) {
        let (node, [low, high]) = (from_index(id.0), self.identity);
        if self.consumes {
            // Only its node is needed again, so it becomes a variable, and its parts can be freed.
            return heap.set(application, [BOUND, node, low]);
        }
        let [function, argument] = heap.fields(application);
        if heap.word(application) == WRITTEN {
            return heap.set(application + 3, [node, low, high]);
        }
        let marked = heap.allocate([WRITTEN, function, argument, node, low, high]);
        heap.redirect(application, marked);
    }

    /// Writes a value that is no stuck application, and returns what is left to write of it.
    #[inline]
    fn write_other(
        &mut self,
        value: Word,
        header: Header,
        hole: Hole,
        evaluator: &mut Evaluator,
    ) -> Result<Option<(Word, Hole)>> {
        let wants = evaluator.program.layout(header).wants;
        let id = match self.written.get(value) {
            Some(id) => id,
            None if wants > 0 && evaluator.heap.free() >= WORDS_PER_PARAMETER * wants => {
                return Ok(Some(self.open(value, header, hole, evaluator)));
            }
            // As a task, the value is a root for collections, and is tried again after an error.
            None => {
                self.tasks.push(Task::Quote(value, hole));
                if wants > 0 {
                    return evaluator.make_room(WORDS_PER_PARAMETER * wants, self).map(|()| None);
                }
                self.write_waiting_atom(header, evaluator)?
            }
        };
        self.fill(hole, id);
        Ok(None)
    }

    /// Writes a binder for each argument that `function` wants, and applies it to them. Returns
    /// the body.
    #[inline]
    fn open(
        &mut self,
        function: Address,
        header: Header,
        mut hole: Hole,
        evaluator: &mut Evaluator,
    ) -> (Word, Hole) {
        let Evaluator { program, heap, .. } = evaluator;
        let (wants, source) = (program.layout(header).wants, program.source(header));
        let next = self.store.len() as u32;
        if let Source::Primitive(name) = source {
            let application = evaluator.spell_out(function, header, name);
            // Its outermost application, if it has one, is the next node.
            self.tasks.extend((application != name).then_some(Task::Remember(function, Id(next))));
            return (application, hole);
        }
        // The first binder comes after its variable.
        self.tasks.push(Task::Remember(function, Id(next + 1)));
        heap.registers.top -= wants;
        for index in 0..wants {
            let name = match source {
                Source::Unit(units, unit) => {
                    let variable = units.source(units.parameters(unit).end - wants + index);
                    self.store.import_name(units.term.store(), variable)
                }
                _ => self.store.intern(program.parameter_name(header, index)),
            };
            let variable = self.store.fresh(name);
            let id = self.store.abs(variable, variable);
            let bound = heap.allocate([BOUND, from_index(variable.0), self.identity[0]]);
            heap.set(heap.registers.top + index, [bound]);
            self.fill(hole, id);
            hole = Hole::last(id);
        }
        // Applying a function only to see inside is no β-step.
        heap.registers.fuel += i64::from(wants);
        heap.registers.object = function;
        (NULL, hole)
    }

    #[inline]
    fn fill(&mut self, hole: Hole, term: Id) {
        match hole {
            Hole::ROOT => self.root = term,
            Hole(hole) if hole % 2 == 0 => self.store.set_last(Id(hole / 2), term),
            Hole(hole) => self.store.set_first(Id(hole / 2), term),
        }
    }
}

impl Roots for Quoter {
    fn keep(&mut self, mover: &mut Mover<'_>) {
        for task in &mut self.tasks {
            if let Task::Quote(object, _) = task {
                mover.keep(object);
            }
        }
    }

    // These references are weak: a function that nothing else holds is not met again, and may
    // itself hold a great deal.
    fn follow(&mut self, mover: &mut Mover<'_>) {
        self.tasks.retain_mut(|task| match task {
            Task::Remember(function, _) => mover.survives(function),
            _ => true,
        });
        self.written.follow(mover);
    }

    fn scanned(&self) -> usize {
        // Visiting a task costs much less than the fresh pages that more room would take.
        self.tasks.len() / 4 + 2 * self.written.len()
    }

    fn bytes(&self) -> usize {
        size_of_val(self.tasks.as_slice())
            + self.written.bytes()
            + self.store.len() * BYTES_PER_NODE
            + self.digits
    }
}
