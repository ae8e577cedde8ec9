//! `Runtime`, and calling into it.

use std::collections::HashSet;

use cutfree::runtime::{self, Head};
use cutfree::syntax::{Definitions, Reader};
use cutfree::{Error, Limits};
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::{PyMapping, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::calls::{self, Call, Request};
use super::objects::{Input, Object, Objects};
use super::turn::Shared;
use super::values::Value;
use crate::failure::{Failure, Outcome};
use crate::helpers::helper;
use crate::options::{Keywords, Options, Takes};
use crate::stats::Stats;
use crate::term::PyTerm;
use crate::{integer, reading};

/// The most parameters of a function that is passed without being defined.
pub(super) const MOST_PARAMETERS: usize = 8;

/// An evaluator that keeps its definitions and whatever it has evaluated.
///
/// An `int` is a native integer in it, a `bool` a Church boolean, a function a function, and any
/// other object a value that terms can pass around. Its texts have the prelude unless `prelude` is
/// false, and their numerals are "native" or "church". Threads and greenlets take turns in it.
///
/// >>> runtime = Runtime()
/// >>> runtime.define("size", len)
/// >>> runtime.eval(r"\text.mul 10 (size text)", "four")
/// 40
#[pyclass(module = "cutfree", frozen, weakref)]
pub(crate) struct Runtime {
    shared: Shared,
    pub(super) reader: Reader,
    /// The names that are defined.
    pub(super) names: Mutex<HashSet<String>>,
    /// By arity, the primitives that call a Python function that has no name.
    pub(super) callers: Vec<runtime::Value>,
    pub(super) objects: Objects,
}

/// Does `work` in the runtime, as [`calls::evaluate`] does. A function that the runtime has called
/// is refused if there is an `action` to name in the refusal.
pub(super) fn enter<T: Send>(
    this: &Bound<'_, Runtime>,
    action: Option<&str>,
    limits: Option<&Keywords<'_>>,
    work: impl FnMut(&mut runtime::Runtime, &Limits) -> cutfree::Result<T> + Send,
) -> Outcome<T> {
    let (py, runtime) = (this.py(), this.get());
    let turn = runtime.shared.turn(py, Options::new(Takes::Limits, limits)?)?;
    action.map(|action| turn.require_outermost(action)).transpose()?;
    let serve = |Call { request, arguments, heads }: &Call| {
        let argument = |(at, value)| output(this, value, heads.get(at));
        let arguments: PyResult<Vec<_>> = arguments.iter().enumerate().map(argument).collect();
        runtime.input(&request.function.0.bind(py).call1(PyTuple::new(py, arguments?)?)?)
    };
    calls::evaluate(py, &turn, serve, work)
}

/// `source` applied to `arguments`, with its head if that `is_wanted`.
pub(super) fn applied<'py>(
    this: &Bound<'py, Runtime>,
    mut source: Input,
    arguments: &Bound<'py, PyTuple>,
    limits: Option<&Keywords<'py>>,
    is_wanted: bool,
) -> Outcome<Bound<'py, PyAny>> {
    if !arguments.is_empty() {
        let inputs = arguments.iter().map(|argument| this.get().input(&argument));
        source = Input::Applied(source.into(), inputs.collect::<Outcome<_>>()?);
    }
    let (value, head) = enter(this, None, limits, |runtime, limits| {
        let value = source.value(runtime, limits)?;
        let head = is_wanted.then(|| runtime.head(&value, limits)).transpose()?;
        Ok((value, head))
    })?;
    Ok(output(this, &value, head.as_ref())?)
}

/// What Python gets for `value`, whose `head` is known if it has been evaluated.
pub(super) fn output<'py>(
    owner: &Bound<'py, Runtime>,
    value: &runtime::Value,
    head: Option<&Head>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = owner.py();
    match head {
        Some(Head::Integer(number)) => integer::to_python(py, number),
        Some(Head::Host(host)) if let Some(Object(object)) = host.get() => {
            Ok(object.bind(py).clone())
        }
        _ => Value::new(owner, value.clone()).into_bound_py_any(py),
    }
}

