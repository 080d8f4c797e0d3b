//! Least squares with cross-validation, from sums of products that are kept for each fold of the log.
//!
//! Once those sums are taken, a fit costs nothing that grows with the data, so a search can score
//! thousands of sets of terms. A system has at most six unknowns, which a short Cholesky
//! factorisation solves. The crates for linear algebra would each add more to the build than all of
//! this search.

use super::windows::dot;
use crate::tuning::equations::FOLDS;
use alloc::vec::Vec;
use apperception_core::laws::Terms;
use core::ops::Range;

/// An equation's terms, and a lag.
pub const MOST_UNKNOWNS: usize = Terms::MOST + 1;
/// A series with less than this share of its variance apart from the others adds only rounding error.
pub const LEAST_PIVOT: f64 = 1e-7;

pub type Weights = [f64; MOST_UNKNOWNS];

/// What is taken out of each series before it is fitted.
#[derive(Clone, Copy, PartialEq)]
pub enum Baseline {
    /// Its mean, which leaves the constant of an equation to be found afterwards.
    Mean,
    /// A straight line in each fold. Two numbers that only drift then have nothing in common.
    Trends,
}

fn folds(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..FOLDS).map(move |fold| fold * count / FOLDS..(fold + 1) * count / FOLDS)
}

pub fn mean(series: &[f32]) -> f64 {
    series.iter().copied().map(f64::from).sum::<f64>() / series.len().max(1) as f64
}

fn remove_mean(series: &mut [f32]) {
    let mean = mean(series);
    series.iter_mut().for_each(|value| *value = (f64::from(*value) - mean) as f32);
}

impl Baseline {
    /// `series` without it. `rows` gives the place in the log of each of its values.
    pub fn removed(self, series: &[f32], rows: &[f32]) -> Vec<f32> {
        let mut series = series.to_vec();
        if self == Self::Mean {
            remove_mean(&mut series);
            return series;
        }
        for fold in folds(series.len()) {
            let (values, mut rows) = (&mut series[fold.clone()], rows[fold].to_vec());
            remove_mean(values);
            remove_mean(&mut rows);
            let slope = dot(values, &rows) / dot(&rows, &rows).max(f64::MIN_POSITIVE);
            values
                .iter_mut()
                .zip(rows)
                .for_each(|(value, row)| *value -= (slope * f64::from(row)) as f32);
        }
        series
    }
}

/// The sums of products of some series, which are known by their indices.
pub struct Moments {
    series: usize,
    pub windows: usize,
    by_fold: Vec<[f64; FOLDS]>,
    totals: Vec<f64>,
}

/// The weights that minimise the squared error, or `None` if the terms are not independent.
#[inline]
fn solve(target: usize, terms: &[usize], moment: impl Fn(usize, usize) -> f64) -> Option<Weights> {
    let (mut lower, mut weights) = ([[0.0; MOST_UNKNOWNS]; MOST_UNKNOWNS], [0.0; MOST_UNKNOWNS]);
    for (row, &term) in terms.iter().enumerate() {
        for column in 0..=row {
            let known: f64 = (0..column).map(|at| lower[row][at] * lower[column][at]).sum();
            let rest = moment(term, terms[column]) - known;
            lower[row][column] = match column == row {
                false => rest / lower[column][column],
                true if rest > LEAST_PIVOT * (rest + known) => libm::sqrt(rest),
                true => return None,
            };
        }
        let known: f64 = (0..row).map(|at| lower[row][at] * weights[at]).sum();
        weights[row] = (moment(term, target) - known) / lower[row][row];
    }
    for row in (0..terms.len()).rev() {
        let known: f64 = (row + 1..terms.len()).map(|at| lower[at][row] * weights[at]).sum();
        weights[row] = (weights[row] - known) / lower[row][row];
    }
    Some(weights)
}

#[inline]
fn squared_error(
    target: usize,
    terms: &[usize],
    weights: &Weights,
    moment: impl Fn(usize, usize) -> f64,
) -> f64 {
    let mut sum = moment(target, target);
    for (&term, weight) in terms.iter().zip(weights) {
        let fitted: f64 =
            terms.iter().zip(weights).map(|(&other, weight)| weight * moment(term, other)).sum();
        sum += weight * (fitted - 2.0 * moment(term, target));
    }
    sum.max(0.0)
}

