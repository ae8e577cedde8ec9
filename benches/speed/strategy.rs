//! Each strategy beside the `lambda_calculus` crate, on one random closed term applied to another.
//!
//! Both sides take the same β-steps, keep their input and give a new term. Neither parses or prints.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use cutfree::strategy::{Reduction, Strategy};
use cutfree::{Limits, StopReason, Term};
use lambda_calculus::reduction::Order::{self, *};

use crate::group;
use crate::peer::{draw, for_peer};

const FUEL: u64 = 500;
const MAX_SIZE: u32 = 5_000;

/// A term of about `size` constructors, closed by `depth` binders.
fn random(size: u32, depth: u32, seed: &mut u64) -> Term {
    if size <= 1 && depth > 0 {
        Term::var(&format!("x{}", depth - 1 - draw(seed) % depth))
    } else if size <= 2 || (depth == 0 && size < 5) || draw(seed).is_multiple_of(3) {
        Term::abs(&format!("x{depth}"), random(size.max(2) - 1, depth + 1, seed))
    } else {
        let left = 1 + draw(seed) % (size - 2);
        Term::app(random(left, depth, seed), random(size - 1 - left, depth, seed))
    }
}

fn reduce(strategy: Strategy, term: &Term) -> (StopReason, usize, Term) {
    let limits = Limits::new().fuel(FUEL);
    let reduction = Reduction::new(strategy, term, &limits).expect("it is a λ-term");
    let mut reduction = reduction.max_size(MAX_SIZE);
    let reason = reduction.run(&limits);
    (reason, reduction.stats().principal() as usize, reduction.term().expect("it fits"))
}

fn compare(criterion: &mut Criterion, name: &str, both: (Strategy, Order), terms: &[&Term]) {
    let (strategy, order) = both;
    // The crate has no bound on size, so it is told where ours stopped. 0 is no limit.
    let with_limit = |term: &&Term| match reduce(strategy, term) {
        (StopReason::Done, ..) => (for_peer(term), 0),
        (_, steps, _) => (for_peer(term), steps.max(1)),
    };
    let theirs: Vec<_> = terms.iter().map(with_limit).collect();
    let mut group = group(criterion, &format!("{strategy}, {name}"));
    group.throughput(Throughput::Elements(terms.len() as u64));
    group.bench_function("strategy", |b| {
        b.iter(|| terms.iter().for_each(|term| _ = black_box(reduce(strategy, term))));
    });
    group.bench_function("lambda_calculus", |b| {
        b.iter(|| {
            for (term, limit) in &theirs {
                black_box(lambda_calculus::beta(term.clone(), order, *limit));
            }
        });
    });
    group.finish();
}

pub(crate) fn all(criterion: &mut Criterion) {
    for size in [30, 100, 300] {
        let mut seed: u64 = 1;
        let mut closed = || random(size / 2, 0, &mut seed);
        let terms: Vec<Term> = (0..60_000 / size).map(|_| Term::app(closed(), closed())).collect();
        for both in Strategy::all().zip([NOR, APP, CBN, CBV, HSP, HNO, HAP]) {
            let mut terms: Vec<&Term> = terms.iter().collect();
            compare(criterion, &format!("size {size}"), both, &terms);
            terms.retain(|term| reduce(both.0, term).0 == StopReason::Done);
            compare(criterion, &format!("size {size}, those that end"), both, &terms);
        }
    }
}
