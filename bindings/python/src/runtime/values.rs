//! `Value` and `Host`.

use cutfree::runtime::{self, Head};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3::{PyTraverseError, PyVisit};

use super::classes::{Runtime, applied, enter, output};
use super::objects::Input;
use crate::failure::Outcome;
use crate::options::Keywords;

/// A value in a `Runtime`, which may not be evaluated yet.
///
/// Calling it evaluates it, applied to any arguments, as `Runtime.eval` does. `bool` reads it as a
/// Church boolean.
#[pyclass(module = "cutfree", frozen)]
pub(crate) struct Value {
    /// The runtime that it belongs to.
    #[pyo3(get)]
    runtime: Py<Runtime>,
    pub(super) value: runtime::Value,
}

impl Value {
    pub(super) fn new(owner: &Bound<'_, Runtime>, value: runtime::Value) -> Value {
        Value { runtime: owner.clone().unbind(), value }
    }

    fn head(&self, py: Python<'_>, limits: Option<&Keywords<'_>>) -> Outcome<Head> {
        enter(self.runtime.bind(py), None, limits, |runtime, limits| {
            runtime.head(&self.value, limits)
        })
    }
}

/// A variable's name, and its arguments.
type Stuck<'py> = (Option<String>, Vec<Bound<'py, PyAny>>);

#[pymethods]
impl Value {
    #[pyo3(signature = (*arguments, **limits))]
    fn __call__<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        limits: Option<&Keywords<'py>>,
    ) -> Outcome<Bound<'py, PyAny>> {
        let source = Input::Value(self.value.clone());
        applied(self.runtime.bind(arguments.py()), source, arguments, limits, true)
    }

    fn __bool__(&self, py: Python<'_>) -> Outcome<bool> {
        let [yes, no] = [(); 2].map(runtime::Host::new);
        let (owner, mut chosen) = (self.runtime.bind(py), None);
        let head =
            |value: &runtime::Value| enter(owner, None, None, |it, limits| it.head(value, limits));
        if matches!(head(&self.value)?, Head::Function) {
            let choices = || [yes.clone().into(), no.clone().into()];
            let choice =
                enter(owner, None, None, |runtime, _| runtime.apply(&self.value, choices()))?;
            chosen = Some(head(&choice)?);
        }
        match chosen {
            Some(Head::Host(chosen)) if chosen == yes || chosen == no => Ok(chosen == yes),
            _ => Err(PyTypeError::new_err("the value is no Church boolean").into()),
        }
    }

    /// Evaluates it. If that is stuck on a variable, gives the variable's name and its arguments,
    /// which are still lazy; and else `None`. A bound variable has `None` for its name.
    #[pyo3(signature = (**limits))]
    fn stuck<'py>(
        &self,
        py: Python<'py>,
        limits: Option<&Keywords<'py>>,
    ) -> Outcome<Option<Stuck<'py>>> {
        let owner = self.runtime.bind(py);
        let Head::Stuck { variable, arguments, .. } = self.head(py, limits)? else {
            return Ok(None);
        };
        let arguments = arguments.iter().map(|argument| output(owner, argument, None));
        Ok(Some((variable, arguments.collect::<PyResult<_>>()?)))
    }

    /// Whether both are one and the same value by now. It evaluates nothing.
    fn same(&self, py: Python<'_>, other: &Value) -> Outcome<bool> {
        enter(self.runtime.bind(py), None, None, |it, _| it.same(&self.value, &other.value))
    }

    /// Evaluates both, and says whether they are stuck on the same variable, whatever its name.
    #[pyo3(signature = (other, **limits))]
    fn same_head(
        &self,
        py: Python<'_>,
        other: &Value,
        limits: Option<&Keywords<'_>>,
    ) -> Outcome<bool> {
        let other = Value::new(self.runtime.bind(py), other.value.clone());
        let heads = (self.head(py, limits)?, other.head(py, limits)?);
        Ok(matches!(heads, (Head::Stuck { id, .. }, Head::Stuck { id: other, .. }) if id == other))
    }

    /// Evaluates it, and gives the metavariable that it then waits for, if any.
    #[pyo3(signature = (**limits))]
    fn blocker(&self, py: Python<'_>, limits: Option<&Keywords<'_>>) -> Outcome<Option<Value>> {
        let Head::Stuck { meta, .. } = self.head(py, limits)? else { return Ok(None) };
        Ok(meta.map(|meta| Value::new(self.runtime.bind(py), meta)))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.runtime)
    }
}

/// Makes a runtime take `value` as it is, even a string, an `int` or a function.
#[pyclass(module = "cutfree", frozen, get_all)]
pub(crate) struct Host {
    /// The object.
    pub(super) value: Py<PyAny>,
}

#[pymethods]
impl Host {
    #[new]
    fn new(value: &Bound<'_, PyAny>) -> Host {
        // A long chain of these would be dropped by recursion.
        let inner = value.cast::<Host>().map(|host| host.get().value.bind(value.py()));
        Host { value: inner.unwrap_or(value).clone().unbind() }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.value)
    }
}
