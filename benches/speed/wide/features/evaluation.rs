//! The ways to run terms, and to measure runs.

use std::hint::black_box;

use cutfree::engine::{Decode, Decoder, Plan};
use cutfree::measure::Bench;
use cutfree::syntax::{Definitions, Reader};
use cutfree::{Family, Limits, Machine, Result, Term};

use crate::wide::feature::{Feature, feature, print};
use crate::wide::texts::*;

/// Evaluates and prints each term of a text.
fn run(plan: Plan, text: &str) -> Result<()> {
    for term in Reader::new().read(text)?.terms() {
        black_box(plan.evaluate(term)?.result().map(Term::to_string).ok());
    }
    Ok(())
}

fn on(engine: &str) -> Result<Plan> {
    Ok(Plan::new().engine(engine.parse()?))
}

pub(super) fn all() -> Vec<Feature> {
    vec![
        feature("definitions", 2_000, definitions)
            .command("run input")
            .library(|text, _| run(Plan::new(), text)),
        feature("tiny terms", 10_000, tiny_terms)
            .command("run input --fuel 1000")
            .library(|text, _| run(Plan::new().limits(&Limits::new().fuel(1000)), text)),
        feature("tiny terms on two threads", 10_000, tiny_terms)
            .command("run input --fuel 1000 --jobs 2"),
        feature("small terms as JSON", 1_000, typed_terms).command("run input --json"),
        feature("small terms on a machine", 1_000, typed_terms)
            .command("run input -m sesame")
            .library(|text, _| run(on("sesame")?, text)),
        feature("decode a list", 2_000, |n| format!("{n} (cons (pair 2 true)) nil"))
            .command("run input --prelude --decode auto")
            .library(|text, _| {
                let reader = Reader::new().definitions(Definitions::prelude());
                let evaluation = Plan::new().evaluate(&reader.read(text)?.into_term()?)?;
                print(evaluation.decode(&Decoder::new(Decode::Auto)).expect("it is a list"))
            }),
        feature("decode among definitions", 100, definitions).command("run input --decode auto"),
        feature("η-reduce", 20_000, typed_term)
            .command("run input --eta")
            .library(|text, _| run(Plan::new().eta(true), text)),
        feature("profile", 2_000, definitions)
            .command("run input --profile")
            .library(|text, _| run(Plan::new().profiled(true), text)),
        feature("space", 1, negations)
            .command("run input -m kam --space")
            .library(|text, _| run(on("kam")?.space(true), text)),
        feature("shared boxes", 10_000, sigma)
            .command("run input -m shared-sesame")
            .library(|text, _| run(on("shared-sesame")?, text)),
        feature("exec", 100_000, |n| "text ".repeat(n as usize / 5))
            .command(r"exec -e \input.input"),
        feature("REPL", 300, |n| {
            (0..n).map(|k| format!("d{k} = add {}\nd{k} 2\n", k % 10)).collect()
        })
        .command("repl"),
        feature("REPL, stepping", 100, |n| {
            let [forth, back] = [":step\n", ":back\n"].map(|line| line.repeat(n as usize));
            format!(":machine cek\n:start omega\n{forth}{back}")
        })
        .command("repl"),
        feature("compare", 3, negations).command("compare input"),
        feature("bench", 300_000, nothing)
            .command("bench omega3 -m sliced-pom --sizes {n}")
            .library(|_, n| {
                let bench = Bench::of(Family::Omega3).engines([Machine::SlicedPom.into()]);
                print(bench.sizes([n]).run()?.svg())
            }),
    ]
}
