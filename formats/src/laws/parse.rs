//! Reads a law from its sentence.

use super::{Channel, units};
use crate::cell;
use crate::error::{Error, quoted};
use apperception_core::laws::{
    Band, Change, Claim, Condition, Conditions, Count, Law, Limits, Micros, Window,
};

pub struct Parser<'a> {
    channels: &'a [Channel],
    whole: &'a str,
    rest: &'a str,
}

/// The text after `start`, if that is followed by the end of a word.
fn after<'a>(text: &'a str, start: &str) -> Option<&'a str> {
    let (head, rest) = text.split_at_checked(start.len())?;
    let ends = rest.is_empty() || rest == "." || rest.starts_with([' ', ',']) || start == ",";
    (ends && head.eq_ignore_ascii_case(start)).then(|| rest.trim_start())
}

impl<'a> Parser<'a> {
    pub fn new(channels: &'a [Channel], text: &'a str) -> Self {
        Self { channels, whole: text, rest: text.trim() }
    }

    fn fault(&self, expected: &str) -> Error {
        let at = self.whole.trim_end().chars().count() - self.rest.chars().count() + 1;
        let found = if self.rest.is_empty() { "the end".into() } else { quoted(self.rest) };
        Error::invalid(format!("at letter {at}, expected {expected}, but found {found}"))
    }

    fn takes(&mut self, words: &str) -> bool {
        let rest = words.split(' ').try_fold(self.rest, after);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn expect(&mut self, words: &str) -> Result<(), Error> {
        if self.takes(words) { Ok(()) } else { Err(self.fault(&quoted(words))) }
    }

    /// The longest of `choices` that comes next, bare or in backticks.
    fn choice<'c>(&mut self, choices: impl Iterator<Item = &'c str>) -> Option<usize> {
        let fit = |(at, text): (usize, &str)| {
            let in_backticks = || after(self.rest, &format!("`{}`", text.replace('`', "``")));
            let rest = self
                .rest
                .starts_with('`')
                .then(in_backticks)
                .flatten()
                .or(after(self.rest, text))?;
            let is_exact = self.rest.trim_start_matches('`').starts_with(text);
            Some((rest.len(), !is_exact, at, rest))
        };
        let (.., at, rest) = choices.enumerate().filter_map(fit).min()?;
        self.rest = rest;
        Some(at)
    }

    fn column(&mut self) -> Result<u16, Error> {
        let names = self.channels.iter().map(Channel::name);
        let found = self.choice(names.clone()).map(|at| at as u16);
        found.ok_or_else(|| self.fault(&format!("a column ({})", cell::listed(names))))
    }

    fn value(&mut self, column: u16) -> Result<Change, Error> {
        let channel = &self.channels[usize::from(column)];
        let spellings = channel.values().map(|own| own.0);
        let found = self.choice(spellings.clone()).and_then(|at| channel.values().nth(at));
        found.map(|(_, value)| Change { column, value }).ok_or_else(|| match channel.is_numeric() {
            true => self.fault(&format!("limits, since {} holds measurements", channel.name())),
            false => {
                self.fault(&format!("a value of {} ({})", channel.name(), cell::listed(spellings)))
            }
        })
    }

    fn number<T: std::str::FromStr>(&mut self) -> Result<T, Error> {
        let is_part = |own: char| own.is_ascii_digit() || "+-.eEinf".contains(own);
        let digits =
            self.rest.split(|own| !is_part(own)).next().unwrap_or("").trim_end_matches('.');
        let number = digits.parse().map_err(|_| self.fault("a number"))?;
        self.rest = self.rest[digits.len()..].trim_start();
        Ok(number)
    }

    fn time_unit(&mut self) -> Option<Micros> {
        let mut units = units::TIME_UNITS.iter();
        units.find(|(names, _)| names.iter().any(|name| self.takes(name))).map(|own| own.1)
    }

