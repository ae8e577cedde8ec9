//! Busy beavers of the λ-calculus: of all closed terms of n bits, which has the largest normal form?
//!
//! `cargo run --release --example busy_beaver -- [BITS] [--undecided]`
//!
//! Each size up to BITS, or 33, gets its line of `BB/BB.txt` in tromp/AIT: the size, the bits of
//! the largest normal form, its term, and how many terms have a normal form. A term that runs out
//! of fuel is undecided, since nothing here proves that it has none. `--undecided` lists those.

use std::error::Error;

use cutfree::syntax::{Printer, Style};
use cutfree::{Limits, Normalizer, StopReason, Term, family};

const FUEL: u64 = 1000;

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, sizes): (Vec<String>, _) =
        std::env::args().skip(1).partition(|argument| argument == "--undecided");
    let most_bits: u64 = sizes.first().map_or(Ok(33), |size| size.parse())?;

    let (limits, binary) = (Limits::new().fuel(FUEL), Printer::new().style(Style::Blc));
    // One normaliser serves millions of terms, and so allocates next to nothing for each.
    let mut normalizer = Normalizer::new(&Term::var("x"))?;
    for bits in 0..=most_bits {
        let (mut record, mut count) = (0, 0);
        let mut champion: Option<(String, Term)> = None;
        let mut undecided: Vec<Term> = Vec::new();
        for term in family::closed(bits)? {
            normalizer.restart(&term, &limits)?;
            if normalizer.run(&limits) != StopReason::Done {
                undecided.push(term);
                continue;
            }
            count += 1;
            let size = binary.print(&normalizer.result()?)?.len();
            if size >= record {
                // Of two terms that tie, the one whose own bits come first wins.
                let code = binary.print(&term)?;
                if size > record || champion.as_ref().is_some_and(|(best, _)| code < *best) {
                    (record, champion) = (size, Some((code, term)));
                }
            }
        }
        let champion = champion.map_or(Ok("_".to_owned()), |(_, term)| indices(&term))?;
        println!("({bits},{record},{champion}) {count}");
        if !flags.is_empty() {
            for term in &undecided {
                println!("-- undecided: {}", indices(term)?);
            }
        } else if !undecided.is_empty() {
            println!("-- {} undecided", undecided.len());
        }
    }
    Ok(())
}

/// With de Bruijn indices, as in `\(\1 1) (1 (\2))`.
fn indices(term: &Term) -> cutfree::Result<String> {
    Ok(Printer::new().style(Style::DeBruijn).print(term)?.replace("λ ", r"\"))
}
