//! A whole law as a sentence, written and read back, and the words of an alarm.
//!
//! A sentence is an opening, which has the conditions and the settling time, and then a claim. The
//! opening is the same for every law. The claim is left to its [kind](super::kinds).

use super::kinds::{self, Breach, Subject};
use super::parser::Parser;
use super::wording::Wording;
use crate::error::Error;
use apperception_core::laws::exhaustive::AlarmKind;
use apperception_core::laws::{Conditions, Law, Limits};

impl Wording<'_> {
    pub fn law(&self, law: &Law) -> String {
        let kind = kinds::of(law);
        let conditions: Vec<_> = law.conditions.iter().map(|&one| self.condition(one)).collect();
        let (conditions, claim) = (conditions.join(" and "), kind.write(self));
        let start = if conditions.is_empty() { "the start" } else { &conditions };
        match kind.settling() {
            Some(0) | None if conditions.is_empty() => claim,
            None => format!("When {conditions}, {claim}"),
            Some(0) => format!("While {conditions}, {claim}"),
            Some(settling) => format!("From {} after {start}, {claim}", self.duration(settling)),
        }
    }

    /// What was expected and what came. `range` is that of the alarm's column.
    pub fn alarm(&self, breach: &Breach<'_>, law: Option<&Law>, range: Option<Limits>) -> String {
        let Breach { alarm, came, .. } = *breach;
        if let Some(law) = law {
            return kinds::of(law).describe(self, breach);
        }
        match alarm.kind.exhaustive() {
            AlarmKind::Unexpected => {
                format!("expected no change, got {came}, which no law allows here")
            }
            AlarmKind::Range => self.outside(range.unwrap_or(Limits::ANY), came),
            AlarmKind::Unknown => format!("got {came}, which the theory has never seen"),
            AlarmKind::Silent => {
                format!("expected a reading, got none for {}", self.rough_duration(alarm.elapsed))
            }
            // Only a law raises these, so the alarm comes from some other theory.
            AlarmKind::Early
            | AlarmKind::Late
            | AlarmKind::Rate
            | AlarmKind::Mismatch
            | AlarmKind::Noisy
            | AlarmKind::Frozen => format!("got {came}"),
        }
    }
}

impl Parser<'_> {
    pub fn law(&mut self) -> Result<Law, Error> {
        let settling = if self.takes("from") { Some(self.duration()?) } else { None };
        let conditions = match settling {
            Some(_) if self.takes("after the start ,") => Conditions::NONE,
            Some(_) => self.expect("after").and_then(|()| self.conditions())?,
            None if self.takes("when") || self.takes("while") => self.conditions()?,
            None => Conditions::NONE,
        };
        let subject = Subject {
            column: self.column()?,
            settling: settling.unwrap_or(0),
            has_settling: settling.is_some(),
        };
        let claim = kinds::read(self, subject)?;
        self.end(Law { conditions, claim })
    }
}
