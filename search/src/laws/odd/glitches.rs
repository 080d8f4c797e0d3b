//! Finds absurd readings, such as the 9999 or -127 that a sensor gives when a read fails.
//!
//! They come before all else, since one of them makes every other reading of its column look alike.

use super::{Odd, Oddity};
use crate::laws::Log;
use crate::laws::numbers::{extremes, widened, width};
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Column, Limits};

/// The glitches of a log.
pub struct Glitches {
    pub found: Vec<Odd>,
    /// Several sensors have them, so the fault is in what they share, and any other may have one too.
    is_in_the_link: bool,
}

impl Glitches {
    pub fn of(log: &Log<'_>) -> Self {
        let found = beyond(log, tuning::GLITCH_WIDTHS);
        let columns = found.chunk_by(|glitch, next| glitch.column == next.column).count();
        match columns >= tuning::LINK_GLITCH_COLUMNS {
            true => Self { found: beyond(log, tuning::LINK_GLITCH_WIDTHS), is_in_the_link: true },
            false => Self { found, is_in_the_link: false },
        }
    }

    /// Marks the columns whose glitches a monitor is to pass over.
    pub fn mark(&self, columns: &mut [Column]) {
        for (at, column) in (0..).zip(columns) {
            let has_glitched = self.found.iter().any(|glitch| glitch.column == at);
            column.glitches = column.is_numeric() && (self.is_in_the_link || has_glitched);
        }
    }
}

/// Each short run of readings that lie `widths` times a number's range outside it.
fn beyond(log: &Log<'_>, widths: f32) -> Vec<Odd> {
    let mut glitches = Vec::new();
    for (column, (entry, readings)) in (0..).zip(log.columns.iter().zip(log.readings)) {
        let Some(range) = entry.is_numeric().then(|| plausible_range(readings, widths)).flatten()
        else {
            continue;
        };
        let is_absurd = |&row: &usize| !readings[row].is_nan() && !range.contain(readings[row]);
        let absurd: Vec<_> = (0..readings.len()).filter(is_absurd).collect();
        for run in absurd.chunk_by(|row, next| row + 1 == *next) {
            if run.len() <= tuning::LONGEST_GLITCH_ROWS {
                let what = Oddity::Glitch { reading: readings[run[0]] };
                glitches.push(Odd { rows: run[0]..=run[run.len() - 1], column, what });
            }
        }
    }
    glitches
}

/// The range of all but the few most extreme readings, grown by each of those that is not absurd.
fn plausible_range(readings: &[f32], widths: f32) -> Option<Limits> {
    let mut known: Vec<_> = readings.iter().copied().filter(|reading| !reading.is_nan()).collect();
    // A failed read gives the same code each time, so however often that comes, it counts as one reading.
    let all = extremes(&known);
    for code in [all.low, all.high] {
        let times = known.iter().filter(|&&reading| reading == code).count();
        if (2..=known.len() / tuning::ROWS_A_FAILED_READ).contains(&times) {
            known.retain(|&reading| reading != code);
            known.push(code);
        }
    }
    if known.len() < tuning::LEAST_RANGE_ROWS {
        return None;
    }
    let few = tuning::LONGEST_GLITCH_ROWS + known.len() / tuning::ROWS_A_GLITCH;
    let (below, &mut low, rest) = known.select_nth_unstable_by(few, f32::total_cmp);
    let (_, &mut high, above) = rest.select_nth_unstable_by(rest.len() - 1 - few, f32::total_cmp);
    let mut extreme = [&*below, &*above].concat();
    let distance = |reading: &f32| (low - reading).max(reading - high);
    extreme.sort_unstable_by(|reading, other| distance(reading).total_cmp(&distance(other)));
    let mut range = Limits { low, high };
    let mut scale = width(range);
    for reading in extreme {
        // A number that is nearly always the same has no scale until it shows a second reading.
        let reach = if scale > 0.0 { widths * scale } else { f32::INFINITY };
        if (range.low - reach..=range.high + reach).contains(&reading) {
            range = widened(range, reading);
        }
        if high == low {
            scale = width(range);
        }
    }
    Some(range)
}
