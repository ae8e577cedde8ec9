//! Whether measurements grow as a power or as an exponential, by least squares on logarithms.

use std::fmt;

/// A fitted curve, which displays as `n^2.00`, `2.00^n` or `n^(1.02 ± 0.05)`, or in ASCII with `{:#}`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Growth {
    is_exponential: bool,
    /// The exponent or the base.
    value: f64,
    uncertainty: Option<f64>,
}

struct Line {
    slope: f64,
    mean_squared_error: f64,
    /// Half the slope's 95% confidence interval, given three points.
    uncertainty: Option<f64>,
}

/// Student's t for a 95% interval, by degrees of freedom from 1. The last errs on the safe side.
const STUDENT: [f64; 10] = [12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23];
/// An exponential must fit this much better to be believed: over a few sizes, a power with a
/// constant overhead curves upwards too.
const PREFERENCE_FOR_POWERS: f64 = 2.0;
/// Nor is one believed if a power as low as this would do.
const STEEPEST_PLAIN_POWER: f64 = 2.5;

/// The growth of positive measurements, if there are two sizes at least.
pub(super) fn growth(points: &[(f64, f64)]) -> Option<Growth> {
    let power = line(points.iter().map(|&(x, y)| (x.ln(), y.ln())).collect())?;
    let exponential = line(points.iter().map(|&(x, y)| (x, y.ln())).collect())?;
    let fits_better = points.len() > 2
        && exponential.mean_squared_error * PREFERENCE_FOR_POWERS < power.mean_squared_error;
    // Nothing that can be measured is a polynomial of such a degree.
    let is_exponential = (fits_better && power.slope > STEEPEST_PLAIN_POWER) || power.slope > 6.0;
    let base = exponential.slope.exp();
    let (value, uncertainty) = match is_exponential {
        true => (base, exponential.uncertainty.map(|rate| base * rate)),
        false => (power.slope, power.uncertainty),
    };
    Some(Growth { is_exponential, value, uncertainty })
}

/// The best line, unless the points all stand above each other.
fn line(points: Vec<(f64, f64)>) -> Option<Line> {
    let mean = |value: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(x, y)| value(x, y)).sum::<f64>() / points.len() as f64
    };
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let spread = Some(mean(&|x, _| (x - mean_x).powi(2))).filter(|&spread| spread > 1e-12)?;
    let slope = mean(&|x, y| (x - mean_x) * (y - mean_y)) / spread;
    let mean_squared_error = mean(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2));
    let freedom = points.len() - 2;
    let uncertainty = (freedom > 0).then(|| {
        let standard_error = (mean_squared_error / spread / freedom as f64).sqrt();
        STUDENT[freedom.min(STUDENT.len()) - 1] * standard_error
    });
    Some(Line { slope, mean_squared_error, uncertainty })
}

impl Growth {
    /// The k of nᵏ, if a power fits better.
    pub fn exponent(self) -> Option<f64> {
        (!self.is_exponential).then_some(self.value)
    }

    /// The b of bⁿ, if an exponential fits better.
    pub fn base(self) -> Option<f64> {
        self.is_exponential.then_some(self.value)
    }

    /// For a time, half the 95% confidence interval of the exponent or the base. Counts are exact.
    pub fn uncertainty(self) -> Option<f64> {
        self.uncertainty
    }

    pub(super) fn of_counts(self) -> Growth {
        Growth { uncertainty: None, ..self }
    }
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Rounding first keeps a flat line from reading `-0.00`.
        let value = (self.value * 100.0).round() / 100.0 + 0.0;
        let (before, after) = if self.is_exponential { ("", "^n") } else { ("n^", "") };
        match (self.uncertainty, f.alternate()) {
            (None, _) => write!(f, "{before}{value:.2}{after}"),
            (Some(error), ascii) => {
                let sign = if ascii { "+-" } else { "±" };
                write!(f, "{before}({value:.2} {sign} {error:.2}){after}")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::growth;

    fn fitted(sizes: &[f64], cost: fn(f64) -> f64) -> Option<String> {
        let points: Vec<_> = sizes.iter().map(|&n| (n, cost(n))).collect();
        growth(&points).map(|growth| growth.of_counts().to_string())
    }

    #[test]
    fn tells_powers_from_exponentials() {
        assert_eq!(fitted(&[10.0, 20.0, 40.0], |n| 3.0 * n * n).unwrap(), "n^2.00");
        assert_eq!(fitted(&[4.0, 5.0, 6.0, 7.0], |n| 5.0 * n.exp2()).unwrap(), "2.00^n");
        assert!(fitted(&[1.0, 2.0, 3.0, 4.0], |n| 50.0 + n).unwrap().starts_with("n^"));
        assert_eq!(fitted(&[5.0, 5.0], |n| n), None);
        assert_eq!(fitted(&[], |n| n), None);
    }

    #[test]
    fn scatter_widens_the_uncertainty() {
        let fitted = |middle: f64| growth(&[(1.0, 1.0), (10.0, middle), (100.0, 100.0)]).unwrap();
        assert_eq!(fitted(10.0).to_string(), "n^(1.00 ± 0.00)");
        // The standard error of the slope is log₁₀(1.1) / √3, with one degree of freedom.
        assert_eq!(fitted(11.0).to_string(), "n^(1.00 ± 0.30)");
        assert_eq!(growth(&[(1.0, 1.0), (2.0, 2.0)]).unwrap().uncertainty(), None);
    }
}
