//! Finds the value that marks a new behaviour, such as `estop is 1` or `recipe is B`.
//!
//! A value that the earlier theory never saw is a marker if it stands at any of the alarms. A known
//! value must stand at all of them, and be absent so often elsewhere that this is no accident.

use crate::laws::history::{Discrete, History, Row};
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Change, Laws};
use core::ops::Range;

pub struct Markers<'a> {
    pub history: &'a History<'a>,
    pub earlier: &'a Laws<'a>,
}

impl Markers<'_> {
    /// The best marker, in a column other than `subject`, of the `alarms` among a law's `occasions`.
    /// Both are in order of time.
    pub fn find(&self, subject: u16, alarms: &[Row], occasions: &[Range<Row>]) -> Option<Change> {
        let occasion_of = |&row: &Row| occasions.partition_point(|rows| rows.start <= row);
        let mut broken: Vec<_> = alarms.iter().map(occasion_of).collect();
        broken.dedup();
        let needed = libm::log2f(self.history.changes().count() as f32) + tuning::MARKER_BITS;
        let rank = |marker: Change| {
            let track = self.history.discrete(marker.column)?;
            let covered =
                alarms.iter().filter(|&&row| track.stay_at(row).value == marker.value).count();
            let is_new = self.is_new(marker);
            if covered == 0 || (covered < alarms.len() && !is_new) {
                return None;
            }
            let marked =
                occasions.iter().filter(|rows| has_value(track, marker.value, rows)).count();
            // If alarms fell on occasions at random, all would be marked once in 2 to this power.
            let bits =
                broken.len() as f32 * libm::log2f(occasions.len() as f32 / marked.max(1) as f32);
            (is_new || bits >= needed)
                .then_some(((is_new, covered, core::cmp::Reverse(marked)), marker))
        };
        let values = self.history.changes().map(|value| value.change);
        let ranked = values.filter(|marker| marker.column != subject).filter_map(rank);
        ranked.max_by_key(|&(rank, _)| rank).map(|(_, marker)| marker)
    }

    /// Whether the earlier log had the column, but never this value. In an open column, such as a
    /// batch number, new values come all the time and mean nothing.
    fn is_new(&self, value: Change) -> bool {
        let column = self.earlier.columns.get(usize::from(value.column));
        column.is_some_and(|column| !column.open) && self.earlier.value(value).is_none()
    }
}

fn has_value(track: &Discrete, value: f32, rows: &Range<Row>) -> bool {
    let first = track.stays.partition_point(|stay| stay.start <= rows.start) - 1;
    track.stays[first..]
        .iter()
        .take_while(|stay| stay.start < rows.end)
        .any(|stay| stay.value == value)
}
