//! Reading, printing, translating and making terms.

use cutfree::family::{Random, Template};
use cutfree::syntax::{Printer, Reader, Style};
use cutfree::{Language, Limits, Term, Translation, family};

use crate::wide::feature::{Feature, feature, print};
use crate::wide::texts::*;

pub(super) fn all() -> Vec<Feature> {
    vec![
        feature("read and print", 10_000, chain)
            .command("convert input --to lambda")
            .library(|text, _| print(text.parse::<Term>()?)),
        feature("print with sharing", 10_000, chain)
            .command("convert input --to lambda --print shared")
            .library(|text, _| print(Printer::new().style(Style::Shared).print(&text.parse()?)?)),
        feature("binary", 10_000, chain)
            .command("convert input --to blc8")
            .library(|text, _| Printer::new().pack(&text.parse()?).map(drop)),
        feature("store and load", 10_000, chain)
            .library(|text, _| Term::from_bytes(&text.parse::<Term>()?.to_bytes()?).map(drop)),
        feature("translate to ESC", 5_000, chain).command("convert input --to esc").library(
            |text, _| print(text.parse::<Term>()?.to_esc(Translation::ByName, &Limits::new())?),
        ),
        feature("translate from ESC", 20_000, proof)
            .command("convert input --to lambda")
            .library(|text, _| print(text.parse::<Term>()?.to_lambda())),
        feature("crumble", 5_000, chain)
            .command("convert input --to positive")
            .library(|text, _| print(text.parse::<Term>()?.to_positive(&Limits::new())?)),
        feature("combinators", 5_000, chain)
            .command("convert input --to ski")
            .library(|text, _| print(text.parse::<Term>()?.to_ski(&Limits::new())?)),
        feature("closed terms", 15_000, nothing)
            .library(|_, n| family::closed(29)?.take(n as usize).try_for_each(print)),
        feature("random terms", 1_000, nothing)
            .command("family random --size 30 --count {n}")
            .library(|_, n| {
                Random::new(Language::Lambda, 30)?.take(n as usize).try_for_each(print)
            }),
        feature("a random proof", 10_000, nothing)
            .command("family random --lang esc --typed --size {n}")
            .library(|_, n| print(proof(n))),
        feature("a family by clauses", 10_000, |_| "t(0) = \\x.x\nt(n) = \\f.f t(n-1)".to_owned())
            .command("family input {n}")
            .library(|text, n| {
                print(Template::new(text, Reader::new())?.member(n, &Limits::new())?)
            }),
    ]
}
