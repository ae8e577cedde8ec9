//! Integers of any size, as the host sees them.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use dashu_int::IBig;

use crate::error::{Error, ErrorKind, Result};

/// An integer of any size.
///
/// ```
/// let large: cutfree::term::Integer = "-123456789012345678901234567890".parse()?;
/// assert_eq!(large.to_i64(), None);
/// assert!(large < i64::MIN.into());
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Digits);

/// Two words, so that it is passed in registers.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Digits {
    Few(i64),
    /// Never one that fits the other case.
    Many(Arc<IBig>),
}

impl Integer {
    pub(crate) fn new(number: IBig) -> Integer {
        Integer(i64::try_from(&number).map_or_else(|_| Digits::Many(number.into()), Digits::Few))
    }

    pub(crate) fn to_big(&self) -> IBig {
        match &self.0 {
            Digits::Few(number) => IBig::from(*number),
            Digits::Many(number) => IBig::clone(number),
        }
    }

    /// The bytes that it holds beside itself.
    pub(crate) fn bytes(&self) -> usize {
        match &self.0 {
            Digits::Few(_) => 0,
            Digits::Many(number) => size_of::<IBig>() + size_of_val(number.as_sign_words().1),
        }
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        if let Digits::Few(number) = self.0 { Some(number) } else { None }
    }

    /// The integer that `bytes` spell in two's complement, least significant first.
    pub fn from_le_bytes(bytes: &[u8]) -> Integer {
        Integer::new(IBig::from_le_bytes(bytes))
    }

    /// The bytes in two's complement, least significant first.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        self.to_big().to_le_bytes().into()
    }
}

#[cold]
fn does_not_fit(primitive: &str) -> Error {
    Error::new(ErrorKind::TooLarge, format!("an integer does not fit `{primitive}`"))
}

macro_rules! primitives {
    ($($primitive:ty)*) => {$(
        impl From<$primitive> for Integer {
            #[inline]
            fn from(number: $primitive) -> Integer {
                let few = i64::try_from(number).map(|number| Integer(Digits::Few(number)));
                few.unwrap_or_else(|_| Integer::new(number.into()))
            }
        }

        impl TryFrom<Integer> for $primitive {
            type Error = Error;

            #[inline]
            fn try_from(integer: Integer) -> Result<$primitive> {
                let number = match integer.0 {
                    Digits::Few(number) => <$primitive>::try_from(number).ok(),
                    Digits::Many(number) => <$primitive>::try_from(&*number).ok(),
                };
                number.ok_or_else(|| does_not_fit(stringify!($primitive)))
            }
        }
    )*};
}

primitives!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);

impl Ord for Integer {
    fn cmp(&self, other: &Integer) -> Ordering {
        match (&self.0, &other.0) {
            (Digits::Few(left), Digits::Few(right)) => left.cmp(right),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Integer {
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Integer {
    type Err = Error;

    fn from_str(text: &str) -> Result<Integer> {
        let refusal = |_| Error::new(ErrorKind::Syntax, format!("`{text}` is not an integer"));
        text.parse().map(Integer::new).map_err(refusal)
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Digits::Few(number) => number.fmt(f),
            Digits::Many(number) => number.fmt(f),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Integer({self})")
    }
}
