//! Results, on standard output: as text for people and as JSON for programs.

use std::fmt::Display;
use std::io::{self, BufWriter, Stdout, Write};

use clap::Args;
use cutfree::syntax::{Printer, Style};
use cutfree::{Stats, StopReason, Term};
use serde::{Serialize, Serializer};

use crate::engine::Evaluation;
use crate::failure::{Exit, Failure, Outcome};
use crate::options::{Common, Decode, Print};
use crate::report;

pub(crate) struct Output(BufWriter<Stdout>);

impl Output {
    pub(crate) fn new() -> Output {
        Output(BufWriter::with_capacity(1 << 16, io::stdout()))
    }

    pub(crate) fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut *self, value)?;
        self.write_all(b"\n")
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = "Output")]
pub(crate) struct Format {
    /// How to write a result; `shared` uses `let`, and is linear in the size of the graph
    #[arg(long, value_enum, default_value_t, value_name = "STYLE")]
    pub(crate) print: Print,
    /// Write a result as a number or a truth value
    #[arg(long, value_enum, value_name = "AS")]
    pub(crate) decode: Option<Decode>,
    /// Write one JSON object a line
    #[arg(long)]
    pub(crate) json: bool,
}

/// A term as text in `style`, or shared, with a note, if it is too large for a tree of names.
pub(crate) fn text<'t>(
    term: &'t Term,
    style: Style,
    common: &Common,
) -> Outcome<impl Display + use<'t>> {
    let printer = Printer::new().ascii(common.ascii).limits(&common.limits()).style(style);
    if style != Style::Named || printer.fits(term) {
        return Ok(printer.display(term)?);
    }
    report::note("the result is too large to print as a tree, so it is printed shared", None);
    Ok(printer.style(Style::Shared).display(term)?)
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Decoded {
    Nat(u64),
    Bool(bool),
}

impl Decode {
    pub(crate) fn of(self, term: &Term) -> Outcome<Decoded> {
        let (decoded, wanted) = match self {
            Decode::Nat => (term.to_nat().map(Decoded::Nat), "numeral"),
            Decode::Bool => (term.to_bool().map(Decoded::Bool), "boolean"),
        };
        let help = "it must be a normal form, such as `\\f.\\x.f x` or `\\t.\\f.t`; a weak machine may stop short of one";
        decoded.ok_or_else(|| {
            Failure::new(Exit::No, format!("the result is not a Church {wanted}"), Some(help))
        })
    }
}

impl Display for Decoded {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Decoded::Nat(number) => number.fmt(f),
            Decoded::Bool(truth) => truth.fmt(f),
        }
    }
}

/// Serialises as a string, without first building it.
pub(crate) struct Streamed<T>(pub(crate) T);

impl<T: Display> Serialize for Streamed<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

#[derive(Serialize)]
pub(crate) struct Counts<'s> {
    #[serde(serialize_with = "by_rule")]
    steps: &'s Stats,
    principal: u64,
    search: u64,
    work: u64,
    peak_nodes: u64,
}

fn by_rule<S: Serializer>(stats: &&Stats, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(stats.steps().map(|(rule, count)| (rule.name(), count)))
}

impl<'s> Counts<'s> {
    pub(crate) fn of(stats: &'s Stats) -> Self {
        let (principal, search) = (stats.principal(), stats.search());
        Counts {
            steps: stats,
            principal,
            search,
            work: stats.work(),
            peak_nodes: stats.peak_nodes(),
        }
    }
}

#[derive(Serialize)]
struct Record<'r, T: Display> {
    machine: &'static str,
    status: Streamed<StopReason>,
    #[serde(skip_serializing_if = "Option::is_none", bound = "")]
    result: Option<Streamed<T>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decoded: Option<&'r Decoded>,
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    graph_size: Option<u64>,
    #[serde(flatten)]
    counts: Counts<'r>,
    seconds: f64,
}

impl Format {
    /// Writes what there is of a result. Returns what the user should hear about it besides.
    pub(crate) fn write(
        &self,
        evaluation: Evaluation,
        common: &Common,
        out: &mut Output,
    ) -> Outcome<Option<Failure>> {
        let Evaluation { engine, status, stats, seconds, result } = evaluation;
        let term = result.as_ref().ok();
        let mut faults: Vec<Failure> = Vec::new();
        let decoded = term
            .zip(self.decode)
            .and_then(|(term, decode)| decode.of(term).map_err(|f| faults.push(f)).ok());
        let style = self.print.style().filter(|_| self.json || decoded.is_none());
        let text = term
            .zip(style)
            .and_then(|(term, style)| text(term, style, common).map_err(|f| faults.push(f)).ok());
        if self.json {
            out.json(&Record {
                machine: engine.name(),
                status: Streamed(status),
                result: text.map(Streamed),
                decoded: decoded.as_ref(),
                size: term.map(Term::size),
                graph_size: term.map(Term::graph_size),
                counts: Counts::of(&stats),
                seconds,
            })?;
        } else {
            decoded.iter().try_for_each(|decoded| writeln!(out, "{decoded}"))?;
            text.into_iter().try_for_each(|text| writeln!(out, "{text}"))?;
        }
        out.flush()?;
        Ok(result.err().or(faults.pop()))
    }
}

/// Counts for people, a few lines of them.
pub(crate) fn describe(stats: &Stats) -> String {
    let group = |title: &str, total: u64, principal: bool| {
        let steps = stats.steps().filter(|(rule, _)| rule.is_principal() == principal);
        let steps: Vec<String> = steps.map(|(rule, count)| format!("{rule} {count}")).collect();
        let detail =
            if steps.is_empty() { String::new() } else { format!(" ({})", steps.join(", ")) };
        format!("  {title:<10} {total}{detail}\n")
    };
    let (principal, search) =
        (group("principal", stats.principal(), true), group("search", stats.search(), false));
    format!("{principal}{search}  work       {}\n  peak nodes {}", stats.work(), stats.peak_nodes())
}

pub(crate) fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.3} ms", seconds * 1e3) } else { format!("{seconds:.3} s") }
}

impl Evaluation {
    pub(crate) fn summary(&self) -> String {
        let (name, time) = (self.engine.name(), duration(self.seconds));
        format!("{name}: {} in {time}\n{}", self.status, describe(&self.stats))
    }
}
