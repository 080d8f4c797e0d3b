//! The work of one row: taking its readings, and reviewing each law that they touch.

use crate::laws::kinds::Kind;
use crate::laws::review::Review;
use crate::laws::running::RunningState;
use crate::laws::state::{ANY_SLACK, ColumnMask, ColumnState, LawState, NONE, Slack, mask};
use crate::laws::table::LawTable;
use crate::laws::truth::{Readings, and};
use crate::laws::{Alarm, AlarmKind, Change, Condition, Limits, Micros};

/// A column that glitches may do so this many times in a row. The next such reading is believed.
const MOST_GLITCHES: u16 = 2;

pub struct Row<'a, L> {
    pub laws: &'a L,
    pub columns: &'a mut [ColumnState],
    pub states: &'a mut [LawState],
    pub running: &'a mut [RunningState],
    pub now: Micros,
    /// Whether the gap before it was longer than the outage.
    pub follows_long_gap: bool,
    pub raise: &'a mut dyn FnMut(Alarm),
}

impl<L: LawTable> Row<'_, L> {
    /// Takes the readings, and returns the columns that laws must look at again.
    #[inline]
    pub fn read(&mut self, readings: &[f32]) -> ColumnMask {
        let mut is_quiet = true;
        for (state, &reading) in self.columns.iter_mut().zip(readings) {
            if state.low <= reading && reading <= state.high {
                (state.reading, state.last_read) = (reading, self.now);
            } else {
                is_quiet = false;
            }
        }
        if is_quiet { 0 } else { self.read_changed(readings) }
    }

    fn read_changed(&mut self, readings: &[f32]) -> ColumnMask {
        let mut changed_columns = 0;
        for (column, &reading) in (0..).zip(readings) {
            let ColumnState { low, high, .. } = self.columns[usize::from(column)];
            if (Limits { low, high }).contain(reading) {
                continue;
            }
            let matters = match reading.is_nan() || self.is_glitch(column, reading) {
                true => self.note_missing(column),
                false => self.note_reading(column, reading),
            };
            changed_columns |= if matters { mask(column) } else { 0 };
        }
        changed_columns
    }

    /// Whether a reading is to be taken as missing. It counts the glitches in a row.
    fn is_glitch(&mut self, column: u16, reading: f32) -> bool {
        let described = self.laws.column(column.into());
        let Some(range) = described.range.filter(|_| described.glitches) else { return false };
        let state = &mut self.columns[usize::from(column)];
        if range.contain(reading) || reading.is_infinite() {
            state.cause_or_glitches = 0;
            return false;
        }
        let is_glitch = state.cause_or_glitches < MOST_GLITCHES;
        state.cause_or_glitches += u16::from(is_glitch);
        // The next reading must be looked at, to end the run.
        state.clear_quiet_interval();
        is_glitch
    }

    /// Notes a missing reading, and says whether laws must look at it.
    fn note_missing(&mut self, column: u16) -> bool {
        let described = self.laws.column(column.into());
        let state = &mut self.columns[usize::from(column)];
        let elapsed = self.now - state.last_read;
        let is_silent = described.patience.is_some_and(|patience| elapsed > patience);
        if is_silent && state.set_once(ColumnState::REPORTED_SILENT) {
            (self.raise)(Alarm { elapsed, ..Alarm::on(column, AlarmKind::Silent, f32::NAN) });
            state.lose_reading();
            return true;
        }
        if described.holds || state.reading.is_nan() {
            return false;
        }
        if elapsed >= state.pulse() {
            return state.lose_reading();
        }
        state.clear_quiet_interval();
        state.set_once(ColumnState::HELD)
    }

    /// Notes a reading outside the quiet interval, and says whether laws must look at it.
    fn note_reading(&mut self, column: u16, reading: f32) -> bool {
        let described = self.laws.column(column.into());
        let state = &mut self.columns[usize::from(column)];
        let unread_for = self.now - core::mem::replace(&mut state.last_read, self.now);
        let was_unseen = self.follows_long_gap || state.has(ColumnState::HELD);
        state.flags &= !(ColumnState::REPORTED_SILENT | ColumnState::HELD);
        state.previous = core::mem::replace(&mut state.reading, reading);
        if let Some(range) = described.range {
            // Each law that reads the column now narrows this again.
            Limits { low: state.low, high: state.high } = range.finite();
            state.readings_to_recover = state.readings_to_recover.saturating_sub(1);
            if state.readings_to_recover > 0 {
                state.clear_quiet_interval();
            }
            return true;
        }
        if self.laws.is_free(Change { column, value: reading }).is_none() {
            state.lose_reading();
            if !described.open && state.set_once(ColumnState::REPORTED_UNKNOWN) {
                (self.raise)(Alarm::on(column, AlarmKind::Unknown, reading));
            }
            return !state.previous.is_nan();
        }
        (state.low, state.high, state.flags) = (reading, reading, 0);
        if state.previous.is_nan() {
            (state.flags, state.cause_or_glitches) = (ColumnState::REGAINED, NONE);
        } else if state.previous != reading {
            (state.flags, state.cause_or_glitches) =
                (ColumnState::CHANGED | ColumnState::PENDING, NONE);
            if was_unseen {
                state.slack = Slack::try_from(unread_for).unwrap_or(ANY_SLACK);
            }
        }
        true
    }

    /// Brings one law up to this row.
    pub fn review(&mut self, law: usize) {
        let state = &mut self.states[law];
        let (mut holds, mut slack, mut is_paused) = (Some(true), 0, state.has(LawState::DEFERRED));
        for (condition, counted) in self.laws.conditions(law).zip(&mut state.counts) {
            holds = and(holds, Readings::after_row(self.columns).advance(condition, counted));
            for column in condition.columns().map(|column| &self.columns[usize::from(column)]) {
                slack = slack.max(column.slack);
                is_paused |= column.has(ColumnState::HELD);
            }
            if let Condition::Under(column, threshold) | Condition::AtLeast(column, threshold) =
                condition
            {
                let column = &mut self.columns[usize::from(column)];
                column.narrow(match column.reading < threshold {
                    true => Limits { high: threshold.next_down(), ..Limits::ANY },
                    false => Limits { low: threshold, ..Limits::ANY },
                });
            }
        }
        state.set(LawState::PAUSED, is_paused);
        let (columns, now, raise) = (&mut *self.columns, self.now, &mut *self.raise);
        let mut review = Review { law, state, holds, slack, columns, now, raise };
        self.laws.with_claim(law, |claim| claim.review(&mut review));
    }

    /// Ends the row. A column's own range comes after its bands, whose alarms say more.
    pub fn close(&mut self) {
        for (column, state) in (0..).zip(self.columns.iter_mut()) {
            debug_assert!(!state.has(ColumnState::PENDING), "every change has been judged");
            state.flags &= !(ColumnState::CHANGED | ColumnState::REGAINED);
            state.slack = 0;
            let reading = state.reading;
            // The quiet interval lies inside the range.
            if reading.is_nan() || (state.low <= reading && reading <= state.high) {
                continue;
            }
            let range = self.laws.column(usize::from(column)).range.map(Limits::finite);
            if range.is_some_and(|range| !range.contain(reading)) && state.note_outside(self.now, 0)
            {
                (self.raise)(Alarm::on(column, AlarmKind::Range, reading));
            }
        }
    }
}
