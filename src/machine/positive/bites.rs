//! What the two positive machines share: all their rules but `m` and `sea3`.

use crate::machine::environment::Environment;
use crate::machine::prelude::*;

pub(super) const SEA1: (Rule, &str) = (Rule::Sea1, "t[x←λy.u] | E  ⇝  t | [x←λy.u]:E");
pub(super) const SEA2: (Rule, &str) =
    (Rule::Sea2, "t[x←y z] | E  ⇝  t | [x←y z]:E, where E(y) is no abstraction");
pub(super) const E: (Rule, &str) =
    (Rule::E, "t[x←y z] | E  ⇝  t[x←(λw.u)ᵅ z] | E, where E(y) = λw.u");

/// The bite `(λy.u) w`.
#[derive(Clone, Copy)]
pub(super) struct Call<'a>(Ref<'a>);

impl<'a> Call<'a> {
    /// The bite of `t[x←b]`, if it is a redex.
    #[inline]
    pub(super) fn of(term: Ref<'a>) -> Option<Self> {
        let bite = term.value();
        (bite.kind() == Application && bite.value().kind() == Abstraction).then_some(Call(bite))
    }

    /// Consumes the bite, for `u{y←w}`.
    #[inline]
    pub(super) fn open(self, graph: &mut Graph<'a>) -> Ref<'a> {
        let (abstraction, argument) = graph.split(self.0);
        let body = abstraction.body();
        graph.forward(abstraction, argument.binder());
        graph.count_work(1);
        graph.consume(argument);
        body
    }
}

/// Takes the transition of an `active` term `t[x←b]` whose bite is no redex.
#[inline(always)]
pub(super) fn search_or_copy<'a>(
    active: &mut Ref<'a>,
    environment: Environment<'a>,
    graph: &mut Graph<'a>,
    gate: &mut impl Gate,
) -> Step {
    let bite = active.value();
    if bite.kind() == Abstraction {
        gate.take(Rule::Sea1)?;
    } else if let Some(function) = abstraction_of(bite.value()) {
        gate.take(Rule::E)?;
        graph.consume(bite.value());
        bite.value.set(Some(graph.copy(function)));
        return Ok(());
    } else {
        gate.take(Rule::Sea2)?;
    }
    *active = environment.bind(active, bite, graph);
    Ok(())
}

#[inline]
fn abstraction_of(occurrence: Ref<'_>) -> Option<Ref<'_>> {
    occurrence.binder().value.get().filter(|bite| bite.kind() == Abstraction)
}
