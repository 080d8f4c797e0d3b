//! The conditions under which a law applies.

use super::list::{Filler, ShortList};

/// A discrete column and one of its values. As an event, it is the column taking that value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// The column's place in a row.
    pub column: u16,
    /// The reading that stands for the value.
    pub value: f32,
}

/// How often one change has happened since another. If both come in one row, the count is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count {
    /// The change that is counted.
    pub of: Change,
    /// The change that starts the count again.
    pub since: Change,
}

/// Something that is true, false or unknown at each row.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// The column has the value.
    Is(Change),
    /// The column has another value.
    IsNot(Change),
    /// The numeric column is under the threshold.
    Under(u16, f32),
    /// The numeric column is at the threshold or above it.
    AtLeast(u16, f32),
    /// The count has reached this number.
    Reached(Count, u16),
    /// The count is still short of this number.
    Short(Count, u16),
}

impl Condition {
    /// The two columns that it reads. They are the same one, unless it is a count.
    pub const fn columns(&self) -> [u16; 2] {
        match *self {
            Self::Is(Change { column, .. })
            | Self::IsNot(Change { column, .. })
            | Self::Under(column, _)
            | Self::AtLeast(column, _) => [column; 2],
            Self::Reached(count, _) | Self::Short(count, _) => {
                [count.of.column, count.since.column]
            }
        }
    }

    /// The count that it reads, if any.
    pub const fn count(&self) -> Option<Count> {
        match *self {
            Self::Reached(count, _) | Self::Short(count, _) => Some(count),
            _ => None,
        }
    }
}

/// The conditions of one law, all of which must hold. They read as a slice. With
/// [`NONE`](ShortList::NONE), the law always applies.
pub type Conditions = ShortList<Condition, 4>;

impl Filler for Condition {
    const FILLER: Self = Self::Under(0, 0.0);
}
