//! Values as the host sees them, and their way into and out of the heap.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::error::{Error, ErrorKind, Result};
use crate::normalize::evaluator::Evaluator;
use crate::normalize::heap::{Foreign, Handle, Host};
use crate::normalize::object::{
    APPLY, FOREIGN, FREE, FRESH, Header, LONG, NEUTRAL, SMALL, WRITTEN, Word, boolean, is_small,
    is_stuck, long_of, number_of,
};
use crate::term::{Constant, Integer};

/// A value, which may not be evaluated yet. Cheap to clone, `Send` and `Sync`.
///
/// One that a runtime gave is a handle: it keeps what it stands for alive until it is dropped, and
/// belongs to that runtime. One made from an integer, a `bool` or a [`Host`] serves in any.
#[derive(Clone)]
pub struct Value(Inner);

/// Each case holds one whole word, so that a value is passed in two registers.
#[derive(Clone)]
enum Inner {
    Held(Handle),
    Number(i64),
    Bits(u64),
    /// The address of a Church boolean, which is the same in every runtime.
    Boolean(u64),
    Foreign(Arc<Foreign>),
}

/// The outermost constructor of a value: its weak head normal form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Head {
    /// An abstraction, or a primitive that wants more arguments. Apply it to see inside.
    Function,
    /// A variable with its arguments, if it has any. A primitive that is stuck counts as one.
    #[non_exhaustive]
    Stuck {
        /// Which variable, metavariable or primitive it is.
        id: VariableId,
        /// Its name, if it has one. A bound variable, which a host's function meets under a λ, has
        /// none.
        variable: Option<String>,
        /// The metavariable whose solution would let it go on: the variable itself, or one that a
        /// primitive waits for.
        meta: Option<Value>,
        /// In order, and still lazy.
        arguments: Vec<Value>,
    },
    /// A native integer.
    Integer(Integer),
    /// A value of the host's.
    Host(Host),
    /// The bits that [`Value::bits`] was given.
    Bits(u64),
}

/// Tells a variable from all others of its runtime. A free variable keeps its id for as long as a
/// value mentions it, and no id is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(u64);

/// A host's value that can show the collector the [`Value`]s in it. See [`Host::holding`].
pub trait Holder {
    /// Calls `show` once with each value that it owns. Leaving one out only keeps that alive, so
    /// skip what is locked. Leave out what it shares with another owner, as through an `Arc`.
    fn values(&self, show: &mut dyn FnMut(&Value));
}

impl Host {
    /// A value that is equal only to itself, and is dropped even if what it holds leads back to it.
    pub fn holding<T: Holder + Any + Send + Sync>(value: T) -> Host {
        let mut host = Host::new(value);
        host.handles = Some(|holder, handles| {
            holder.downcast_ref::<T>().expect("it was made of one").values(&mut |value| {
                if let Inner::Held(handle) = &value.0 {
                    handles.push(handle.clone());
                }
            })
        });
        host
    }
}

impl Value {
    /// A small value of the host's, such as an `f64`, as its bits. Unlike a [`Host`], it lives in
    /// the heap and needs no allocation of its own. It is equal to the same bits.
    #[inline]
    pub fn bits(bits: u64) -> Value {
        Value(Inner::Bits(bits))
    }

    pub(super) fn held(handle: Handle) -> Value {
        Value(Inner::Held(handle))
    }

    /// Whether both are clones of one handle.
    pub(super) fn is(&self, other: &Value) -> bool {
        matches!((&self.0, &other.0), (Inner::Held(a), Inner::Held(b)) if a == b)
    }

    /// A host's value gets `name`, unless it has one.
    pub(super) fn or_named(self, name: &str) -> Value {
        match &self.0 {
            Inner::Foreign(foreign)
                if let Foreign::Host(host @ Host { name: None, .. }) = &**foreign =>
            {
                host.clone().named(name).into()
            }
            _ => self,
        }
    }
}

impl From<Integer> for Value {
    #[inline]
    fn from(integer: Integer) -> Value {
        let number = integer.to_i64().map(Inner::Number);
        Value(number.unwrap_or_else(|| Inner::Foreign(Foreign::Integer(integer).into())))
    }
}

macro_rules! from_primitives {
    ($($primitive:ty)*) => {$(
        impl From<$primitive> for Value {
            #[inline]
            fn from(number: $primitive) -> Value {
                i64::try_from(number).map_or_else(|_| Integer::from(number).into(), |n| Value(Inner::Number(n)))
            }
        }
    )*};
}

from_primitives!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);

/// The Church boolean.
impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value(Inner::Boolean(boolean(value).into()))
    }
}

impl From<Host> for Value {
    fn from(host: Host) -> Value {
        Value(Inner::Foreign(Foreign::Host(host).into()))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Inner::Held(_) => f.debug_struct("Value").finish_non_exhaustive(),
            Inner::Number(number) => write!(f, "Value({number})"),
            Inner::Bits(bits) => write!(f, "Value({bits:#018x})"),
            Inner::Boolean(address) => write!(f, "Value({})", *address as Word == boolean(true)),
            Inner::Foreign(foreign) => match &**foreign {
                Foreign::Integer(integer) => write!(f, "Value({integer})"),
                Foreign::Host(host) => host.fmt(f),
            },
        }
    }
}

