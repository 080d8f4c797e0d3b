//! A whole law as a sentence, written and read back, and the words of an alarm.
//!
//! A sentence is an opening, which has the conditions and the settling time, a claim, and any
//! exceptions. Only the claim differs between laws. It is left to its [kind](super::kinds).

use super::conditions::{after, negated, opposite, trigger_of};
use super::kinds::{self, Breach, Subject};
use super::parser::Parser;
use super::wording::Wording;
use crate::error::Error;
use apperception_core::laws::exhaustive::AlarmKind;
use apperception_core::laws::{Condition, Conditions, Law, Limits};

impl Wording<'_> {
    fn joined(&self, conditions: impl Iterator<Item = Condition>, word: &str) -> String {
        conditions.map(|condition| self.condition(condition)).collect::<Vec<_>>().join(word)
    }

    pub fn law(&self, law: &Law) -> String {
        // Nobody says that an on/off column "is not 1", but as an exception.
        let is_exception = |condition: &&Condition| {
            !self.is_format_2
                && matches!(**condition, Condition::IsNot(value) if opposite(self.channels, value).is_some())
        };
        let count = law.conditions.iter().rev().take_while(is_exception).count();
        let (conditions, exceptions) = law.conditions.split_at(law.conditions.len() - count);
        let rule = self.rule(law, conditions);
        match exceptions {
            [] => rule,
            _ => format!(
                "{rule}, unless {}",
                self.joined(exceptions.iter().copied().map(negated), " or ")
            ),
        }
    }

    /// A law's opening, with these of its conditions, and its claim.
    fn rule(&self, law: &Law, conditions: &[Condition]) -> String {
        let kind = kinds::of(law);
        let claim = kind.write(self);
        if let [first, others @ ..] = conditions
            && let Some(trigger) =
                trigger_of(self.channels, law, *first).filter(|_| !self.is_format_2)
        {
            let (name, value) = (self.name(trigger.column), self.value(trigger));
            let others = self.joined(others.iter().copied(), " and ");
            let conjunction = if others.is_empty() { "" } else { " while " };
            return format!("After {name} becomes {value}{conjunction}{others}, {claim}");
        }
        let conditions = self.joined(conditions.iter().copied(), " and ");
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
            AlarmKind::Blind => {
                let share = (100.0 * alarm.reading).round();
                let reason = match alarm.column {
                    Some(_) => "it has no reading that they know".into(),
                    None => format!(
                        "rows come {} apart, which is too slow",
                        self.rough_duration(alarm.elapsed)
                    ),
                };
                format!("{share}% of the laws cannot be judged, since {reason}")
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
        let trigger = self.trigger()?;
        let settling =
            if trigger.is_none() && self.takes("from") { Some(self.duration()?) } else { None };
        let mut conditions = match settling {
            Some(_) if self.takes("after the start ,") => Vec::new(),
            Some(_) => self.expect("after").and_then(|()| self.conditions())?,
            None if self.takes("when") || self.takes("while") => self.conditions()?,
            None if trigger.is_some() => self.expect(",").map(|()| Vec::new())?,
            None => Vec::new(),
        };
        let subject = Subject {
            column: self.column()?,
            settling: settling.unwrap_or(0),
            has_settling: settling.is_some(),
        };
        let claim = kinds::read(self, subject)?;
        if let Some(trigger) = trigger {
            let (change, _) = Law { conditions: Conditions::NONE, claim }.change().ok_or_else(|| {
                Error::invalid(r#""After" leads to a change; for any other law, write "While" or "From 2 s after""#)
            })?;
            conditions.insert(0, after(self.channels, trigger, change));
        }
        conditions.extend(self.exceptions()?);
        let most = Conditions::MOST;
        let conditions = Conditions::new(&conditions).ok_or_else(|| {
            Error::invalid(format!("a law has at most {most} conditions, with its exceptions"))
        })?;
        self.end(Law { conditions, claim })
    }
}
