//! What `bench`, `verify` and `trace` use until they turn to `cutfree::engine` and `progress`.

pub(crate) use cutfree::engine::Engine;
use cutfree::{Error, Limits, Stats, StopReason, Term, Translation};

use crate::options::Budget;
pub(crate) use crate::progress::{spinner, with_spinner};

pub(crate) struct Evaluation {
    pub(crate) status: StopReason,
    pub(crate) stats: Stats,
    pub(crate) seconds: f64,
}

pub(crate) struct Plan {
    pub(crate) engine: Engine,
    pub(crate) translation: Translation,
    pub(crate) budget: Budget,
    pub(crate) limits: Limits,
    pub(crate) shows_progress: bool,
}

impl Plan {
    pub(crate) fn evaluate(&self, term: &Term) -> Result<Evaluation, Error> {
        let plan = cutfree::engine::Plan::new().engine(self.engine).translation(self.translation);
        let plan = plan.limits(&self.budget.apply(self.limits.clone())).timed(true);
        let job = &mut plan.start(term)?;
        let evaluation = crate::progress::finish(job, self.shows_progress, &mut std::io::sink());
        let seconds = crate::output::seconds(&evaluation);
        Ok(Evaluation { status: evaluation.status(), stats: evaluation.stats().clone(), seconds })
    }
}
