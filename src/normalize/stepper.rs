//! The stepper: the rules, run on memory one step at a time. It defines what traces must do.

use std::hint::cold_path;

use super::frame::{FRAME, Frame};
use super::heap::{Heap, Registers, put, resolve};
use super::object::{
    APPLY, Address, BIAS, BITS, BLACK_HOLE, Header, INDIRECTION, LONG, NEUTRAL, NULL, SMALL, Word,
    is_stuck, long_fields, long_of, number_of, small,
};
use super::program::{Operands, Program, Pure, Sort};
use super::rules::{self, Machine, Stop};
use super::tuning::WINDOW;
use crate::term::Operation;

/// What a step found where a trace would need a guard: a header, a truth value or the first word of
/// a frame. For a number it is [`SMALL`], [`LONG`], [`BITS`] or [`NO_NUMBER`].
pub(super) type Answer = u32;
pub(super) const NO_NUMBER: Answer = BITS + 1;
/// Instead of [`SMALL`], for dividing a small integer that is not negative, which has shorter code.
pub(super) const NATURAL: Answer = NO_NUMBER + 1;

/// Takes the answers: a vector while a sample is taken, and otherwise `()`.
pub(super) trait Log {
    fn note(&mut self, answer: Answer);
}

impl Log for () {
    #[inline]
    fn note(&mut self, _: Answer) {}
}

impl Log for &mut Vec<Answer> {
    #[inline]
    fn note(&mut self, answer: Answer) {
        self.push(answer);
    }
}

/// Works on a copy of the machine's registers, which can stay in the processor's, and writes it
/// back when it is dropped.
pub(super) struct Stepper<'h, L> {
    words: &'h mut [Word],
    at: Registers,
    registers: &'h mut Registers,
    remembered: &'h mut Vec<Address>,
    log: L,
}

impl<'h, L: Log> Stepper<'h, L> {
    #[inline]
    pub(super) fn new(heap: &'h mut Heap, log: L) -> Self {
        let Heap { words, registers, remembered, .. } = heap;
        Stepper { words, at: *registers, registers, remembered, log }
    }

    #[inline]
    fn peek(&mut self) -> Header {
        let header;
        (self.at.object, header) = resolve(self.words, self.at.object);
        header
    }

    /// The entered object and its header, after two shortcuts. A stuck value takes all its
    /// arguments at once, and an application whose function is stuck or wants more arguments
    /// becomes that value in place. Samples must show every step, so they do not use this.
    #[inline(always)]
    pub(super) fn shortcut(&mut self, program: &Program) -> (Word, Header) {
        let mut header = self.peek();
        if is_stuck(header) {
            while self.at.frame > self.at.top && self.at.top - self.at.next >= 3 {
                let (at, argument) = (self.at.next as usize, self.argument(0));
                put(self.words, at, [NEUTRAL, self.at.object, argument]);
                (self.at.object, header) = (self.at.next, NEUTRAL);
                (self.at.next, self.at.top) = (self.at.next + 3, self.at.top + 1);
            }
        }
        if header != APPLY {
            return (self.at.object, header);
        }
        let at = self.at.object as usize;
        let (function, header) = resolve(self.words, self.words[at + 1]);
        let Some(value) = program.applied_in_place(header) else { return (self.at.object, APPLY) };
        // Only following an indirection can make an old object point at a young one here.
        if program.size(value) == 2 {
            self.words[at + 1] = self.words[at + 2];
        } else if std::mem::replace(&mut self.words[at + 1], function) != function
            && self.at.object >= self.at.old
        {
            self.remembered.push(self.at.object);
        }
        self.words[at] = value;
        (self.at.object, value)
    }

    /// Whether the entered object, which has `header`, is stuck and is what the caller waits for.
    #[inline]
    pub(super) fn has_ended(&self, header: Header) -> bool {
        is_stuck(header)
            && self.at.frame == self.at.top
            && self.word(self.at.frame) == Frame::Caller.word()
    }

    #[inline]
    fn word(&self, address: Address) -> Word {
        self.words[address as usize]
    }

    #[inline]
    fn answer<T>(&mut self, answer: Answer, result: T) -> Result<T, Stop> {
        self.log.note(answer);
        Ok(result)
    }
}

/// Copies `count` words to the start of `slots`. A short list is copied as one whole window.
#[inline(always)]
fn copy(words: &[Word], count: u32, slots: &mut [Word]) {
    // If this were inlined, LLVM would merge both cases into one call of `memcpy`.
    #[inline(never)]
    fn copy_many(words: &[Word], slots: &mut [Word]) {
        slots[..words.len()].copy_from_slice(words);
    }
    match words.first_chunk::<WINDOW>() {
        Some(&window) if count as usize <= WINDOW => put(slots, 0, window),
        _ => copy_many(&words[..count as usize], slots),
    }
}

impl<L> Drop for Stepper<'_, L> {
    #[inline]
    fn drop(&mut self) {
        *self.registers = self.at;
    }
}

