//! Reading and printing, at a size and at ten times that. Throughput is in levels of nesting.

use criterion::{Criterion, Throughput};
use cutfree::Term;
use cutfree::syntax::{Printer, Reader, Style, Syntax};

use crate::{group, parse};

/// What goes before the middle, the middle, and what goes after it.
const SHAPES: [(&str, [&str; 3]); 6] = [
    ("parentheses", ["(", "x", ")"]),
    ("binders", [r"\x.", "x", ""]),
    ("spines", ["", "f", " x"]),
    ("arguments", ["f (", "x", ")"]),
    ("boxes", ["!", "e", ""]),
    ("cuts", ["[e->e]", "e", ""]),
];

pub(crate) fn all(criterion: &mut Criterion) {
    let mut group = group(criterion, "syntax");
    for (name, [before, middle, after]) in SHAPES {
        for depth in [100_000, 1_000_000] {
            let text = format!("{}{middle}{}", before.repeat(depth), after.repeat(depth));
            let term = parse(&text);
            group.throughput(Throughput::Elements(depth as u64));
            group.bench_function(format!("read {name}/{depth}"), |b| b.iter(|| parse(&text)));
            // Parentheses leave nothing to print.
            if term.size() > 1 {
                group.bench_function(format!("print {name}/{depth}"), |b| {
                    b.iter(|| term.to_string())
                });
            }
        }
    }
    // From here on, throughput is in terms.
    let terms: Vec<Term> = (0..10_000).map(|n| parse(&format!("{} {}", n % 3, n % 4))).collect();
    for (name, style, syntax) in
        [("named", Style::Named, Syntax::Lambda), ("binary", Style::Blc, Syntax::Blc)]
    {
        let print = |term: &Term| Printer::new().style(style).print(term).expect("it is closed");
        let text = terms.iter().map(print).collect::<Vec<String>>().join("\n");
        let reader = Reader::new().syntax(syntax);
        group.throughput(Throughput::Elements(terms.len() as u64));
        group.bench_function(format!("read tiny {name}"), |b| {
            b.iter(|| reader.check(&text).map(|all| all.range(0..all.len()).count()))
        });
        group.bench_function(format!("print tiny {name}"), |b| {
            b.iter(|| terms.iter().map(|term| print(term).len()).sum::<usize>())
        });
    }
    group.finish();
}
