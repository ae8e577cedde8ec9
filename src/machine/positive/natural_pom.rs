//! The natural POM: Fig. 2 of *Positive Sharing and Abstract Machines*.

use super::bites::{self, Call};
use crate::machine::environment::Environment;
use crate::machine::prelude::*;

pub(crate) struct NaturalPom<'a> {
    active: Ref<'a>,
    environment: Environment<'a>,
}

impl<'a> Transitions<'a> for NaturalPom<'a> {
    const ABOUT: About = About {
        name: "natural-pom",
        calculus: Calculus::Right,
        takes_open_terms: true,
        // The active term grows, which is why the machine is quadratic.
        invariants: |state| invariants::right_context(state, true),
        rules: &[
            bites::SEA1,
            bites::SEA2,
            (Rule::M, "t[x←(λy.O⟨z⟩) w] | E  ⇝  O⟨t{x←z}⟩{y←w} | E"),
            bites::E,
        ],
    };

    fn start(term: Ref<'a>, graph: &mut Graph<'a>) -> Self {
        NaturalPom { active: term, environment: Environment::new(graph) }
    }

    #[inline(always)]
    fn step(&mut self, graph: &mut Graph<'a>, gate: &mut impl Gate) -> Step {
        let term = self.active;
        if term.kind() != Cut {
            return Err(Halt::Final);
        }
        let Some(call) = Call::of(term) else {
            return bites::search_or_copy(&mut self.active, self.environment, graph, gate);
        };
        gate.take(Rule::M)?;
        let body = call.open(graph);
        self.active = splice(body, term, graph);
        Ok(())
    }

    fn decode(&self) -> impl Iterator<Item = Layer<'a>> {
        [Layer::Focus(self.active), self.environment.layer()].into_iter()
    }

    fn columns(&self) -> Vec<Column<'a>> {
        vec![Column::one("active term", Piece::Term(self.active)), self.environment.column()]
    }

    fn active(&self) -> Option<Ref<'a>> {
        Some(self.active)
    }

    fn stack_bytes(&self) -> usize {
        0
    }
}

/// `O⟨t{x←z}⟩`, from `body = O⟨z⟩` and the `cut` that is `t[x←…]`.
#[inline]
fn splice<'a>(body: Ref<'a>, cut: Ref<'a>, graph: &mut Graph<'a>) -> Ref<'a> {
    let (mut innermost, mut head) = (None, body);
    while head.kind() == Cut {
        graph.count_work(1);
        (innermost, head) = (Some(head), head.body());
    }
    let rest = cut.body();
    graph.rename(rest, cut, head.binder());
    graph.consume(head);
    graph.release(cut);
    innermost.map_or(rest, |innermost| {
        innermost.body.set(Some(rest));
        body
    })
}
