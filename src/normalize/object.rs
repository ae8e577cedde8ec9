//! Words and objects: what the evaluator's memory is made of.

/// The address of an object, or with its top bit set, a small integer.
pub(super) type Word = u32;
/// The index of a word of memory. An object is a header and then its fields.
pub(super) type Address = u32;
/// The first word of an object, which says what it is.
pub(super) type Header = u32;

/// The address of a black hole that is never filled.
pub(super) const NULL: Word = 0;

/// The header that a small integer is treated as having. No object has it.
pub(super) const SMALL: Header = 0;
/// `[low, high]`: an integer of 64 bits, which may also be a small one. Its fields are not words.
pub(super) const LONG: Header = 1;
/// `[low, high]`: 64 bits of a host's, such as an `f64`. Its fields are not words either.
pub(super) const BITS: Header = 2;
/// A thunk under evaluation. The collector ignores its fields, so they keep nothing alive.
pub(super) const BLACK_HOLE: Header = 3;
/// `[value]`: a thunk that was evaluated.
pub(super) const INDIRECTION: Header = 4;
/// `[index]`: a larger integer or a host's value, which lives outside the heap.
pub(super) const FOREIGN: Header = 5;
/// `[name]`: a free variable.
pub(super) const FREE: Header = 6;
/// `[node, result]`: a variable that the quoter or the comparer applied a function to, to look
/// under its binder. `node` is its node in the normal form that `result` identifies. The quoter may
/// also overwrite a stuck application with one, once that has its node.
pub(super) const BOUND: Header = 7;
/// `[function, argument]`: an application that is stuck.
pub(super) const NEUTRAL: Header = 8;
/// `[function, argument, node, result, result]`: a stuck application that has been quoted, with its
/// node in that result.
pub(super) const WRITTEN: Header = 9;
/// `[low, high, name]`: a variable that is equal only to itself. It has a serial number, and is
/// written as the free variable `name` unless that is [`NULL`].
pub(super) const FRESH: Header = 10;
/// `[spine, unfolding, variable]`: a glued definition with its arguments. `spine` is the fresh
/// `variable` that names it, applied to them.
pub(super) const GLUED: Header = 11;
/// `[spine, unfolding, cell]`: what is stuck on a metavariable. It is `spine` until that is solved,
/// and then `unfolding`. `cell` is a [`PAIR`] that holds the metavariable, until the solution
/// overwrites it.
pub(super) const BLOCKED: Header = 12;
/// `[code, scope]`: open code that is yet to be evaluated.
pub(super) const OPEN_THUNK: Header = 13;
/// `[code, scope]`: an [`ABSTRACTION`] of open code, as a value.
pub(super) const OPEN_FUNCTION: Header = 14;
/// `[first, second]`: an application in open code, or a value of a scope and the rest of it.
pub(super) const PAIR: Header = 15;
/// `[body, runs]`: an abstraction in open code. Once it is compiled, its template replaces `runs`.
pub(super) const ABSTRACTION: Header = 16;
/// `[value]`: a value in open code.
pub(super) const EMBEDDED: Header = 17;
/// `[function, argument]`: a delayed application. Each next header takes one more argument.
pub(super) const APPLY: Header = 18;
/// The most arguments of a delayed application.
pub(super) const MOST_APPLIED: u32 = 8;

/// The most operands of a host's pure function.
pub(super) const MOST_OPERANDS: usize = 4;

/// The fewest words of a thunk, so that a value with two fields fits over any.
pub(super) const LEAST_THUNK: u32 = 3;

pub(super) const SMALL_BIT: Word = 1 << 31;

#[inline]
pub(super) fn is_small(word: Word) -> bool {
    word >= SMALL_BIT
}

/// The Church booleans are the first static objects after [`NULL`].
#[inline]
pub(super) fn boolean(value: bool) -> Address {
    LEAST_THUNK + Address::from(value)
}

/// Whether an object is a variable, or an application that is stuck on one.
#[inline]
pub(super) fn is_stuck(header: Header) -> bool {
    (FREE..=FRESH).contains(&header)
}

/// A small integer's number is its word, read as signed, plus this. So traces can add and compare
/// the words themselves.
pub(super) const BIAS: i32 = 1 << 30;

/// The word of `number`, if it has at most 31 bits.
#[inline]
pub(super) fn small(number: i64) -> Option<Word> {
    (-(1 << 30)..1 << 30).contains(&number).then_some((number as i32).wrapping_sub(BIAS) as Word)
}

#[inline]
pub(super) fn number_of(word: Word) -> i64 {
    i64::from(word as i32) + i64::from(BIAS)
}

/// An index as a field. It is tagged as an integer, so that the collector leaves it alone.
#[inline]
pub(super) fn from_index(index: u32) -> Word {
    index | SMALL_BIT
}

#[inline]
pub(super) fn index_of(word: Word) -> u32 {
    word & !SMALL_BIT
}

/// A variable's serial number, as two indices.
#[inline]
pub(super) fn serial_fields(serial: u64) -> [Word; 2] {
    [serial, serial >> 31].map(|half| from_index(half as u32))
}

#[inline]
pub(super) fn long_fields(number: i64) -> [u32; 2] {
    [number as u32, (number >> 32) as u32]
}

#[inline]
pub(super) fn long_of([low, high]: [u32; 2]) -> i64 {
    i64::from(low) | i64::from(high) << 32
}
