//! The calls of a host that keeps a runtime, such as a type checker. Each job makes n of them.

use cutfree::runtime::Piece::{Abs, App, Index};
use cutfree::{Compiled, Limits, Result, Runtime, Term};

use crate::wide::feature::{Feature, feature};
use crate::wide::texts::nothing;

pub(super) fn all() -> Vec<Feature> {
    let square = |_| r"\n f.n (n f)".to_owned();
    vec![
        feature("load and normalise", 2_000, square).library(load),
        feature("apply a compiled term", 2_000, square).library(apply),
        feature("call the host", 20_000, |n| format!("{n} next zero")).library(call_the_host),
        feature("evaluate open code", 20_000, nothing).library(open_code),
        feature("solve metavariables", 5_000, nothing).library(solve),
        feature("compare glued definitions", 2_000, square).library(glued),
    ]
}

fn load(text: &str, n: u64) -> Result<()> {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let term = Term::app(text.parse()?, "3".parse()?);
    (0..n).try_for_each(|_| {
        let value = runtime.load(&term, &limits)?;
        runtime.normalize(&value, &limits).map(drop)
    })
}

fn apply(text: &str, n: u64) -> Result<()> {
    let (limits, arguments) = (Limits::new(), ["3".parse()?]);
    let compiled = Compiled::new(&text.parse()?, &limits)?;
    (0..n).try_for_each(|_| compiled.apply(&arguments)?.finish(&limits).map(drop))
}

fn call_the_host(text: &str, _: u64) -> Result<()> {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    runtime.define("zero", 0)?;
    runtime.define_strict("next", 1, |call| Ok((i64::try_from(call.integer(0)?)? + 1).into()))?;
    let value = runtime.load(&text.parse()?, &limits)?;
    runtime.head(&value, &limits).map(drop)
}

/// (λy.f y y) x, each time with a fresh x.
fn open_code(_: &str, n: u64) -> Result<()> {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let f = runtime.fresh()?;
    (0..n).try_for_each(|_| {
        let code = runtime.code([App, Abs, App, App, Index(3), Index(1), Index(1), Index(1)])?;
        let x = runtime.fresh()?;
        let value = runtime.eval(&code, [&x, &f])?;
        runtime.head(&value, &limits).map(drop)
    })
}

/// Unifies `f hole` with `f last`, where each solution is the right side before.
fn solve(_: &str, n: u64) -> Result<()> {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let (f, mut last) = (runtime.fresh()?, runtime.fresh()?);
    for _ in 0..n {
        let hole = runtime.meta()?;
        let (left, right) = (runtime.apply(&f, [hole])?, runtime.apply(&f, [last])?);
        let blocked = runtime.equal_if(&left, &right, &limits)?.expect("nothing else differs");
        blocked.iter().try_for_each(|[meta, solution]| runtime.solve(meta, solution))?;
        last = left;
    }
    Ok(())
}

/// Each definition is the square of the last, so only its name can be compared.
fn glued(text: &str, n: u64) -> Result<()> {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let square = runtime.load(&text.parse()?, &limits)?;
    let (square, mut last) =
        (runtime.define_glued("square", &square)?, runtime.load(&"2".parse()?, &limits)?);
    for k in 0..n {
        let (left, right) =
            (runtime.apply(&square, [last.clone()])?, runtime.apply(&square, [last])?);
        last = runtime.define_glued(&format!("d{k}"), &left)?;
        assert!(runtime.equal(&last, &right, &limits)?);
    }
    Ok(())
}
