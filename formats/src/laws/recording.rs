//! A table as readings in time, which laws are learned from.

use super::Channel;
use crate::moves::Moves;
use apperception_core::laws::{Column, Micros, SECOND};
use apperception_logs::internal::Origin;

/// Every row of a table, with each column as the readings that core's monitor takes.
#[non_exhaustive]
pub struct Recording {
    /// How each column is spelled.
    pub channels: Vec<Channel>,
    /// How the monitor treats each.
    pub columns: Vec<Column>,
    /// Each column's readings, with `NaN` where there is none.
    pub readings: Vec<Vec<f32>>,
    /// The columns that the user says the world sets.
    pub inputs: Vec<u16>,
    /// Each row's time since its episode began.
    pub times: Vec<Micros>,
    /// The first row of each episode.
    pub episode_starts: Vec<usize>,
    /// Whether the times are real. Otherwise a row counts as a second.
    pub tells_time: bool,
    /// How the table was read, in a few lines for a person.
    pub notes: Vec<String>,
    pub(super) origin: Origin,
    /// Each episode's first row, with its time as the log spells it. It is empty if there is no clock.
    pub(super) first_times: Vec<(usize, String)>,
    /// The seconds in one unit of a clock that is a plain number.
    pub(super) unit_seconds: f64,
}

pub(super) fn micros(seconds: f64) -> Micros {
    (seconds * SECOND as f64 + 0.5) as Micros
}

impl Recording {
    pub(super) fn add(
        &mut self,
        channel: Channel,
        readings: Vec<f32>,
        holds: bool,
        patience: Option<Micros>,
    ) {
        let mut column = if channel.is_numeric() { Column::numeric() } else { Column::discrete() };
        column.open =
            !channel.is_numeric() && Moves::of(&readings).is_some_and(|moves| moves.is_open());
        (column.holds, column.patience) = (holds, patience);
        self.channels.push(channel);
        self.columns.push(column);
        self.readings.push(readings);
    }
}
