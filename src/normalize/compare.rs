//! β-equality: two values are evaluated side by side, and only as far as they agree.

use super::evaluator::{Evaluator, Roots};
use super::heap::Mover;
use super::program::{Address, NEUTRAL, NULL, QUOTED};
use crate::limits::{StopReason, Watch};

/// The most pairs that are compared between two looks at the limits.
const PATIENCE: u32 = 1 << 14;

#[derive(Clone, Copy)]
enum Task {
    Compare,
    /// Two functions proved equal. Only then are they remembered: two recursive ones must not
    /// prove each other equal.
    Remember,
}

pub(super) struct Comparer {
    tasks: Vec<(Task, [Address; 2])>,
    /// The pair in hand.
    pair: [Address; 2],
    /// The variables that both of the pair are applied to.
    probes: Vec<Address>,
}

impl Comparer {
    pub(super) fn new(pair: [Address; 2]) -> Self {
        Comparer { tasks: vec![(Task::Compare, pair)], pair: [NULL; 2], probes: Vec::new() }
    }

    pub(super) fn run(
        &mut self,
        evaluator: &mut Evaluator,
        watch: &Watch,
    ) -> Result<bool, StopReason> {
        let mut visited: u32 = 0;
        while let Some((task, pair)) = self.tasks.pop() {
            self.pair = pair;
            match task {
                Task::Compare if !self.compare(evaluator, watch)? => return Ok(false),
                Task::Compare => {}
                Task::Remember => drop(evaluator.memo.insert(pair.into(), 0)),
            }
            visited = visited.wrapping_add(1);
            if visited.is_multiple_of(PATIENCE) {
                evaluator.check(self, watch)?;
            }
        }
        Ok(true)
    }

    /// Whether the outermost constructors of the pair agree. Their parts become tasks.
    fn compare(&mut self, evaluator: &mut Evaluator, watch: &Watch) -> Result<bool, StopReason> {
        if self.pair[0] != self.pair[1] {
            self.evaluate_both(evaluator, watch)?;
        }
        let ([left, right], heap) = (self.pair, &evaluator.heap);
        if left == right {
            return Ok(true);
        }
        let headers = self.pair.map(|value| heap.word(value));
        if headers == [NEUTRAL; 2] {
            if evaluator.memo.insert((left, right), 0).is_none() {
                let ((f, a), (g, b)) = (heap.parts(left), heap.parts(right));
                self.tasks.extend([(Task::Compare, [a, b]), (Task::Compare, [f, g])]);
            }
            return Ok(true);
        }
        // Each variable is one object, so two that are not the same differ.
        let wants = headers.map(|header| evaluator.program.layout(header).wants);
        match wants[0].min(wants[1]) {
            0 => Ok(false),
            _ if evaluator.memo.contains_key(&(left, right)) => Ok(true),
            wanted => self.open(wanted, evaluator, watch).map(|()| true),
        }
    }

    /// Applies two functions to the same fresh variables.
    fn open(
        &mut self,
        wanted: u32,
        evaluator: &mut Evaluator,
        watch: &Watch,
    ) -> Result<(), StopReason> {
        self.tasks.push((Task::Remember, self.pair));
        evaluator.make_room(2 * wanted, self, watch)?;
        self.probes.extend((0..wanted).map(|_| evaluator.heap.allocate([QUOTED, 0])));
        self.evaluate_both(evaluator, watch)?;
        self.probes.clear();
        self.tasks.push((Task::Compare, self.pair));
        Ok(())
    }

    fn evaluate_both(
        &mut self,
        evaluator: &mut Evaluator,
        watch: &Watch,
    ) -> Result<(), StopReason> {
        for side in 0..2 {
            if self.probes.is_empty() && evaluator.is_value(&mut self.pair[side]) {
                continue;
            }
            evaluator.make_room(self.probes.len() as u32, self, watch)?;
            self.probes.iter().rev().for_each(|&variable| evaluator.push_probe(variable));
            evaluator.heap.registers.object = std::mem::replace(&mut self.pair[side], NULL);
            self.pair[side] = evaluator.evaluate(self, watch)?;
        }
        Ok(())
    }
}

impl Roots for Comparer {
    fn keep(&mut self, mover: &mut Mover<'_>) {
        let waiting = self.tasks.iter_mut().filter(|(task, _)| matches!(task, Task::Compare));
        let waiting = waiting.flat_map(|(_, pair)| pair);
        for object in waiting.chain(&mut self.pair).chain(&mut self.probes) {
            *object = mover.keep(*object);
        }
    }

    fn follow(&mut self, mover: &Mover<'_>) {
        self.tasks.retain_mut(|(task, pair)| {
            let survives =
                |value: &mut Address| mover.survivor(*value).map(|new| *value = new).is_some();
            matches!(task, Task::Compare) || pair.iter_mut().all(survives)
        });
    }

    fn scanned(&self) -> usize {
        2 * self.tasks.len()
    }

    fn bytes(&self) -> usize {
        size_of_val(self.tasks.as_slice())
    }
}
