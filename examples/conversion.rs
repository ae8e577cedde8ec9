//! A conversion checker, as a type checker has one: are two terms equal, given the definitions
//! in scope? Each definition is compiled once, and what one question evaluates serves the next.
//!
//! `cargo run --example conversion`

use cutfree::syntax::Reader;
use cutfree::{ErrorKind, Limits, Result, Runtime};

const SCOPE: &str = r"
add = \m n f x.m f (n f x)
mul = \m n f.m (n f)
double = \n.add n n
tower = \n.n (\t k.k t t)
not = \b.b (\t f.f) (\t f.t)
parity = 10000 not (\t f.t)
omega = (\x.x x) (\x.x x)
";

const QUESTIONS: [(&str, &str); 7] = [
    ("double 21", "mul 6 7"),
    ("add 0", r"\n.n"),
    ("Vector (double 2)", "Vector 5"),
    // As trees, both normal forms have 2¹⁰⁰ leaves.
    ("tower 100 leaf", "tower (mul 10 10) leaf"),
    ("parity even odd", "even"),
    ("parity 0 1", "1"),
    ("omega", "0"),
];

fn main() -> Result<()> {
    let (mut runtime, limits) = (Runtime::new(), Limits::new().fuel(100_000));
    runtime.define_all(Reader::new().read(SCOPE)?.definitions(), &limits)?;
    for (left, right) in QUESTIONS {
        let before = runtime.stats().principal();
        let a = runtime.load(&left.parse()?, &limits)?;
        let b = runtime.load(&right.parse()?, &limits)?;
        let verdict = match runtime.equal_eta(&a, &b, &limits) {
            Ok(true) => "equal",
            Ok(false) => "different",
            Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => "undecided",
            Err(error) => return Err(error),
        };
        let steps = runtime.stats().principal() - before;
        println!("{verdict:<9} in {steps:>6} steps:  {left}  and  {right}");
    }
    Ok(())
}
