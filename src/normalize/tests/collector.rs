//! The collector with much live data, in a heap that is scaled down with the workloads.

use super::integers::read;
use crate::normalize::tuning::{MOST_WAITING, Tuning};
use crate::{Limits, Normalizer, StopReason, Term};

const SMALL_HEAP: Tuning = Tuning { nursery: 1 << 13, frontier: 1 << 5, ..Tuning::DEFAULT };

fn mergesort() -> Term {
    let text = include_str!("../../../benches/workloads/native-mergesort.lam");
    // With small keys, all that is copied belongs to the streams.
    read(&text.replace("500000", "10000").replace("2147483647", "1000000007"))
}

fn heapsort() -> Term {
    let text = include_str!("../../../benches/workloads/native-pairing-heap.lam");
    read(&text.replace("500000", "10000"))
}

/// The normal form, and the words that were copied to the old objects.
fn run(term: &Term, tuning: Tuning) -> (Term, usize) {
    let mut normalizer = Normalizer::new(term).unwrap();
    normalizer.tuning = tuning;
    assert_eq!(normalizer.run(&Limits::new()), StopReason::Done);
    let copied = normalizer.evaluator().heap.copied;
    (normalizer.result().unwrap(), copied)
}

/// The hash that the workloads take, of their pseudo-random numbers in order.
fn sorted_hash(factor: u64) -> Term {
    let numbers = std::iter::successors(Some(1), |number| Some(number * factor % 1_000_000_007));
    let mut numbers: Vec<u64> = numbers.take(10_000).collect();
    numbers.sort_unstable();
    read(&numbers.iter().fold(0, |hash, number| (hash * 31 + number) % 1_000_000_007).to_string())
}

#[test]
fn many_streams_at_once_stay_young() {
    let ((result, with), (same, without)) =
        (run(&mergesort(), SMALL_HEAP), run(&mergesort(), Tuning { frontier: 0, ..SMALL_HEAP }));
    assert_eq!((result, same.clone()), (same, sorted_hash(48_271)));
    assert!(with < without * 3 / 4, "{with} beside {without}");
}

#[test]
fn a_deep_stack_does_not_make_the_later_collections_major() {
    let (result, copied) = run(&heapsort(), SMALL_HEAP);
    assert_eq!(result, sorted_hash(16_807));
    // The heap has six words for each number.
    assert!(copied < 15 * 6 * 10_000, "{copied}");
}

#[test]
fn a_tree_that_is_too_deep_to_copy_depth_first_stays_whole() {
    let depth = 4 * MOST_WAITING;
    let text = format!(
        r"pair = \a b c.c a b
build = \n t.if (eq n 0) t (seq t (build (sub n 1) (pair t (pair n n))))
total = \n t a.if (eq n 0) a (seq a (t (\l r.total (sub n 1) l (r (\x y.add a x)))))
total {depth} (build {depth} 0) 0"
    );
    assert_eq!(run(&read(&text), SMALL_HEAP).0, read(&(depth * (depth + 1) / 2).to_string()));
}
