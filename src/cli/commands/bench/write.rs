//! Measurements as a table, CSV or JSON.

use std::io::{self, Write};

use cutfree::{Family, StopReason};
use serde::Serialize;

use super::fit::Growth;
use super::{Measure, Point, Series};
use crate::output::{self, Counts, Output, Streamed};
use crate::report;
use crate::table::Table;

fn cells(series: &Series, point: &Point) -> Vec<String> {
    let Point { size, status, stats, .. } = point;
    let counts = [stats.principal(), stats.search(), stats.work()].map(|count| count.to_string());
    [series.engine.name().to_owned(), size.to_string(), status.to_string()]
        .into_iter()
        .chain(counts)
        .collect()
}

fn fits(series: &Series) -> String {
    let [work, time] = [Measure::Work, Measure::Time].map(|measure| {
        series.growth(measure).map_or("no fit".to_owned(), |growth| growth.to_string())
    });
    format!("{}: work {work}, time {time}", series.engine.name())
}

pub(super) fn table(all: &[Series], out: &mut Output) -> io::Result<()> {
    let mut table =
        Table::new(["machine", ">size", "status", ">principal", ">search", ">work", ">time"]);
    for series in all {
        for point in &series.points {
            table.push(cells(series, point).into_iter().chain([output::duration(point.seconds)]));
        }
    }
    table.flush(out)?;
    writeln!(out)?;
    all.iter().try_for_each(|series| writeln!(out, "{}", fits(series)))
}

pub(super) fn csv(family: Family, all: &[Series], out: &mut Output) -> io::Result<()> {
    writeln!(out, "family,machine,size,status,principal,search,work,seconds")?;
    for series in all {
        for point in &series.points {
            writeln!(out, "{family},{},{:.9}", cells(series, point).join(","), point.seconds)?;
        }
    }
    out.flush()?;
    all.iter().for_each(|series| report::line(&fits(series)));
    Ok(())
}

#[derive(Serialize)]
struct Record<'s> {
    family: &'static str,
    machine: &'static str,
    runs: Vec<Run<'s>>,
    work_growth: Option<Growth>,
    time_growth: Option<Growth>,
}

#[derive(Serialize)]
struct Run<'s> {
    size: u64,
    status: Streamed<StopReason>,
    #[serde(flatten)]
    counts: Counts<'s>,
    seconds: f64,
}

pub(super) fn json(family: Family, all: &[Series], out: &mut Output) -> io::Result<()> {
    all.iter().try_for_each(|series| {
        let runs = series.points.iter().map(|Point { size, status, stats, seconds, .. }| Run {
            size: *size,
            status: Streamed(*status),
            counts: Counts::of(stats),
            seconds: *seconds,
        });
        out.json(&Record {
            family: family.name(),
            machine: series.engine.name(),
            runs: runs.collect(),
            work_growth: series.growth(Measure::Work),
            time_growth: series.growth(Measure::Time),
        })
    })
}
