//! What a law typically did in the log that it was learned from.

use serde::{Deserialize, Serialize};

/// The figures of one law's delay, level, rate or error, in that quantity's unit. A delay is in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Usual {
    /// Its mean.
    pub mean: f64,
    /// The standard error of that mean.
    pub error: f64,
    /// The least that was seen.
    pub least: f64,
    /// The greatest that was seen.
    pub most: f64,
    /// How many values there were.
    pub count: u64,
}

impl Usual {
    /// Figures rounded to the digits that tell something, so that a theory file stays readable.
    pub fn new(mean: f64, error: f64, [least, most]: [f64; 2], count: u64) -> Self {
        let in_figures = |number: f64, figures: f64| {
            let decimals = (figures.clamp(1.0, 7.0) - 1.0) as usize;
            format!("{number:.decimals$e}").parse().unwrap_or(number)
        };
        // The last figure is a hundredth of the spread, or finer.
        let figures = (least.abs().max(most.abs()) / (most - least)).log10().ceil().max(0.0) + 3.0;
        let [mean, least, most] = [mean, least, most].map(|number| in_figures(number, figures));
        Self { mean, error: in_figures(error, 2.0), least, most, count }
    }
}
