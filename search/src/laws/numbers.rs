//! Order statistics, and rounding to numbers that people can read.

use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Limits, Micros, SECOND};

/// The numbers that are not `NaN`, in ascending order.
pub fn sorted(numbers: impl Iterator<Item = f32>) -> Vec<f32> {
    let mut numbers: Vec<_> = numbers.filter(|number| !number.is_nan()).collect();
    numbers.sort_unstable_by(f32::total_cmp);
    numbers
}

/// The entry that has `percent` of a sorted list below it.
pub fn centile<T: Copy>(sorted: &[T], percent: usize) -> Option<T> {
    let last = sorted.len().checked_sub(1)? as u64;
    Some(sorted[((last * percent as u64 + 50) / 100) as usize])
}

pub fn median(numbers: impl Iterator<Item = f32>) -> Option<f32> {
    centile(&sorted(numbers), 50)
}

/// A stratified sample of at most `most` indices below `count`, which follows no period of the data.
pub fn stratified(count: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    let (count, taken) = (count as u64, count.min(most) as u64);
    (0..taken).map(move |at| {
        let (start, end) = (at * count / taken, (at + 1) * count / taken);
        // Fibonacci hashing: a fixed choice within each stretch that follows no period.
        (start + (at.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % (end - start)) as usize
    })
}

/// Limits that hold nothing, and that any number widens.
pub const EMPTY: Limits = Limits { low: f32::INFINITY, high: f32::NEG_INFINITY };

pub fn widened(limits: Limits, number: f32) -> Limits {
    Limits { low: limits.low.min(number), high: limits.high.max(number) }
}

pub fn extremes(numbers: &[f32]) -> Limits {
    numbers.iter().copied().fold(EMPTY, widened)
}

pub fn width(limits: Limits) -> f32 {
    limits.high - limits.low
}

/// The next multiple of a power of ten at or above `number`. It is less than `slack` away.
pub fn round_up(number: f32, slack: f32) -> f32 {
    round_up_in(1.0, number, slack)
}

/// As [`round_up`], for a number that is shown multiplied by `unit`.
pub fn round_up_in(unit: f64, number: f32, slack: f32) -> f32 {
    let exponent = libm::floor(libm::log10(f64::from(slack) * unit));
    let scale = libm::pow(10.0, -exponent);
    let rounded = (libm::ceil(f64::from(number) * unit * scale) / scale / unit) as f32;
    // Adding zero turns -0 into 0.
    if rounded.is_finite() { rounded.max(number) + 0.0 } else { number }
}

pub fn round_down(number: f32, slack: f32) -> f32 {
    0.0 - round_up(-number, slack)
}

/// `limits`, moved past `seen` on each side where that lies outside.
pub fn stretched(limits: Limits, seen: Limits) -> Limits {
    let finite = [limits.low, limits.high].into_iter().filter(|end| end.is_finite());
    let pad = tuning::REPAIR_PAD * width(finite.fold(seen, widened));
    let pad = if pad.is_nan() { f32::INFINITY } else { pad };
    Limits {
        low: if seen.low < limits.low {
            round_down(seen.low - pad, pad).min(seen.low)
        } else {
            limits.low
        },
        high: if seen.high > limits.high {
            round_up(seen.high + pad, pad).max(seen.high)
        } else {
            limits.high
        },
    }
}

pub fn seconds(span: Micros) -> f32 {
    span as f32 / SECOND as f32
}

/// A step of at most `slack` to round a duration to: an hour, ten minutes, a minute or a power of ten.
pub fn time_step(slack: Micros) -> Micros {
    const MINUTE: Micros = 60_000_000;
    let decimal = 10u64.pow(slack.max(1).ilog10());
    [60 * MINUTE, 10 * MINUTE, MINUTE].into_iter().find(|&step| step <= slack).unwrap_or(decimal)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stratified_sample_does_not_lock_onto_a_period() {
        let mut phases: Vec<_> = stratified(1000, 100).map(|index| index % 10).collect();
        phases.sort_unstable();
        phases.dedup();
        assert_eq!(phases.len(), 10);
    }

    #[test]
    fn rounding_goes_outwards_to_short_numbers() {
        assert_eq!((round_down(5.6321, 0.2), round_up(6.3127, 0.2)), (5.6, 6.4));
        assert_eq!((round_up(-1234.5, 30.0), round_up(1.5, 0.0)), (-1230.0, 1.5));
        assert!(round_up(-0.001, 0.1).is_sign_positive());
    }
}
