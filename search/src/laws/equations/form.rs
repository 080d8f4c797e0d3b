//! The form of an equation, which is its terms without their weights, and its fit to some windows.

use super::moments::{Baseline, Moments, Weights, mean};
use super::windows::Windows;
use crate::tuning::equations as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Factor, Terms};

/// Whether two weights are one but for their signs, as in a sum or a difference of like quantities.
pub fn is_shared(weight: f64, other: f64) -> bool {
    (weight.abs() / other.abs() - 1.0).abs() < tuning::SHARED_WEIGHT_SLACK
}

/// What an equation accounts for, and by what.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    /// The subject's reading, or its rate.
    pub target: Factor,
    /// In order. The subject's own rate among them stands for a lag.
    pub factors: Vec<Factor>,
}

impl Form {
    pub fn new(target: Factor, mut factors: Vec<Factor>) -> Self {
        factors.sort_unstable();
        Self { target, factors }
    }

    pub fn subject(&self) -> u16 {
        let [subject, _] = self.target.columns();
        subject
    }

    /// The index of the factor that stands for a lag.
    pub fn lag(&self) -> Option<usize> {
        self.factors.iter().position(|&factor| factor == Factor::Rate(self.subject()))
    }

    /// All the columns that it reads, in order.
    pub fn columns(&self) -> Vec<u16> {
        let mut columns: Vec<_> =
            self.factors.iter().chain([&self.target]).flat_map(|factor| factor.columns()).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// The averages of its target, and then of each factor.
    pub fn series(&self, data: &Data<'_>) -> Vec<Vec<f32>> {
        [&self.target].into_iter().chain(&self.factors).map(|&factor| data.series(factor)).collect()
    }

    /// The same relation as a lag, if it gives the subject's rate by the subject's own level.
    pub fn with_lag_for_level(self) -> Self {
        let level = Factor::Reading(self.subject());
        if !self.factors.contains(&level) {
            return self;
        }
        Self::new(
            level,
            self.factors
                .iter()
                .map(|&factor| if factor == level { self.target } else { factor })
                .collect(),
        )
    }

    /// The same relation with its effect as the subject, where that is another column. A column whose
    /// rate is the only one in a relation is what accumulates, and so the effect.
    pub fn solved_for_effect(&self) -> Option<Self> {
        let all: Vec<_> = self.factors.iter().copied().chain([self.target]).collect();
        let mut rates = all.iter().copied().filter(|factor| matches!(factor, Factor::Rate(_)));
        let rate = rates.next().filter(|_| rates.next().is_none())?;
        let [effect, _] = rate.columns();
        let reads_effect = |factor: &Factor| *factor != rate && factor.columns().contains(&effect);
        let levels: Vec<_> = all.iter().copied().filter(reads_effect).collect();
        let target = match levels[..] {
            [level @ Factor::Reading(_)] => level,
            _ if levels.iter().all(|level| matches!(level, Factor::Product(..))) => rate,
            _ => return None,
        };
        let solved =
            Self::new(target, all.into_iter().filter(|&factor| factor != target).collect());
        (effect != self.subject()
            && solved.factors.len() - usize::from(solved.lag().is_some()) <= Terms::MOST)
            .then_some(solved)
    }
}

/// Some of the windows of one length: all of them, or those in a context.
#[derive(Clone)]
pub struct Data<'a> {
    pub windows: &'a Windows<'a>,
    /// The indices of the windows.
    pub chosen: Vec<usize>,
    /// The usual seconds between rows.
    pub pace: f64,
}

impl Data<'_> {
    pub fn series(&self, factor: Factor) -> Vec<f32> {
        self.subset(&self.windows.series(factor))
    }

    /// The chosen values of a series that has one for every window.
    pub fn subset(&self, series: &[f32]) -> Vec<f32> {
        self.chosen.iter().map(|&window| series[window]).collect()
    }

    pub fn moments(&self, series: &[Vec<f32>], baseline: Baseline) -> Moments {
        let rows: Vec<_> =
            self.chosen.iter().map(|&window| self.windows.starts[window] as f32).collect();
        Moments::new(
            &series.iter().map(|series| baseline.removed(series, &rows)).collect::<Vec<_>>(),
        )
    }

    /// Whether the weight of the subject's own rate is that of a lag. With the other sign the subject
    /// would lead its cause.
    pub fn is_lag(&self, weight: f64) -> bool {
        -weight >= tuning::LEAST_LAG_ROWS * self.pace
    }
}

