//! Quantities against size, side by side, on axes that make the fitted growth a straight line.

use std::f64::consts::LN_10;
use std::fmt::{self, Write};

use super::estimate::Point;
use super::report::{Quantity, Report, Row, Series};
use crate::error::Result;
use crate::escape;

/// The Okabe–Ito colours, which readers with colour blindness can tell apart.
const COLOURS: [&str; 7] =
    ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// A circle, a square, a triangle, a diamond and a cross, from their centre. They are hollow and
/// of different widths, so that they show where curves coincide.
const MARKS: [&str; 5] = [
    "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
    "m-4-4h8v8h-8z",
    "m0-7l6 11h-12z",
    "m0-8l8 8-8 8-8-8z",
    "m-5-5l10 10m0-10l-10 10",
];
const DASHES: [&str; 3] = ["none", "8 4", "2 3"];

const PANEL_WIDTH: f64 = 480.0;
/// The sides of the area that holds the curves.
const LEFT: f64 = 76.0;
const RIGHT: f64 = 456.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 324.0;
/// The legend stands below the axes, where no curve can be.
const LEGEND: f64 = 396.0;
const LINE_HEIGHT: f64 = 22.0;
const MOST_TICKS: usize = 8;

/// Maps the values between two bounds to the pixels between two others.
struct Axis {
    low: f64,
    high: f64,
    pixels: (f64, f64),
}

impl Report {
    /// A plot of work, time and any [measures](Report::measures) against size, with a curve for each
    /// engine. If nothing did any work, or there is no clock, principal steps take that place.
    pub fn svg(&self) -> String {
        self.plot(&self.name, &self.usual_quantities())
    }

    fn usual_quantities(&self) -> Vec<Quantity> {
        [Quantity::Work, Quantity::Time].into_iter().chain(self.measures()).collect()
    }

    /// As [`Report::svg`], with a title of your own and a panel for each of `quantities`.
    pub fn plot(&self, title: &str, quantities: &[Quantity]) -> String {
        self.plot_against(title, quantities, None)
    }

    /// As [`Report::plot`], with quantities by their [names](Report::quantity), or with those of
    /// [`Report::svg`] if there are none. `against` takes the place of the size.
    ///
    /// # Errors
    ///
    /// If a name is no quantity's.
    pub fn plot_named(
        &self,
        title: &str,
        names: &[String],
        against: Option<&str>,
    ) -> Result<String> {
        let quantities: Vec<Quantity> = match names {
            [] => self.usual_quantities(),
            names => names.iter().map(|name| self.quantity(name)).collect::<Result<_>>()?,
        };
        let against = against.map(|name| self.quantity(name)).transpose()?;
        Ok(self.plot_against(title, &quantities, against))
    }