    fn length(&self, number: f64, unit: Option<Micros>) -> Result<Micros, Error> {
        let unit = unit.ok_or_else(|| self.fault("a unit of time (ms, s, min, h or rows)"))?;
        units::length(number, unit)
            .ok_or_else(|| Error::invalid(format!("{number} is no length of time")))
    }

    pub fn duration(&mut self) -> Result<Micros, Error> {
        let (number, unit) = (self.number()?, self.time_unit());
        self.length(number, unit)
    }

    pub fn end<T>(&mut self, parsed: T) -> Result<T, Error> {
        if matches!(self.rest, "" | ".") { Ok(parsed) } else { Err(self.fault("the end")) }
    }

    /// Whether a value of the column comes next, and then something that may follow a condition.
    fn has_value(&mut self, column: u16) -> bool {
        let before = self.rest;
        let has = self.value(column).is_ok() && (self.takes(",") || self.takes("and"));
        self.rest = before;
        has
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
        if is_never || (!is_short && after(self.rest, "since").is_some()) {
            self.expect("since")?;
        } else {
            times = self
                .choice(units::COUNTS.into_iter())
                .map_or_else(|| self.number(), |own| Ok(own as u16))?;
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

    fn conditions(&mut self) -> Result<Conditions, Error> {
        let mut all = vec![self.condition()?];
        while self.takes("and") {
            all.push(self.condition()?);
        }
        self.expect(",")?;
        let most = Conditions::MOST;
        Conditions::new(&all)
            .ok_or_else(|| Error::invalid(format!("a law has at most {most} conditions")))
    }

    fn window(&mut self) -> Result<Window, Error> {
        self.expect("within")?;
        let (first, first_unit) = (self.number()?, self.time_unit());
        if !self.takes("to") {
            return Ok(Window { earliest: 0, latest: Some(self.length(first, first_unit)?) });
        }
        let (last, unit) = (self.number()?, self.time_unit());
        Ok(Window {
            earliest: self.length(first, first_unit.or(unit))?,
            latest: Some(self.length(last, unit)?),
        })
    }

    fn claim(&mut self, settling: Option<Micros>) -> Result<Claim, Error> {
        let column = self.column()?;
        let band = |limits, span| {
            Claim::Band(Band { column, settling: settling.unwrap_or(0), limits, span })
        };
        if self.takes("stays between") {
            let low = self.number()?;
            self.expect("and")?;
            return Ok(band(Limits { low, high: self.number()? }, None));
        }
        if self.takes("changes by") {
            let low: f64 = self.number()?;
            self.expect("to")?;
            let high: f64 = self.number()?;
            let unit = units::RATE_UNITS.iter().find(|own| self.takes(own.0));
            let seconds =
                unit.ok_or_else(|| self.fault(r#""a second", "a minute" or "an hour""#))?.1;
            self.expect(", over")?;
            let limits = Limits { low: (low / seconds) as f32, high: (high / seconds) as f32 };
            return Ok(band(limits, Some(self.duration()?)));
        }
        if settling.is_some() {
            return Err(self.fault(r#""stays between" or "changes by""#));
        }
        if self.takes("becomes") || self.takes("returns to") {
            return Ok(Claim::Change(self.value(column)?, self.window()?));
        }
        if self.takes("may become") || self.takes("may return to") {
            let change = self.value(column)?;
            let earliest = if self.takes("after") { self.duration()? } else { 0 };
            return Ok(Claim::Change(change, Window { earliest, latest: None }));
        }
        Err(self.fault(r#""becomes", "may become", "stays between" or "changes by""#))
    }

    pub fn law(&mut self) -> Result<Law, Error> {
        let settling = if self.takes("from") { Some(self.duration()?) } else { None };
        let conditions = match settling {
            Some(_) if self.takes("after the start ,") => Conditions::NONE,
            Some(_) => self.expect("after").and_then(|()| self.conditions())?,
            None if self.takes("when") || self.takes("while") => self.conditions()?,
            None => Conditions::NONE,
        };
        let claim = self.claim(settling)?;
        self.end(Law { conditions, claim })
    }
}
