//! Every feature, by group. Where it can be, the job is linear in its size.

mod checks;
mod evaluation;
mod runtime;
mod terms;
mod views;

use cutfree::engine::Plan;
use cutfree::{Machine, Strategy};

use super::case::Case;
use super::feature::print;
use super::texts::negations;

const OTHER_ENGINES: [&str; 5] =
    ["shared-sesame", "kam.machine", "mam.machine", "cek.machine", "pointing-wam.machine"];

pub(super) fn all() -> Vec<Case> {
    let groups = [
        ("terms", terms::all()),
        ("evaluation", evaluation::all()),
        ("runtime", runtime::all()),
        ("checks", checks::all()),
        ("views", views::all()),
    ];
    let features = groups.into_iter().flat_map(|(group, features)| {
        features.into_iter().flat_map(move |feature| feature.cases(group))
    });
    let engines = Machine::all().map(Machine::name).chain(OTHER_ENGINES);
    let engines = engines.chain(Strategy::all().map(Strategy::name));
    features.chain(engines.flat_map(|name| [30, 300].map(|n| engine(name, n)))).collect()
}

fn engine(name: &'static str, n: u64) -> Case {
    Case {
        group: "engines",
        name: name.to_owned(),
        size: Some(n),
        text: Box::new(move || negations(n)),
        command: Some(format!("run input -m {name}")),
        library: Some(Box::new(move |text| {
            print(Plan::new().engine(name.parse()?).evaluate(&text.parse()?)?.result()?)
        })),
    }
}