    fn plot_against(
        &self,
        title: &str,
        quantities: &[Quantity],
        against: Option<Quantity>,
    ) -> String {
        let width = PANEL_WIDTH * quantities.len() as f64;
        let height = LEGEND + LINE_HEIGHT * self.series.len() as f64;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"13\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
        );
        let is_linear = against.is_none() && self.wants_linear_sizes();
        for (index, &quantity) in quantities.iter().enumerate() {
            let is_empty = self.series.iter().all(|series| series.points(quantity).is_empty());
            let is_missing = is_empty && matches!(quantity, Quantity::Work | Quantity::Time);
            let quantity = if is_missing { Quantity::Principal } else { quantity };
            let _ = writeln!(svg, "<g transform=\"translate({})\">", PANEL_WIDTH * index as f64);
            let _ = self.panel(title, quantity, against, is_linear, &mut svg);
            svg.push_str("</g>\n");
        }
        svg + "</svg>\n"
    }

    /// Whether a count grows exponentially, or the sizes are close. On a logarithmic axis, sizes
    /// such as 8 to 12 would all stand in one place.
    fn wants_linear_sizes(&self) -> bool {
        let counts = [Quantity::Work, Quantity::Principal];
        let mut growths = self.series.iter().flat_map(|s| counts.map(|count| s.growth(count)));
        let sizes = || self.series.iter().flat_map(Series::rows).map(Row::size);
        growths.any(|growth| growth.is_some_and(|growth| growth.base().is_some()))
            || sizes().max().unwrap_or(0) / 4 < sizes().min().unwrap_or(0)
    }

    fn panel(
        &self,
        title: &str,
        quantity: Quantity,
        against: Option<Quantity>,
        is_linear: bool,
        svg: &mut String,
    ) -> fmt::Result {
        let scaled = |(n, y): Point| (if is_linear { n } else { n.log10() }, y / LN_10);
        let points = |series: &Series| match against {
            Some(against) => paired(series, against, quantity),
            None => series.points(quantity).into_iter().map(scaled).collect(),
        };
        let curves: Vec<Vec<Point>> = self.series.iter().map(points).collect();
        let (sizes, values): (Vec<f64>, Vec<f64>) = curves.iter().flatten().copied().unzip();

        let y = Axis::logarithmic(&values, (BOTTOM, TOP));
        for (at, label) in y.powers_of_ten() {
            writeln!(svg, "<path d=\"M{LEFT} {at:.1}H{RIGHT}\" stroke=\"#e4e4e4\"/>")?;
            text(svg, (LEFT - 6.0, at + 4.0), "text-anchor=\"end\"", &label)?;
        }
        let x = match is_linear {
            true => Axis::around(&sizes, 0.5, (LEFT, RIGHT)),
            false => Axis::logarithmic(&sizes, (LEFT, RIGHT)),
        };
        for (at, label) in if is_linear { x.round_numbers() } else { x.powers_of_ten() } {
            writeln!(svg, "<path d=\"M{at:.1} {TOP}V{BOTTOM}\" stroke=\"#e4e4e4\"/>")?;
            text(svg, (at, BOTTOM + 20.0), "text-anchor=\"middle\"", &label)?;
        }
        self.frame(title, quantity, against, svg)?;

        for (index, (series, points)) in self.series.iter().zip(curves).enumerate() {
            let points: Vec<Point> = points.iter().map(|p| (x.pixel(p.0), y.pixel(p.1))).collect();
            curve(svg, index, &points, &points)?;
            let at = LEGEND + LINE_HEIGHT * index as f64;
            curve(svg, index, &[(LEFT, at), (LEFT + 44.0, at)], &[(LEFT + 22.0, at)])?;
            // A logarithmic axis has no place for 0.
            let absent = [Some(quantity), against]
                .into_iter()
                .flatten()
                .find(|&it| series.points(it).is_empty());
            let remark = match (absent, series.growth(quantity)) {
                (Some(absent), _) => format!(": no {}", absent.name()),
                (None, Some(growth)) if against.is_none() => format!(": {growth}"),
                _ => String::new(),
            };
            let label = format!("{}{remark}", series.engine);
            text(svg, (LEFT + 54.0, at + 4.0), "", &escape::markup(&label))?;
        }
        Ok(())
    }

    /// The axes, with their titles.
    fn frame(
        &self,
        title: &str,
        quantity: Quantity,
        against: Option<Quantity>,
        svg: &mut String,
    ) -> fmt::Result {
        let name = if quantity == Quantity::Principal { "steps" } else { quantity.name() };
        let (centre, middle) = ((LEFT + RIGHT) / 2.0, "text-anchor=\"middle\"");
        writeln!(
            svg,
            "<path d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\" stroke=\"black\" fill=\"none\"/>"
        )?;
        let heading = escape::markup(&format!("{title}: {name}"));
        text(svg, (centre, 28.0), &format!("{middle} font-size=\"16\""), &heading)?;
        let size = if self.diverges { "principal transitions" } else { "n" };
        text(svg, (centre, BOTTOM + 44.0), middle, &against.map_or(size.to_owned(), unit))?;
        let turned = format!("{middle} transform=\"rotate(-90)\"");
        text(svg, (-(TOP + BOTTOM) / 2.0, 22.0), &turned, &unit(quantity))
    }
}

