//! Fresh variables and metavariables.

use super::state::{Evaluator, Roots};
use crate::normalize::heap::Heap;
use crate::normalize::object::{
    Address, BLOCKED, FRESH, GLUED, NULL, PAIR, SMALL_BIT, Word, index_of, serial_fields,
};
use crate::normalize::program::Source;

/// In place of the name of a fresh variable, if it stands for a metavariable.
const META: Word = SMALL_BIT;

impl Heap {
    /// The two indices in the first fields of `variable`, as one number.
    #[inline]
    pub(crate) fn serial(&self, variable: Address) -> u64 {
        let [low, high] = self.fields(variable).map(index_of).map(u64::from);
        low | high << 31
    }

    /// Whether the metavariable that `blocked` waits for has a solution.
    #[inline]
    pub(super) fn is_solved(&self, blocked: Address) -> bool {
        self.resolve(self.word(blocked + 3)).1 != PAIR
    }

    /// The blocked object that the evaluation of `word` has ended at, if it has.
    #[inline]
    pub(crate) fn blocked(&self, word: Word) -> Option<Address> {
        let (object, header) = self.unfolded(word);
        (header == BLOCKED && !self.is_solved(object)).then_some(object)
    }

    /// The metavariable that `blocked` waits for.
    pub(crate) fn meta_of(&self, blocked: Address) -> Word {
        self.word(self.word(blocked + 3) + 1)
    }

    /// Solves `meta`, if it is a metavariable with no solution, and says whether it was.
    pub(crate) fn solve(&mut self, meta: Word, solution: Word) -> bool {
        let meta = self.blocked(meta).filter(|&blocked| self.meta_of(blocked) == blocked);
        meta.inspect(|meta| self.redirect(self.word(meta + 3), solution)).is_some()
    }
}

impl Evaluator {
    /// A new variable. `name` is a free variable or [`NULL`].
    #[inline]
    pub(crate) fn fresh(&mut self, name: Word) -> Address {
        let [low, high] = serial_fields(self.program.next_serial());
        self.heap.allocate([FRESH, low, high, name])
    }

    /// The free variable `name`, which is good until code is next dropped.
    pub(crate) fn name(&mut self, name: &str, roots: &mut dyn Roots) -> Word {
        (self.has_open, self.history.has_grown) = (true, true);
        let variable = self.program.variable(name);
        self.publish(roots);
        variable
    }

    pub(crate) fn meta(&mut self) -> Address {
        self.has_open = true;
        let (variable, cell) = (self.fresh(META), self.heap.allocate([PAIR, NULL, NULL]));
        let meta = self.heap.allocate([BLOCKED, variable, cell, cell]);
        self.heap.set_field(cell, 1, meta);
        meta
    }

    /// The name that a fresh variable was given, if any.
    #[inline]
    pub(crate) fn name_of(&self, fresh: Address) -> Option<&str> {
        let name = Some(self.heap.word(fresh + 3)).filter(|&name| name != NULL && name != META)?;
        Some(self.program.name(self.heap.word(name + 1)))
    }

    /// How a normal form writes a fresh variable.
    pub(crate) fn spell_variable(&self, fresh: Address) -> String {
        let mark = if self.heap.word(fresh + 3) == META { '?' } else { '#' };
        let numbered = || format!("{mark}{}", self.heap.serial(fresh));
        self.name_of(fresh).map_or_else(numbered, str::to_owned)
    }

    /// `primitive` as a value that waits for the same metavariable as `blocked`.
    pub(crate) fn block(&mut self, primitive: Address, blocked: Address) -> Address {
        let Source::Primitive(name) = self.program.source(self.heap.word(primitive)) else {
            unreachable!("only primitives look into values")
        };
        self.heap.allocate([BLOCKED, name, primitive, self.heap.word(blocked + 3)])
    }

    /// The spine of a value that is glued or blocked, and else the value.
    #[inline]
    pub(super) fn spine(&self, value: Word) -> Word {
        match self.heap.resolve(value) {
            (wrapped, GLUED | BLOCKED) => self.heap.word(wrapped + 1),
            (value, _) => value,
        }
    }
}
