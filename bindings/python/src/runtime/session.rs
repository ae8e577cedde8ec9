//! The two ways into a runtime: from outside, and from within one of its own functions.

use cutfree::runtime::{Call, Head, Runtime, Value};
use cutfree::{Limits, Result, Term};
use scoped_tls_hkt::{ReborrowMut, scoped_thread_local};

use crate::failure::{Failure, Outcome};

pub(super) trait Session {
    fn load(&mut self, term: &Term) -> Result<Value>;
    fn apply(&mut self, function: &Value, arguments: Vec<Value>) -> Result<Value>;
    fn head(&mut self, value: &Value) -> Result<Head>;
    /// The whole runtime, for what a function that it has called cannot do.
    fn whole(&mut self, action: &str) -> Outcome<(&mut Runtime, &Limits)>;
}

pub(super) struct Outside<'r>(pub(super) &'r mut Runtime, pub(super) Limits);

impl Session for Outside<'_> {
    fn load(&mut self, term: &Term) -> Result<Value> {
        self.0.load(term, &self.1)
    }

    fn apply(&mut self, function: &Value, arguments: Vec<Value>) -> Result<Value> {
        self.0.apply(function, arguments)
    }

    fn head(&mut self, value: &Value) -> Result<Head> {
        self.0.head(value, &self.1)
    }

    fn whole(&mut self, _: &str) -> Outcome<(&mut Runtime, &Limits)> {
        Ok((self.0, &self.1))
    }
}

impl Session for Call<'_> {
    fn load(&mut self, term: &Term) -> Result<Value> {
        Call::load(self, term)
    }

    fn apply(&mut self, function: &Value, arguments: Vec<Value>) -> Result<Value> {
        Call::apply(self, function, arguments)
    }

    fn head(&mut self, value: &Value) -> Result<Head> {
        Call::head(self, value)
    }

    fn whole(&mut self, action: &str) -> Outcome<(&mut Runtime, &Limits)> {
        Err(Failure::usage(format!(
            "a function cannot {action} in the runtime that called it (it can load, evaluate and \
             call values)"
        )))
    }
}

/// The call that this thread's Python code is serving.
pub(super) struct Inside<'c> {
    /// The address of its runtime's Python object.
    pub(super) runtime: usize,
    pub(super) call: &'c mut dyn Session,
}

impl<'short, 'long: 'short> ReborrowMut<'short> for Inside<'long> {
    type Result = Inside<'short>;

    fn reborrow_mut(&'short mut self) -> Inside<'short> {
        Inside { runtime: self.runtime, call: &mut *self.call }
    }
}

scoped_thread_local!(pub(super) static mut INSIDE: for<'c> Inside<'c>);
