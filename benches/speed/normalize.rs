//! The normaliser, from text to normal form.

use criterion::{Criterion, Throughput};
use cutfree::syntax::Reader;
use cutfree::{Compiled, Family, Limits, Normalizer, Result, StopReason, Term, family};

use crate::{group, parse, reader_of, workload};

const WORKLOADS: [&str; 10] = [
    "scott-factorial",
    "queens",
    "shift-register",
    "church-five-million",
    "church-tree",
    "size-explosion",
    "native-fib",
    "native-sum",
    "native-collatz",
    "native-change",
];

pub(crate) fn all(criterion: &mut Criterion) {
    workloads(criterion);
    sharing(criterion);
    explosion(criterion);
    tiny_terms(criterion);
    large_program(criterion);
}

/// Each in machine code, and in the interpreter.
fn workloads(criterion: &mut Criterion) {
    let mut group = group(criterion, "normalize");
    for name in WORKLOADS {
        let (reader, _) = reader_of(name);
        let (text, limits) = (workload(name), Limits::new());
        let start = || {
            let term = reader.read(&text).and_then(|document| document.into_term());
            term.and_then(|term| Normalizer::new(&term)).expect("the workload is a λ-term")
        };
        let finish = |normalizer: Normalizer| normalizer.finish(&limits).expect("it has an end");
        group.bench_function(name, |b| b.iter(|| finish(start())));
        group.bench_function(format!("{name}, interpreted"), |b| {
            b.iter(|| finish(start().interpreted()));
        });
    }
}

/// Towers of functions, which take exponential time unless work under a λ is shared, and terms to
/// compare.
fn sharing(criterion: &mut Criterion) {
    let mut group = group(criterion, "sharing");
    for name in ["identity", "tower", "negation", "rotation", "invariant", "nested"] {
        let term = parse(&workload(&format!("sharing/{name}")));
        group.bench_function(name, |b| b.iter(|| cutfree::normalize(&term)));
    }
    for name in ["conversion-numerals", "conversion-trees"] {
        let document = Reader::new().read(&workload(&format!("sharing/{name}")));
        let terms = document.expect("the workload has two terms").terms().to_vec();
        group.bench_function(name, |b| {
            b.iter(|| cutfree::equal(&terms[0], &terms[1], &Limits::new()))
        });
    }
}

fn explosion(criterion: &mut Criterion) {
    let mut group = group(criterion, "explosion");
    for exponent in [1_000, 10_000, 100_000] {
        let term = Family::Explosion.member(exponent).expect("it is small enough");
        group.throughput(Throughput::Elements(exponent));
        group.bench_function(exponent.to_string(), |b| b.iter(|| cutfree::normalize(&term)));
    }
}

fn tiny_terms(criterion: &mut Criterion) {
    let terms: Vec<Term> = family::closed(29).expect("it is small enough").collect();
    let limits = Limits::new().fuel(1000);
    let mut normalizer = Normalizer::new(&terms[0]).expect("it is a λ-term");
    let mut is_done = |term: &&Term| {
        normalizer.restart(term, &limits).is_ok() && normalizer.run(&limits) == StopReason::Done
    };
    let mut group = group(criterion, "closed terms");
    group.throughput(Throughput::Elements(terms.len() as u64));
    group.bench_function("29 bits", |b| {
        b.iter(|| assert_eq!(terms.iter().filter(&mut is_done).count(), 156_080));
    });
}

/// A call that runs one function of the program, and has all the others within reach.
fn large_program(criterion: &mut Criterion) {
    let (limits, arguments) = (Limits::new(), [Term::bool(true)]);
    let mut group = group(criterion, "apply");
    for functions in [10, 100_000] {
        let table: String = (0..functions).map(|n| format!(r"(\x.x (\y.y v{n})) ")).collect();
        let program = parse(&format!(r"\choice.choice (2 2) (table {table})"));
        let compiled = Compiled::new(&program, &limits).expect("it is a λ-term");
        let call = || -> Result<Term> { compiled.apply(&arguments)?.finish(&limits) };
        group.bench_function(format!("{functions} functions"), |b| {
            b.iter(|| call().expect("it has an end"));
        });
    }
}
