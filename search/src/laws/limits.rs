//! Sets limits from the extremes that a log shows, with margins for what a longer one would show.

use crate::laws::numbers::{
    centile, extremes, median, round_down, round_up, round_up_in, sorted, stratified, width,
};
use crate::tuning::equations::{LONE_LEAD_PAD, LONE_PAD, RECURRING_CENTILE, RECURRING_PAD};
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Limits, Micros, SECOND};

/// Whether the values keep to one range, so that the future may be held to it.
pub fn is_steady(values: &[f32], resolution: f32) -> bool {
    let sample = sorted(stratified(values.len(), tuning::SAMPLED_ROWS).map(|at| values[at]));
    let (Some(low), Some(high)) = (centile(&sample, 5), centile(&sample, 95)) else { return false };
    if high - low <= resolution {
        return true;
    }
    let third = (high - low) / 3.0;
    let side =
        |&value: &f32| (value < low + third || value > high - third).then_some(value < low + third);
    let mut sides: Vec<_> = values.iter().filter_map(side).collect();
    sides.dedup();
    // Noise crosses a narrow range often while the range itself moves, so the quarters must agree too.
    let quarters = values.chunks(values.len().div_ceil(4)).map(extremes);
    let shared = quarters.fold(Limits::ANY, |all, quarter| Limits {
        low: all.low.max(quarter.low),
        high: all.high.min(quarter.high),
    });
    sides.len() > tuning::LEAST_TRAVERSALS && width(shared) >= third && !wanders(values)
}

/// Whether values get further apart the longer one waits, as a random walk's do: a variogram with no sill.
fn wanders(values: &[f32]) -> bool {
    // The lags are these fractions of the log. They are primes, so that no period fits them all.
    let sum_of_squares = |shares: [usize; 3]| {
        let steps = shares.into_iter().flat_map(|share| {
            let lag = values.len() / share;
            stratified(values.len() - lag, tuning::SAMPLED_ROWS)
                .map(move |at| values[at + lag] - values[at])
        });
        steps.fold((0.0, 0.0), |(sum, count), step| (sum + step * step, count + 1.0))
    };
    let (far, far_count) = sum_of_squares([3, 5, 7]);
    let (near, near_count) = sum_of_squares([41, 53, 67]);
    far / far_count > tuning::WANDERING_RATIO * near / near_count
}

/// The extremes of values in order of time, each padded by as much as extremes vary.
///
/// `share` is a further pad as a share of the width, and `least` one in the values' own unit.
pub fn padded(values: &[f32], share: f32, least: f32, caution: f32) -> Limits {
    let whole = extremes(values);
    let blocks: Vec<_> =
        values.chunks(values.len().div_ceil(tuning::BLOCKS).max(1)).map(extremes).collect();
    let pad = |extreme: f32, typical: Option<f32>| {
        let lead = (extreme - typical.unwrap_or(extreme)).abs();
        let by_size = tuning::MAGNITUDE_PAD * extreme.abs();
        caution * (tuning::BLOCK_PAD * lead + share * width(whole)) + least.max(by_size)
    };
    let below = pad(whole.low, median(blocks.iter().map(|block| block.low)));
    let above = pad(whole.high, median(blocks.iter().map(|block| block.high)));
    let slack = below.min(above) / 2.0;
    let limits = Limits {
        low: round_down(whole.low - below, slack),
        high: round_up(whole.high + above, slack),
    };
    if width(limits).is_finite() { limits } else { Limits::ANY }
}

/// Limits on a rate, moved out to numbers that are short in the unit that suits their span.
pub fn round_rates(limits: Limits, span: Micros) -> Limits {
    const HOUR: Micros = 3600 * SECOND;
    let seconds = if span >= HOUR { 3600.0 } else { 1.0 };
    let slack = width(limits) / tuning::STEPS_A_WIDTH;
    let round_out = |rate: f32| round_up_in(seconds, rate, slack);
    Limits { low: 0.0 - round_out(-limits.low), high: round_out(limits.high) }
}

/// Limits for an average, or for its error: past the extremes, and far past what is usual.
///
/// [`padded`] trebles an extreme that one rough moment set, and real logs are full of those. Here the
/// margin is measured from the extremes that recur, and a lone one is only just allowed.
pub fn beyond_usual(values: &[f32], share: f32, least: f32, caution: f32) -> Limits {
    let blocks: Vec<_> =
        values.chunks(values.len().div_ceil(tuning::BLOCKS).max(1)).map(extremes).collect();
    let (highs, lows) = (
        sorted(blocks.iter().map(|block| block.high)),
        sorted(blocks.iter().map(|block| -block.low)),
    );
    let recurring = |side: &[f32]| centile(side, RECURRING_CENTILE).unwrap_or(f32::NAN);
    let usual_width = recurring(&highs) + recurring(&lows);

    let end = |side: &[f32]| {
        let [middle, extreme] = [50, 100].map(|percent| centile(side, percent).unwrap_or(f32::NAN));
        let margin = RECURRING_PAD * (recurring(side) - middle) + share * usual_width;
        (recurring(side) + caution * margin)
            .max(
                extreme
                    + caution
                        * (LONE_PAD * usual_width + LONE_LEAD_PAD * (extreme - recurring(side))),
            )
            .max(extreme + least)
    };
    let (low, high) = (-end(&lows), end(&highs));
    let slack = (high - low) / tuning::STEPS_A_WIDTH;
    let limits = Limits { low: round_down(low, slack), high: round_up(high, slack) };
    if width(limits).is_finite() { limits } else { Limits::ANY }
}
