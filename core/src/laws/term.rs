//! The terms that an equation adds up.

use super::list::{Filler, ShortList};
use super::records;

/// What a term's weight multiplies. Each number is the index of a numeric column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Factor {
    /// `x`.
    Reading(u16),
    /// `x * y`.
    Product(u16, u16),
    /// `x^2`.
    Square(u16),
    /// `abs(x)`.
    Abs(u16),
    /// `sign(x)`: -1, 0 or 1.
    Sign(u16),
    /// `rate(x)`: the change of `x` a second, since the last row.
    Rate(u16),
}

impl Factor {
    /// The two columns that it reads. They are the same one, unless it is a product.
    pub const fn columns(self) -> [u16; 2] {
        match self {
            Self::Product(left, right) => [left, right],
            Self::Reading(column)
            | Self::Square(column)
            | Self::Abs(column)
            | Self::Sign(column)
            | Self::Rate(column) => [column; 2],
        }
    }

    /// Its value at a row, or `NaN` if a reading is. For a rate, it is the number whose rate is meant.
    #[inline]
    pub fn value(self, reading: impl Fn(u16) -> f32) -> f32 {
        match self {
            Self::Reading(column) | Self::Rate(column) => reading(column),
            Self::Product(left, right) => reading(left) * reading(right),
            Self::Square(column) => reading(column) * reading(column),
            Self::Abs(column) => reading(column).abs(),
            Self::Sign(column) if reading(column) == 0.0 => 0.0,
            Self::Sign(column) => reading(column).signum(),
        }
    }

    /// The derivative of its [value](Self::value) by one column.
    pub(super) fn slope(self, by: u16, reading: impl Fn(u16) -> f32) -> f32 {
        let [left, right] = self.columns();
        let if_it_is = |column: u16, slope: f32| if column == by { slope } else { 0.0 };
        match self {
            Self::Reading(_) | Self::Rate(_) => if_it_is(left, 1.0),
            Self::Product(..) | Self::Square(_) => {
                if_it_is(left, reading(right)) + if_it_is(right, reading(left))
            }
            Self::Abs(_) => if_it_is(left, if reading(left) < 0.0 { -1.0 } else { 1.0 }),
            Self::Sign(_) => 0.0,
        }
    }
}

/// A weight times a factor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    /// The weight, in the unit of the equation's error for each unit of the factor.
    pub weight: f32,
    /// What it multiplies.
    pub factor: Factor,
}

/// The terms of one equation. They read as a slice.
pub type Terms = ShortList<Term, 5>;

// The length is a literal, since rustc 1.95 crashes on a closure that captures a list of a named length.
const _: () = assert!(Terms::MOST == records::Equation::MOST_TERMS);

impl Filler for Term {
    const FILLER: Self = Self { weight: 0.0, factor: Factor::Reading(0) };
}

impl Term {
    pub(super) fn pack(&self) -> records::EquationTerm {
        let kind = match self.factor {
            Factor::Reading(_) => records::EquationTerm::READING,
            Factor::Product(..) => records::EquationTerm::PRODUCT,
            Factor::Square(_) => records::EquationTerm::SQUARE,
            Factor::Abs(_) => records::EquationTerm::ABS,
            Factor::Sign(_) => records::EquationTerm::SIGN,
            Factor::Rate(_) => records::EquationTerm::RATE,
        };
        let [column, other_column] = self.factor.columns();
        records::EquationTerm { weight: self.weight, column, other_column, kind }
    }

    #[inline]
    pub(super) fn unpack(record: &records::EquationTerm) -> Option<Self> {
        let factor = match record.kind {
            records::EquationTerm::READING => Factor::Reading(record.column),
            records::EquationTerm::PRODUCT => Factor::Product(record.column, record.other_column),
            records::EquationTerm::SQUARE => Factor::Square(record.column),
            records::EquationTerm::ABS => Factor::Abs(record.column),
            records::EquationTerm::SIGN => Factor::Sign(record.column),
            records::EquationTerm::RATE => Factor::Rate(record.column),
            _ => return None,
        };
        Some(Self { weight: record.weight, factor })
    }
}
