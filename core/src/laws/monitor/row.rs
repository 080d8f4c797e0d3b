//! The work of one row: taking its readings, and reviewing each law that they touch.

use crate::laws::kinds::Kind;
use crate::laws::review::Review;
use crate::laws::running::RunningState;
use crate::laws::state::{ColumnMask, ColumnState, LawState, NONE, mask};
use crate::laws::table::LawTable;
use crate::laws::truth::{Readings, and};
use crate::laws::{Alarm, AlarmKind, Change, Condition, Limits, Micros};

pub struct Row<'a, L> {
    pub laws: &'a L,
    pub columns: &'a mut [ColumnState],
    pub states: &'a mut [LawState],
    pub running: &'a mut [RunningState],
    pub now: Micros,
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
            let matters = match reading.is_nan() {
                true => self.note_missing(column),
                false => self.note_reading(column, reading),
            };
            changed_columns |= if matters { mask(column) } else { 0 };
        }
        changed_columns
    }

    /// Notes a missing reading, and says whether that takes away a known one.
    fn note_missing(&mut self, column: u16) -> bool {
        let described = self.laws.column(column.into());
        let state = &mut self.columns[usize::from(column)];
        let elapsed = self.now - state.last_read;
        let is_silent = described.patience.is_some_and(|patience| elapsed > patience);
        if is_silent && state.set_once(ColumnState::REPORTED_SILENT) {
            (self.raise)(Alarm { elapsed, ..Alarm::on(column, AlarmKind::Silent, f32::NAN) });
        }
        if described.holds && !is_silent {
            return false;
        }
        state.clear_quiet_interval();
        !core::mem::replace(&mut state.reading, f32::NAN).is_nan()
    }

    /// Notes a reading outside the quiet interval, and says whether laws must look at it.
    fn note_reading(&mut self, column: u16, reading: f32) -> bool {
        let described = self.laws.column(column.into());
        let state = &mut self.columns[usize::from(column)];
        state.last_read = self.now;
        state.flags &= !ColumnState::REPORTED_SILENT;
        state.previous = core::mem::replace(&mut state.reading, reading);
        if let Some(range) = described.range {
            // Each law that reads the column now narrows this again.
            (state.low, state.high) = (range.low, range.high);
            state.readings_to_recover = state.readings_to_recover.saturating_sub(1);
            if state.readings_to_recover > 0 {
                state.clear_quiet_interval();
            }
            return true;
        }
        if self.laws.is_free(Change { column, value: reading }).is_none() {
            state.reading = f32::NAN;
            state.clear_quiet_interval();
            if !described.open && state.set_once(ColumnState::REPORTED_UNKNOWN) {
                (self.raise)(Alarm::on(column, AlarmKind::Unknown, reading));
            }
            return !state.previous.is_nan();
        }
        (state.low, state.high, state.cause) = (reading, reading, NONE);
        state.flags =
            if state.previous.is_nan() { 0 } else { ColumnState::CHANGED | ColumnState::PENDING };
        true
    }

    /// Brings one law up to this row.
    pub fn review(&mut self, law: usize) {
        let state = &mut self.states[law];
        let mut holds = Some(true);
        for (condition, counted) in self.laws.conditions(law).zip(&mut state.counts) {
            holds = and(holds, Readings::after_row(self.columns).advance(condition, counted));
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
        let (columns, now, raise) = (&mut *self.columns, self.now, &mut *self.raise);
        let mut review = Review { law, state, holds, columns, now, raise };
        self.laws.with_claim(law, |claim| claim.review(&mut review));
    }

    /// Ends the row. A column's own range comes after its bands, whose alarms say more.
    pub fn close(&mut self) {
        for (column, state) in (0..).zip(self.columns.iter_mut()) {
            debug_assert!(!state.has(ColumnState::PENDING), "every change has been judged");
            state.flags &= !ColumnState::CHANGED;
            let reading = state.reading;
            // The quiet interval lies inside the range.
            if reading.is_nan() || (state.low <= reading && reading <= state.high) {
                continue;
            }
            let range = self.laws.column(usize::from(column)).range;
            if range.is_some_and(|range| !range.contain(reading)) && state.note_outside(self.now, 0)
            {
                (self.raise)(Alarm::on(column, AlarmKind::Range, reading));
            }
        }
    }
}
