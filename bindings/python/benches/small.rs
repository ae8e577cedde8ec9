//! The Rust side of `small.py`: the seconds that one call takes on the term that is given.

use std::hint::black_box;
use std::time::Instant;

use cutfree::{Limits, Normalizer, Term};

/// The best of many short batches, which a busy machine disturbs least.
fn seconds(mut call: impl FnMut() -> cutfree::Result<Term>) -> f64 {
    let batch = |_| {
        let start = Instant::now();
        (0..100).for_each(|_| drop(black_box(call())));
        start.elapsed().as_secs_f64() / 100.0
    };
    (0..500).map(batch).fold(f64::INFINITY, f64::min)
}

fn main() -> cutfree::Result<()> {
    for text in std::env::args().skip(1).filter(|argument| argument != "--bench") {
        let (term, limits): (Term, Limits) = (text.parse()?, Limits::new());
        let mut kept = Normalizer::new(&term)?;
        let mut restarted = |term: &Term| {
            kept.restart(term, &limits)?;
            kept.run(&limits);
            kept.result()
        };
        let plain = seconds(|| cutfree::normalize(&term));
        let (again, read) = (seconds(|| restarted(&term)), seconds(|| restarted(&text.parse()?)));
        println!("{plain} {again} {read}");
    }
    Ok(())
}
