use cutfree::calculus::Calculus;
use cutfree::syntax::Syntax;
use cutfree::typing::{clashes, infer};
use cutfree::{ErrorKind, Machine, StopReason};
use proptest::prelude::*;

use crate::{generate, read, run};

fn typing(text: &str) -> Result<String, String> {
    let typing =
        infer(&read(Syntax::Esc, text)).inspect_err(|e| assert_eq!(e.kind(), ErrorKind::Untypable));
    typing.map(|typing| typing.to_string()).map_err(|error| error.to_string())
}

#[test]
fn principal_types() {
    let cases = [
        ("λm.m", "A ⊸ A, where A is not a ! type"),
        ("λe.e", "!A ⊸ !A"),
        ("λe.(e,!e)", "!A ⊸ !A ⊗ !!A"),
        ("λm.λe.[m▷e,f]f", "(!A ⊸ !B) ⊸ !A ⊸ !B"),
        ("[e₁?m][n▷m,o]o", "e₁ : !A, n : A ⊸ B ⊢ B, where A, B are not ! types"),
    ];
    for (text, expected) in cases {
        assert_eq!(typing(text).as_deref(), Ok(expected));
    }
    assert_eq!(
        format!("{:#}", infer(&read(Syntax::Esc, "λe.(e,f)")).unwrap()),
        "f : !A |- !B -o !B * !A"
    );
}

#[test]
fn a_term_without_a_type_gets_the_reason() {
    let cases = [
        ("λe.[e?m][m▷e,n]n", "would have to contain itself"),
        ("[!f→e][e?m]m", "would have to be"),
        ("λe.([e?m]m,[e?f]f)", "multiplicative variable"),
        ("λe.([e?m][m▷e,n]n,[e?m][m⅋n,o](n,o))", "a ⊸ type would have to be a ⊗ type"),
    ];
    for (text, reason) in cases {
        assert!(typing(text).unwrap_err().contains(reason), "{text}: {:?}", typing(text));
    }
}

#[test]
fn an_exponentially_large_type_is_printed_with_names() {
    let text = typing(&format!("{}e", "[!(e,e)→e]".repeat(80))).unwrap();
    assert!(text.len() < 3000 && text.contains("t1 = "), "{text}");
}

#[test]
fn clashes_are_found_as_written() {
    let count = |text| clashes(&read(Syntax::Esc, text)).unwrap().len();
    assert_eq!(count("[λm.m→e]![!f→n]n"), 2);
    assert_eq!(count("[(e,e)→m][m▷e,n]n"), 1);
    assert_eq!(count("[λm.m→n][n▷e,o]o"), 0);
}

#[test]
fn typed_terms_never_clash() {
    let (typed, clashing) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    proptest!(generate::seeded(4000), |(text in generate::esc(true))| {
        let mut term = read(Syntax::Esc, &text);
        let halted = run(Machine::Sesame, &term, 100_000).halted();
        clashing.set(clashing.get() + usize::from(halted == Some(StopReason::Clash)));
        if infer(&term).is_ok() {
            typed.set(typed.get() + 1);
            prop_assert_eq!(halted, Some(StopReason::Done));
            // Innermost steps, which no machine takes.
            for _ in 0..10 {
                prop_assert!(clashes(&term).unwrap().is_empty() && infer(&term).is_ok());
                let Some(redex) = Calculus::Esc.redexes(&term).unwrap().pop() else { break };
                term = redex.contract();
            }
        }
    });
    assert!(typed.get() > 400 && clashing.get() > 400, "{typed:?} typed, {clashing:?} clashing");
}
