//! Estimates where a series stands at its end, and whether it is on the move.
//!
//! The series is taken to be flat, or flat and then a ramp, as wear is. If a step fits better, or is left
//! over, something was changed or repaired there, and only what follows the step counts.

use super::series::Batch;

/// A ramp from the start is the plainest account of wear. A later start, or a step, must beat it by this
/// much chi-squared, which is about what the choice among many places gains by chance.
const CHOICE_PENALTY: f64 = 8.0;

/// The end of a series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub standard_error: f64,
    /// Its change a second, if it is on a ramp.
    pub slope: Option<f64>,
}

/// What it takes to believe in a ramp or a step.
#[derive(Clone, Copy)]
pub struct Evidence {
    /// The variance of a mean of `n` values, times `n`.
    pub variance: f64,
    /// The standard errors by which it must stand out.
    pub threshold: f64,
    /// The fewest values that it may rest on.
    pub least_count: f64,
}

/// A weighted least-squares line, through the batches' values against some regressor.
#[derive(Clone, Copy)]
struct Fit {
    /// The batch at which the ramp or the step begins.
    start: usize,
    slope: f64,
    mean_regressor: f64,
    /// The weighted sum of squares of the regressor about its mean.
    squares: f64,
}

impl Fit {
    fn new(
        batches: &[Batch],
        values: &[f64],
        start: usize,
        regressor: impl Fn(usize) -> f64,
    ) -> Self {
        let weighted_sum = |term: &dyn Fn(usize) -> f64| -> f64 {
            batches.iter().enumerate().map(|(at, batch)| batch.count * term(at)).sum()
        };
        let mean_regressor = weighted_sum(&regressor) / weighted_sum(&|_| 1.0);
        let squares = weighted_sum(&|at| (regressor(at) - mean_regressor).powi(2));
        let product = weighted_sum(&|at| (regressor(at) - mean_regressor) * values[at]);
        let slope = if squares > 0.0 { product / squares } else { 0.0 };
        Self { start, slope, mean_regressor, squares }
    }
}

impl Evidence {
    /// How much of the chi-squared a fit accounts for.
    fn gain(&self, fit: &Fit) -> f64 {
        fit.slope.powi(2) * fit.squares / self.variance
    }

    fn is_significant(&self, fit: &Fit) -> bool {
        self.gain(fit) > self.threshold.powi(2)
    }

    /// The batches that have enough values from them on.
    fn starts(&self, batches: &[Batch]) -> impl Iterator<Item = usize> {
        (0..batches.len()).take_while(|&at| Batch::merged(&batches[at..]).count >= self.least_count)
    }

    fn best_step(&self, batches: &[Batch], values: &[f64]) -> Option<Fit> {
        let step = |start| Fit::new(batches, values, start, |at| f64::from(u8::from(at >= start)));
        let steps = self.starts(batches).skip(1).map(step);
        steps
            .max_by(|a, b| self.gain(a).total_cmp(&self.gain(b)))
            .filter(|fit| self.is_significant(fit))
    }

    fn best_ramp(&self, batches: &[Batch], values: &[f64]) -> Option<Fit> {
        let ramp = |start| {
            Fit::new(batches, values, start, |at| climb(batches, start, batches[at].time()))
        };
        let merit = |fit: &Fit| self.gain(fit) - if fit.start > 0 { CHOICE_PENALTY } else { 0.0 };
        let ramps = self.starts(batches).map(ramp);
        ramps.max_by(|a, b| merit(a).total_cmp(&merit(b))).filter(|fit| self.is_significant(fit))
    }

    /// Where the series stands at the time `end`. There must be a batch.
    pub fn estimate(&self, batches: &[Batch], end: f64) -> Estimate {
        let whole = Batch::merged(batches);
        let values: Vec<_> = batches.iter().map(|batch| batch.mean() - whole.mean()).collect();
        let (ramp, step) = (self.best_ramp(batches, &values), self.best_step(batches, &values));
        let is_better = |step: &Fit| {
            ramp.is_none_or(|ramp| self.gain(step) > self.gain(&ramp) + CHOICE_PENALTY)
        };
        if let Some(step) = step.filter(is_better) {
            return self.estimate(&batches[step.start..], end);
        }
        let Some(ramp) = ramp else {
            let standard_error = (self.variance / whole.count).sqrt();
            return Estimate { value: whole.mean(), standard_error, slope: None };
        };
        let lever = |time| climb(batches, ramp.start, time) - ramp.mean_regressor;
        let residual = |(batch, value): (&Batch, &f64)| value - ramp.slope * lever(batch.time());
        let residuals: Vec<_> = batches.iter().zip(&values).map(residual).collect();
        if let Some(step) = self.best_step(batches, &residuals) {
            return self.estimate(&batches[step.start..], end);
        }
        let leverage = whole.count.recip() + lever(end).powi(2) / ramp.squares;
        Estimate {
            value: whole.mean() + ramp.slope * lever(end),
            standard_error: (self.variance * leverage).sqrt(),
            slope: Some(ramp.slope),
        }
    }
}

/// The seconds for which a ramp that begins at a batch has run by `time`.
fn climb(batches: &[Batch], start: usize, time: f64) -> f64 {
    (time - batches[start].time()).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::super::series::Series;
    use super::*;

    /// The end of 1,000 values of a shape, with noise of 0.1 that repeats every seven.
    fn end_of(shape: impl Fn(f64) -> f64) -> Estimate {
        let mut series = Series::default();
        for at in 0..1000 {
            let time = f64::from(at);
            series.push(time, shape(time) + f64::from(at * 3 % 7 - 3) / 20.0);
        }
        let evidence = Evidence { variance: 0.01, threshold: 5.0, least_count: 16.0 };
        evidence.estimate(&series.batches(), 1000.0)
    }

    fn assert_end(estimate: Estimate, value: f64, slope: Option<f64>) {
        let is_near = |found: f64, slope: f64| (found / slope - 1.0).abs() < 0.15;
        assert!((estimate.value - value).abs() < 0.03, "{estimate:?}");
        assert_eq!(estimate.slope.is_some(), slope.is_some(), "{estimate:?}");
        assert!(estimate.slope.zip(slope).is_none_or(|(found, slope)| is_near(found, slope)));
    }

    #[test]
    fn a_flat_series_has_no_trend() {
        assert_end(end_of(|_| 2.0), 2.0, None);
    }

    #[test]
    fn a_ramp_is_followed_to_its_end_wherever_it_begins() {
        assert_end(end_of(|time| 2.0 + time / 5000.0), 2.2, Some(2e-4));
        assert_end(end_of(|time| 2.0 - (time - 700.0).max(0.0) / 1000.0), 1.7, Some(-1e-3));
    }

    #[test]
    fn a_step_is_a_new_level_and_no_trend() {
        assert_end(end_of(|time| if time < 600.0 { 2.0 } else { 2.3 }), 2.3, None);
    }

    #[test]
    fn only_what_follows_a_repair_counts() {
        assert_end(end_of(|time| 2.0 + if time < 896.0 { time / 2000.0 } else { 0.0 }), 2.0, None);
        assert_end(
            end_of(|time| if (300.0..640.0).contains(&time) { 2.4 } else { 2.0 }),
            2.0,
            None,
        );
    }
}
