//! Range analysis for small integers. Adding a constant emits nothing: the result is the same vreg
//! with another offset. Each vreg keeps the bounds that its guards have shown, which decide many
//! later overflow checks and comparisons.

use std::ops::RangeInclusive;

use super::ir::{Test, VReg};
use super::values::Symbol;
use crate::normalize::object::{BIAS, MOST_OPERANDS};
use crate::normalize::rules;
use crate::normalize::switches::Optimization;
use crate::term::Operation;

/// The words of the small integers, taken with sign. Each is its number less [`BIAS`].
const SMALL_WORDS: RangeInclusive<i64> = i32::MIN as i64..=-1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Integer {
    Constant(i64),
    /// A small integer: the one in the vreg, plus this offset.
    Small(VReg, i32),
    /// The 64 bits in the vreg: a long integer, or what a host's function takes or gives.
    Long(VReg),
}

/// An operation or a comparison, with its operands.
type Expression = (Operation, [Integer; 2]);
/// The index of a host's pure function, with its operands.
pub(super) type Call = (u32, [Integer; MOST_OPERANDS]);
/// A signed comparison of a vreg with a constant word.
pub(super) type Bound = (Test, VReg, i64);

#[derive(Clone, Default)]
pub(super) struct Numbers {
    /// The least and the greatest word, not number, that a vreg may hold. The last entry for it
    /// counts. A vreg with none may hold any small integer.
    pub(super) bounds: Vec<(VReg, [i64; 2])>,
    /// The small integers that have been unboxed, each with the vreg of its number.
    pub(super) unboxed: Vec<(Integer, VReg)>,
    /// The arithmetic and the comparisons that the path has done, so that none is done twice.
    pub(super) results: Vec<(Expression, Symbol)>,
    truths: Vec<(Expression, bool)>,
    /// The calls that it has made, each with the vreg of its result.
    pub(super) calls: Vec<(Call, VReg)>,
}

/// For a small integer plus or minus a constant, the vreg and the offset of the result. It may
/// overflow.
pub(super) fn shifted((operation, operands): Expression) -> Option<(VReg, i32)> {
    let (vreg, offset, step) = match (operation, operands) {
        (Operation::Add, [Integer::Small(vreg, offset), Integer::Constant(step)])
        | (Operation::Add, [Integer::Constant(step), Integer::Small(vreg, offset)]) => {
            (vreg, offset, i32::try_from(step).ok()?)
        }
        (Operation::Sub, [Integer::Small(vreg, offset), Integer::Constant(step)]) => {
            (vreg, offset, i32::try_from(step).ok()?.checked_neg()?)
        }
        _ => return None,
    };
    let offset = offset.checked_add(step)?;
    (offset != i32::MIN && Optimization::WordArithmetic.is_on()).then_some((vreg, offset))
}

/// The test of `vreg` that holds just if it stays a small integer with `offset` added.
pub(super) fn stays_small(vreg: VReg, offset: i32) -> Bound {
    match i64::from(offset) {
        offset @ 0.. => (Test::Less, vreg, SMALL_WORDS.end() + 1 - offset),
        offset => (Test::AtLeast, vreg, SMALL_WORDS.start() - offset),
    }
}

/// A comparison of a small integer with a constant, as a test of its vreg against a word.
pub(super) fn against_word((test, operands): Expression) -> Option<Bound> {
    let (vreg, offset, number, is_mirrored) = match operands {
        [Integer::Small(vreg, offset), Integer::Constant(number)] => (vreg, offset, number, false),
        [Integer::Constant(number), Integer::Small(vreg, offset)] => (vreg, offset, number, true),
        _ => return None,
    };
    // The bounds decide the test for any constant that is so far out, and the sums cannot overflow.
    let word = number.clamp(-1 << 40, 1 << 40) - i64::from(BIAS) - i64::from(offset);
    Some(match (test, is_mirrored) {
        (Operation::Lt, false) => (Test::Less, vreg, word),
        (Operation::Leq, false) => (Test::Less, vreg, word + 1),
        (Operation::Lt, true) => (Test::AtLeast, vreg, word + 1),
        (Operation::Leq, true) => (Test::AtLeast, vreg, word),
        _ => (Test::Equal, vreg, word),
    })
}

impl Numbers {
    fn bounds(&self, vreg: VReg) -> [i64; 2] {
        let known = self.bounds.iter().rfind(|(bounded, _)| *bounded == vreg);
        known.map_or([*SMALL_WORDS.start(), *SMALL_WORDS.end()], |&(_, bounds)| bounds)
    }

    /// Whether the test holds of every word that `vreg` may hold, or of none.
    pub(super) fn decide(&self, (test, vreg, word): Bound) -> Option<bool> {
        let [least, most] = self.bounds(vreg);
        match test {
            Test::Less if most < word || least >= word => Some(most < word),
            Test::Equal if least == most || !(least..=most).contains(&word) => Some(least == word),
            Test::Less | Test::Equal => None,
            _ => self.decide((test.opposite(), vreg, word)).map(|holds| !holds),
        }
    }

    /// Notes that the test holds. It must be one that [`Numbers::decide`] leaves open.
    pub(super) fn narrow(&mut self, (test, vreg, word): Bound) {
        let [least, most] = self.bounds(vreg);
        let bounds = match test {
            Test::Less => [least, word - 1],
            Test::AtLeast => [word, most],
            Test::Equal => [word, word],
            Test::Unequal => [least + i64::from(least == word), most - i64::from(most == word)],
        };
        self.bounds.push((vreg, bounds));
    }

    /// The outcome of a comparison, if it is known.
    pub(super) fn holds(&self, test: Operation, operands: [Integer; 2]) -> Option<bool> {
        if let [Integer::Constant(left), Integer::Constant(right)] = operands {
            return Some(rules::holds(test, left.cmp(&right)));
        }
        let known = self.truths.iter().find(|(expression, _)| *expression == (test, operands));
        known.map(|&(_, holds)| holds).or_else(|| self.decide(against_word((test, operands))?))
    }

    /// Notes the outcome of a comparison that a guard has tested.
    pub(super) fn learn(&mut self, test: Operation, operands: [Integer; 2], holds: bool) {
        self.truths.push(((test, operands), holds));
        if let Some((test, vreg, word)) = against_word((test, operands)) {
            self.narrow((if holds { test } else { test.opposite() }, vreg, word));
        }
    }
}
