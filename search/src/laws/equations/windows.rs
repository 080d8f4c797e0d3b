//! Averages terms over sampled windows of rows, which is what equations are fitted to.
//!
//! An average is linear, so an equation that holds at each row holds for the averages, with far less
//! noise. That matters most for rates, whose noise would otherwise shrink their weights. The window is
//! a triangle: a rate's noise then falls as its length to the power 1.5, where a box would keep the
//! noise of its two ends. The work goes with the windows, and not with the length of the log.

use super::sensors::Sensors;
use crate::laws::history::{History, Row};
use crate::laws::numbers::stratified;
use crate::laws::spans::visits;
use crate::tuning::equations as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Factor, SECOND};
use core::ops::Range;

/// Sums are kept in this many lanes, so that the compiler can vectorise them.
const LANES: usize = 8;

pub struct Windows<'a> {
    pub sensors: &'a Sensors<'a>,
    /// The rows that each averages.
    pub length: usize,
    /// Each one's first row, in order. The row before it is known too, for rates.
    pub starts: Vec<Row>,
    triangle: Vec<f32>,
    /// For each window and row, the triangle times the seconds since the row before.
    weights: Vec<f32>,
    /// The sum of each window's weights.
    totals: Vec<f32>,
}

/// The sum of `weight * value(left, right)`. The slices have one length, which [`LANES`] divides.
#[inline]
fn weighted_sum(
    weights: &[f32],
    left: &[f32],
    right: &[f32],
    value: impl Fn(f32, f32) -> f32,
) -> f32 {
    let mut sums = [0.0; LANES];
    let (weights, left, right) =
        (weights.as_chunks::<LANES>().0, left.as_chunks::<LANES>().0, right.as_chunks::<LANES>().0);
    for ((weights, left), right) in weights.iter().zip(left).zip(right) {
        for lane in 0..LANES {
            sums[lane] += weights[lane] * value(left[lane], right[lane]);
        }
    }
    sums.iter().sum()
}

/// The sum of the products of two series.
pub fn dot(left: &[f32], right: &[f32]) -> f64 {
    // Double precision, since a close fit's error is a small difference between such sums.
    let mut sums = [0.0; LANES];
    let ((left, left_rest), (right, right_rest)) =
        (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    for (left, right) in left.iter().zip(right) {
        for lane in 0..LANES {
            sums[lane] += f64::from(left[lane]) * f64::from(right[lane]);
        }
    }
    let rest =
        left_rest.iter().zip(right_rest).map(|(&left, &right)| f64::from(left) * f64::from(right));
    sums.into_iter().chain(rest).sum()
}

/// The unbroken stretches of rows in which every sensor has a reading.
pub fn complete_stretches(history: &History<'_>, sensors: &Sensors<'_>) -> Vec<Range<Row>> {
    let mut is_complete = alloc::vec![true; history.rows() as usize];
    for sensor in &sensors.0 {
        for (is_complete, reading) in is_complete.iter_mut().zip(sensor.readings.iter()) {
            *is_complete &= !reading.is_nan();
        }
    }
    let mut stretches = Vec::new();
    for segment in visits(history, &[]) {
        let mut start = segment.start;
        for run in is_complete[segment.start as usize..segment.end as usize].chunk_by(PartialEq::eq)
        {
            let end = start + run.len() as Row;
            stretches.extend(run[0].then_some(start..end));
            start = end;
        }
    }
    stretches
}

impl<'a> Windows<'a> {
    /// Windows that overlap by at most half. `None` if the log has too few.
    pub fn new(
        history: &History<'_>,
        sensors: &'a Sensors<'a>,
        stretches: &[Range<Row>],
        length: usize,
    ) -> Option<Self> {
        debug_assert!(length.is_multiple_of(LANES));
        let starts_in = |rows: &Range<Row>| {
            (rows.start + 1..(rows.end + 1).saturating_sub(length as Row)).step_by(length / 2)
        };
        let takes_time = |&start: &Row| history.between(start - 1, start + length as Row - 1) > 0;
        let all: Vec<_> = stretches.iter().flat_map(starts_in).filter(takes_time).collect();
        if all.len() < tuning::LEAST_WINDOWS {
            return None;
        }
        let starts: Vec<_> =
            stratified(all.len(), tuning::MOST_WINDOWS).map(|at| all[at]).collect();
        let triangle: Vec<_> = (0..length).map(|at| at.min(length - 1 - at) as f32 + 0.5).collect();
        let mut weights = Vec::with_capacity(starts.len() * length);
        for &start in &starts {
            let seconds = |row: Row| history.between(row - 1, row) as f32 / SECOND as f32;
            weights.extend((start..).zip(&triangle).map(|(row, height)| height * seconds(row)));
        }
        let totals = weights.chunks(length).map(|weights| weights.iter().sum()).collect();
        Some(Self { sensors, length, starts, triangle, weights, totals })
    }

    /// The variance that white noise in its sensors gives a factor's average, with `pace` seconds between rows.
    pub fn noise_variance(&self, factor: Factor, pace: f64) -> f64 {
        let [left, right] = factor.columns().map(|column| self.sensors.get(column));
        let total = f64::from(self.triangle.iter().sum::<f32>());
        let of_level = dot(&self.triangle, &self.triangle) / (total * total);
        // A rate weighs each reading by the triangle's slope there, which is 1 but at its top and ends.
        let of_rate = (self.length as f64 - 1.5) / (total * total * pace * pace);
        match factor {
            Factor::Rate(_) => of_rate * left.noise_variance,
            Factor::Product(..) => {
                of_level
                    * (left.noise_variance * right.mean_square
                        + right.noise_variance * left.mean_square)
            }
            Factor::Square(_) => of_level * 4.0 * left.noise_variance * left.mean_square,
            Factor::Sign(_) => 0.0,
            _ => of_level * left.noise_variance,
        }
    }

    /// A factor's average in each window.
    pub fn series(&self, factor: Factor) -> Vec<f32> {
        let [left, right] = factor.columns().map(|column| &*self.sensors.get(column).readings);
        let average = |((&start, weights), total): ((&Row, &[f32]), &f32)| {
            let rows = start as usize..start as usize + self.length;
            let (before, left, right) =
                (&left[rows.start - 1..rows.end - 1], &left[rows.clone()], &right[rows]);
            let sum = match factor {
                Factor::Rate(_) => {
                    weighted_sum(&self.triangle, left, before, |now, before| now - before)
                }
                Factor::Reading(_) => weighted_sum(weights, left, left, |reading, _| reading),
                Factor::Product(..) | Factor::Square(_) => {
                    weighted_sum(weights, left, right, |left, right| left * right)
                }
                _ => weighted_sum(weights, left, left, |reading, _| factor.value(|_| reading)),
            };
            sum / total
        };
        self.starts
            .iter()
            .zip(self.weights.chunks(self.length))
            .zip(&self.totals)
            .map(average)
            .collect()
    }
}

#[test]
fn the_rate_of_a_ramp_is_its_slope_on_uneven_rows() {
    let mut log = crate::laws::testing::TestLog::default().numeric(&[0.0; 600]);
    log.times = (0..600).map(|row| row * SECOND + row % 3 * 300_000).collect();
    log.readings[0] = log.times.iter().map(|&time| -2.0 * time as f32 / SECOND as f32).collect();
    log.as_history(|history| {
        let sensors = Sensors::of(history);
        let windows =
            Windows::new(history, &sensors, &complete_stretches(history, &sensors), 8).unwrap();
        assert!(windows.series(Factor::Rate(0)).iter().all(|rate| (rate + 2.0).abs() < 1e-3));
    });
}
