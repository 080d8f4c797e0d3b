//! A model's records as the laws that the monitor runs, and laws as records.

use super::records::{self, Header, NEVER};
use super::tables::Tables;
use crate::laws::table::LawTable;
use crate::laws::{Band, Change, Claim, Column, Condition, Count, Limits, Micros, Window};

#[derive(Clone, Copy)]
pub struct PackedLaws<'a> {
    header: &'a Header,
    columns: &'a [records::Column],
    values: &'a [records::Value],
    laws: &'a [records::Law],
    conditions: &'a [records::Condition],
}

impl<'a> PackedLaws<'a> {
    pub fn new(tables: &Tables<'a>) -> Self {
        let Tables { header, columns, values, laws, conditions, .. } = *tables;
        Self { header, columns, values, laws, conditions }
    }
}

fn unless_never(length: Micros) -> Option<Micros> {
    (length != NEVER).then_some(length)
}

impl records::Condition {
    #[inline]
    fn unpacked(&self) -> Condition {
        let of = Change { column: self.column, value: self.value };
        let count =
            || Count { of, since: Change { column: self.since_column, value: self.since_value } };
        match self.kind {
            Self::IS => Condition::Is(of),
            Self::IS_NOT => Condition::IsNot(of),
            Self::UNDER => Condition::Under(of.column, of.value),
            Self::AT_LEAST => Condition::AtLeast(of.column, of.value),
            Self::REACHED => Condition::Reached(count(), self.times),
            _ => Condition::Short(count(), self.times),
        }
    }
}

impl From<Condition> for records::Condition {
    fn from(condition: Condition) -> Self {
        let alone = |of| Count { of, since: of };
        let (kind, Count { of, since }, times) = match condition {
            Condition::Is(change) => (Self::IS, alone(change), 0),
            Condition::IsNot(change) => (Self::IS_NOT, alone(change), 0),
            Condition::Under(column, value) => (Self::UNDER, alone(Change { column, value }), 0),
            Condition::AtLeast(column, value) => {
                (Self::AT_LEAST, alone(Change { column, value }), 0)
            }
            Condition::Reached(count, times) => (Self::REACHED, count, times),
            Condition::Short(count, times) => (Self::SHORT, count, times),
        };
        Self {
            value: of.value,
            since_value: since.value,
            column: of.column,
            since_column: since.column,
            times,
            kind,
        }
    }
}

impl records::Law {
    /// The record of a law whose conditions start at this index.
    pub fn of(law: &crate::laws::Law, first_condition: u32) -> Self {
        let (kind, start, end, Limits { low, high }) = match law.claim {
            Claim::Change(Change { value, .. }, window) => {
                (Self::CHANGE, window.earliest, window.latest, Limits { low: value, high: value })
            }
            Claim::Band(band) => (
                if band.span.is_some() { Self::RATE } else { Self::BAND },
                band.settling,
                band.span,
                band.limits,
            ),
        };
        let (end, column, conditions) =
            (end.unwrap_or(NEVER), law.column(), law.conditions.len() as u8);
        Self { start, end, low, high, first_condition, column, conditions, kind }
    }
}

impl LawTable for PackedLaws<'_> {
    #[inline]
    fn column_count(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    fn column(&self, at: usize) -> Column {
        let own = &self.columns[at];
        Column {
            range: own
                .has(records::Column::NUMERIC)
                .then_some(Limits { low: own.low, high: own.high }),
            holds: own.has(records::Column::HOLDS),
            open: own.has(records::Column::OPEN),
            patience: unless_never(own.patience),
        }
    }

    #[inline]
    fn law_count(&self) -> usize {
        self.laws.len()
    }

    #[inline]
    fn claim(&self, law: usize) -> Claim {
        let records::Law { start, end, low, high, column, kind, .. } = self.laws[law];
        match kind {
            records::Law::CHANGE => Claim::Change(
                Change { column, value: low },
                Window { earliest: start, latest: unless_never(end) },
            ),
            _ => {
                let span = (kind == records::Law::RATE).then_some(end);
                Claim::Band(Band { column, settling: start, limits: Limits { low, high }, span })
            }
        }
    }

    #[inline]
    fn conditions(&self, law: usize) -> impl Iterator<Item = Condition> {
        self.conditions[self.laws[law].condition_range()].iter().map(records::Condition::unpacked)
    }

    fn is_free(&self, change: Change) -> Option<bool> {
        let values = &self.values[self.columns[usize::from(change.column)].value_range()];
        values.iter().find(|own| { own.reading } == change.value).map(|own| own.is_free != 0)
    }

    fn outage(&self) -> Option<Micros> {
        unless_never(self.header.outage)
    }

    fn silence(&self) -> Option<Micros> {
        unless_never(self.header.silence)
    }
}
