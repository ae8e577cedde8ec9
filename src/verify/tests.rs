//! The checker must be able to fail, so these feed it runs that were tampered with.

use super::checker::Checker;
use crate::calculus::Calculus;
use crate::engine::builtin;
use crate::machine::broken::BROKEN;
use crate::syntax::{Reader, Syntax};
use crate::{Error, ErrorKind, Language, Limits, Machine, Rule, Run, Term};

type Steps = Vec<(Rule, Term)>;

fn check(machine: Machine, text: &str, tamper: impl Fn(&mut Steps)) -> Result<(), Error> {
    check_run(Run::new(machine, &text.parse()?)?, tamper)
}

fn check_run(mut run: Run, tamper: impl Fn(&mut Steps)) -> Result<(), Error> {
    let (calculus, limits) = (run.engine().calculus()?, Limits::new());
    let mut checker = Checker::new(calculus, run.program(), run.read_back()?, &limits)?;
    let mut steps = Steps::new();
    while let Some(rule) = run.step() {
        steps.push((rule, run.read_back()?));
    }
    tamper(&mut steps);
    steps.into_iter().try_for_each(|(rule, term)| checker.transition(rule, term))?;
    checker.finish()
}

fn caught(machine: Machine, text: &str, tamper: impl Fn(&mut Steps)) -> String {
    check(machine, text, |_| {}).unwrap();
    let error = check(machine, text, tamper).expect_err(machine.name());
    assert_eq!(error.kind(), ErrorKind::Mismatch);
    let message = error.to_string();
    assert!(message.contains("machine:  ") && message.contains("calculus: "), "{message}");
    message
}

fn first_principal(steps: &Steps) -> usize {
    steps.iter().position(|(rule, _)| rule.is_principal()).unwrap()
}

const TERM: &str = r"(\x.x x) ((\y.y) (\z.z))";

#[test]
fn a_wrong_rule_is_caught() {
    for machine in Machine::all() {
        let wrong =
            if machine.calculus().language() == Language::Esc { Rule::Bang } else { Rule::E };
        let message = caught(machine, TERM, |steps| {
            let index = first_principal(steps);
            steps[index].0 = wrong;
        });
        assert!(message.contains(&format!("({wrong}): it is no {wrong} step")), "{message}");
    }
}

#[test]
fn a_skipped_step_is_caught_wherever_it_is() {
    for machine in Machine::all() {
        let mut run = Run::new(machine, &TERM.parse().unwrap()).unwrap();
        let rules: Vec<Rule> = std::iter::from_fn(|| run.step()).collect();
        for (index, _) in rules.iter().enumerate().filter(|(_, rule)| rule.is_principal()) {
            let message = caught(machine, TERM, |steps| drop(steps.remove(index)));
            assert!(message.starts_with("transition "), "{message}");
        }
    }
}

#[test]
fn a_captured_variable_is_caught() {
    // Each machine with a term, and its first principal step as a careless machine would take it.
    let cases = [
        (Machine::Sesame, r"[e->f]\e.f", Syntax::Esc, r"[e->f]\e.e"),
        (Machine::SlicedPom, r"x[x<-(\y.z[z<-\w.y]) w]", Syntax::Positive, r"z[z<-\w.w]"),
        (Machine::Kam, r"(\x.\y.\z.y) (\a.a)", Syntax::Lsc, r"(\y.\y.y)[x<-\a.a]"),
    ];
    for (machine, text, syntax, captured) in cases {
        let captured = Reader::new().syntax(syntax).read(captured).unwrap().into_term().unwrap();
        let message = caught(machine, text, |steps| {
            let index = first_principal(steps);
            steps[index].1 = captured.clone();
        });
        assert!(message.contains(&format!("machine:  {captured}")), "{message}");
    }
}

#[test]
fn stopping_early_is_caught() {
    for machine in Machine::all() {
        let message = caught(machine, TERM, |steps| steps.truncate(first_principal(steps) + 1));
        assert!(message.contains("the state is final"), "{message}");
    }
}

#[test]
fn searching_too_long_is_caught() {
    for machine in Machine::all() {
        let message = caught(machine, TERM, |steps| {
            let search = steps.iter().position(|(rule, _)| !rule.is_principal()).unwrap();
            let repeated = vec![steps[search].clone(); 1000];
            steps.splice(search..search, repeated);
        });
        assert!(message.contains("the paper's bound"), "{message}");
    }
}

#[test]
fn a_value_larger_than_the_term_is_caught() {
    let swollen = format!(r"(x x)[x<-(\y.y) (\z.z)][unused<-\a.{}]", "a ".repeat(20));
    let swollen = Reader::new().syntax(Syntax::Lsc).read(&swollen).unwrap().into_term().unwrap();
    let message = caught(Machine::Mam, TERM, |steps| steps[1].1 = swollen.clone());
    assert!(message.contains("larger than the initial term"), "{message}");
}

fn broken(term: &Term) -> Run {
    Run::new(builtin::machine::engine(&BROKEN), term).unwrap()
}

/// The rules of a run, each with the unfolding of its read-back.
fn unfoldings(mut run: Run) -> Steps {
    std::iter::from_fn(|| Some((run.step()?, run.read_back().unwrap().to_lambda()))).collect()
}

#[test]
fn a_machine_that_only_misplaces_a_substitution_is_caught() {
    let cases = [
        (r"(\x.\y.x) (\a.a)", "machine:  λy.x[x←λa.a]"),
        (r"(\x.(\y.\z.y) x) (\a.a)", "machine:  (λz.y)[y←λa.a][x←λa.a]"),
    ];
    for (text, shown) in cases {
        let term: Term = text.parse().unwrap();
        let sound = Run::new(Machine::Mam, &term).unwrap();
        assert_eq!(unfoldings(broken(&term)), unfoldings(sound));
        let message = check_run(broken(&term), |_| {}).unwrap_err().to_string();
        assert!(message.contains("it is no m step") && message.contains(shown), "{message}");
        let error = super::verify(broken(&term), &Limits::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Mismatch);
    }
}

#[test]
fn by_need_a_lost_substitution_is_caught_though_nothing_uses_it() {
    let lose = |steps: &mut Steps| steps[1].1 = r"\y.y".parse().unwrap();
    check(Machine::Mam, r"(\x.\y.y) (\a.a)", lose).unwrap();
    assert!(caught(Machine::Wam, r"(\x.\y.y) (\a.a)", lose).contains("it is no m step"));
}

#[test]
fn a_change_that_no_descent_saw_is_caught_at_the_end_of_the_row() {
    let [term, changed]: [Term; 2] = [r"!!\m.m", r"!\m.m"].map(|text| text.parse().unwrap());
    let mut checker = Checker::new(Calculus::Good, &term, term.clone(), &Limits::new()).unwrap();
    (0..2).for_each(|_| checker.descent(Rule::Sea5).unwrap());
    let error = checker.transition(Rule::Sea4, changed).unwrap_err();
    assert!(error.message().starts_with("transition 3 (sea4): a search transition changed"));
    assert!(error.help().unwrap().contains("the 2 search transitions before it"));
    assert!((0..10).any(|_| checker.descent(Rule::Sea5).is_err()));
}
