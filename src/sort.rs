//! Sorting where speed is no concern. The standard library compiles a whole sort for each caller,
//! which adds seconds to the build; these all share one.

use std::cmp::Ordering;

pub(crate) trait Arrange<T> {
    /// As `sort_by`.
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As `sort_by_key`.
    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.arrange_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if self.len() > 1 {
            let swaps = swaps(self.len(), &|a, b| compare(&self[a], &self[b]));
            swaps.into_iter().for_each(|(a, b)| self.swap(a, b));
        }
    }
}

/// The swaps that put so many items in order, one cycle after another.
#[inline(never)]
fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    let mut swaps = Vec::new();
    for start in 0..length {
        let mut place = start;
        while let source = std::mem::replace(&mut sources[place], place)
            && source != start
        {
            swaps.push((place, source));
            place = source;
        }
    }
    swaps
}

#[test]
fn it_agrees_with_the_standard_stable_sort() {
    for length in 0..40_usize {
        let mut items: Vec<(usize, usize)> = (0..length).map(|n| (n * n % 7, n)).collect();
        let mut expected = items.clone();
        expected.sort_by_key(|&(key, _)| key);
        items.arrange_by_key(|&(key, _)| key);
        assert_eq!(items, expected);
    }
}
