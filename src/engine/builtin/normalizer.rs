//! The normaliser as an engine. It has no single steps.

use crate::engine::interface::{About, Engine, Execution, Kind, Setup};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, StopReason};
use crate::normalize::Normalizer;
use crate::rule::Rule;
use crate::stats::Stats;
use crate::term::{Language, Term};

pub(crate) fn engine() -> Engine {
    let about = About {
        description: "strong call-by-need, compiled".to_owned(),
        languages: &[Language::Lambda, Language::Esc, Language::Positive, Language::Lsc],
        takes_integers: true,
        has_steps: false,
        is_strong: true,
        ..About::new("normalize", Kind::Normalizer, [(Rule::Beta, "")])
    };
    Engine::new(about, |term, setup| {
        let mut normalizer = Normalizer::within(term, &setup.limits)?;
        normalizer.is_profiled = setup.is_profiled;
        Ok(Normalizing(if setup.is_interpreted { normalizer.interpreted() } else { normalizer }))
    })
}

struct Normalizing(Normalizer);

impl Execution for Normalizing {
    fn stats(&self) -> Stats {
        self.0.stats()
    }

    fn halted(&self) -> Option<StopReason> {
        match self.0.result() {
            Ok(_) => Some(StopReason::Done),
            Err(error) => (error.kind() != ErrorKind::Unfinished).then(|| error.stop_reason()),
        }
    }

    fn run(&mut self, limits: &Limits) -> StopReason {
        self.0.run(limits)
    }

    fn result(&mut self) -> Result<Term> {
        self.0.result()
    }

    fn stop(&self) -> Option<Error> {
        self.0.stop.clone()
    }

    fn restart(&mut self, program: &Term, setup: &Setup) -> Option<Result<()>> {
        Some(self.0.restart(program, &setup.limits))
    }
}
