//! Runs core's monitor over the log, and widens whatever the log breaks.

use super::history::History;
use super::numbers::{extremes, stretched};
use super::{Log, LogError, kinds};
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Alarm, AlarmKind, Change, LawSet, Limits, Monitor};

/// Every alarm that the log raises, with its row.
pub fn alarms(log: &Log<'_>, set: &LawSet) -> Result<Vec<(usize, Alarm)>, LogError> {
    let laws = set.as_laws();
    let mut monitor = Monitor::new(laws, vec![0; laws.storage_needed()])?;
    let (mut alarms, mut readings) = (Vec::new(), vec![0.0; log.columns.len()]);
    for (row, gap) in log.gaps().enumerate() {
        if gap.is_none() {
            monitor.restart();
        }
        for (reading, column) in readings.iter_mut().zip(log.readings) {
            *reading = column[row];
        }
        monitor.step(log.times[row], &readings, &mut |alarm| alarms.push((row, alarm)))?;
    }
    Ok(alarms)
}

/// Changes the laws as little as it can, until the log raises no alarm.
pub fn repair(log: &Log<'_>, history: &History<'_>, set: &mut LawSet) -> Result<(), LogError> {
    for round in 0.. {
        let mut broken: Vec<_> = alarms(log, set)?.into_iter().map(|(_, alarm)| alarm).collect();
        if broken.is_empty() {
            break;
        }
        // Of a law's early alarms, the earliest is kept. Later laws go first, since some are removed.
        let reading = |alarm: &Alarm| {
            matches!(alarm.kind, AlarmKind::Unexpected).then_some(alarm.reading.to_bits())
        };
        let key = |alarm: &Alarm| {
            (core::cmp::Reverse(alarm.law), alarm.kind, alarm.column, reading(alarm))
        };
        broken.sort_by_key(|alarm| (key(alarm), alarm.elapsed));
        broken.dedup_by_key(|alarm| key(alarm));
        if round < tuning::REPAIR_ROUNDS {
            broken.iter().for_each(|alarm| widen(history, set, alarm));
        } else {
            broken.dedup_by(|alarm, other| alarm.law.is_some() && alarm.law == other.law);
            broken.iter().for_each(|alarm| give_up(set, alarm));
        }
    }
    Ok(())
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
        return match (alarm.kind, history.numeric(column)) {
            (AlarmKind::Range, Some(numeric)) => {
                let range = &mut set.columns[usize::from(column)].range;
                *range = range.map(|range| stretched(range, extremes(&numeric.readings)));
            }
            _ => give_up(set, alarm),
        };
    };
    let law = &mut set.laws[usize::from(at)];
    *law = kinds::widened(history, law, alarm);
}
