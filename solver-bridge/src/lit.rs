//! Propositional literals, in a form that no back end owns. Variable 0 is the constant true.

use std::ops::Not;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

pub(crate) const TRUE: Lit = Lit(0);
pub(crate) const FALSE: Lit = Lit(1);

impl Lit {
    pub fn positive(variable: u32) -> Self {
        Self(2 * variable)
    }

    pub fn variable(self) -> u32 {
        self.0 / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl From<bool> for Lit {
    fn from(value: bool) -> Self {
        if value { TRUE } else { FALSE }
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
