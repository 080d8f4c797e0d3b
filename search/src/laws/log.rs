//! The log that laws are learned from.

use alloc::vec::Vec;
use apperception_core::laws::{Column, LawError, Micros};
use core::ops::Range;

/// Rows of readings with their times, a column at a time.
#[derive(Clone, Copy, Debug)]
pub struct Log<'a> {
    pub(super) columns: &'a [Column],
    pub(super) readings: &'a [&'a [f32]],
    pub(super) times: &'a [Micros],
    pub(super) episode_starts: &'a [usize],
    /// The rows that no learner sees, in order. They have no readings.
    pub(super) left_out: &'a [Range<usize>],
}

/// Why laws cannot be learned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LogError {
    /// The column at this index does not have one reading for each time.
    #[error("column {0} does not have one reading for each time")]
    Ragged(usize),
    /// The column at this index holds an infinity.
    #[error("column {0} holds an infinity")]
    Infinite(usize),
    /// The discrete column at this index has too many values.
    #[error("column {0} has more than {most} values", most = Log::MOST_VALUES)]
    TooManyValues(usize),
    /// There are no rows, more than 2³⁰, or more than 65,534 columns.
    #[error("a log needs from 1 to 2^30 rows, and at most 65,534 columns")]
    BadSize,
    /// The laws to start from have other columns than the first of the log.
    #[error("the laws to start from do not have the log's columns")]
    OtherColumns,
    /// The laws to start from are not well formed.
    #[error(transparent)]
    Laws(#[from] LawError),
}

impl<'a> Log<'a> {
    /// The most values of a discrete column.
    pub const MOST_VALUES: usize = 250;

    /// `readings` has a slice for each column, with `NaN` for a missing reading. Nothing is carried
    /// into a row of `episode_starts`, or one whose time is before the last.
    ///
    /// # Errors
    ///
    /// [`LogError::BadSize`], [`LogError::Ragged`] or [`LogError::Infinite`].
    pub fn new(
        columns: &'a [Column],
        readings: &'a [&'a [f32]],
        times: &'a [Micros],
        episode_starts: &'a [usize],
    ) -> Result<Self, LogError> {
        if !(1..=1 << 30).contains(&times.len()) || columns.len() >= usize::from(u16::MAX) {
            return Err(LogError::BadSize);
        }
        for at in 0..columns.len().max(readings.len()) {
            let column =
                readings.get(at).filter(|column| column.len() == times.len() && at < columns.len());
            if column.ok_or(LogError::Ragged(at))?.iter().any(|reading| reading.is_infinite()) {
                return Err(LogError::Infinite(at));
            }
        }
        Ok(Self { columns, readings, times, episode_starts, left_out: &[] })
    }

    pub(super) fn rows(&self) -> usize {
        self.times.len()
    }

    pub(super) fn is_left_out(&self, row: usize) -> bool {
        is_among(self.left_out, row)
    }

    /// The rows at which an episode starts, or rows begin or cease to be left out, in order.
    pub(super) fn restarts(&self) -> Vec<usize> {
        let edges = self.left_out.iter().flat_map(|rows| [rows.start, rows.end]);
        let mut restarts: Vec<_> = self.episode_starts.iter().copied().chain(edges).collect();
        restarts.retain(|&row| row < self.rows());
        restarts.sort_unstable();
        restarts
    }

    /// For each row, the time since the row before. `None` at a restart, and where the clock goes back.
    pub(super) fn gaps(&self) -> impl Iterator<Item = Option<Micros>> + '_ {
        let mut starts = alloc::vec![false; self.rows()];
        for row in self.restarts() {
            starts[row] = true;
        }
        (0..self.rows()).map(move |row| {
            let before = self.times[row.checked_sub(1)?];
            self.times[row].checked_sub(before).filter(|_| !starts[row])
        })
    }
}

/// Whether `row` is in one of `ranges`, which are in order and apart.
pub(super) fn is_among(ranges: &[Range<usize>], row: usize) -> bool {
    ranges.get(ranges.partition_point(|rows| rows.end <= row)).is_some_and(|rows| rows.start <= row)
}
