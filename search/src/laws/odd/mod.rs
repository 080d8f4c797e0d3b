//! Finds what is odd in a log that is only mostly healthy, and hides it from the learners.
//!
//! One jam among a thousand strokes would widen a law until it allowed every later jam. So [`glitches`]
//! are blanked first. Each kind's learner then looks for [`outliers`] among the occasions of its laws,
//! and adds them to the [`Findings`]. All fitting and replay reads the log that is [`Cleaned`] of both.

mod cleaned;
mod glitches;
pub mod outliers;
#[cfg(test)]
mod tests;

pub use cleaned::Cleaned;
pub use glitches::Glitches;

use super::history::Row;
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Limits, Micros};
use core::ops::RangeInclusive;

/// A rare stretch of a log that is far from all the rest. It was set aside, and widened no law.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Odd {
    /// Its first and last row, counted from 0.
    pub rows: RangeInclusive<usize>,
    /// The column that showed it.
    pub column: u16,
    /// What was odd.
    pub what: Oddity,
}

/// What was odd about a stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Oddity {
    /// A number had an absurd reading, for a row or a few.
    Glitch {
        /// The first such reading.
        reading: f32,
    },
    /// A change came much sooner or later after its cause than usual.
    Delay {
        /// The value that the column took.
        value: f32,
        /// The time from its cause.
        took: Micros,
        /// The nearest to that in the rest of the log.
        usual: Micros,
    },
    /// A change did not follow its cause.
    Missed {
        /// The value that the column should have taken.
        value: f32,
        /// How long the cause lasted.
        waited: Micros,
    },
    /// A change came without any of its usual causes.
    Uncaused {
        /// The value that the column took.
        value: f32,
    },
    /// A number was far from its usual readings in such conditions.
    Level {
        /// The farthest reading.
        reading: f32,
        /// The extremes of the rest of the log.
        usual: Limits,
    },
    /// A number's rate of change was far from the usual in such conditions.
    Rate {
        /// The farthest rate, in units a second.
        rate: f32,
        /// The extremes of the rest of the log.
        usual: Limits,
    },
    /// A number was far from what its equation gives.
    Mismatch {
        /// The greatest error, as averaged for a short time.
        error: f32,
        /// The size of the greatest in the rest of the log.
        usual: f32,
    },
}

impl Oddity {
    /// Whether a number strayed, as against a change that was ill timed or a reading that was absurd.
    fn is_excursion(self) -> bool {
        matches!(self, Self::Level { .. } | Self::Rate { .. } | Self::Mismatch { .. })
    }
}

/// An episode, such as one file among several, in most of which a column is unlike it is in the others.
/// That is too much to set aside, so the laws allow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Unlike {
    /// The episode, counted from 0.
    pub episode: usize,
    /// The column that differs.
    pub column: u16,
}

/// What the learners have found odd.
#[derive(Default)]
pub struct Findings {
    pub odd: Vec<Odd>,
    pub unlike: Vec<Unlike>,
}

impl Findings {
    /// Has the rows from `first` to `last` set aside.
    pub fn add(&mut self, first: Row, last: Row, column: u16, what: Oddity) {
        self.odd.push(Odd { rows: first as usize..=last as usize, column, what });
    }

    pub fn append(&mut self, mut other: Self) {
        self.odd.append(&mut other.odd);
        self.unlike.append(&mut other.unlike);
    }

    /// Puts the findings in order of time. Stretches of one column that touch become one, and keep
    /// the oddity that was added first.
    pub fn merge(&mut self) {
        let mut numbered: Vec<_> = core::mem::take(&mut self.odd).into_iter().enumerate().collect();
        numbered.sort_by_key(|(_, odd)| (odd.column, *odd.rows.start()));
        numbered.dedup_by(|(next_number, next), (number, kept)| {
            let touches = next.column == kept.column && *next.rows.start() <= kept.rows.end() + 1;
            if touches {
                kept.rows = *kept.rows.start()..=*kept.rows.end().max(next.rows.end());
            }
            if touches && next_number < number {
                (*number, kept.what) = (*next_number, next.what);
            }
            touches
        });
        self.odd = numbered.into_iter().map(|(_, odd)| odd).collect();
        self.odd.sort_by_key(|odd| *odd.rows.start());
        self.unlike.sort_unstable();
        self.unlike.dedup();
    }

    /// Takes off the list each excursion with which an episode starts. The next cold start will have it too.
    pub fn allow_warming_up(&mut self, episodes: &[Row]) {
        let starts_an_episode = |odd: &Odd| {
            let is_near = |&start: &Row| {
                odd.rows
                    .start()
                    .checked_sub(start as usize)
                    .is_some_and(|rows| rows < tuning::LEAST_BLOCK_ROWS)
            };
            episodes.iter().any(is_near)
        };
        self.odd.retain(|odd| !(odd.what.is_excursion() && starts_an_episode(odd)));
    }

    /// Takes the brief excursions of numbers off the list if the log has many. Each may be rare for its
    /// own law, but a later log would have as many, and each would be a false alarm.
    pub fn allow_roughness(&mut self, rows: usize) {
        let is_brief = |odd: &Odd| {
            odd.what.is_excursion()
                && odd.rows.end() - odd.rows.start() < rows / tuning::LOG_TO_BRIEF
        };
        let (mut occasions, mut busy_until) = (0, None);
        for odd in self.odd.iter().filter(|odd| is_brief(odd)) {
            occasions += usize::from(busy_until < Some(*odd.rows.start()));
            busy_until = busy_until.max(Some(odd.rows.end() + tuning::LEAST_BLOCK_ROWS));
        }
        if occasions > tuning::MOST_BRIEF_EXCURSIONS {
            self.odd.retain(|odd| !is_brief(odd));
        }
    }
}
