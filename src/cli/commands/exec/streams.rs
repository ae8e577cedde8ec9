//! Bytes as the lists of binary lambda calculus, in and out.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use cutfree::runtime::{Call, Head, Runtime, Value};
use cutfree::syntax::{Names, Reader};
use cutfree::{Error, Limits, Result, Term};

/// Free variables that no program can spell. They mark what was found in its result.
const PAIR: &str = "\u{1}pair";
const END: &str = "\u{1}end";
const BYTE: char = '\u{2}';

/// What takes the result apart, and builds the input. `bad` is anything that is no answer.
const OPEN: &str = r"\pair end list.list (\head tail u.pair head tail) end";
const BRANCH: &str = r"\zero one list.list (\bit rest u.bit zero one rest) (\bad.bad)";
const LEAF: &str = r"\byte list.list (\bit rest u bad.bad) byte";
const BIT: &str = r"\zero one bit.bit zero one";
const CONS: &str = r"\head tail z.z head tail";
const BITS: [&str; 2] = [r"\x y.x", r"\x y.y"];

/// The input that has been read and is not in the list yet. At its end it is empty.
type Supply = Arc<Mutex<Option<Vec<u8>>>>;

/// The program needs more input than has been read.
#[derive(Debug)]
pub(super) struct Starved;

pub(super) struct Streams {
    pub(super) has_bits: bool,
    supply: Supply,
    open: Value,
    decode: Value,
}

/// The start of a list.
pub(super) enum Cell {
    Pair(Value, Value),
    End,
}

impl Streams {
    /// Also returns the input, as a lazy list.
    pub(super) fn new(
        runtime: &mut Runtime,
        has_bits: bool,
        limits: &Limits,
    ) -> Result<(Streams, Value)> {
        let mut load = |text: &str| {
            runtime.load(&Reader::new().names(Names::Words).read(text)?.into_term()?, limits)
        };
        let (open, branch, leaf, bit, cons) =
            (load(OPEN)?, load(BRANCH)?, load(LEAF)?, load(BIT)?, load(CONS)?);
        let bits = [load(BITS[0])?, load(BITS[1])?];
        let mut mark = |name: &str| runtime.load(&Term::var(name), limits);
        let ends = [mark(PAIR)?, mark(END)?];
        let bytes = if has_bits { b'0'..=b'1' } else { 0..=u8::MAX };
        let mut nodes: Vec<Value> = bytes
            .map(|byte| mark(&format!("{BYTE}{}", char::from(byte))))
            .collect::<Result<_>>()?;
        let open = runtime.apply(&open, ends)?;

        let (decode, elements) = if has_bits {
            (runtime.apply(&bit, nodes)?, bits.to_vec())
        } else {
            // A tree that chooses by each bit in turn, and the lists of eight bits.
            nodes = nodes
                .into_iter()
                .map(|byte| runtime.apply(&leaf, [byte]))
                .collect::<Result<_>>()?;
            let mut lists = vec![bits[1].clone()];
            while nodes.len() > 1 {
                nodes = nodes
                    .chunks(2)
                    .map(|pair| runtime.apply(&branch, pair.to_vec()))
                    .collect::<Result<_>>()?;
                let longer = bits
                    .iter()
                    .flat_map(|bit| lists.iter().map(move |rest| [bit.clone(), rest.clone()]));
                lists = longer.map(|parts| runtime.apply(&cons, parts)).collect::<Result<_>>()?;
            }
            (nodes.remove(0), lists)
        };

        let (supply, [_, end]) = (Supply::default(), bits);
        let source = Source { supply: Arc::clone(&supply), cons, end, elements };
        let more = runtime.define_function("\u{1}input", 1, move |call| source.more(call))?;
        let input = runtime.apply(&more, [more.clone()])?;
        Ok((Streams { has_bits, supply, open, decode }, input))
    }

    pub(super) fn supply(&self, bytes: &[u8]) {
        *self.supply.lock().unwrap_or_else(PoisonError::into_inner) = Some(bytes.to_vec());
    }

    /// A value whose head tells the [`Cell`] of `list`.
    pub(super) fn open(&self, runtime: &mut Runtime, list: Value) -> Result<Value> {
        runtime.apply(&self.open, [list])
    }

    /// A value whose head tells the [`byte`] of `element`.
    pub(super) fn decode(&self, runtime: &mut Runtime, element: Value) -> Result<Value> {
        runtime.apply(&self.decode, [element])
    }
}

struct Source {
    supply: Supply,
    cons: Value,
    end: Value,
    /// By the low bits of a byte.
    elements: Vec<Value>,
}

impl Source {
    /// The rest of the input. Its argument is this function itself.
    fn more(&self, call: &mut Call<'_>) -> Result<Value> {
        let mut supply = self.supply.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = supply.take().ok_or_else(|| Error::host(Starved))?;
        if bytes.is_empty() {
            return Ok(self.end.clone());
        }
        let more = call.argument(0)?;
        let rest = call.apply(&more, [more.clone()])?;
        bytes.iter().rev().try_fold(rest, |rest, &byte| {
            call.apply(
                &self.cons,
                [self.elements[usize::from(byte) % self.elements.len()].clone(), rest],
            )
        })
    }
}

impl Cell {
    pub(super) fn of(head: Head) -> Option<Cell> {
        let Head::Stuck { variable: Some(name), arguments, .. } = head else { return None };
        match <[Value; 2]>::try_from(arguments) {
            Ok([element, rest]) => (name == PAIR).then_some(Cell::Pair(element, rest)),
            Err(arguments) => (name == END && arguments.is_empty()).then_some(Cell::End),
        }
    }
}

pub(super) fn byte(head: Head) -> Option<u8> {
    let Head::Stuck { variable: Some(name), arguments, .. } = head else { return None };
    name.strip_prefix(BYTE).filter(|_| arguments.is_empty())?.chars().next()?.try_into().ok()
}

impl fmt::Display for Starved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the program waits for input")
    }
}

impl std::error::Error for Starved {}
