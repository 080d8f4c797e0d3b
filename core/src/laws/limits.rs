//! An interval of numbers.

/// The least and the greatest that a number may be. Either can be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// The least number that is inside, in the unit of what it limits.
    pub low: f32,
    /// The greatest number that is inside.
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

    /// The same without the infinities, which are a fault in any column.
    #[inline]
    pub(super) fn finite(self) -> Self {
        Self { low: self.low.max(f32::MIN), high: self.high.min(f32::MAX) }
    }

    pub(super) fn are_ordered(&self) -> bool {
        self.low <= self.high
    }
}
