//! β-reduction under Sestoft's strategies.

use std::time::Duration;

use cutfree::strategy::{Reduction, Strategy};
use cutfree::syntax::Syntax;
use cutfree::term::Shape;
use cutfree::{CancelToken, ErrorKind, Limits, Rule, StopReason, Term};
use lambda_calculus::Term as Peer;
use proptest::prelude::{any, prop_assert, prop_assert_eq, proptest};

use crate::{generate, read, term};

fn start(strategy: Strategy, term: &Term) -> Reduction {
    Reduction::new(strategy, term, &Limits::new()).unwrap()
}

fn reduce(strategy: Strategy, term: &Term, fuel: u64) -> Reduction {
    let mut reduction = start(strategy, term);
    reduction.run(&Limits::new().fuel(fuel));
    reduction
}

/// A term with many redexes, in which the two outermost indices are free.
fn random(size: usize, depth: usize, choices: &mut impl Iterator<Item = u8>) -> Peer {
    use lambda_calculus::{abs, app};
    let choice = usize::from(choices.next().unwrap_or(0));
    let left = choice / 4 * size / 64;
    match (size, choice % 4) {
        (0..=1, _) => Peer::Var(1 + (choice % (depth + 2)).min(choice / 16)),
        (_, 0) => abs(random(size - 1, depth + 1, choices)),
        (_, 1) => app(random(left, depth, choices), random(size - left - 1, depth, choices)),
        _ => app(abs(random(left, depth + 1, choices)), random(size - left - 1, depth, choices)),
    }
}

fn from_peer(peer: &Peer, depth: usize) -> Term {
    match peer {
        Peer::Var(index) if *index > depth => Term::var(&format!("free{}", index - depth)),
        Peer::Var(index) => Term::var(&format!("x{}", depth - index)),
        Peer::Abs(body) => Term::abs(&format!("x{depth}"), from_peer(body, depth + 1)),
        Peer::App(parts) => Term::app(from_peer(&parts.0, depth), from_peer(&parts.1, depth)),
    }
}

#[test]
fn terms_and_counts_are_those_of_lambda_calculus_after_any_fuel() {
    use lambda_calculus::reduction::Order::*;
    let choices = proptest::collection::vec(any::<u8>(), 60);
    proptest!(generate::seeded(400), |(choices in choices, size in 4..40_usize, fuel in 1..40_u64)| {
        let original = random(size, 0, &mut choices.into_iter());
        let term = from_peer(&original, 0);
        for (strategy, order) in Strategy::all().zip([NOR, APP, CBN, CBV, HSP, HNO, HAP]) {
            let mut reduction = start(strategy, &term).max_size(500);
            let reason = reduction.run(&Limits::new().fuel(fuel));
            let steps = reduction.stats().principal();
            let mut peer = original.clone();
            let allowed = if reason == StopReason::Done { steps + 1 } else { steps };
            prop_assert_eq!(peer.reduce(order, allowed as usize) as u64, steps, "{}", strategy);
            let reached = reduction.term().unwrap();
            prop_assert_eq!(&reached, &from_peer(&peer, 0), "{}", strategy);
            prop_assert_eq!(reduction.size(), reached.size());
            prop_assert!(reached.size() <= 500);
            prop_assert_eq!(&reached, &crate::term(&reached.to_string()));
        }
    });
}

#[test]
fn stepping_choosing_and_resuming_all_take_the_same_steps() {
    proptest!(generate::seeded(150), |(text in generate::lambda(true))| {
        let term = term(&text);
        for strategy in Strategy::all() {
            let [mut stepped, mut chosen, mut resumed] = [(); 3].map(|()| start(strategy, &term));
            for _ in 0..12 {
                let Some(next) = stepped.next_redex() else { break };
                let index = chosen.redexes().position(|redex| redex == next).unwrap();
                prop_assert!(strategy != Strategy::Normal || index == 0);
                let shown = stepped.abbreviated().unwrap();
                let at = next.path().iter().fold(shown.shape(), |shape, &side| match shape {
                    Shape::Abs(_, body) => body.shape(),
                    Shape::App(function, argument) => [function, argument][side].shape(),
                    _ => panic!("the path leaves {shown}"),
                });
                prop_assert_eq!(matches!(at, Shape::App(..)), next.rule() == Rule::Beta);
                prop_assert_eq!(stepped.step(), Some(next.rule()));
                prop_assert_eq!(chosen.contract(index), Some(next.rule()));
                resumed.run(&Limits::new().fuel(next.rule().is_principal().into()));
                prop_assert_eq!(stepped.term().unwrap(), chosen.term().unwrap());
                prop_assert_eq!(stepped.term().unwrap(), resumed.term().unwrap());
            }
        }
    });
}

