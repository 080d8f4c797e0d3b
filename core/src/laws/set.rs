//! A machine's columns and laws together, and what makes them well formed.

use super::{Change, Claim, Condition, Law, Limits, Micros};

/// How one column of a row is read.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// For a numeric column, the range outside which any reading is a fault. `None` if it is discrete.
    pub range: Option<Limits>,
    /// A row with no reading leaves the last one standing, as in an event log.
    pub holds: bool,
    /// A value never seen before is no fault, as in a batch number.
    pub open: bool,
    /// The longest that it goes without a reading while other columns report.
    pub patience: Option<Micros>,
}

impl Column {
    /// A column of a few values.
    pub const fn discrete() -> Self {
        Self { range: None, holds: false, open: false, patience: None }
    }

    /// A column of measurements.
    pub const fn numeric() -> Self {
        Self { range: Some(Limits::ANY), ..Self::discrete() }
    }

    /// Whether it holds measurements.
    pub const fn is_numeric(&self) -> bool {
        self.range.is_some()
    }
}

/// A value that a discrete column is known to take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Value {
    /// The column and its reading.
    pub change: Change,
    /// People or the weather decide when it comes, so it is never unexpected or early.
    pub free: bool,
}

/// Everything that a [`Monitor`](super::Monitor) knows of a machine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Laws<'a> {
    /// The columns, in the order of a row.
    pub columns: &'a [Column],
    /// The values of the discrete columns, in the order of the columns.
    pub values: &'a [Value],
    /// The laws of change and the bands.
    pub laws: &'a [Law],
    /// A longer gap between rows is an outage, across which nothing is known.
    pub outage: Option<Micros>,
    /// A live source that sends no row for longer is silent.
    pub silence: Option<Micros>,
}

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
        /// The words needed.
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
    /// It puts a threshold or a band on something other than a numeric column.
    #[error("thresholds and bands need a numeric column")]
    NotNumeric,
    /// A window or a band ends before it starts.
    #[error("its window or its limits end before they start")]
    Backwards,
    /// A threshold is not finite, a count is not from 1 to 65,534, or a rate has no span.
    #[error("a threshold, a count or the span of a rate is out of range")]
    BadNumber,
}

impl<'a> Laws<'a> {
    /// Laws for a source that is never taken to be out or silent.
    pub const fn new(columns: &'a [Column], values: &'a [Value], laws: &'a [Law]) -> Self {
        Self { columns, values, laws, outage: None, silence: None }
    }

    /// The known values of one column.
    pub fn values_of(&self, column: u16) -> &'a [Value] {
        let rest = &self.values[self.values.partition_point(|own| own.change.column < column)..];
        &rest[..rest.iter().take_while(|own| own.change.column == column).count()]
    }

    /// The entry for a change, if its value is known.
    pub fn value(&self, change: Change) -> Option<&'a Value> {
        self.values_of(change.column).iter().find(|own| own.change == change)
    }

    /// Checks that a monitor can run them.
    pub fn validate(&self) -> Result<(), LawError> {
        if self.columns.len().max(self.laws.len()) >= usize::from(u16::MAX) {
            return Err(LawError::TooLarge);
        }
        let is_backwards = |column: &Column| column.range.is_some_and(|range| !is_ordered(range));
        if let Some(at) = self.columns.iter().position(is_backwards) {
            return Err(LawError::BadRange(at));
        }
        let mut last = 0;
        for (at, Value { change, .. }) in self.values.iter().enumerate() {
            let is_discrete = self.is_numeric(change.column) == Some(false);
            if change.column < last || !is_discrete || !change.value.is_finite() {
                return Err(LawError::BadValue(at));
            }
            last = change.column;
        }
        for (at, law) in self.laws.iter().enumerate() {
            self.validate_law(law).map_err(|fault| LawError::Malformed { at, fault })?;
        }
        Ok(())
    }

    fn is_numeric(&self, column: u16) -> Option<bool> {
        self.columns.get(usize::from(column)).map(Column::is_numeric)
    }

    fn validate_law(&self, law: &Law) -> Result<(), LawFault> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let known = |change| require(self.value(change).is_some(), LawFault::UnknownValue);
        let numeric = |column| require(self.is_numeric(column) == Some(true), LawFault::NotNumeric);
        for condition in law.conditions.iter() {
            match *condition {
                Condition::Is(change) | Condition::IsNot(change) => known(change)?,
                Condition::Under(column, threshold) | Condition::AtLeast(column, threshold) => {
                    numeric(column)?;
                    require(threshold.is_finite(), LawFault::BadNumber)?;
                }
                Condition::Reached(count, times) | Condition::Short(count, times) => {
                    known(count.of).and(known(count.since))?;
                    require((1..u16::MAX).contains(&times), LawFault::BadNumber)?;
                }
            }
        }
        match law.claim {
            Claim::Change(change, window) => {
                known(change)?;
                require(window.latest.is_none_or(|end| window.earliest <= end), LawFault::Backwards)
            }
            Claim::Band(band) => {
                numeric(band.column)?;
                require(band.span != Some(0), LawFault::BadNumber)?;
                require(is_ordered(band.limits), LawFault::Backwards)
            }
        }
    }
}

fn is_ordered(limits: Limits) -> bool {
    limits.low <= limits.high
}

/// [`Laws`] that own their lists.
#[cfg(feature = "alloc")]
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LawSet {
    /// As in [`Laws::columns`].
    pub columns: alloc::vec::Vec<Column>,
    /// As in [`Laws::values`].
    pub values: alloc::vec::Vec<Value>,
    /// As in [`Laws::laws`].
    pub laws: alloc::vec::Vec<Law>,
    /// As in [`Laws::outage`].
    pub outage: Option<Micros>,
    /// As in [`Laws::silence`].
    pub silence: Option<Micros>,
}

#[cfg(feature = "alloc")]
impl LawSet {
    /// The borrowed form, which a monitor takes.
    pub fn as_laws(&self) -> Laws<'_> {
        let Self { columns, values, laws, outage, silence } = self;
        Laws { columns, values, laws, outage: *outage, silence: *silence }
    }
}
