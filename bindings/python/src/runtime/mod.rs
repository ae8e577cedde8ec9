//! The runtime, with Python's functions, objects and integers in it.

mod objects;
mod session;

use std::cell::RefCell;
use std::collections::HashSet;
use std::time::Duration;

use cutfree::runtime::{self, Call, Head};
use cutfree::syntax::{Definitions, Names, Reader};
use cutfree::{Limits, StopReason, Term};
use parking_lot::{Mutex, ReentrantMutex};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use objects::{Input, MOST_PARAMETERS, Object, Objects, RUNNING, ask, invoke, output};
use session::{INSIDE, Outside, Session};

use crate::failure::{Failure, Outcome};
use crate::options::{Keywords, Options, Takes};
use crate::reading;
use crate::stats::Stats;
use crate::term::PyTerm;
use crate::waiting::{self, PAUSE, released};

/// An evaluator that keeps its definitions and whatever it has evaluated.
///
/// An `int` is a native integer in it, a `bool` a Church boolean, a function a function, and any
/// other object a value that terms can pass around. Its texts have the prelude unless `prelude` is
/// false, and their numerals are "native" or "church". Threads that share it take turns.
///
/// >>> runtime = Runtime()
/// >>> runtime.define("size", len)
/// >>> runtime.eval(r"\text.mul 10 (size text)", "four")
/// 40
#[pyclass(module = "cutfree", frozen, weakref)]
pub(crate) struct Runtime {
    inner: ReentrantMutex<RefCell<runtime::Runtime>>,
    reader: Reader,
    /// The names that are defined.
    names: Mutex<HashSet<String>>,
    /// By arity, the primitives that call a Python function that has no name.
    callers: Vec<runtime::Value>,
    objects: Objects,
}

/// Does `work` in the runtime, without the GIL.
fn enter<T: Send>(
    this: &Bound<'_, Runtime>,
    limits: Option<&Keywords<'_>>,
    work: impl FnOnce(&mut dyn Session) -> Outcome<T> + Send,
) -> Outcome<T> {
    let (options, owner) = (Options::new(Takes::Limits, limits)?, this.as_unbound());
    released(this.py(), || {
        if INSIDE.is_set() && INSIDE.with(|inside| inside.runtime == owner.as_ptr().addr()) {
            if options != Options::default() {
                return Err(Failure::usage(
                    "within a function, the limits are those of its caller",
                ));
            }
            return INSIDE.with(|inside| work(inside.call));
        }
        let mut waited = Duration::ZERO;
        let turn = loop {
            if let Some(turn) = owner.get().inner.try_lock_for(PAUSE) {
                break turn;
            }
            waiting::check()?;
            waited += PAUSE;
            if options.timeout.is_some_and(|timeout| waited >= timeout) {
                return Err(Limits::new().error(StopReason::Timeout).into());
            }
        };
        let busy =
            "the runtime is evaluating, and only the function that it called last can use it";
        let mut runtime = turn.try_borrow_mut().map_err(|_| Failure::usage(busy))?;
        let outcome = RUNNING.set(owner, || work(&mut Outside(&mut runtime, options.limits())));
        outcome.map_err(|failure| failure.after(&runtime.stats()))
    })
}

/// `source` applied to `arguments`, with its head if that `is_wanted`.
fn applied<'py>(
    this: &Bound<'py, Runtime>,
    source: Input,
    arguments: &Bound<'py, PyTuple>,
    limits: Option<&Keywords<'py>>,
    is_wanted: bool,
) -> Outcome<Bound<'py, PyAny>> {
    let inputs = arguments.iter().map(|argument| this.get().input(&argument));
    let inputs = inputs.collect::<Outcome<Vec<Input>>>()?;
    let (value, head) = enter(this, limits, |session| {
        let mut value = source.enter(session)?;
        if !inputs.is_empty() {
            let arguments = inputs.into_iter().map(|input| input.enter(session));
            let arguments = arguments.collect::<cutfree::Result<_>>()?;
            value = session.apply(&value, arguments)?;
        }
        let head = is_wanted.then(|| session.head(&value)).transpose()?;
        Ok((value, head))
    })?;
    Ok(output(this, value, head)?)
}

