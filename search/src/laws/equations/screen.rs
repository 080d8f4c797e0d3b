//! Finds the few columns that may account for a subject, by forward selection among all of them.
//!
//! The products of a wide log's columns are too many to try, so the search goes on among the columns
//! that this step names. One factor of a product mostly helps a linear fit too. The other is found by
//! trying that factor's products against what the linear fit leaves.

use super::moments::{Baseline, LEAST_PIVOT};
use super::windows::{Windows, dot};
use crate::laws::workers;
use crate::tuning::equations as tuning;
use alloc::vec::Vec;
use apperception_core::laws::Factor;

/// The correlations of all the factors that read one column, at one length of window.
pub struct Correlations {
    factors: Vec<Factor>,
    /// Each factor's averages without their trends, scaled to unit length.
    normalised: Vec<Vec<f32>>,
    /// The indices of the readings that may stand in a product.
    multipliable: Vec<usize>,
    /// The columns that are not commands.
    measured: Vec<u16>,
    /// Each factor's correlations with itself and those before it.
    triangle: Vec<Vec<f32>>,
}

/// A forward selection under way. Each chosen factor is made orthogonal to the earlier ones.
struct Selection<'a> {
    correlations: &'a Correlations,
    target: usize,
    /// For each chosen factor, what it accounts for in every factor.
    projections: Vec<Vec<f64>>,
    /// What is left of each factor's variance, and of its covariance with the target.
    variances: Vec<f64>,
    covariances: Vec<f64>,
}

impl Correlations {
    pub fn new(windows: &Windows<'_>, threads: usize) -> Self {
        let factors: Vec<_> =
            windows.sensors.0.iter().flat_map(|sensor| sensor.factors()).collect();
        let rows: Vec<_> = windows.starts.iter().map(|&row| row as f32).collect();
        let normalised = workers::map(threads, &factors, |&factor| {
            let mut series = Baseline::Trends.removed(&windows.series(factor), &rows);
            let length = libm::sqrt(dot(&series, &series));
            let scale = if length.is_normal() { 1.0 / length } else { 0.0 };
            series.iter_mut().for_each(|value| {
                *value = if scale > 0.0 { (f64::from(*value) * scale) as f32 } else { 0.0 }
            });
            series
        });
        let indices: Vec<_> = (0..factors.len()).collect();
        let triangle = workers::map(threads, &indices, |&at| {
            normalised[..=at].iter().map(|other| dot(&normalised[at], other) as f32).collect()
        });
        let measured = windows.sensors.0.iter().filter(|sensor| !sensor.is_command);
        let may_multiply = |&at: &usize| matches!(factors[at], Factor::Reading(column) if windows.sensors.get(column).may_curve);
        let multipliable = indices.into_iter().filter(may_multiply).collect();
        Self {
            factors,
            normalised,
            multipliable,
            measured: measured.map(|sensor| sensor.column).collect(),
            triangle,
        }
    }

    fn between(&self, left: usize, right: usize) -> f64 {
        self.triangle[left.max(right)][left.min(right)].into()
    }

    /// The columns that help to account for `target`, the most helpful first.
    pub fn neighbours(&self, target: Factor) -> Vec<u16> {
        let Some(target) = self.factors.iter().position(|&factor| factor == target) else {
            return Vec::new();
        };
        let first = self.select(target, &[]);
        // Passes without the leading column, and with commands alone, find any rival account.
        let rival = self.select(target, &first[..first.len().min(1)]);
        let commanded = self.select(target, &self.measured);
        let multipliers = self.multipliers(target, &first);
        let mut neighbours = Vec::new();
        for rank in 0..tuning::SCREENED_TERMS {
            for &column in [&first, &multipliers, &rival, &commanded]
                .into_iter()
                .filter_map(|pass| pass.get(rank))
            {
                neighbours.extend((!neighbours.contains(&column)).then_some(column));
            }
        }
        neighbours.truncate(tuning::NEIGHBOURS);
        neighbours
    }

