use std::time::Duration;

use cutfree::engine::Engine;
use cutfree::view::Trace;
use cutfree::{
    CancelToken, ErrorKind, Family, Language, Limits, Machine, Rule, Run, StopReason, Term,
    Translation,
};
use proptest::prelude::*;

use crate::{generate, run, term};

fn rules(machine: Machine, text: &str) -> String {
    let mut run = Run::new(machine, &term(text)).unwrap();
    std::iter::from_fn(|| run.step()).map(Rule::name).collect::<Vec<_>>().join(" ")
}

fn omega() -> Term {
    Family::Omega.member(0).unwrap()
}

#[test]
fn the_run_of_section_6_of_the_sesame_paper() {
    assert_eq!(
        rules(Machine::Sesame, "[!λm₁.m₁→e₁][e₁?m₂][e₁?m₃][m₂▷m₃,m₄]m₄"),
        "sea1 bang sea1 bang sea1 lolli sea1 sea1 axm1 axm1 axm1 sea4 sea6"
    );
}

#[test]
fn table_1_of_the_positive_paper() {
    assert_eq!(rules(Machine::SlicedPom, "(λx.xx)((λz.z)(λz.z))"), "sea1 m sea3 m e m sea3 sea3");
}

#[test]
fn sigma_takes_exponentially_many_steps_in_little_space() {
    let mut run = run(Machine::Sesame, &Family::Sigma.member(17).unwrap(), u64::MAX);
    assert_eq!(run.result().unwrap(), term("!λm.m"));
    assert_eq!(run.stats().count(Rule::Bang), (1 << 18) - 2);
    assert_eq!(run.stats().count(Rule::Lolli), 0);
    assert!(run.stats().peak_nodes() < 10_000);
}

#[test]
fn delta_reduces_to_pi() {
    let mut run = run(Machine::Sesame, &Family::Delta.member(5).unwrap(), u64::MAX);
    assert_eq!(run.result().unwrap(), Family::Pi.member(32).unwrap());
}

#[test]
fn omega3_is_quadratic_on_the_natural_pom_and_linear_on_the_sliced() {
    for family in [Family::Omega3, Family::PositiveOmega3] {
        let work =
            |machine, fuel| run(machine, &family.member(0).unwrap(), fuel).stats().work() as f64;
        let growth = |machine| (work(machine, 8000) / work(machine, 800)).log10();
        assert!((growth(Machine::NaturalPom) - 2.0).abs() < 0.02);
        assert!((growth(Machine::SlicedPom) - 1.0).abs() < 0.02);
    }
}

#[test]
fn omega_needs_memory_only_where_live_data_grows() {
    let limits = Limits::new().fuel(1_000_000).memory(1 << 20);
    for machine in [
        Machine::Cek,
        Machine::Lam,
        Machine::SplitCek,
        Machine::NaturalPom,
        Machine::Wam,
        Machine::MergedWam,
        Machine::PointingWam,
    ] {
        assert_eq!(
            Run::new(machine, &omega()).unwrap().run(&limits),
            StopReason::OutOfFuel,
            "{machine}"
        );
    }
    for machine in [Machine::SlicedPom, Machine::Kam, Machine::Mam] {
        let limits = Limits::new().memory(32 << 10);
        assert_eq!(
            Run::new(machine, &omega()).unwrap().run(&limits),
            StopReason::OutOfMemory,
            "{machine}"
        );
    }
}

#[test]
fn fuel_stops_before_a_principal_transition_only() {
    for machine in Machine::all() {
        let term = term(r"(\x.x x) ((\y.y) (\z.z))");
        let needed = run(machine, &term, u64::MAX).stats().principal();
        assert_eq!(run(machine, &term, needed).halted(), Some(StopReason::Done));
        let mut short = run(machine, &term, needed - 1);
        assert!(short.next_rule().unwrap().is_principal());
        assert_eq!(short.result().unwrap_err().kind(), ErrorKind::Unfinished);
        assert_eq!(short.run(&Limits::new().fuel(1)), StopReason::Done);
    }
}

#[test]
fn a_timeout_and_another_thread_stop_every_machine() {
    for machine in Machine::all() {
        let mut run = Run::new(machine, &omega()).unwrap();
        assert_eq!(run.run(&Limits::new().timeout(Duration::from_millis(5))), StopReason::Timeout);
        let token = CancelToken::new();
        let limits = Limits::new().cancel_on(&token);
        let canceller = std::thread::spawn(move || token.cancel());
        assert_eq!(run.run(&limits), StopReason::Interrupted);
        canceller.join().unwrap();
    }
}