impl<L: Log> Machine for Stepper<'_, L> {
    type Word = Word;
    type Number = i64;
    type Halt = Stop;

    const ZERO: i64 = 0;

    #[inline]
    fn entered(&mut self) -> Result<(Word, Header), Stop> {
        let header = self.peek();
        self.answer(header, (self.at.object, header))
    }

    #[inline]
    fn has_arguments(&mut self, count: u32) -> Result<bool, Stop> {
        let has_them = self.at.frame - self.at.top >= count;
        self.answer(has_them.into(), has_them)
    }

    #[inline(always)]
    fn frame(&mut self) -> Result<Option<Frame>, Stop> {
        let frame = (self.at.frame == self.at.top).then(|| Frame::of(self.word(self.at.frame)));
        self.answer(frame.map_or(NULL, Frame::word), frame)
    }

    #[inline(always)]
    fn number(&mut self, word: Word, sort: Sort) -> Result<Option<i64>, Stop> {
        let (word, header) = resolve(self.words, word);
        let number = match (header, sort) {
            (SMALL, Sort::Integer) => Some(number_of(word)),
            (LONG, Sort::Integer) | (BITS, Sort::Bits) => {
                Some(long_of([self.word(word + 1), self.word(word + 2)]))
            }
            _ => None,
        };
        self.answer(header.min(NO_NUMBER), number)
    }

    #[inline(always)]
    fn compute(&mut self, operation: Operation, operands: [i64; 2]) -> Result<Option<Word>, Stop> {
        match rules::arithmetic(operation, operands).map(|number| (number, small(number))) {
            None => self.answer(NO_NUMBER, None),
            Some((_, Some(word))) => {
                let is_natural = matches!(operation, Operation::Div | Operation::Mod)
                    && (0..BIAS.into()).contains(&operands[0]);
                self.answer(if is_natural { NATURAL } else { SMALL }, Some(word))
            }
            Some((number, None)) => {
                let long = self.allocate(LONG, long_fields(number).into_iter());
                self.answer(LONG, Some(long))
            }
        }
    }

    #[inline]
    fn compare(&mut self, test: Operation, [left, right]: [i64; 2]) -> Result<bool, Stop> {
        let holds = rules::holds(test, left.cmp(&right));
        self.answer(holds.into(), holds)
    }

    #[inline]
    fn call(&mut self, function: &Pure, operands: Operands) -> Result<Option<i64>, Stop> {
        let result = (function.code)(&operands);
        self.answer(result.is_some().into(), result)
    }

    #[inline]
    fn afford(&mut self, room: u32, cost: u32) -> Result<(), Stop> {
        if self.at.top - self.at.next < room {
            cold_path();
            Err(Stop::OutOfRoom(room))
        } else if self.at.fuel < i64::from(cost) {
            cold_path();
            Err(Stop::OutOfFuel)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn constant(word: Word) -> Word {
        word
    }

    #[inline]
    fn field(&mut self, object: Word, index: u32) -> Word {
        self.word(object + index)
    }

    #[inline]
    fn argument(&mut self, index: u32) -> Word {
        self.word(self.at.top + index)
    }

    #[inline(always)]
    fn fields(&mut self, object: Word, count: u32, slots: &mut [Word]) {
        copy(&self.words[object as usize + 1..], count, slots);
    }

    #[inline(always)]
    fn arguments(&mut self, count: u32, slots: &mut [Word]) {
        copy(&self.words[self.at.top as usize..], count, slots);
    }

    #[inline(always)]
    fn allocate(&mut self, header: Header, fields: impl Iterator<Item = Word>) -> Word {
        let (object, mut next) = (self.at.next, self.at.next as usize);
        self.words[next] = header;
        for field in fields {
            next += 1;
            self.words[next] = field;
        }
        self.at.next = next as Address + 1;
        object
    }

    #[inline]
    fn bits(&mut self, bits: i64) -> Word {
        self.allocate(BITS, long_fields(bits).into_iter())
    }

    #[inline]
    fn assume(&mut self, _: Word, _: Header) {}

    #[inline]
    fn spend(&mut self, cost: u32) {
        self.at.fuel -= i64::from(cost);
    }

    #[inline]
    fn pop(&mut self, count: u32) {
        self.at.top += count;
    }

    #[inline]
    fn push(&mut self, word: Word) {
        self.at.top -= 1;
        self.words[self.at.top as usize] = word;
    }

    #[inline]
    fn push_frame(&mut self, word: Word) {
        self.push(self.at.frame);
        self.push(word);
        self.at.frame = self.at.top;
    }

    #[inline]
    fn pop_frame(&mut self) {
        (self.at.top, self.at.frame) = (self.at.frame + FRAME, self.word(self.at.frame + 1));
    }

    #[inline]
    fn begin_update(&mut self, thunk: Word) {
        self.words[thunk as usize] = BLACK_HOLE;
        self.push_frame(thunk);
    }

    #[inline(always)]
    fn finish_update(&mut self) {
        let thunk = self.word(self.at.frame);
        put(self.words, thunk as usize, [INDIRECTION, self.at.object]);
        if thunk >= self.at.old {
            self.remembered.push(thunk);
        }
        self.pop_frame();
    }

    #[inline]
    fn enter(&mut self, word: Word) {
        self.at.object = word;
    }
}
