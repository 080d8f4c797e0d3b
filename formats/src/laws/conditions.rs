//! The conditions of a law, written as words and read back.

use super::parser::Parser;
use super::wording::Wording;
use super::{Channel, units};
use crate::error::Error;
use apperception_core::laws::{Change, Condition, Count, Law, exhaustive};

/// The condition that holds exactly when this one fails.
pub fn negated(condition: Condition) -> Condition {
    match condition.exhaustive() {
        exhaustive::Condition::Is(change) => Condition::IsNot(change),
        exhaustive::Condition::IsNot(change) => Condition::Is(change),
        exhaustive::Condition::Under(column, limit) => Condition::AtLeast(column, limit),
        exhaustive::Condition::AtLeast(column, limit) => Condition::Under(column, limit),
        exhaustive::Condition::Reached(count, times) => Condition::Short(count, times),
        exhaustive::Condition::Short(count, times) => Condition::Reached(count, times),
    }
}

/// The other value of a column that has just two.
pub fn opposite(channels: &[Channel], change: Change) -> Option<Change> {
    let mut values = channels[usize::from(change.column)].values().map(|(_, value)| value);
    let value = (values.len() == 2).then(|| values.find(|&value| value != change.value))??;
    Some(Change { value, ..change })
}

/// What `After TRIGGER` means in a law about `change`: that it is due once for each trigger. An on/off
/// column has had its turn once it has gone back, and any other once the change has come.
pub fn after(channels: &[Channel], trigger: Change, change: Change) -> Condition {
    Condition::Short(Count { of: opposite(channels, change).unwrap_or(change), since: trigger }, 1)
}

/// The trigger, if this condition of a law can be written with `After`.
pub fn trigger_of(channels: &[Channel], law: &Law, condition: Condition) -> Option<Change> {
    let (trigger, (change, _)) = (condition.count()?.since, law.change()?);
    (condition == after(channels, trigger, change)).then_some(trigger)
}

impl Wording<'_> {
    pub fn condition(&self, condition: Condition) -> String {
        let times = |count: u16| match units::COUNTS.get(usize::from(count)) {
            Some(word) => format!("{word} times"),
            None => format!("{count} times"),
        };
        let (count, verb, often) = match condition.exhaustive() {
            exhaustive::Condition::Is(change) => {
                return format!("{} is {}", self.name(change.column), self.value(change));
            }
            exhaustive::Condition::IsNot(change) => {
                return format!("{} is not {}", self.name(change.column), self.value(change));
            }
            exhaustive::Condition::Under(column, limit) => {
                return format!("{} is under {limit}", self.name(column));
            }
            exhaustive::Condition::AtLeast(column, limit) => {
                return format!("{} is at least {limit}", self.name(column));
            }
            exhaustive::Condition::Reached(count, 1) => (count, "has become", String::new()),
            exhaustive::Condition::Short(count, 1) => (count, "has not become", String::new()),
            exhaustive::Condition::Reached(count, often) => {
                (count, "has become", format!(" {}", times(often)))
            }
            exhaustive::Condition::Short(count, often) => {
                (count, "has become", format!(" fewer than {}", times(often)))
            }
        };
        let (of, since) = (count.of, count.since);
        let (name, value) = (self.name(of.column), self.value(of));
        format!(
            "{name} {verb} {value}{often} since {} became {}",
            self.name(since.column),
            self.value(since)
        )
    }
}

impl Parser<'_> {
    /// Whether a value of the column comes next, and then something that may follow a condition.
    pub fn has_value(mut self, column: u16) -> bool {
        self.value(column).is_ok()
            && ([",", "and", "or", "unless"].iter().any(|word| self.takes(word))
                || self.end(()).is_ok())
    }

    fn condition(&mut self) -> Result<Condition, Error> {
        let column = self.column()?;
        if self.takes("is") {
            return Ok(match () {
                () if self.has_value(column) => Condition::Is(self.value(column)?),
                () if self.takes("not") => Condition::IsNot(self.value(column)?),
                () if self.takes("under") || self.takes("below") => {
                    Condition::Under(column, self.number()?)
                }
                () if self.takes("at least") => Condition::AtLeast(column, self.number()?),
                () => Condition::Is(self.value(column)?),
            });
        }
        let is_never = self.takes("has not become");
        if !is_never && !self.takes("has become") {
            return Err(self.fault(r#""is" or "has become""#));
        }
        let of = self.value(column)?;
        let is_short = self.takes("fewer than");
        let mut times = 1;
        if is_never {
            self.expect("since")?;
        } else if is_short || !self.takes("since") {
            times = self
                .choice(units::COUNTS.into_iter())
                .map_or_else(|| self.number(), |count| Ok(count as u16))?;
            self.expect("times since")?;
        }
        let column = self.column()?;
        self.expect("became")?;
        let count = Count { of, since: self.value(column)? };
        Ok(if is_never || is_short {
            Condition::Short(count, times)
        } else {
            Condition::Reached(count, times)
        })
    }

    /// Reads one or more conditions, with a word between each two.
    fn joined_by(&mut self, word: &str) -> Result<Vec<Condition>, Error> {
        let mut all = vec![self.condition()?];
        while self.takes(word) {
            all.push(self.condition()?);
        }
        Ok(all)
    }

    /// Reads a list of conditions, and the comma after it.
    pub fn conditions(&mut self) -> Result<Vec<Condition>, Error> {
        let all = self.joined_by("and")?;
        self.expect(",").map(|()| all)
    }

    /// Reads any `unless A or B`, as the conditions that neither holds.
    pub fn exceptions(&mut self) -> Result<Vec<Condition>, Error> {
        if !self.takes("unless") && !self.takes(", unless") {
            return Ok(Vec::new());
        }
        Ok(self.joined_by("or")?.into_iter().map(negated).collect())
    }

    /// Reads `After part becomes 1`, if that comes next and is not just a column whose name starts so.
    pub fn trigger(&mut self) -> Result<Option<Change>, Error> {
        let starts_with_column = { *self }.column().is_ok();
        let mut ahead = *self;
        if !ahead.takes("after") {
            return Ok(None);
        }
        let trigger = ahead.column().and_then(|column| {
            ahead.expect("becomes")?;
            ahead.value(column)
        });
        let mut rest = ahead;
        if starts_with_column && !(trigger.is_ok() && (rest.takes(",") || rest.takes("while"))) {
            return Ok(None);
        }
        *self = ahead;
        trigger.map(Some)
    }
}
