//! A clash and a limit name the definition that was running.

use cutfree::engine::Plan;
use cutfree::syntax::{Definitions, Document, Names, Numerals, Reader};
use cutfree::{Error, Limits, Normalizer, Runtime, Term};

use super::{evaluate, load, native};

const LIBRARY: &str = r"
zero = \n.sub n n
ratio = \n.div 100 n
late = \n.div 100 (zero n)
double = \n.add n n
lazy = \n.double (div n 0)
call = \g.add 1 (g 1)
down = \n.eq n 0 (ratio n) (down (sub n 1))
even = \n.eq n 0 (mod 1 n) (odd (sub n 1))
odd = \n.eq n 0 (pow 2 (sub n 1)) (even (sub n 1))
spin = \n.lt n 0 n (spin (add n 1))
forever = (\x.x x) (\x.x x)
grow = \n.add 1 (grow n)
count = \n.eq n 0 0 (count (sub n 1))
slow = \n.div (count n) (count n)
after = \n.add (count n) count
";

fn read(text: &str) -> Document {
    let reader = Reader::new().names(Names::Words).numerals(Numerals::Native);
    reader.definitions(Definitions::native_prelude()).file("a.lam", b"").read(text).unwrap()
}

fn with_library(main: &str) -> Term {
    read(&format!("{LIBRARY}{main}")).into_term().unwrap()
}

/// From a normaliser, a plan, a runtime that is given one term, and one that has the library.
fn errors(main: &str, limits: &Limits) -> [Error; 4] {
    let (term, mut runtime) = (with_library(main), Runtime::new());
    runtime.define_all(read(LIBRARY).definitions(), limits).unwrap();
    [
        Normalizer::new(&term).unwrap().finish(limits).unwrap_err(),
        Plan::new().limits(limits).evaluate(&term).unwrap().result().unwrap_err(),
        evaluate(&mut Runtime::new(), &term, limits).unwrap_err(),
        evaluate(&mut runtime, &native(main), limits).unwrap_err(),
    ]
}

#[track_caller]
fn assert_names(error: &Error, name: &str) {
    assert_eq!(error.definition(), Some(name), "{error}");
    let place = error.location().unwrap();
    assert_eq!((place.file(), &LIBRARY[place.span()], place.column()), (Some("a.lam"), name, 1));
    assert!(LIBRARY.lines().nth(place.line() - 1).unwrap().starts_with(name));
    assert!(error.message().ends_with(&format!(", in `{name}`")), "{error}");
}

#[test]
fn a_clash_names_the_definition_whose_text_made_the_call() {
    for (main, name) in [
        ("add 1 (ratio 0)", "ratio"),
        ("double (late 5)", "late"),
        ("lazy 1", "lazy"),
        (r"double (\x.x)", "double"),
        ("call 7", "call"),
        ("down 100000", "ratio"),
        ("add 1 (slow 300000)", "slow"),
        ("after 10000", "after"),
        ("even 10", "even"),
        ("even 11", "odd"),
    ] {
        errors(main, &Limits::new()).iter().for_each(|error| assert_names(error, name));
    }
}

#[test]
fn a_clash_outside_the_definitions_names_none() {
    for main in ["div 1 (zero 3)", "double (div 1 0)", "double 1 2"] {
        for error in errors(main, &Limits::new()) {
            assert_eq!((error.definition(), error.location()), (None, None), "{error}");
        }
    }
}

/// A hot loop whose last round makes `share` clash.
fn hot(share: &str, rounds: u32) -> Term {
    let others = "same = \\n.div (mul n n) (add n 1)\nless = \\n.lt n 1 0 (mod n (add n 1))";
    let sum = r"sum = \n total.seq total (sum (sub n 1) (add (add total (same n)) (share n)))";
    native(&format!("{others}\nshare = \\n.{share}\n{sum}\nsum {rounds} 0"))
}

