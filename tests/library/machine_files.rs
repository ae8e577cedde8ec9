//! Machines that are files of rules.

mod limits;
mod mistakes;

use std::collections::BTreeMap;

use cutfree::engine::{Engine, Evaluation};
use cutfree::family::Random;
use cutfree::syntax::Syntax;
use cutfree::view::{Figure, Trace};
use cutfree::{ErrorKind, Language, Limits, Run, Stats, StopReason, verify_random};

use crate::{read, term};

fn engine(name: &str) -> Engine {
    name.parse().unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// A machine whose one column starts as the term, with these further lines.
fn machine(lines: &str) -> Engine {
    let text = format!("machine m\nopen\nstate code\nstart t ⇝ t\n{lines}");
    Engine::from_rules(&text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn evaluate(engine: &Engine, text: &str) -> Evaluation {
    Run::on(engine.clone()).evaluate(&term(text)).unwrap()
}

fn counts(stats: &Stats) -> BTreeMap<String, u64> {
    stats.steps().map(|(rule, count)| (rule.name().to_owned(), count)).collect()
}

#[test]
fn the_examples_give_the_vectors_whole_in_slices_and_by_steps() {
    #[derive(serde::Deserialize)]
    struct Vector {
        machine: String,
        term: String,
        result: String,
        steps: BTreeMap<String, u64>,
        #[serde(default)]
        measures: BTreeMap<String, u64>,
    }
    let drivers: [fn(&mut Run); 3] = [
        |run| _ = run.run(&Limits::new()),
        |run| while run.run(&Limits::new().fuel(1)) == StopReason::OutOfFuel {},
        |run| {
            while run.step().is_some() {
                run.collect_garbage();
            }
        },
    ];
    for line in include_str!("../vectors/machine-files.jsonl").lines() {
        let vector: Vector = serde_json::from_str(line).unwrap();
        let works = drivers.map(|drive| {
            let input = read(Syntax::Lambda, &vector.term);
            let mut run = Run::new(engine(&vector.machine), &input).unwrap();
            drive(&mut run);
            assert_eq!(run.result().unwrap(), read(Syntax::Lambda, &vector.result), "{line}");
            let stats = run.stats();
            assert_eq!(counts(&stats), vector.steps, "{line}");
            let measures = stats.measures().iter().map(|&(name, most)| (name.to_owned(), most));
            assert_eq!(measures.collect::<BTreeMap<_, _>>(), vector.measures, "{line}");
            stats.work()
        });
        assert_eq!(works, [works[0]; 3], "{line}");
    }
}

#[test]
fn the_distilled_machines_as_files_count_as_the_built_in_ones() {
    let long = [r"2 2 3 (\x.x) (\y.y)", r"(\x.x x x) (\x.x x x)"].map(term);
    for name in ["kam", "mam", "cek", "split-cek", "lam", "wam", "merged-wam", "pointing-wam"] {
        let random = Random::new(Language::Lambda, 40).unwrap().take(200).map(|it| (it, 200));
        for (input, fuel) in random.chain(long.clone().map(|it| (it, 20_000))) {
            let [built_in, file] = [name.to_owned(), format!("{name}.machine")].map(|name| {
                let plan = Run::on(engine(&name)).limits(&Limits::new().fuel(fuel));
                let evaluation = plan.evaluate(&input).unwrap();
                (counts(evaluation.stats()), evaluation.result().ok().cloned())
            });
            assert_eq!(file, built_in, "{name} on {input}");
        }
    }
}

#[test]
fn every_example_passes_random_tests_and_uses_all_its_rules() {
    for example in Engine::examples() {
        let tested = verify_random(&example, 150, 0, &Limits::new().fuel(40)).unwrap();
        assert!(tested.counterexample.is_none(), "{example}: {tested:?}");
        assert_eq!((tested.terms, tested.never_fired), (150, vec![]), "{example}");
    }
}

#[test]
fn random_tests_find_a_small_counterexample_to_each_broken_machine() {
    for name in ["keeps-environment", "no-renaming"] {
        let broken = engine(&format!("examples/machines/broken/{name}.machine"));
        for seed in 0..5 {
            let tested = verify_random(&broken, 1000, seed, &Limits::new().fuel(100)).unwrap();
            let found = tested.counterexample.unwrap();
            assert_eq!(found.term.size(), 7, "{name}: {}", found.term);
            assert_eq!(found.error.kind(), ErrorKind::Mismatch);
        }
    }
}

#[test]
fn verify_finds_each_kind_of_fault() {
    let faults = [
        ("result x = x", "is stuck"),
        ("result t = λx.x  if fresh x", "not β-equal"),
        ("implements name\nresult t = t", "strategy name goes on"),
        ("implements name\nresult t = t", "0 of the machine, 1 of the strategy"),
        ("implements name\nsearch s: (λx.t) u ⇝ t{x←u}\nresult t = t", "changes the term"),
        ("implements name\nbeta b: (λx.t) u ⇝ t\nresult t = t", "not the next step"),
        ("implements name\nbeta b: (λx.t) u ⇝ t{x←u}\nbeta c: t ⇝ t\nresult t = t", "ends after 1"),
        ("implements name\nsearch s: t ⇝ t\nresult t = t", "seems to loop"),
    ];
    for (lines, fault) in faults {
        let run = Run::new(machine(lines), &term(r"(\x.x) a")).unwrap();
        let error = cutfree::verify(run, &Limits::new().fuel(100)).unwrap_err();
        assert!(error.message().contains(fault), "{lines}: {error}");
    }
}

#[test]
fn definitions_and_numerals_are_plain_terms_to_verify() {
    let run = Run::new(engine("useful-mam"), &term("let twice = 2 in twice twice")).unwrap();
    assert_eq!(cutfree::verify(run, &Limits::new()).unwrap().reason(), StopReason::Done);
}

#[test]
fn substitution_captures_nothing() {
    let machine = machine("result λx.λy.t = λy.(λy.t){x←y}");
    assert_eq!(evaluate(&machine, r"\x.\y.x y").result().unwrap(), &term(r"\y.\z.y z"));
}

#[test]
fn rknl_takes_the_27_steps_of_its_papers_example() {
    let input = r"(\x.c x x) ((\y.\z.(\x.x) z) ((\x.x x) (\x.x x)))";
    assert_eq!(evaluate(&engine("rknl"), input).stats().transitions(), 27);
}

#[test]
fn the_lazy_kam_takes_the_beta_steps_of_the_wam() {
    for input in Random::new(Language::Lambda, 40).unwrap().typed(true).take(200) {
        let [lazy, wam] = [("lazy-kam", "app2"), ("wam", "m")].map(|(name, beta)| {
            let evaluation = Run::on(engine(name)).evaluate(&input).unwrap();
            (counts(evaluation.stats()).get(beta).copied(), evaluation.result().unwrap().clone())
        });
        assert_eq!(lazy, wam, "{input}");
    }
}

#[test]
fn a_condition_that_fails_leaves_stores_as_they_were() {
    let machine = machine(
        "search a: t ⇝ (t, ∅)
search b: (x,E) ⇝ wrong  if put(x,E) = no
search c: (x,E) ⇝ done(x)  if E(x) ≠ _
put(x,E) = E[x←yes]
result done(t) = t",
    );
    assert_eq!(evaluate(&machine, "a").result().unwrap(), &term("a"));
}

#[test]
fn numbers_count_up_and_down() {
    let machine = machine(
        "search up: t ⇝ (t, size(t))
search down: (t, n + 1) ⇝ (t, n)
measure left: (t,n) = n
size(x) = 1
size(λx.t) = 1 + size(t)
size(t u) = 1 + size(t) + size(u)
result (t,0) = t",
    );
    let evaluation = evaluate(&machine, r"\x.x x");
    assert_eq!(
        (evaluation.stats().search(), evaluation.stats().measures()),
        (5, &[("left", 4)][..])
    );
}

#[test]
fn an_error_while_running_names_the_rule_and_shows_the_state() {
    let faults = [
        ("search s: x ⇝ e(x)  if ε = e", "in rule `s`, `e(x)` on line 5 finds nothing\n  state: a"),
        (
            "search s: x ⇝ body(x)\nbody(λx.t) = t",
            "in rule `s`, `body(x)` on line 5 fits no clause",
        ),
        (
            "search s: x ⇝ (x,x)\nsearch r: c ⇝ c c",
            "in rule `r`, `c` on line 6 is not a λ-term\n  state: (a,a)",
        ),
        ("search s: x ⇝ unfold(x, ∅[x←x])", "meets a cycle"),
        ("search s: x ⇝ (x,E,E)  if ∅ = E\nsearch r: (x,E,F) ⇝ (E[x←x],F(x))", "after it changed"),
        ("search s: x ⇝ ∅[x←x]", "m is stuck: no transition and no `result` fits\n  state: [a←a]"),
    ];
    for (lines, fault) in faults {
        let error =
            evaluate(&machine(&format!("{lines}\nresult t = t")), "a").result().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Stopped(StopReason::Clash));
        assert!(error.message().contains(fault), "{lines}: {error}");
    }
}

#[test]
fn states_show_the_files_columns_constructors_and_sharing() {
    let state = |name: &str, steps: usize| {
        let run = Run::new(engine(name), &term(r"(\x.x x) (\y.y)")).unwrap();
        Trace::new(run).nth(steps).unwrap()
    };
    assert_eq!(state("kam.machine", 3).to_string(), "x | e₁ | (x,e₁):ε | e₁ = [x←(λy.y,ε)]:ε");
    assert_eq!(state("mam.machine", 4).to_string(), state("mam", 4).to_string());
    assert_eq!(state("rknl", 1).columns(false)[1], ("stack", "arg(λy.y,ε):ε".to_owned()));
    for example in Engine::examples() {
        let run = Run::new(example, &term(r"(\x.x x) ((\y.\z.y z) (\y.y))")).unwrap();
        assert!(Trace::new(run).all(|state| state.dot().starts_with("digraph")));
    }
}

#[test]
fn a_printed_machine_reads_back_from_ascii() {
    for example in Engine::examples() {
        let ascii = Engine::from_rules(&format!("{:#}", Figure::new(&example))).unwrap();
        assert_eq!(ascii.about().rules, example.about().rules);
    }
}
