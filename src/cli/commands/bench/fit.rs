//! Whether measurements grow as a power or as an exponential, by least squares on logarithms.

use std::fmt;

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "model", rename_all = "lowercase")]
pub(super) enum Growth {
    Power { exponent: f64 },
    Exponential { base: f64 },
}

/// An exponential must fit this much better to be believed: over a few sizes, a power with a
/// constant overhead curves upwards too.
const PREFERENCE_FOR_POWERS: f64 = 2.0;
/// Nor is one believed if a power as low as this would do.
const STEEPEST_PLAIN_POWER: f64 = 2.5;

/// The growth of positive measurements, if there are two sizes at least.
pub(super) fn growth(points: &[(f64, f64)]) -> Option<Growth> {
    let (exponent, power_error) = line(points.iter().map(|&(x, y)| (x.ln(), y.ln())).collect())?;
    let (rate, exponential_error) = line(points.iter().map(|&(x, y)| (x, y.ln())).collect())?;
    let fits_better = points.len() > 2 && exponential_error * PREFERENCE_FOR_POWERS < power_error;
    // Nothing that can be measured is a polynomial of such a degree.
    let is_exponential = (fits_better && exponent > STEEPEST_PLAIN_POWER) || exponent > 6.0;
    Some(if is_exponential {
        Growth::Exponential { base: rate.exp() }
    } else {
        Growth::Power { exponent }
    })
}

/// The slope of the best line, and its mean squared error.
fn line(points: Vec<(f64, f64)>) -> Option<(f64, f64)> {
    let mean = |value: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(x, y)| value(x, y)).sum::<f64>() / points.len() as f64
    };
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let spread = mean(&|x, _| (x - mean_x).powi(2));
    let slope = mean(&|x, y| (x - mean_x) * (y - mean_y)) / spread;
    (spread > 1e-12).then(|| (slope, mean(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2))))
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Growth::Power { exponent } => write!(f, "n^{exponent:.2}"),
            Growth::Exponential { base } => write!(f, "{base:.2}^n"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::growth;

    fn fitted(sizes: &[f64], cost: fn(f64) -> f64) -> Option<String> {
        let points: Vec<_> = sizes.iter().map(|&n| (n, cost(n))).collect();
        growth(&points).map(|growth| growth.to_string())
    }

    #[test]
    fn tells_powers_from_exponentials() {
        assert_eq!(fitted(&[10.0, 20.0, 40.0], |n| 3.0 * n * n).unwrap(), "n^2.00");
        assert_eq!(fitted(&[4.0, 5.0, 6.0, 7.0], |n| 5.0 * n.exp2()).unwrap(), "2.00^n");
        assert!(fitted(&[1.0, 2.0, 3.0, 4.0], |n| 50.0 + n).unwrap().starts_with("n^"));
        assert_eq!(fitted(&[5.0, 5.0], |n| n), None);
        assert_eq!(fitted(&[], |n| n), None);
    }
}
