//! What Python's objects and texts are in a runtime.

use cutfree::syntax::{Definitions, Names, Reader};
use cutfree::{Term, runtime};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyMapping, PyString};

use super::classes::{MOST_PARAMETERS, Runtime};
use super::objects::Input;
use super::values::{Host, Value};
use crate::failure::{Failure, Outcome};
use crate::helpers::helper;
use crate::term::{PyTerm, term_of};
use crate::{integer, reading};

impl Runtime {
    pub(super) fn input(&self, object: &Bound<'_, PyAny>) -> Outcome<Input> {
        let ask = |name: &str| helper(object.py(), name)?.call1((object,));
        Ok(Input::Value(if let Ok(truth) = object.cast::<PyBool>() {
            truth.is_true().into()
        } else if let Some(number) = integer::whole(object)? {
            integer::from_python(&number)?.into()
        } else if let Ok(value) = object.cast::<Value>() {
            value.get().value.clone()
        } else if object.is_instance_of::<PyTerm>() {
            return Ok(Input::Term(term_of(object)?));
        } else if let Ok(host) = object.cast::<Host>() {
            self.host(host.get().value.bind(object.py()))
        } else if object.is_callable() && ask("is_function")?.is_truthy()? {
            let arity: usize = ask("arity")?.extract()?;
            let Some(caller) = self.callers.get(arity.wrapping_sub(1)) else {
                return Err(Failure::usage(format!(
                    "a function of over {MOST_PARAMETERS} parameters must be defined by name"
                )));
            };
            let function = Input::Value(self.host(object));
            return Ok(Input::Applied(Input::Value(caller.clone()).into(), vec![function]));
        } else {
            self.host(object)
        }))
    }

    fn host(&self, object: &Bound<'_, PyAny>) -> runtime::Value {
        let size = object.call_method0(pyo3::intern!(object.py(), "__sizeof__"));
        let size = size.and_then(|size| size.extract::<u32>()).unwrap_or(0);
        runtime::Host::comparable(self.objects.hold(object)).size(size as usize).into()
    }

    /// As [`Runtime::input`], where a string is the text of a term.
    pub(super) fn source(&self, source: &Bound<'_, PyAny>) -> Outcome<Input> {
        let Ok(text) = source.cast::<PyString>() else { return self.input(source) };
        Ok(Input::Term(self.read(text, &|_| false)?))
    }

    /// As [`Runtime::source`], where `environment` gives free variables of the term their values.
    pub(super) fn source_in(
        &self,
        source: &Bound<'_, PyAny>,
        environment: Option<&Bound<'_, PyMapping>>,
    ) -> Outcome<Input> {
        let Some(environment) = environment else { return self.source(source) };
        let is_given = |name: &str| environment.contains(name).unwrap_or(false);
        let term = match source.cast::<PyString>() {
            Ok(text) => self.read(text, &is_given)?,
            Err(_) if source.is_instance_of::<PyTerm>() => term_of(source)?,
            Err(_) => return Err(Failure::usage("an environment is for a text or a Term")),
        };
        let mut names = term.free_variables();
        names.retain(|name| is_given(name));
        let values = names.iter().map(|name| self.input(&environment.get_item(name)?));
        let closed = names.iter().rfold(term.clone(), |body, name| Term::abs(name, body));
        Ok(Input::Applied(Input::Term(closed).into(), values.collect::<Outcome<_>>()?))
    }

    /// The term of `text`, in which the defined names and those that `is_given` picks are words.
    fn read(&self, text: &Bound<'_, PyString>, is_given: &dyn Fn(&str) -> bool) -> Outcome<Term> {
        let read = |reader: &Reader| reading::document(text.py(), reader, text.to_str()?);
        let term = read(&self.reader.clone().names(Names::Words))?.into_term()?;
        let (free, mut defined) = (term.free_variables(), Definitions::new());
        let known: Vec<&&str> = free
            .iter()
            .filter(|name| is_given(name) || self.names.lock().contains(**name))
            .collect();
        if known.len() == free.len() {
            return Ok(term);
        }
        // What is still free may be a run of letters, as in `λxy.xy`. What is defined stays whole.
        known.into_iter().for_each(|name| defined.define(name, &Term::var(name)));
        Ok(read(&self.reader.clone().definitions(defined))?.into_term()?)
    }
}