#[test]
fn each_strategy_stops_at_its_own_kind_of_normal_form() {
    let term = term(r"(\a.a) (f ((\b.b) x) (\y.(\c.c) y))");
    let under = crate::term(r"\y.(\c.c) y ((\b.b) x)");
    let (normal, whole) = ("f x (λy.y)", "f ((λb.b) x) (λy.(λc.c) y)");
    let cases = [
        ("normal", normal, "λy.y x"),
        ("applicative", normal, "λy.y x"),
        ("name", whole, "λy.(λc.c) y ((λb.b) x)"),
        ("value", "f x (λy.(λc.c) y)", "λy.(λc.c) y ((λb.b) x)"),
        ("head-spine", whole, "λy.y ((λb.b) x)"),
        ("hybrid-normal", normal, "λy.y x"),
        ("hybrid-applicative", normal, "λy.y x"),
    ];
    for (name, first, second) in cases {
        let strategy: Strategy = name.parse().unwrap();
        let results = [&term, &under].map(|t| strategy.reduce(t, &Limits::new()).unwrap());
        assert_eq!(results.map(|result| result.to_string()), [first, second], "{strategy}");
    }
    assert_eq!("lazy".parse::<Strategy>().unwrap_err().kind(), ErrorKind::UnknownName);
}

#[test]
fn a_binder_is_renamed_only_when_it_would_capture() {
    let shown = |text| reduce(Strategy::Normal, &term(text), 1).term().unwrap().to_string();
    assert_eq!(shown(r"(\x y.x) y"), "λy1.y");
    assert_eq!(shown(r"(\x y.y) y"), "λy.y");
    assert_eq!(shown(r"(\x.x x) (\y.y)"), "(λy.y) (λy.y)");
}

#[test]
fn sharing_is_kept_on_the_way_in_and_out() {
    let doubling = format!(r"\y.{}y{}", r"(\x.x x) (".repeat(100), ")".repeat(100));
    let huge = Strategy::Applicative.reduce(&term(&doubling), &Limits::new()).unwrap();
    assert_eq!((huge.size(), huge.graph_size()), (u64::MAX, 102));
    assert_eq!(Strategy::Normal.reduce(&huge, &Limits::new()).unwrap(), huge);
    // A result shares a subterm between depths, in either order.
    proptest!(generate::seeded(300), |(text in generate::lambda(true))| {
        let shared = reduce(Strategy::Applicative, &term(&text), 8).term().unwrap();
        prop_assert_eq!(&start(Strategy::Normal, &shared).term().unwrap(), &shared);
    });
}

#[test]
fn every_limit_stops_a_reduction_and_leaves_its_term() {
    let (omega, growing) = (term(r"(\x.x x) (\x.x x)"), term(r"(\x.x x x) (\x.x x x)"));
    let (token, small) = (CancelToken::new(), Limits::new().memory(1 << 16));
    token.cancel();
    for strategy in Strategy::all() {
        let mut looping = start(strategy, &omega);
        assert_eq!(looping.run(&small.clone().fuel(20_000)), StopReason::OutOfFuel);
        assert_eq!(looping.stats().count(Rule::Beta), 20_000);
        let brief = Limits::new().timeout(Duration::from_millis(1));
        assert_eq!(looping.run(&brief), StopReason::Timeout);
        assert_eq!(looping.run(&Limits::new().cancel_on(&token)), StopReason::Interrupted);
        assert_eq!((looping.halted(), looping.term().unwrap()), (None, omega.clone()));
        assert_eq!(looping.result().unwrap_err().kind(), ErrorKind::Unfinished);

        let mut reduction = start(strategy, &growing);
        assert_eq!(reduction.run(&small), StopReason::OutOfMemory);
        assert_eq!(reduction.term().unwrap().size(), 13 + 7 * reduction.stats().principal());
        assert_eq!(reduction.run(&Limits::new().fuel(5000)), StopReason::OutOfFuel);

        let mut bounded = start(strategy, &growing).max_size(27);
        assert_eq!(std::iter::from_fn(|| bounded.step()).count(), 2);
        assert_eq!((bounded.halted(), bounded.size()), (Some(StopReason::TooLarge), 27));
        assert_eq!(bounded.max_size(34).step(), Some(Rule::Beta));
    }
}

#[test]
fn depth_costs_no_stack_and_linear_work() {
    let n = 50_000;
    let texts = [
        format!("{}z{}", r"(\x.x) (".repeat(n), ")".repeat(n)),
        format!(r"(\y.{}y) z", r"\x.".repeat(n)),
        format!(r"(\y.y{}) z", " y".repeat(n)),
        format!(r"(\f.{}z{}) (\x.x)", "f (".repeat(n), ")".repeat(n)),
        format!("{}z", r"(\x.x) ".repeat(n)),
    ];
    for term in texts.iter().map(|text| term(text)) {
        let normal_form = cutfree::normalize(&term).unwrap();
        for strategy in Strategy::all() {
            let reduction = reduce(strategy, &term, u64::MAX);
            assert!(reduction.stats().work() < 4 * n as u64, "{reduction:?}");
            assert!(reduction.result().unwrap() == normal_form, "{strategy}");
        }
    }
}

#[test]
fn other_languages_and_native_integers_are_refused() {
    let refusal = |term| Reduction::new(Strategy::Normal, &term, &Limits::new()).unwrap_err();
    assert_eq!(refusal(read(Syntax::Esc, "λm.m")).kind(), ErrorKind::Language);
    assert!(refusal(Term::integer(3)).message().contains("native integers"));
}