#[pymethods]
impl Runtime {
    #[new]
    #[pyo3(signature = (*, prelude=true, numerals="native", profile=false))]
    fn new(prelude: bool, numerals: &str, profile: bool) -> Outcome<Runtime> {
        let (inner, numerals) = (runtime::Runtime::new(), reading::choose_numerals(numerals)?);
        let mut inner = if profile { inner.profiled() } else { inner };
        let definitions = if prelude { reading::prelude_for(numerals) } else { Definitions::new() };
        inner.define_all(&definitions, &Limits::new())?;
        let caller = |arity: usize| {
            inner.define_strict("<call>", 1 + arity, |call| {
                let function = Object::clone(&*call.host(0)?);
                Err(Error::host(Request { function, skipped: 1, is_lazy: false }))
            })
        };
        Ok(Runtime {
            callers: (1..=MOST_PARAMETERS).map(caller).collect::<cutfree::Result<_>>()?,
            shared: Shared::new(inner),
            reader: reading::plain_reader().numerals(numerals),
            names: Mutex::new(definitions.names().map(String::from).collect()),
            objects: Objects::default(),
        })
    }

    /// Gives `name` a meaning in the terms that are loaded from now on.
    ///
    /// A string is read as a term; wrap it in `Host` to keep it a string. Anything callable becomes
    /// a function of `arity` arguments, by default those that it requires. It gets them evaluated,
    /// or if it is `lazy`, as `Value`s to call when it needs them. A term that is `glued` keeps its
    /// name, which `equal` tries first and `normalize` can leave folded.
    #[pyo3(signature = (name, value, *, arity=None, lazy=false, glued=false))]
    fn define(
        this: &Bound<'_, Self>,
        name: &str,
        value: &Bound<'_, PyAny>,
        arity: Option<usize>,
        lazy: bool,
        glued: bool,
    ) -> Outcome<()> {
        let is_own = value.is_instance_of::<PyTerm>() || value.is_instance_of::<Value>();
        if value.is_callable() && !is_own && glued {
            return Err(Failure::usage("a Python function cannot be glued"));
        } else if value.is_callable() && !is_own {
            let required = || helper(this.py(), "arity")?.call1((value,))?.extract();
            let arity = arity.map_or_else(required, Ok)?;
            let function = this.get().objects.hold(value);
            let request = Request { function, skipped: 0, is_lazy: lazy };
            enter(this, Some("define"), None, |runtime, _| {
                let request = request.clone();
                let define = if lazy {
                    runtime::Runtime::define_function
                } else {
                    runtime::Runtime::define_strict
                };
                define(runtime, name, arity, move |_: &mut runtime::Call<'_>| {
                    Err(Error::host(request.clone()))
                })
            })?;
        } else if arity.is_some() || lazy {
            return Err(Failure::usage("arity and lazy are for a Python function"));
        } else {
            let mut input = this.get().source(value)?;
            enter(this, Some("define"), None, |runtime, limits| {
                let value = input.value(runtime, limits)?;
                if glued {
                    runtime.define_glued(name, &value).map(drop)
                } else {
                    runtime.define(name, value)
                }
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
        Runtime::define(this, &name, &function, None, false, false).map(|()| function)
    }

    /// `term` applied to `arguments`, as a `Value`. Nothing is evaluated.
    ///
    /// `environment` maps free variables of the term to their values, and hides what is defined.
    #[pyo3(signature = (term, *arguments, environment=None, **limits))]
    fn load<'py>(
        this: &Bound<'py, Self>,
        term: &Bound<'py, PyAny>,
        arguments: &Bound<'py, PyTuple>,
        environment: Option<&Bound<'py, PyMapping>>,
        limits: Option<&Keywords<'py>>,
    ) -> Outcome<Bound<'py, PyAny>> {
        applied(this, this.get().source_in(term, environment)?, arguments, limits, false)
    }

