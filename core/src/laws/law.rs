//! One law: its conditions and its claim.

use super::{Micros, SECOND};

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
    /// The columns that it reads. They are the same one, unless it is a count.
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

/// The conditions of one law, all of which must hold. They read as a slice.
#[derive(Clone, Copy)]
pub struct Conditions {
    slots: [Condition; Self::MOST],
    len: u8,
}

impl Conditions {
    /// The most conditions in a law.
    pub const MOST: usize = 4;
    /// No condition: the law always applies.
    pub const NONE: Self = Self { slots: [Condition::Under(0, 0.0); Self::MOST], len: 0 };

    /// `None` if there are more than [`MOST`](Self::MOST).
    pub fn new(conditions: &[Condition]) -> Option<Self> {
        let mut all = Self::NONE;
        all.slots.get_mut(..conditions.len())?.copy_from_slice(conditions);
        all.len = conditions.len() as u8;
        Some(all)
    }
}

impl core::ops::Deref for Conditions {
    type Target = [Condition];

    fn deref(&self) -> &[Condition] {
        &self.slots[..usize::from(self.len)]
    }
}

impl core::ops::DerefMut for Conditions {
    fn deref_mut(&mut self) -> &mut [Condition] {
        &mut self.slots[..usize::from(self.len)]
    }
}

impl PartialEq for Conditions {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl core::fmt::Debug for Conditions {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        (**self).fmt(formatter)
    }
}

/// When a change comes, counted from the row at which its law became enabled. Both ends are inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// The change is allowed from here.
    pub earliest: Micros,
    /// The change is demanded by here. With no end, it *may* come.
    pub latest: Option<Micros>,
}

/// The least and the greatest that a number may be. Either can be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// The least.
    pub low: f32,
    /// The greatest.
    pub high: f32,
}

impl Limits {
    /// Every number is inside.
    pub const ANY: Self = Self { low: f32::NEG_INFINITY, high: f32::INFINITY };

    /// Whether `number` is inside. `NaN` is not.
    #[inline]
    pub fn contain(&self, number: f32) -> bool {
        self.low <= number && number <= self.high
    }
}

/// Limits on a number, or on its rate of change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// The numeric column.
    pub column: u16,
    /// How long the conditions must have held before the limits apply.
    pub settling: Micros,
    /// The limits. For a rate they are in units a second.
    pub limits: Limits,
    /// For a rate, the least time between the two readings from which it is taken.
    pub span: Option<Micros>,
}

impl Band {
    /// The rate that limits are compared with, in the one arithmetic that every target repeats.
    #[inline]
    pub fn rate(from: f32, to: f32, elapsed: Micros) -> f32 {
        (to - from) / (elapsed as f32 / SECOND as f32)
    }
}

/// What a law says while its conditions hold.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Claim {
    /// The change comes within the window.
    Change(Change, Window),
    /// The number stays in the band.
    Band(Band),
}

impl Claim {
    pub(crate) const fn column(self) -> u16 {
        match self {
            Self::Change(Change { column, .. }, _) | Self::Band(Band { column, .. }) => column,
        }
    }

    pub(crate) const fn change(self) -> Option<(Change, Window)> {
        match self {
            Self::Change(change, window) => Some((change, window)),
            Self::Band(_) => None,
        }
    }

    pub(crate) const fn band(self) -> Option<Band> {
        match self {
            Self::Band(band) => Some(band),
            Self::Change(..) => None,
        }
    }
}

/// A law of change, or a band.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Law {
    /// When it applies.
    pub conditions: Conditions,
    /// What it says then.
    pub claim: Claim,
}

impl Law {
    /// The column that it makes its claim about.
    pub const fn column(&self) -> u16 {
        self.claim.column()
    }

    /// The change and its window, unless this is a band.
    pub const fn change(&self) -> Option<(Change, Window)> {
        self.claim.change()
    }

    /// The band, unless this is a law of change.
    pub const fn band(&self) -> Option<Band> {
        self.claim.band()
    }

    /// The columns that its conditions read, with repeats.
    pub fn reads(&self) -> impl Iterator<Item = u16> + Clone + '_ {
        self.conditions.iter().flat_map(Condition::columns)
    }

    /// Every column that it reads, with repeats: its own first, and those of its conditions last.
    pub fn columns(&self) -> impl Iterator<Item = u16> + Clone + '_ {
        core::iter::once(self.column()).chain(self.reads())
    }

    /// The longest time over which it judges, such as the end of its window or the span of its rate.
    /// It is 0 for a law that judges each row alone, and for a window with no end.
    pub fn duration(&self) -> Micros {
        match self.claim {
            Claim::Change(_, window) => window.latest.unwrap_or(0),
            Claim::Band(band) => band.span.unwrap_or(0),
        }
    }
}