    /// The pair of columns whose product best accounts for what the leading column leaves of `target`.
    fn multipliers(&self, target: usize, linear: &[u16]) -> Vec<u16> {
        let column = |at: usize| self.factors[at].columns()[0];
        let series = |at: usize| &self.normalised[at][..];
        let product = |left: &[f32], right: &[f32]| -> Vec<f32> {
            left.iter().zip(right).map(|(left, right)| left * right).collect()
        };
        let others = self.multipliable.iter().copied().filter(|&at| column(at) != column(target));
        let leading: Vec<_> = linear
            .iter()
            .take(tuning::MULTIPLIED)
            .filter_map(|&lead| others.clone().find(|&at| column(at) == lead))
            .collect();
        // Where both factors swing about zero, neither correlates with the product, but their sizes do.
        let size = product(series(target), series(target));
        let goes_with_size = |&at: &usize| {
            let square = product(series(at), series(at));
            (dot(&square, &size) - 1.0 / size.len() as f64) / libm::sqrt(dot(&square, &square))
        };
        let by_size = others
            .clone()
            .map(|at| (goes_with_size(&at), at))
            .max_by(|(left, _), (right, _)| left.total_cmp(right));

        let mut best = (1.0 - tuning::SCREENING_GAIN, Vec::new());
        for lead in leading.into_iter().chain(by_size.map(|(_, at)| at)) {
            let share = self.between(target, lead) as f32;
            let rest: Vec<_> = series(target)
                .iter()
                .zip(series(lead))
                .map(|(target, lead)| target - share * lead)
                .collect();
            let (rest_by_lead, lead_squared) =
                (product(&rest, series(lead)), product(series(lead), series(lead)));
            let rest_variance = dot(&rest, &rest);
            for other in others.clone().filter(|&other| other != lead) {
                let covariance = dot(&rest_by_lead, series(other));
                let variance = dot(&product(&lead_squared, series(other)), series(other));
                let gain = covariance * covariance / (variance * rest_variance);
                if gain > best.0 {
                    best = (gain, alloc::vec![column(other), column(lead)]);
                }
            }
        }
        let (_, pair) = best;
        pair
    }

    /// `banned` is in order.
    fn select(&self, target: usize, banned: &[u16]) -> Vec<u16> {
        let [subject, _] = self.factors[target].columns();
        let is_allowed = |at: usize| {
            let [column, _] = self.factors[at].columns();
            // The subject's own rate is a lag, and its own level with its rate is one too.
            let is_lag = matches!(self.factors[at], Factor::Rate(_) | Factor::Reading(_));
            at != target
                && if column == subject { is_lag } else { banned.binary_search(&column).is_err() }
        };
        let mut selection = Selection::new(self, target);
        let mut columns = Vec::new();
        for _ in 0..tuning::SCREENED_TERMS {
            let Some(chosen) = selection.add_best(is_allowed) else { break };
            let [column, _] = self.factors[chosen].columns();
            columns.extend((column != subject && !columns.contains(&column)).then_some(column));
        }
        columns
    }
}

impl<'a> Selection<'a> {
    fn new(correlations: &'a Correlations, target: usize) -> Self {
        let all = 0..correlations.factors.len();
        Self {
            correlations,
            target,
            projections: Vec::new(),
            variances: all.clone().map(|at| correlations.between(at, at)).collect(),
            covariances: all.map(|at| correlations.between(at, target)).collect(),
        }
    }

    /// Adds the factor that accounts for most of what is left, unless chance would do as well.
    fn add_best(&mut self, is_allowed: impl Fn(usize) -> bool) -> Option<usize> {
        let gain = |at: usize| self.covariances[at] * self.covariances[at] / self.variances[at];
        // Correlations are kept in single precision, which is coarser than a fit's own sums.
        let is_new = |at: usize| self.variances[at] > 100.0 * LEAST_PIVOT;
        let allowed = (0..self.variances.len()).filter(|&at| is_new(at) && is_allowed(at));
        let best = allowed.max_by(|&left, &right| gain(left).total_cmp(&gain(right)))?;
        if !is_new(self.target)
            || gain(best) < (1.0 - tuning::SCREENING_GAIN) * self.variances[self.target]
        {
            return None;
        }
        let length = libm::sqrt(self.variances[best]);
        let project = |at: usize| {
            let earlier: f64 =
                self.projections.iter().map(|projection| projection[at] * projection[best]).sum();
            (self.correlations.between(at, best) - earlier) / length
        };
        let projection: Vec<_> = (0..self.variances.len()).map(project).collect();
        for (at, part) in projection.iter().enumerate() {
            self.variances[at] -= part * part;
            self.covariances[at] -= part * projection[self.target];
        }
        self.projections.push(projection);
        Some(best)
    }
}
