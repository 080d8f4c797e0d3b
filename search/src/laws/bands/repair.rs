//! Holds a finished band against a log: widens its limits, and counts the times that it applied.

use super::series::{Point, count_visits, series};
use crate::laws::history::History;
use crate::laws::numbers::{EMPTY, stretched, widened as including};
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

/// The number of times that the band settled or, if it has no condition, of rows that it judged.
pub fn times_seen(history: &History<'_>, conditions: &[Condition], band: Band) -> usize {
    let points = settled(history, conditions, band);
    if conditions.is_empty() { points.len() } else { count_visits(&points, band.settling) }
}
