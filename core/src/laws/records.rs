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
    /// The start of a window, or the time that any other law takes to settle.
    pub start: Micros,
    /// The end of a window, a span, an averaging time, the index of an [`Equation`], or 1 if an
    /// interlock forbids its value.
    pub end: Micros,
    /// The value of a change, a lower limit, or the constant of an equation.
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
    /// This kind and all after it need format 3.
    pub const EQUATION: u8 = 3;
    pub const MEAN: u8 = 4;
    pub const DRIFT: u8 = 5;
    pub const NOISE: u8 = 6;
    pub const LIVENESS: u8 = 7;
    pub const INTERLOCK: u8 = 8;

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

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Equation {
    pub lag: Micros,
    /// Slots past the counts are 0.
    pub tolerances: [Tolerance; Equation::MOST_TOLERANCES],
    pub terms: [EquationTerm; Equation::MOST_TERMS],
    pub response: u8,
    pub tolerance_count: u8,
    pub term_count: u8,
}

impl Equation {
    pub const MOST_TOLERANCES: usize = 3;
    pub const MOST_TERMS: usize = 5;

    pub const LEVEL: u8 = 0;
    pub const LAG: u8 = 1;
    pub const RATE: u8 = 2;
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Tolerance {
    pub over: Micros,
    pub within: f32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, packed)]
pub struct EquationTerm {
    pub weight: f32,
    pub column: u16,
    /// The same column, unless this is a product.
    pub other_column: u16,
    pub kind: u8,
}

impl EquationTerm {
    pub const READING: u8 = 0;
    pub const PRODUCT: u8 = 1;
    pub const SQUARE: u8 = 2;
    pub const ABS: u8 = 3;
    pub const SIGN: u8 = 4;
    pub const RATE: u8 = 5;
}
