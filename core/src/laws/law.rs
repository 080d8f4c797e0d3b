//! One law: its conditions and its claim.

use super::kinds::Kind;
use super::validation::Signature;
use super::{
    Band, Change, Claim, Condition, Conditions, Equation, LawFault, Micros, Window, records,
};

/// What a healthy machine does, and when.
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

    /// The change and its window, if this is a law of change.
    pub const fn change(&self) -> Option<(Change, Window)> {
        self.claim.change()
    }

    /// The band, if this is one.
    pub const fn band(&self) -> Option<Band> {
        self.claim.band()
    }

    /// The equation, if this is one.
    pub const fn equation(&self) -> Option<&Equation> {
        self.claim.equation()
    }

    /// The columns that its conditions read, with repeats.
    pub fn reads(&self) -> impl Iterator<Item = u16> + Clone + '_ {
        self.conditions.iter().flat_map(Condition::columns)
    }

    /// The columns whose faults it can notice, with repeats: its own first, and none of its conditions'.
    pub fn judged_columns(&self) -> impl Iterator<Item = u16> + Clone + '_ {
        self.claim.columns()
    }

    /// Every column that it reads, with repeats: its own first, and those of its conditions last.
    pub fn columns(&self) -> impl Iterator<Item = u16> + Clone + '_ {
        self.claim.columns().chain(self.reads())
    }

    /// The longest time over which it judges, such as the end of its window or its longest average.
    /// It is 0 for a law that judges each row alone, and for a window with no end.
    pub fn duration(&self) -> Micros {
        self.claim.duration()
    }

    pub(super) fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        self.conditions
            .iter()
            .try_for_each(|&condition| signature.validate_condition(condition))?;
        self.claim.validate(signature)
    }
}

impl records::Law {
    /// The record of a law whose conditions start at `first_condition`. If it is an equation, its
    /// [`records::Equation`] has the index `equation`.
    pub fn of(law: &Law, first_condition: u32, equation: u32) -> Self {
        let record =
            Self { first_condition, conditions: law.conditions.len() as u8, ..law.claim.pack() };
        Self { end: law.equation().map_or(record.end, |_| equation.into()), ..record }
    }
}

impl From<&Equation> for records::Equation {
    fn from(equation: &Equation) -> Self {
        equation.pack_sum()
    }
}
