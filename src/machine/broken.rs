//! A MAM with two plausible bugs that change no unfolding, for `verify` to catch.

use super::distilled::mam::Mam;
use super::prelude::*;
use super::{Listed, driver};

struct Broken<'a> {
    mam: Mam<'a>,
    environment: Ref<'a>,
}

pub(crate) static BROKEN: Listed =
    Listed { about: Mam::ABOUT, start: |term, graph| driver::start::<Broken<'_>>(term, graph) };

impl<'a> Transitions<'a> for Broken<'a> {
    const ABOUT: About = Mam::ABOUT;

    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self {
        let mam = Mam::start(term, graph);
        Broken { environment: mam.decode().last().unwrap().node(), mam }
    }

    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let binder = self.mam.active().unwrap();
        self.mam.step(graph, gate)?;
        if self.environment.body.get() != Some(binder) {
            return Ok(());
        }
        let (argument, code) = (binder.value(), self.mam.active().unwrap());
        if argument.kind() == Occurrence {
            // [x←y]:[y←t] becomes [x←t]:[y←t].
            binder.value.set(Some(graph.copy(argument.head().value())));
        } else if code.kind() == Abstraction {
            // (λy.t)[x←u] becomes λy.t[x←u].
            self.environment.body.set(binder.body.replace(code.body.replace(Some(binder))));
            binder.become_a(Cut);
        }
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        self.mam.decode()
    }

    fn columns(&self) -> Vec<Column<'a>> {
        self.mam.columns()
    }

    fn active(&self) -> Option<Ref<'a>> {
        self.mam.active()
    }

    fn stack_bytes(&self) -> usize {
        self.mam.stack_bytes()
    }
}
