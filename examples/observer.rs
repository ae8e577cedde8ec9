//! Watches SESAME step by step, on the term of §6 of *IMELL Cut Elimination with Linear Overhead*.
//!
//! `cargo run --example observer`

use cutfree::{Error, Machine, Run, Term};

fn main() -> Result<(), Error> {
    let term: Term = "[!λm₁.m₁→e₁][e₁?m₂][e₁?m₃][m₂▷m₃,m₄]m₄".parse()?;
    let mut run = Run::new(Machine::Sesame, &term)?;
    println!("{:17}{}", "", run.state());
    while let Some(rule) = run.step() {
        let state = run.state();
        // A state is a petgraph graph too, for any algorithm of one's own.
        let nodes = state.graph().node_weights().filter(|vertex| !vertex.is_pointer()).count();
        println!("{rule:<6} {nodes:>2} nodes  {state}");
    }
    println!("{} after {} principal transitions", run.result()?, run.stats().principal());
    Ok(())
}
