//! Conditions in three-valued logic, where `None` is what the monitor cannot know.

use super::state::{ColumnState, NONE};
use super::{Change, Condition, Count};

/// The columns after a row, for judging conditions.
#[derive(Clone, Copy)]
pub struct Readings<'a> {
    columns: &'a [ColumnState],
    /// A column whose change in this row is taken not to have happened.
    held_back: u16,
    /// Whether numbers are unknown, as they are in a long gap.
    lacks_numbers: bool,
}

impl<'a> Readings<'a> {
    pub fn after_row(columns: &'a [ColumnState]) -> Self {
        Self { columns, held_back: NONE, lacks_numbers: false }
    }

    /// The time between two rows that are far apart, when a number may have been anything.
    pub fn in_long_gap(columns: &'a [ColumnState]) -> Self {
        Self { lacks_numbers: true, ..Self::after_row(columns) }
    }

    /// The row without the change of `column`, since a change cannot enable itself.
    pub fn before_change_of(column: u16, columns: &'a [ColumnState]) -> Self {
        Self { held_back: column, ..Self::after_row(columns) }
    }

    #[inline]
    pub fn reading(self, column: u16) -> Option<f32> {
        let state = &self.columns[usize::from(column)];
        let reading = if column == self.held_back { state.previous } else { state.reading };
        (!reading.is_nan()).then_some(reading)
    }

    fn became(self, change: Change) -> bool {
        change.column != self.held_back && self.columns[usize::from(change.column)].became(change)
    }

    fn number(self, column: u16) -> Option<f32> {
        self.reading(column).filter(|_| !self.lacks_numbers)
    }

    /// Whether one of a count's two changes has come, and the other may have come before or after it.
    fn is_order_unknown(self, Count { of, since }: Count) -> bool {
        let may_straddle = |came: Change, other: Change| {
            let state = &self.columns[usize::from(other.column)];
            self.became(came) && (state.is_unplaced() || (self.became(other) && state.slack > 0))
        };
        of.column != since.column && (may_straddle(of, since) || may_straddle(since, of))
    }

    /// A count after this row, given what it was before. It is only ever compared with `times`, so
    /// one that has reached that is known to stay so until it starts again.
    fn count_after(self, count: Count, times: u16, before: u16) -> u16 {
        if self.reading(count.since.column).is_none() || self.is_order_unknown(count) {
            return NONE;
        }
        let is_counting = self.reading(count.of.column).is_some();
        match before {
            _ if self.became(count.since) && is_counting => 0,
            _ if self.became(count.since) => NONE,
            NONE if times == 1 && self.became(count.of) => 1,
            _ if before >= times => before,
            _ if is_counting => before + u16::from(self.became(count.of)),
            _ => NONE,
        }
    }

    #[inline]
    pub fn holds(self, condition: Condition, counted: u16) -> Option<bool> {
        Some(match condition {
            Condition::Is(change) => self.reading(change.column)? == change.value,
            Condition::IsNot(change) => self.reading(change.column)? != change.value,
            Condition::Under(column, threshold) => self.number(column)? < threshold,
            Condition::AtLeast(column, threshold) => self.number(column)? >= threshold,
            Condition::Reached(..) | Condition::Short(..) if counted == NONE => return None,
            Condition::Reached(_, times) => counted >= times,
            Condition::Short(_, times) => counted < times,
        })
    }

    /// Brings a condition's count up to this row, and says whether it holds.
    #[inline]
    pub fn advance(self, condition: Condition, counted: &mut u16) -> Option<bool> {
        if let Condition::Reached(count, times) | Condition::Short(count, times) = condition {
            *counted = self.count_after(count, times, *counted);
        }
        self.holds(condition, *counted)
    }
}

#[inline]
pub fn and(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    match (left, right) {
        (Some(false), _) | (_, Some(false)) => Some(false),
        _ => left.and(right),
    }
}
