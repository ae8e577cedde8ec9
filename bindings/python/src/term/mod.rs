//! `Term`, and what will do in its place.

mod draft;
mod shapes;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, OnceLock};

use cutfree::engine::{Datum, Decode, Decoder};
use cutfree::syntax::{Printer, Reader, Style};
use cutfree::term::Shape;
use cutfree::{Language, Term};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyString, PyTuple, PyType};

pub(crate) use draft::Draft;
use draft::Stage;
use shapes::Named;
pub(crate) use shapes::{
    Abs, App, Constant, Cut, Dereliction, Pair, Par, Promotion, Substitution, Subtraction, Var,
};

use crate::failure::Outcome;
use crate::options::{Options, amount, choose, translation};
use crate::waiting::{released, written};
use crate::{integer, reading};

/// The most constructors of a [small](is_small) term, and of one that `repr` writes out.
const SMALL: u32 = 256;
const LONGEST_REPR: u64 = 2000;

/// A term: immutable, and equal to those that differ only in their bound names.
///
/// `source` is a text, the bytes of a file, another term, or an `int` or `bool` for its Church
/// encoding. The text is of any language, unless `syntax` is "lambda", "esc", "positive", "lsc",
/// "blc", "blc8", "debruijn" or "debruijn0". `names` is "words" or "letters", and `numerals` is
/// "church" or "native". With `prelude`, the text may mention the standard definitions.
///
/// Calling a term applies it. Each term is of the subclass for its outermost constructor, such as
/// `Var`, `Abs` or `App`, so `match` takes it apart.
///
/// >>> Term(r"\x.x") == Term("λy.y")
/// True
/// >>> Term(r"\f.f")("a", 1)
/// Term('(λf.f) a (λf.λx.f x)')
#[pyclass(name = "Term", module = "cutfree", frozen, subclass)]
pub(crate) struct PyTerm {
    draft: Arc<Draft>,
    named: OnceLock<Box<Named>>,
}

/// Whether `term` is a λ-term so small that releasing the GIL for it would not pay. It has no
/// native integers, with which one step can take any time.
pub(crate) fn is_small(term: &Term) -> bool {
    fn fits(shape: Shape<'_>, left: &mut u32) -> bool {
        *left = left.saturating_sub(1);
        *left > 0
            && match shape {
                Shape::Var(_) => true,
                Shape::Abs(_, body) => fits(body.shape(), left),
                Shape::App(function, argument) => {
                    fits(function.shape(), left) && fits(argument.shape(), left)
                }
                _ => false,
            }
    }
    term.language() == Language::Lambda && fits(term.shape(), &mut { SMALL })
}

/// The term that an argument stands for.
pub(crate) fn term_of(source: &Bound<'_, PyAny>) -> Outcome<Term> {
    if let Ok(term) = source.cast::<PyTerm>() {
        term.get().whole(source.py())
    } else if let Ok(text) = source.cast::<PyString>() {
        Ok(reading::document(source.py(), &Reader::new(), text.to_str()?)?.into_term()?)
    } else if let Ok(truth) = source.cast::<PyBool>() {
        Ok(Term::bool(truth.is_true()))
    } else if let Some(number) = integer::whole(source)? {
        Ok(Term::nat(amount("a Church numeral", number.as_any())?)?)
    } else {
        let message = format!("expected a term or a string, not {}", source.get_type().name()?);
        Err(PyTypeError::new_err(message).into())
    }
}

/// The same, without building what is yet to be built.
pub(crate) fn draft_of(source: &Bound<'_, PyAny>) -> Outcome<Arc<Draft>> {
    match source.cast::<PyTerm>() {
        Ok(term) => Ok(term.get().draft.clone()),
        Err(_) => Ok(Draft::new(Stage::Whole(term_of(source)?))),
    }
}

impl PyTerm {
    pub(crate) fn wrap(py: Python<'_>, term: Term) -> PyResult<Bound<'_, PyTerm>> {
        shapes::of_shape(py, term.shape(), PyTerm::of(Stage::Whole(term.clone())))
    }

    fn whole(&self, py: Python<'_>) -> Outcome<Term> {
        self.draft.whole().map_or_else(|| released(py, || self.draft.build()), Ok)
    }

    /// Does `work` on the term, without the GIL unless the term is small.
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Term) -> Outcome<T> + Send,
    ) -> Outcome<T> {
        let term = self.whole(py)?;
        if is_small(&term) { work(&term) } else { released(py, || work(&term)) }
    }

    fn converted<'py>(
        &self,
        py: Python<'py>,
        convert: impl FnOnce(&Term) -> cutfree::Result<Term> + Send,
    ) -> Outcome<Bound<'py, PyTerm>> {
        let term = self.whole(py)?;
        Ok(PyTerm::wrap(py, released(py, || Ok(convert(&term)?))?)?)
    }
}

