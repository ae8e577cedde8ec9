//! Compiles a definition once, and applies it to many arguments on several threads.
//!
//! `cargo run --example compile_once`

use cutfree::syntax::Definitions;
use cutfree::{Compiled, Error, Limits, Term};

fn main() -> Result<(), Error> {
    let limits = Limits::new().memory(256 << 20);
    let factorial = Definitions::prelude().get("fact").expect("the prelude defines it");
    let factorial = Compiled::new(&factorial, &limits)?;
    let of = |n: u64| -> Result<Term, Error> { factorial.apply(&[Term::nat(n)?])?.finish(&limits) };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..9).map(|n| (n, scope.spawn(move || of(n)))).collect();
        workers.into_iter().try_for_each(|(n, worker)| {
            let result = worker.join().expect("it does not panic")?;
            println!("{n}! = {}", result.to_nat().expect("it is a numeral"));
            Ok(())
        })
    })
}
