//! From values to the normal form: evaluate, write down the outermost constructor, go inside.
//!
//! The result is built from the top down, so going into a last argument or a body keeps nothing.

use super::evaluator::{Evaluator, Roots};
use super::heap::Mover;
use super::program::{Address, Kind, NEUTRAL, NULL, QUOTED};
use crate::limits::{StopReason, Watch};
use crate::term::{Id, Language, Store, Term};

/// The most nodes that are written between two looks at the limits.
const PATIENCE: usize = 1 << 14;

/// A node of the result, with the room to measure and print it.
const BYTES_PER_NODE: usize = 20;

/// Where a normal form goes.
#[derive(Clone, Copy)]
enum Hole {
    Root,
    /// The function of an application.
    First(Id),
    /// The argument of an application, or the body of an abstraction.
    Last(Id),
}

#[derive(Clone, Copy)]
enum Task {
    Quote(Address, Hole),
    /// The evaluator was stopped while it worked for this hole.
    Resume(Hole),
    /// A function is written in full. Only then may it be shared: a recursive one that meets
    /// itself has no normal form, and must not become a cycle.
    Remember(Address, Id),
}

pub(super) struct Quoter {
    tasks: Vec<Task>,
    store: Store,
    root: Id,
}

impl Quoter {
    pub(super) fn new(term: Address, store: Store) -> Self {
        Quoter { tasks: vec![Task::Quote(term, Hole::Root)], store, root: Id(0) }
    }

    pub(super) fn finish(&mut self) -> Term {
        std::mem::take(&mut self.store).finish(self.root, Language::Lambda)
    }

    pub(super) fn run(
        &mut self,
        evaluator: &mut Evaluator,
        watch: &Watch,
    ) -> Result<(), StopReason> {
        loop {
            evaluator.check(self, watch)?;
            let end = self.store.len() + PATIENCE;
            if end > Store::CAPACITY / 2 {
                return Err(StopReason::OutOfMemory);
            }
            while self.store.len() < end {
                match self.tasks.pop() {
                    None => return Ok(()),
                    Some(Task::Quote(object, hole)) => {
                        self.quote(object, hole, end, evaluator, watch)?
                    }
                    Some(Task::Resume(hole)) => {
                        let value = self.evaluate(hole, evaluator, watch)?;
                        self.tasks.push(Task::Quote(value, hole));
                    }
                    Some(Task::Remember(function, id)) => {
                        evaluator.memo.insert((function, NULL), id.0);
                    }
                }
            }
        }
    }

    /// Writes `object` and its last parts, until the store reaches `end`.
    #[inline(always)]
    fn quote(
        &mut self,
        mut object: Address,
        mut hole: Hole,
        end: usize,
        evaluator: &mut Evaluator,
        watch: &Watch,
    ) -> Result<(), StopReason> {
        while self.store.len() < end {
            if !evaluator.is_value(&mut object) {
                evaluator.heap.registers.object = object;
                object = self.evaluate(hole, evaluator, watch)?;
            }
            let heap = &mut evaluator.heap;
            match heap.word(object) {
                QUOTED => {
                    self.fill(hole, Id(heap.word(object + 1)));
                    return Ok(());
                }
                // From now on only its node matters, which makes it as good as a variable.
                NEUTRAL => {
                    let (function, argument) = heap.parts(object);
                    let is_quoted = heap.word(function) == QUOTED;
                    let head = if is_quoted { Id(heap.word(function + 1)) } else { Id(0) };
                    let id = self.store.app(head, Id(0));
                    heap.set(object, [QUOTED, id.0]);
                    self.fill(hole, id);
                    (object, hole) = (argument, Hole::Last(id));
                    if !is_quoted {
                        self.tasks.push(Task::Quote(object, hole));
                        (object, hole) = (function, Hole::First(id));
                    }
                }
                _ => return self.function(object, hole, evaluator, watch),
            }
        }
        self.tasks.push(Task::Quote(object, hole));
        Ok(())
    }

    #[inline(always)]
    fn evaluate(
        &mut self,
        hole: Hole,
        evaluator: &mut Evaluator,
        watch: &Watch,
    ) -> Result<Address, StopReason> {
        evaluator.evaluate(self, watch).inspect_err(|_| self.tasks.push(Task::Resume(hole)))
    }

    /// Writes a binder for each argument that `function` wants, and applies it to them.
    fn function(
        &mut self,
        function: Address,
        mut hole: Hole,
        evaluator: &mut Evaluator,
        watch: &Watch,
    ) -> Result<(), StopReason> {
        if let Some(&id) = evaluator.memo.get(&(function, NULL)) {
            self.fill(hole, Id(id));
            return Ok(());
        }
        let wants = evaluator.program.layout(evaluator.heap.word(function)).wants;
        if evaluator.heap.free() < 3 * wants {
            self.tasks.push(Task::Quote(function, hole));
            return evaluator.make_room(3 * wants, self, watch);
        }
        let (program, heap) = (&evaluator.program, &mut evaluator.heap);
        let mut code = function;
        let block = loop {
            match program.layout(heap.word(code)).kind {
                Kind::Code(block) => break &program.blocks[block as usize],
                _ => code = heap.word(code + 1),
            }
        };
        let first = heap.registers.next;
        for name in block.names.end - wants..block.names.end {
            let variable = self.store.fresh(program.names[name as usize]);
            let id = self.store.abs(variable, variable);
            if heap.allocate([QUOTED, variable.0]) == first {
                self.tasks.push(Task::Remember(function, id));
            }
            self.fill(hole, id);
            hole = Hole::Last(id);
        }
        (0..wants).rev().for_each(|index| evaluator.push_probe(first + 2 * index));
        evaluator.heap.registers.object = function;
        self.tasks.push(Task::Resume(hole));
        Ok(())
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
                *object = mover.keep(*object);
            }
        }
    }

    // A function that nothing else holds is not met again, and may hold a great deal itself.
    fn follow(&mut self, mover: &Mover<'_>) {
        self.tasks.retain_mut(|task| match task {
            Task::Remember(function, _) => {
                mover.survivor(*function).map(|new| *function = new).is_some()
            }
            _ => true,
        });
    }

    fn scanned(&self) -> usize {
        self.tasks.len()
    }

    fn bytes(&self) -> usize {
        size_of_val(self.tasks.as_slice()) + self.store.len() * BYTES_PER_NODE
    }
}