#[pymethods]
impl PyTerm {
    #[new]
    #[pyo3(signature = (source, *, syntax=None, names=None, numerals="church", prelude=false))]
    fn new<'py>(
        source: &Bound<'py, PyAny>,
        syntax: Option<&str>,
        names: Option<&str>,
        numerals: &str,
        prelude: bool,
    ) -> Outcome<Bound<'py, PyTerm>> {
        let (py, reader) = (source.py(), reading::reader(syntax, names, numerals, prelude)?);
        let term = if let Ok(text) = source.cast::<PyString>() {
            reading::document(py, &reader, text.to_str()?)?.into_term()?
        } else if let Ok(bytes) = source.cast::<PyBytes>() {
            reading::contents(py, &reader, bytes.as_bytes(), true)?.remove(0)
        } else if numerals.eq_ignore_ascii_case("native")
            && !source.is_instance_of::<PyBool>()
            && let Some(number) = integer::whole(source)?
        {
            Term::integer(integer::from_python(&number)?)
        } else {
            term_of(source)?
        };
        Ok(PyTerm::wrap(py, term)?)
    }

    #[pyo3(signature = (*arguments))]
    fn __call__<'py>(
        this: Bound<'py, Self>,
        arguments: &Bound<'py, PyTuple>,
    ) -> Outcome<Bound<'py, PyTerm>> {
        arguments.iter().try_fold(this, |function, argument| {
            Ok(Bound::new(function.py(), App::new(function.as_any(), &argument)?)?.into_super())
        })
    }

    fn __eq__(&self, other: &Bound<'_, PyTerm>) -> PyResult<bool> {
        let right = other.get().whole(other.py())?;
        Ok(self.with(other.py(), |left| Ok(*left == right))?)
    }

    fn __hash__(&self, py: Python<'_>) -> Outcome<u64> {
        self.with(py, |term| Ok(BuildHasherDefault::<DefaultHasher>::new().hash_one(term)))
    }

    fn __str__(&self, py: Python<'_>) -> Outcome<String> {
        self.with(py, |term| written(term))
    }

    fn __repr__(&self, py: Python<'_>) -> Outcome<String> {
        let (size, language) = (self.size(py)?, self.language(py)?);
        if size > LONGEST_REPR {
            let (more, nodes) = (if size == u64::MAX { "over " } else { "" }, self.graph_size(py)?);
            return Ok(format!("<Term of {more}{size} constructors, {nodes} with sharing>"));
        }
        let text = PyString::new(py, &self.__str__(py)?).repr()?;
        Ok(match language {
            "lambda" => format!("Term({text})"),
            _ => format!("Term({text}, syntax='{language}')"),
        })
    }

    fn _repr_latex_(&self, py: Python<'_>) -> Outcome<String> {
        Ok(format!("${}$", self.latex(py)?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let bytes = self.with(py, |term| Ok(term.to_bytes()?))?;
        (py.get_type::<PyTerm>().getattr("_restore")?, (bytes,)).into_pyobject(py)
    }

    #[classmethod]
    fn _restore<'py>(class: &Bound<'py, PyType>, bytes: &[u8]) -> Outcome<Bound<'py, PyTerm>> {
        Ok(PyTerm::wrap(class.py(), released(class.py(), || Ok(Term::from_bytes(bytes)?))?)?)
    }

    /// "lambda", "esc", "positive" or "lsc".
    #[getter]
    fn language(&self, py: Python<'_>) -> Outcome<&'static str> {
        Ok(match self.whole(py)?.language() {
            Language::Esc => "esc",
            Language::Positive => "positive",
            Language::Lsc => "lsc",
            _ => "lambda",
        })
    }

    /// The number of constructors as a tree. It stops at 2⁶⁴ − 1.
    #[getter]
    fn size(&self, py: Python<'_>) -> Outcome<u64> {
        self.with(py, |term| Ok(term.size()))
    }

    /// The number of constructors with sharing.
    #[getter]
    fn graph_size(&self, py: Python<'_>) -> Outcome<u64> {
        self.with(py, |term| Ok(term.graph_size()))
    }

    /// The names of the free variables, each once.
    #[getter]
    fn free_variables(&self, py: Python<'_>) -> Outcome<Vec<String>> {
        self.with(py, |term| Ok(term.free_variables().into_iter().map(String::from).collect()))
    }

    /// The number, if the term is a Church numeral as it stands, and else `None`.
    fn to_nat(&self, py: Python<'_>) -> Outcome<Option<u64>> {
        self.with(py, |term| Ok(term.to_lambda().to_nat()))
    }

    /// The truth value, if the term is a Church boolean as it stands, and else `None`.
    fn to_bool(&self, py: Python<'_>) -> Outcome<Option<bool>> {
        self.with(py, |term| Ok(term.to_lambda().to_bool()))
    }

    /// A normal form as Python data: numerals and native integers as `int`, booleans as `bool`,
    /// pairs as tuples and lists as lists. What is none of these stays a term.
    ///
    /// Zero, false and the empty list are one term, which is 0 unless its neighbours say otherwise.
    fn decode<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let (py, decoder) = (this.py(), Decoder::new(Decode::Auto));
        let Some(decoded) = this.get().with(py, |term| Ok(decoder.decode(term)))? else {
            return Ok(this.clone().into_any());
        };
        type Built<'py> = Result<Bound<'py, PyAny>, std::rc::Rc<PyErr>>;
        let built = decoded.fold(|datum: Datum<Built<'py>>| {
            Ok(match datum {
                Datum::Nat(number) => number.into_bound_py_any(py)?,
                Datum::Integer(number) => integer::to_python(py, &number)?,
                Datum::Bool(truth) => truth.into_bound_py_any(py)?,
                Datum::Pair(first, second) => (first?, second?).into_bound_py_any(py)?,
                Datum::List(items) => {
                    items.into_iter().collect::<Result<Vec<_>, _>>()?.into_bound_py_any(py)?
                }
                Datum::Term(term) => PyTerm::wrap(py, term)?.into_any(),
                _ => unreachable!("the decoder knows no names"),
            })
        });
        built.map_err(|exception| exception.clone_ref(py))
    }

    /// The text in a `style`: "named", "shared" (with `let`), "debruijn" or "blc".
    #[pyo3(signature = (style="named", *, ascii=false))]
    fn to_text(&self, py: Python<'_>, style: &str, ascii: bool) -> Outcome<String> {
        let styles = [
            ("named", Style::Named),
            ("shared", Style::Shared),
            ("debruijn", Style::DeBruijn),
            ("blc", Style::Blc),
        ];
        let printer = Printer::new().style(choose("style", style, &styles)?).ascii(ascii);
        self.with(py, |term| written(printer.display(term)?))
    }

    /// The binary lambda calculus of a closed term, eight bits to a byte.
    fn to_blc8(&self, py: Python<'_>) -> Outcome<Vec<u8>> {
        self.with(py, |term| Ok(Printer::new().pack(&term.to_lambda())?))
    }

    /// The term as a LaTeX formula, without the `$`. A long one is cut short.
    fn latex(&self, py: Python<'_>) -> Outcome<String> {
        self.with(py, |term| Ok(term.latex()))
    }

    /// The λ-term that the term stands for, with every substitution unfolded.
    fn to_lambda<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyTerm>> {
        self.converted(py, |term| Ok(term.to_lambda()))
    }

    /// Girard's translation into ESC, by "name" or by "value".
    #[pyo3(signature = (translate="name"))]
    fn to_esc<'py>(&self, py: Python<'py>, translate: &str) -> Outcome<Bound<'py, PyTerm>> {
        let (translation, limits) = (translation(translate)?, Options::default().limits());
        self.converted(py, |term| match term.language() {
            Language::Esc => Ok(term.clone()),
            _ => term.to_lambda().to_esc(translation, &limits),
        })
    }

    /// The term of the positive λ-calculus that crumbling makes of it.
    fn to_positive<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyTerm>> {
        self.converted(py, |term| match term.language() {
            Language::Positive => Ok(term.clone()),
            _ => term.to_lambda().to_positive(&Options::default().limits()),
        })
    }

    /// The term with each `λx.t x` made `t`, where `x` is not free in `t`.
    fn eta_reduced<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyTerm>> {
        self.converted(py, |term| Ok(term.eta_reduced()))
    }

    /// The term with each definition and `let` replaced by its value.
    fn inline_definitions<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyTerm>> {
        self.converted(py, |term| Ok(term.inline_definitions()))
    }
}
