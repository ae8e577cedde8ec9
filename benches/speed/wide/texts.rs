//! Inputs of size n.

use cutfree::family::Random;
use cutfree::{Family, Language, family};

pub(super) fn nothing(_: u64) -> String {
    String::new()
}

pub(super) fn omega(_: u64) -> String {
    r"(\x.x x) (\x.x x)".to_owned()
}

/// The factorial of 3, which takes thousands of steps on every machine.
pub(super) fn factorial(_: u64) -> String {
    let step = r"\p.p (\i a k.k (\f x.f (i f x)) (\f x.i (a f) x))";
    format!(r"3 ({step}) (\k.k 1 1) (\i a.a) (\x.x) (\x.x)")
}

/// Negates true 1,000n times. Every engine ends on it.
pub(super) fn negations(n: u64) -> String {
    format!(r"{n} (10 (10 (10 (\b.b (\t f.f) (\t f.t))))) (\t f.t)")
}

/// A chain of n redexes, which has a simple type.
pub(super) fn chain(n: u64) -> String {
    let calls: String = (0..n).map(|k| format!(r"(\x{k} k.k x{k}) (")).collect();
    format!(r"{calls}\y.y{}", r") (\z.z)".repeat(n as usize))
}

pub(super) fn binders(n: u64) -> String {
    (0..n).map(|k| format!("\\x{k}.")).chain(["x0".to_owned()]).collect()
}

pub(super) fn definitions(n: u64) -> String {
    let lines: String = (1..=n).map(|k| format!("d{k} = \\f x.f (d{} f x)\n", k - 1)).collect();
    format!("d0 = \\f x.x\n{lines}d{n}")
}

pub(super) fn sigma(n: u64) -> String {
    Family::Sigma.member(n).expect("it is small enough").to_string()
}

pub(super) fn tiny_terms(n: u64) -> String {
    let terms = family::closed(29).expect("it is small enough");
    terms.take(n as usize).map(|term| format!("{term}\n")).collect()
}

/// Typed terms of `size` constructors, one to a line.
fn random(language: Language, size: u64, count: u64) -> String {
    let terms = Random::new(language, size).expect("the size is in range").typed(true);
    terms.take(count as usize).map(|term| format!("{term}\n")).collect()
}

pub(super) fn typed_terms(n: u64) -> String {
    random(Language::Lambda, 30, n)
}

pub(super) fn typed_term(n: u64) -> String {
    random(Language::Lambda, n, 1)
}

pub(super) fn proof(n: u64) -> String {
    random(Language::Esc, n, 1)
}