    /// Evaluates `term`, applied to `arguments`, to weak head normal form.
    ///
    /// The result is an `int`, one of Python's own objects, or else a `Value`. Among the arguments
    /// a string is a string, and not a term. `environment` is as for `load`.
    #[pyo3(signature = (term, *arguments, environment=None, **limits))]
    fn eval<'py>(
        this: &Bound<'py, Self>,
        term: &Bound<'py, PyAny>,
        arguments: &Bound<'py, PyTuple>,
        environment: Option<&Bound<'py, PyMapping>>,
        limits: Option<&Keywords<'py>>,
    ) -> Outcome<Bound<'py, PyAny>> {
        applied(this, this.get().source_in(term, environment)?, arguments, limits, true)
    }

    /// The normal form of a term or a `Value`. A function that is stuck on a variable stays in it,
    /// and so do glued definitions if it is `folded`.
    #[pyo3(signature = (term, *, folded=false, **limits))]
    fn normalize<'py>(
        this: &Bound<'py, Self>,
        term: &Bound<'py, PyAny>,
        folded: bool,
        limits: Option<&Keywords<'py>>,
    ) -> Outcome<Bound<'py, PyTerm>> {
        let mut input = this.get().source(term)?;
        let normal = enter(this, Some("normalise"), limits, |runtime, limits| {
            let value = input.value(runtime, limits)?;
            if folded {
                runtime.normalize_folded(&value, limits)
            } else {
                runtime.normalize(&value, limits)
            }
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
        let (mut left, mut right) = (this.get().source(left)?, this.get().source(right)?);
        enter(this, Some("compare"), limits, |runtime, limits| {
            let (left, right) = (left.value(runtime, limits)?, right.value(runtime, limits)?);
            let compare = if eta { runtime::Runtime::equal_eta } else { runtime::Runtime::equal };
            compare(runtime, &left, &right, limits)
        })
    }

    /// As `equal` with `eta`, but it lists the pairs of parts that metavariables block. The two
    /// are equal if those are. `None` says that they differ whatever the solutions.
    #[pyo3(signature = (left, right, **limits))]
    fn equal_if(
        this: &Bound<'_, Self>,
        left: &Bound<'_, PyAny>,
        right: &Bound<'_, PyAny>,
        limits: Option<&Keywords<'_>>,
    ) -> Outcome<Option<Vec<(Value, Value)>>> {
        let (mut left, mut right) = (this.get().source(left)?, this.get().source(right)?);
        let blocked = enter(this, Some("compare"), limits, |runtime, limits| {
            let (left, right) = (left.value(runtime, limits)?, right.value(runtime, limits)?);
            runtime.equal_if(&left, &right, limits)
        })?;
        let pair = |pair: [runtime::Value; 2]| pair.map(|value| Value::new(this, value)).into();
        Ok(blocked.map(|pairs| pairs.into_iter().map(pair).collect()))
    }

    /// A variable that is equal only to itself. `name` serves only to print it.
    #[pyo3(signature = (name=None))]
    fn fresh(this: &Bound<'_, Self>, name: Option<&str>) -> Outcome<Value> {
        let variable = enter(this, None, None, |runtime, _| match name {
            Some(name) => runtime.fresh_named(name),
            None => runtime.fresh(),
        })?;
        Ok(Value::new(this, variable))
    }

    /// A metavariable, which is stuck until it is solved.
    fn meta(this: &Bound<'_, Self>) -> Outcome<Value> {
        Ok(Value::new(this, enter(this, None, None, |runtime, _| runtime.meta())?))
    }

    /// Gives a metavariable its value, a term or a `Value`. Whatever was stuck on it goes on.
    fn solve(this: &Bound<'_, Self>, meta: &Value, solution: &Bound<'_, PyAny>) -> Outcome<()> {
        let mut solution = this.get().source(solution)?;
        enter(this, Some("solve"), None, |runtime, limits| {
            let solution = solution.value(runtime, limits)?;
            runtime.solve(&meta.value, &solution)
        })
    }

    /// Each definition's name, β-steps and bytes so far, the dearest first. It needs `profile=True`.
    #[getter]
    fn profile(this: &Bound<'_, Self>) -> Outcome<Vec<(String, u64, u64)>> {
        let stats = enter(this, Some("read the counts"), None, |runtime, _| Ok(runtime.stats()))?;
        Ok(stats.profile().iter().map(|it| (it.definition.clone(), it.steps, it.bytes)).collect())
    }

    /// Lets go at once of all that no `Value` and no definition needs.
    fn collect(this: &Bound<'_, Self>) -> Outcome<()> {
        enter(this, Some("collect"), None, |runtime, _| {
            runtime.collect();
            Ok(())
        })
    }

    /// The counts of all calls so far.
    #[getter]
    fn stats(this: &Bound<'_, Self>) -> Outcome<Stats> {
        enter(this, Some("read the counts"), None, |runtime, _| Ok((&runtime.stats()).into()))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.objects.traverse(&visit)
    }

    fn __clear__(&self) {
        drop(self.shared.take());
    }
}
