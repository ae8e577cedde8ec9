//! Glued definitions: what can be told from their names, before they are unfolded.
//!
//! Evaluating overwrites a thunk with its value, and the machine unfolds a definition on the way.
//! So a value is first *glimpsed*: evaluated for a few steps, and only up to a definition. Its
//! thunks then keep that name whatever is unfolded later.

use super::state::{Evaluator, Roots};
use crate::error::Result;
use crate::normalize::heap::Handle;
use crate::normalize::object::{BLOCKED, GLUED, LONG, NEUTRAL, NULL, WRITTEN, Word};
use crate::normalize::program::Source;
use crate::normalize::rules::Stop;
use crate::normalize::tuning::{GLIMPSE_STEPS, MOST_GLIMPSE_DEBT, PAIRS_PER_GLIMPSE_STEP};

/// What the comparison under way keeps for definitions and metavariables.
#[derive(Default)]
pub(crate) struct Comparison {
    /// The pairs that metavariables have blocked, if the host asks for them.
    pub(crate) blocked: Option<Vec<[Handle; 2]>>,
    /// What has been wasted on matching names in vain. Each pair that is compared pays one off.
    debt: u32,
}

impl Comparison {
    pub(crate) fn new(lists_blocked: bool) -> Comparison {
        Comparison { blocked: lists_blocked.then(Vec::new), debt: 0 }
    }
}

impl Evaluator {
    /// `value` with the free variable `name` glued to it.
    pub(crate) fn glue(&mut self, name: Word, value: Word) -> Word {
        (self.has_open, self.has_glue) = (true, true);
        let variable = self.fresh(name);
        self.heap.allocate([GLUED, variable, value, variable])
    }

    /// Evaluates `word` up to a definition, and says whether `steps` were enough. It calls no host
    /// and raises no clash, so only a limit is an error.
    pub(crate) fn glimpse(
        &mut self,
        word: Word,
        steps: &mut u32,
        roots: &mut dyn Roots,
    ) -> Result<bool> {
        self.heap.registers.object = word;
        let outcome = loop {
            match self.step_folded(steps) {
                Some(
                    stop @ (Stop::OutOfFuel
                    | Stop::OutOfRoom(_)
                    | Stop::NoBlock(_)
                    | Stop::NoPartial(_)),
                ) => match self.attend(stop, roots) {
                    Ok(()) => {}
                    Err(error) => break Err(error),
                },
                stop => break Ok(stop == Some(Stop::Value)),
            }
        };
        self.heap.abandon(&self.program);
        outcome
    }

    /// Whether to try [`Evaluator::match_names`] on the next pair.
    #[inline]
    pub(crate) fn is_worth_matching_names(&mut self) -> bool {
        self.has_glue && {
            self.comparison.debt = self.comparison.debt.saturating_sub(1);
            self.comparison.debt <= MOST_GLIMPSE_DEBT
        }
    }

    /// Whether a pair that is yet to be evaluated is found equal by the names of definitions.
    pub(crate) fn match_names(&mut self, pair: [Word; 2], roots: &mut dyn Roots) -> Result<bool> {
        let mut steps = GLIMPSE_STEPS;
        let outcome = self.match_within(pair, &mut steps, roots);
        if !matches!(outcome, Ok(true)) {
            self.comparison.debt += (GLIMPSE_STEPS - steps) * PAIRS_PER_GLIMPSE_STEP;
        }
        outcome
    }

    /// What is left to compare of an evaluated pair, one of which is glued or blocked.
    pub(crate) fn unwrap_pair(&mut self, pair: [Word; 2]) -> Option<[Word; 2]> {
        let is_blocked = pair.iter().any(|&word| self.heap.blocked(word).is_some());
        if let Some(blocked) = self.comparison.blocked.as_mut().filter(|_| is_blocked) {
            blocked.push(pair.map(|word| self.handles.hold(word)));
            return None;
        }
        Some(pair.map(|word| self.spine(self.heap.unfolded(word).0)))
    }

    /// Whether `steps` are enough to see that two values are equal, with no definition unfolded
    /// that both have in the same place. If not, they may still be equal.
    fn match_within(
        &mut self,
        pair: [Word; 2],
        steps: &mut u32,
        roots: &mut dyn Roots,
    ) -> Result<bool> {
        let mut pairs: Vec<[Handle; 2]> = vec![pair.map(|word| self.handles.hold(word))];
        while let Some(pair) = pairs.pop() {
            let resolved = |this: &Evaluator, side: usize| {
                this.heap.canonical(this.handles.get(&pair[side]).expect("it was made here"))
            };
            for side in 0..2 {
                if resolved(self, 0) != resolved(self, 1)
                    && !self.glimpse(resolved(self, side).0, steps, roots)?
                {
                    return Ok(false);
                }
            }
            let [(left, first), (right, second)] = [0, 1].map(|side| resolved(self, side));
            let heap = &self.heap;
            let field = |index: u32| [left, right].map(|object| heap.word(object + index));
            let age = |object: Word, header| {
                (header == GLUED).then(|| heap.serial(heap.word(object + 3)))
            };
            let is_abstraction = |header| {
                self.program.layout(header).wants > 0
                    && !matches!(self.program.source(header), Source::Primitive(_))
            };
            let parts = match [first, second] {
                _ if left == right => continue,
                // A later definition may mention an earlier one, so it is unfolded first.
                _ if age(left, first) > age(right, second) => vec![[heap.word(left + 2), right]],
                _ if age(left, first) < age(right, second) => vec![[left, heap.word(right + 2)]],
                [LONG, LONG] if heap.fields::<2>(left) == heap.fields(right) => continue,
                [GLUED, GLUED] | [BLOCKED, BLOCKED] => vec![field(1)],
                [NEUTRAL | WRITTEN, NEUTRAL | WRITTEN] => vec![field(2), field(1)],
                _ if is_abstraction(first) && is_abstraction(second) => {
                    let variable = self.fresh(NULL);
                    vec![
                        [left, right]
                            .map(|function| self.look_inside(function, false, &[variable])),
                    ]
                }
                _ => return Ok(false),
            };
            pairs.extend(parts.into_iter().map(|pair| pair.map(|word| self.handles.hold(word))));
        }
        Ok(true)
    }
}
