//! The work of one row: deadlines, readings, changes, and then each law that the row touches.

use crate::laws::state::{ColumnState, LawState, Mask, NEVER, NONE, Phase, mask};
use crate::laws::table::LawTable;
use crate::laws::truth::{Sight, and};
use crate::laws::{Alarm, AlarmKind, Band, Change, Claim, Condition, Limits, Micros, Window};

/// A number must be back inside its bands for this many readings before it can raise another alarm,
/// so that a fault which hovers at a limit is reported once.
const READINGS_TO_RECOVER: u8 = 16;
/// A rate is taken only once a span, so it must stay inside for this many spans too.
const SPANS_TO_RECOVER: Micros = 4;

pub struct Row<'a, L> {
    pub laws: &'a L,
    pub columns: &'a mut [ColumnState],
    pub states: &'a mut [LawState],
    pub now: Micros,
    pub raise: &'a mut dyn FnMut(Alarm),
}

/// What the laws say of one change.
enum Verdict {
    /// By this law or, with [`NONE`], because the monitor cannot know better.
    Allowed(u16),
    /// Only if another change of this row is allowed first.
    Waiting,
    Refused(Alarm),
}

impl<L: LawTable> Row<'_, L> {
    /// Reports each change whose window has ended. `is_blind` names the columns that the row lacks.
    pub fn report_late(&mut self, is_blind: impl Fn(u16) -> bool) {
        for at in 0..self.states.len() {
            let LawState { since, due, phase, .. } = self.states[at];
            if due > self.now || phase != Phase::TIMED {
                continue;
            }
            let Some((change, Window { latest: Some(_), .. })) = self.laws.claim(at).change()
            else {
                continue;
            };
            if is_blind(change.column) || self.laws.reads(at).any(&is_blind) {
                continue;
            }
            let reading = self.columns[usize::from(change.column)].reading;
            let alarm = Alarm::on(change.column, AlarmKind::Late, reading);
            (self.raise)(alarm.by(at, self.now - since));
            // The other laws that wait for this change would only say the same again.
            for (other, state) in self.states.iter_mut().enumerate() {
                if state.phase == Phase::TIMED
                    && self.laws.claim(other).change().is_some_and(|own| own.0 == change)
                {
                    (state.phase, state.due) = (Phase::OVERDUE, NEVER);
                }
            }
        }
    }

    /// Takes the readings, and returns the columns that laws must look at again.
    #[inline]
    pub fn read(&mut self, readings: &[f32]) -> Mask {
        let mut is_quiet = true;
        for (state, &reading) in self.columns.iter_mut().zip(readings) {
            if state.low <= reading && reading <= state.high {
                (state.reading, state.heard) = (reading, self.now);
            } else {
                is_quiet = false;
            }
        }
        if is_quiet { 0 } else { self.read_stirring(readings) }
    }

    fn read_stirring(&mut self, readings: &[f32]) -> Mask {
        let mut stirred = 0;
        for (column, &reading) in (0..).zip(readings) {
            let ColumnState { low, high, .. } = self.columns[usize::from(column)];
            if (Limits { low, high }).contain(reading) {
                continue;
            }
            let matters = match reading.is_nan() {
                true => self.miss(column),
                false => self.take(column, reading),
            };
            stirred |= if matters { mask(column) } else { 0 };
        }
        stirred
    }

    /// Notes a missing reading, and says whether that takes away a known one.
    fn miss(&mut self, column: u16) -> bool {
        let own = self.laws.column(column.into());
        let state = &mut self.columns[usize::from(column)];
        let elapsed = self.now - state.heard;
        let is_silent = own.patience.is_some_and(|patience| elapsed > patience);
        if is_silent && state.raise(ColumnState::TOLD_SILENT) {
            (self.raise)(Alarm { elapsed, ..Alarm::on(column, AlarmKind::Silent, f32::NAN) });
        }
        if own.holds && !is_silent {
            return false;
        }
        state.stay_alert();
        !core::mem::replace(&mut state.reading, f32::NAN).is_nan()
    }

    /// Notes a reading that is not a quiet one, and says whether laws must look at it.
    fn take(&mut self, column: u16, reading: f32) -> bool {
        let own = self.laws.column(column.into());
        let state = &mut self.columns[usize::from(column)];
        state.heard = self.now;
        state.flags &= !ColumnState::TOLD_SILENT;
        state.previous = core::mem::replace(&mut state.reading, reading);
        if let Some(range) = own.range {
            // Each law that reads the column now narrows this again.
            (state.low, state.high) = (range.low, range.high);
            state.unsettled = state.unsettled.saturating_sub(1);
            if state.unsettled > 0 {
                state.stay_alert();
            }
            return true;
        }
        if self.laws.is_free(Change { column, value: reading }).is_none() {
            state.reading = f32::NAN;
            state.stay_alert();
            if !own.open && state.raise(ColumnState::TOLD_UNKNOWN) {
                (self.raise)(Alarm::on(column, AlarmKind::Unknown, reading));
            }
            return !state.previous.is_nan();
        }
        (state.low, state.high, state.cause) = (reading, reading, NONE);
        state.flags =
            if state.previous.is_nan() { 0 } else { ColumnState::CHANGED | ColumnState::PENDING };
        true
    }

    /// Explains or reports every change of the row, each after those that it rests on.
    pub fn judge_changes(&mut self) {
        let mut is_circle = false;
        loop {
            let (mut progressed, mut waiting) = (false, false);
            for column in 0..self.columns.len() {
                if !self.columns[column].has(ColumnState::PENDING) {
                    continue;
                }
                let change = Change { column: column as u16, value: self.columns[column].reading };
                let verdict = match self.judge(change) {
                    Verdict::Waiting if core::mem::take(&mut is_circle) => Verdict::Refused(
                        Alarm::on(change.column, AlarmKind::Unexpected, change.value),
                    ),
                    verdict => verdict,
                };
                match verdict {
                    Verdict::Waiting => {
                        waiting = true;
                        continue;
                    }
                    Verdict::Allowed(law) => self.columns[column].cause = law,
                    Verdict::Refused(alarm) if !self.is_free(change) => (self.raise)(alarm),
                    Verdict::Refused(_) => {}
                }
                self.columns[column].flags &= !ColumnState::PENDING;
                progressed = true;
            }
            if !waiting {
                return;
            }
            is_circle = !progressed;
        }
    }

    fn is_free(&self, change: Change) -> bool {
        self.laws.is_free(change).unwrap_or(true)
    }

    fn judge(&self, change: Change) -> Verdict {
        let unexpected = Alarm::on(change.column, AlarmKind::Unexpected, change.value);
        let early = Alarm { kind: AlarmKind::Early, ..unexpected };
        let sight = Sight::before_change_of(change.column, self.columns);
        let is_pending = |column: u16| {
            column != change.column && self.columns[usize::from(column)].has(ColumnState::PENDING)
        };
        let (mut refusal, mut waiting, mut unsure) = (unexpected, false, false);
        for (at, state) in self.states.iter().enumerate() {
            if state.reads & mask(change.column) == 0 {
                continue;
            }
            let Some((_, window)) = self.laws.claim(at).change().filter(|own| own.0 == change)
            else {
                continue;
            };
            let elapsed = match state.phase {
                Phase::UNSURE => None,
                Phase::OFF => match sight.would_hold(self.laws.conditions(at), state.tallies) {
                    Some(false) => continue,
                    holds => holds.map(|_| 0),
                },
                _ => Some(self.now - state.since),
            };
            match elapsed {
                None => unsure = true,
                Some(elapsed) if elapsed < window.earliest && refusal.law.is_some() => {}
                Some(elapsed) if elapsed < window.earliest => refusal = early.by(at, elapsed),
                Some(_) if state.phase == Phase::OFF && self.laws.reads(at).any(is_pending) => {
                    waiting = true
                }
                Some(_) => return Verdict::Allowed(at as u16),
            }
        }
        match () {
            () if unsure => Verdict::Allowed(NONE),
            () if waiting && !self.is_free(change) => Verdict::Waiting,
            () if waiting => Verdict::Allowed(NONE),
            () => Verdict::Refused(refusal),
        }
    }

    /// Brings one law up to this row.
    pub fn review(&mut self, at: usize) {
        let mut holds = Some(true);
        for (condition, tally) in self.laws.conditions(at).zip(&mut self.states[at].tallies) {
            holds = and(holds, Sight::whole(self.columns).advance(condition, tally));
            if let Condition::Under(column, threshold) | Condition::AtLeast(column, threshold) =
                condition
            {
                let state = &mut self.columns[usize::from(column)];
                state.narrow(match state.reading < threshold {
                    true => Limits { high: threshold.next_down(), ..Limits::ANY },
                    false => Limits { low: threshold, ..Limits::ANY },
                });
            }
        }
        match self.laws.claim(at) {
            Claim::Change(change, window) => self.review_change(at, change, window, holds),
            Claim::Band(band) if holds == Some(true) => self.review_band(at, band),
            Claim::Band(_) => (self.states[at].phase, self.states[at].due) = (Phase::OFF, NEVER),
        }
    }

    fn review_change(&mut self, at: usize, change: Change, window: Window, holds: Option<bool>) {
        let lacks = Sight::whole(self.columns).holds(Condition::IsNot(change), 0);
        let state = &mut self.states[at];
        match and(holds, lacks) {
            Some(false) => (state.phase, state.due) = (Phase::OFF, NEVER),
            None => (state.phase, state.due) = (Phase::UNSURE, NEVER),
            Some(true) if state.phase == Phase::OFF => {
                (state.phase, state.since) = (Phase::TIMED, self.now);
                let after = |end: Micros| self.now.saturating_add(end).saturating_add(1);
                state.due = window.latest.map_or(NEVER, after);
            }
            Some(true) => {}
        }
    }

    fn review_band(&mut self, at: usize, band: Band) {
        let (state, now) = (&mut self.states[at], self.now);
        if state.phase == Phase::OFF {
            (state.phase, state.since) = (Phase::TIMED, now);
        }
        if state.phase == Phase::TIMED {
            if now - state.since < band.settling {
                state.due = state.since.saturating_add(band.settling);
                return;
            }
            (state.phase, state.due, state.anchor) = (Phase::SETTLED, NEVER, f32::NAN);
        }
        let column = &mut self.columns[usize::from(band.column)];
        let (reading, elapsed) = (column.reading, now - state.since);
        let Some(span) = band.span else {
            column.narrow(band.limits);
            if !reading.is_nan() && !band.limits.contain(reading) {
                let alarm = Alarm::on(band.column, AlarmKind::Range, reading);
                self.report_outside(band.column, alarm.by(at, elapsed), 0);
            }
            return;
        };
        if !reading.is_nan() && !state.anchor.is_nan() && elapsed < span {
            return;
        }
        let rate = Band::rate(state.anchor, reading, elapsed);
        (state.anchor, state.since, state.due) = (reading, now, now.saturating_add(span));
        if !rate.is_nan() && !band.limits.contain(rate) {
            let alarm = Alarm::on(band.column, AlarmKind::Rate, rate);
            self.report_outside(band.column, alarm.by(at, elapsed), span);
        }
    }

    /// Reports a number or a rate that is out of bounds, unless the column's fault is known already.
    fn report_outside(&mut self, column: u16, alarm: Alarm, span: Micros) {
        let state = &mut self.columns[usize::from(column)];
        if state.unsettled == 0 && self.now >= state.muted_until {
            (self.raise)(alarm);
        }
        let recovered = self.now.saturating_add(span.saturating_mul(SPANS_TO_RECOVER));
        state.muted_until = state.muted_until.max(recovered);
        state.unsettled = READINGS_TO_RECOVER;
        state.stay_alert();
    }

    /// Ends the row. A column's own range comes after its bands, whose alarms say more.
    pub fn close(&mut self) {
        for column in 0..self.columns.len() as u16 {
            let state = &mut self.columns[usize::from(column)];
            debug_assert!(!state.has(ColumnState::PENDING), "every change has been judged");
            state.flags &= !ColumnState::CHANGED;
            let reading = state.reading;
            // The quiet interval lies inside the range.
            if reading.is_nan() || (state.low <= reading && reading <= state.high) {
                continue;
            }
            if self.laws.column(column.into()).range.is_some_and(|range| !range.contain(reading)) {
                self.report_outside(column, Alarm::on(column, AlarmKind::Range, reading), 0);
            }
        }
    }
}
