//! Runs core's monitor over the log, and widens whatever the log breaks.

use super::history::History;
use super::numbers::{extremes, stretched};
use super::{Log, LogError, kinds};
use crate::tuning::laws as tuning;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{
    Alarm, AlarmKind, Change, Law, LawSet, Laws, Limits, Micros, Monitor,
};

/// Core's monitor on its way through a log. A clone goes on from the same row.
#[derive(Clone)]
pub struct Replay<'a> {
    log: &'a Log<'a>,
    /// The columns that are read from the log. The others read 0.
    columns: &'a [u16],
    restarts: Rc<[usize]>,
    monitor: Monitor<Laws<'a>, Vec<u64>>,
    readings: Vec<f32>,
}

impl<'a> Replay<'a> {
    pub fn new(log: &'a Log<'a>, laws: Laws<'a>, columns: &'a [u16]) -> Result<Self, LogError> {
        let monitor = Monitor::new(laws, vec![0; laws.storage_needed()])?;
        let (restarts, readings) = (log.restarts().into(), vec![0.0; log.columns.len()]);
        Ok(Self { log, columns, restarts, monitor, readings })
    }

    /// Gives the monitor a row, after `alter` has had its way with the readings.
    #[inline]
    pub fn step(
        &mut self,
        row: usize,
        alter: impl FnOnce(&mut [f32]),
        raise: &mut dyn FnMut(Alarm),
    ) -> Result<(), LogError> {
        if self.restarts.binary_search(&row).is_ok() {
            self.monitor.restart();
        }
        if self.log.is_left_out(row) {
            return Ok(());
        }
        for column in self.columns.iter().copied().map(usize::from) {
            self.readings[column] = self.log.readings[column][row];
        }
        alter(&mut self.readings);
        Ok(self.monitor.step(self.log.times[row], &self.readings, raise)?)
    }

    /// A column's reading at the last row, if it is known.
    pub fn reading(&self, column: u16) -> Option<f32> {
        self.monitor.reading(column.into())
    }

    /// The time from one row to a later one, less any breaks between them.
    pub fn time_until(&self, from: usize, to: usize) -> Micros {
        let continues = |row: &usize| self.restarts.binary_search(row).is_err();
        let gap = |row: usize| self.log.times[row].saturating_sub(self.log.times[row - 1]);
        (from + 1..=to).filter(continues).map(gap).fold(0, Micros::saturating_add)
    }
}

/// Every alarm about a column that the log raises, with its row.
pub fn alarms(log: &Log<'_>, set: &LawSet) -> Result<Vec<(usize, Alarm)>, LogError> {
    let columns: Vec<_> = (0..log.columns.len() as u16).collect();
    let (mut replay, mut alarms) = (Replay::new(log, set.as_laws(), &columns)?, Vec::new());
    for row in 0..log.rows() {
        replay.step(row, |_| {}, &mut |alarm| alarms.extend(alarm.column.map(|_| (row, alarm))))?;
    }
    // That is a fault of the log, which no change to a law could mend.
    alarms.retain(|(_, alarm)| alarm.kind != AlarmKind::Blind);
    Ok(alarms)
}

/// What two alarms share if one repair ends both: the law, the kind, the column and an unexpected value.
pub fn cause(alarm: &Alarm) -> impl Ord + use<> {
    let value = (alarm.kind == AlarmKind::Unexpected).then_some(alarm.reading.to_bits());
    // Later laws come first, since some are removed.
    (core::cmp::Reverse(alarm.law), alarm.kind, alarm.column, value)
}

/// Whether only a change to one of the `locked` laws would end an alarm. Making their change free is one.
pub fn is_locked(alarm: &Alarm, set: &LawSet, locked: &[Law]) -> bool {
    let is_about_it = |law: &Law| {
        law.change().is_some_and(|(change, _)| {
            Some(change.column) == alarm.column && change.value == alarm.reading
        })
    };
    match alarm.law {
        Some(law) => locked.contains(&set.laws[usize::from(law)]),
        None => alarm.kind == AlarmKind::Unexpected && locked.iter().any(is_about_it),
    }
}

/// Changes the laws as little as it can, until only the `locked` ones raise alarms. It returns those.
pub fn repair(
    log: &Log<'_>,
    history: &History<'_>,
    set: &mut LawSet,
    locked: &[Law],
) -> Result<Vec<(usize, Alarm)>, LogError> {
    let mut round = 0;
    loop {
        let alarms = alarms(log, set)?;
        let mut broken: Vec<_> = alarms.iter().map(|&(_, alarm)| alarm).collect();
        broken.retain(|alarm| !is_locked(alarm, set, locked));
        if broken.is_empty() {
            return Ok(alarms);
        }
        // Of a law's early alarms, the earliest is kept.
        broken.sort_by_key(|alarm| (cause(alarm), alarm.elapsed));
        broken.dedup_by_key(|alarm| cause(alarm));
        if round < tuning::REPAIR_ROUNDS {
            broken.iter().for_each(|alarm| widen(history, set, alarm));
        } else {
            broken.dedup_by(|alarm, other| alarm.law.is_some() && alarm.law == other.law);
            broken.iter().for_each(|alarm| give_up(set, alarm));
        }
        round += 1;
    }
}

fn set_free(set: &mut LawSet, change: Change) {
    set.values
        .iter_mut()
        .filter(|value| value.change == change)
        .for_each(|value| value.free = true);
}

/// Removes the claim behind an alarm, so that repair must end.
fn give_up(set: &mut LawSet, alarm: &Alarm) {
    let Some(column) = alarm.column else { return };
    let entry = &mut set.columns[usize::from(column)];
    match (alarm.kind, alarm.law) {
        (_, Some(law)) => _ = set.laws.remove(usize::from(law)),
        (AlarmKind::Range, None) => entry.range = Some(Limits::ANY),
        (AlarmKind::Silent, None) => entry.patience = None,
        (AlarmKind::Unknown, None) => entry.open = true,
        _ => set_free(set, Change { column, value: alarm.reading }),
    }
}

/// Widens the law or the column's range that raised an alarm.
fn widen(history: &History<'_>, set: &mut LawSet, alarm: &Alarm) {
    let Some(column) = alarm.column else { return };
    let Some(at) = alarm.law else {
        return match alarm.kind {
            AlarmKind::Range => widen_range(history, set, column),
            _ => give_up(set, alarm),
        };
    };
    let law = &mut set.laws[usize::from(at)];
    *law = kinds::widened(history, law, alarm);
}

/// Moves a column's range past all its readings.
pub fn widen_range(history: &History<'_>, set: &mut LawSet, column: u16) {
    let range = &mut set.columns[usize::from(column)].range;
    let seen = history.numeric(column).map(|numeric| extremes(&numeric.readings));
    *range = range.zip(seen).map(|(range, seen)| stretched(range, seen));
}
