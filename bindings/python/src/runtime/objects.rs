//! Python's objects as values of a runtime, and back.

use std::ops::Range;
use std::sync::{Arc, Weak};

use cutfree::runtime::{self, Call, Head};
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};
use scoped_tls_hkt::scoped_thread_local;

use super::session::{INSIDE, Inside, Session};
use super::{Host, Runtime, Value};
use crate::failure::{Failure, Outcome, carried};
use crate::term::{PyTerm, term_of};
use crate::{integer, waiting};

/// The most parameters of a function that is passed without being defined.
pub(super) const MOST_PARAMETERS: usize = 8;

scoped_thread_local!(
    /// The runtime that is evaluating. Its functions cannot hold it, or it would hold itself.
    pub(super) static RUNNING: Py<Runtime>
);

/// A Python object that a runtime holds.
pub(super) struct Object(Arc<Py<PyAny>>);

impl PartialEq for Object {
    fn eq(&self, other: &Object) -> bool {
        self.0.is(&*other.0)
            || Python::attach(|py| self.0.bind(py).eq(&*other.0)).map_err(waiting::interrupt)
                == Ok(true)
    }
}

/// All that a runtime holds, so that Python's collector can find cycles through it.
#[derive(Default)]
pub(super) struct Objects(Mutex<Vec<Weak<Py<PyAny>>>>);

impl Objects {
    pub(super) fn hold(&self, object: &Bound<'_, PyAny>) -> Object {
        let (held, mut all) = (Arc::new(object.clone().unbind()), self.0.lock());
        if all.len() == all.capacity() {
            all.retain(|object| object.strong_count() > 0);
            let living = all.len();
            all.reserve(living);
        }
        all.push(Arc::downgrade(&held));
        Object(held)
    }

    pub(super) fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.0.lock().iter().filter_map(Weak::upgrade).try_for_each(|object| visit.call(&*object))
    }
}

/// A Python object on its way into a runtime. The rest of that way needs no GIL.
pub(super) enum Input {
    Value(runtime::Value),
    Term(cutfree::Term),
    /// A function, as the first argument of the primitive that calls those of its arity.
    Function(runtime::Value, runtime::Host),
}

/// A function of `_functions.py`.
pub(super) fn ask<'py>(name: &str, function: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    function.py().import("cutfree._functions")?.call_method1(name, (function,))
}

impl Runtime {
    pub(super) fn input(&self, object: &Bound<'_, PyAny>) -> Outcome<Input> {
        Ok(Input::Value(if let Ok(truth) = object.cast::<PyBool>() {
            truth.is_true().into()
        } else if let Some(number) = integer::whole(object)? {
            integer::from_python(&number)?.into()
        } else if let Ok(value) = object.cast::<Value>() {
            value.get().value.clone()
        } else if object.is_instance_of::<PyTerm>() {
            return Ok(Input::Term(term_of(object)?));
        } else if let Ok(host) = object.cast::<Host>() {
            self.host(host.get().value.bind(object.py())).into()
        } else if object.is_callable() && ask("is_function", object)?.is_truthy()? {
            let arity: usize = ask("arity", object)?.extract()?;
            let caller = self.callers.get(arity.wrapping_sub(1)).ok_or_else(|| {
                let most = MOST_PARAMETERS;
                Failure::usage(format!(
                    "a function of over {most} parameters must be defined by name"
                ))
            })?;
            return Ok(Input::Function(caller.clone(), self.host(object)));
        } else {
            self.host(object).into()
        }))
    }

    fn host(&self, object: &Bound<'_, PyAny>) -> runtime::Host {
        let size = object.call_method0(pyo3::intern!(object.py(), "__sizeof__"));
        let size = size.and_then(|size| size.extract::<u32>()).unwrap_or(0);
        runtime::Host::comparable(self.objects.hold(object)).size(size as usize)
    }
}

impl Input {
    pub(super) fn enter(self, session: &mut dyn Session) -> cutfree::Result<runtime::Value> {
        match self {
            Input::Value(value) => Ok(value),
            Input::Term(term) => session.load(&term),
            Input::Function(caller, function) => session.apply(&caller, vec![function.into()]),
        }
    }
}

/// What Python gets for `value`, whose `head` is known if it has been evaluated.
pub(super) fn output<'py>(
    owner: &Bound<'py, Runtime>,
    value: runtime::Value,
    head: Option<Head>,
) -> PyResult<Bound<'py, PyAny>> {
    match &head {
        Some(Head::Integer(number)) => integer::to_python(owner.py(), number),
        Some(Head::Host(host)) if let Some(Object(object)) = host.get() => {
            Ok(object.bind(owner.py()).clone())
        }
        _ => Value { runtime: owner.clone().unbind(), value }.into_bound_py_any(owner.py()),
    }
}

/// Calls `function` on the arguments of `call` at `places`.
///
/// They are evaluated first, unless it `is_lazy`. So when a limit makes the call start again, the
/// Python code has not yet run.
pub(super) fn invoke(
    call: &mut Call<'_>,
    Object(function): &Object,
    places: Range<usize>,
    is_lazy: bool,
) -> cutfree::Result<runtime::Value> {
    let mut arguments = Vec::with_capacity(places.len());
    for place in places {
        let value = call.argument(place)?;
        match (!is_lazy).then(|| call.head(&value)).transpose()? {
            Some(Head::Stuck { .. }) => return Err(call.stuck()),
            head => arguments.push((value, head)),
        }
    }
    let serve = |owner: &Bound<'_, Runtime>| {
        let arguments = arguments.into_iter().map(|(value, head)| output(owner, value, head));
        let arguments = PyTuple::new(owner.py(), arguments.collect::<PyResult<Vec<_>>>()?)?;
        owner.get().input(&function.bind(owner.py()).call1(arguments)?)
    };
    let result = RUNNING.with(|owner| {
        let inside = Inside { runtime: owner.as_ptr().addr(), call: &mut *call };
        INSIDE.set(inside, || Python::attach(|py| serve(owner.bind(py))))
    });
    result.map_err(carried)?.enter(call)
}