#[test]
fn a_number_with_no_result_names_its_definition_even_in_hot_code() {
    for share in [
        "div 100 n",
        "mod (same n) (less n)",
        "add 1 (div 1 n)",
        "pow 1 (sub n 1)",
        "lg (less n)",
        "add (lg n) 1",
        "eq n 0 (mod n 0) n",
        r"(\q.eq n 0 ((\f.f 1 q) add) 1) (div 100 n)",
    ] {
        for mut runtime in [Runtime::new(), Runtime::new().interpreted()] {
            runtime.define_pure("lg", |n: i64| n.checked_ilog2().map(i64::from)).unwrap();
            let error = evaluate(&mut runtime, &hot(share, 100_000), &Limits::new()).unwrap_err();
            assert_eq!(error.definition(), Some("share"), "{share}: {error}");
        }
    }
}

#[test]
fn a_late_operand_of_the_wrong_sort_is_named_by_a_replay_or_a_profile_and_never_wrongly() {
    let [short, long] = [20_000, 400_000].map(|n| hot("add 1 (eq n 0 same n)", n));
    assert_eq!(cutfree::normalize(&long).unwrap_err().definition(), Some("share"));
    let name = |mut runtime: Runtime| {
        evaluate(&mut runtime, &short, &Limits::new()).unwrap_err().definition().map(str::to_owned)
    };
    assert_eq!(name(Runtime::new().profiled()).as_deref(), Some("share"));
    assert!(name(Runtime::new()).is_none_or(|name| name == "share"));
}

#[test]
fn a_text_that_is_loaded_again_is_named_again() {
    let mut runtime = Runtime::new();
    let text = "bad = \\n.add n (\\x.x)\ndown = \\n.eq n 0 (bad n) (down (sub n 1))\ndown 30";
    for _ in 0..100 {
        let error = evaluate(&mut runtime, &native(text), &Limits::new()).unwrap_err();
        assert_eq!(error.definition(), Some("bad"));
    }
}

#[test]
fn copies_of_one_term_have_the_names_that_each_was_defined_as() {
    let (mut runtime, limits) = (Runtime::new(), Limits::new());
    let half = native(r"\n.div 1 n");
    evaluate(&mut runtime, &half, &limits).unwrap();
    let copies = [(); 3].map(|()| load(&mut runtime, &half));
    runtime.define("first", copies[0].clone()).unwrap();
    runtime.define("second", copies[1].clone()).unwrap();
    for (copy, name) in copies.iter().zip([Some("first"), Some("second"), None]) {
        let call = runtime.apply(copy, [0.into()]).unwrap();
        assert_eq!(runtime.head(&call, &limits).unwrap_err().definition(), name);
    }
}

#[test]
fn a_limit_names_the_definition_wherever_it_falls() {
    for fuel in (100..110).chain(20_000..20_004) {
        for (main, name) in [("spin 0", "spin"), ("double forever", "forever")] {
            errors(main, &Limits::new().fuel(fuel)).iter().for_each(|it| assert_names(it, name));
        }
    }
    errors("grow 0", &Limits::new().memory(1 << 20)).iter().for_each(|it| assert_names(it, "grow"));
}

#[test]
fn code_that_two_definitions_share_names_neither() {
    let term = native("left = \\g.g 1\nright = \\g.g 2\nadd (left succ) (right 5)");
    assert_eq!(cutfree::normalize(&term).unwrap_err().definition(), None);
}

#[test]
fn an_outermost_let_is_a_definition() {
    let term =
        native("let one = 1;\r\n  bäd = \\n.let inner = \\m.div m 0 in inner n\r\n in bäd one");
    let error = cutfree::normalize(&term).unwrap_err();
    assert_eq!(error.to_string(), "2:3: clash: `div` divides by zero, in `bäd`");
}

#[test]
fn the_prelude_and_stored_terms_have_names_but_no_places() {
    let stored = Term::from_bytes(&with_library("ratio 0").to_bytes().unwrap()).unwrap();
    for (term, name) in [(native(r"succ (\x.x)"), "succ"), (stored, "ratio")] {
        let error = cutfree::normalize(&term).unwrap_err();
        assert_eq!((error.definition(), error.location()), (Some(name), None));
    }
}

#[test]
fn a_clash_in_a_hosts_function_names_its_caller() {
    let mut runtime = Runtime::new();
    runtime.define_function("square", 1, |call| Ok(call.integer(0)?.into())).unwrap();
    let term = native("same = \\x.x\narea = \\side.square (same side)\narea same");
    assert_eq!(
        evaluate(&mut runtime, &term, &Limits::new()).unwrap_err().definition(),
        Some("area")
    );
}
