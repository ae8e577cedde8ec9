//! From values to the normal form: evaluate, write down the outermost constructor, go inside.
//!
//! The result is built from the top down, so going into a last argument or a body keeps nothing.

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::evaluator::{Evaluator, Roots};
use super::heap::{Foreign, Heap, Mover};
use super::object::{
    APPLY, Address, BOUND, FOREIGN, FREE, Header, MOST_APPLIED, NEUTRAL, NULL, WRITTEN, Word,
    from_index, index_of, is_stuck,
};
use super::program::Source;
use crate::error::{Error, ErrorKind, Result};
use crate::term::{Constant, Id, Integer, Language, Store, Term};

/// The most nodes that are written between two looks at the limits.
const PATIENCE: usize = 1 << 12;
/// A node of the result, with the room to measure and print it.
pub(super) const BYTES_PER_NODE: usize = 20;
/// The room to turn an integer into decimal and print it, for each byte that it has.
const BYTES_PER_INTEGER_BYTE: usize = 12;

/// Where a normal form goes.
#[derive(Clone, Copy)]
enum Hole {
    Root,
    /// The function of an application.
    First(Id),
    /// The argument of an application, or the body of an abstraction.
    Last(Id),
}

/// Its tag is a field of its own, so that each part is read as it was written.
#[derive(Clone, Copy)]
#[repr(C, u32)]
enum Task {
    Quote(Word, Hole),
    /// The evaluator works for this hole.
    Resume(Hole),
    /// A function is written in full. Only then may it be shared: a recursive one that meets
    /// itself has no normal form, and must not become a cycle.
    Remember(Address, Id),
}

pub(super) struct Quoter {
    tasks: Vec<Task>,
    store: Store,
    root: Id,
    /// The nodes of the values that have no room to hold them, for as long as those live.
    written: FxHashMap<Word, Id>,
    /// Tells this result's marks in the heap from those of any other.
    identity: [Word; 2],
    /// Whether nothing will look at the heap again, so that values can be overwritten.
    consumes: bool,
    /// The bytes of the integers that were written.
    digits: usize,
}

impl Quoter {
    /// `store` is empty, and may know the names already.
    pub(super) fn new(term: Word, mut store: Store, consumes: bool) -> Self {
        static RESULTS: AtomicU64 = AtomicU64::new(1);
        let number = if consumes { 0 } else { RESULTS.fetch_add(1, Ordering::Relaxed) };
        let identity = [number as u32, (number >> 31) as u32].map(from_index);
        let mut tasks = Vec::with_capacity(16);
        store.reserve(32);
        tasks.push(Task::Quote(term, Hole::Root));
        let written = FxHashMap::default();
        Quoter { tasks, store, root: Id(0), written, identity, consumes, digits: 0 }
    }

    /// After an error it can run again.
    pub(super) fn run(&mut self, evaluator: &mut Evaluator) -> Result<Term> {
        loop {
            evaluator.check(self)?;
            let end = self.store.len() + PATIENCE;
            if end > Store::CAPACITY / 2 {
                return Err(Error::out_of_memory(evaluator.memory));
            }
            while self.store.len() < end {
                let (object, hole) = match self.tasks.pop() {
                    None => {
                        return Ok(
                            std::mem::take(&mut self.store).finish(self.root, Language::Lambda)
                        );
                    }
                    Some(Task::Quote(object, hole)) => (object, hole),
                    Some(Task::Resume(hole)) => (NULL, hole),
                    Some(Task::Remember(function, id)) => {
                        // With nothing left to write, it cannot be met again.
                        self.written.extend((!self.tasks.is_empty()).then_some((function, id)));
                        continue;
                    }
                };
                self.quote(object, hole, end, evaluator)?;
            }
        }
    }

