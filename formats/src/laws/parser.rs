//! Reads the parts that sentences are made of: fixed words, columns, values, numbers and units.

use super::{Channel, units};
use crate::cell;
use crate::error::{Error, quoted};
use apperception_core::laws::{Change, Micros};

/// A sentence, and how far it has been read. A copy can look ahead.
#[derive(Clone, Copy)]
pub struct Parser<'a> {
    pub channels: &'a [Channel],
    whole: &'a str,
    rest: &'a str,
}

/// The text after `start`, if that is followed by the end of a word.
fn after<'a>(text: &'a str, start: &str) -> Option<&'a str> {
    let (head, rest) = text.split_at_checked(start.len())?;
    let ends = rest.is_empty() || rest == "." || rest.starts_with([' ', ',']) || start == ",";
    (ends && head.eq_ignore_ascii_case(start)).then(|| rest.trim_start())
}

/// The same for a name, which in an equation may also be followed by a symbol.
fn after_name<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let (head, rest) = text.split_at_checked(name.len())?;
    let has_symbol = rest.starts_with([')', '^', '*']) && head.eq_ignore_ascii_case(name);
    if has_symbol { Some(rest) } else { after(text, name) }
}

impl<'a> Parser<'a> {
    pub fn new(channels: &'a [Channel], text: &'a str) -> Self {
        Self { channels, whole: text, rest: text.trim() }
    }

    /// The error for a sentence that goes on with something other than `expected`.
    pub fn fault(&self, expected: &str) -> Error {
        let at = self.whole.trim_end().chars().count() - self.rest.chars().count() + 1;
        let found = if self.rest.is_empty() { "the end".into() } else { quoted(self.rest) };
        Error::invalid(format!("at letter {at}, expected {expected}, but found {found}"))
    }

    /// Passes over these words, if they come next.
    pub fn takes(&mut self, words: &str) -> bool {
        let rest = words.split(' ').try_fold(self.rest, after);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    pub fn expect(&mut self, words: &str) -> Result<(), Error> {
        if self.takes(words) { Ok(()) } else { Err(self.fault(&quoted(words))) }
    }

    /// Passes over a symbol, which needs no space after it, if it comes next.
    pub fn takes_symbol(&mut self, symbol: &str) -> bool {
        let rest = self.rest.strip_prefix(symbol).map(str::trim_start);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    pub fn expect_symbol(&mut self, symbol: &str) -> Result<(), Error> {
        if self.takes_symbol(symbol) { Ok(()) } else { Err(self.fault(&quoted(symbol))) }
    }

    /// The longest of `choices` that comes next, bare or in backticks.
    pub fn choice<'c>(&mut self, choices: impl Iterator<Item = &'c str>) -> Option<usize> {
        let fit = |(at, text): (usize, &str)| {
            let in_backticks = || after_name(self.rest, &format!("`{}`", text.replace('`', "``")));
            let rest = self
                .rest
                .starts_with('`')
                .then(in_backticks)
                .flatten()
                .or(after_name(self.rest, text))?;
            let is_exact = self.rest.trim_start_matches('`').starts_with(text);
            Some((rest.len(), !is_exact, at, rest))
        };
        let (.., at, rest) = choices.enumerate().filter_map(fit).min()?;
        self.rest = rest;
        Some(at)
    }

    pub fn column(&mut self) -> Result<u16, Error> {
        let names = self.channels.iter().map(Channel::name);
        let found = self.choice(names.clone()).map(|at| at as u16);
        found.ok_or_else(|| self.fault(&format!("a column ({})", cell::listed(names))))
    }

    pub fn is_numeric(&self, column: u16) -> bool {
        self.channels[usize::from(column)].is_numeric()
    }

    pub fn value(&mut self, column: u16) -> Result<Change, Error> {
        let channel = &self.channels[usize::from(column)];
        let spellings = channel.spellings();
        let found = self.choice(spellings.clone()).and_then(|at| channel.values().nth(at));
        found.map(|(_, value)| Change { column, value }).ok_or_else(|| match channel.is_numeric() {
            true => self.fault(&format!(
                "limits such as \"under 5\" or \"at least 5\", since {} holds measurements",
                channel.name()
            )),
            false => {
                self.fault(&format!("a value of {} ({})", channel.name(), cell::listed(spellings)))
            }
        })
    }

    pub fn number<T: std::str::FromStr>(&mut self) -> Result<T, Error> {
        let is_part = |letter: char| letter.is_ascii_digit() || "+-.eEinf".contains(letter);
        let digits =
            self.rest.split(|letter| !is_part(letter)).next().unwrap_or("").trim_end_matches('.');
        let number = digits.parse().map_err(|_| self.fault("a number"))?;
        self.rest = self.rest[digits.len()..].trim_start();
        Ok(number)
    }

    /// A finite number, if one comes next and is not just the start of a name such as `2nd`.
    pub fn separate_number(&mut self) -> Option<f64> {
        let word = self.rest.split([' ', ',', '*']).next()?.trim_end_matches('.');
        let number = word.parse().ok().filter(|number: &f64| number.is_finite())?;
        self.rest = self.rest[word.len()..].trim_start();
        Some(number)
    }

    pub fn time_unit(&mut self) -> Option<Micros> {
        let mut units = units::TIME_UNITS.iter();
        units
            .find(|(names, _)| names.iter().any(|name| self.takes(name)))
            .map(|&(_, length)| length)
    }

    /// The seconds in a unit such as `a minute`.
    pub fn rate_unit(&mut self) -> Result<f64, Error> {
        let unit = units::RATE_UNITS.into_iter().find(|(name, _)| self.takes(name));
        let seconds = unit.map(|(_, seconds)| seconds);
        seconds.ok_or_else(|| self.fault(r#""a second", "a minute" or "an hour""#))
    }

    pub fn length(&self, number: f64, unit: Option<Micros>) -> Result<Micros, Error> {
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
}
