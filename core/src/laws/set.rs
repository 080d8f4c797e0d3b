//! A machine's columns and laws together.

use super::table::LawTable;
use super::validation::Signature;
use super::{Change, Claim, Column, Condition, Law, LawError, Micros, Value, Window};

/// Everything that a [`Monitor`](super::Monitor) knows of a machine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Laws<'a> {
    /// The columns, in the order of a row.
    pub columns: &'a [Column],
    /// The values of the discrete columns, in the order of the columns.
    pub values: &'a [Value],
    /// The laws, of every kind. An alarm names one by its index here.
    pub laws: &'a [Law],
    /// A longer gap between rows is *long*: a change may have come at any moment in it.
    pub outage: Option<Micros>,
    /// A live source that sends no row for longer is silent.
    pub silence: Option<Micros>,
}

impl<'a> Laws<'a> {
    /// Laws for a source that is never taken to be out or silent.
    pub const fn new(columns: &'a [Column], values: &'a [Value], laws: &'a [Law]) -> Self {
        Self { columns, values, laws, outage: None, silence: None }
    }

    const fn signature(&self) -> Signature<'a> {
        Signature { columns: self.columns, values: self.values }
    }

    /// The known values of one column.
    pub fn values_of(&self, column: u16) -> &'a [Value] {
        self.signature().values_of(column)
    }

    /// The entry for a change, if its value is known.
    pub fn value(&self, change: Change) -> Option<&'a Value> {
        self.signature().value(change)
    }

    /// The longest time between two readings of a column over which the monitor keeps track of it.
    ///
    /// That is [`Column::pulse`] or, with none, three times [`outage`](Self::outage), or less if a law
    /// with no condition lets the column change sooner. It is 0 for a number, a column that holds, or
    /// no column.
    pub fn pulse(&self, column: usize) -> Micros {
        if column < self.columns.len() { self.tracked_for(column) } else { 0 }
    }

    /// Checks that a monitor can run them.
    ///
    /// # Errors
    ///
    /// The first column, value or law that is not well formed, or [`LawError::TooLarge`].
    pub fn validate(&self) -> Result<(), LawError> {
        if self.columns.len().max(self.laws.len()) >= usize::from(u16::MAX) {
            return Err(LawError::TooLarge);
        }
        self.signature().validate()?;
        for (at, law) in self.laws.iter().enumerate() {
            law.validate(self.signature()).map_err(|fault| LawError::Malformed { at, fault })?;
        }
        Ok(())
    }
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

impl LawTable for Laws<'_> {
    #[inline]
    fn column_count(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    fn column(&self, at: usize) -> Column {
        self.columns[at]
    }

    #[inline]
    fn law_count(&self) -> usize {
        self.laws.len()
    }

    #[inline]
    fn with_claim<T>(&self, law: usize, borrow: impl FnOnce(&Claim) -> T) -> T {
        borrow(&self.laws[law].claim)
    }

    #[inline]
    fn change(&self, law: usize) -> Option<(Change, Window)> {
        self.laws[law].change()
    }

    #[inline]
    fn conditions(&self, law: usize) -> impl Iterator<Item = Condition> {
        self.laws[law].conditions.iter().copied()
    }

    #[inline]
    fn is_free(&self, change: Change) -> Option<bool> {
        self.value(change).map(|value| value.free)
    }

    fn outage(&self) -> Option<Micros> {
        self.outage
    }

    fn silence(&self) -> Option<Micros> {
        self.silence
    }
}
