//! Says what a header means, for listings of traces.

use super::layout::{Kind, Program, Source};
use crate::normalize::compile::{UnitId, Units};
use crate::normalize::object::{APPLY, Header, boolean};

/// The headers before [`APPLY`], in order.
const BUILT_IN: [&str; APPLY as usize] = [
    "small integer",
    "long integer",
    "bits",
    "black hole",
    "indirection",
    "foreign value",
    "free variable",
    "bound variable",
    "stuck application",
    "quoted application",
    "fresh variable",
    "glued definition",
    "blocked value",
    "open thunk",
    "open function",
    "pair",
    "open abstraction",
    "embedded value",
];

impl Program {
    /// A few words on the objects that have `header`, such as `λf x given 1`.
    pub(crate) fn describe(&self, header: Header) -> String {
        let layout = self.layout(header);
        match layout.kind {
            _ if header < APPLY => BUILT_IN[header as usize].to_owned(),
            Kind::Apply => format!("application to {}", header - APPLY + 1),
            Kind::Partial(code) => {
                format!("{} given {}", self.describe(code), self.layout(code).wants - layout.wants)
            }
            Kind::Operation(operation) => operation.name().to_owned(),
            Kind::Delayed(operation, _) => format!("delayed {}", operation.name()),
            Kind::DelayedPure(function, _) => {
                let home = self.pure(function).home;
                format!("delayed {}", self.describe(self.statics[home as usize]))
            }
            Kind::Code(_) | Kind::Host(_) | Kind::Strict(..) | Kind::Pure(..) => {
                match self.source(header) {
                    Source::Unit(units, unit) => describe_unit(units, unit),
                    Source::Boolean => (layout.home == boolean(true)).to_string(),
                    Source::Open => unreachable!("its header is built in"),
                    Source::Primitive(variable) => {
                        self.name(self.statics[self.named_after(variable) as usize + 1]).to_owned()
                    }
                }
            }
            Kind::Stub => "stub".to_owned(),
            _ => "record".to_owned(),
        }
    }
}

/// A function by its parameters, and a thunk by the function that it stands in.
fn describe_unit(units: &Units, unit: UnitId) -> String {
    let owner = |&unit: &UnitId| (unit != 0).then(|| units.variable(units.unit(unit).itself).owner);
    let mut outwards = std::iter::successors(Some(unit), owner);
    let Some(function) = outwards.find(|&unit| !units.parameters(unit).is_empty()) else {
        return "thunk".to_owned();
    };
    let name = |parameter| units.term.store().name(units.source(parameter));
    let names: Vec<&str> = units.parameters(function).map(name).collect();
    format!("{}λ{}", if function == unit { "" } else { "thunk in " }, names.join(" "))
}
