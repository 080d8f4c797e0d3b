//! Judges from a log's length and its rate of change whether step rules are worth a trial, or only timed
//! laws.

use apperception_formats::laws::Recording;

/// A log this short holds too few occurrences for windows, so step rules get the whole budget.
const SHORT_LOG_ROWS: usize = 200;
/// Step rules count out a wait with a hidden state for each row, and manage about this many.
const LONGEST_COUNTED_WAIT: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Prospect {
    /// Too short for laws.
    Steps,
    Either,
    /// Mostly idle, which step rules cannot foresee.
    Laws,
}

pub fn prospect(recording: &Recording) -> Prospect {
    let rows = recording.times.len();
    if rows <= SHORT_LOG_ROWS {
        return Prospect::Steps;
    }
    // The rows for which a column had kept its value, at each change of a discrete column.
    let mut waits = Vec::new();
    for (column, readings) in recording.columns.iter().zip(&recording.readings) {
        let mut known: Vec<_> =
            readings.iter().enumerate().filter(|(_, reading)| !reading.is_nan()).collect();
        known.dedup_by_key(|&mut (_, reading)| reading);
        let change_rows: Vec<_> = known.into_iter().map(|(row, _)| row).collect();
        waits.extend(
            change_rows.windows(2).filter(|_| !column.is_numeric()).map(|pair| pair[1] - pair[0]),
        );
    }
    let short = waits.iter().filter(|&&wait| wait <= LONGEST_COUNTED_WAIT).count();
    let is_busy = 2 * waits.len() >= rows
        || (2 * short > waits.len() && waits.len() * LONGEST_COUNTED_WAIT >= rows);
    if is_busy || !recording.inputs.is_empty() { Prospect::Either } else { Prospect::Laws }
}
