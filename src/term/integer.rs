//! Integers of any size, as the host sees them.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign};

use super::decimal::{self, PIECE};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::aside;

/// An integer of any size.
///
/// ```
/// let large: cutfree::term::Integer = "-123456789012345678901234567890".parse()?;
/// assert_eq!(large.to_i64(), None);
/// assert!(large < i64::MIN.into());
/// # Ok::<(), cutfree::Error>(())
/// ```
#[derive(Clone)]
pub struct Integer(Digits);

/// Two words, so that it is passed in registers.
#[derive(Clone)]
enum Digits {
    Few(i64),
    /// Never one that fits the other case.
    Many(Arc<Large>),
}

enum Large {
    Binary(IBig),
    /// Converting a long text takes seconds, so that waits until arithmetic needs it.
    Decimal {
        sign: Sign,
        digits: String,
        binary: OnceLock<IBig>,
    },
}

impl Integer {
    pub(crate) fn new(number: IBig) -> Integer {
        match i64::try_from(&number) {
            Ok(number) => Integer(Digits::Few(number)),
            Err(_) => Integer(Digits::Many(Arc::new(Large::Binary(number)))),
        }
    }

    fn decimal(sign: Sign, digits: String) -> Integer {
        Integer(Digits::Many(Arc::new(Large::Decimal { sign, digits, binary: OnceLock::new() })))
    }

    fn large(&self) -> Option<&Large> {
        if let Digits::Many(large) = &self.0 { Some(large) } else { None }
    }

    /// The value, unless it still has to be converted from decimal.
    #[inline]
    fn binary(&self) -> Option<Cow<'_, IBig>> {
        match &self.0 {
            Digits::Few(number) => Some(Cow::Owned(IBig::from(*number))),
            Digits::Many(large) => match &**large {
                Large::Binary(number) => Some(Cow::Borrowed(number)),
                Large::Decimal { binary, .. } => binary.get().map(Cow::Borrowed),
            },
        }
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.binary().is_some()
    }

    #[inline]
    pub(crate) fn to_big(&self) -> Cow<'_, IBig> {
        self.binary().unwrap_or_else(|| self.convert())
    }

    #[cold]
    fn convert(&self) -> Cow<'_, IBig> {
        if let Some(Large::Decimal { sign, digits, binary }) = self.large() {
            let digits = Arc::<str>::from(&**digits);
            let _ = binary.set(*sign * aside(move || decimal::parse(&digits)));
        }
        self.binary().expect("it has been converted")
    }

    /// The same integer, in a form that is quick to write.
    pub(crate) fn in_decimal(&self) -> Integer {
        match self.large() {
            Some(Large::Binary(number)) if number.bit_len() > 4 * PIECE => {
                let this = self.clone();
                let digits = aside(move || decimal::write(&(&*this.to_big()).unsigned_abs()));
                Integer::decimal(number.sign(), digits)
            }
            _ => self.clone(),
        }
    }

    /// The length of its magnitude. For a long decimal it may be over by a few.
    pub(crate) fn bits(&self) -> u64 {
        match &self.0 {
            Digits::Few(number) => (u64::BITS - number.unsigned_abs().leading_zeros()).into(),
            Digits::Many(large) => match &**large {
                Large::Binary(number) => number.bit_len() as u64,
                Large::Decimal { digits, .. } => {
                    (digits.len() as f64 * std::f64::consts::LOG2_10).ceil() as u64
                }
            },
        }
    }

    /// The most bytes that it holds beside itself.
    pub(crate) fn bytes(&self) -> usize {
        let binary = size_of::<Large>() + (self.bits() / 8) as usize;
        match self.large() {
            None => 0,
            Some(Large::Binary(_)) => binary,
            Some(Large::Decimal { digits, .. }) => binary + digits.len(),
        }
    }

    /// Whether it is `other` or a clone of it, which takes no look at the digits.
    pub(crate) fn is(&self, other: &Integer) -> bool {
        match (&self.0, &other.0) {
            (Digits::Many(left), Digits::Many(right)) => Arc::ptr_eq(left, right),
            _ => self.to_i64() == other.to_i64(),
        }
    }

    pub(crate) fn is_negative(&self) -> bool {
        match self.large() {
            Some(Large::Decimal { sign, .. }) => *sign == Sign::Negative,
            _ => self.to_big().sign() == Sign::Negative,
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
                    Digits::Many(_) => integer.binary().and_then(|big| (&*big).try_into().ok()),
                };
                number.ok_or_else(|| does_not_fit(stringify!($primitive)))
            }
        }
    )*};
}

primitives!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);

impl PartialEq for Integer {
    fn eq(&self, other: &Integer) -> bool {
        match [self.large(), other.large()] {
            [None, _] | [_, None] => self.to_i64() == other.to_i64(),
            [Some(Large::Decimal { digits: a, .. }), Some(Large::Decimal { digits: b, .. })] => {
                a == b && self.is_negative() == other.is_negative()
            }
            _ => self.to_big() == other.to_big(),
        }
    }
}

impl Eq for Integer {}

impl Hash for Integer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.to_big().hash(state);
    }
}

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
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text).trim_start_matches('0');
        if digits.len() > PIECE && digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return Ok(Integer::decimal(text.starts_with('-').into(), digits.to_owned()));
        }
        let refusal = |_| Error::new(ErrorKind::Syntax, format!("`{text}` is not an integer"));
        text.parse().map(Integer::new).map_err(refusal)
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.to_i64(), self.in_decimal().large()) {
            (Some(number), _) => number.fmt(f),
            (_, Some(Large::Decimal { digits, .. })) => {
                f.pad_integral(!self.is_negative(), "", digits)
            }
            _ => self.to_big().fmt(f),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Integer({self})")
    }
}
