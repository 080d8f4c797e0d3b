//! Adds to an earlier theory the columns, values and laws that a new log needs, and keeps the rest.

use super::kinds;
use apperception_core::laws::{Change, Law, LawSet, Laws};

/// The `earlier` laws in their order, followed by those of `fresh` that speak of a new column or value.
pub fn merge(earlier: &Laws<'_>, fresh: &LawSet) -> LawSet {
    let mut set = fresh.clone();
    set.columns[..earlier.columns.len()].copy_from_slice(earlier.columns);
    for (column, new) in set.columns.iter_mut().zip(&fresh.columns) {
        column.patience = column.patience.map(|old| old.max(new.patience.unwrap_or(old)));
        column.pulse = column.pulse.map(|old| old.min(new.pulse.unwrap_or(old)));
    }
    set.outage = earlier.outage.map(|old| old.max(fresh.outage.unwrap_or(old)));
    set.silence = earlier.silence.map(|old| old.max(fresh.silence.unwrap_or(old)));

    let is_new = |change: Change| earlier.value(change).is_none();
    let new_values = fresh.values.iter().filter(|value| is_new(value.change));
    set.values = earlier.values.iter().chain(new_values).copied().collect();
    set.values.sort_by_key(|value| value.change.column);
    let is_about_new = |law: &&Law| kinds::is_about_new(law, earlier);
    set.laws = earlier.laws.iter().chain(fresh.laws.iter().filter(is_about_new)).copied().collect();

    set
}
