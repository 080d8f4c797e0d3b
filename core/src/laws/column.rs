//! The columns of a stream, and the values of the discrete ones.

use super::{Change, Limits, Micros};

/// How one column of a row is read.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// For a numeric column, the range outside which any reading is a fault. `None` if it is discrete.
    pub range: Option<Limits>,
    /// A row with no reading leaves the last one standing, as in an event log.
    pub holds: bool,
    /// A value never seen before is no fault, as in a batch number.
    pub open: bool,
    /// The longest that it goes without a reading while other columns report.
    pub patience: Option<Micros>,
    /// A discrete column keeps each value for at least this long, so two equal readings that are no
    /// further apart hide no change. With `None`, see [`Laws::pulse`](super::Laws::pulse).
    pub pulse: Option<Micros>,
    /// Its sensor gives lone absurd readings. So a finite one outside its range counts as missing,
    /// unless it is the third in a row.
    pub glitches: bool,
}

impl Column {
    /// A column of a few values.
    pub const fn discrete() -> Self {
        Self {
            range: None,
            holds: false,
            open: false,
            patience: None,
            pulse: None,
            glitches: false,
        }
    }

    /// A column of measurements.
    pub const fn numeric() -> Self {
        Self { range: Some(Limits::ANY), ..Self::discrete() }
    }

    /// Whether it holds measurements.
    pub const fn is_numeric(&self) -> bool {
        self.range.is_some()
    }
}

/// A value that a discrete column is known to take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Value {
    /// The column and its reading.
    pub change: Change,
    /// People or the weather decide when it comes, so it is never unexpected or early.
    pub free: bool,
}
