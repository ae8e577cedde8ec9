//! Turning an optimisation off changes no result and no count.

use super::integers::read;
use super::{TUNINGS, normalize};
use crate::Term;
use crate::normalize::switches::Optimization;
use crate::normalize::tuning::Tuning;

#[test]
fn no_switch_changes_a_result_or_a_count() {
    let queens = include_str!("../../../benches/workloads/queens.lam").replace("9 succ", "5 succ");
    let terms: [Term; 5] = [
        queens.parse().unwrap(),
        r"\a b.6 (\k u v.k (\x.u (v x)) (\x.v (u x))) (\u v.u) a b".parse().unwrap(),
        read(r"let f = \n.if (lt n 2) n (add (f (sub n 1)) (f (sub n 2))) in f 14"),
        read(r"let f = \n x.if (eq n 0) x (f (sub n 1) (div (mul x 7) 5)) in f 150 1000"),
        read(
            &include_str!("../../../benches/workloads/native-mergesort.lam")
                .replace("500000", "60"),
        ),
    ];
    for term in terms {
        let expected = normalize(&term, Tuning::DEFAULT, u64::MAX);
        for &(optimization, name) in Optimization::ALL {
            for tuning in TUNINGS {
                let found = optimization.off_during(|| normalize(&term, tuning, u64::MAX));
                assert_eq!(found, expected, "without {name}");
            }
        }
    }
}
