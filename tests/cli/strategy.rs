//! Strategies, reduction graphs and types, as a user asks for them.

use std::fs;

use crate::{OMEGA, cutfree, cutfree_in, root};

const THREE_STEPS: &str = r"(\x.x x) ((\y.y) z)";

#[test]
fn a_strategy_counts_its_beta_steps_and_no_unfolding() {
    for (flags, text, steps) in
        [("normal", THREE_STEPS, 3), ("value", THREE_STEPS, 2), ("normal --prelude", "add 1 1", 6)]
    {
        assert_eq!(cutfree(&format!("run --json -s {flags}"), text).json()[0]["principal"], steps);
    }
}

#[test]
fn a_reduction_graph_takes_its_format_from_its_name_and_states_its_bound() {
    let folder = tempfile::tempdir().unwrap();
    let draw =
        |flags, text| cutfree_in(folder.path(), &format!("trace --reductions {flags}"), text);
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    draw("g.dot -s value", THREE_STEPS).prints("6 terms, 7 steps");
    assert!(read("g.dot").starts_with("digraph") && read("g.dot").contains("strategy value"));
    draw("g.SVG --max-nodes 4", THREE_STEPS).says(0, "cut off at 4 terms");
    assert!(read("g.SVG").contains("<svg") && read("g.SVG").contains("cut off at 4 terms"));
    draw("loop.svg", OMEGA).prints("1 term, 1 step");
    draw("g.png", OMEGA).says(2, ".svg or .dot");
    draw("two.svg", "x\ny").says(2, "--term");
    draw("esc.svg -s value", "!e").says(2, "λ-terms");
    draw("large.svg", "5000").says(3, "2000 constructors");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn the_reduction_graphs_of_the_gallery_are_current() {
    let (gallery, folder) = (root().join("graphs/reductions"), tempfile::tempdir().unwrap());
    for (name, extension) in [("lambda", "lam"), ("esc", "esc"), ("positive", "pos")] {
        let text = fs::read_to_string(gallery.join(name).with_extension(extension)).unwrap();
        let counts = cutfree_in(folder.path(), "trace --reductions g.svg", &text).says(0, "").out;
        let picture = fs::read_to_string(gallery.join(name).with_extension("svg")).unwrap();
        assert!(picture.contains(&format!("Reduction graph: {}", counts.trim_end())), "{name}");
    }
}

#[test]
fn each_use_of_a_definition_has_its_own_type() {
    assert!(cutfree("check --prelude", "S K K").says(0, "").out.contains("type: !A ⊸ A"));
    cutfree("check --simple --ascii --prelude", "S K K").prints("type: a -> a");
    let answers = cutfree("check --simple --json", "\\x.x x\n2").says(1, "").json();
    assert_eq!(answers[0]["reason"], "the type of `x` would have to contain itself");
    assert_eq!(answers[1]["type"], "(a → a) → a → a");
    cutfree("check --simple", "!e").says(2, "takes λ-terms");
}

#[test]
fn an_improper_term_does_not_stop_the_check_of_the_others() {
    let answers = cutfree("check --json", "(m,m)\n!e\n\\m.e").says(1, "used twice").json();
    let proper: Vec<_> = answers.iter().map(|answer| &answer["proper"]).collect();
    assert_eq!(proper, [false, true, false]);
    assert_eq!(answers[1]["type"], "e : !A ⊢ !!A");
}
