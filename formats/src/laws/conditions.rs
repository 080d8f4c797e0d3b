//! The conditions of a law, written as words and read back.

use super::parser::Parser;
use super::units;
use super::wording::Wording;
use crate::error::Error;
use apperception_core::laws::{Condition, Conditions, Count, exhaustive};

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
    fn has_value(mut self, column: u16) -> bool {
        self.value(column).is_ok() && (self.takes(",") || self.takes("and"))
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

    /// Reads a list of conditions, and the comma after it.
    pub fn conditions(&mut self) -> Result<Conditions, Error> {
        let mut all = vec![self.condition()?];
        while self.takes("and") {
            all.push(self.condition()?);
        }
        self.expect(",")?;
        let most = Conditions::MOST;
        Conditions::new(&all)
            .ok_or_else(|| Error::invalid(format!("a law has at most {most} conditions")))
    }
}