impl Runtime {
    /// As [`Runtime::input`], where a string is the text of a term.
    fn source(&self, source: &Bound<'_, PyAny>) -> Outcome<Input> {
        let Ok(text) = source.cast::<PyString>() else { return self.input(source) };
        let read = |reader: &Reader| reading::document(source.py(), reader, text.to_str()?);
        let term = read(&self.reader.clone().names(Names::Words))?.into_term()?;
        let (free, mut defined) = (term.free_variables(), Definitions::new());
        let known: Vec<&&str> =
            free.iter().filter(|name| self.names.lock().contains(**name)).collect();
        if known.len() == free.len() {
            return Ok(Input::Term(term));
        }
        // What is still free may be a run of letters, as in `λxy.xy`. What is defined stays whole.
        known.into_iter().for_each(|name| defined.define(name, &Term::var(name)));
        Ok(Input::Term(read(&self.reader.clone().definitions(defined))?.into_term()?))
    }
}

#[pymethods]
impl Runtime {
    #[new]
    #[pyo3(signature = (*, prelude=true, numerals="native"))]
    fn new(prelude: bool, numerals: &str) -> Outcome<Runtime> {
        let (mut inner, numerals) = (runtime::Runtime::new(), reading::choose_numerals(numerals)?);
        let definitions = if prelude { reading::prelude_for(numerals) } else { Definitions::new() };
        inner.define_all(&definitions, &Limits::new())?;
        let caller = |arity: usize| {
            inner.define_function("<call>", 1 + arity, move |call: &mut Call<'_>| {
                let function = call.host::<Object>(0)?;
                invoke(call, &function, 1..1 + arity, false)
            })
        };
        Ok(Runtime {
            callers: (1..=MOST_PARAMETERS).map(caller).collect::<cutfree::Result<_>>()?,
            inner: ReentrantMutex::new(inner.into()),
            reader: Reader::new().numerals(numerals),
            names: Mutex::new(definitions.names().map(String::from).collect()),
            objects: Objects::default(),
        })
    }

    /// Gives `name` a meaning in the terms that are loaded from now on.
    ///
    /// A string is read as a term; wrap it in `Host` to keep it a string. Anything callable becomes
    /// a function of `arity` arguments, by default those that it requires. It gets them evaluated,
    /// or if it is `lazy`, as `Value`s to call when it needs them.
    #[pyo3(signature = (name, value, *, arity=None, lazy=false))]
    fn define(
        this: &Bound<'_, Self>,
        name: &str,
        value: &Bound<'_, PyAny>,
        arity: Option<usize>,
        lazy: bool,
    ) -> Outcome<()> {
        let is_own = value.is_instance_of::<PyTerm>() || value.is_instance_of::<Value>();
        if value.is_callable() && !is_own {
            let arity = arity.map_or_else(|| ask("arity", value)?.extract(), Ok)?;
            let function = this.get().objects.hold(value);
            let call = move |call: &mut Call<'_>| invoke(call, &function, 0..arity, lazy);
            enter(this, None, |session| {
                Ok(session.whole("define")?.0.define_function(name, arity, call).map(drop)?)
            })?;
        } else if arity.is_some() || lazy {
            return Err(Failure::usage("arity and lazy are for a Python function"));
        } else {
            let input = this.get().source(value)?;
            enter(this, None, |session| {
                let value = input.enter(session)?;
                Ok(session.whole("define")?.0.define(name, value)?)
            })?;
        }
        this.get().names.lock().insert(name.to_owned());
        Ok(())
    }

    /// A decorator that defines a function under its own name.
    fn function<'py>(
        this: &Bound<'py, Self>,
        function: Bound<'py, PyAny>,
    ) -> Outcome<Bound<'py, PyAny>> {
        let name: String = function.getattr("__name__")?.extract()?;
        Runtime::define(this, &name, &function, None, false).map(|()| function)
    }

    /// `term` applied to `arguments`, as a `Value`. Nothing is evaluated.
    #[pyo3(signature = (term, *arguments, **limits))]
    fn load<'py>(
        this: &Bound<'py, Self>,
        term: &Bound<'py, PyAny>,
        arguments: &Bound<'py, PyTuple>,
        limits: Option<&Keywords<'py>>,
    ) -> Outcome<Bound<'py, PyAny>> {
        applied(this, this.get().source(term)?, arguments, limits, false)
    }

    /// Evaluates `term`, applied to `arguments`, to weak head normal form.
    ///
    /// The result is an `int`, one of Python's own objects, or else a `Value`. Among the arguments
    /// a string is a string, and not a term.
    #[pyo3(signature = (term, *arguments, **limits))]
    fn eval<'py>(
        this: &Bound<'py, Self>,
        term: &Bound<'py, PyAny>,
        arguments: &Bound<'py, PyTuple>,
        limits: Option<&Keywords<'py>>,
    ) -> Outcome<Bound<'py, PyAny>> {
        applied(this, this.get().source(term)?, arguments, limits, true)
    }

    /// The normal form of a term or a `Value`. A function that is stuck on a variable stays in it.
    #[pyo3(signature = (term, **limits))]
    fn normalize<'py>(
        this: &Bound<'py, Self>,
        term: &Bound<'py, PyAny>,
        limits: Option<&Keywords<'py>>,
    ) -> Outcome<Bound<'py, PyTerm>> {
        let input = this.get().source(term)?;
        let normal = enter(this, limits, |session| {
            let value = input.enter(session)?;
            let (runtime, limits) = session.whole("normalise")?;
            Ok(runtime.normalize(&value, limits)?)
        })?;
        Ok(PyTerm::wrap(this.py(), normal)?)
    }

    /// Whether two terms or `Value`s are β-equal, or βη-equal. Python's objects compare by `==`.
    #[pyo3(signature = (left, right, *, eta=false, **limits))]
    fn equal(
        this: &Bound<'_, Self>,
        left: &Bound<'_, PyAny>,
        right: &Bound<'_, PyAny>,
        eta: bool,
        limits: Option<&Keywords<'_>>,
    ) -> Outcome<bool> {
        let (left, right) = (this.get().source(left)?, this.get().source(right)?);
        enter(this, limits, |session| {
            let (left, right) = (left.enter(session)?, right.enter(session)?);
            let (runtime, limits) = session.whole("compare")?;
            let compare = if eta { runtime::Runtime::equal_eta } else { runtime::Runtime::equal };
            Ok(compare(runtime, &left, &right, limits)?)
        })
    }

    /// Lets go at once of all that no `Value` and no definition needs.
    fn collect(this: &Bound<'_, Self>) -> Outcome<()> {
        enter(this, None, |session| session.whole("collect").map(|(runtime, _)| runtime.collect()))
    }

    /// The counts of all calls so far.
    #[getter]
    fn stats(this: &Bound<'_, Self>) -> Outcome<Stats> {
        enter(this, None, |session| Ok((&session.whole("read the counts")?.0.stats()).into()))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.objects.traverse(&visit)
    }

    fn __clear__(&self) {
        // What is dropped may run Python code, so the lock goes first.
        let taken = self.inner.try_lock().and_then(|inner| {
            inner.try_borrow_mut().ok().map(|mut runtime| std::mem::take(&mut *runtime))
        });
        drop(taken);
    }
}