#[cold]
pub(super) fn foreign_handle() -> Error {
    Error::new(ErrorKind::Misuse, "the value belongs to another runtime")
        .with_help("normalise it there, and load the term here")
}

impl Evaluator {
    /// Refuses the handle of another runtime.
    #[inline]
    pub(super) fn admit(&self, value: &Value) -> Result<()> {
        match &value.0 {
            Inner::Held(handle) if self.handles.get(handle).is_none() => Err(foreign_handle()),
            _ => Ok(()),
        }
    }

    /// The word for `value`, which is good until the next collection.
    #[inline(always)]
    pub(super) fn word(&mut self, value: &Value) -> Result<Word> {
        match &value.0 {
            Inner::Held(handle) if let Some(word) = self.handles.get(handle) => Ok(word),
            other => self.copy_in(other),
        }
    }

    #[inline(never)]
    fn copy_in(&mut self, value: &Inner) -> Result<Word> {
        match value {
            Inner::Held(_) => Err(foreign_handle()),
            Inner::Number(number) => Ok(self.number(*number)),
            Inner::Bits(bits) => Ok(self.bits(*bits)),
            Inner::Boolean(address) => Ok(*address as Word),
            Inner::Foreign(foreign) => Ok(self.foreign(Foreign::clone(foreign))),
        }
    }

    /// As [`Evaluator::word`], but it consumes the value. That keeps it in registers.
    #[inline]
    pub(super) fn take(&mut self, value: Value) -> Result<Word> {
        match value.0 {
            Inner::Number(number) => Ok(self.number(number)),
            Inner::Bits(bits) => Ok(self.bits(bits)),
            Inner::Held(handle) => self.handles.get(&handle).ok_or_else(foreign_handle),
            other => self.copy_in(&other),
        }
    }

    #[inline]
    pub(super) fn hold(&mut self, word: Word) -> Value {
        if is_small(word) {
            number_of(word).into()
        } else {
            Value(Inner::Held(self.handles.hold(word)))
        }
    }

    #[inline]
    pub(super) fn apply(
        &mut self,
        function: &Value,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Result<Value> {
        let (mut applied, mut waiting) = (self.word(function)?, None);
        for argument in arguments {
            let argument = self.take(argument)?;
            match waiting.take() {
                Some(first) => applied = self.heap.allocate([APPLY + 1, applied, first, argument]),
                None => waiting = Some(argument),
            }
        }
        if let Some(last) = waiting {
            applied = self.heap.allocate([APPLY, applied, last]);
        }
        Ok(self.hold(applied))
    }

    /// It is inlined so that the head is built where the host reads it. A copy would stall.
    #[inline(always)]
    pub(super) fn head(&mut self, (value, header): (Word, Header), meta: Option<Value>) -> Head {
        match header {
            SMALL => Head::Integer(number_of(value).into()),
            LONG => Head::Integer(long_of(self.heap.fields(value)).into()),
            _ if is_stuck(header) => {
                let (variable, header) = self.unwind(value, header);
                let (id, name) = self.identify(variable, header);
                let mut arguments = Vec::with_capacity(self.slots.len());
                while let Some(argument) = self.slots.pop() {
                    arguments.push(self.hold(argument));
                }
                Head::Stuck { id, variable: name, meta, arguments }
            }
            _ => self.other_head(value, header),
        }
    }

    fn other_head(&self, value: Word, header: Header) -> Head {
        match (header == FOREIGN).then(|| self.foreigners.get(value, &self.heap)) {
            Some(Foreign::Integer(integer)) => Head::Integer(integer.clone()),
            Some(Foreign::Host(host)) => Head::Host(host.clone()),
            None => self.as_bits(value).map_or(Head::Function, Head::Bits),
        }
    }

    /// The variable that `value` is stuck on. Its arguments are left in the slots, the last first.
    #[inline(always)]
    fn unwind(&mut self, mut value: Word, mut header: Header) -> (Word, Header) {
        self.slots.clear();
        while matches!(header, NEUTRAL | WRITTEN) {
            self.slots.push(self.heap.word(value + 2));
            (value, header) = self.heap.resolve(self.heap.word(value + 1));
        }
        (value, header)
    }

    #[inline(always)]
    fn identify(&self, variable: Word, header: Header) -> (VariableId, Option<String>) {
        let (id, name) = match header {
            FREE => {
                let field = self.heap.word(variable + 1);
                (self.program.serial(field), Some(self.program.name(field)))
            }
            FRESH => (self.heap.serial(variable), self.name_of(variable)),
            // The quoter numbers its own variables.
            _ => (self.heap.serial(variable) | 1 << 63, None),
        };
        (VariableId(id), name.map(|name| Constant::spelling(name).unwrap_or(name).to_owned()))
    }

    /// The metavariable that blocks `value`, which has been evaluated.
    #[inline(always)]
    pub(super) fn blocker(&mut self, value: &Value) -> Option<Value> {
        let (true, Inner::Held(handle)) = (self.has_open, &value.0) else { return None };
        let blocked = self.heap.blocked(self.handles.get(handle)?)?;
        Some(self.hold(self.heap.meta_of(blocked)))
    }
}