#[test]
fn a_closed_machine_names_the_free_variable_and_the_machines_that_take_it() {
    for machine in Machine::all().filter(|&machine| !Engine::from(machine).about().takes_open_terms)
    {
        let error = Run::new(machine, &term(r"\x.stray x")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Open);
        assert!(error.message().contains("`stray`"));
        assert!(error.help().unwrap().contains("sesame, sliced-pom, natural-pom"));
    }
    assert_eq!(Run::new(Machine::Kam, &term("!λm.m")).unwrap_err().kind(), ErrorKind::Language);
}

#[test]
fn a_clash_reports_its_cut() {
    let cases = [
        (
            r"[\m.m->e1]e1",
            "the cut [λm.m→e₁] gives a multiplicative value to an exponential variable",
        ),
        (
            r"[\m.m->n][n>!\o.o,o]o",
            "the cut [!λo.o→m] gives an exponential value to a multiplicative variable",
        ),
        (r"[(\m.m,\n.n)->o][o>\m.m,n]n", "gives a pair to a subtraction"),
        (r"[\m.m->o][o&m,n](m,n)", "gives an abstraction to a par"),
    ];
    for (text, report) in cases {
        for machine in [Machine::Sesame, Machine::Bam] {
            let error = run(machine, &term(text), 100).result().unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Stopped(StopReason::Clash));
            assert!(error.message().ends_with(report), "{error}");
        }
    }
}

#[test]
fn a_recursive_definition_ends_by_name_and_by_value() {
    let term = term(r"let last = \n.n (\t f.t) (\p.last p) in last (\z s.s (\z s.s (\z s.z)))");
    for machine in Machine::all() {
        for translation in [Translation::ByName, Translation::ByValue] {
            let mut run = Run::on(machine).translation(translation).start(&term).unwrap();
            run.run(&Limits::new().fuel(1000));
            assert_eq!(run.result().unwrap().to_bool(), Some(true), "{machine}");
        }
    }
}

#[test]
fn an_exploding_result_stays_a_graph() {
    let term = term(&format!(r"{}(\x.x){}", r"(\t.\k.k t t) (".repeat(70), ")".repeat(70)));
    for machine in
        [Machine::Cek, Machine::Lam, Machine::SplitCek, Machine::SlicedPom, Machine::NaturalPom]
    {
        let result = run(machine, &term, u64::MAX).result().unwrap();
        assert_eq!((result.size(), result.graph_size()), (u64::MAX, 282), "{machine}");
        assert_eq!(
            Run::new(machine, &result).unwrap_err().kind(),
            ErrorKind::Stopped(StopReason::OutOfMemory)
        );
    }
}

#[test]
fn no_machine_takes_native_integers() {
    let term = Term::app(term(r"\x.x"), Term::integer(1));
    for machine in Machine::all() {
        let error = Run::new(machine, &term).unwrap_err();
        assert!(error.message().contains("no rule for native integers"), "{error}");
        assert_eq!(Run::new(machine.calculus(), &term).unwrap_err().kind(), ErrorKind::Language);
    }
}

#[test]
fn a_window_names_variables_as_the_whole_trace_does() {
    for machine in Machine::all() {
        let trace = || Trace::new(Run::new(machine, &omega()).unwrap());
        for (step, state) in trace().take(25).enumerate() {
            let window = trace().from(step as u64).next().unwrap();
            assert_eq!(window.to_string(), state.to_string(), "{machine}");
        }
    }
}

