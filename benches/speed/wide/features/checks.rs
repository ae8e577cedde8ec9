//! The questions that have a yes or a no for an answer.

use std::hint::black_box;

use cutfree::steps::Claims;
use cutfree::syntax::Reader;
use cutfree::{Limits, Machine, Result, Run, halting, typing};

use crate::wide::feature::{Feature, feature, print};
use crate::wide::texts::*;

fn equal(text: &str, _: u64) -> Result<()> {
    let document = Reader::new().read(text)?;
    print(cutfree::equal(&document.terms()[0], &document.terms()[1], &Limits::new())?)
}

fn halts(text: &str, _: u64) -> Result<()> {
    for term in Reader::new().read(text)?.terms() {
        black_box(halting::decide(term, &Limits::new())?);
    }
    Ok(())
}

fn verify(text: &str, limits: &Limits) -> Result<()> {
    cutfree::verify(Run::new(Machine::Sesame, &text.parse()?)?, limits).map(drop)
}

/// Two terms with the same n substitutions, in opposite orders.
fn permuted(n: u64) -> String {
    let body: String = (0..n).map(|k| format!(" x{k}")).collect();
    let entries = (0..n).map(|k| format!("[x{k}<-v{k}]"));
    let (forth, back): (String, String) = (entries.clone().collect(), entries.rev().collect());
    format!("(f{body}){forth}\n(f{body}){back}")
}

pub(super) fn all() -> Vec<Feature> {
    vec![
        feature("equal", 100, |n| format!("\\f.{n} (999 f)\n\\f.999 ({n} f)"))
            .command("equal input")
            .library(equal),
        feature("structurally equal", 1_000, permuted)
            .command("equal input --lang lsc --structural -m kam"),
        feature("halts, small terms", 1_000, typed_terms)
            .command("check input --halts")
            .library(halts),
        feature("halts, a large term", 5_000, chain).command("check input --halts").library(halts),
        feature("written steps", 1_000, |n| vec![omega(n); n as usize].join(" ->b "))
            .command("check input --steps")
            .library(|text, _| {
                let claims = Claims::read(&Reader::new(), text)?;
                claims.check(None, &Limits::new()).try_for_each(|verdict| print(verdict?))
            }),
        feature("simple type", 5_000, chain)
            .command("check input --simple")
            .library(|text, _| typing::simple(&text.parse()?).map(drop)),
        feature("IMELL type", 5_000, sigma)
            .command("check input")
            .library(|text, _| typing::infer(&text.parse()?).map(drop)),
        feature("verify", 30, |_| negations(1))
            .command("verify input --fuel {n}")
            .library(|text, n| verify(text, &Limits::new().fuel(n))),
        feature("verify a normal term", 3000, binders)
            .command("verify input")
            .library(|text, _| verify(text, &Limits::new())),
        feature("verify on random terms", 30, nothing)
            .command("verify -m kam.machine --random {n} --fuel 100")
            .library(|_, n| {
                let limits = Limits::new().fuel(100);
                cutfree::verify_random(&"kam.machine".parse()?, n, 0, &limits).map(drop)
            }),
    ]
}
