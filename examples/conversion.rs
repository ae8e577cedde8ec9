//! A conversion checker, as a type checker has one: are two terms equal, given the definitions
//! in scope?
//!
//! `cargo run --example conversion`

use cutfree::syntax::{Definitions, Reader};
use cutfree::{Error, ErrorKind, Limits, Term};

const SCOPE: &str = r"
double = \n.add n n
tower = \n.n (\t k.k t t)
";

const QUESTIONS: [(&str, &str); 5] = [
    ("double 21", "mul 6 7"),
    (r"\n.add 0 n", r"\n f x.n f x"),
    ("Vector (double 2)", "Vector 5"),
    // As trees, both normal forms have 2¹⁰⁰ leaves.
    ("tower 100 leaf", "tower (mul 10 10) leaf"),
    ("omega", "I"),
];

fn main() -> Result<(), Error> {
    let scope = Reader::new().definitions(Definitions::prelude()).read(SCOPE)?;
    let reader = Reader::new().definitions(scope.definitions().clone());
    let read = |text: &str| -> Result<Term, Error> { reader.read(text)?.into_term() };
    let limits = Limits::new().fuel(100_000);
    for (left, right) in QUESTIONS {
        let verdict = match cutfree::equal(&read(left)?, &read(right)?, &limits) {
            Ok(true) => "equal",
            Ok(false) => "different",
            Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => "undecided",
            Err(error) => return Err(error),
        };
        println!("{verdict:<10} {left}  and  {right}");
    }
    Ok(())
}
