//! Calls from the host and to the host. With `RUSTFLAGS='--cfg peers'`, beside `mlua` and `rhai`.
//!
//! From the host, a program's function adds two integers. To the host, a program's loop calls a
//! Rust function that does.

use std::error::Error;

use criterion::{Criterion, Throughput};
use cutfree::runtime::{Call, Head};
use cutfree::syntax::{Definitions, Numerals, Reader};
use cutfree::{Limits, Runtime};

use crate::group;

const CALLS: i64 = 100_000;

/// Calls a program's function on two integers.
type Function = Box<dyn FnMut(i64, i64) -> Result<i64, Box<dyn Error>>>;
/// Gives `add a b`, and `sum n a`, which adds n, n - 1 and so on to `a` through the host.
type Language = fn() -> Result<[Function; 2], Box<dyn Error>>;

const LANGUAGES: &[(&str, Language)] = &[
    ("cutfree", cutfree),
    #[cfg(peers)]
    ("mlua", mlua),
    #[cfg(peers)]
    ("rhai", rhai),
];

pub(crate) fn all(criterion: &mut Criterion) {
    let total = Some(CALLS * (CALLS + 1) / 2);
    let mut group = group(criterion, "host");
    group.throughput(Throughput::Elements(CALLS as u64));
    for (name, language) in LANGUAGES {
        let [mut add, mut sum] = language().expect("the programs compile");
        group.bench_function(format!("from the host, {name}"), |b| {
            b.iter(|| assert_eq!((1..=CALLS).try_fold(0, &mut add).ok(), total));
        });
        group.bench_function(format!("to the host, {name}"), |b| {
            b.iter(|| assert_eq!(sum(CALLS, 0).ok(), total));
        });
    }
}

fn cutfree() -> Result<[Function; 2], Box<dyn Error>> {
    fn small(call: &mut Call<'_>, index: usize) -> cutfree::Result<i64> {
        call.integer(index)?.try_into()
    }
    let reader =
        Reader::new().numerals(Numerals::Native).definitions(Definitions::native_prelude());
    let compile =
        |text: &str| -> cutfree::Result<Function> {
            let (mut runtime, limits) = (Runtime::new(), Limits::new());
            runtime.define_function("plus", 2, |call| {
                Ok((small(call, 0)? + small(call, 1)?).into())
            })?;
            let function = runtime.load(&reader.read(text)?.into_term()?, &limits)?;
            Ok(Box::new(move |a, b| {
                let applied = runtime.apply(&function, [a.into(), b.into()])?;
                match runtime.head(&applied, &limits)? {
                    Head::Integer(integer) => Ok(integer.try_into()?),
                    _ => Err("it is no integer".into()),
                }
            }))
        };
    let sum = r"let go = \n a.eq n 0 a (seq a (go (sub n 1) (plus a n))) in go";
    Ok([compile(r"\a b.add a b")?, compile(sum)?])
}

#[cfg(peers)]
fn mlua() -> Result<[Function; 2], Box<dyn Error>> {
    let compile = |text: &str| -> mlua::Result<Function> {
        let lua = mlua::Lua::new();
        let plus = lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?;
        let function: mlua::Function = lua.load(text).call(plus)?;
        Ok(Box::new(move |a, b| {
            let _alive = &lua;
            Ok(function.call((a, b))?)
        }))
    };
    let sum = "local plus = ...
        return function(n, a) for i = n, 1, -1 do a = plus(a, i) end return a end";
    Ok([compile("return function(a, b) return a + b end")?, compile(sum)?])
}

#[cfg(peers)]
fn rhai() -> Result<[Function; 2], Box<dyn Error>> {
    let compile = |text: &str| -> Result<Function, rhai::ParseError> {
        let (mut engine, mut scope) = (rhai::Engine::new(), rhai::Scope::new());
        engine.register_fn("plus", |a: i64, b: i64| a + b);
        let program = engine.compile(text)?;
        Ok(Box::new(move |a, b| {
            let options = rhai::CallFnOptions::new().eval_ast(false);
            Ok(engine.call_fn_with_options(options, &mut scope, &program, "f", (a, b))?)
        }))
    };
    let sum = "fn f(n, a) { for i in 1..=n { a = plus(a, i); } a }";
    Ok([compile("fn f(a, b) { a + b }")?, compile(sum)?])
}
