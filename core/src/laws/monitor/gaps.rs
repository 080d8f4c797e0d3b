//! What the monitor still knows after empty cells, or after a long gap between rows.
//!
//! A discrete column that has gone unread for no longer than its *pulse* has changed once or not at
//! all, so clocks and counts run on. One that has gone unread for longer may have done anything. The
//! monitor then *loses* it before it takes the next row, which stops the clocks that rest on it.

use super::row::Row;
use crate::laws::Change;
use crate::laws::kinds::Kind;
use crate::laws::records::NEVER;
use crate::laws::review::Review;
use crate::laws::state::{ColumnState, LawState, Phase};
use crate::laws::table::LawTable;
use crate::laws::truth::{Readings, and};

impl<L: LawTable> Row<'_, L> {
    /// Reports what is late at a row, which has not been read yet.
    pub fn report_late_at_row(&mut self, readings: &[f32]) {
        let (laws, follows_long_gap) = (self.laws, self.follows_long_gap);
        let is_in_doubt = |column: u16, state: &ColumnState| match readings[usize::from(column)] {
            reading if reading.is_nan() => !laws.column(column.into()).holds,
            reading => {
                (follows_long_gap || state.has(ColumnState::HELD)) && reading != state.reading
            }
        };
        self.report_late(is_in_doubt, |_| false);
    }

    /// Reports what fell due in a lone long gap, as a poll would have, if no discrete column has moved.
    ///
    /// A change can then have come only if a whole cycle came with it, or if the column comes back by itself.
    pub fn report_stall(&mut self, readings: &[f32]) {
        let has_moved = |(state, &reading): (&ColumnState, &f32)| {
            let is_known = !state.reading.is_nan() && !reading.is_nan();
            !state.has(ColumnState::NUMERIC) && is_known && reading != state.reading
        };
        if self.columns.iter().zip(readings).any(has_moved) {
            return;
        }
        let laws = self.laws;
        let is_in_doubt = |column: u16, state: &ColumnState| {
            state.has(ColumnState::NUMERIC) || readings[usize::from(column)].is_nan()
        };
        let comes_back = |change: Change| {
            let back = Change { value: readings[usize::from(change.column)], ..change };
            laws.returns().any(|(returning, _)| returning == back)
        };
        self.report_late(is_in_doubt, comes_back);
    }

    /// Loses each column that has gone unread for longer than its pulse and, in a long gap, every
    /// threshold and running statistic.
    pub fn lose_track(&mut self) {
        let mut has_lost = self.follows_long_gap;
        for state in self.columns.iter_mut().filter(|state| !state.has(ColumnState::NUMERIC)) {
            let is_unread = self.follows_long_gap || state.has(ColumnState::HELD);
            if is_unread && self.now - state.last_read > state.pulse() {
                has_lost |= state.lose_reading();
            }
        }
        if !has_lost {
            return;
        }
        (0..self.states.len()).for_each(|law| self.stop_if_unknown(law));
        for statistic in self.running.iter_mut() {
            // A statistic's limit was set for rows at the log's own pace.
            if self.follows_long_gap || self.states[usize::from(statistic.law)].phase == Phase::OFF
            {
                statistic.stop();
            }
        }
    }

    fn stop_if_unknown(&mut self, law: usize) {
        let readings = match self.follows_long_gap {
            true => Readings::in_long_gap(self.columns),
            false => Readings::after_row(self.columns),
        };
        let (state, mut holds) = (&mut self.states[law], Some(true));
        for (condition, counted) in self.laws.conditions(law).zip(&mut state.counts) {
            holds = and(holds, readings.advance(condition, counted));
        }
        if state.has(LawState::AWAITS_CHANGE) {
            let (columns, now, raise) = (&mut *self.columns, self.now, &mut *self.raise);
            let mut review = Review { law, state, holds, slack: 0, columns, now, raise };
            self.laws.with_claim(law, |claim| claim.review(&mut review));
        } else if holds != Some(true) {
            (state.phase, state.due) = (Phase::OFF, NEVER);
        }
    }
}
