//! A model's records as the laws that the monitor runs.

use super::records::{self, Header};
use super::tables::Tables;
use crate::laws::kinds::TimedChange;
use crate::laws::records::unless_never;
use crate::laws::table::LawTable;
use crate::laws::{Change, Claim, Column, Condition, Limits, Micros, Window};

#[derive(Clone, Copy)]
pub struct PackedLaws<'a> {
    header: &'a Header,
    columns: &'a [records::Column],
    values: &'a [records::Value],
    laws: &'a [records::Law],
    conditions: &'a [records::Condition],
    equations: &'a [records::Equation],
    pulses: &'a [records::Pulse],
}

impl<'a> PackedLaws<'a> {
    pub fn new(tables: &Tables<'a>) -> Self {
        let Tables { header, columns, values, laws, conditions, equations, pulses, .. } = *tables;
        Self { header, columns, values, laws, conditions, equations, pulses }
    }

    /// The number of `u64`s of storage that a monitor of these laws needs.
    pub fn storage_needed(&self) -> usize {
        self.layout().storage_needed()
    }
}

impl LawTable for PackedLaws<'_> {
    #[inline]
    fn column_count(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    fn column(&self, at: usize) -> Column {
        let record = &self.columns[at];
        Column {
            range: record
                .has(records::Column::NUMERIC)
                .then_some(Limits { low: record.low, high: record.high }),
            holds: record.has(records::Column::HOLDS),
            open: record.has(records::Column::OPEN),
            glitches: record.has(records::Column::GLITCHES),
            patience: unless_never(record.patience),
            pulse: self.pulses.get(at).and_then(|pulse| unless_never(pulse.length)),
        }
    }

    #[inline]
    fn law_count(&self) -> usize {
        self.laws.len()
    }

    #[inline]
    fn with_claim<T>(&self, law: usize, borrow: impl FnOnce(&Claim) -> T) -> T {
        let claim = Claim::unpack(&self.laws[law], self.equations);
        borrow(claim.as_ref().expect("`Tables::read` has checked each law"))
    }

    #[inline]
    fn change(&self, law: usize) -> Option<(Change, Window)> {
        let record = Some(&self.laws[law]).filter(|record| record.kind == records::Law::CHANGE)?;
        let TimedChange { change, window } = TimedChange::unpack(record);
        Some((change, window))
    }

    #[inline]
    fn conditions(&self, law: usize) -> impl Iterator<Item = Condition> {
        self.conditions[self.laws[law].condition_range()].iter().map(records::Condition::unpacked)
    }

    fn is_free(&self, change: Change) -> Option<bool> {
        let values = &self.values[self.columns[usize::from(change.column)].value_range()];
        values
            .iter()
            .find(|value| { value.reading } == change.value)
            .map(|value| value.is_free != 0)
    }

    fn outage(&self) -> Option<Micros> {
        unless_never(self.header.outage)
    }

    fn silence(&self) -> Option<Micros> {
        unless_never(self.header.silence)
    }
}
