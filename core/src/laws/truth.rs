//! Conditions in three-valued logic, where `None` is what the monitor cannot know.

use super::state::{ColumnState, NONE};
use super::{Change, Condition, Conditions, Count};

/// The columns after a row, for judging conditions.
#[derive(Clone, Copy)]
pub struct Readings<'a> {
    columns: &'a [ColumnState],
    /// A column whose change in this row is taken not to have happened.
    held_back: u16,
}

impl<'a> Readings<'a> {
    pub fn after_row(columns: &'a [ColumnState]) -> Self {
        Self { columns, held_back: NONE }
    }

    /// The row without the change of `column`, since a change cannot enable itself.
    pub fn before_change_of(column: u16, columns: &'a [ColumnState]) -> Self {
        Self { columns, held_back: column }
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

    /// A count after this row, given what it was before.
    fn count_after(self, count: Count, before: u16) -> u16 {
        if self.reading(count.of.column).and(self.reading(count.since.column)).is_none() {
            NONE
        } else if self.became(count.since) {
            0
        } else if self.became(count.of) && before < NONE - 1 {
            before + 1
        } else {
            before
        }
    }

    #[inline]
    pub fn holds(self, condition: Condition, counted: u16) -> Option<bool> {
        Some(match condition {
            Condition::Is(change) => self.reading(change.column)? == change.value,
            Condition::IsNot(change) => self.reading(change.column)? != change.value,
            Condition::Under(column, threshold) => self.reading(column)? < threshold,
            Condition::AtLeast(column, threshold) => self.reading(column)? >= threshold,
            Condition::Reached(..) | Condition::Short(..) if counted == NONE => return None,
            Condition::Reached(_, times) => counted >= times,
            Condition::Short(_, times) => counted < times,
        })
    }

    /// Whether all of a law's conditions would hold, given its counts before this row.
    pub fn would_hold(
        self,
        conditions: impl Iterator<Item = Condition>,
        counts: [u16; Conditions::MOST],
    ) -> Option<bool> {
        let mut all = Some(true);
        for (condition, mut counted) in conditions.zip(counts) {
            all = and(all, self.advance(condition, &mut counted));
        }
        all
    }

    /// Brings a condition's count up to this row, and says whether it holds.
    #[inline]
    pub fn advance(self, condition: Condition, counted: &mut u16) -> Option<bool> {
        if let Some(count) = condition.count() {
            *counted = self.count_after(count, *counted);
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