/// A value in a `Runtime`, which may not be evaluated yet.
///
/// Calling it evaluates it, applied to any arguments, as `Runtime.eval` does. `bool` reads it as a
/// Church boolean.
#[pyclass(module = "cutfree", frozen)]
pub(crate) struct Value {
    /// The runtime that it belongs to.
    #[pyo3(get)]
    runtime: Py<Runtime>,
    value: runtime::Value,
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
        let head = enter(self.runtime.bind(py), None, |session| {
            if !matches!(session.head(&self.value)?, Head::Function) {
                return Ok(None);
            }
            let chosen = session.apply(&self.value, vec![yes.clone().into(), no.clone().into()])?;
            Ok(Some(session.head(&chosen)?))
        })?;
        match head {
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
        let head = enter(owner, limits, |session| Ok(session.head(&self.value)?))?;
        let Head::Stuck { variable, arguments, .. } = head else { return Ok(None) };
        let arguments = arguments.into_iter().map(|argument| output(owner, argument, None));
        Ok(Some((variable, arguments.collect::<PyResult<_>>()?)))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.runtime)
    }
}

/// Makes a runtime take `value` as it is, even a string, an `int` or a function.
#[pyclass(module = "cutfree", frozen, get_all)]
pub(crate) struct Host {
    /// The object.
    value: Py<PyAny>,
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