/// `run` crosses chains of renamings at once. Wherever fuel stops it, `step` has the same state.
#[test]
fn running_stops_in_the_states_that_stepping_reaches() {
    let passed_on = |times: usize, last: &str| {
        let links = r"(\x.".repeat(times) + last + &") x".repeat(times);
        term(&format!(r"(\x.{links}) (\y.y)"))
    };
    let clash = term(r"[!!\m.m->e][![e?m]m->f][![f?m]m->g][![g?m]m->f][f?e1][f?n][f?o](n,o)");
    let terms = [passed_on(6, "x x x"), passed_on(600, "x (x x)"), omega(), term("3 2"), clash];
    for (term, machine) in terms.iter().flat_map(|t| [(t, Machine::Sesame), (t, Machine::Bam)]) {
        let mut stepped = Run::new(machine, term).unwrap();
        let mut resumed = Run::new(machine, term).unwrap();
        let (stride, stops) = if term.size() > 100 { (331, 16) } else { (3, 60) };
        for fuel in (1..=stops).map(|stop| stop * stride) {
            let is_paid =
                |run: &Run, rule: Rule| !rule.is_principal() || run.stats().principal() < fuel;
            while stepped.next_rule().is_some_and(|rule| is_paid(&stepped, rule)) {
                stepped.step();
            }
            stepped.collect_garbage();
            resumed.run(&Limits::new().fuel(stride));
            assert!(resumed.stats().steps().eq(stepped.stats().steps()));
            let mut fresh = run(machine, term, fuel);
            fresh.collect_garbage();
            assert!(fresh.stats().steps().eq(stepped.stats().steps()));
            assert_eq!(
                (fresh.stats().work(), fresh.next_rule()),
                (stepped.stats().work(), stepped.next_rule())
            );
            assert_eq!(fresh.read_back().unwrap(), stepped.read_back().unwrap());
            // The unfolded state runs on as well.
            fresh.run(&Limits::new().fuel(stride));
            assert!(fresh.stats().steps().eq(run(machine, term, fuel + stride).stats().steps()));
        }
    }
}

fn assert_collecting_changes_nothing(machine: Machine, translation: Translation, term: &Term) {
    let start = || Run::on(machine).translation(translation).start(term).unwrap();
    let (mut plain, mut collected) = (start(), start());
    for _ in 0..300 {
        assert_eq!(plain.step(), collected.step(), "{machine}");
        collected.collect_garbage();
    }
    assert!(plain.stats().steps().eq(collected.stats().steps()));
    assert_eq!(plain.stats().work(), collected.stats().work());
    assert_eq!(
        plain.read_back().unwrap().to_lambda().size(),
        collected.read_back().unwrap().to_lambda().size()
    );
    assert_eq!(plain.result().ok(), collected.result().ok(), "{machine}");
}

fn assert_runs_as_it_steps(machine: Machine, translation: Translation, term: &Term, fuel: u64) {
    let start = || Run::on(machine).translation(translation).start(term).unwrap();
    let (mut ran, mut stepped) = (start(), start());
    ran.run(&Limits::new().fuel(fuel));
    (0..ran.stats().transitions()).for_each(|_| _ = stepped.step());
    assert!(ran.stats().steps().eq(stepped.stats().steps()), "{machine}");
    assert_eq!(ran.stats().work(), stepped.stats().work(), "{machine}");
    let [left, right] = [ran, stepped].map(|mut run| {
        run.collect_garbage();
        run.read_back().unwrap()
    });
    assert_eq!(left, right, "{machine}");
}

/// A box that was copied before is moved at its last use, and its binders then join the context.
#[test]
fn the_last_use_of_a_box_leaves_the_state_that_a_copy_would() {
    let uses = r"[g?m1][g?m2](m1,m2)";
    for contents in
        [r"\e.[!e->f][f?e1]!e1", r"\m.[m&e,f][!!(e,f)->g1][g1?e1]e1", r"[f0?e][!e->f][f?e1](e1,e)"]
    {
        let term = term(&format!("[!{contents}->g]{uses}"));
        (0..12).for_each(|fuel| {
            assert_runs_as_it_steps(Machine::Sesame, Translation::ByName, &term, fuel)
        });
    }
}

/// Without fuel, SESAME folds the cuts `[m→n]` that a linear value leaves as it is passed on.
#[test]
fn passing_a_pair_on_takes_the_same_transitions_with_and_without_fuel() {
    let twice = r"[!\m.[e?n][n>m,o][e?n1][n1>o,o1]o1->e]".repeat(9);
    let swaps = format!(r"[!\m.[m&n,o](o,n)->e]{twice}[e?n]");
    for start in [r"(\m.m,(m1,m2))", "m1"] {
        let term = term(&format!("{swaps}[n>{start},o]o"));
        let [mut folding, mut plain] =
            [u64::MAX, 1 << 30].map(|fuel| run(Machine::Sesame, &term, fuel));
        assert!(folding.stats().steps().eq(plain.stats().steps()));
        assert_eq!(folding.stats().work(), plain.stats().work());
        assert_eq!(folding.result().unwrap(), plain.result().unwrap());
    }
}

