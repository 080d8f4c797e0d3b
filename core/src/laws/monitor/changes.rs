//! Judges the changes of discrete columns against all the laws about them: late, early or unexpected.

use super::row::Row;
use crate::laws::records::NEVER;
use crate::laws::state::{ColumnState, LawState, NONE, Phase, mask};
use crate::laws::table::LawTable;
use crate::laws::truth::Readings;
use crate::laws::{Alarm, AlarmKind, Change, Window};

/// What the laws say of one change.
enum Verdict {
    /// By this law or, with [`NONE`], because the monitor cannot know better.
    Allowed(u16),
    /// Only if another change of this row is allowed first.
    Waiting,
    Refused(Alarm),
}

impl<L: LawTable> Row<'_, L> {
    /// Reports each change whose window has ended. `is_missing` names the columns that the row lacks.
    pub fn report_late(&mut self, is_missing: impl Fn(u16) -> bool) {
        for law in 0..self.states.len() {
            let LawState { since, due, phase, .. } = self.states[law];
            if due > self.now || phase != Phase::TIMED {
                continue;
            }
            let Some((change, Window { latest: Some(_), .. })) = self.laws.change(law) else {
                continue;
            };
            if is_missing(change.column) || self.laws.reads(law).any(&is_missing) {
                continue;
            }
            let reading = self.columns[usize::from(change.column)].reading;
            let alarm = Alarm::on(change.column, AlarmKind::Late, reading);
            (self.raise)(alarm.by(law, self.now - since));
            // The other laws that wait for this change would only say the same again.
            for (other, state) in self.states.iter_mut().enumerate() {
                if state.phase == Phase::TIMED && self.laws.window_for(other, change).is_some() {
                    (state.phase, state.due) = (Phase::OVERDUE, NEVER);
                }
            }
        }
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
        let readings = Readings::before_change_of(change.column, self.columns);
        let is_pending = |column: u16| {
            column != change.column && self.columns[usize::from(column)].has(ColumnState::PENDING)
        };
        let (mut refusal, mut waiting, mut unsure) = (unexpected, false, false);
        for (law, state) in self.states.iter().enumerate() {
            if state.reads & mask(change.column) == 0 {
                continue;
            }
            let Some(window) = self.laws.window_for(law, change) else { continue };
            let elapsed = match state.phase {
                Phase::UNSURE => None,
                Phase::OFF => match readings.would_hold(self.laws.conditions(law), state.counts) {
                    Some(false) => continue,
                    holds => holds.map(|_| 0),
                },
                _ => Some(self.now - state.since),
            };
            match elapsed {
                None => unsure = true,
                Some(elapsed) if elapsed < window.earliest && refusal.law.is_some() => {}
                Some(elapsed) if elapsed < window.earliest => refusal = early.by(law, elapsed),
                Some(_) if state.phase == Phase::OFF && self.laws.reads(law).any(is_pending) => {
                    waiting = true
                }
                Some(_) => return Verdict::Allowed(law as u16),
            }
        }
        match () {
            () if unsure => Verdict::Allowed(NONE),
            () if waiting && !self.is_free(change) => Verdict::Waiting,
            () if waiting => Verdict::Allowed(NONE),
            () => Verdict::Refused(refusal),
        }
    }
}
