//! Work and time against size, side by side, on axes that make the fitted growth a straight line.

use std::error::Error;

use cutfree::Family;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::fit::Growth;
use super::{Measure, Series};
use crate::failure::{Exit, Failure, Outcome};

const FONT: &str = "sans-serif";
/// The Okabe–Ito colours, which readers with colour blindness can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

type Drawn = Result<(), Box<dyn Error>>;

pub(super) fn draw(family: Family, all: &[Series]) -> Outcome<String> {
    let mut svg = String::new();
    let drawn =
        panels(family, all, &SVGBackend::with_string(&mut svg, (960, 400)).into_drawing_area());
    drawn.map_err(|error| {
        Failure::new(Exit::BadInput, format!("cannot draw the plot: {error}"), None)
    })?;
    Ok(svg)
}

fn panels(family: Family, all: &[Series], area: &DrawingArea<SVGBackend<'_>, Shift>) -> Drawn {
    area.fill(&WHITE)?;
    let (left, right) = area.split_horizontally(50.percent_width());
    panel(family, all, Measure::Work, &left)?;
    panel(family, all, Measure::Time, &right)?;
    Ok(area.present()?)
}

fn panel(
    family: Family,
    all: &[Series],
    measure: Measure,
    area: &DrawingArea<SVGBackend<'_>, Shift>,
) -> Drawn {
    let is_exponential = all
        .iter()
        .any(|series| matches!(series.growth(Measure::Work), Some(Growth::Exponential { .. })));
    let place = |(x, y): (f64, f64)| (if is_exponential { x } else { x.log10() }, y.log10());
    let lines: Vec<Vec<(f64, f64)>> =
        all.iter().map(|series| series.values(measure).into_iter().map(place).collect()).collect();
    let (xs, ys): (Vec<f64>, Vec<f64>) = lines.iter().flatten().copied().unzip();
    let (title, unit) = match measure {
        Measure::Work => ("work", "nodes visited"),
        Measure::Time => ("time", "seconds"),
    };
    let extent = |values: &[f64], margin: f64| {
        let (low, high) = values
            .iter()
            .fold(None, |range: Option<(f64, f64)>, &v| {
                Some(range.map_or((v, v), |(low, high)| (low.min(v), high.max(v))))
            })
            .unwrap_or_default();
        (low - margin, high + margin)
    };
    let ((left, right), (bottom, top)) =
        (extent(&xs, if is_exponential { 0.5 } else { 0.1 }), extent(&ys, 0.5));
    let mut sizes = xs.clone();
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    let sizes: Vec<f64> = sizes.iter().copied().step_by(sizes.len().div_ceil(8).max(1)).collect();
    let decades: Vec<f64> = (bottom.ceil() as i32..=top.floor() as i32).map(f64::from).collect();

    let mut chart = ChartBuilder::on(area)
        .caption(format!("{family}: {title}"), (FONT, 20))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(
            Axis { range: left..right, ticks: sizes },
            Axis { range: bottom..top, ticks: decades },
        )?;
    chart
        .configure_mesh()
        .bold_line_style(BLACK.mix(0.1))
        .light_line_style(TRANSPARENT)
        .label_style((FONT, 14))
        .x_desc(if family.diverges() { "principal transitions" } else { "n" })
        .y_desc(unit)
        .x_label_formatter(&|&x| format!("{:.0}", if is_exponential { x } else { 10_f64.powf(x) }))
        .y_label_formatter(&|&y| format!("1e{y:.0}"))
        .draw()?;
    for ((series, line), &colour) in all.iter().zip(lines).zip(COLOURS.iter().cycle()) {
        let growth = series.growth(measure).map(|growth| format!(": {growth}")).unwrap_or_default();
        chart
            .draw_series(LineSeries::new(line, colour.filled().stroke_width(2)).point_size(3))?
            .label(format!("{}{growth}", series.engine.name()))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2)));
    }
    let mut legend = chart.configure_series_labels();
    Ok(legend.position(SeriesLabelPosition::UpperLeft).label_font((FONT, 15)).draw()?)
}

/// A linear axis with given ticks.
struct Axis {
    range: std::ops::Range<f64>,
    ticks: Vec<f64>,
}

impl Ranged for Axis {
    type FormatOption = plotters::coord::ranged1d::DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        start + (f64::from(end - start) * share).round() as i32
    }

    fn key_points<Hint: plotters::coord::ranged1d::KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.clone()
    }

    fn range(&self) -> std::ops::Range<f64> {
        self.range.clone()
    }
}
