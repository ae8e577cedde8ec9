//! Each invariant must be able to fail, so these damage a state.

use bumpalo::Bump;

use super::{Descent, Initial};
use crate::graph::{Graph, Kind, Label, Layer, Ref};
use crate::machine::imell::sesame::Sesame;
use crate::machine::positive::sliced_pom::SlicedPom;
use crate::machine::transitions::{Gate, Step, Transitions};
use crate::machine::{Identities, MACHINES, Machine};
use crate::rule::Rule;
use crate::term::{Symbol, Term};

/// Asserts that `invariant` fails once `damage` is done to the state after so many `steps`.
#[track_caller]
fn breaks(invariant: &str, machine: Machine, text: &str, steps: usize, damage: fn(&[Layer<'_>])) {
    let (program, arena) = (text.parse::<Term>().unwrap().unshared().unwrap(), Bump::new());
    let listed = MACHINES.iter().find(|listed| listed.about.name == machine.name()).unwrap();
    let (mut graph, mut identities) = (Graph::new(&arena), Identities::new(&program));
    let mut driver = (listed.start)(graph.load(&program), graph);
    let last = (0..steps).map(|_| driver.step(&mut identities).unwrap()).last();
    let initial = Initial::new(&program);
    assert_eq!(driver.check(&initial, last), Ok(()));
    driver.tamper(damage);
    assert_eq!(driver.check(&initial, last).unwrap_err().split(':').next(), Some(invariant));
}

fn entries<'a>(layers: &[Layer<'a>]) -> Vec<Ref<'a>> {
    layers.last().unwrap().node().entries().collect()
}

#[test]
fn the_invariants_of_local_environments_can_fail() {
    let text = r"(\x.\y.x y) (\a.a a) (\b.b)";
    breaks("Closure", Machine::Kam, text, 4, |layers| layers[1].node().body.set(None));
    breaks("Names", Machine::Kam, text, 4, |layers| {
        layers[1].node().body().head.set(layers[1].node().head.get());
    });
    breaks("Subterm", Machine::Kam, text, 4, |layers| {
        layers[0].node().value.swap(&layers[0].node().body);
    });
    breaks("Value", Machine::Cek, text, 4, |layers| {
        let closure = layers[1].node();
        closure.value.set(Some(closure.value().body()));
    });
}

#[test]
fn the_invariants_of_global_environments_can_fail() {
    let text = r"(\x.(\y.y y) x) (\a.a)";
    breaks("Closure", Machine::Mam, text, 4, |layers| {
        entries(layers)[0].value.swap(&entries(layers)[1].value);
    });
    breaks("Names", Machine::Wam, text, 4, |layers| {
        entries(layers)[0].value.set(entries(layers)[1].value.get());
    });
    breaks("Duality", Machine::PointingWam, text, 6, |layers| {
        entries(layers)[0].value.swap(&entries(layers)[1].value);
    });
    breaks("Contextual read-back", Machine::SlicedPom, r"x[x<-a f][f<-\y.y]", 2, |layers| {
        let call = entries(layers)[0].value();
        call.value.swap(&call.body);
    });
}

#[test]
fn the_invariants_of_cut_contexts_can_fail() {
    let text = r"[!\m.m->e][f?n][g?o](n,o)";
    breaks("Approximant", Machine::Sesame, text, 2, |layers| {
        let cut = layers[0].node().body();
        cut.body().head.set(Some(cut));
    });
    breaks("Approximant", Machine::Bam, r"[!\m.m->e]e", 1, |layers| {
        layers[0].node().body().become_a(Kind::Cut);
    });
    breaks("Names", Machine::Sesame, r"[!\m.m->e](f,g)", 2, |layers| {
        let cut = layers[0].node().body();
        cut.value.swap(&cut.body);
    });
}

/// Goes through the run of `M` on `text`, and asks of each step whether it was a right descent
/// after `damage` to the node that was active.
fn descents<'a, M: Transitions<'a>>(text: &str, arena: &'a Bump, damage: fn(Ref<'a>)) -> Vec<bool> {
    struct Open;
    impl Gate for Open {
        fn take(&mut self, _: Rule) -> Step {
            Ok(())
        }

        fn repeat(&mut self, _: Rule, _: u8) -> bool {
            false
        }
    }
    let mut graph = Graph::new(arena);
    let mut machine = M::start(graph.load(&text.parse().unwrap()), &mut graph);
    let step = || {
        let (descent, root) = (Descent::expect(machine.decode()), machine.active()?);
        assert!(!Descent::expect(machine.decode()).is_some_and(|it| it.led_to(machine.decode())));
        machine.step(&mut graph, &mut Open).ok()?;
        damage(root);
        Some(descent.is_some_and(|descent| descent.led_to(machine.decode())))
    };
    std::iter::from_fn(step).collect()
}

#[test]
fn a_descent_is_a_search_transition_that_leaves_its_node_as_it_was() {
    let (arena, rename) =
        (Bump::new(), |root: Ref<'_>| root.label.set(Label::new(Symbol(9), true, true)));
    let normal = r"\m.[!e->f][m&n,o][e?m1][m1>(n,(o,(!e,e))),m2]m2";
    assert_eq!(descents::<Sesame<'_>>(normal, &arena, |_| {}), [true; 14]);
    assert_eq!(descents::<Sesame<'_>>(normal, &arena, rename), [false; 14]);
    assert_eq!(descents::<Sesame<'_>>(r"[\m.m->n]n", &arena, |_| {}), [true, false, true, true]);
    let normal = r"x[x<-f y][y<-\z.z]";
    assert_eq!(descents::<SlicedPom<'_>>(normal, &arena, |_| {}), [true; 2]);
    assert_eq!(descents::<SlicedPom<'_>>(normal, &arena, rename), [false; 2]);
    assert_eq!(
        descents::<SlicedPom<'_>>(r"x[x<-y f][y<-\z.z]", &arena, |_| {}),
        [true, false, false, false]
    );
}
