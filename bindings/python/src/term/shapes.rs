//! A subclass of `Term` for each constructor, so that `match` takes terms apart.

use std::sync::{Arc, OnceLock};

use cutfree::Term;
use cutfree::term::{Part, Shape, Subterm, Variable};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyTuple};

use super::draft::{Draft, Stage};
use super::{PyTerm, draft_of};
use crate::failure::Outcome;
use crate::integer;

/// What fields are read from. No name in it is captured, so names can stand for variables.
pub(super) enum Named {
    Whole(Term),
    Part(Part),
}

trait Field {
    fn object(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>>;
}

impl Field for Variable<'_> {
    fn object(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        self.name().into_bound_py_any(py)
    }
}

impl Field for Subterm<'_> {
    fn object(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let draft = Draft::new(Stage::Part(self.to_part()));
        let term = PyTerm { draft, named: Box::new(Named::Part(self.to_part())).into() };
        Ok(of_shape(py, self.shape(), term)?.into_any())
    }
}

/// The spelling of a constant.
impl Field for &str {
    fn object(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        self.parse().map_or_else(|_| self.into_bound_py_any(py), |n| integer::to_python(py, &n))
    }
}

impl PyTerm {
    pub(super) fn of(stage: Stage<Arc<Draft>>) -> PyTerm {
        PyTerm { draft: Draft::new(stage), named: OnceLock::new() }
    }

    fn shape(&self, py: Python<'_>) -> Outcome<Shape<'_>> {
        if self.named.get().is_none() {
            let whole = self.with(py, |term| Ok(term.with_printed_names()))?;
            drop(self.named.set(Box::new(Named::Whole(whole))));
        }
        Ok(match &**self.named.wait() {
            Named::Whole(term) => term.shape(),
            Named::Part(part) => part.shape(),
        })
    }
}

macro_rules! shapes {
    ($(#[doc = $doc:literal] $class:ident $fields:tt { $($field:ident)* } { $($methods:tt)* })*) => {
        $(
            #[doc = $doc]
            #[pyclass(module = "cutfree", extends = PyTerm, frozen)]
            pub(crate) struct $class;

            #[pymethods]
            impl $class {
                #[classattr]
                fn __match_args__(py: Python<'_>) -> PyResult<Bound<'_, PyTuple>> {
                    PyTuple::new(py, [$(stringify!($field)),*])
                }

                $(
                    #[getter]
                    #[allow(unused_variables)]
                    fn $field<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
                        match this.as_super().get().shape(this.py())? {
                            Shape::$class $fields => $field.object(this.py()),
                            _ => Err(PyTypeError::new_err("the class of the term was changed")),
                        }
                    }
                )*

                $($methods)*
            }
        )*

        /// `term` as an object of the class for `shape`.
        pub(super) fn of_shape<'py>(
            py: Python<'py>,
            shape: Shape<'_>,
            term: PyTerm,
        ) -> PyResult<Bound<'py, PyTerm>> {
            let base = PyClassInitializer::from(term);
            match shape {
                $(Shape::$class(..) => Ok(Bound::new(py, base.add_subclass($class))?.into_super()),)*
                _ => Bound::new(py, base),
            }
        }
    };
}

/// Gives `shapes!` the fields twice: as a pattern, and one by one.
macro_rules! classes {
    ($(#[doc = $doc:literal] $class:ident($($field:ident),*) { $($methods:tt)* })*) => {
        shapes! { $(#[doc = $doc] $class ($($field),*) { $($field)* } { $($methods)* })* }
    };
}

classes! {
    /// The variable `name`. It is free until an `Abs` binds it.
    Var(name) {
        #[new]
        fn new(name: &str) -> PyClassInitializer<Var> {
            PyClassInitializer::from(PyTerm::of(Stage::Whole(Term::var(name)))).add_subclass(Var)
        }
    }
    /// The abstraction `λvariable.body`, which binds the free occurrences of that name.
    Abs(variable, body) {
        #[new]
        fn new(variable: String, body: &Bound<'_, PyAny>) -> Outcome<PyClassInitializer<Abs>> {
            let term = PyTerm::of(Stage::Abs(variable, draft_of(body)?));
            Ok(PyClassInitializer::from(term).add_subclass(Abs))
        }
    }
    /// The application `function argument`.
    App(function, argument) {
        #[new]
        pub(super) fn new(
            function: &Bound<'_, PyAny>,
            argument: &Bound<'_, PyAny>,
        ) -> Outcome<PyClassInitializer<App>> {
            let term = PyTerm::of(Stage::App(draft_of(function)?, draft_of(argument)?));
            Ok(PyClassInitializer::from(term).add_subclass(App))
        }
    }
    /// A native integer. In a pattern, `value` may also be the name of an operation on them.
    Constant(value) {
        #[new]
        fn new(value: &Bound<'_, PyInt>) -> PyResult<PyClassInitializer<Constant>> {
            let term = PyTerm::of(Stage::Whole(Term::integer(integer::from_python(value)?)));
            Ok(PyClassInitializer::from(term).add_subclass(Constant))
        }
    }
    /// The explicit substitution `body[variable←value]`.
    Substitution(body, variable, value) {}
    /// ESC's `!body`.
    Promotion(body) {}
    /// ESC's `(left,right)`.
    Pair(left, right) {}
    /// ESC's `[value→variable]body`.
    Cut(value, variable, body) {}
    /// ESC's `[head▷value,variable]body`.
    Subtraction(head, value, variable, body) {}
    /// ESC's `[head?variable]body`.
    Dereliction(head, variable, body) {}
    /// ESC's `[head⅋left,right]body`.
    Par(head, left, right, body) {}
}