    /// Writes `object` and its last parts, until the store reaches `end`. [`NULL`] stands for what
    /// the evaluator is working on.
    #[inline(always)]
    fn quote(
        &mut self,
        mut object: Word,
        mut hole: Hole,
        end: usize,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        loop {
            let heap = &mut evaluator.heap;
            let (value, header) = heap.resolve(object);
            match header {
                // Tested first, since a table of cases would be one more jump to predict.
                _ if header == NEUTRAL => {}
                _ if header > APPLY + MOST_APPLIED
                    && evaluator.program.layout(header).wants == 0 =>
                {
                    heap.registers.object = value;
                    object = self.resume(hole, evaluator)?;
                    continue;
                }
                APPLY if is_stuck(heap.resolve(heap.word(value + 1)).1) => {}
                FREE | BOUND | WRITTEN if let Some(id) = self.node(value, header, heap) => {
                    self.fill(hole, id);
                    return Ok(());
                }
                WRITTEN => {}
                _ if evaluator.program.layout(header).is_value() => {
                    return self.write_other(value, header, hole, evaluator);
                }
                _ => {
                    if value != NULL {
                        heap.registers.object = value;
                    }
                    object = self.resume(hole, evaluator)?;
                    continue;
                }
            }
            let ((function, inner), argument) =
                (heap.resolve(heap.word(value + 1)), heap.word(value + 2));
            let head = self.node(function, inner, heap);
            let id = self.store.app(head.unwrap_or(Id(0)), Id(0));
            self.mark(value, id, heap);
            self.fill(hole, id);
            (object, hole) = (argument, Hole::Last(id));
            if head.is_none() {
                self.tasks.push(Task::Quote(object, hole));
                (object, hole) = (function, Hole::First(id));
            } else if self.consumes {
                (object, hole) = self.chain(object, hole, &mut heap.words);
            }
            if self.store.len() >= end {
                self.tasks.push(Task::Quote(object, hole));
                return Ok(());
            }
        }
    }

    /// Writes `f (g (… t))` up to `t`, where each function has a node already. Deep results are
    /// mostly such chains.
    #[inline(always)]
    fn chain(&mut self, mut object: Word, hole: Hole, words: &mut [Word]) -> (Word, Hole) {
        let at =
            |words: &[Word], object: Word| words.get(object as usize..)?.first_chunk().copied();
        let first = Id(self.store.len() as u32);
        let mut next = first.0;
        while let Some([APPLY | NEUTRAL, function, argument]) = at(words, object)
            && let Some([BOUND, node, _]) = at(words, function)
            && next - first.0 < PATIENCE as u32
        {
            words[object as usize..][..3].copy_from_slice(&[
                BOUND,
                from_index(next),
                self.identity[0],
            ]);
            (object, next) = (argument, next + 1);
            self.store.app(Id(index_of(node)), Id(next));
        }
        if next == first.0 {
            return (object, hole);
        }
        self.fill(hole, first);
        (object, Hole::Last(Id(next - 1)))
    }

    /// The node of a variable, or of a stuck application that has been written.
    #[inline(always)]
    fn node(&self, value: Word, header: Header, heap: &Heap) -> Option<Id> {
        match header {
            BOUND => {
                let [node, result] = [1, 2].map(|field| heap.word(value + field));
                (result == self.identity[0]).then_some(Id(index_of(node)))
            }
            WRITTEN => {
                let [_, _, node, result @ ..] = heap.fields::<5>(value);
                (result == self.identity).then_some(Id(index_of(node)))
            }
            FREE => self.written.get(&value).copied(),
            _ => None,
        }
    }

    /// Leaves the node of a stuck application with it, so that it is written once.
    #[inline(always)]
    fn mark(&self, application: Address, id: Id, heap: &mut Heap) {
        let (node, [low, high]) = (from_index(id.0), self.identity);
        if self.consumes {
            // From now on only its node matters, which makes it as good as a variable.
            return heap.set(application, [BOUND, node, low]);
        }
        let [function, argument] = heap.fields(application);
        if heap.word(application) == WRITTEN {
            return heap.set(application + 3, [node, low, high]);
        }
        let marked = heap.allocate(&[WRITTEN, function, argument, node, low, high]);
        heap.redirect(application, marked);
    }

    #[inline(always)]
    fn resume(&mut self, hole: Hole, evaluator: &mut Evaluator) -> Result<Word> {
        evaluator.resume(self).inspect_err(|_| self.tasks.push(Task::Resume(hole)))
    }