/// The title of an axis, as markup.
fn unit(quantity: Quantity) -> String {
    let title = match quantity {
        Quantity::Work => "nodes visited".to_owned(),
        Quantity::Time => "seconds".to_owned(),
        Quantity::Space => "greatest live size".to_owned(),
        Quantity::Measure(name) => name.to_owned(),
        steps => format!("{} steps", steps.name()),
    };
    escape::markup(&title).to_string()
}

/// The decimal logarithms of two quantities, at each size that has both.
fn paired(series: &Series, x: Quantity, y: Quantity) -> Vec<Point> {
    let xs = series.points(x);
    let pair = |(size, y): Point| Some((xs.iter().find(|x| x.0 == size)?.1 / LN_10, y / LN_10));
    series.points(y).into_iter().filter_map(pair).collect()
}

impl Axis {
    fn around(values: &[f64], margin: f64, pixels: (f64, f64)) -> Axis {
        let bounds = values.iter().map(|&v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = bounds.unwrap_or_default();
        Axis { low: low - margin, high: high + margin, pixels }
    }

    /// For decimal logarithms. It spans two powers of ten at least, so that it shows its scale.
    fn logarithmic(values: &[f64], pixels: (f64, f64)) -> Axis {
        let tight = Axis::around(values, 0.1, pixels);
        match tight.low.ceil() < tight.high.floor() {
            true => tight,
            false => Axis { low: tight.low.floor(), high: tight.high.ceil(), pixels },
        }
    }

    fn pixel(&self, value: f64) -> f64 {
        self.pixels.0
            + (self.pixels.1 - self.pixels.0) * (value - self.low) / (self.high - self.low)
    }

    /// A few evenly spaced integers, each with its pixel.
    fn ticks(&self) -> impl Iterator<Item = (f64, f64)> {
        let least = ((self.high - self.low) / MOST_TICKS as f64).max(1.0);
        let power = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|k| k * power).into_iter().find(|&step| step >= least);
        let step = step.unwrap_or(10.0 * power);
        let values = (0..=MOST_TICKS).map(move |k| ((self.low / step).ceil() + k as f64) * step);
        values.filter(|&value| value <= self.high).map(|value| (self.pixel(value), value))
    }

    fn round_numbers(&self) -> Vec<(f64, String)> {
        self.ticks().map(|(at, value)| (at, value.to_string())).collect()
    }

    fn powers_of_ten(&self) -> Vec<(f64, String)> {
        let label = |exponent: f64| {
            let exponent = exponent.to_string().replace('-', "−");
            format!("10<tspan dy=\"-6\" font-size=\"10\">{exponent}</tspan>")
        };
        self.ticks().map(|(at, exponent)| (at, label(exponent))).collect()
    }
}

/// Past the palette, hues are a golden angle apart, so that none comes twice.
fn colour(index: usize) -> String {
    let further = || format!("hsl({},70%,{}%)", (100 + index * 137) % 360, 30 + index % 3 * 10);
    COLOURS.get(index).map_or_else(further, |&colour| colour.to_owned())
}

fn curve(svg: &mut String, index: usize, line: &[Point], marks: &[Point]) -> fmt::Result {
    write!(svg, "<g stroke=\"{}\" stroke-width=\"1.6\" fill=\"none\">", colour(index))?;
    write!(svg, "<polyline stroke-dasharray=\"{}\" points=\"", DASHES[index % DASHES.len()])?;
    line.iter().try_for_each(|(x, y)| write!(svg, "{x:.1},{y:.1} "))?;
    svg.push_str("\"/><path d=\"");
    let mark = MARKS[index % MARKS.len()];
    marks.iter().try_for_each(|(x, y)| write!(svg, "M{x:.1} {y:.1}{mark}"))?;
    writeln!(svg, "\"/></g>")
}

fn text(svg: &mut String, (x, y): Point, attributes: &str, markup: &str) -> fmt::Result {
    writeln!(svg, "<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{markup}</text>")
}
