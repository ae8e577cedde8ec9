//! The normaliser, from text to normal form.

use criterion::Criterion;
use cutfree::{Family, Limits, Normalizer};

use crate::{group, parse, workload};

const WORKLOADS: [&str; 6] = [
    "scott-factorial",
    "queens",
    "church-parity",
    "church-five-million",
    "church-tree",
    "size-explosion",
];

pub(crate) fn all(criterion: &mut Criterion) {
    let mut workloads = group(criterion, "normalize");
    for name in WORKLOADS {
        let text = workload(name);
        workloads.bench_function(name, |b| b.iter(|| cutfree::normalize(&parse(&text))));
        workloads.bench_function(format!("{name}, interpreted"), |b| {
            b.iter(|| Normalizer::new(&parse(&text))?.interpreted().finish(&Limits::new()));
        });
    }
    workloads.finish();

    let mut explosion = group(criterion, "explosion");
    for exponent in [1_000, 10_000, 100_000] {
        let term = Family::Explosion.member(exponent).expect("it is small enough");
        explosion.throughput(criterion::Throughput::Elements(exponent));
        explosion.bench_function(exponent.to_string(), |b| b.iter(|| cutfree::normalize(&term)));
    }
    explosion.finish();
}
