//! Large states, tables and print.

use std::collections::HashSet;

use cutfree::strategy::Reducts;
use cutfree::syntax::{Definitions, Reader};
use cutfree::view::{Film, Look, Page, State, Table};
use cutfree::{Limits, Machine, Strategy, Term};

use super::picture::Picture;
use super::{SECTION_6, state, trace};
use crate::term;

const TWICE: &str = r"(\x.x x) ((\y.y) (\z.z))";

fn factorial() -> Term {
    Reader::new().definitions(Definitions::prelude()).read("fact 3").unwrap().into_term().unwrap()
}

fn table(look: Look, states: impl Iterator<Item = State>) -> String {
    let mut table = Table::new().look(look);
    states.for_each(|state| table.push(&state));
    table.to_string()
}

#[test]
fn a_long_context_wraps_and_its_boxes_fold() {
    for folds in [false, true] {
        let mut film = Film::new(Look::new().fold(folds));
        trace(Machine::Sesame, &factorial()).from(244).take(8).for_each(|state| film.push(&state));
        for (step, svg) in film.pictures() {
            let picture = Picture::read(&svg);
            picture.assert_legible(&format!("step {step}"));
            let cuts = picture.nodes.values().filter(|node| node.label.starts_with("[!…→"));
            let rows: HashSet<i64> = cuts.clone().map(|cut| cut.rect.top as i64).collect();
            assert_eq!(svg.contains("cut down"), !folds);
            assert_eq!(cuts.count() > 30 && rows.len() > 3, folds);
        }
    }
}

#[test]
fn what_the_next_step_copies_stays_open() {
    let labels = |step| -> Vec<String> {
        let svg = Look::new().fold(true).svg(&state(Machine::Sesame, SECTION_6, step));
        Picture::read(&svg).nodes.into_values().map(|node| node.label).collect()
    };
    assert!(labels(1).contains(&"λm₁".to_owned()));
    assert!(labels(2).contains(&"[!…→e₁]".to_owned()) && !labels(2).contains(&"λm₁".to_owned()));
}

#[test]
fn every_machine_folds_legibly() {
    for machine in Machine::all() {
        let mut film = Film::new(Look::new().fold(true));
        trace(machine, &factorial()).step_by(7).take(4).for_each(|state| film.push(&state));
        film.pictures().for_each(|(step, svg)| {
            Picture::read(&svg).assert_legible(&format!("{machine} {step}"))
        });
    }
}

#[test]
fn a_folded_picture_shows_only_the_nearest_boxes_around_a_job() {
    let state = state(Machine::Sesame, &format!("{}e", "!".repeat(40)), 30);
    let picture = Picture::read(&Look::new().fold(true).svg(&state));
    picture.assert_legible("deep boxes");
    assert!((7..20).contains(&picture.boxes.len()));
}

#[test]
fn a_step_of_a_page_takes_a_few_kilobytes() {
    let page: Page = trace(Machine::Sesame, &factorial()).take(150).collect();
    assert!(page.to_string().len() < 150 * 5000);
}

#[test]
fn the_many_wires_of_closures_share_their_markup() {
    let term = term(r"10 (10 (\b.b (\t f.f) (\t f.t))) (\t f.t)");
    let page: Page = trace(Machine::Kam, &term).take(150).collect();
    assert!(page.to_string().len() < 150 * 3000);
}

#[test]
fn the_word_in_an_esc_name_is_a_subscript() {
    let state = || state(Machine::Sesame, r"\x.x", 0);
    assert!(
        state().svg().unwrap().contains(">x</tspan>") && state().dot().contains("e<sub>x</sub>")
    );
    assert!(Page::from_iter([state()]).to_string().contains(r"e<sub><i>_<\/i>x<\/sub>"));
    assert!(Table::from_iter([state()]).to_string().contains(r"{\mathit{e}}_{\mathit{x}}"));
    assert!(
        Look::new().svg(&super::state(Machine::Kam, r"\is_zero.is_zero", 0)).contains("λis_zero")
    );
}

#[test]
fn a_label_in_a_reduction_graph_lies_on_one_edge() {
    let proof = term(r"[\m.m->n][\o.[o->m]m->m1](n,m1)");
    let reducts = Reducts::new(Strategy::Normal, &proof, 60, &Limits::new()).unwrap();
    let picture = Picture::read(&reducts.svg(Look::new()));
    assert_eq!(picture.labels.len(), 12);
    for label in &picture.labels {
        let crosses =
            |corners: &[_]| corners.windows(2).any(|pair| label.is_crossed(pair[0], pair[1]));
        assert_eq!(
            picture.edges.iter().filter(|edge| crosses(&edge.corners)).count(),
            1,
            "{label:?}"
        );
    }
}

#[test]
fn a_table_has_the_pool_and_defines_each_environment_once() {
    let sesame = table(Look::new().bare(true), trace(Machine::Sesame, &term("(e,f)")));
    assert!(
        sesame.contains(r"\textsc{multi context} & \textsc{pool}") && !sesame.contains("document")
    );
    assert!(sesame.contains(r"\langle \mathit{e}\rangle_b:\langle \mathit{f}\rangle_a:\epsilon"));
    let kam = table(Look::new(), trace(Machine::Kam, &term(TWICE)));
    for number in 1..=4 {
        assert_eq!(kam.matches(&format!(r"\mathit{{e}}_{{{number}}} = ")).count(), 1, "{kam}");
    }
}

#[test]
fn a_picture_for_print_has_only_greys() {
    let look = Look::new().mono(true);
    for state in Machine::all().map(|machine| state(machine, TWICE, 3)) {
        for picture in [look.svg(&state), look.dot(&state), look.fold(true).svg(&state)] {
            let is_grey = |colour: &str| colour[..2] == colour[2..4] && colour[..2] == colour[4..6];
            assert!(
                picture.split("\"#").skip(1).all(is_grey) && !picture.contains("red:"),
                "{state:?}"
            );
        }
    }
}
