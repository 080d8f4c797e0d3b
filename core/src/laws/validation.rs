//! What makes columns, values and conditions well formed. Each kind of law adds its own checks.

use super::{Change, Column, Condition, LawError, LawFault, Value};

/// The columns and values that laws may name.
#[derive(Clone, Copy)]
pub struct Signature<'a> {
    pub columns: &'a [Column],
    pub values: &'a [Value],
}

pub fn require(holds: bool, fault: LawFault) -> Result<(), LawFault> {
    if holds { Ok(()) } else { Err(fault) }
}

pub fn require_positive(number: f32) -> Result<(), LawFault> {
    require(number > 0.0 && number.is_finite(), LawFault::NotPositive)
}

impl<'a> Signature<'a> {
    pub fn values_of(self, column: u16) -> &'a [Value] {
        let first = self.values.partition_point(|value| value.change.column < column);
        let rest = &self.values[first..];
        &rest[..rest.iter().take_while(|value| value.change.column == column).count()]
    }

    pub fn value(self, change: Change) -> Option<&'a Value> {
        self.values_of(change.column).iter().find(|value| value.change == change)
    }

    fn is_numeric(self, column: u16) -> Option<bool> {
        self.columns.get(usize::from(column)).map(Column::is_numeric)
    }

    pub fn validate(self) -> Result<(), LawError> {
        let is_backwards = |column: &Column| column.range.is_some_and(|range| !range.are_ordered());
        if let Some(at) = self.columns.iter().position(is_backwards) {
            return Err(LawError::BadRange(at));
        }
        let mut last_column = 0;
        for (at, Value { change, .. }) in self.values.iter().enumerate() {
            let is_discrete = self.is_numeric(change.column) == Some(false);
            if change.column < last_column || !is_discrete || !change.value.is_finite() {
                return Err(LawError::BadValue(at));
            }
            last_column = change.column;
        }
        Ok(())
    }

    pub fn require_value(self, change: Change) -> Result<(), LawFault> {
        require(self.value(change).is_some(), LawFault::UnknownValue)
    }

    pub fn require_numeric(self, column: u16) -> Result<(), LawFault> {
        require(self.is_numeric(column) == Some(true), LawFault::NotNumeric)
    }

    pub fn validate_condition(self, condition: Condition) -> Result<(), LawFault> {
        match condition {
            Condition::Is(change) | Condition::IsNot(change) => self.require_value(change),
            Condition::Under(column, threshold) | Condition::AtLeast(column, threshold) => {
                self.require_numeric(column)?;
                require(threshold.is_finite(), LawFault::BadNumber)
            }
            Condition::Reached(count, times) | Condition::Short(count, times) => {
                self.require_value(count.of)?;
                self.require_value(count.since)?;
                require((1..u16::MAX).contains(&times), LawFault::BadNumber)
            }
        }
    }
}
