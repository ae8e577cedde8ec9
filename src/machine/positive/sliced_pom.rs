//! The sliced POM: Fig. 3 of *Positive Sharing and Abstract Machines*.

use super::bites::{self, Call};
use crate::machine::environment::Environment;
use crate::machine::prelude::*;

pub(crate) struct SlicedPom<'a> {
    slices: Vec<Ref<'a>>,
    active: Ref<'a>,
    environment: Environment<'a>,
}

impl<'a> Transitions<'a> for SlicedPom<'a> {
    const ABOUT: About = About {
        name: "sliced-pom",
        calculus: Calculus::Right,
        takes_open_terms: true,
        invariants: |state| invariants::right_context(state, state.last_rule == Some(Rule::E)),
        rules: &[
            bites::SEA1,
            bites::SEA2,
            (Rule::Sea3, "S:t[x←·] | z | E  ⇝  S | t{x←z} | E"),
            (Rule::M, "S | t[x←(λy.u) w] | E  ⇝  S:t[x←·] | u{y←w} | E"),
            bites::E,
        ],
    };

    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self {
        SlicedPom { slices: Vec::new(), active: term, environment: Environment::new(graph) }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let term = self.active;
        match (term.kind(), self.slices.last()) {
            (Cut, _) => {
                let Some(call) = Call::of(term) else {
                    return bites::search_or_copy(&mut self.active, self.environment, graph, gate);
                };
                gate.take(Rule::M)?;
                self.active = call.open(graph);
                term.become_a(Slice);
                term.value.set(None);
                self.slices.push(term);
            }
            (_, Some(&slice)) => {
                gate.take(Rule::Sea3)?;
                self.slices.pop();
                self.active = slice.body();
                graph.forward(slice, term.binder());
                graph.count_work(1);
                graph.consume(term);
            }
            _ => return Err(Halt::Final),
        }
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        let slices = self.slices.iter().rev().copied().map(Layer::Slice);
        once(Layer::Focus(self.active)).chain(slices).chain([self.environment.layer()])
    }

    fn columns(&self) -> Vec<Column<'a>> {
        let active = Column::one("active slice", Piece::Term(self.active));
        let slices = Column::terms("slices", &self.slices).written_as(Form::Slices);
        vec![slices, active, self.environment.column()]
    }

    fn active(&self) -> Option<Ref<'a>> {
        Some(self.active)
    }

    fn stack_bytes(&self) -> usize {
        size_of_val(self.slices.as_slice())
    }
}
