//! Defining a host's pure functions of numbers.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::call::Call;
use super::kept::Runtime;
use super::value::Value;
use crate::error::{Error, Result};
use crate::normalize::program::{Operands, Sort};

/// A closure that [`Runtime::define_pure`] takes. It has one to four parameters.
///
/// | Rust type | Is, as a parameter or the result |
/// | --- | --- |
/// | `i64` | a native integer |
/// | `f64`, `u64` | the bits of a [`Value::bits`] |
/// | `bool` | a Church boolean, as the result only |
/// | `Option` of one of those | the same, as the result only. `None` is a clash |
pub trait PureFunction<Parameters>: sealed::Function<Parameters> {}

impl<F: sealed::Function<P>, P> PureFunction<P> for F {}

impl Runtime {
    /// Defines `name` as a strict function of numbers, and returns it. Compiled code calls it
    /// directly, on values in registers.
    ///
    /// Like `add`, it takes no fuel, and is called as soon as its operands are known, even if its
    /// result turns out not to be needed. So it must be quick, always give the same result for the
    /// same operands, and return `None` where it has none. If it panics instead, it is from then on
    /// called as slowly as any strict function, and only when it is needed.
    ///
    /// ```
    /// use cutfree::Limits;
    /// use cutfree::runtime::{Head, Runtime, Value};
    ///
    /// let (mut runtime, limits) = (Runtime::new(), Limits::new());
    /// runtime.define("one", Value::bits(1.0_f64.to_bits()))?;
    /// runtime.define_pure("half", |x: f64| x / 2.0)?;
    /// let value = runtime.load(&"3 half one".parse()?, &limits)?;
    /// assert!(matches!(runtime.head(&value, &limits)?, Head::Bits(x) if f64::from_bits(x) == 0.125));
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// None: it returns a `Result` as the other ways to define a function do.
    pub fn define_pure<P, F: PureFunction<P>>(&mut self, name: &str, function: F) -> Result<Value> {
        let (function, owned) = (Arc::new(function), name.to_owned());
        let shared = Arc::clone(&function);
        let fallback = self.add_host(name, F::SORTS.operands.len(), move |call| {
            let result = shared.call(&operands(call, &owned, F::SORTS.operands)?);
            let undefined = || Error::clash(format!("`{owned}` has no result for its arguments"));
            Ok(value(result.ok_or_else(undefined)?, F::SORTS.result))
        })?;
        // After a panic, every call is left to the fallback. That makes only the calls that are
        // needed, and lets a panic unwind to the caller.
        let has_panicked = AtomicBool::new(false);
        let code = Box::new(move |operands: &Operands| {
            if has_panicked.load(Relaxed) {
                return None;
            }
            let outcome = catch_unwind(AssertUnwindSafe(|| function.call(operands)));
            outcome.inspect_err(|_| has_panicked.store(true, Relaxed)).ok()?
        });
        let home = self.evaluator.program.add_pure(F::SORTS, code, fallback);
        self.define_primitive(name, home)
    }
}

fn operands(call: &mut Call<'_>, name: &str, sorts: &[Sort]) -> Result<Operands> {
    let too_long = || Error::clash(format!("`{name}` takes an integer of at most 64 bits"));
    let mut operands = Operands::default();
    for (index, sort) in sorts.iter().enumerate() {
        operands[index] = match sort {
            Sort::Bits => call.bits(index)? as i64,
            _ => call.integer(index)?.to_i64().ok_or_else(too_long)?,
        };
    }
    Ok(operands)
}

fn value(number: i64, sort: Sort) -> Value {
    match sort {
        Sort::Integer => number.into(),
        Sort::Bits => Value::bits(number as u64),
        Sort::Boolean => (number != 0).into(),
    }
}

/// The conversions between Rust's types and 64 bits. Users cannot name these traits.
mod sealed {
    use crate::normalize::program::{Operands, Sort, Sorts};

    pub trait Operand {
        const SORT: Sort;
        fn decode(number: i64) -> Self;
    }

    pub trait Outcome {
        const SORT: Sort;
        const IS_PARTIAL: bool = false;
        fn encode(self) -> Option<i64>;
    }

    pub trait Function<Parameters>: Send + Sync + 'static {
        const SORTS: Sorts;
        fn call(&self, operands: &Operands) -> Option<i64>;
    }

    macro_rules! numbers {
        ($($type:ty: $sort:ident,)*) => {$(
            impl Operand for $type {
                const SORT: Sort = Sort::$sort;

                #[inline]
                fn decode(number: i64) -> Self {
                    Self::from_ne_bytes(number.to_ne_bytes())
                }
            }

            impl Outcome for $type {
                const SORT: Sort = Sort::$sort;

                #[inline]
                fn encode(self) -> Option<i64> {
                    Some(i64::from_ne_bytes(self.to_ne_bytes()))
                }
            }
        )*};
    }

    numbers!(i64: Integer, u64: Bits, f64: Bits,);

    impl Outcome for bool {
        const SORT: Sort = Sort::Boolean;

        #[inline]
        fn encode(self) -> Option<i64> {
            Some(self.into())
        }
    }

    impl<T: Outcome> Outcome for Option<T> {
        const SORT: Sort = T::SORT;
        const IS_PARTIAL: bool = true;

        #[inline]
        fn encode(self) -> Option<i64> {
            self?.encode()
        }
    }

    macro_rules! functions {
        ($(($($type:ident $index:literal)+))*) => {$(
            impl<F, R: Outcome, $($type: Operand),+> Function<($($type,)+)> for F
            where
                F: Fn($($type),+) -> R + Send + Sync + 'static,
            {
                const SORTS: Sorts = Sorts {
                    operands: &[$($type::SORT),+],
                    result: R::SORT,
                    is_partial: R::IS_PARTIAL,
                };

                #[inline]
                fn call(&self, operands: &Operands) -> Option<i64> {
                    self($($type::decode(operands[$index])),+).encode()
                }
            }
        )*};
    }

    functions!((A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3));
}
