//! Laws and conditions as they lie in a binary model. `docs/model-format.md` describes the bytes.
//!
//! The records are packed, so that a model needs no alignment. Each kind of law says in its own file
//! what it keeps in which field.
#![allow(missing_docs)]

use super::Micros;
use super::condition::{self, Change, Count};
use bytemuck::{Pod, Zeroable};

/// A duration that is absent or has no end.
pub const NEVER: Micros = Micros::MAX;

pub fn unless_never(duration: Micros) -> Option<Micros> {
    (duration != NEVER).then_some(duration)
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Law {
    /// The start of a window, or the time that a band takes to settle.
    pub start: Micros,
    /// The end of a window, or the span of a rate.
    pub end: Micros,
    /// The value of a change, or the lower limit of a band.
    pub low: f32,
    pub high: f32,
    pub first_condition: u32,
    pub column: u16,
    pub conditions: u8,
    pub kind: u8,
}

impl Law {
    pub const CHANGE: u8 = 0;
    pub const BAND: u8 = 1;
    pub const RATE: u8 = 2;

    /// A record whose other fields are 0.
    pub(super) fn blank(kind: u8, column: u16) -> Self {
        Self { kind, column, ..Self::zeroed() }
    }

    pub const fn condition_range(&self) -> core::ops::Range<usize> {
        let first = self.first_condition as usize;
        first..first.saturating_add(self.conditions as usize)
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Condition {
    /// A value, a threshold, or the value whose coming is counted.
    pub value: f32,
    /// The change that starts a count again.
    pub since_value: f32,
    pub column: u16,
    pub since_column: u16,
    pub times: u16,
    pub kind: u16,
}

impl Condition {
    pub const IS: u16 = 0;
    pub const IS_NOT: u16 = 1;
    pub const UNDER: u16 = 2;
    pub const AT_LEAST: u16 = 3;
    pub const REACHED: u16 = 4;
    pub const SHORT: u16 = 5;
}

impl Condition {
    #[inline]
    pub(crate) fn unpacked(&self) -> condition::Condition {
        let of = Change { column: self.column, value: self.value };
        let count =
            || Count { of, since: Change { column: self.since_column, value: self.since_value } };
        match self.kind {
            Self::IS => condition::Condition::Is(of),
            Self::IS_NOT => condition::Condition::IsNot(of),
            Self::UNDER => condition::Condition::Under(of.column, of.value),
            Self::AT_LEAST => condition::Condition::AtLeast(of.column, of.value),
            Self::REACHED => condition::Condition::Reached(count(), self.times),
            _ => condition::Condition::Short(count(), self.times),
        }
    }
}

impl From<condition::Condition> for Condition {
    fn from(unpacked: condition::Condition) -> Self {
        let alone = |of| Count { of, since: of };
        let (kind, Count { of, since }, times) = match unpacked {
            condition::Condition::Is(change) => (Self::IS, alone(change), 0),
            condition::Condition::IsNot(change) => (Self::IS_NOT, alone(change), 0),
            condition::Condition::Under(column, value) => {
                (Self::UNDER, alone(Change { column, value }), 0)
            }
            condition::Condition::AtLeast(column, value) => {
                (Self::AT_LEAST, alone(Change { column, value }), 0)
            }
            condition::Condition::Reached(count, times) => (Self::REACHED, count, times),
            condition::Condition::Short(count, times) => (Self::SHORT, count, times),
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