    /// Writes a value that is no stuck application.
    #[inline(never)]
    fn write_other(
        &mut self,
        value: Word,
        header: Header,
        hole: Hole,
        evaluator: &mut Evaluator,
    ) -> Result<()> {
        if let Some(&id) = self.written.get(&value) {
            self.fill(hole, id);
            return Ok(());
        }
        let wants = evaluator.program.layout(header).wants;
        let room = 4 * wants;
        let digits = match header {
            FOREIGN => {
                BYTES_PER_INTEGER_BYTE * evaluator.foreigners.get(value, &evaluator.heap).digits()
            }
            _ => 0,
        };
        self.tasks.push(Task::Quote(value, hole));
        if evaluator.heap.free() < room {
            return evaluator.make_room(room, self);
        }
        if digits > 0 {
            evaluator.afford(digits, self)?;
            self.digits += digits / 2;
        }
        let Some(&Task::Quote(value, _)) = self.tasks.last() else { unreachable!("it was pushed") };
        if wants > 0 {
            self.tasks.pop();
            self.open(value, header, hole, evaluator);
            return Ok(());
        }
        let id = self.atom(value, header, evaluator)?;
        self.tasks.pop();
        if header == FREE || header == FOREIGN {
            self.written.insert(value, id);
        }
        self.fill(hole, id);
        Ok(())
    }

    /// The free variable that stands for a value with no parts.
    fn atom(&mut self, value: Word, header: Header, evaluator: &Evaluator) -> Result<Id> {
        if let Some(integer) = evaluator.as_integer(value) {
            return Ok(self.store.constant(&Constant::Integer(Integer(integer))));
        }
        let misuse =
            |message: &str, help: &str| Error::new(ErrorKind::Misuse, message).with_help(help);
        let name = match header {
            FREE => evaluator.program.name(evaluator.heap.word(value + 1)),
            FOREIGN
                if let Foreign::Host(host) = evaluator.foreigners.get(value, &evaluator.heap) =>
            {
                host.name.as_deref().ok_or_else(|| {
                    let help = "give it a name, as defining it does, or evaluate only to the head";
                    misuse("the normal form holds a value of the host's that has no name", help)
                })?
            }
            _ => Err(misuse(
                "the value holds a variable from outside its binder",
                "a host's function kept an argument that it was given under a λ",
            ))?,
        };
        let name = self.store.intern(name);
        Ok(self.store.free(name))
    }

    /// Writes a binder for each argument that `function` wants, and applies it to them.
    fn open(
        &mut self,
        function: Address,
        header: Header,
        mut hole: Hole,
        evaluator: &mut Evaluator,
    ) {
        if let Some(application) = evaluator.spell_out(function, header) {
            // Its outermost application, if it has one, is the next node.
            if evaluator.heap.word(application) == NEUTRAL {
                self.tasks.push(Task::Remember(function, Id(self.store.len() as u32)));
            }
            return self.tasks.push(Task::Quote(application, hole));
        }
        let (wants, source) =
            (evaluator.program.layout(header).wants, evaluator.program.source(header));
        let (first, heap) = (evaluator.heap.registers.next, &mut evaluator.heap);
        for missing in (1..=wants).rev() {
            let name = match source {
                Source::Unit(units, unit) => {
                    let variable = units.source(units.parameters(unit).end - missing);
                    self.store.import_name(units.term.store(), variable)
                }
                _ => self.store.intern(if missing == 2 { "t" } else { "f" }),
            };
            let variable = self.store.fresh(name);
            let id = self.store.abs(variable, variable);
            if heap.allocate(&[BOUND, from_index(variable.0), self.identity[0]]) == first {
                self.tasks.push(Task::Remember(function, id));
            }
            self.fill(hole, id);
            hole = Hole::Last(id);
        }
        (0..wants).rev().for_each(|index| heap.push(first + 3 * index));
        // Applying a function only to see inside is no β-step.
        heap.registers.fuel += i64::from(wants);
        heap.registers.object = function;
        self.tasks.push(Task::Resume(hole));
    }

    #[inline(always)]
    fn fill(&mut self, hole: Hole, term: Id) {
        match hole {
            Hole::Last(parent) => self.store.set_last(parent, term),
            Hole::First(parent) => self.store.set_first(parent, term),
            Hole::Root => self.root = term,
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

    // A function that nothing else holds is not met again, and may hold a great deal itself.
    fn follow(&mut self, mover: &mut Mover<'_>) {
        self.tasks.retain_mut(|task| match task {
            Task::Remember(function, _) => mover.survives(function),
            _ => true,
        });
        let survivor =
            |(mut value, id): (Word, Id)| mover.survives(&mut value).then_some((value, id));
        self.written = self.written.drain().filter_map(survivor).collect();
    }

    fn scanned(&self) -> usize {
        self.tasks.len() + 4 * self.written.len()
    }

    fn bytes(&self) -> usize {
        let written = self.written.capacity() * size_of::<[u32; 3]>();
        size_of_val(self.tasks.as_slice())
            + written
            + self.store.len() * BYTES_PER_NODE
            + self.digits
    }
}
