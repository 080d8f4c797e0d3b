//! The user's choices about learning from a table: which columns, which clock, and how rows become steps.

use crate::read::{Hints, Period};

/// What to learn from a table. The theory remembers all of it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The columns to explain. If empty, all that are suitable.
    pub columns: Vec<String>,
    /// The columns that the world sets, such as commands.
    pub inputs: Vec<String>,
    /// The time column.
    pub time: Option<String>,
    /// The column whose changes start new episodes.
    pub episode: Option<String>,
    /// One step for each run of equal rows.
    pub on_change: bool,
    /// One step every so many seconds, or units of a numeric time column.
    pub period: Option<f64>,
    /// Whether `period` is in seconds even where the time column has another unit.
    pub period_in_seconds: bool,
    /// Ascending thresholds between the levels of numeric columns.
    pub thresholds: Vec<(String, Vec<f32>)>,
}

impl Selection {
    /// What it says of a log's columns.
    pub fn hints(&self) -> Hints {
        let mut hints = Hints::default();
        hints.sensors = [&self.columns[..], &self.inputs].concat();
        hints.is_exclusive = !self.columns.is_empty();
        hints.time.clone_from(&self.time);
        hints.episode.clone_from(&self.episode);
        hints
    }

    /// The time between steps, if the rows are resampled.
    pub fn step_period(&self) -> Option<Period> {
        self.period.map(if self.period_in_seconds { Period::Seconds } else { Period::Units })
    }
}