#[test]
fn a_run_keeps_little_more_than_its_live_state() {
    let term = term(r"10 2 (\b.b (\t f.f) (\t f.t)) (\t f.t)");
    for machine in [Machine::Sesame, Machine::Mam, Machine::Wam, Machine::SlicedPom] {
        let evaluation = Run::on(machine).space(true).evaluate(&term).unwrap();
        let (peak, space) = (evaluation.stats().peak_nodes(), evaluation.stats().space().unwrap());
        assert!(peak < space + 1000, "{machine}: {peak} and {space}");
    }
}

fn assert_verified(machine: Machine, translation: Translation, term: &Term) {
    let run = Run::on(machine).translation(translation).start(term).unwrap();
    if let Err(error) = cutfree::verify(run, &Limits::new().fuel(25)) {
        panic!("{machine}: {error}");
    }
}

/// Reading each state back would take many minutes.
#[test]
fn a_large_normal_term_is_verified_to_its_end() {
    const SIZE: usize = 10_000;
    let binders = r"\x.".repeat(SIZE) + "x";
    let nested = "f (".repeat(SIZE) + "a" + &")".repeat(SIZE);
    let cuts = r"[!\m.m->e]".repeat(SIZE) + r"\m.m";
    for (machine, text) in [
        (Machine::Sesame, &binders),
        (Machine::SlicedPom, &nested),
        (Machine::NaturalPom, &nested),
        (Machine::Bam, &cuts),
    ] {
        let run = Run::new(machine, &term(text)).unwrap();
        let verified = cutfree::verify(run, &Limits::new().fuel(0)).unwrap();
        assert_eq!(verified.reason(), StopReason::Done);
        assert!(verified.stats().search() >= SIZE as u64);
    }
}

/// Each machine that takes `term`, in each way that it does.
fn each_way(term: &Term, check: impl Fn(Machine, Translation, &Term)) {
    for machine in Machine::all().filter(|&machine| Run::new(machine, term).is_ok()) {
        check(machine, Translation::ByName, term);
        if (machine.calculus().language(), term.language()) == (Language::Esc, Language::Lambda) {
            check(machine, Translation::ByValue, term);
        }
    }
}

fn any_term() -> impl Strategy<Value = Term> {
    use cutfree::syntax::Syntax;
    prop_oneof![
        3 => generate::lambda(false).prop_map(|text| term(&text)),
        1 => generate::lambda(true).prop_map(|text| term(&text)),
        2 => generate::esc(false).prop_map(|text| crate::read(Syntax::Esc, &text)),
        2 => generate::esc(true).prop_map(|text| crate::read(Syntax::Esc, &text)),
        2 => generate::positive().prop_map(|text| crate::read(Syntax::Positive, &text)),
    ]
}

proptest! {
    #![proptest_config(generate::seeded(600))]

    #[test]
    fn collecting_after_every_transition_changes_nothing(term in any_term()) {
        each_way(&term, assert_collecting_changes_nothing);
    }

    #[test]
    fn every_machine_runs_as_it_steps(term in any_term(), fuel in 0..200_u64) {
        each_way(&term, |machine, translation, term| assert_runs_as_it_steps(machine, translation, term, fuel));
    }

    #[test]
    fn every_machine_follows_its_calculus(term in any_term()) {
        each_way(&term, assert_verified);
    }

    #[test]
    fn machines_of_one_strategy_agree(text in generate::lambda(false)) {
        let outcome = |&machine: &Machine| {
            let mut run = run(machine, &term(&text), 3000);
            let count = |rule| run.stats().count(rule);
            let m = count(Rule::M) + count(Rule::M1) + count(Rule::M2) + count(Rule::Lolli);
            run.result().ok().map(|result| (result, m))
        };
        let strategies: [&[Machine]; 3] =
            [&[Machine::Kam, Machine::Mam, Machine::Bam], &[Machine::Cek, Machine::SplitCek, Machine::Lam, Machine::SlicedPom, Machine::NaturalPom], &[Machine::Wam, Machine::MergedWam, Machine::PointingWam]];
        for machines in strategies {
            let finished: Vec<(Term, u64)> = machines.iter().filter_map(outcome).collect();
            prop_assert!(finished.windows(2).all(|pair| pair[0] == pair[1]), "{finished:?}");
            // They differ in their other principal steps, so near the fuel some may stop short.
            prop_assert!(finished.len() == machines.len() || finished.iter().all(|(_, m)| *m > 20));
        }
    }
}
