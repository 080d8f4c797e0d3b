//! Why laws are refused.

/// Why laws cannot be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LawError {
    /// A law is not well formed.
    #[error("law {}: {fault}", at + 1)]
    Malformed {
        /// The index of the law.
        at: usize,
        /// What is wrong with it.
        fault: LawFault,
    },
    /// The value at this index is out of order, not finite, or not of a discrete column.
    #[error("value {0} is out of order, not finite, or not of a discrete column")]
    BadValue(usize),
    /// The range of this column ends before it starts.
    #[error("the range of column {0} ends before it starts")]
    BadRange(usize),
    /// There are more than 65,534 columns or laws.
    #[error("there are more than 65,534 columns or laws")]
    TooLarge,
    /// The caller's storage is too short.
    #[error("the monitor's storage is too short: it needs {needed} words")]
    StorageFull {
        /// The number of `u64`s needed.
        needed: usize,
    },
    /// A row does not have one reading for each column.
    #[error("a row needs {needed} readings")]
    WrongWidth {
        /// The number of columns.
        needed: usize,
    },
}

/// What is wrong with one law.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LawFault {
    /// It names a value that no discrete column has.
    #[error("it names a value that its column does not have")]
    UnknownValue,
    /// It puts a threshold, a limit or a term on something other than a numeric column.
    #[error("thresholds, limits and equations need a numeric column")]
    NotNumeric,
    /// A window or a band ends before it starts.
    #[error("its window or its limits end before they start")]
    Backwards,
    /// A threshold is not finite, a count is not from 1 to 65,534, or a rate has no span.
    #[error("a threshold, a count or the span of a rate is out of range")]
    BadNumber,
    /// A weight or a constant is not finite.
    #[error("a weight or a constant is not a finite number")]
    BadWeight,
    /// A tolerance, a lag, an averaging time or the width of a mean is missing, 0 or infinite.
    #[error("tolerances, lags, averaging times and the width of a mean must be finite and above 0")]
    NotPositive,
}