impl Moments {
    /// `series` all have one length, and their baselines removed.
    pub fn new(series: &[Vec<f32>]) -> Self {
        let (count, windows) = (series.len(), series.first().map_or(0, Vec::len));
        let mut by_fold = alloc::vec![[0.0; FOLDS]; count * count];
        for (row, left) in series.iter().enumerate() {
            for (column, right) in series[..=row].iter().enumerate() {
                let mut sums = [0.0; FOLDS];
                for (sum, fold) in sums.iter_mut().zip(folds(windows)) {
                    *sum = dot(&left[fold.clone()], &right[fold]);
                }
                (by_fold[row * count + column], by_fold[column * count + row]) = (sums, sums);
            }
        }
        let totals = by_fold.iter().map(|sums| sums.iter().sum()).collect();
        Self { series: count, windows, by_fold, totals }
    }

    #[inline]
    fn total(&self, left: usize, right: usize) -> f64 {
        self.totals[left * self.series + right]
    }

    pub fn variance(&self, series: usize) -> f64 {
        self.total(series, series) / self.windows as f64
    }

    /// The best weights on all the windows.
    pub fn fit(&self, target: usize, terms: &[usize]) -> Option<Weights> {
        solve(target, terms, |left, right| self.total(left, right))
    }

    /// The best weights for the other terms, where the first ones must have the weights `fixed`.
    pub fn fit_rest(&self, target: usize, terms: &[usize], fixed: &[f64]) -> Option<Weights> {
        let moment = |left, right| {
            let taken =
                fixed.iter().zip(terms).map(|(weight, &term)| weight * self.total(left, term));
            self.total(left, right) - if right == target { taken.sum() } else { 0.0 }
        };
        let mut weights = solve(target, &terms[fixed.len()..], moment)?;
        weights.rotate_right(fixed.len());
        weights[..fixed.len()].copy_from_slice(fixed);
        Some(weights)
    }

    /// The mean squared error of these weights on all the windows.
    pub fn error(&self, target: usize, terms: &[usize], weights: &Weights) -> f64 {
        squared_error(target, terms, weights, |left, right| self.total(left, right))
            / self.windows as f64
    }

    /// The mean squared error on each fold of weights that were fitted to the others.
    pub fn validated_error(&self, target: usize, terms: &[usize]) -> Option<f64> {
        let mut sum = 0.0;
        for fold in 0..FOLDS {
            let inside = |left: usize, right: usize| self.by_fold[left * self.series + right][fold];
            let weights =
                solve(target, terms, |left, right| self.total(left, right) - inside(left, right))?;
            sum += squared_error(target, terms, &weights, inside);
        }
        Some(sum / self.windows as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::noise;

    fn moments(baseline: Baseline, series: &[Vec<f32>]) -> Moments {
        let rows: Vec<_> = (0..series[0].len()).map(|row| row as f32).collect();
        Moments::new(
            &series.iter().map(|series| baseline.removed(series, &rows)).collect::<Vec<_>>(),
        )
    }

    /// The first series is 3 times the second less 2 times the third, with noise of variance 0.01.
    fn plane() -> Moments {
        let [first, second, error] = [1, 2, 3].map(|seed| noise(seed, 800));
        let sum =
            (0..800).map(|at| 7.0 + 3.0 * first[at] - 2.0 * second[at] + 0.1 * error[at]).collect();
        moments(Baseline::Mean, &[sum, first.clone(), second, first])
    }

    #[test]
    fn a_fit_finds_the_weights_and_the_noise() {
        let [first, second, ..] = plane().fit(0, &[1, 2]).unwrap();
        assert!((first - 3.0).abs() < 0.02 && (second + 2.0).abs() < 0.02);
        assert!((0.008..0.012).contains(&plane().validated_error(0, &[1, 2]).unwrap()));
    }

    #[test]
    fn a_fixed_weight_stays_and_the_rest_are_fitted() {
        let [first, second, ..] = plane().fit_rest(0, &[1, 2], &[3.0]).unwrap();
        assert!(first == 3.0 && (second + 2.0).abs() < 0.02);
    }

    #[test]
    fn terms_that_repeat_each_other_have_no_fit() {
        assert_eq!(plane().fit(0, &[1, 3]), None);
    }

    #[test]
    fn two_drifts_fit_each_other_only_with_their_trends_left_in() {
        let drifts = [1, 2].map(|seed| {
            (0..).zip(noise(seed, 800)).map(|(row, noise)| row as f32 + noise).collect()
        });
        let unexplained = |baseline| {
            let moments = moments(baseline, &drifts);
            moments.validated_error(0, &[1]).unwrap() / moments.variance(0)
        };
        assert!(unexplained(Baseline::Mean) < 0.001 && unexplained(Baseline::Trends) > 0.99);
    }
}
