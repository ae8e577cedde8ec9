//! The counts of a run.

use std::borrow::Cow;

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyTuple, PyType};

/// What a run has done.
#[pyclass(module = "cutfree", frozen, eq, from_py_object)]
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Stats {
    steps: Vec<(Cow<'static, str>, u64)>,
    /// The principal transitions, which fuel counts. For the normaliser, β-steps.
    #[pyo3(get)]
    principal: u64,
    /// The search transitions.
    #[pyo3(get)]
    search: u64,
    /// The nodes that were copied, renamed or looked up. For the normaliser, heap words.
    #[pyo3(get)]
    work: u64,
    /// The most nodes in use at once.
    #[pyo3(get)]
    peak_nodes: u64,
}

impl From<&cutfree::Stats> for Stats {
    fn from(stats: &cutfree::Stats) -> Stats {
        Stats {
            steps: stats.steps().map(|(rule, count)| (rule.name().into(), count)).collect(),
            principal: stats.principal(),
            search: stats.search(),
            work: stats.work(),
            peak_nodes: stats.peak_nodes(),
        }
    }
}

impl Stats {
    pub(crate) fn totals(&self) -> [(&'static str, u64); 4] {
        let Stats { principal, search, work, peak_nodes, .. } = *self;
        [("principal", principal), ("search", search), ("work", work), ("peak_nodes", peak_nodes)]
    }
}

#[pymethods]
impl Stats {
    /// How often each rule was taken, by its name.
    #[getter]
    fn steps<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.steps.iter().cloned().into_py_dict(py)
    }

    fn __repr__(&self) -> String {
        let totals = self.totals().map(|(name, total)| format!("{name}={total}"));
        format!("Stats({})", totals.join(", "))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let fields = (&self.steps, self.totals().map(|(_, total)| total));
        (py.get_type::<Stats>().getattr("_restore")?, fields).into_pyobject(py)
    }

    #[classmethod]
    fn _restore(_class: &Bound<'_, PyType>, steps: Vec<(String, u64)>, totals: [u64; 4]) -> Stats {
        let steps = steps.into_iter().map(|(rule, count)| (rule.into(), count)).collect();
        let [principal, search, work, peak_nodes] = totals;
        Stats { steps, principal, search, work, peak_nodes }
    }
}
