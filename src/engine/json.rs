//! The JSON objects that the front ends share. `docs/cli.md` lists their fields.

use std::fmt::Display;

use serde::{Serialize, Serializer};

use super::decoded::{Datum, Decoded};
use super::evaluation::Evaluation;
use super::interface::Engine;
use crate::error::Error;
use crate::limits::StopReason;
use crate::stats::Stats;
use crate::term::Integer;

/// Parsers refuse deep nesting, so deeper data is written as its text.
const DEEPEST: usize = 40;

/// A string that is written without first being built.
#[derive(Serialize)]
struct Text<'t>(#[serde(serialize_with = "display")] &'t dyn Display);

fn display<S: Serializer>(text: &&dyn Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(text)
}

/// Pairs as an object, in their order.
fn object<S: Serializer>(
    pairs: &[(&str, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

/// A number, or past 64 bits its text.
#[derive(Serialize)]
#[serde(untagged)]
enum Count {
    Number(u64),
    Text(String),
}

fn count(count: Integer) -> Count {
    count.clone().try_into().map_or_else(|_| Count::Text(count.to_string()), Count::Number)
}

/// What [`Stats`] serialise as.
#[derive(Serialize)]
struct Counts {
    #[serde(serialize_with = "object")]
    steps: Vec<(&'static str, Count)>,
    principal: Count,
    search: Count,
    work: u64,
    peak_nodes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    space: Option<u64>,
    #[serde(serialize_with = "object", skip_serializing_if = "Vec::is_empty")]
    measures: Vec<(&'static str, u64)>,
}

/// As `steps`, `principal`, `search`, `work`, `peak_nodes`, and any `space` and `measures`.
impl Serialize for Stats {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let [principal, search] = self.exact_totals().map(count);
        let counts = Counts {
            steps: self
                .exact_steps()
                .iter()
                .map(|(rule, n)| (rule.name(), count(n.clone())))
                .collect(),
            principal,
            search,
            work: self.work(),
            peak_nodes: self.peak_nodes(),
            space: self.space(),
            measures: self.measures().to_vec(),
        };
        counts.serialize(serializer)
    }
}

#[derive(Serialize)]
struct Listing<'e> {
    name: &'e str,
    languages: Vec<&'e str>,
    open_terms: bool,
    strategy: &'e str,
    paper: Option<&'e str>,
    file: bool,
}

/// As a line of `cutfree machines --json`.
impl Serialize for Engine {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let about = self.about();
        let listing = Listing {
            name: about.name,
            languages: about.languages.iter().map(|language| language.name()).collect(),
            open_terms: about.takes_open_terms,
            strategy: &about.description,
            paper: about.paper,
            file: about.source.is_some(),
        };
        listing.serialize(serializer)
    }
}

/// A number, a truth value, an array for a list, `{"pair": [a, b]}`, or the text of a name or a
/// term. An integer past 64 bits, and data nested more than 40 deep, are written as their text.
impl Serialize for Decoded {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let depth = self.fold(|datum: Datum<usize>| match datum {
            Datum::Pair(first, second) => 1 + first.max(second),
            Datum::List(items) => 1 + items.into_iter().max().unwrap_or(0),
            _ => 0,
        });
        match depth {
            ..=DEEPEST => Part(self, self.data.len() - 1).serialize(serializer),
            _ => serializer.collect_str(self),
        }
    }
}

struct Part<'d>(&'d Decoded, usize);

impl Serialize for Part<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let part = |&index: &usize| Part(self.0, index);
        match &self.0.data[self.1] {
            Datum::Nat(number) => number.serialize(serializer),
            Datum::Integer(integer) => match integer.to_i64() {
                Some(small) => small.serialize(serializer),
                None => serializer.collect_str(integer),
            },
            Datum::Bool(truth) => truth.serialize(serializer),
            Datum::Pair(a, b) => serializer.collect_map([("pair", [part(a), part(b)])]),
            Datum::List(items) => serializer.collect_seq(items.iter().map(part)),
            Datum::Name(name) => name.serialize(serializer),
            Datum::Term(term) => serializer.collect_str(term),
        }
    }
}

#[derive(Serialize)]
struct Record<'e> {
    machine: &'e str,
    status: StopReason,
    #[serde(skip_serializing_if = "Option::is_none")]
    definition: Option<&'e str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<Text<'e>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reached: Option<Text<'e>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decoded: Option<&'e Decoded>,
    #[serde(flatten)]
    sizes: Option<Sizes>,
    #[serde(flatten)]
    stats: &'e Stats,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
}

#[derive(Serialize)]
struct Sizes {
    size: u64,
    graph_size: u64,
}

impl Evaluation {
    /// The evaluation as a line of `cutfree run --json`. `text` is the result, or else the term
    /// [reached](Evaluation::reached), printed as you like.
    ///
    /// ```
    /// let evaluation = cutfree::engine::Plan::new().evaluate(&r"(\x.x) y".parse()?)?;
    /// let line = serde_json::to_string(&evaluation.json(Some(&evaluation.result()?), None));
    /// assert!(line.unwrap().starts_with(r#"{"machine":"normalize","status":"done","result":"y""#));
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    pub fn json<'e>(
        &'e self,
        text: Option<&'e dyn Display>,
        decoded: Option<&'e Decoded>,
    ) -> impl Serialize + use<'e> {
        let result = self.result.as_ref().ok();
        Record {
            machine: self.engine.name(),
            status: self.status(),
            definition: self.result.as_ref().err().and_then(Error::definition),
            result: text.filter(|_| result.is_some()).map(Text),
            reached: text.filter(|_| result.is_none()).map(Text),
            decoded,
            sizes: result.map(|term| Sizes { size: term.size(), graph_size: term.graph_size() }),
            stats: &self.stats,
            seconds: self.duration.map(|duration| duration.as_secs_f64()),
        }
    }
}
