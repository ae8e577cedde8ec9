//! Defining a host's functions.

use super::call::{Call, callback};
use super::kept::Runtime;
use super::stopped::roots;
use super::value::Value;
use crate::error::{Error, ErrorKind, Result};
use crate::normalize::object::Address;

/// The most arguments that a host's function may take.
const MOST_ARITY: usize = 64;

impl Runtime {
    /// Defines `name` as a function of `arity` arguments, and returns it. Each call is one step
    /// of fuel. The function fails with an error of its own through [`Error::host`].
    ///
    /// ```
    /// use cutfree::Limits;
    /// use cutfree::runtime::Runtime;
    ///
    /// let (mut runtime, limits) = (Runtime::new(), Limits::new());
    /// runtime.define("six", 6)?;
    /// runtime.define_function("max", 2, |call| Ok(call.integer(0)?.max(call.integer(1)?).into()))?;
    /// let value = runtime.load(&r"\x.max x (max six six)".parse()?, &limits)?;
    /// assert_eq!(runtime.normalize(&value, &limits)?.to_string(), "λx.max x 6");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless `arity` is from 1 to 64.
    pub fn define_function(
        &mut self,
        name: &str,
        arity: usize,
        function: impl Fn(&mut Call<'_>) -> Result<Value> + Send + Sync + 'static,
    ) -> Result<Value> {
        let home = self.add_host(name, arity, function)?;
        self.define_primitive(name, home)
    }

    /// The same for a *strict* function. Its arguments are evaluated before it is called, from left
    /// to right and on the evaluator's own stack, so recursion through them may be of any depth. If
    /// one is stuck, so is the call.
    ///
    /// ```
    /// use cutfree::Limits;
    /// use cutfree::runtime::{Host, Runtime};
    ///
    /// let (mut runtime, limits) = (Runtime::new(), Limits::new());
    /// runtime.define("word", Host::new("ab".to_owned()))?;
    /// runtime.define_strict("twice", 1, |call| Ok(Host::new(call.host::<String>(0)?.repeat(2)).into()))?;
    /// runtime.define_strict("length", 1, |call| Ok(call.host::<String>(0)?.len().into()))?;
    /// let value = runtime.load(&"length (3 twice word)".parse()?, &limits)?;
    /// assert_eq!(runtime.normalize(&value, &limits)?.to_string(), "16");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless `arity` is from 1 to 64.
    pub fn define_strict(
        &mut self,
        name: &str,
        arity: usize,
        function: impl Fn(&mut Call<'_>) -> Result<Value> + Send + Sync + 'static,
    ) -> Result<Value> {
        let function = self.add_host(name, arity, function)?;
        let home = self.evaluator.program.add_strict(function);
        self.define_primitive(name, home)
    }

    pub(super) fn add_host(
        &mut self,
        name: &str,
        arity: usize,
        function: impl Fn(&mut Call<'_>) -> Result<Value> + Send + Sync + 'static,
    ) -> Result<Address> {
        if !(1..=MOST_ARITY).contains(&arity) {
            let message = format!("a function takes from 1 to {MOST_ARITY} arguments, not {arity}");
            return Err(Error::new(ErrorKind::Misuse, message));
        }
        let evaluator = &mut *self.evaluator;
        let index = evaluator.callbacks.len() as u32;
        evaluator.callbacks.push((callback(name, arity, function), None));
        Ok(evaluator.program.add_host(name, index, arity as u32))
    }

    pub(super) fn define_primitive(&mut self, name: &str, home: Address) -> Result<Value> {
        self.evaluator.publish(roots(&mut self.suspended, &mut self.stopped));
        let value = self.evaluator.hold(home);
        self.define(name, value.clone())?;
        Ok(value)
    }
}
