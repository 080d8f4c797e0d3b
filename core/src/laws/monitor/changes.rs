//! Judges the changes of discrete columns against all the laws about them: late, early or unexpected.
//!
//! Time is known only between readings, so an alarm needs every possible moment to break the law: `late`
//! takes the shortest time for which a law can have waited, and `early` the longest.

use super::row::Row;
use crate::laws::records::NEVER;
use crate::laws::state::{ANY_SLACK, ColumnState, LawState, NONE, Phase, Slack, mask};
use crate::laws::table::LawTable;
use crate::laws::truth::Readings;
use crate::laws::{Alarm, AlarmKind, Change, Condition, Micros, Window};

/// What the laws say of one change.
enum Verdict {
    /// By this law or, with [`NONE`], because the monitor cannot know better.
    Allowed(u16),
    /// Only if another change of this row is allowed first.
    Waiting,
    Refused(Alarm),
}

/// For how long a law had been enabled when its change came.
enum Wait {
    /// It was not enabled.
    Never,
    /// As the rows show, or up to the slack more.
    For(Micros, Slack),
}

impl Wait {
    const UNKNOWN: Self = Self::For(0, ANY_SLACK);
}

impl<L: LawTable> Row<'_, L> {
    /// Reports each change whose window has ended. `is_in_doubt` names the columns that may have
    /// changed before then, and `is_excused` the changes that may have come and gone.
    pub fn report_late(
        &mut self,
        is_in_doubt: impl Fn(u16, &ColumnState) -> bool,
        is_excused: impl Fn(Change) -> bool,
    ) {
        for law in 0..self.states.len() {
            let LawState { since, due, phase, .. } = self.states[law];
            if due > self.now || phase != Phase::TIMED {
                continue;
            }
            let Some((change, Window { latest: Some(_), .. })) = self.laws.change(law) else {
                continue;
            };
            let mut columns = self.laws.reads(law).chain([change.column]);
            if columns.any(|column| is_in_doubt(column, &self.columns[usize::from(column)]))
                || is_excused(change)
            {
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
                    Verdict::Allowed(law) => self.columns[column].cause_or_glitches = law,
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

    /// The wait of a law that was off at the last row. The changes of this row may have enabled it.
    fn wait_in_this_row(&self, law: usize, change: Change) -> Wait {
        let readings = Readings::before_change_of(change.column, self.columns);
        let state_of = |column: u16| &self.columns[usize::from(column)];
        let own_slack = state_of(change.column).slack;
        let slack =
            self.laws.reads(law).map(|column| state_of(column).slack).fold(own_slack, Slack::max);
        let mut is_unknown = false;
        for (condition, mut counted) in self.laws.conditions(law).zip(self.states[law].counts) {
            let others = || condition.columns().into_iter().filter(|&read| read != change.column);
            let is_threshold = matches!(condition, Condition::Under(..) | Condition::AtLeast(..));
            let is_unseen = others().any(|column| state_of(column).is_unplaced())
                || (is_threshold && own_slack > 0);
            // With any slack, a change in the same row may have come before this one or after it.
            let may_have_held =
                slack > 0 && others().any(|column| state_of(column).has(ColumnState::CHANGED));
            match readings.advance(condition, &mut counted).filter(|_| !is_unseen) {
                Some(false) if !may_have_held => return Wait::Never,
                holds => is_unknown |= holds.is_none(),
            }
        }
        if is_unknown { Wait::UNKNOWN } else { Wait::For(0, slack) }
    }

    fn judge(&self, change: Change) -> Verdict {
        let unexpected = Alarm::on(change.column, AlarmKind::Unexpected, change.value);
        let early = Alarm { kind: AlarmKind::Early, ..unexpected };
        let is_pending = |column: u16| {
            column != change.column && self.columns[usize::from(column)].has(ColumnState::PENDING)
        };
        let (mut refusal, mut waiting, mut unsure) = (unexpected, false, false);
        for (law, state) in self.states.iter().enumerate() {
            if state.reads & mask(change.column) == 0 {
                continue;
            }
            let Some(window) = self.laws.window_for(law, change) else { continue };
            let wait = match state.phase {
                Phase::UNSURE => Wait::UNKNOWN,
                Phase::OFF => self.wait_in_this_row(law, change),
                _ => Wait::For(self.now - state.since, state.slack),
            };
            let Wait::For(elapsed, slack) = wait else { continue };
            let longest = elapsed.saturating_add(slack.into());
            if slack != ANY_SLACK && longest < window.earliest {
                refusal = if refusal.law.is_some() { refusal } else { early.by(law, longest) };
            } else if slack > 0 {
                unsure = true;
            } else if state.phase == Phase::OFF && self.laws.reads(law).any(is_pending) {
                waiting = true;
            } else {
                return Verdict::Allowed(law as u16);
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
