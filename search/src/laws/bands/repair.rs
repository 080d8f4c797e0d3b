//! Holds a finished band against a log: widens its limits, and counts the times that it applied.

use super::series::{Point, count_visits, series};
use crate::laws::history::History;
use crate::laws::limits::{is_steady, padded};
use crate::laws::numbers::{EMPTY, seconds, stretched, widened as including};
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Band, Condition};

/// The levels or rates to which the band applies.
fn settled(history: &History<'_>, conditions: &[Condition], band: Band) -> Vec<Point> {
    let mut points = series(history, band.column, conditions, band.span);
    points.retain(|point| point.age >= band.settling);
    points
}

/// The band, with its limits moved past all that the log shows.
pub fn widened(history: &History<'_>, conditions: &[Condition], band: Band) -> Band {
    let points = settled(history, conditions, band);
    let seen = points.iter().map(|point| point.value).fold(EMPTY, including);
    Band { limits: stretched(band.limits, seen), ..band }
}

/// The band with limits fitted to this log alone, if the number is steady where the band applies.
pub fn refitted(history: &History<'_>, conditions: &[Condition], band: Band) -> Option<Band> {
    let points = settled(history, conditions, band);
    let values: Vec<_> = points.iter().map(|point| point.value).collect();
    let resolution = history.numeric(band.column)?.resolution / band.span.map_or(1.0, seconds);
    let share =
        tuning::WIDTH_PAD + tuning::FEW_VISITS_PAD / count_visits(&points, band.settling) as f32;
    let is_usable = values.len() >= tuning::LEAST_RANGE_ROWS && is_steady(&values, resolution);
    is_usable.then(|| Band { limits: padded(&values, share, resolution, 1.0), ..band })
}

/// The number of times that the band settled or, if it has no condition, of rows that it judged.
pub fn times_seen(history: &History<'_>, conditions: &[Condition], band: Band) -> usize {
    let points = settled(history, conditions, band);
    if conditions.is_empty() { points.len() } else { count_visits(&points, band.settling) }
}
