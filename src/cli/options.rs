//! The flags that several commands share.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use cutfree::limits::{DEFAULT_MEMORY, MAX_NUMERAL};
use cutfree::syntax::Style;
use cutfree::{Family, Limits, StopReason, Term, Translation};

use crate::engine::Engine;
use crate::failure::{Failure, Outcome};
use crate::interrupt;

/// The memory that building and printing a term takes, for each constructor.
const BYTES_TO_BUILD: u64 = 24;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Global options")]
pub(crate) struct Common {
    /// Use no characters outside ASCII in the notation
    #[arg(long, global = true)]
    pub(crate) ascii: bool,
    /// Stop when more memory is needed, as in 512M or 4G [default: 4G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
}

impl Common {
    pub(crate) fn memory(&self) -> usize {
        // Growing arrays reserve more addresses than they fill.
        self.max_memory.unwrap_or(DEFAULT_MEMORY).min(address_space() / 4)
    }

    /// Whether work that takes so many bytes for each constructor of `term` fits in memory.
    pub(crate) fn affords(&self, term: &Term, bytes_each: u64) -> bool {
        term.size().saturating_mul(bytes_each) <= self.memory() as u64
    }

    /// The member of size `n`, unless building it would pass the memory limit.
    pub(crate) fn member(&self, family: Family, n: u64) -> Outcome<Term> {
        // Every family grows by the same number of constructors from one size to the next.
        let growth = family.member(2)?.size() - family.member(1)?.size();
        if n.min(MAX_NUMERAL) * growth * BYTES_TO_BUILD > self.memory() as u64 {
            return Err(Failure::stopped(StopReason::OutOfMemory, 0));
        }
        Ok(family.member(n)?)
    }

    /// The limits on memory, and Ctrl-C.
    pub(crate) fn limits(&self) -> Limits {
        Limits::new().memory(self.memory()).cancel_on(&interrupt::TOKEN)
    }
}

fn address_space() -> usize {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    if let Ok((soft, _)) = rlimit::getrlimit(rlimit::Resource::AS) {
        return usize::try_from(soft).unwrap_or(usize::MAX);
    }
    usize::MAX
}

#[derive(Args, Clone, Copy, Default)]
pub(crate) struct Budget {
    /// Stop before principal transition N + 1; for normalize, β-step N + 1
    #[arg(long, value_name = "N", value_parser = count)]
    pub(crate) fuel: Option<u64>,
    /// Stop each term after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
}

impl Budget {
    pub(crate) fn apply(self, limits: Limits) -> Limits {
        let limits = limits.fuel(self.fuel.unwrap_or(u64::MAX));
        self.timeout.into_iter().fold(limits, Limits::timeout)
    }
}

#[derive(Args, Clone, Copy, Default)]
pub(crate) struct Choice {
    /// The machine [default: sesame for ESC, sliced-pom for positive terms; for λ-terms normalize
    /// in `run` and `repl`, else sesame]
    #[arg(short, long, value_name = "NAME", value_parser = engine())]
    pub(crate) machine: Option<Engine>,
    #[command(flatten)]
    pub(crate) translation: Translate,
}

#[derive(Args, Clone, Copy, Default)]
pub(crate) struct Translate {
    /// How a λ-term reaches sesame or bam [default: name]
    #[arg(long, value_name = "BY", value_enum)]
    pub(crate) translate: Option<By>,
}

#[derive(ValueEnum, Clone, Copy)]
pub(crate) enum By {
    Name,
    Value,
}

impl Translate {
    pub(crate) fn get(self) -> Translation {
        match self.translate {
            Some(By::Value) => Translation::ByValue,
            _ => Translation::ByName,
        }
    }
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
pub(crate) enum Print {
    #[default]
    Named,
    Shared,
    Debruijn,
    Blc,
    None,
}

impl Print {
    pub(crate) fn style(self) -> Option<Style> {
        match self {
            Print::Named => Some(Style::Named),
            Print::Shared => Some(Style::Shared),
            Print::Debruijn => Some(Style::DeBruijn),
            Print::Blc => Some(Style::Blc),
            Print::None => None,
        }
    }
}

#[derive(ValueEnum, Clone, Copy)]
pub(crate) enum Decode {
    Nat,
    Bool,
}

pub(crate) fn engine() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::all().map(Engine::name))
        .try_map(|name| name.parse::<Engine>())
}

pub(crate) fn family() -> impl TypedValueParser<Value = Family> {
    PossibleValuesParser::new(Family::all().map(Family::name))
        .try_map(|name| name.parse::<Family>())
}

/// A whole number, also as `1_000_000` or `1e6`.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    let digits = text.replace('_', "");
    let (mantissa, exponent) = digits.split_once('e').unwrap_or((&digits, "0"));
    let number =
        || mantissa.parse::<u64>().ok()?.checked_mul(10_u64.checked_pow(exponent.parse().ok()?)?);
    number().ok_or_else(|| "expected a whole number, such as 1000 or 1e6".to_owned())
}

/// A whole number from 1.
pub(crate) fn positive(text: &str) -> Result<usize, String> {
    let number = count(text).ok().and_then(|number| usize::try_from(number).ok());
    number.filter(|&number| number > 0).ok_or_else(|| "expected a whole number from 1".to_owned())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 2 or 0.5".to_owned())
}

fn size(text: &str) -> Result<usize, String> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text);
    let bytes = bytes.map_err(|_| "expected a size, such as 512M or 4G".to_owned())?;
    Ok(usize::try_from(bytes).unwrap_or(usize::MAX))
}
