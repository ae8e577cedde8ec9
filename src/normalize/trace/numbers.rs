//! What a trace knows of integers. A constant is only noted beside the cell that it is added to,
//! and the bounds that earlier tests gave that cell make many later ones needless.

use std::ops::RangeInclusive;

use super::code::{Cell, Test};
use super::things::Symbol;
use crate::normalize::object::BIAS;
use crate::normalize::rules;
use crate::term::Operation;

/// The words of the small integers, taken with sign.
const SMALL_WORDS: RangeInclusive<i64> = i32::MIN as i64..=-1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Integer {
    Constant(i32),
    /// Its word is the cell's small integer plus this.
    Small(Cell, i32),
    /// The cell holds its number.
    Long(Cell),
}

/// An operation or a comparison, with its operands.
type Problem = (Operation, [Integer; 2]);
/// A test of a cell against a word with sign.
pub(super) type Bound = (Test, Cell, i64);

#[derive(Clone, Default)]
pub(super) struct Numbers {
    /// The least and the greatest word that a cell may hold. The last entry for it counts.
    pub(super) bounds: Vec<(Cell, [i64; 2])>,
    /// The small integers whose numbers are in a cell too.
    pub(super) unboxed: Vec<(Integer, Cell)>,
    pub(super) results: Vec<(Problem, Symbol)>,
    truths: Vec<(Problem, bool)>,
}

/// The cell and the offset of a result that is a small integer plus a constant, if it is small.
pub(super) fn shifted((operation, operands): Problem) -> Option<(Cell, i32)> {
    let (cell, offset, step) = match (operation, operands) {
        (Operation::Add, [Integer::Small(cell, offset), Integer::Constant(step)])
        | (Operation::Add, [Integer::Constant(step), Integer::Small(cell, offset)]) => {
            (cell, offset, step)
        }
        (Operation::Sub, [Integer::Small(cell, offset), Integer::Constant(step)]) => {
            (cell, offset, -step)
        }
        _ => return None,
    };
    offset.checked_add(step).filter(|&offset| offset != i32::MIN).map(|offset| (cell, offset))
}

/// The test of `cell` that holds just if it stays a small integer with `offset` added.
pub(super) fn stays_small(cell: Cell, offset: i32) -> Bound {
    match i64::from(offset) {
        offset @ 0.. => (Test::Less, cell, SMALL_WORDS.end() + 1 - offset),
        offset => (Test::AtLeast, cell, SMALL_WORDS.start() - offset),
    }
}

/// A comparison of a small integer with a constant, as a test of its cell against a word.
pub(super) fn against_word((test, operands): Problem) -> Option<Bound> {
    let (cell, offset, number, is_mirrored) = match operands {
        [Integer::Small(cell, offset), Integer::Constant(number)] => (cell, offset, number, false),
        [Integer::Constant(number), Integer::Small(cell, offset)] => (cell, offset, number, true),
        _ => return None,
    };
    let word = i64::from(number) - i64::from(BIAS) - i64::from(offset);
    Some(match (test, is_mirrored) {
        (Operation::Lt, false) => (Test::Less, cell, word),
        (Operation::Leq, false) => (Test::Less, cell, word + 1),
        (Operation::Lt, true) => (Test::AtLeast, cell, word + 1),
        (Operation::Leq, true) => (Test::AtLeast, cell, word),
        _ => (Test::Equal, cell, word),
    })
}

impl Numbers {
    fn bounds(&self, cell: Cell) -> [i64; 2] {
        let known = self.bounds.iter().rfind(|(bounded, _)| *bounded == cell);
        known.map_or([*SMALL_WORDS.start(), *SMALL_WORDS.end()], |&(_, bounds)| bounds)
    }

    /// Whether the test holds of every word that `cell` may hold, or of none.
    pub(super) fn decide(&self, (test, cell, word): Bound) -> Option<bool> {
        let [least, most] = self.bounds(cell);
        match test {
            Test::Less if most < word || least >= word => Some(most < word),
            Test::Equal if least == most || !(least..=most).contains(&word) => Some(least == word),
            Test::Less | Test::Equal => None,
            _ => self.decide((test.opposite(), cell, word)).map(|holds| !holds),
        }
    }

    pub(super) fn narrow(&mut self, (test, cell, word): Bound) {
        let [least, most] = self.bounds(cell);
        let bounds = match test {
            Test::Less => [least, word - 1],
            Test::AtLeast => [word, most],
            Test::Equal => [word, word],
            Test::Unequal => [least + i64::from(least == word), most - i64::from(most == word)],
        };
        self.bounds.push((cell, bounds));
    }

    /// The outcome of a comparison, if it is known.
    pub(super) fn holds(&self, test: Operation, operands: [Integer; 2]) -> Option<bool> {
        if let [Integer::Constant(left), Integer::Constant(right)] = operands {
            return Some(rules::holds(test, left.cmp(&right)));
        }
        let known = self.truths.iter().find(|(problem, _)| *problem == (test, operands));
        known.map(|&(_, holds)| holds).or_else(|| self.decide(against_word((test, operands))?))
    }

    pub(super) fn learn(&mut self, test: Operation, operands: [Integer; 2], holds: bool) {
        self.truths.push(((test, operands), holds));
        if let Some((test, cell, word)) = against_word((test, operands)) {
            self.narrow((if holds { test } else { test.opposite() }, cell, word));
        }
    }
}
