//! Traces, pictures, pages and proofs.

use cutfree::engine::Plan;
use cutfree::strategy::Reducts;
use cutfree::syntax::Reader;
use cutfree::view::{Derivation, Film, Look, Page, State, Table, Trace};
use cutfree::{Limits, Result, Strategy};

use crate::wide::feature::{Feature, feature, print};
use crate::wide::texts::*;

fn states(engine: &str, text: &str, n: u64) -> Result<impl Iterator<Item = State>> {
    let run = Plan::new().engine(engine.parse()?).stepper(&text.parse()?)?;
    Ok(Trace::new(run).take(n as usize + 1))
}

fn film(states: impl Iterator<Item = State>) -> Film {
    let mut film = Film::new(Look::new());
    states.for_each(|state| film.push(&state));
    film
}

/// On the CEK machine the states of Ω stay small. Those of the factorial grow.
pub(super) fn all() -> Vec<Feature> {
    vec![
        feature("trace", 1_000, omega)
            .command("trace input -m cek --count {n}")
            .library(|text, n| states("cek", text, n)?.try_for_each(print)),
        feature("trace as JSON", 1_000, omega).command("trace input -m cek --count {n} --json"),
        feature("trace a large term", 2_000, chain)
            .command("trace input -s normal --count 10")
            .library(|text, _| states("normal", text, 10)?.try_for_each(print)),
        feature("trace as LaTeX", 1_000, omega)
            .command("trace input -m cek --count {n} --latex")
            .library(|text, n| print(states("cek", text, n)?.collect::<Table>())),
        feature("trace as DOT", 100, omega)
            .command("trace input -m cek --count {n} --quiet --dot steps")
            .library(|text, n| states("cek", text, n)?.try_for_each(|state| print(state.dot()))),
        feature("trace as SVG", 100, omega)
            .command("trace input -m cek --count {n} --quiet --svg steps")
            .library(|text, n| {
                film(states("cek", text, n)?).pictures().try_for_each(|(_, svg)| print(svg))
            }),
        feature("animation", 100, omega)
            .command("trace input -m cek --count {n} --quiet --svg run.svg --animate")
            .library(|text, n| print(film(states("cek", text, n)?).animation())),
        feature("page of growing states, sesame", 100, factorial)
            .command("trace input -m sesame --count {n} --html run.html")
            .library(|text, n| print(states("sesame", text, n)?.collect::<Page>())),
        feature("page of growing states, kam", 100, |_| negations(1))
            .command("trace input -m kam --count {n} --html run.html")
            .library(|text, n| print(states("kam", text, n)?.collect::<Page>())),
        feature("page of a large term", 500, chain)
            .command("trace input -m sesame --count 10 --html run.html")
            .library(|text, _| print(states("sesame", text, 10)?.collect::<Page>())),
        feature("reduction graph", 20, |_| "2 2 2".to_owned())
            .command("trace input --reductions graph.svg --max-nodes {n}")
            .library(|text, n| {
                let (term, limits) = (text.parse()?, Limits::new());
                print(Reducts::new(Strategy::Normal, &term, n as usize, &limits)?.svg(Look::new()))
            }),
        feature("derivations", 30, |n| (0..n).map(|k| format!("{} 2\n", k % 4)).collect())
            .command("check input --simple --derivation")
            .library(|text, _| {
                Reader::new()
                    .read(text)?
                    .terms()
                    .iter()
                    .try_for_each(|term| print(Derivation::new(term)?))
            }),
        feature("cut elimination as a page", 4, |_| sigma(4))
            .command("trace input --derivation --count {n} --html proof.html")
            .library(|text, n| {
                let states = Trace::of_proof(Plan::new(), &text.parse()?)?;
                print(states.take(n as usize + 1).collect::<Page>())
            }),
    ]
}