/// A form, fitted to data with its trends left in. Series 0 is the target, and the factors follow.
pub struct Fit {
    pub form: Form,
    pub moments: Moments,
    pub means: Vec<f64>,
    pub weights: Weights,
    /// The share of the target that is unexplained, with trends left in or taken out, whichever is more.
    pub unexplained: f64,
    /// How many times larger the error is with trends left in.
    pub drift: f64,
}

impl Fit {
    pub fn new(form: &Form, data: &Data<'_>) -> Option<Self> {
        let series = form.series(data);
        let terms: Vec<_> = (1..series.len()).collect();
        let [moments, detrended] =
            [Baseline::Mean, Baseline::Trends].map(|baseline| data.moments(&series, baseline));
        let weights = moments.fit(0, &terms)?;
        let floor =
            data.windows.sensors.negligible_variance(form.subject()) * detrended.variance(0);
        let error = moments.validated_error(0, &terms)? + floor;
        let detrended_error = detrended.validated_error(0, &terms)? + floor;
        let unexplained =
            libm::sqrt((error / moments.variance(0)).max(detrended_error / detrended.variance(0)));
        let is_sound =
            unexplained.is_finite() && form.lag().is_none_or(|lag| data.is_lag(weights[lag]));
        is_sound.then(|| Self {
            form: form.clone(),
            means: series.iter().map(|series| mean(series)).collect(),
            moments,
            weights,
            unexplained,
            drift: libm::sqrt(error / detrended_error),
        })
    }

    /// Its moments in other windows, and its mean squared error there with the same weights.
    fn tried_on(&self, data: &Data<'_>) -> (Moments, f64) {
        let moments = data.moments(&self.form.series(data), Baseline::Mean);
        let terms: Vec<_> = (1..=self.form.factors.len()).collect();
        let error = moments.error(0, &terms, &self.weights);
        (moments, error)
    }

    pub fn error_in(&self, data: &Data<'_>) -> f64 {
        self.tried_on(data).1
    }

    /// Whether it fails in `short` windows by more than noise can account for. It then fits long ones only
    /// because they blur a cycle, in which everything keeps time with everything else.
    pub fn holds_only_when_blurred(&self, short: &Data<'_>) -> bool {
        let (moments, error) = self.tried_on(short);
        let noise_of = |factor| short.windows.noise_variance(factor, short.pace);
        let terms = self.form.factors.iter().zip(self.weights);
        let noise = noise_of(self.form.target)
            + terms.map(|(&factor, weight)| weight * weight * noise_of(factor)).sum::<f64>();
        libm::sqrt(error / moments.variance(0)) > tuning::MOST_UNEXPLAINED
            && libm::sqrt(error / noise) > tuning::MOST_TIMES_NOISE
    }

    pub fn is_worth_watching(&self) -> bool {
        self.unexplained <= tuning::MOST_UNEXPLAINED && self.drift <= tuning::MOST_DRIFT
    }
}

#[cfg(test)]
mod tests {
    use super::Factor::{Rate, Reading, Sign};
    use super::*;
    use alloc::vec;

    #[test]
    fn a_column_that_enters_by_its_rate_alone_is_what_accumulates() {
        let inflow = Form::new(Reading(0), vec![Reading(1), Rate(2)]);
        assert_eq!(
            inflow.solved_for_effect(),
            Some(Form::new(Rate(2), vec![Reading(0), Reading(1)]))
        );
    }

    #[test]
    fn a_column_that_enters_with_its_rate_is_what_lags() {
        let command = Form::new(Reading(0), vec![Reading(1), Rate(1)]);
        assert_eq!(
            command.solved_for_effect(),
            Some(Form::new(Reading(1), vec![Reading(0), Rate(1)]))
        );
    }

    #[test]
    fn no_equation_is_solved_for_a_column_that_it_bends() {
        assert_eq!(
            Form::new(Reading(0), vec![Reading(1), Sign(1), Rate(1)]).solved_for_effect(),
            None
        );
    }
}
