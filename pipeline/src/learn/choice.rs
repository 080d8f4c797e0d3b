//! Chooses between step rules and timed laws: first from a log's length and its rate of change, and then
//! from how the rules fare on steps that they did not see.

use super::LearnedSteps;
use crate::Error;
use apperception_formats::laws::Recording;
use apperception_formats::table::{Log, Scores};

/// A log this short holds too few occurrences for windows, so step rules get the whole budget.
const SHORT_LOG_ROWS: usize = 200;
/// Step rules count out a wait with a hidden state for each row, and manage about this many.
const LONGEST_COUNTED_WAIT: usize = 12;

/// Each step that rules miss is a false alarm, so they may miss no more than this share.
const MOST_MISSED_SHARE: f64 = 0.005;
/// Nor more than this share of the steps in which something changes, or an idle log would pass anything.
const MOST_MISSED_CHANGES: f64 = 0.05;
/// A longer search is tried if a short one, or a lookup table, comes within this factor of those.
const PROMISING_FACTOR: f64 = 4.0;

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

/// How step rules fared on the steps that were held out, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Poor,
    /// A longer search may find rules that miss next to nothing.
    Promising,
    MissesNextToNothing,
}

pub fn standing(log: &Log, learned: &LearnedSteps) -> Result<Standing, Error> {
    let Some(theory) = &learned.theory else { return Ok(Standing::Poor) };
    let Some(Scores { theory, lookup, unchanged, .. }) = log.score(theory)? else {
        return Ok(Standing::MissesNextToNothing);
    };
    let allowed = MOST_MISSED_SHARE.min(MOST_MISSED_CHANGES * (1.0 - unchanged.rows));
    Ok(match () {
        () if 1.0 - theory.rows <= allowed => Standing::MissesNextToNothing,
        () if 1.0 - theory.rows.max(lookup.rows) <= PROMISING_FACTOR * allowed => {
            Standing::Promising
        }
        () => Standing::Poor,
    })
}
