//! Adds to an earlier theory the columns, values and laws that a new log needs, and keeps the rest.

use super::replay::alarms;
use super::{Log, LogError, kinds};
use alloc::vec::Vec;
use apperception_core::laws::{AlarmKind, Change, Law, LawSet, Laws, Value};

/// The `earlier` laws in their order, followed by those of `fresh` that speak of a new column, a new
/// value, or a change that the earlier ones call unexpected.
pub fn merge(log: &Log<'_>, earlier: &Laws<'_>, fresh: &LawSet) -> Result<LawSet, LogError> {
    let mut set = fresh.clone();
    set.columns[..earlier.columns.len()].copy_from_slice(earlier.columns);
    for (column, new) in set.columns.iter_mut().zip(&fresh.columns) {
        column.patience = column.patience.map(|old| old.max(new.patience.unwrap_or(old)));
    }
    set.outage = earlier.outage.map(|old| old.max(fresh.outage.unwrap_or(old)));
    set.silence = earlier.silence.map(|old| old.max(fresh.silence.unwrap_or(old)));

    let is_new = |change: Change| earlier.value(change).is_none();
    let new_values = fresh.values.iter().filter(|value| is_new(value.change));
    set.values = earlier.values.iter().chain(new_values).copied().collect();
    set.values.sort_by_key(|value| value.change.column);
    let is_about_new = |law: &&Law| kinds::is_about_new(law, earlier);
    set.laws = earlier.laws.iter().chain(fresh.laws.iter().filter(is_about_new)).copied().collect();

    let mut unexpected: Vec<Change> = Vec::new();
    for (_, alarm) in
        alarms(log, &set)?.iter().filter(|(_, alarm)| alarm.kind == AlarmKind::Unexpected)
    {
        let change = alarm.column.map(|column| Change { column, value: alarm.reading });
        unexpected.extend(change.filter(|change| !unexpected.contains(change)));
    }
    for change in unexpected {
        if fresh.values.contains(&Value { change, free: true }) {
            continue;
        }
        let is_about = |law: &&Law| law.change().is_some_and(|(about, _)| about == change);
        let is_known = |law: &&Law| {
            earlier.laws.iter().filter(is_about).any(|old| old.conditions == law.conditions)
        };
        set.laws.extend(fresh.laws.iter().filter(is_about).filter(|law| !is_known(law)));
    }
    Ok(set)
}
